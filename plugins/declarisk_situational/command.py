"""`declarisk monitor`. Only click is imported until the command runs."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from declarisk import plugin_option, set_option

BAD_INPUT = 2


def _encoding(_context: click.Context, _option: click.Parameter, name: str) -> str:
    try:
        b"\n\n\n\n".decode(name, "replace")
    except (LookupError, UnicodeError):
        raise click.BadParameter(f"'{name}' is not an encoding of text") from None
    return name


@click.command()
@click.argument("project", type=click.Path(path_type=Path))
@click.argument("log", default="-")
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "jsonl"]),
    default="text",
    help="Print for people, or as JSON Lines.",
)
@click.option("--once", is_flag=True, help="Stop at the end of the log, rather than wait for more.")
@click.option(
    "--from-line",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Replay the whole log, but print predictions only from this line on.",
)
@click.option("--units", is_flag=True, help="Also print each unit's wear and probability.")
@click.option("--after-timeline", is_flag=True, help="The log continues the Timeline sheet.")
@click.option(
    "--encoding",
    default="utf-8",
    metavar="NAME",
    callback=_encoding,
    help="The encoding of a log that has no byte-order mark, if not UTF-8.",
)
@set_option
@plugin_option
def monitor(
    project: Path,
    log: str,
    style: str,
    once: bool,
    from_line: int,
    units: bool,
    after_timeline: bool,
    encoding: str,
    settings: dict[str, str],
    plugins: tuple[Path, ...],
) -> None:
    """Follow a log of changes, and print each new prediction and alarm.

    LOG is a CSV or JSON Lines file with the columns of the Timeline sheet, or - for standard input.
    It is the only state: started again, the monitor replays it to the same numbers. Ctrl+C stops
    it. The exit status is 2 if any line was faulty.
    """
    import declarisk
    from declarisk_situational.monitor import Monitor
    from declarisk_situational.printing import JsonPrinter, TextPrinter
    from declarisk_situational.sheets import Entry

    loaded = declarisk.load(project, settings=settings, plugins=plugins)
    watcher = Monitor(loaded, after_timeline=after_timeline)
    printer = (JsonPrinter if style == "jsonl" else TextPrinter)(units, from_line)
    for text in watcher.warnings:
        printer.warning(text)
    if loaded.rows(Entry) and not after_timeline:
        printer.warning(
            "The Timeline sheet is left out. If the log continues it, add --after-timeline."
        )
    source = sys.stdin.buffer if log == "-" else log
    outcomes = watcher.follow(source, wait=not once, encoding=encoding)
    try:
        for prediction in watcher.latest.values():
            printer.show(prediction)
        for outcome in outcomes:
            printer.show(outcome)
    except KeyboardInterrupt:
        pass
    if watcher.unfinished:
        line = watcher.lines + 1
        printer.warning(f"Line {line} has no line end. It may be half written, and was not read.")
    if watcher.skipped:
        click.get_current_context().exit(BAD_INPUT)
