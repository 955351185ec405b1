"""`declarisk convert`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@click.argument("sources", nargs=-1, required=True, type=options.PATH, metavar="IN...")
@click.argument("target", type=options.PATH, metavar="OUT")
@options.set_option
@options.plugin_option
def convert(
    sources: tuple[Path, ...], target: Path, settings: dict[str, str], plugins: tuple[Path, ...]
) -> None:
    """Write a project as a workbook, a folder of CSV files, or a model file.

    The ending of OUT chooses the format; a name without one is a folder. Several inputs, and the
    files that they include, become one project.
    """
    from declarisk.cli.terminal import print_warnings
    from declarisk.pipeline import load
    from declarisk.project import conversion
    from declarisk.registry import registry_with
    from declarisk.results.notes import Caveat

    conversion.refuse_unwritable(target, registry_with(plugins))
    project = load(*sources, settings=settings, plugins=plugins)
    of_input = dict.fromkeys(note.text for note in project.notes if isinstance(note, Caveat))
    print_warnings([*of_input, *conversion.convert(project, target)])
    click.echo(f"Wrote {target}")
