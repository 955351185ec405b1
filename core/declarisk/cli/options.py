"""Options and exit statuses that several commands share."""

from __future__ import annotations

from pathlib import Path

import click

DONE, FAULT, BAD_INPUT, CLASS_REACHED = 0, 1, 2, 3
PATH = click.Path(path_type=Path)


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise click.BadParameter(f"'{text}' is not KEY=VALUE")
    return {key.strip(): value for key, _, value in (text.partition("=") for text in given)}


inputs_argument = click.argument("inputs", nargs=-1, required=True, type=PATH, metavar="INPUT...")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_pairs,
    help="Override a row of the Project sheet.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=PATH,
    metavar="FILE.py",
    help="Load a plugin from a single Python file.",
)
merge_option = click.option(
    "--merge", is_flag=True, help="Read all inputs as one project, such as a tree in several files."
)
