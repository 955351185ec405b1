"""The table on a sheet: which of its rows are data, and what each of their cells shows."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import filterfalse
from typing import NamedTuple

from declarisk.language import translator
from declarisk.problems import Problem
from declarisk.project.cells import Context, Key, Link, Text
from declarisk.project.grid import Grid, Span, Unreadable, Value, is_empty
from declarisk.project.headers import Header, header_line, headers_in, known_headers, shown_row
from declarisk.project.notation import CellError
from declarisk.project.quantities import Quantity, is_numeric, number_and_unit
from declarisk.project.rows import Column, Sheet
from declarisk.project.unit_text import counts_pieces, is_unit
from declarisk.results.notes import Caveat
from declarisk.units import Kind

_ = translator(__name__)
_ROUNDING = 5e-3
_TOTAL = re.compile(
    r"\s*(?:(?:grand |sub-? ?)?totals?|sum|σ|∑|всього|усього|разом|сума|итого|всего|сумма)\s*:?\s*",
    re.IGNORECASE,
)


class Found(NamedTuple):
    """A declared column, where it stands, and the unit that its header gives."""

    column: Column
    at: int
    unit: str


@dataclass
class Table:
    """`body` walks the rows of data, and notes in `problems` and `caveats` what else it meets."""

    grid: Grid
    sheet: Sheet
    header_line: int
    first_line: int
    headers: list[Header]
    columns: list[Found]
    problems: list[Problem] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)
    last_line: int = 0

    @classmethod
    def on(cls, grid: Grid, sheet: Sheet) -> Table | None:
        """None for an empty sheet."""
        line = header_line(grid, sheet)
        if line is None:
            return None
        headers = list(headers_in(shown_row(grid, line), sheet))
        first = {h.column.name: Found(h.column, h.at, h.unit) for h in headers[::-1] if h.column}
        columns = sorted(first.values(), key=lambda found: found.at)
        table = cls(grid, sheet, line, line + 1, headers, columns)
        table._take_row_of_units()
        return table

    def _take_row_of_units(self) -> None:
        units = {}
        for column, at, unit in self.columns:
            if not is_empty(cell := self.grid.cell(self.first_line, at)):
                units[at] = typed = str(cell).strip().strip("()[]")
                if (
                    unit
                    or not is_numeric(column.type)
                    or not (is_unit(typed) or counts_pieces(typed))
                ):
                    return
        # 1e-6 could be a multiplier, but is far more likely a value.
        if any(not re.search(r"\d\d|\d[eE]", unit) and is_unit(unit) for unit in units.values()):
            self.columns = [Found(c, at, units.get(at, unit)) for c, at, unit in self.columns]
            self.first_line += 1

    def body(self, context: Context) -> Iterator[tuple[int, list[Value]]]:
        """Each row of data, with its cell in each of the `columns`."""
        grid, places = self.grid, [found.at for found in self.columns]
        merged = self._merged_by_line()
        titles = [grid.cell(self.header_line, at) for at in places]
        taken: list[list[Value]] = []
        after_gap = False
        self.last_line = len(grid.rows) - 1
        for line in range(self.first_line, len(grid.rows)):
            row = grid.rows[line]
            cells = [row[at] if at < len(row) else None for at in places]
            if all(map(is_empty, cells)):
                after_gap = True
                continue
            if grid.lines is None:
                if cells == titles:
                    continue
                if self._starts_table(line, cells, after_gap):
                    return
                if line in merged and not self._unmerge(line, cells, merged[line]):
                    continue
                if self._is_total(line, cells, taken, context):
                    continue
                if cells.count(None) == len(cells) - 1:
                    self._note_if_alone(line, cells, taken)
            after_gap = False
            taken.append(cells)
            yield line, cells

    def _starts_table(self, line: int, cells: Sequence[Value], after_gap: bool) -> bool:
        filled = [cell for cell in self.grid.rows[line] if not is_empty(cell)]
        if len(filled) < 2 or not all(isinstance(cell, str) for cell in filled):
            return False
        # Asking about the first cell alone keeps a sheet of many rows quick.
        if not after_gap and not known_headers(filled[:1], self.sheet):
            return False
        known = known_headers(filled, self.sheet)
        same_start = cells[0] == self.grid.cell(self.header_line, self.columns[0].at)
        if known < max(2, len(filled) / 2) and not (after_gap and same_start):
            return False
        remedy = "keep one table on a sheet: join the two, or move this one to a sheet named #..."
        place = self.grid.place(line, self.columns[0].at)
        self.problems.append(Problem(place, "a second table begins here", remedy))
        self.last_line = line - 1
        return True

    def _merged_by_line(self) -> dict[int, list[Span]]:
        lines: dict[int, list[Span]] = {}
        for span in self.grid.merged:
            if any(span.left <= found.at <= span.right for found in self.columns):
                end = min(span.bottom + 1, len(self.grid.rows))
                for line in range(max(span.top, self.first_line), end):
                    lines.setdefault(line, []).append(span)
        return lines

    def _unmerge(self, line: int, cells: list[Value], spans: Sequence[Span]) -> bool:
        """Give merged cells the value that they show. False if the row is only a heading."""
        for span in spans:
            covered = [n for n, f in enumerate(self.columns) if span.left <= f.at <= span.right]
            first, *others = covered
            column, at, _unit = self.columns[first]
            value = self.grid.cell(span.top, span.left) if span.top >= self.first_line else None
            for n in covered:
                cells[n] = None
            if is_empty(value) or at != span.left:
                continue
            if others and isinstance(value, str) and all(map(is_empty, cells)):
                self._warn(_("{cell}: the row is merged across the table, and is not read."), line)
                return False
            numbers = [n for n in others if is_numeric(self.columns[n].column.type)]
            if numbers and is_numeric(column.type):
                what = f"the cell is merged with that of '{self.columns[numbers[0]].column.header}'"
                value = Unreadable(what, "unmerge it, and put the value where it is meant")
            elif line > span.top and _adds_up(column):
                what = "the cell is merged over several rows: it may be their sum, or that of each"
                value = Unreadable(what, "unmerge it, and give each row its own value")
            cells[first] = None if line > span.top and isinstance(value, bytes) else value
        return not all(map(is_empty, cells))

    def _is_total(
        self, line: int, cells: Sequence[Value], above: Sequence[Sequence[Value]], context: Context
    ) -> bool:
        label = next(n for n, cell in enumerate(cells) if not is_empty(cell))
        text, column = cells[label], self.columns[label].column
        if not above or not isinstance(text, str) or not _TOTAL.fullmatch(text):
            return False
        rest = [n for n, cell in enumerate(cells) if n != label and not is_empty(cell)]
        if not isinstance(column.type, Key | Link | Text) or not all(
            is_numeric(self.columns[n].column.type) for n in rest
        ):
            return False
        if any(_is_sum(cells[n], (row[n] for row in reversed(above)), context) for n in rest):
            self._warn(_("{cell}: the row of totals is not read."), line)
            return True
        self._warn(_("{cell}: the row looks like one of totals, but is read as data."), line)
        return False

    def _note_if_alone(
        self, line: int, cells: Sequence[Value], above: Sequence[Sequence[Value]]
    ) -> None:
        def filled(row: Sequence[Value]) -> int:
            return sum(not is_empty(cell) for cell in row)

        only = next(
            f.column for f, cell in zip(self.columns, cells, strict=True) if cell is not None
        )
        if isinstance(only.type, Key) and above and all(filled(row) > 1 for row in above[:20]):
            self._warn(
                _("{cell}: the row looks like a heading or a note, but is read as data."), line
            )

    def _warn(self, text: str, line: int) -> None:
        place = self.grid.place(line, self.columns[0].at)
        self.caveats.append(Caveat(text.format(cell=place.within_file)))


def _adds_up(column: Column) -> bool:
    return isinstance(column.type, Quantity) and column.type.kind in (Kind.MONEY, Kind.COUNT)


def _is_sum(total: Value, upwards: Iterable[Value], context: Context) -> bool:
    """Whether it is the sum of all the cells above it, or of the last few, as a subtotal is."""
    with suppress(CellError):
        wanted, running, count = number_and_unit(total, context)[0], 0.0, 0
        for count, cell in enumerate(filterfalse(is_empty, upwards), start=1):
            running += number_and_unit(cell, context)[0]
            if count > 1 and math.isclose(running, wanted, rel_tol=_ROUNDING):
                return True
            if running > 2 * wanted > 0:
                return False
        return count == 1 and math.isclose(running, wanted, rel_tol=_ROUNDING)
    return False
