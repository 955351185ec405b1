"""Which projects the inputs of a command stand for."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from declarisk.problems import InputError, Place, Problem
from declarisk.registry import Registry

OUTPUT_MARK = "Declarisk output"
"""The document category of a workbook that `run` writes, which tells it from a project."""
BESIDE_INPUT = ".results"
_TABLES = (".csv", ".tsv")
# Hidden files, Excel's lock files, and what the user has set aside as with a sheet of notes.
_SET_ASIDE = (".", "~$", "#")


@dataclass(frozen=True)
class Found:
    projects: list[Path]
    """Each is a file or a folder of CSV files. One that does not exist is left for `load` to name."""
    is_batch: bool
    """Whether the inputs were several, or a folder of projects, however few it holds."""
    warnings: list[str]


def find_projects(inputs: Sequence[Path], registry: Registry) -> Found:
    """The projects, each once. Raises `InputError` for a folder that holds none."""
    search = _Search(registry)
    projects: list[Path] = []
    problems: list[Problem] = []
    for path in inputs:
        if path.is_dir():
            search.visited.clear()
            if not (inside := list(search.folder(path))):
                what = "the folder holds no workbook, model file or CSV file"
                problems.append(Problem(Place(str(path)), what, "check its name"))
            projects += inside
        # A pattern such as *.xlsx also matches lock files and the outputs of an earlier run.
        elif len(inputs) > 1 and (path.name.startswith("~$") or _is_marked(path)):
            search.warnings.append(f"{path} is a lock file or an output, and is left out.")
        else:
            projects.append(path)
    if problems or not projects:
        raise InputError(*problems or [Problem(Place(), "none of the inputs is a project")])
    unique: dict[Path, Path] = {}
    for path in projects:
        unique.setdefault(path.resolve(), path)
    is_batch = len(inputs) > 1 or projects != list(inputs)
    return Found(list(unique.values()), is_batch, list(dict.fromkeys(search.warnings)))


def is_output(path: Path) -> bool:
    """Whether `run` wrote this file."""
    return path.stem.lower().endswith(BESIDE_INPUT) or _is_marked(path)


def _is_marked(path: Path) -> bool:
    if path.suffix.lower() != ".xlsx":
        return False
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return f"category>{OUTPUT_MARK}<".encode() in properties.read(1 << 16)
    except Exception:
        # A damaged archive fails in many ways. It is then a project, and its reader says why.
        return False


class _Search:
    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        self.visited: set[Path] = set()
        self.warnings: list[str] = []

    def folder(self, folder: Path) -> Iterator[Path]:
        if folder.resolve() in self.visited:
            return
        self.visited.add(folder.resolve())
        try:
            entries = sorted(p for p in folder.iterdir() if not p.name.startswith(_SET_ASIDE))
        except OSError as error:
            what = f"the folder cannot be read ({error.strerror})"
            raise InputError(Problem(Place(str(folder)), what)) from None
        tables = [path for path in entries if path.suffix.lower() in _TABLES]
        others = [p for path in entries if path not in tables for p in self._entry(path)]
        if not tables:
            yield from others
        elif not others or any(self.registry.sheets.find(path.stem) for path in tables):
            if others:
                self.warnings.append(
                    f"{folder} is one project of CSV files. Unless it includes them, "
                    f"these are not assessed: {_some(others)}."
                )
            yield folder
        else:
            self.warnings.append(f"These are named for no sheet, and left out: {_some(tables)}.")
            yield from others

    def _entry(self, path: Path) -> Iterator[Path]:
        if path.is_dir():
            yield from self.folder(path)
        elif path.stem.lower().endswith(".annotated"):
            self.warnings.append(f"{path} is a copy made by 'check --annotate', and is left out.")
        elif path.suffix.lower() in self.registry.readers and not is_output(path):
            yield path


def _some(paths: Sequence[Path]) -> str:
    return ", ".join(map(str, paths[:5])) + (", ..." if len(paths) > 5 else "")
