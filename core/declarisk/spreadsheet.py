"""What every workbook that Declarisk writes has in common."""

from __future__ import annotations

from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, MergedCell
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

ACCENT = "1F3A5F"


def font(size: int = 11, **style: Any) -> Font:
    """A workbook's own typeface. A bare `Font` has none, and each program then picks another."""
    return Font(name="Calibri", size=size, **style)


def as_header(cell: Cell | MergedCell, light: bool = False) -> None:
    cell.font = font(bold=True, color="000000" if light else "FFFFFF")
    cell.fill = PatternFill("solid", fgColor="DCE4EF" if light else ACCENT)


def link(cell: Cell, sheet: str, target: str = "A1") -> None:
    quoted = sheet.replace("'", "''")
    cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{quoted}'!{target}")
    cell.font = font(color=ACCENT, underline="single")


def put(page: Worksheet, row: int, column: int, value: Any) -> Cell:
    """Fill a cell, counted from 1. Text stays text, even if it looks like a formula or an error."""
    cell = page.cell(row, column)
    assert isinstance(cell, Cell)
    cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
    if isinstance(value, str):
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
    return cell
