"""Writing a workbook that teaches: help on the headers, drop-downs, and a sheet that explains."""

from __future__ import annotations

import datetime
import io
import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from declarisk.language import format_value, translator
from declarisk.project.cells import (
    CellType,
    Choice,
    Context,
    Date,
    Deferred,
    Image,
    Key,
    Link,
    Links,
    Text,
    YesNo,
    as_text,
)
from declarisk.project.grid import (
    Files,
    Grid,
    Percent,
    Unreadable,
    Value,
    WithUnit,
    column_letters,
    is_empty,
)
from declarisk.project.guide import add_guide
from declarisk.project.notation import CellError, Notation
from declarisk.project.quantities import Quantity, Whole, is_numeric
from declarisk.project.rows import Column, Row, plain_cell
from declarisk.project.settings import CRITERIA, FORM, Setting, SettingRow
from declarisk.project.surroundings import table_of
from declarisk.registry import Registry
from declarisk.reporting.inputs import header_of as header_of
from declarisk.spreadsheet import as_header, put

_ = translator(__name__)
_ROOM = {"text": 70, "description": 40, "value": 30, "inputs": 30, "applies_to": 30}
"""The least widths of the columns in which people write much."""
_LAST_ROW = 2000
_PICTURE_HEIGHT = 120
NOT_IN_TITLES = r"[\[\]:*?/\\\x00-\x1f]|^'|'$"


def blank_grids(
    row_types: Sequence[type[Row]], rows: Mapping[type[Row], list[list[Value]]]
) -> list[Grid]:
    """A grid of headers for each sheet, with some `rows` under them."""
    grids = []
    for row_type in row_types:
        sheet = row_type.sheet
        headers: list[Value] = [header_of(c, sheet.module) for c in sheet.columns.values()]
        body = rows.get(row_type, [])
        if any(len(row) > len(headers) for row in body):
            headers.append("# " + _("Notes"))
        grids.append(Grid("", translator(sheet.module)(sheet.name), [headers, *body]))
    return grids


def cells_of(row: Row) -> list[Value]:
    """A row as it would be typed under the template's headers."""
    return [plain_cell(row, column) for column in row.sheet.columns.values()]


def setting_rows(registry: Registry, settings: Sequence[Setting[Any]]) -> list[list[Value]]:
    rows: list[list[Value]] = []
    for setting in settings:
        translate = translator(registry.settings.modules[setting])
        note = translate(setting.help)
        if setting.default not in (None, "", ()):
            note += " " + _("Default: {value}.", value=translate(format_value(setting.default, 6)))
        rows.append([translate(setting.key), None, note])
    return rows


def unique_names(grids: Sequence[Grid], forbidden: str, longest: int) -> list[str]:
    """The grids' names, made fit to name sheets or files, which may not differ by case alone."""
    names: dict[str, str] = {}
    for grid in grids:
        name = stem = re.sub(forbidden, "_", grid.name[:longest]) or "_"
        numbers = itertools.count(2)
        while name.casefold() in names:
            name = f"{stem[: longest - 5]} {next(numbers)}"
        names[name.casefold()] = name
    return list(names.values())


def workbook_of(grids: Sequence[Grid], registry: Registry, files: Files | None = None) -> bytes:
    """The grids as an Excel workbook, every cell at its own address."""
    book = Workbook()
    book.remove(book.worksheets[0])
    context = Context(Notation.of(grids), files=files)
    declared: dict[str, type[Row]] = {}
    for grid, title in zip(grids, unique_names(grids, NOT_IN_TITLES, 31), strict=True):
        page = book.create_sheet(title)
        row_type, table = registry.sheets.find(grid.name), table_of(grid, registry)
        columns = {at: column for column, at, _unit in table.columns} if table else {}
        first = table.header_line + 1 if table else 0
        _fill(page, grid, first, columns, context, registry if row_type is SettingRow else None)
        if row_type is not None and table is not None:
            declared[page.title] = row_type
            _teach(page, first, columns, row_type.sheet.module)
    add_guide(book, declared, registry)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _fill(
    page: Worksheet,
    grid: Grid,
    first: int,
    columns: Mapping[int, Column],
    context: Context,
    registry: Registry | None,
) -> None:
    widths: dict[int, int] = {}
    wrapped = Alignment(wrap_text=True, vertical="top")
    name_at = next((at for at, c in columns.items() if c.name == "setting"), 0)
    for line, cells in enumerate(grid.rows):
        for at, value in enumerate(cells):
            cell_type = columns[at].type if at in columns and line >= first else None
            if registry and isinstance(cell_type, Deferred):
                cell_type = _setting_type(page, line, at, str(grid.cell(line, name_at)), registry)
            if is_empty(value):
                continue
            value = _typed(value, cell_type, context)
            if isinstance(value, bytes):
                place_picture(page, line, at, value)
                continue
            cell = put(page, line + 1, at + 1, value)
            cell.alignment = wrapped
            if isinstance(value, Percent):
                cell.number_format = "0.0###%"
            elif isinstance(cell_type, Key | Link | Links):
                cell.number_format = "@"
            widths[at] = max(widths.get(at, 0), len(str(value)))
    for at, width in widths.items():
        page.column_dimensions[column_letters(at)].width = min(max(width + 4, 12), 90)


