"""All that a sheet holds beside its table's cells. None of it is passed over in silence."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from declarisk.language import format_names, translator
from declarisk.problems import Problem
from declarisk.project.cells import Deferred, Links
from declarisk.project.grid import Grid, Unreadable, column_letters, is_empty
from declarisk.project.headers import header_names
from declarisk.project.names import folded, names_notes
from declarisk.project.quantities import is_numeric
from declarisk.project.table import Table
from declarisk.project.unit_text import is_unit, readings
from declarisk.results.notes import Caveat

_ = translator(__name__)
AS_NOTES = "if it holds your own notes, begin its name with #"
_UNIT_HEADER = re.compile(r"units?(ofmeasure(ment)?)?|uom|од\.?вим.*|одиниц.*|ед\.?изм.*|единиц.*")
_MOST_LISTED = 10


def unknown_headers(table: Table) -> Iterator[Problem | Caveat]:
    names = header_names(table.sheet)
    for at, typed, column, _unit in table.headers:
        if column is not None or names_notes(typed):
            continue
        place = table.grid.place(table.header_line, at)
        if isinstance(cell := table.grid.cell(table.header_line, at), Unreadable):
            yield Problem(place, cell.what, cell.remedy)
        elif meant := next(
            filter(None, (names.near_miss(name) for name, _u in readings(typed))), None
        ):
            what = f"'{typed}' is not a column of this sheet"
            yield Problem(place, what, f"did you mean '{meant}'? Or, {AS_NOTES}")
        else:
            text = _("{cell}: the column '{name}' is not read.", cell=place.within_file, name=typed)
            yield Caveat(text)


def unread_cells(table: Table, lines: Sequence[int]) -> Iterator[Problem | Caveat]:
    """Cells outside the declared columns that may belong to one, or that have no header."""
    grid = table.grid
    declared = {found.at: found.column for found in table.columns}
    headers = {header.at: header.typed for header in table.headers}
    span = range(table.first_line, table.last_line + 1)
    width = max((len(grid.rows[line]) for line in span), default=0)
    if grid.separator and (overflowing := list(_overflowing(table, lines))):
        yield from overflowing
        return
    for at in range(width):
        if at in declared or names_notes(headers.get(at, "")):
            continue
        filled = [line for line in span if not is_empty(grid.cell(line, at))]
        left = declared.get(at - 1)
        after_number = left and (is_numeric(left.type) or isinstance(left.type, Deferred))
        if after_number or _UNIT_HEADER.fullmatch(folded(headers.get(at, ""))):
            for line in filled:
                if _names_unit(unit := grid.cell(line, at)):
                    what = f"the unit '{unit!s}' stands in a column that is not read"
                    remedy = "type it after its number, or in brackets in that number's header"
                    yield Problem(grid.place(line, at), what, remedy)
                    break
        if not filled or at in headers:
            continue
        place = grid.place(filled[0], at)
        if left and isinstance(left.type, Links) and any(_is_name(grid, n, at) for n in filled):
            what = f"this cell has no header, and may be meant as more of '{left.header}'"
            yield Problem(place, what, "list all the IDs in one cell, or head this column Notes")
        else:
            text = _("{cell}: the column has no header, and is not read.", cell=place.within_file)
            yield Caveat(text)


def _names_unit(cell: object) -> bool:
    # A lone letter is more often a mark, as Y for yes is, than a unit.
    text = cell.strip() if isinstance(cell, str) else ""
    return (len(text) > 1 or text == "%") and not re.search(r"\d\d|\d[eE]", text) and is_unit(text)


def _is_name(grid: Grid, line: int, at: int) -> bool:
    return " " not in re.sub(r"\s*[,;]\s*", ",", str(grid.cell(line, at)).strip())


def _overflowing(table: Table, lines: Sequence[int]) -> Iterator[Problem]:
    """CSV rows in which a separator within a value, as in 0,5, has split it in two."""
    grid = table.grid
    width, places = len(grid.rows[table.header_line]), {found.at for found in table.columns}
    for line in lines:
        row = grid.rows[line]
        if len(row) <= width:
            continue
        pairs = (f"{row[at]!s},{row[at + 1]!s}" for at in places if at + 1 < len(row))
        if any(re.fullmatch(r"-?\d+,\d.*", pair) for pair in pairs) or any(
            not is_empty(cell) for at, cell in enumerate(row) if at not in places
        ):
            what = f"the row has {len(row)} fields, but the header has {width}"
            remedy = f"put quotation marks around a value that holds '{grid.separator}'"
            yield Problem(grid.place(line, width), what, remedy)


def hidden_parts(table: Table, lines: Sequence[int]) -> Iterator[Caveat]:
    grid = table.grid
    if grid.hidden and lines:
        yield Caveat(_("The sheet '{name}' is hidden, but is read.", name=grid.name))
    if rows := [line + 1 for line in lines if line in grid.hidden_rows]:
        text = _("{sheet}: hidden rows are read: {rows}.", sheet=grid.name, rows=_ranges(rows))
        yield Caveat(text)
    letters = ", ".join(
        column_letters(at)
        for _column, at, _unit in table.columns
        if at in grid.hidden_columns and any(not is_empty(grid.cell(line, at)) for line in lines)
    )
    if letters:
        text = _("{sheet}: hidden columns are read: {columns}.", sheet=grid.name, columns=letters)
        yield Caveat(text)


def _ranges(numbers: Sequence[int]) -> str:
    members = set(numbers)
    starts = [n for n in numbers if n - 1 not in members]
    ends = [n for n in numbers if n + 1 not in members]
    runs = [f"{a}–{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True)]
    return format_names(runs, _MOST_LISTED)
