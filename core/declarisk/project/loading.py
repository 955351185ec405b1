"""From files to a project, gathering every problem on the way."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import cast

from declarisk.language import CORE, N_, translator, writing_in
from declarisk.problems import InputError, Place, PluginError, Problem
from declarisk.project.binding import bind, is_empty
from declarisk.project.cells import Context
from declarisk.project.grid import Files, Grid, Reader
from declarisk.project.life import LifeRow, life_problems
from declarisk.project.links import broken_links, duplicate_keys
from declarisk.project.names import Names
from declarisk.project.notation import Notation
from declarisk.project.project import Project
from declarisk.project.rows import Row
from declarisk.project.settings import INCLUDE, LANGUAGE, Given, SettingRow, read_settings
from declarisk.registry import Registry, blaming
from declarisk.results.notes import Caveat, Note

_ = translator(__name__)
GUIDE_SHEET = N_("Read me")
_GUIDE_NAMES = Names([(True, GUIDE_SHEET, (), CORE)])


def read_project(
    paths: Sequence[Path], overrides: Mapping[str, str], registry: Registry
) -> tuple[Project, list[Problem]]:
    """The project, as far as it can be read, and the faults of its cells and links."""
    files, inputs = _locate(paths)
    grids = _read_grids(inputs, files, registry)
    loading = _Loading(files, registry, {grid.file for grid in grids[:1]})
    # The language settles some units and words every warning, so it is read before all else.
    early = loading.settings(grids, overrides)
    if LANGUAGE.key in early:
        loading.language = early[LANGUAGE.key].value
    if included := early.get(INCLUDE.key):
        for name in included.value:
            files.read(name, included.place)
        grids += _read_grids([n for n in included.value if n not in inputs], files, registry)
    with writing_in(loading.language):
        loading.bind_all(grids)
        rows = cast(list[SettingRow], loading.tables[SettingRow])
        context = Context(language=loading.language, files=files)
        settings, problems = read_settings(rows, overrides, registry.settings, context)
    project = Project(
        name=paths[0].resolve().name if paths[0].is_dir() else paths[0].name,
        tables=dict(loading.tables),
        settings=settings,
        inputs=tuple(inputs),
        overrides=dict(overrides),
        files=files,
        grids=grids,
        notes=loading.notes,
        registry=registry,
    )
    problems += [*loading.problems, *broken_links(project.tables, loading.lost, loading.unread)]
    return project, problems


def row_problems(project: Project) -> list[Problem]:
    """Faults that the core can see in the rows of any sheet."""
    lives = (row for t, rows in project.tables.items() if issubclass(t, LifeRow) for row in rows)
    return [
        *duplicate_keys(project.tables),
        *(problem for row in lives for problem in life_problems(cast(LifeRow, row))),
    ]


def _locate(paths: Sequence[Path]) -> tuple[Files, list[str]]:
    """The project's folder, and its input files. A folder stands for the CSV files in it."""
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            tables = sorted(p for p in path.iterdir() if p.suffix.lower() in (".csv", ".tsv"))
            if not tables:
                what = "the folder holds no CSV file"
                raise InputError(Problem(Place(str(path)), what, "name a workbook"))
            found += tables
        elif path.exists():
            found.append(path)
        else:
            raise InputError(Problem(Place(str(path)), "there is no such file", "check its name"))
    real = [path.resolve() for path in found]
    folder = Path(os.path.commonpath([path.parent for path in real]))
    return Files(folder), list(dict.fromkeys(p.relative_to(folder).as_posix() for p in real))


def _read_grids(names: Sequence[str], files: Files, registry: Registry) -> list[Grid]:
    by_reader: dict[Reader, list[str]] = defaultdict(list)
    for name in names:
        reader = registry.readers.get(PurePath(name).suffix.lower())
        if reader is None:
            registry.refuse_if_broken(f"no plugin reads '{name}'")
            remedy = f"give one of: {', '.join(registry.readers)}, or a folder of CSV files"
            raise InputError(Problem(Place(name), "this is not a workbook or a model file", remedy))
        by_reader[reader].append(name)
    grids: list[Grid] = []
    for reader, own in by_reader.items():
        with blaming(f"the reader of {reader.title}"):
            grids += (g for g in reader.read(own, files) if not _GUIDE_NAMES.find(g.name))
    return grids


class _Loading:
    """The rows, problems and notes gathered from a project's grids."""

    def __init__(self, files: Files, registry: Registry, main_files: set[str]) -> None:
        self.files, self.registry, self.main_files = files, registry, main_files
        self.language = "en"
        self.tables: dict[type[Row], list[Row]] = defaultdict(list)
        self.problems: list[Problem] = []
        self.notes: list[Note] = []
        self.lost: dict[str, list[str]] = defaultdict(list)
        self.unread: set[str] = set()

    def settings(self, grids: Sequence[Grid], overrides: Mapping[str, str]) -> dict[str, Given]:
        context = Context(files=self.files)
        own = [grid for grid in grids if self.registry.sheets.find(grid.name) is SettingRow]
        rows = [row for grid in own for row in bind(grid, SettingRow, context).rows]
        names = self.registry.settings
        return read_settings(cast(list[SettingRow], rows), overrides, names, context)[0]

    def bind_all(self, grids: Sequence[Grid]) -> None:
        context = Context(Notation.of(grids), self.language, self.files)
        for grid in grids:
            row_type = self.registry.sheets.find(grid.name)
            if row_type is None:
                self._unclaimed(grid)
                continue
            names_file = grid.file not in self.main_files and PurePath(grid.file).stem != grid.name
            bound = bind(grid, row_type, context, f"[{grid.file}]" if names_file else "")
            self.tables[row_type] += bound.rows
            self.problems += bound.problems
            self.notes += bound.notes
            self.lost[row_type.sheet.name] += bound.lost_keys
            if bound.unread:
                self.unread.add(row_type.sheet.name)

    def _unclaimed(self, grid: Grid) -> None:
        if grid.name.startswith("#") or all(is_empty(c) for r in grid.rows for c in r):
            return
        as_notes = "if it holds your own notes, begin its name with #"
        if meant := self.registry.sheets.near_miss(grid.name):
            what = f"no method reads a sheet called '{grid.name}'"
            remedy = f"did you mean '{meant}'? Or, {as_notes}"
            self.problems.append(Problem(Place(grid.file, grid.name), what, remedy))
            if row_type := self.registry.sheets.find(meant):
                self.unread.add(row_type.sheet.name)
            return
        try:
            self.registry.refuse_if_broken(f"no plugin reads the sheet '{grid.name}'")
        except PluginError as error:
            raise PluginError(f"{error}\nMend the plugin or, {as_notes}.") from None
        text = _("No method reads the sheet '{name}': it is not in the assessment.", name=grid.name)
        self.notes.append(Caveat(text))
