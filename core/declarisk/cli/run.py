"""`declarisk run`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@options.inputs_argument
@click.option("-o", "--output", "folder", type=options.PATH, default=".", metavar="DIR")
@click.option("--format", "formats", default="pdf,json", help="Outputs, separated by commas.")
@options.set_option
@click.option("--jobs", type=click.IntRange(1), default=1)
@options.merge_option
@options.plugin_option
def run(
    inputs: tuple[Path, ...],
    folder: Path,
    formats: str,
    settings: dict[str, str],
    jobs: int,
    merge: bool,
    plugins: tuple[Path, ...],
) -> None:
    """Assess projects, and write their reports and results files."""
    from declarisk.cli.terminal import print_verdict, print_warnings, status_line
    from declarisk.pipeline import evaluate, load, report

    for paths in [inputs] if merge else [(path,) for path in inputs]:
        with status_line() as progress:
            project = load(*paths, settings=settings, plugins=plugins)
            assessment = evaluate(project, workers=jobs, progress=progress)
            outputs = [folder / f"{paths[0].stem}.{name.strip()}" for name in formats.split(",")]
            report(assessment, *outputs)
        print_warnings(assessment.warnings)
        print_verdict(assessment)
        for path in outputs:
            click.echo(f"Wrote {path}")
