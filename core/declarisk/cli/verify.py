"""`declarisk verify`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@click.argument("report", type=options.PATH)
@options.plugin_option
@click.pass_context
def verify(context: click.Context, report: Path, plugins: tuple[Path, ...]) -> None:
    """Compute a PDF's results again from its attached input, and say whether they hold.

    Exit status 3 means that they do not.
    """
    from declarisk.audit.differences import class_changes, result_changes
    from declarisk.audit.revision import altered_inputs, attached_project, read_report
    from declarisk.cli.terminal import print_list, print_verdict, status_line
    from declarisk.pipeline import evaluate
    from declarisk.results.results_file import results_record

    recorded, attached = read_report(report)
    if altered := altered_inputs(recorded, attached):
        print_list("These attachments do not have the recorded SHA-256", altered)
        click.echo("The recorded results DO NOT HOLD.")
        context.exit(options.CLASS_REACHED)
    with status_line() as progress:
        project = attached_project(report, recorded, attached, plugins)
        assessment = evaluate(project, progress=progress)
    computed = results_record(assessment)
    print_verdict(assessment)
    for name, digest in recorded["input"]["sha256"].items():
        click.echo(f"Input {name}: SHA-256 {digest}")
    versions = [
        f"{name}: {version} then, {computed['versions'].get(name, 'absent')} now"
        for name, version in recorded["versions"].items()
        if computed["versions"].get(name) != version
    ]
    print_list("Other versions are installed", versions)
    changes = [*class_changes(recorded, computed), *result_changes(recorded, computed)]
    print_list("Recorded → computed now", changes)
    if changes:
        click.echo("The recorded results DO NOT HOLD.")
        context.exit(options.CLASS_REACHED)
    click.echo(
        f"The recorded results hold: all {len(recorded['results'])}, and their classes. "
        "The printed pages are not read: compare their summary with the table above."
    )
