"""Excel workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import Any

from declarisk.problems import InputError, Place, Problem
from declarisk.project.grid import Files, Grid


def read_workbooks(names: Sequence[str], files: Files) -> Iterator[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    for name in names:
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(files.read(name)))
        except CalamineError:
            problem = Problem(Place(name), "this is not a workbook", "save it from Excel as .xlsx")
            raise InputError(problem) from None
        for title in book.sheet_names:
            rows: Any = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            yield Grid(name, title, rows)
