"""Small projects, written in a few lines."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from openpyxl import Workbook

from declarisk.pipeline import evaluate, load
from declarisk.problems import InputError
from declarisk.project.project import Project
from declarisk.results.assessment import Assessment
from declarisk.spreadsheet import put

Sheets = Mapping[str, str | Sequence[Sequence[object]]]
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?")


def write_workbook(path: str | PathLike[str], sheets: Sheets) -> Path:
    """Write an Excel workbook. Each sheet is a list of rows, or text with | between the cells:

    {"Events": '''ID | Probability
                  A  | 0.1'''}
    """
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, table in sheets.items():
        page = book.create_sheet(name)
        for row, cells in enumerate(_rows(table) if isinstance(table, str) else table, start=1):
            for column, value in enumerate(cells, start=1):
                put(page, row, column, value)
    book.save(Path(path))
    return Path(path)


def _rows(text: str) -> list[list[object]]:
    lines = ([cell.strip() for cell in line.split("|")] for line in text.strip().splitlines())
    return [[float(c) if _NUMBER.fullmatch(c) else c or None for c in line] for line in lines]


def load_sheets(
    sheets: Sheets, settings: Mapping[str, object] | None = None, plugins: Sequence[object] = ()
) -> Project:
    """Load the sheets, as the workbook `project.xlsx`. The rest is as in `declarisk.load`."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_workbook(Path(folder) / "project.xlsx", sheets)
        return load(path, settings=settings, plugins=plugins)


def assess(
    sheets: Sheets, settings: Mapping[str, object] | None = None, plugins: Sequence[object] = ()
) -> Assessment:
    """Load the sheets and evaluate them."""
    return evaluate(load_sheets(sheets, settings, plugins))


def problems(
    sheets: Sheets, settings: Mapping[str, object] | None = None, plugins: Sequence[object] = ()
) -> list[str]:
    """The messages that the sheets get, each as `Sheet!C2: what is wrong; how to mend it`."""
    try:
        assess(sheets, settings, plugins)
    except InputError as error:
        return [str(problem).removeprefix("project.xlsx, ") for problem in error.problems]
    return []
