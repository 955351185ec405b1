"""A loaded project: its rows and settings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar, cast

from declarisk.problems import Place, Problem
from declarisk.project.grid import Files, Grid
from declarisk.project.rows import Row
from declarisk.project.settings import MISSION_TIME, Given, Setting
from declarisk.results.notes import Note

if TYPE_CHECKING:
    from declarisk.registry import Registry

R = TypeVar("R", bound=Row)
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Project:
    """What `declarisk.load` gives. It never changes; `edited` gives a changed copy."""

    name: str
    """The main input's file name."""
    tables: Mapping[type[Row], Sequence[Row]] = field(repr=False)
    settings: Mapping[str, Given] = field(repr=False)
    inputs: tuple[str, ...] = field(repr=False)
    """The names given to `load`, relative to the folder of `files`."""
    overrides: Mapping[str, str] = field(repr=False)
    files: Files = field(repr=False)
    grids: Sequence[Grid] = field(repr=False)
    notes: Sequence[Note] = field(repr=False)
    registry: Registry = field(repr=False)

    def rows(self, row_type: type[R]) -> Sequence[R]:
        """The rows of a sheet. A cell that holds an `@` reference reads as NaN here."""
        return cast(Sequence[R], self.tables.get(row_type, ()))

    def setting(self, setting: Setting[T]) -> T:
        given = self.settings.get(setting.key)
        return setting.default if given is None else cast(T, given.value)

    def gives(self, setting: Setting[T]) -> bool:
        """Whether the project sets it, rather than leaving the default."""
        return setting.key in self.settings

    @property
    def mission_time(self) -> float:
        """In hours."""
        return self.setting(MISSION_TIME)

    def problem(self, setting: Setting[T], what: str, remedy: str = "") -> Problem:
        """A fault in the value of a setting."""
        given = self.settings.get(setting.key)
        return Problem(given.place if given else Place(self.name, "Project"), what, remedy)

    def edited(self, changes: Iterable[tuple[Row | None, Row | None]]) -> Project:
        """A copy in which each old row gives way to its new one; None adds or removes a row."""
        tables = {row_type: list(rows) for row_type, rows in self.tables.items()}
        for old, new in changes:
            if old is not None:
                rows = tables[type(old)]
                at = next(at for at, row in enumerate(rows) if row is old)
                if type(new) is type(old):
                    rows[at] = new
                    continue
                del rows[at]
            if new is not None:
                tables.setdefault(type(new), []).append(new)
        return replace(self, tables=tables)
