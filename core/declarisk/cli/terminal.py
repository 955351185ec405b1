"""What the commands print."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from declarisk.problems import Problem
    from declarisk.results.assessment import Assessment

MOST_PROBLEMS = 200
MOST_RESULTS = 12
STYLES = {"acceptable": "green", "conditional": "yellow", "unacceptable": "bold red"}


def print_problems(problems: Sequence[Problem]) -> None:
    for problem in problems[:MOST_PROBLEMS]:
        click.echo(str(problem), err=True)
    if len(problems) > MOST_PROBLEMS:
        click.echo(f"{len(problems)} problems; the first {MOST_PROBLEMS} are shown.", err=True)
    elif len(problems) > 1:
        click.echo(f"{len(problems)} problems.", err=True)


def print_warnings(warnings: Sequence[str]) -> None:
    for text in warnings:
        click.echo(f"Warning: {text}", err=True)


def print_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        click.echo("\n  ".join([f"{title}:", *lines]))


def _printable(text: str) -> str:
    """4.6e-5 for 4.6 × 10⁻⁵, where the output's code page has no superscripts."""
    if (sys.stdout.encoding or "").lower().startswith("utf"):
        return text
    plain = unicodedata.normalize("NFKC", text.replace("\u00a0×\u00a010", "e"))
    return plain.replace("−", "-").replace("±", "+-")


def print_verdict(assessment: Assessment) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from declarisk.language import writing_in
    from declarisk.reporting.wording import (
        basis_text,
        class_text,
        compared_text,
        interval_text,
        value_text,
    )

    shown = assessment.risks or list(assessment.results.values())
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in ("Result", "Value", "Class"):
        table.add_column(header, overflow="fold")
    with writing_in("en", assessment.criteria.limits):
        for result in shown[:MOST_RESULTS]:
            judgement = assessment.judgements.get(result.id)
            lines = [value_text(result), interval_text(result)]
            if judgement is not None:
                lines = [compared_text(result, judgement), basis_text(result, judgement)]
            style = STYLES[judgement.level] if judgement else ""
            name = Text(result.title).append(f"\n{result.id}", "dim")
            value = Text(_printable("\n".join(filter(None, lines))))
            table.add_row(name, value, Text(class_text(judgement), style))
        verdict = assessment.verdict
        line = Text("Verdict: ").append(class_text(verdict), STYLES.get(verdict.level or "", ""))
    console = Console(width=None if sys.stdout.isatty() else 140, highlight=False)
    console.print(table)
    if len(shown) > MOST_RESULTS:
        console.print(f"and {len(shown) - MOST_RESULTS} more, in the report")
    if verdict.criteria:
        line.append(f" (criteria: {verdict.criteria})")
    else:
        names = ", ".join(assessment.project.registry.criteria)
        line.append(f". Name a criteria set in the Project sheet or with --set criteria=: {names}")
    console.print(line, soft_wrap=True)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line on the terminal that says what is being solved. Off a terminal it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Reading") as status:
        yield lambda text: status.update(Text(text))
