"""The survey of a binary Excel workbook. Record numbers and layouts are those of [MS-XLSB]."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

from declarisk.project.formats.limits import MOST_COLUMNS, Extent
from declarisk.project.formats.package import Package
from declarisk.project.formats.pictures import floating_pictures
from declarisk.project.formats.survey import (
    BUILT_IN_FORMATS,
    ERROR_CODES,
    Survey,
    error_cell,
    format_unit,
    with_superscripts,
)
from declarisk.project.grid import Span

WORKBOOK = "xl/workbook.bin"
_ROW, _SHARED_CELL, _COLUMNS, _MERGE = 0, 7, 60, 176
_STRING, _FONT, _FORMAT, _STYLE, _SHEET = 19, 43, 44, 47, 156
_BEGIN_CELL_STYLES, _END_CELL_STYLES = 617, 618
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)


def survey_xlsb(package: Package) -> Iterator[Survey]:
    units, extent = _style_units(package), Extent(package.file)
    strings = list(_shared_strings(package))
    relations = package.relations(WORKBOOK)
    for kind, body in _records(package, WORKBOOK):
        if kind != _SHEET:
            continue
        link, after = _string(body, 8)
        relation = relations.get(link)
        if relation is not None and relation.kind == "worksheet":
            survey = Survey(_string(body, after)[0])
            extent.begin(survey.name)
            _scan(_records(package, relation.part), survey, extent, units, strings)
            survey.pictures += floating_pictures(package, relation.part)
            yield survey


def _scan(
    records: Iterator[tuple[int, bytes]],
    survey: Survey,
    extent: Extent,
    units: Sequence[str],
    strings: Sequence[tuple[int, str]],
) -> None:
    row = 0
    for kind, body in records:
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
            if body[11] & 0x10:
                survey.hidden_rows.add(row)
        elif kind in _FILLED_CELLS:
            column, style = struct.unpack_from("<II", body)
            style &= 0xFFFFFF
            is_shared = kind == _SHARED_CELL
            length, raised = strings[struct.unpack_from("<I", body, 8)[0]] if is_shared else (0, "")
            extent.reach(row, column, length)
            if raised:
                survey.replaced[row, column] = raised
            elif kind in _ERROR_CELLS:
                survey.replaced[row, column] = error_cell(ERROR_CODES.get(body[8], ""))
            elif style < len(units) and units[style]:
                survey.units[row, column] = units[style]
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merged.append(Span(top, left, bottom, right))
        elif kind == _COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            survey.hidden_columns.update(range(first, min(last + 1, MOST_COLUMNS)))


def _shared_strings(package: Package) -> Iterator[tuple[int, str]]:
    """The length of each, and its text if it has a superscript."""
    fonts = (body for kind, body in _records(package, "xl/styles.bin") if kind == _FONT)
    raised_fonts = {at for at, body in enumerate(fonts) if body[6] == 1}
    for kind, body in _records(package, "xl/sharedStrings.bin"):
        if kind == _STRING:
            text, at = _string(body, 1)
            count = struct.unpack_from("<I", body, at)[0] if body[0] & 1 else 0
            runs = struct.iter_unpack("<HH", body[at + 4 : at + 4 + 4 * count])
            shown = with_superscripts(text, [(start, font in raised_fonts) for start, font in runs])
            yield len(text), shown if shown != text else ""


def _style_units(package: Package) -> list[str]:
    codes, units, of_cells = dict(BUILT_IN_FORMATS), [], False
    for kind, body in _records(package, "xl/styles.bin"):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
        elif kind in (_BEGIN_CELL_STYLES, _END_CELL_STYLES):
            of_cells = kind == _BEGIN_CELL_STYLES
        elif kind == _STYLE and of_cells:
            units.append(format_unit(codes.get(struct.unpack_from("<H", body, 2)[0], "")))
    return units


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    data, at = b"".join(package.chunks(part)) if part in package else b"", 0
    while at < len(data):
        kind, at = _seven_bit_number(data, at)
        size, at = _seven_bit_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _seven_bit_number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return number, at


def _string(body: bytes, at: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where it ends. A count of -1 stands for none."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le"), end
