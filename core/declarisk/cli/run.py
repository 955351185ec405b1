"""`declarisk run`."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from declarisk.cli import options
from declarisk.problems import InputError

if TYPE_CHECKING:
    from declarisk.batch.job import Job
    from declarisk.batch.running import Destination, Entry

CLASSES = ("acceptable", "conditional", "unacceptable")
# A missing verdict outweighs a bad one.
PRECEDENCE = (options.FAULT, options.BAD_INPUT, options.CLASS_REACHED, options.DONE)


@click.command()
@options.inputs_argument
@click.option(
    "-o",
    "--output",
    "folder",
    type=options.PATH,
    default=".",
    metavar="DIR",
    help="Where to write. By default, the current folder.",
)
@click.option(
    "--format",
    "formats",
    default="pdf,json",
    show_default=True,
    metavar="A,B",
    help="The outputs. 'plugins' lists the formats.",
)
@options.set_option
@click.option(
    "--jobs", type=click.IntRange(1), default=1, metavar="N", help="How many cores to use."
)
@click.option(
    "--fail-on",
    type=click.Choice(CLASSES, case_sensitive=False),
    metavar="CLASS",
    help="Exit with status 3 if a verdict is of this class or worse: conditional or unacceptable.",
)
@click.option("--resume", is_flag=True, help="Skip projects that have not changed since their run.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
@options.merge_option
@options.plugin_option
def run(
    inputs: tuple[Path, ...],
    folder: Path,
    formats: str,
    settings: dict[str, str],
    jobs: int,
    fail_on: str | None,
    resume: bool,
    scheduler: str | None,
    merge: bool,
    plugins: tuple[Path, ...],
) -> None:
    """Assess projects, and write their reports and results files.

    An INPUT is a workbook, a model file, a folder of CSV files, or a folder of any of these.
    Several projects are a batch, which ends with a portfolio of their verdicts.
    """
    from declarisk.batch.inputs import find_projects
    from declarisk.batch.job import Job
    from declarisk.batch.naming import stem_of, unique_names
    from declarisk.batch.request import checked_request
    from declarisk.batch.running import Destination
    from declarisk.cli.terminal import print_warnings
    from declarisk.registry import registry_with

    if scheduler is not None and not scheduler.strip():
        raise click.BadParameter("the address is empty", param_hint="--scheduler")
    request = checked_request(folder, formats, settings, plugins)
    found = find_projects(inputs, registry_with(plugins))
    print_warnings(found.warnings)
    if merge or not found.is_batch:
        named_for = inputs[0] if inputs[0].is_dir() else found.projects[0]
        name = stem_of(named_for) if scheduler is None else unique_names([named_for])[0]
        work = [Job(name, tuple(found.projects), request)]
    else:
        names = unique_names(found.projects)
        work = [Job(n, (path,), request) for n, path in zip(names, found.projects, strict=True)]
    if scheduler is None and (merge or not found.is_batch):
        entry = _run_one(work[0], Destination(request, work, recorded=resume), jobs)
        statuses = {_status(entry, fail_on)}
    else:
        destination = Destination(request, work, recorded=True)
        entries = _run_many(work, destination, jobs, resume, scheduler)
        statuses = {_write_portfolio(entries, destination), *(_status(e, fail_on) for e in entries)}
    click.get_current_context().exit(min(statuses, key=PRECEDENCE.index))


def _run_one(job: Job, destination: Destination, cores: int) -> Entry:
    from declarisk.batch.job import deliver
    from declarisk.cli.terminal import print_verdict, print_warnings, status_line
    from declarisk.pipeline import evaluate
    from declarisk.reporting.typesetter import on_a_second_core

    if entry := destination.unchanged(job):
        print_warnings(entry.summary.warnings)
        click.echo(f"Verdict: {entry.summary.outcome_text}")
        click.echo(f"Unchanged: {', '.join(map(str, entry.outputs))}")
        return entry
    typesetter = on_a_second_core() if "pdf" in job.request.formats else nullcontext()
    with typesetter, status_line() as progress:
        assessment = evaluate(job.load(), workers=cores, progress=progress)
        progress("Writing")
        entry = destination.keep(job, deliver(assessment, job.request.formats))
    print_warnings(assessment.warnings)
    print_verdict(assessment)
    for path in entry.outputs:
        click.echo(f"Wrote {path}")
    return entry


def _run_many(
    jobs: Sequence[Job], destination: Destination, cores: int, resume: bool, scheduler: str | None
) -> list[Entry]:
    from declarisk.batch.portfolio import worst_first
    from declarisk.batch.running import run_batch
    from declarisk.cli.batch_terminal import batch_progress, print_errors, print_portfolio

    def say(text: str) -> None:
        click.echo(text, err=True)

    entries: list[Entry] = []
    work = run_batch(
        jobs, destination, processes=cores, resume=resume, scheduler=scheduler, say=say
    )
    try:
        with _stoppable(), batch_progress(len(jobs)) as advance, closing(work):
            for entry in work:
                entries.append(entry)
                advance(entry)
    except KeyboardInterrupt:
        raise click.ClickException(
            f"interrupted after {len(entries)} of {len(jobs)} projects; "
            "run again with --resume to keep what is done"
        ) from None
    entries = worst_first(entries)
    print_errors(entries)
    print_portfolio(entries)
    return entries


def _write_portfolio(entries: Sequence[Entry], destination: Destination) -> int:
    from declarisk.atomic import write_files
    from declarisk.batch.naming import PORTFOLIO
    from declarisk.batch.portfolio import portfolio_json, portfolio_workbook
    from declarisk.cli.terminal import print_problems

    try:
        files = {
            destination.path(PORTFOLIO, "xlsx"): portfolio_workbook(entries),
            destination.path(PORTFOLIO, "json"): portfolio_json(entries),
        }
        write_files(files)
    except InputError as error:
        print_problems(error.problems)
        click.echo("The portfolio is not written; --resume writes it with no new work.", err=True)
        return options.BAD_INPUT
    click.echo(f"Wrote {' and '.join(map(str, files))}, beside each project's outputs.")
    return options.DONE


@contextmanager
def _stoppable() -> Iterator[None]:
    """Take the signal with which a system ends a job as Ctrl+C, so that the batch tidies up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _status(entry: Entry, fail_on: str | None) -> int:
    summary, name = entry.summary, entry.job.paths[0]
    if summary.status != "done":
        return options.FAULT if summary.status == "fault" else options.BAD_INPUT
    if fail_on is None:
        return options.DONE
    if summary.level is None:
        remedy = "name a criteria set with limits for its risks, as in --set criteria=NAME"
        click.echo(
            f"{name}: nothing is classified, so it cannot pass --fail-on; {remedy}", err=True
        )
        return options.BAD_INPUT
    if summary.without_limit:
        what = f"--fail-on leaves out the risks that have no limit ({summary.without_limit})"
        click.echo(f"Warning: {name}: {what}.", err=True)
    if CLASSES.index(summary.level) < CLASSES.index(fail_on):
        return options.DONE
    click.echo(f"{name} is {summary.outcome_text}, which reaches --fail-on {fail_on}.", err=True)
    return options.CLASS_REACHED
