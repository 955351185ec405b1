"""A folder of CSV files, one for each sheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from declarisk.problems import InputError, Place, Problem
from declarisk.project.formats.decoding import (
    CYRILLIC,
    WESTERN,
    code_page,
    decoded,
    unicode_encoding,
)
from declarisk.project.formats.limits import Extent, refusal
from declarisk.project.formats.signatures import known_as
from declarisk.project.formats.survey import ERROR_CODES, error_cell
from declarisk.project.grid import Files, Grid, Value

SUFFIXES = (".csv", ".tsv")
_SEPARATORS = "\t;,"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\t;,]*(?:\r\n|\r|\n)', re.IGNORECASE)
_ERRORS = {
    *ERROR_CODES.values(),
    *("#SPILL!", "#CALC!", "#ДЕЛ/0!", "#ЗНАЧ!", "#ССЫЛКА!", "#ИМЯ?", "#ЧИСЛО!", "#Н/Д", "#ПУСТО!"),
}
# Text that a spreadsheet would take for a formula. An apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def read_tables(names: Sequence[str], files: Files) -> Iterator[Grid]:
    """The sheets of the sound files, and then one `InputError` for all the others."""
    problems: list[Problem] = []
    encodings: dict[str, str | None] = {}
    for name in names:
        try:
            if other := known_as(files.read(name)):
                what = f"this is not a CSV file, but {other} under that name"
                raise refusal(name, what, "give it back its own ending, or save it as CSV UTF-8")
            encodings[name] = unicode_encoding(files.read(name))
        except InputError as error:
            problems += error.problems
    # A file with few words of its own is taken to be in the code page of its neighbours.
    common = code_page(files.read(name) for name, encoding in encodings.items() if not encoding)
    for name, encoding in encodings.items():
        data, guessed = files.read(name), ""
        if encoding is None:
            own = code_page([data])
            encoding, sure = own if own[1] else common
            if not sure and data.decode(CYRILLIC, "replace") != data.decode(WESTERN, "replace"):
                guessed = encoding
        try:
            yield _grid(name, decoded(name, data, encoding), guessed)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def _grid(name: str, text: str, guessed_encoding: str) -> Grid:
    stated = _SEPARATOR_LINE.match(text)
    separator = stated[1] if stated else _separator(text)
    stream = io.StringIO(text[stated.end() :] if stated else text, newline="")
    records = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    sheet, extent = PurePath(name).stem, Extent(name)
    extent.begin(sheet)
    rows: list[list[Value]] = []
    blank, line = 0, 1
    try:
        for record in records:
            line = records.line_num + 1
            if not any(record):
                blank += 1
                continue
            extent.reach(len(rows) + blank, len(record) - 1)
            rows += [*([] for _ in range(blank)), [_value(field) for field in record]]
            blank = 0
    except csv.Error as error:
        what = "a quotation mark opens here and does not close at the end of a field"
        remedy = 'close it, write a quotation mark within a field as "", or save the file again'
        if "field limit" in str(error):
            what = f"a field is longer than the limit of {csv.field_size_limit():,} characters"
            remedy = "look for a quotation mark that is not closed, or split the text over rows"
        raise InputError(Problem(Place(name, line=line + bool(stated)), what, remedy)) from None
    return Grid(name, sheet, rows, separator=separator, guessed_encoding=guessed_encoding)


def _separator(text: str) -> str:
    """The sign that splits the most lines. It counts for more in a line that has no rival sign,
    such as the header of a table with decimal commas."""
    lines = re.sub(r'"[^"]*"', "", text[:200_000]).splitlines()[:200]
    scores = dict.fromkeys(_SEPARATORS, 0)
    for line in lines:
        present = [sign for sign in _SEPARATORS if sign in line.strip(" ")]
        for sign in present:
            scores[sign] += 1 + (2 * line.count(sign) if len(present) == 1 else 0)
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _value(field: str) -> Value:
    if field in _ERRORS:
        return error_cell(field)
    if field.startswith("'") and _needs_apostrophe(field):
        return field[1:]
    return field or None


def _needs_apostrophe(text: str) -> bool:
    return bool(_FORMULA.match(text)) or text.lstrip("'") in _ERRORS


def table_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """A CSV file that Excel opens as UTF-8, and in which no text runs as a formula."""
    stream = io.StringIO(newline="")
    csv.writer(stream).writerows([_escaped(field) for field in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def _escaped(field: str) -> str:
    is_number = re.fullmatch(r"-[\d.]+(e[+-]?\d+)?", field)
    return f"'{field}" if _needs_apostrophe(field) and not is_number else field
