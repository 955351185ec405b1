"""The survey of an xlsx or xlsm workbook."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from xml.etree.ElementTree import Element

from declarisk.project.formats.limits import MOST_COLUMNS, MOST_ROWS, Extent
from declarisk.project.formats.package import Package
from declarisk.project.formats.pictures import floating_pictures, placed_pictures
from declarisk.project.formats.survey import (
    BUILT_IN_FORMATS,
    NO_SAVED_VALUE,
    RAISED,
    Survey,
    error_cell,
    format_unit,
)
from declarisk.project.grid import Span, Unreadable

WORKBOOK = "xl/workbook.xml"
_TRUE = ("1", "true")
_STALE = Unreadable(
    "the formula's saved value may be out of date, since calculation is turned off",
    "set the workbook's calculation to automatic, and save it",
)
_DIGITS = "0123456789"
# A row of nothing but formatting. A sheet may have a million, which only a pattern skips quickly.
# The row that follows must state its own number.
_BARE_ROWS = re.compile(
    rb'(?:<row r="[^>]*+(?:(?<=/)>|>(?:<c [^>]*+(?<=/)>)*+</row>)(?=<row r="))++'
)


_FAR_VALUE = re.compile(rb'<c r="([A-Z]{1,3}\d{6,})"[^>/]*+><(?:v>[^<]|is>|f)')
_LARGE_PART = 20 * 2**20


def survey_xlsx(package: Package) -> Iterator[Survey]:
    relations = package.relations(WORKBOOK)
    sheets = {
        sheet.attrib["name"]: relation.part
        for sheet in package.tree(WORKBOOK).iterfind("sheets/sheet")
        if (relation := relations.get(sheet.get("id", ""))) and relation.kind == "worksheet"
    }
    for name, part in sheets.items():
        if package.size(part) > _LARGE_PART:
            _refuse_too_many_rows(package, name, part)
    book = _Book(package)
    for name, part in sheets.items():
        scan = _SheetScan(book, name)
        package.scan(_without_bare_rows(package.chunks(part)), *scan.handlers)
        scan.survey.pictures += floating_pictures(package, part)
        yield scan.survey


def _refuse_too_many_rows(package: Package, name: str, part: str) -> None:
    """A glance at each stretch of a sheet finds that in a moment, where parsing takes long."""
    extent = Extent(package.file)
    extent.begin(name)
    for chunk in package.chunks(part):
        if far := _FAR_VALUE.search(chunk):
            extent.reach(*cell_position(far[1].decode()))


def _without_bare_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    return (_BARE_ROWS.sub(b"", chunk) for chunk in chunks)


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"'{letters}' is not a column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def cell_position(address: str) -> tuple[int, int]:
    """The row and column of an address such as C2, counted from 0."""
    letters = address.rstrip(_DIGITS)
    return int(address[len(letters) :]) - 1, _column_number(letters)


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, package: Package) -> None:
        self.extent = Extent(package.file)
        self.pictures = placed_pictures(package)
        calculation = next(iter(package.tree(WORKBOOK).iterfind("calcPr")), Element("")).attrib
        # Programs that cannot calculate store 0 for every formula, and ask Excel to recalculate.
        self.uncalculated = calculation.get("fullCalcOnLoad") in _TRUE
        self.stale = calculation.get("calcMode") == "manual" and (
            calculation.get("calcOnSave", "1") not in _TRUE
        )
        styles = package.tree("xl/styles.xml")
        codes = BUILT_IN_FORMATS | {
            int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
            for entry in styles.iterfind("numFmts/numFmt")
        }
        self.units = {
            str(number): format_unit(codes.get(int(style.get("numFmtId", 0)), ""))
            for number, style in enumerate(styles.iterfind("cellXfs/xf"))
        }
        self.lengths: list[int] = []
        self.raised: dict[int, str] = {}
        if "xl/sharedStrings.xml" in package:
            self._measure_strings(package)

    def _measure_strings(self, package: Package) -> None:
        string = _RichText()

        def end(tag: str) -> None:
            string.end(tag)
            if tag == "si":
                text, has_superscript = string.take()
                if has_superscript:
                    self.raised[len(self.lengths)] = text
                self.lengths.append(len(text))

        package.scan(package.chunks("xl/sharedStrings.xml"), string.start, end, string.text)


class _RichText:
    """Text whose superscript runs stay raised."""

    def __init__(self) -> None:
        self._runs: list[str] = []
        self._in_text = self._raised = self._any_raised = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_text = tag == "t"
        if tag == "vertAlign" and attributes.get("val") == "superscript":
            self._raised = self._any_raised = True

    def end(self, tag: str) -> None:
        self._in_text = False
        self._raised &= tag != "r"

    def text(self, text: str) -> None:
        if self._in_text:
            self._runs.append(text.translate(RAISED) if self._raised else text)

    def take(self) -> tuple[str, bool]:
        taken = "".join(self._runs), self._any_raised
        self._runs, self._any_raised = [], False
        return taken


class _SheetScan:
    def __init__(self, book: _Book, name: str) -> None:
        book.extent.begin(name)
        self.book, self.survey = book, Survey(name)
        self.handlers = self._start, self._end, self._text
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._value: str | None = None
        self._in_value = self._formula = False
        self._inline: _RichText | None = None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._value, self._formula = attributes, None, False
            if "r" in attributes:
                self._row, self._column = cell_position(attributes["r"])
            else:
                self._column += 1
        elif tag == "v":
            self._value, self._in_value = "", True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            hidden = attributes.get("hidden") in _TRUE or attributes.get("ht") == "0"
            if hidden and self._row < MOST_ROWS:
                self.survey.hidden_rows.add(self._row)
        elif tag == "f":
            self._formula = True
        elif tag == "is":
            self._inline = _RichText()
        elif self._inline is not None:
            self._inline.start(tag, attributes)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.survey.merged.append(Span(*cell_position(first), *cell_position(last or first)))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            end = min(int(attributes["max"]), MOST_COLUMNS)
            self.survey.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), end))

    def _text(self, text: str) -> None:
        if self._in_value:
            self._value = (self._value or "") + text
        elif self._inline is not None:
            self._inline.text(text)

    def _end(self, tag: str) -> None:
        self._in_value = False
        if tag == "c":
            if self._value is not None or self._formula or self._inline is not None:
                self._note_cell()
            self._inline = None
        elif self._inline is not None:
            self._inline.end(tag)

    def _note_cell(self) -> None:
        book, survey, value = self.book, self.survey, self._value
        at, kind, length = (self._row, self._column), self._cell.get("t", "n"), 0
        if self._inline is not None:
            text, has_superscript = self._inline.take()
            if has_superscript:
                survey.replaced[at] = text
        elif picture := book.pictures.get(self._cell.get("vm", "")):
            survey.pictures.append((*at, picture))
        elif kind == "e":
            survey.replaced[at] = error_cell(value or "")
        elif self._formula and (value is None or (kind != "str" and self._is_blank(value))):
            survey.replaced[at] = NO_SAVED_VALUE
        elif self._formula and book.stale:
            survey.replaced[at] = _STALE
        elif kind == "s" and value:
            length = book.lengths[int(value)]
            if int(value) in book.raised:
                survey.replaced[at] = book.raised[int(value)]
        elif unit := book.units.get(self._cell.get("s", "0")):
            survey.units[at] = unit
        book.extent.reach(*at, length)

    def _is_blank(self, value: str) -> bool:
        return not value.strip() or (value == "0" and self.book.uncalculated)
