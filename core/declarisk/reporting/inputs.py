"""The input sheets as tables, as the product understood them."""

from __future__ import annotations

from collections.abc import Sequence

from declarisk.language import translator
from declarisk.project.cells import Quantity
from declarisk.project.rows import Column, Row, plain_cell
from declarisk.reporting.blocks import Cell, Table

_ = translator(__name__)
MOST_ROWS = 50


def header_of(column: Column, module: str) -> str:
    """A header as it is printed, with the unit of a bare number."""
    unit = column.type.unit if isinstance(column.type, Quantity) else ""
    translate = translator(module)
    return translate(column.header) + (f" ({translate(unit)})" if unit else "")


def sheet_table(rows: Sequence[Row], caption: str, in_full: bool = False) -> Table:
    """Rows of one sheet, without the columns that none of them uses."""
    sheet = rows[0].sheet
    columns = [
        column
        for column in sheet.columns.values()
        if column.required or any(getattr(row, column.name) != column.default for row in rows)
    ]
    headers = [header_of(column, sheet.module) for column in columns]
    cells = [[_shown(plain_cell(row, column)) for column in columns] for row in rows]
    if in_full:
        return Table(caption, headers, cells, role="input", digits=8, most_rows=len(rows))
    places = [row.at() for row in rows]
    numbers = [str(p.line or p.cell.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")) for p in places]
    cells = [[number, *row] for number, row in zip(numbers, cells, strict=True)]
    first = _("Line") if places[0].line else _("Row")
    return Table(caption, [first, *headers], cells, role="input", digits=8, most_rows=MOST_ROWS)


def _shown(value: Cell | bytes) -> Cell:
    return _("a picture") if isinstance(value, bytes) else value
