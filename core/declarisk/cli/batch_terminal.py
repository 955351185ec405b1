"""What a batch prints: its progress, and the portfolio."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from declarisk.batch.portfolio import counts
from declarisk.batch.running import Entry
from declarisk.cli.terminal import STYLES

MOST_ERRORS_SHOWN = 5


@contextmanager
def batch_progress(total: int) -> Iterator[Callable[[Entry], None]]:
    """A line for each finished project, and on a terminal a bar beneath them."""
    finished = 0

    def line(entry: Entry) -> str:
        nonlocal finished
        finished += 1
        note = ", unchanged" if entry.resumed else ""
        return f"[{finished}/{total}] {entry.job.paths[0]}: {entry.summary.outcome_text}{note}"

    if not sys.stderr.isatty():
        yield lambda entry: click.echo(line(entry), err=True)
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, refresh_per_second=2) as bar:
        task = bar.add_task("Assessing", total=total)

        def advance(entry: Entry) -> None:
            console.out(line(entry), highlight=False)
            bar.advance(task)

        yield advance


def print_errors(entries: Sequence[Entry]) -> None:
    for entry in entries:
        if errors := entry.summary.errors:
            click.echo(f"\n{entry.job.paths[0]}:", err=True)
            for error in errors[:MOST_ERRORS_SHOWN]:
                click.echo(f"  {error}", err=True)
            if len(errors) > MOST_ERRORS_SHOWN:
                click.echo("  The portfolio lists more.", err=True)


def print_portfolio(entries: Sequence[Entry]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in ("Project", "Verdict", "Criteria", "Worst result, or error", "Warnings"):
        table.add_column(header, overflow="fold")
    for entry in entries:
        summary = entry.summary
        table.add_row(
            Text(entry.job.name),
            Text(
                summary.outcome_text, "bold" if summary.errors else STYLES.get(summary.outcome, "")
            ),
            Text(summary.criteria),
            Text(_detail(entry)),
            str(len(summary.warnings) or ""),
        )
    Console(width=None if sys.stdout.isatty() else 140, highlight=False).print(table)
    tally = ", ".join(f"{n} {outcome}" for outcome, n in counts(entries).items() if n)
    resumed = sum(entry.resumed for entry in entries)
    click.echo(f"Projects: {tally}." + (f" Unchanged and skipped: {resumed}." if resumed else ""))


def _detail(entry: Entry) -> str:
    summary = entry.summary
    if summary.errors:
        first = summary.errors[0].partition("\n")[0]
        return first if len(first) <= 160 else f"{first[:157]}..."
    return f"{summary.worst} = {summary.shown}" if summary.worst else ""
