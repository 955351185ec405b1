"""Finding the header row of a sheet, and which declared column each header names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from declarisk.project.cells import as_text
from declarisk.project.grid import Grid, Unreadable, Value, is_empty
from declarisk.project.names import Names
from declarisk.project.rows import Column, Sheet
from declarisk.project.unit_text import readings

MOST_TITLE_ROWS = 100


class Header(NamedTuple):
    """A filled cell of the header row. `column` is None if it names no declared one."""

    at: int
    typed: str
    column: Column | None
    unit: str


@cache
def header_names(sheet: Sheet) -> Names[Column]:
    return Names((c, c.header, c.aliases, sheet.module) for c in sheet.columns.values())


def headers_in(cells: Sequence[Value], sheet: Sheet) -> Iterator[Header]:
    names = header_names(sheet)
    for at, cell in enumerate(cells):
        if not is_empty(cell):
            typed = "?" if isinstance(cell, bytes | Unreadable) else " ".join(as_text(cell).split())
            known = ((names.find(name), unit) for name, unit in readings(typed))
            yield Header(at, typed, *next((pair for pair in known if pair[0]), (None, "")))


def known_headers(cells: Sequence[Value], sheet: Sheet) -> int:
    """How many declared columns the cells name."""
    return len({header.column.name for header in headers_in(cells, sheet) if header.column})


def shown_row(grid: Grid, line: int) -> list[Value]:
    """A row with the values of the merged cells that reach down into it."""
    cells = list(grid.rows[line])
    for span in grid.merged:
        if span.top < line <= span.bottom:
            cells += [None] * (span.left + 1 - len(cells))
            cells[span.left] = grid.cell(span.top, span.left)
    return cells


def header_line(grid: Grid, sheet: Sheet) -> int | None:
    """The first row that names the required columns and two at least, or else the likeliest.

    None for an empty sheet.
    """
    filled = (at for at, cells in enumerate(grid.rows) if not all(map(is_empty, cells)))
    if grid.lines is not None:
        return next(filled, None)
    names = header_names(sheet)
    required = {column.name for column in sheet.columns.values() if column.required}
    likeness: dict[int, int] = {}
    for line in islice(filled, MOST_TITLE_ROWS + 1):
        headers = list(headers_in(shown_row(grid, line), sheet))
        known = {header.column.name for header in headers if header.column}
        if len(known) >= 2 and known >= required:
            # A row of group names may stand above the names themselves.
            below = shown_row(grid, line + 1) if line + 1 < len(grid.rows) else []
            return line + 1 if known_headers(below, sheet) > len(known) else line
        near = sum(1 for h in headers[:20] if len(likeness) < 10 and names.near_miss(h.typed))
        likeness[line] = 2 * max(len(known), near) + (len(headers) > 1)
    return max(likeness, key=likeness.__getitem__, default=None)
