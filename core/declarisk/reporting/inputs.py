"""The input sheets as tables, as the product understood them."""

from __future__ import annotations

import string
from collections.abc import Sequence

from declarisk.language import format_value, translator
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Column, Row, plain_cell
from declarisk.reporting.blocks import Cell, Table

_ = translator(__name__)
MOST_ROWS = 50
_MOST_PLAIN_COLUMNS = 7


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
    headers, cells = _folded(headers, cells, [column.required for column in columns])
    places = [row.at() for row in rows]
    numbers = [str(p.line or p.cell.lstrip(string.ascii_uppercase)) for p in places]
    cells = [[number, *row] for number, row in zip(numbers, cells, strict=True)]
    first = _("Line") if places[0].line else _("Row")
    return Table(caption, [first, *headers], cells, role="input", digits=8, most_rows=MOST_ROWS)


def _folded(
    headers: list[str], rows: list[list[Cell]], required: Sequence[bool]
) -> tuple[list[str], list[list[Cell]]]:
    """Gather the mostly empty columns of a wide sheet into one, as "header: value"."""
    filled = [sum(row[at] not in (None, "") for row in rows) for at in range(len(headers))]
    sparse = [at for at, count in enumerate(filled) if count < 0.6 * len(rows) and not required[at]]
    if len(headers) <= _MOST_PLAIN_COLUMNS or len(sparse) < 3:
        return headers, rows
    dense = [at for at in range(len(headers)) if at not in sparse]

    def gathered(row: list[Cell]) -> str:
        given = (at for at in sparse if row[at] not in (None, ""))
        return "; ".join(f"{headers[at]}: {format_value(row[at], 8)}" for at in given)

    kept = [*(headers[at] for at in dense), _("Given")]
    return kept, [[*(row[at] for at in dense), gathered(row)] for row in rows]


def _shown(value: Cell | bytes) -> Cell:
    return _("a picture") if isinstance(value, bytes) else value
