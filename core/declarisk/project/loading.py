"""From files to a project, gathering every problem on the way."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import cast

from declarisk.language import CORE, N_, translator, writing_in
from declarisk.problems import InputError, Place, PluginError, Problem
from declarisk.project.binding import bind
from declarisk.project.cells import Context
from declarisk.project.formats.csv_folder import SUFFIXES
from declarisk.project.grid import Files, Grid, Reader, is_empty
from declarisk.project.leftovers import AS_NOTES
from declarisk.project.life import LifeRow, life_problems
from declarisk.project.links import broken_links, duplicate_keys, split_names
from declarisk.project.names import Names, names_notes
from declarisk.project.project import Project
from declarisk.project.rows import Row
from declarisk.project.settings import (
    INCLUDE,
    LANGUAGE,
    Given,
    SettingRow,
    doubtful_mission_time,
    read_settings,
)
from declarisk.project.surroundings import contexts_of, with_pictures
from declarisk.registry import Registry, blaming
from declarisk.results.notes import Caveat, Note

_ = translator(__name__)
GUIDE_SHEET = N_("Read me")
_GUIDE_NAMES = Names([(True, GUIDE_SHEET, (), CORE)])


def read_project(
    paths: Sequence[Path], overrides: Mapping[str, str], registry: Registry
) -> tuple[Project, list[Problem]]:
    """The project, as far as it can be read, and the faults of its cells and links.

    Raises `InputError` if a whole file cannot be read, with the faults of the other files too.
    """
    loading = Loading(paths, overrides, registry)
    files, inputs = loading.files, loading.inputs
    with writing_in(loading.language):
        loading.bind_all()
        rows = cast(list[SettingRow], loading.tables[SettingRow])
        context = Context(language=loading.language, files=files)
        settings, problems = read_settings(rows, overrides, registry.settings, context)
        loading.notes += doubtful_mission_time(rows, registry.settings, settings)
    if loading.file_problems:
        # Links and methods would only miss what the unread files hold.
        raise InputError(*loading.file_problems, *problems, *loading.problems)
    project = Project(
        name=paths[0].resolve().name if paths[0].is_dir() else paths[0].name,
        tables=dict(loading.tables),
        settings=settings,
        inputs=tuple(inputs),
        overrides=dict(overrides),
        files=files,
        grids=loading.grids,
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
    problems: list[Problem] = []
    for path in paths:
        try:
            path.stat()
            found += (own := tables_in(path) if path.is_dir() else [path])
            if not own:
                what = "the folder holds no CSV file"
                problems.append(Problem(Place(str(path)), what, "name a workbook"))
        except FileNotFoundError:
            problems.append(Problem(Place(str(path)), "there is no such file", "check its name"))
        except OSError as error:
            what = f"cannot be read: {error.strerror}"
            problems.append(Problem(Place(str(path)), what, "check its name and permissions"))
    if problems:
        raise InputError(*problems)
    real = [path.resolve() for path in found]
    try:
        folder = Path(os.path.commonpath([path.parent for path in real]))
    except ValueError:
        what = "the files of one project lie on different drives"
        raise InputError(Problem(Place(), what, "put them in one folder")) from None
    return Files(folder), list(dict.fromkeys(p.relative_to(folder).as_posix() for p in real))


def tables_in(folder: Path) -> list[Path]:
    # Editors and macOS keep lock files and metadata under the same ending.
    tables = [p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES]
    return sorted(p for p in tables if not p.name.startswith((".", "~$")))


class Loading:
    """The grids of a project's files, and the rows, problems and notes gathered from them."""

    def __init__(
        self, paths: Sequence[Path], overrides: Mapping[str, str], registry: Registry
    ) -> None:
        self.files, self.inputs = _locate(paths)
        self.registry = registry
        self.grids: list[Grid] = []
        self.file_problems: list[Problem] = []
        self.tables: dict[type[Row], list[Row]] = defaultdict(list)
        self.problems: list[Problem] = []
        self.notes: list[Note] = []
        self.lost: dict[str, list[str]] = defaultdict(list)
        self.unread: set[str] = set()
        self._read(self.inputs)
        # The language settles some units and words every warning, so it is read before all else.
        early = self._settings(overrides)
        self.language: str = early[LANGUAGE.key].value if LANGUAGE.key in early else "en"
        if INCLUDE.key in early:
            self._read(self._included(early[INCLUDE.key]))

    def _included(self, include: Given) -> list[str]:
        names = []
        for typed in include.value:
            try:
                self.files.read(typed, include.place)
                names.append(PurePosixPath(typed.replace("\\", "/")).as_posix())
            except InputError as error:
                self.file_problems += error.problems
        # Windows ignores the case of a name, and a file read twice would count twice.
        seen = {(self.files.folder / name).resolve() for name in self.inputs}
        unique = {(self.files.folder / name).resolve(): name for name in names}
        return [name for path, name in unique.items() if path not in seen]

    def _read(self, names: Sequence[str]) -> None:
        readers = self.registry.readers
        by_reader: dict[Reader, list[str]] = defaultdict(list)
        for name in names:
            if reader := readers.get(PurePath(name).suffix.lower()):
                by_reader[reader].append(name)
                continue
            self.registry.refuse_if_broken(f"no plugin reads '{name}'")
            what = "this is not a workbook or a model file"
            remedy = f"give one of: {', '.join(readers)}, or a folder of CSV files"
            self.file_problems.append(Problem(Place(name), what, remedy))
        for reader, own in by_reader.items():
            try:
                with blaming(f"the reader of {reader.title}"):
                    for grid in reader.read(own, self.files):
                        if not _GUIDE_NAMES.find(grid.name):
                            self.grids.append(grid)
            except InputError as error:
                self.file_problems += error.problems

    def _settings(self, overrides: Mapping[str, str]) -> dict[str, Given]:
        context = Context(files=self.files)
        own = [grid for grid in self.grids if self.registry.sheets.find(grid.name) is SettingRow]
        rows = [row for grid in own for row in bind(grid, SettingRow, context).rows]
        names = self.registry.settings
        return read_settings(cast(list[SettingRow], rows), overrides, names, context)[0]

    def bind_all(self) -> None:
        contexts = contexts_of(self.grids, self.registry, self.files, self.language)
        for at, grid in enumerate(self.grids):
            row_type = self.registry.sheets.find(grid.name)
            if row_type is None:
                self._unclaimed(grid)
                continue
            grid, unused_pictures = with_pictures(grid, self.registry)
            self.grids[at] = grid
            names_file = grid.file != self.grids[0].file and PurePath(grid.file).stem != grid.name
            bound = bind(
                grid, row_type, contexts[grid.file], f"[{grid.file}]" if names_file else ""
            )
            self.tables[row_type] += bound.rows
            self.problems += bound.problems
            self.notes += [*bound.notes, *unused_pictures]
            self.lost[row_type.sheet.name] += bound.lost_keys
            if bound.unread:
                self.unread.add(row_type.sheet.name)
            if grid.guessed_encoding:
                text = _(
                    "{file} does not state its encoding, and is read as {encoding}. If its letters "
                    "look wrong, save it as CSV UTF-8.",
                    file=grid.file,
                    encoding=grid.guessed_encoding,
                )
                self.notes.append(Caveat(text))
        for file in dict.fromkeys(grid.file for grid in self.grids if grid.has_unread_pictures):
            text = _("{file}: pictures are not read from this format. Save it as .xlsx.", file=file)
            self.notes.append(Caveat(text))
        self.notes += self._twin_sheets()
        for finding in split_names(self.tables):
            if isinstance(finding, Problem):
                self.problems.append(finding)
            else:
                self.notes.append(finding)

    def _twin_sheets(self) -> Iterator[Caveat]:
        """Two sheets of one workbook or folder that go by names of the same sheet."""
        first: dict[tuple[object, type[Row]], Grid] = {}
        for grid in self.grids:
            if grid.lines is None and (row_type := self.registry.sheets.find(grid.name)):
                book = PurePath(grid.file).parent if grid.separator else grid.file
                if (other := first.setdefault((book, row_type), grid)) is not grid:
                    one, two = (g.file if g.separator else g.name for g in (other, grid))
                    yield Caveat(_("'{one}' and '{two}' are read as one sheet.", one=one, two=two))

    def _unclaimed(self, grid: Grid) -> None:
        if grid.name.startswith("#") or all(is_empty(c) for r in grid.rows for c in r):
            return
        if not names_notes(grid.name) and (meant := self.registry.sheets.near_miss(grid.name)):
            what = f"no method reads a sheet called '{grid.name}'"
            remedy = f"did you mean '{meant}'? Or, {AS_NOTES}"
            self.problems.append(Problem(Place(grid.file, grid.name), what, remedy))
            if row_type := self.registry.sheets.find(meant):
                self.unread.add(row_type.sheet.name)
            return
        try:
            self.registry.refuse_if_broken(f"no plugin reads the sheet '{grid.name}'")
        except PluginError as error:
            raise PluginError(f"{error}\nMend the plugin or, {AS_NOTES}.") from None
        text = _("No method reads the sheet '{name}': it is not in the assessment.", name=grid.name)
        self.notes.append(Caveat(text))
