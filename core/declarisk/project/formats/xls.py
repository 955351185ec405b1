"""Excel 97-2003 workbooks. Unlike calamine, xlrd tells their errors, formats and hidden rows."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from declarisk.project.formats.limits import Extent
from declarisk.project.formats.signatures import protected
from declarisk.project.formats.survey import (
    ERROR_CODES,
    Survey,
    duration_text,
    error_cell,
    format_unit,
    with_superscripts,
)
from declarisk.project.grid import Grid, Span, Value

_PICTURE = re.compile(rb"\x89PNG\r\n|\xff\xd8\xff[\xe0\xe1]..(?:JFIF|Exif)", re.DOTALL)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)


def read_xls(file: str, data: bytes) -> Iterator[Grid]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        raise protected(file) if "encrypted" in str(error) else error from None
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    codes = [(entry and entry.format_str) or "" for entry in formats]
    raised_fonts = {at for at, font in enumerate(book.font_list) if font.escapement == 1}
    has_pictures = _PICTURE.search(data) is not None
    extent = Extent(file)
    for sheet in book.sheets():
        survey = Survey(
            sheet.name,
            hidden_rows={at for at, row in sheet.rowinfo_map.items() if row.hidden},
            hidden_columns={at for at, column in sheet.colinfo_map.items() if column.hidden},
            merged=[
                Span(top, left, end - 1, edge - 1) for top, end, left, edge in sheet.merged_cells
            ],
        )
        extent.begin(sheet.name)
        rows: list[list[Value]] = []
        for row in range(sheet.nrows):
            rows.append([None] * sheet.row_len(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    extent.reach(row, column)
                    code = codes[sheet.cell_xf_index(row, column)]
                    rows[row][column] = _value(sheet.cell(row, column), code, book.datemode)
                    if unit := format_unit(code):
                        survey.units[row, column] = unit
        for (row, column), runs in sheet.rich_text_runlist_map.items():
            fonts = [(start, font in raised_fonts) for start, font in runs]
            rows[row][column] = with_superscripts(sheet.cell_value(row, column), fonts)
        grid = survey.grid(file, rows, hidden=bool(sheet.visibility))
        yield replace(grid, has_unread_pictures=has_pictures)


def _value(cell: Any, code: str, datemode: int) -> Value:
    import xlrd

    value: Value = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(ERROR_CODES.get(cell.value, ""))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    is_date = cell.ctype == xlrd.XL_CELL_DATE
    if isinstance(value, float) and (_ELAPSED.search(code) or (is_date and value < 1)):
        return duration_text(86_400 * value)
    if is_date:
        try:
            value = xlrd.xldate_as_datetime(value, datemode)
        except OverflowError:
            return error_cell("#####")
    return value
