"""What a sheet holds beside its plain values.

Calamine gives the values of a workbook, but an error cell and a formula with no saved value come
from it as empty, and it tells nothing of formats, hidden rows or pictures. So each sheet is first
surveyed for those, and for its size.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any

from declarisk.project.grid import Grid, Percent, Span, Unreadable, Value, WithUnit
from declarisk.project.unit_text import is_unit

PER_CENT = "per cent format"
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", 67: "0%", 68: "0.00%"}
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
NO_SAVED_VALUE = Unreadable(
    "the formula has no saved value",
    "open the workbook in Excel or LibreOffice, recalculate it and save it",
)
RAISED = str.maketrans("-−–+0123456789", "⁻⁻⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹")
"""Text formatted as superscript gets these signs: 10 and a raised 5 must not read as 105."""
_FORMAT_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|.)', re.DOTALL)


def error_cell(code: str) -> Unreadable:
    return Unreadable(
        f"the cell holds the error {code}".rstrip(), "mend its formula, or type a value"
    )


@lru_cache(maxsize=1024)
def format_unit(code: str) -> str:
    """`PER_CENT`, or the unit that a number format prints after a number, or an empty text."""
    suffix = ""
    for quoted, escaped, plain in _FORMAT_TOKEN.findall(code):
        if plain == "%":
            return PER_CENT
        if plain == ";":
            break
        if plain in ("0", "#", "?", "General"):
            suffix = ""
        elif not (plain.isascii() and plain.isalpha()):
            suffix += quoted + escaped + plain
    return suffix.strip() if is_unit(suffix) else ""


def with_superscripts(text: str, runs: Sequence[tuple[int, bool]]) -> str:
    """The text, given where each run of one font begins and whether that font is a superscript."""
    for (start, is_raised), (end, _) in pairwise([*runs, (len(text), False)]):
        if is_raised:
            text = text[:start] + text[start:end].translate(RAISED) + text[max(start, end) :]
    return text


def duration_text(seconds: float) -> str:
    """A duration or a time of day as Excel shows it, such as 36:30."""
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    text = f"{'-' * (seconds < 0)}{int(minutes // 60)}:{int(minutes % 60):02}"
    return text + (f":{rest:06.3f}".removesuffix(".000") if rest else "")


@dataclass
class Survey:
    """The findings on one sheet. Cells are named by row and column, counted from 0."""

    name: str
    replaced: dict[tuple[int, int], Value] = field(default_factory=dict)
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    """The `format_unit` of the cells that have one."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
    pictures: list[tuple[int, int, bytes]] = field(default_factory=list)

    def grid(self, file: str, values: Iterable[Sequence[Any]], hidden: bool) -> Grid:
        """The sheet, from its plain values and these findings."""
        rows = [[_plain(value) for value in cells] for cells in values]
        for (row, column), value in self.replaced.items():
            rows += ([] for _ in range(row + 1 - len(rows)))
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = value
        for (row, column), unit in self.units.items():
            number = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
            if isinstance(number, int | float) and not isinstance(number, bool):
                rows[row][column] = Percent(number) if unit == PER_CENT else WithUnit(number, unit)
        return Grid(
            file,
            self.name,
            rows,
            hidden_rows=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            hidden=hidden,
            merged=self.merged,
            pictures=self.pictures,
        )


def _plain(value: Any) -> Value:
    if type(value) is str:
        return value or None
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return duration_text(value.total_seconds())
    return value  # type: ignore[no-any-return]
