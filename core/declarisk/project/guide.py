"""The first sheet of a new workbook, which explains the rest."""

from __future__ import annotations

from collections.abc import Mapping

from openpyxl import Workbook
from openpyxl.styles import Alignment

from declarisk.language import translator
from declarisk.project.loading import GUIDE_SHEET
from declarisk.project.rows import Row
from declarisk.registry import Registry
from declarisk.spreadsheet import ACCENT, as_header, font, link, put

_ = translator(__name__)


def _advice() -> list[tuple[str, str]]:
    return [
        (
            _("Start"),
            _(
                "Fill in the Project sheet and the sheets of the methods that you need. A method "
                "runs when its sheets have rows. Leave the others empty, or delete them."
            ),
        ),
        (
            _("Run"),
            _(
                "Save, then run 'declarisk check FILE' to find mistakes, and 'declarisk run FILE' "
                "to write the PDF and the results file."
            ),
        ),
        (
            _("Columns"),
            _(
                "Dark headers are required and light ones optional. Point at a header for its help. "
                "Begin the name of a column or a sheet with # to keep your own notes there."
            ),
        ),
        (
            _("Units"),
            _(
                "A bare number is in the unit of its header. A cell may give its own: 1e-4 /h, "
                "2 /year, 6 months, 5 %. A year is 8,760 hours."
            ),
        ),
        (
            _("References"),
            _(
                "A number may come from another method: write @ and the ID of a result, as in "
                "@fault_tree.TOP.probability. In Excel, type an apostrophe before the @."
            ),
        ),
    ]


def add_guide(book: Workbook, sheets: Mapping[str, type[Row]], registry: Registry) -> None:
    """Put the guide to the `sheets`, which are given by their titles, first in the book."""
    page = book.create_sheet(_(GUIDE_SHEET), 0)
    page.sheet_view.showGridLines = False
    for letter, width in zip("ABC", (26, 105, 34), strict=True):
        page.column_dimensions[letter].width = width
    put(page, 1, 1, _("Declarisk workbook")).font = font(16, bold=True, color=ACCENT)
    owners = {
        row_type: translator(type(method).__module__)(method.title)
        for method in reversed(registry.methods.values())
        for row_type in method.sheets
    }
    advice = _advice()
    listing = [
        (title, translator(row_type.sheet.module)(row_type.sheet.help), owners.get(row_type, ""))
        for title, row_type in sheets.items()
    ]
    header = (_("Sheet"), _("What it holds"), _("Method"))
    for row, cells in enumerate([*advice, (), header, *listing], start=3):
        page.row_dimensions[row].height = 3 + 15 * (1 + len(cells[1]) // 100 if cells else 1)
        for at, text in enumerate(cells, start=1):
            cell = put(page, row, at, text)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            if cells is header:
                as_header(cell)
            elif at == 1 and len(cells) == 3:
                link(cell, text)
            elif at == 1:
                cell.font = font(bold=True)
    book.active = 0
