"""`declarisk new`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options
from declarisk.problems import InputError, Place, Problem, did_you_mean


@click.command()
@click.argument("file", type=options.PATH)
@click.option(
    "--sample", metavar="NAME", help="Write a filled workbook. 'plugins' lists the names."
)
@click.option("--methods", metavar="A,B", help="Only the sheets of these methods.")
@click.option("--language", type=click.Choice(["en", "uk"]), default="en", help="Of a blank one.")
@options.plugin_option
def new(
    file: Path, sample: str | None, methods: str | None, language: str, plugins: tuple[Path, ...]
) -> None:
    """Write a blank workbook that explains itself, or a filled sample."""
    from declarisk.atomic import write_files
    from declarisk.project.starters import blank_workbook, sample_sources, sample_workbook
    from declarisk.registry import registry_with

    place = Place(str(file))
    if file.suffix.lower() != ".xlsx":
        raise InputError(Problem(place, "a new workbook is an .xlsx file", "end its name so"))
    if file.exists():
        raise InputError(Problem(place, "this file exists already", "choose another name"))
    registry = registry_with(plugins)
    chosen = [name.strip() for name in methods.split(",")] if methods else list(registry.methods)
    for option, names, known in [
        ("sample", [sample] if sample else [], list(sample_sources())),
        ("method", chosen, list(registry.methods)),
    ]:
        if unknown := [name for name in names if name not in known]:
            what = f"there is no {option} '{unknown[0]}'"
            raise InputError(Problem(Place(), what, did_you_mean(unknown[0], known)))
    data = sample_workbook(sample) if sample else blank_workbook(registry, chosen, language)
    write_files({file: data})
    click.echo(f"Wrote {file}. {'Next' if sample else 'Fill it in, then'}: declarisk run {file}")
