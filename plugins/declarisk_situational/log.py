"""A line of a CSV or JSON Lines log, read as a row of the Timeline sheet."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Sequence
from typing import Any

from declarisk import InputError, Place, Problem, read_row
from declarisk_situational.lines import LONGEST_LINE
from declarisk_situational.sheets import Entry

DELIMITERS = ",;\t|"
_SEPARATOR_HINT = re.compile(r'"?sep=.?"?', re.IGNORECASE)


class UnreadableLog(InputError):
    """The header of a CSV log is faulty, so none of its lines can be read."""


class _Fields(list[tuple[str, Any]]):
    """A JSON object, with any repeated key kept so that it can be refused."""


class LogFormat:
    """Knows the header of a CSV log, once it has passed."""

    def __init__(self) -> None:
        self.is_json = False
        self._header: list[str] = []
        self._delimiter = ","

    def entry(self, line: str, place: Place) -> Entry | None:
        """The entry of a line; None for a header, a comment or a blank. Raises `InputError`."""
        text = line.lstrip("\ufeff").strip(" \r\n")
        if not text.strip() or text.startswith("#"):
            return None
        if not self._header and text.lstrip().startswith("{"):
            self.is_json = True
        if self.is_json:
            return entry_of(_json_fields(_legible(text, place), place), place)
        if not self._header:
            self._read_header(text, place)
            return None
        cells = self._cells(_legible(text, place), place)
        if cells == self._header:
            return None
        if any(cells[len(self._header) :]):
            what = f"the line has {len(cells)} fields, and the header {len(self._header)}"
            remedy = f"put quotes round a field that holds '{self._delimiter}'"
            raise InputError(Problem(place, what, remedy))
        return read_row(Entry, self._header, cells, place)

    def _read_header(self, text: str, place: Place) -> None:
        if _SEPARATOR_HINT.fullmatch(text):
            return
        self._delimiter = max(DELIMITERS, key=text.count)
        try:
            header = self._cells(_legible(text, place), place)
            read_row(Entry, header, (), place)
        except InputError as error:
            what = "a CSV log begins with the headers of the Timeline sheet"
            remedy = "for example Date,Action,Unit,Factor,Level"
            raise UnreadableLog(*error.problems, Problem(place, what, remedy)) from None
        self._header = header

    def _cells(self, text: str, place: Place) -> list[str]:
        reader = csv.reader([text], delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            return [cell.strip() for cell in next(reader)]
        except csv.Error:
            what = "a quotation mark or a line end is out of place"
            raise InputError(Problem(place, what, "keep each entry on one line")) from None


def _legible(text: str, place: Place) -> str:
    if len(text) > LONGEST_LINE:
        raise InputError(Problem(place, f"the line has more than {LONGEST_LINE:,} characters"))
    if "\ufffd" in text or "\x00" in text:
        remedy = "save the log as UTF-8, or name its encoding, as in --encoding cp1251"
        raise InputError(Problem(place, "the line holds bytes that are not text", remedy))
    return text


def _json_fields(text: str, place: Place) -> _Fields:
    try:
        fields = json.loads(text, object_pairs_hook=_Fields)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, _Fields):
        remedy = 'write it as {"date": "2026-03-31", "action": "failure", "unit": "P1"}'
        raise InputError(Problem(place, "the line is not a JSON object", remedy))
    return fields


def entry_of(fields: Sequence[tuple[str, Any]], place: Place) -> Entry:
    """The entry with these headers and values. A list stands for names separated by commas."""
    fields = [(name, value) for name, value in fields if not name.startswith("#")]
    cells = [_cell(name, value, place) for name, value in fields]
    entry = read_row(Entry, [name for name, _value in fields], cells, place)
    if entry is None:
        raise InputError(Problem(place, "the entry is empty", "give at least its date"))
    return entry


def _cell(name: str, value: Any, place: Place) -> Any:
    listed = isinstance(value, list | tuple) and not isinstance(value, _Fields)
    if any(isinstance(item, list | tuple | dict) for item in (value if listed else [value])):
        raise InputError(Problem(place, f"'{name}' is nested", "give text, or a list of names"))
    return ", ".join(map(str, value)) if listed else value
