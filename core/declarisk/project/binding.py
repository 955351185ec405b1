"""Reading a grid as the rows of a declared sheet."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from declarisk.language import translator
from declarisk.problems import Problem
from declarisk.project.cells import Context, Quantity, Whole, as_text
from declarisk.project.grid import Grid, Unreadable, Value
from declarisk.project.names import Names
from declarisk.project.notation import CellError
from declarisk.project.rows import Column, Layout, Row, Sheet
from declarisk.results.notes import Assumption, Caveat, Note

_ = translator(__name__)
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)


@dataclass
class Bound:
    """A grid's rows, and all that is wrong with it."""

    layout: Layout | None = None
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    lost_keys: list[str] = field(default_factory=list)
    """IDs of rows too faulty to keep, so that links to them raise no second error."""
    unread: bool = False
    """The headers were too faulty for any row to be read."""


def is_empty(value: Value) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


@cache
def header_names(sheet: Sheet) -> Names[Column]:
    return Names((c, c.header, c.aliases, sheet.module) for c in sheet.columns.values())


def bind(grid: Grid, row_type: type[Row], context: Context, prefix: str = "") -> Bound:
    bound = Bound()
    filled = [at for at, cells in enumerate(grid.rows) if not all(map(is_empty, cells))]
    if not filled:
        return bound
    header_line, *lines = filled
    found = _read_headers(grid, header_line, row_type, bound)
    if bound.unread:
        return bound
    units = {column.name: unit for column, _at, unit in found}
    positions = {column.name: at for column, at, _unit in found}
    layout = bound.layout = Layout(grid, header_line, positions, units, prefix)
    module = row_type.sheet.module
    columns = [(c, at, replace(context, unit=unit, module=module)) for c, at, unit in found]
    for line in lines:
        _read_row(layout, line, row_type, columns, bound)
    for column, at, unit in found:
        if not unit and isinstance(column.type, Quantity) and column.type.kind.unit:
            _note_assumed_unit(grid, lines, at, column, row_type, bound)
    return bound


def _read_headers(
    grid: Grid, line: int, row_type: type[Row], bound: Bound
) -> list[tuple[Column, int, str]]:
    names = header_names(row_type.sheet)
    found: dict[str, tuple[Column, int, str]] = {}
    for at, cell in enumerate(grid.rows[line]):
        if is_empty(cell) or as_text(cell).startswith("#"):
            continue
        typed, place = as_text(cell), grid.place(line, at)
        with_unit = _UNIT_IN_BRACKETS.fullmatch(typed)
        header, unit = with_unit.groups() if with_unit else (typed, "")
        column = names.find(header)
        if column is not None and column.name in found:
            bound.problems.append(Problem(place, f"'{typed}' is there twice", "keep one column"))
        elif column is not None:
            found[column.name] = column, at, unit.strip()
        elif meant := names.near_miss(header):
            what = f"'{typed}' is not a column of this sheet"
            bound.problems.append(Problem(place, what, f"did you mean '{meant}'?"))
        else:
            text = _("{cell}: the column '{name}' is not read.", cell=place.within_file, name=typed)
            bound.notes.append(Caveat(text))
    for column in row_type.sheet.columns.values():
        if column.required and column.name not in found:
            what = f"the column '{column.header}' is missing"
            bound.problems.append(Problem(grid.place(line, 0), what, "add it to the header row"))
    bound.unread = bool(bound.problems)
    return list(found.values())


def _read_row(
    layout: Layout,
    line: int,
    row_type: type[Row],
    columns: list[tuple[Column, int, Context]],
    bound: Bound,
) -> None:
    cells = layout.grid.rows[line]
    raw = [cells[at] if at < len(cells) else None for _column, at, _context in columns]
    if all(map(is_empty, raw)):
        return
    values: dict[str, Any] = {}
    whole = True
    for value, (column, at, context) in zip(raw, columns, strict=True):
        try:
            if isinstance(value, Unreadable):
                raise CellError(value.what, value.remedy)
            if not is_empty(value):
                values[column.name] = column.type.parse(value, context)
            elif column.required:
                raise CellError(f"'{column.header}' is empty", f"give {column.type.describe()}")
        except CellError as error:
            bound.problems.append(Problem(layout.grid.place(line, at), error.what, error.remedy))
            # A faulty number reads as NaN, so that the rest of its row can still be checked.
            values[column.name] = math.nan
            whole &= isinstance(column.type, Quantity | Whole)
    if whole:
        bound.rows.append(row_type(origin=(layout, line), **values))
    elif isinstance(key := values.get(row_type.sheet.key or ""), str):
        bound.lost_keys.append(key)


def _note_assumed_unit(
    grid: Grid, lines: list[int], at: int, column: Column, row_type: type[Row], bound: Bound
) -> None:
    assert isinstance(column.type, Quantity)
    cells = (grid.rows[line][at] for line in lines if at < len(grid.rows[line]))
    if grid.lines is None and any(as_text(c)[-1:].isdigit() for c in cells if not is_empty(c)):
        text = _(
            "{sheet}, column '{name}': numbers without a unit are read in {unit}.",
            sheet=grid.name,
            name=translator(row_type.sheet.module)(column.header),
            unit=_(column.type.unit),
        )
        bound.notes.append(Assumption(text))
