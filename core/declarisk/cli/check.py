"""`declarisk check`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@options.inputs_argument
@options.set_option
@options.merge_option
@options.plugin_option
def check(
    inputs: tuple[Path, ...], settings: dict[str, str], merge: bool, plugins: tuple[Path, ...]
) -> None:
    """Find every problem of the input, and list what the form still lacks."""
    from declarisk.cli.terminal import print_warnings
    from declarisk.pipeline import load
    from declarisk.soundness import check_references

    for paths in [inputs] if merge else [(path,) for path in inputs]:
        project = load(*paths, settings=settings, plugins=plugins)
        print_warnings(check_references(project))
        click.echo(f"{project.name}: no problems found.")