def _setting_type(
    page: Worksheet, line: int, at: int, name: str, registry: Registry
) -> CellType[Any] | None:
    setting = registry.settings.named(name)[0]
    if setting is None:
        return None
    offered = {CRITERIA: list(registry.criteria), FORM: list(registry.forms)}
    cell_type = Text(suggestions=offered[setting]) if setting in offered else setting.type
    cell = f"{column_letters(at)}{line + 1}"
    _add_drop_down(page, cell, cell_type, registry.settings.modules[setting])
    return cell_type


def _typed(value: Value, cell_type: CellType[Any] | None, context: Context) -> Any:
    """Text that a column reads as a number, a date or a picture becomes one."""
    if isinstance(value, Unreadable):
        return "#N/A"
    if isinstance(value, WithUnit):
        return as_text(value)
    try:
        if isinstance(value, str) and isinstance(cell_type, Quantity | Whole | Deferred):
            number, unit = context.notation.number(value)
            # A deferred cell may be a name, such as the type 007, which must keep its spelling.
            keep = unit or (isinstance(cell_type, Deferred) and not _is_plain_number(value))
            return value if keep or "/" in value else number
        if isinstance(cell_type, Date | Image):
            typed = cell_type.parse(value, context)
            midnight = isinstance(typed, datetime.datetime) and typed.time() == datetime.time()
            return typed.date() if isinstance(typed, datetime.datetime) and midnight else typed
    except CellError:
        pass
    return value


def _is_plain_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?(e-\d+)?", text.strip()))


def place_picture(page: Worksheet, line: int, at: int, data: bytes) -> None:
    from openpyxl.drawing.image import Image as Drawing

    picture = Drawing(io.BytesIO(data))
    picture.width, picture.height = (
        _PICTURE_HEIGHT * picture.width // picture.height,
        _PICTURE_HEIGHT,
    )
    page.add_image(picture, f"{column_letters(at)}{line + 1}")
    page.row_dimensions[line + 1].height = _PICTURE_HEIGHT * 0.8


def _teach(page: Worksheet, header_row: int, columns: Mapping[int, Column], module: str) -> None:
    translate = translator(module)
    page.freeze_panes = f"A{header_row + 1}"
    for at, column in columns.items():
        cell = page.cell(header_row, at + 1)
        as_header(cell, light=not column.required)
        need = _("Required") if column.required else _("Optional")
        text = f"{translate(column.help)}\n\n{need}: {column.type.describe()}."
        cell.comment = Comment(text, "Declarisk", height=70 + len(text) // 2, width=340)
        letter = column_letters(at)
        if not is_numeric(column.type):
            width = page.column_dimensions[letter].width
            page.column_dimensions[letter].width = max(width, _ROOM.get(column.name, 16))
        _add_drop_down(page, f"{letter}{header_row + 1}:{letter}{_LAST_ROW}", column.type, module)
        if not isinstance(column.type, Quantity | Whole | Deferred | Date):
            # As text, Excel leaves alone an ID such as 1-2 or 007.
            page.column_dimensions[letter].number_format = "@"


def _add_drop_down(page: Worksheet, cells: str, cell_type: CellType[Any], module: str) -> None:
    choice = YesNo.choice if isinstance(cell_type, YesNo) else cell_type
    if isinstance(choice, Choice):
        words = choice.keywords
    else:
        words = choice.suggestions if isinstance(choice, Text) else ()
    listed = ",".join(map(translator(module), words))
    # Excel refuses a longer list. Other spellings are accepted, so the list is only an offer.
    if 0 < len(listed) <= 255:
        validation = DataValidation(type="list", formula1=f'"{listed}"', allow_blank=True)
        validation.add(cells)
        page.add_data_validation(validation)
