"""Reading a grid as the rows of a declared sheet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from declarisk.language import translator
from declarisk.problems import Place, Problem
from declarisk.project.cells import Context, Image, as_text
from declarisk.project.grid import Grid, Unreadable, Value, WithUnit
from declarisk.project.grid import is_empty as is_empty
from declarisk.project.headers import header_names as header_names
from declarisk.project.leftovers import AS_NOTES, hidden_parts, unknown_headers, unread_cells
from declarisk.project.notation import CellError
from declarisk.project.quantities import Quantity, Whole
from declarisk.project.rows import Column, Layout, Row
from declarisk.project.table import Table
from declarisk.results.notes import Assumption, Caveat, Note

_ = translator(__name__)
Readers = Sequence[tuple[Column, int, Context]]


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
    """Faults of its layout left rows unread, so that the sheet's IDs are not all known."""

    def take(self, findings: Iterable[Problem | Note]) -> None:
        for finding in findings:
            if isinstance(finding, Problem):
                self.problems.append(finding)
            else:
                self.notes.append(finding)


def bind(grid: Grid, row_type: type[Row], context: Context, prefix: str = "") -> Bound:
    bound = Bound()
    table = Table.on(grid, row_type.sheet)
    if table is None:
        if grid.separator:
            remedy = "export it again, or delete it"
            bound.problems.append(Problem(Place(grid.file), "the file is empty", remedy))
            bound.unread = True
        return bound
    context = replace(context, module=row_type.sheet.module)
    readers = [(column, at, replace(context, unit=unit)) for column, at, unit in table.columns]
    bound.take(unknown_headers(table))
    bound.take(_header_problems(table, readers))
    if bound.problems:
        # The other cells are still read, so that one run shows all of their faults.
        bound.unread = True
        sound = {problem.place for problem in bound.problems}.isdisjoint
        for line, cells in table.body(context) if len(readers) > 1 else ():
            for cell, reader in zip(cells, readers, strict=True):
                if not is_empty(cell) and sound([grid.place(table.header_line, reader[1])]):
                    _values(grid, line, [cell], [reader], bound.problems)
        return bound
    positions = {column.name: at for column, at, _unit in table.columns}
    units = {column.name: unit for column, _at, unit in table.columns}
    layout = bound.layout = Layout(grid, table.header_line, positions, units, prefix)
    lines = []
    for line, cells in table.body(context):
        lines.append(line)
        values, whole = _values(grid, line, cells, readers, bound.problems)
        if whole:
            bound.rows.append(row_type(origin=(layout, line), **values))
        elif isinstance(key := values.get(row_type.sheet.key or ""), str):
            bound.lost_keys.append(key)
    bound.unread = bool(table.problems)
    bound.take([*table.problems, *table.caveats])
    if grid.lines is None:
        bound.take(unread_cells(table, lines))
        bound.take(hidden_parts(table, lines))
        bound.take(_rows_above(table, readers))
        bound.take(_assumed_units(table, lines))
    return bound


def _header_problems(table: Table, readers: Readers) -> Iterator[Problem]:
    grid, line = table.grid, table.header_line
    first = {column.name: at for column, at, _context in readers}
    for at, typed, column, _unit in table.headers:
        if column is not None and first[column.name] != at:
            what = f"'{typed}' is there twice"
            if (other := grid.cell(line, first[column.name])) != typed:
                what = f"'{typed}' and '{other!s}' name the same column"
            yield Problem(grid.place(line, at), what, f"keep one column or, {AS_NOTES}")
    for column, at, context in readers:
        try:
            if context.unit:
                column.type.check_header(context)
        except CellError as error:
            yield Problem(grid.place(line, at), error.what, error.remedy)
    for column in table.sheet.columns.values():
        if column.required and column.name not in first:
            what = f"the column '{column.header}' is missing"
            yield Problem(grid.place(line, table.headers[0].at), what, "add it to the header row")


def _values(
    grid: Grid, line: int, cells: Sequence[Value], readers: Readers, problems: list[Problem]
) -> tuple[dict[str, Any], bool]:
    """The meaning of a row's cells, and whether the row is sound enough to keep."""
    values: dict[str, Any] = {}
    whole = True
    for value, (column, at, context) in zip(cells, readers, strict=True):
        try:
            if isinstance(value, Unreadable):
                raise CellError(value.what, value.remedy)
            if not is_empty(value):
                values[column.name] = column.type.parse(value, context)
            elif column.required and grid.has_unread_pictures and isinstance(column.type, Image):
                raise CellError("pictures are not read from this format", "save the file as .xlsx")
            elif column.required:
                raise CellError(f"'{column.header}' is empty", f"give {column.type.describe()}")
        except CellError as error:
            problems.append(Problem(grid.place(line, at), error.what, error.remedy))
            # A faulty number reads as NaN, so that the rest of its row can still be checked.
            values[column.name] = math.nan
            whole &= isinstance(column.type, Quantity | Whole)
    return values, whole


def _rows_above(table: Table, readers: Readers) -> Iterator[Caveat]:
    """Rows that would be sound under the header. Sorting a table with its header puts them there."""
    grid = table.grid
    for line in range(table.header_line):
        cells = [grid.cell(line, at) for _column, at, _context in readers]
        problems: list[Problem] = []
        _values(grid, line, cells, readers, problems)
        if not problems and sum(not is_empty(cell) for cell in cells) > 1:
            cell = grid.place(line, readers[0][1]).within_file
            yield Caveat(_("{cell}: the row stands above the header, and is not read.", cell=cell))


def _assumed_units(table: Table, lines: Sequence[int]) -> Iterator[Assumption]:
    for column, at, unit in table.columns:
        if unit or not isinstance(column.type, Quantity) or not column.type.kind.unit:
            continue
        if any(_is_bare_number(table.grid.cell(line, at)) for line in lines):
            yield Assumption(
                _(
                    "{sheet}, column '{name}': numbers without a unit are read in {unit}.",
                    sheet=table.grid.name,
                    name=translator(table.sheet.module)(column.header),
                    unit=_(column.type.unit),
                )
            )


def _is_bare_number(cell: Value) -> bool:
    if isinstance(cell, str):
        return as_text(cell)[-1:].isdigit() and not any(sign in cell for sign in "@:")
    return isinstance(cell, int | float) and not isinstance(cell, WithUnit)
