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
    """Write a project in another format."""
    from declarisk.atomic import write_files
    from declarisk.pipeline import load
    from declarisk.reporting.outputs import refuse_overwriting_input

    project = load(*sources, settings=settings, plugins=plugins)
    refuse_overwriting_input(project, [target])
    write = project.registry.readers[target.suffix.lower()].write
    assert write is not None
    write_files({target: write(project)})
    click.echo(f"Wrote {target}")
