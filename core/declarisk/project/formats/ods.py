"""The survey of an OpenDocument spreadsheet."""

from __future__ import annotations

import re
from itertools import product

from declarisk.project.formats.limits import MOST_COLUMNS, MOST_ROWS, Extent
from declarisk.project.formats.package import Package
from declarisk.project.formats.survey import (
    NO_SAVED_VALUE,
    PER_CENT,
    RAISED,
    Survey,
    duration_text,
    error_cell,
)
from declarisk.project.grid import Span, Value
from declarisk.project.unit_text import is_unit

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def survey_ods(package: Package) -> list[Survey]:
    scan = _Scan(package)
    package.scan(package.chunks(CONTENT), scan.start, scan.end, scan.text)
    return scan.surveys


class _Styles:
    """The unit that each cell style prints after a number, and the styles of superscripts."""

    def __init__(self) -> None:
        self.raised: set[str] = set()
        self._suffixes: dict[str, str] = {}
        self._formats: dict[str, str] = {}
        self._name, self._in_suffix = "", False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_suffix = tag == "text"
        if tag in ("number-style", "style"):
            self._name = attributes.get("style:name", "")
            inherited = self._formats.get(attributes.get("style:parent-style-name", ""), "")
            self._formats[self._name] = attributes.get("style:data-style-name", inherited)
        elif tag in ("number", "scientific-number"):
            self._suffixes[self._name] = ""
        elif re.match("super|[1-9]", attributes.get("style:text-position", "")):
            self.raised.add(self._name)

    def end(self, tag: str) -> None:
        self._in_suffix = False
        if tag == "number-style":
            self._name = ""

    def text(self, text: str) -> None:
        if self._in_suffix and self._name in self._suffixes:
            self._suffixes[self._name] += text

    def unit(self, style: str) -> str:
        suffix = self._suffixes.get(self._formats.get(style) or " ", "").strip()
        return suffix if is_unit(suffix) else ""


class _Scan:
    def __init__(self, package: Package) -> None:
        self.package, self.extent = package, Extent(package.file)
        self.surveys: list[Survey] = []
        self._styles = styles = _Styles()
        if "styles.xml" in package:
            package.scan(package.chunks("styles.xml"), styles.start, styles.end, styles.text)
        self._row = self._column = self._height = self._spaces = 0
        self._column_styles: list[str] = []
        self._cell: dict[str, str] | None = None
        self._shown: str | None = None
        self._in_comment = self._in_raised = self._any_raised = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self._cell, self._shown, self._spaces = attributes, None, 0
            self._any_raised = False
        elif self._cell is not None:
            self._within_cell(tag, attributes)
        elif tag == "table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self.extent.begin(self.surveys[-1].name)
            self._row, self._column_styles = 0, []
        elif not self.surveys:
            self._styles.start(tag, attributes)
        elif tag == "table-row":
            self._column, self._height = 0, _count(attributes, "rows-repeated")
            if hidden:
                end = min(self._row + self._height, MOST_ROWS)
                self.surveys[-1].hidden_rows.update(range(self._row, end))
        elif tag == "table-column":
            first = len(self._column_styles)
            width = min(_count(attributes, "columns-repeated"), MOST_COLUMNS - first)
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * width
            if hidden:
                self.surveys[-1].hidden_columns.update(range(first, first + width))

    def _within_cell(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "annotation" or self._in_comment:
            self._in_comment = True
        elif tag in ("p", "line-break"):
            self._shown = "" if self._shown is None else f"{self._shown}\n"
        elif tag in ("s", "tab"):
            self._shown = f"{self._shown or ''} "
            self._spaces += abs(int(attributes.get("text:c", 1)))
        elif tag == "span" and attributes.get("text:style-name") in self._styles.raised:
            self._in_raised = self._any_raised = True
        elif tag == "image" and (part := attributes.get("xlink:href", "")) in self.package:
            self.surveys[-1].pictures.append((self._row, self._column, self.package.read(part)))

    def text(self, text: str) -> None:
        if self._shown is not None and not self._in_comment:
            self._shown += text.translate(RAISED) if self._in_raised else text
        elif not self.surveys:
            self._styles.text(text)

    def end(self, tag: str) -> None:
        if tag in _CELLS and self._cell is not None:
            width = _count(self._cell, "columns-repeated")
            self._note_cells(self._cell, width)
            self._column += width
            self._cell = self._shown = None
        elif tag == "annotation":
            self._in_comment = False
        elif tag == "span":
            self._in_raised = False
        elif tag == "table-row":
            self._row += self._height
        elif not self.surveys:
            self._styles.end(tag)

    def _note_cells(self, cell: dict[str, str], width: int) -> None:
        """Note a cell, which may be repeated over some rows and columns."""
        survey, top, left = self.surveys[-1], self._row, self._column
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        kind = cell.get("office:value-type")
        if kind is None and "table:formula" not in cell and self._shown is None:
            return
        length = len(self._shown or "") + self._spaces
        self.extent.reach(top + self._height - 1, left + width - 1, length * width * self._height)
        replacement = self._replacement(cell)
        if replacement is None and kind not in ("percentage", "float") and down * across == 1:
            return
        for row, column in product(range(top, top + self._height), range(left, left + width)):
            if down * across > 1:
                survey.merged.append(Span(row, column, row + down - 1, column + across - 1))
            if replacement is not None:
                survey.replaced[row, column] = replacement
            elif unit := PER_CENT if kind == "percentage" else self._unit(cell, column):
                survey.units[row, column] = unit

    def _unit(self, cell: dict[str, str], column: int) -> str:
        of_column = self._column_styles[column] if column < len(self._column_styles) else ""
        return self._styles.unit(cell.get("table:style-name", of_column))

    def _replacement(self, cell: dict[str, str]) -> Value:
        shown = (self._shown or "").strip()
        if "table:formula" in cell:
            if cell.get("calcext:value-type") == "error" or re.match(
                r"#[A-Z/0]+[!?A]$|Err:", shown
            ):
                return error_cell(shown)
            if "office:value-type" not in cell and self._shown is None:
                return NO_SAVED_VALUE
        if match := _DURATION.fullmatch(cell.get("office:time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
            seconds += 60 * (minutes + 60 * (hours + 24 * days))
            return duration_text(-seconds if match[1] else seconds)
        return shown if self._any_raised and cell.get("office:value-type") == "string" else None


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(f"table:number-{name}", 1))
    if count < 1:
        raise ValueError(f"{name} is {count}")
    return count
