"""Writing a project in another format, and proving that the copy reads as the original does."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from declarisk.atomic import write_files
from declarisk.problems import InputError, Place, Problem
from declarisk.project.cells import Reference, Untyped, as_text
from declarisk.project.flattening import cell_text, plain_grids
from declarisk.project.formats.csv_folder import SUFFIXES, table_bytes
from declarisk.project.grid import Grid, Unreadable, column_letters
from declarisk.project.loading import read_project, tables_in
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import number_and_unit
from declarisk.project.settings import INCLUDE, SettingRow
from declarisk.project.starters import project_workbook
from declarisk.project.template import unique_names
from declarisk.registry import Registry, blaming
from declarisk.reporting.outputs import refuse_overwriting_input

_NOT_IN_FILE_NAMES = r'[<>:"/\\|?*\x00-\x1f]|^\.|^~\$'


def plain_workbook(project: Project) -> bytes:
    return project_workbook(replace(project, grids=plain_grids(project)))


def refuse_unwritable(target: Path, registry: Registry) -> None:
    """A target is a file of a format that some reader writes, or else a folder."""
    reader = registry.readers.get(target.suffix.lower())
    if target.is_dir() or (reader and reader.write):
        return
    if reader or target.exists() or re.fullmatch(r"\.[a-zA-Z]{2,4}", target.suffix):
        writable = ", ".join(suffix for suffix, other in registry.readers.items() if other.write)
        remedy = f"name a folder, for CSV files, or a file that ends in one of: {writable}"
        raise InputError(Problem(Place(str(target)), "this format cannot be written", remedy))


def convert(project: Project, target: Path) -> list[str]:
    """Write the project as the file or the folder `target`. Gives warnings."""
    reader = None if target.is_dir() else project.registry.readers.get(target.suffix.lower())
    if reader is None or reader.write is None:
        folder, main, outputs = target, "", _csv_files(plain_grids(project))
        _refuse_stale_tables(folder, outputs)
    else:
        with blaming(f"the writer of {reader.title}"):
            folder, main, outputs = target.parent, target.name, {target.name: reader.write(project)}
    refuse_overwriting_input(project, [folder / name for name in outputs])
    if main and target.suffix.lower() != ".xlsx":
        warnings = _left_out(project, _read_back(outputs, main, project.registry)[0])
    else:
        companions, warnings = _companions(project), []
        _refuse_if_changed(project, *_read_back(companions | outputs, main, project.registry))
        outputs |= _absent(companions, folder)
    write_files({folder / name: data for name, data in outputs.items()})
    return warnings


def _csv_files(grids: Sequence[Grid]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for grid, name in zip(grids, unique_names(grids, _NOT_IN_FILE_NAMES, 100), strict=True):
        width = max(map(len, grid.rows), default=0)
        rows = [[""] * width for _ in grid.rows]
        for line, cells in enumerate(grid.rows):
            for at, cell in enumerate(cells):
                if isinstance(cell, bytes):
                    suffix = "png" if cell.startswith(b"\x89PNG") else "jpg"
                    picture = f"pictures/{name} {column_letters(at)}{line + 1}.{suffix}"
                    files[picture], rows[line][at] = cell, picture
                else:
                    rows[line][at] = "#N/A" if isinstance(cell, Unreadable) else cell_text(cell)
        files[f"{name}{SUFFIXES[0]}"] = table_bytes(rows)
    return files


def _refuse_stale_tables(folder: Path, outputs: Mapping[str, bytes]) -> None:
    present = tables_in(folder) if folder.is_dir() else []
    what = "this file is not of the project, but would be read as part of it"
    remedy = "delete it, or write to an empty folder"
    if stale := [path for path in present if path.name not in outputs]:
        raise InputError(*(Problem(Place(str(path)), what, remedy) for path in stale))


def _companions(project: Project) -> dict[str, bytes]:
    """The files that the project names and the copy will still name, such as a stylesheet."""
    held = {*project.inputs, *project.setting(INCLUDE), *(grid.file for grid in project.grids)}
    styled = any(name.lower().endswith(".css") for name in project.files.contents)
    return {
        name: data
        for name, data in project.files.contents.items()
        if name not in held and (styled or not data.startswith((b"\x89PNG", b"\xff\xd8\xff")))
    }


def _absent(companions: Mapping[str, bytes], folder: Path) -> dict[str, bytes]:
    for name, data in companions.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != data:
            what = "the project needs a file of this name, and this one differs from its own"
            raise InputError(Problem(Place(str(folder / name)), what, "write to another folder"))
    return {name: data for name, data in companions.items() if not (folder / name).is_file()}


def _read_back(
    files: Mapping[str, bytes], main: str, registry: Registry
) -> tuple[Project, list[Problem]]:
    with tempfile.TemporaryDirectory() as temporary:
        for name, data in files.items():
            Path(temporary, name).parent.mkdir(parents=True, exist_ok=True)
            Path(temporary, name).write_bytes(data)
        return read_project([Path(temporary, main)], {}, registry)


def _left_out(project: Project, copy: Project) -> list[str]:
    lost = [t.sheet.name for t, rows in project.tables.items() if rows and not copy.rows(t)]
    return [f"This format does not hold these sheets: {', '.join(lost)}."] if lost else []


def _refuse_if_changed(project: Project, copy: Project, problems: Sequence[Problem]) -> None:
    what, remedy = "this cell would not read the same once converted", "type it in a plainer way"
    changed = [Problem(place, what, remedy) for place in _changed_cells(project, copy)]
    if changed or problems:
        reasons = [
            Problem(Place(), f"in the copy, {p.place.within_file}: {p.what}") for p in problems
        ]
        raise InputError(*reasons, *changed[:20])


def _changed_cells(project: Project, copy: Project) -> Iterator[Place]:
    for key in sorted((project.settings.keys() | copy.settings.keys()) - {INCLUDE.key}):
        old, new = project.settings.get(key), copy.settings.get(key)
        if not (old and new and _same(old.value, new.value)):
            yield old.place if old else Place(project.name, SettingRow.sheet.name)
    for row_type in (t for t in {**project.tables, **copy.tables} if t is not SettingRow):
        for row, twin in zip_longest(project.rows(row_type), copy.rows(row_type)):
            if row is None or twin is None:
                yield row.at() if row else Place(project.name, row_type.sheet.name)
                continue
            names = row_type.sheet.columns
            yield from (row.at(n) for n in names if not _same(getattr(row, n), getattr(twin, n)))


def _same(one: object, other: object) -> bool:
    if isinstance(one, Untyped) and isinstance(other, Untyped):
        with suppress(CellError):
            (a, unit), (b, other_unit) = (number_and_unit(c.value, c.context) for c in (one, other))
            return _same(a, b) and unit == other_unit
        return as_text(one.value) == as_text(other.value)
    if isinstance(one, Reference) and isinstance(other, Reference):
        return one.target == other.target
    if isinstance(one, float) and isinstance(other, float):
        # A workbook is written with 16 digits.
        return math.isclose(one, other, rel_tol=1e-14)
    return one == other
