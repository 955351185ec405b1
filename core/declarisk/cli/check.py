"""`declarisk check`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from declarisk.cli import complain, options
from declarisk.problems import InputError


@click.command()
@options.inputs_argument
@click.option(
    "--annotate",
    is_flag=True,
    help="Write NAME.annotated.xlsx, a copy with each faulty cell coloured and commented.",
)
@options.set_option
@options.merge_option
@options.plugin_option
def check(
    inputs: tuple[Path, ...],
    annotate: bool,
    settings: dict[str, str],
    merge: bool,
    plugins: tuple[Path, ...],
) -> None:
    """Find every problem of the input, and list what the form still lacks."""
    from declarisk.batch.inputs import find_projects
    from declarisk.cli.terminal import print_warnings
    from declarisk.registry import registry_with

    found = find_projects(inputs, registry_with(plugins))
    print_warnings(found.warnings)
    projects = [found.projects] if merge else [[path] for path in found.projects]
    statuses = []
    for paths in projects:
        name = str(paths[0]) if len(projects) > 1 else ""
        try:
            statuses.append(_check(paths, settings, plugins, annotate, name))
        except Exception as error:
            if os.environ.get("DECLARISK_DEBUG") and not isinstance(error, InputError):
                raise
            statuses.append(complain(error))
        if name and statuses[-1] != options.DONE:
            click.echo(f"{name}: failed the check.")
    if len(projects) > 1:
        click.echo(f"{statuses.count(options.DONE)} of {len(projects)} projects have no problems.")
    # A fault of the program outranks bad input: the input may then be worse than it looks.
    click.get_current_context().exit(options.FAULT if options.FAULT in statuses else max(statuses))


def _check(
    paths: Sequence[Path],
    settings: Mapping[str, str],
    plugins: Sequence[Path],
    annotate: bool,
    name: str,
) -> int:
    from declarisk.cli.terminal import print_list, print_problems, print_warnings
    from declarisk.pipeline import load
    from declarisk.registry import registry_with
    from declarisk.reporting.narrative import gaps
    from declarisk.soundness import check_references

    try:
        project = load(*paths, settings=settings, plugins=plugins)
        print_warnings(check_references(project))
    except InputError as error:
        print_problems(error.problems)
        if annotate and any(problem.place.sheet for problem in error.problems):
            from declarisk.project import annotation

            for copy in annotation.annotate(
                paths, settings, registry_with(plugins), error.problems
            ):
                click.echo(f"Wrote {copy}")
        return options.BAD_INPUT
    nothing = " There is nothing to annotate." if annotate else ""
    click.echo(f"{name or project.name}: no problems found.{nothing}")
    print_list("The report is a draft until these are given", gaps(project))
    return options.DONE
