"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from declarisk.problems import InputError, Problem
from declarisk.project.formats import ods, xlsb, xlsx
from declarisk.project.formats.limits import refusal
from declarisk.project.formats.package import Package
from declarisk.project.formats.signatures import (
    COMPOUND,
    ZIP,
    damaged,
    has_stream,
    known_as,
    protected,
)
from declarisk.project.formats.survey import Survey
from declarisk.project.formats.xls import read_xls
from declarisk.project.grid import Files, Grid


def read_workbooks(names: Sequence[str], files: Files) -> Iterator[Grid]:
    """The sheets of the sound workbooks, and then one `InputError` for all the others."""
    problems: list[Problem] = []
    for name in names:
        try:
            yield from _read(name, files.read(name))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def _read(name: str, data: bytes) -> list[Grid]:
    try:
        if data.startswith(ZIP):
            return list(_grids(name, data, list(_survey(Package(name, data)))))
        if data.startswith(COMPOUND):
            return _read_compound(name, data)
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Each parser has errors of its own for broken bytes, and a panic of calamine's is not even
        # an Exception.
        raise damaged(name) from error
    if PurePath(name).name.startswith("~$"):
        what = "this is the lock file that Excel keeps beside an open workbook"
        raise refusal(name, what, "name the workbook itself")
    if not data:
        raise refusal(name, "the file is empty", "save or copy the workbook again")
    raise _no_workbook(name, known_as(data) or ("" if b"\0\0\0" in data[:4096] else "plain text"))


def _no_workbook(name: str, but: str) -> InputError:
    what = "this is not a workbook" + (f", but {but} under a workbook's name" if but else "")
    table = "if it is a table, end its name in .csv, or " if but == "plain text" else ""
    return refusal(name, what, f"{table}save the project from Excel as .xlsx")


def _refuse_if_renamed(name: str, *suffixes: str) -> None:
    if (given := PurePath(name).suffix.lower()) not in suffixes:
        what = f"this is an {suffixes[0]} workbook that was renamed to {given}"
        raise refusal(name, what, f"end its name in {suffixes[0]} again")


def _read_compound(name: str, data: bytes) -> list[Grid]:
    if has_stream(data, "EncryptedPackage"):
        raise protected(name)
    if not has_stream(data, "Workbook") and has_stream(data, "WordDocument"):
        raise _no_workbook(name, "a Word document")
    grids = list(read_xls(name, data))
    _refuse_if_renamed(name, ".xls")
    return grids


def _survey(package: Package) -> Iterable[Survey]:
    name = package.file
    if xlsx.WORKBOOK in package:
        _refuse_if_renamed(name, ".xlsx", ".xlsm")
        return xlsx.survey_xlsx(package)
    if xlsb.WORKBOOK in package:
        _refuse_if_renamed(name, ".xlsb")
        return xlsb.survey_xlsb(package)
    if "mimetype" in package and b"spreadsheet" in package.read("mimetype"):
        if package.tree("META-INF/manifest.xml").find(".//encryption-data") is not None:
            raise protected(name)
        _refuse_if_renamed(name, ".ods")
        return ods.survey_ods(package)
    is_text = "word/document.xml" in package or ods.CONTENT in package
    raise _no_workbook(name, "a text document" if is_text else "a zip archive")


def _grids(name: str, data: bytes, surveys: Sequence[Survey]) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    found = {survey.name: survey for survey in surveys}
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                survey = found[sheet.name]
                values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield survey.grid(name, values, sheet.visible != SheetVisibleEnum.Visible)
