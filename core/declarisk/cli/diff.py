"""`declarisk diff`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@options.plugin_option
def diff(old: Path, new: Path, plugins: tuple[Path, ...]) -> None:
    """Show which inputs, results and classes changed between two revisions.

    Each is a project, which is evaluated now, or a PDF or a results file, as it was recorded.
    """
    from declarisk.audit.differences import class_changes, input_changes, result_changes
    from declarisk.audit.revision import open_revision
    from declarisk.cli.terminal import print_list

    before, after = open_revision(old, plugins), open_revision(new, plugins)
    if before.project and after.project:
        inputs = list(input_changes(before.project, after.project))
    else:
        was, now = (
            (sorted(r.record["input"]["sha256"].values()), r.record["input"]["set"])
            for r in (before, after)
        )
        inputs = ["the input differs; a results file does not hold its cells"] * (was != now)
    changes = {
        "Inputs": inputs,
        "Results": list(result_changes(before.record, after.record)),
        "Classes": list(class_changes(before.record, after.record)),
    }
    for title, lines in changes.items():
        print_list(title, lines)
        if not lines:
            click.echo(f"{title}: no change.")
