"""A copy of a workbook in which each faulty cell is coloured and commented."""

from __future__ import annotations

import io
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from declarisk.atomic import write_files
from declarisk.problems import InputError, Place, Problem
from declarisk.project.formats.package import Package
from declarisk.project.formats.xlsx import cell_position
from declarisk.project.grid import Grid, Percent, Unreadable, WithUnit
from declarisk.project.loading import Loading
from declarisk.project.template import NOT_IN_TITLES, place_picture, unique_names
from declarisk.registry import Registry
from declarisk.spreadsheet import as_header, link, put

AUTHOR = "Declarisk check"
LIST_SHEET = "# Problems"
MOST_MARKS = 2000
_FAULT_FILL = PatternFill("solid", fgColor="FFFFC7CE")
# Past this size, opening the original with all its formatting would take minutes.
_MOST_KEPT_BYTES = 30 * 2**20


def annotate(
    paths: Sequence[Path],
    overrides: Mapping[str, str],
    registry: Registry,
    problems: Sequence[Problem],
) -> list[Path]:
    """Write NAME.annotated.xlsx beside each workbook, or folder of CSV files, with a faulty cell."""
    loading = Loading(paths, overrides, registry)
    folder = loading.files.folder
    books: dict[str, list[Grid]] = defaultdict(list)
    for grid in (grid for grid in loading.grids if grid.lines is None):
        books["" if grid.separator else grid.file].append(grid)
    copies = {}
    for file, grids in books.items():
        own = {grid.file for grid in grids}
        if not any(problem.place.file in own and problem.place.sheet for problem in problems):
            continue
        original = _original(file, loading.files.read(file)) if file else None
        titles = unique_names(grids, NOT_IN_TITLES, 31) if original is None else None
        book = original or _from_values(grids, titles or [])
        pages = zip(grids, titles or [grid.name for grid in grids], strict=True)
        _mark(book, {(grid.file, grid.name): title for grid, title in pages}, problems)
        source = folder / file
        suffix = ".xlsm" if book.vba_archive else ".xlsx"
        target = source.parent / f"{source.stem if file else source.name}.annotated{suffix}"
        _refuse_if_edited(target)
        book.properties.lastModifiedBy = AUTHOR
        book.save(stream := io.BytesIO())
        copies[target] = stream.getvalue()
    write_files(copies)
    return list(copies)


def _original(file: str, data: bytes) -> Workbook | None:
    """The workbook with its formats and formulas, where they can be kept."""
    suffix = Path(file).suffix.lower()
    if suffix in (".xlsx", ".xlsm") and Package(file, data).unpacked_size <= _MOST_KEPT_BYTES:
        # openpyxl warns of, or trips over, features that it lacks. The values can still be shown.
        with warnings.catch_warnings(action="ignore"), suppress(Exception):
            return load_workbook(io.BytesIO(data), keep_vba=suffix == ".xlsm", rich_text=True)
    return None


def _from_values(grids: Sequence[Grid], titles: Sequence[str]) -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    for grid, title in zip(grids, titles, strict=True):
        page = book.create_sheet(title)
        for line, cells in enumerate(grid.rows, start=1):
            for at, value in enumerate(cells, start=1):
                if isinstance(value, Unreadable):
                    page.cell(line, at, "#N/A")
                elif isinstance(value, Percent):
                    put(page, line, at, float(value)).number_format = "0.0###%"
                elif isinstance(value, WithUnit):
                    put(page, line, at, float(value)).number_format = f'General" {value.unit}"'
                elif value is not None:
                    put(page, line, at, value)
        for top, left, bottom, right in grid.merged:
            if top < len(grid.rows):
                page.merge_cells(
                    None, top + 1, left + 1, min(bottom + 1, len(grid.rows)), right + 1
                )
        for line, at, picture in grid.pictures:
            with suppress(OSError):
                place_picture(page, line, at, picture)
    return book


def _mark(
    book: Workbook, titles: Mapping[tuple[str, str], str], problems: Sequence[Problem]
) -> None:
    if LIST_SHEET in book.sheetnames:
        del book[LIST_SHEET]
    listing = book.create_sheet(LIST_SHEET)
    for at, (header, width) in enumerate([("Where", 40), ("What", 80), ("To mend it", 70)], 1):
        cell = put(listing, 1, at, header)
        as_header(cell)
        listing.column_dimensions[cell.column_letter].width = width
    for row, problem in enumerate(problems[:MOST_MARKS], start=2):
        place = problem.place
        for at, text in enumerate([str(place), problem.what, problem.remedy], start=1):
            put(listing, row, at, text)
        if (title := titles.get((place.file, place.sheet))) is None:
            continue
        book[title].sheet_properties.tabColor = "C00000"
        if place.cell:
            _mark_cell(book[title], place.cell, str(Problem(Place(), problem.what, problem.remedy)))
            link(put(listing, row, 1, str(place)), title, place.cell)
    if len(problems) > MOST_MARKS:
        put(listing, MOST_MARKS + 2, 1, f"and {len(problems) - MOST_MARKS} more")


def _mark_cell(page: Worksheet, address: str, text: str) -> None:
    line, at = cell_position(address)
    if address in page.merged_cells:
        merged = next(span for span in page.merged_cells.ranges if address in span)
        line, at = merged.min_row - 1, merged.min_col - 1
    cell = page.cell(line + 1, at + 1)
    cell.fill = _FAULT_FILL
    if line + 1 in page.row_dimensions:
        page.row_dimensions[line + 1].hidden = False
    text = ILLEGAL_CHARACTERS_RE.sub("", text[:1000])
    text = f"{text}\n\n{cell.comment.text}" if cell.comment else text
    cell.comment = Comment(text, AUTHOR, height=min(70 + len(text) // 2, 400), width=340)


def _refuse_if_edited(target: Path) -> None:
    """An earlier copy is replaced, unless someone has since saved work in it."""
    if not target.is_file():
        return
    with suppress(Exception):
        properties = Package(target.name, target.read_bytes()).tree("docProps/core.xml")
        if properties.findtext("lastModifiedBy") == AUTHOR:
            return
    what = "this file exists, and may hold changes of yours"
    raise InputError(Problem(Place(str(target)), what, "rename it or delete it"))
