"""What a plugin implements to add a method."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from declarisk.project.rows import Row
from declarisk.reporting.blocks import Block
from declarisk.results.notes import Note
from declarisk.results.result import Dataset, Result

if TYPE_CHECKING:
    from declarisk.problems import Problem
    from declarisk.project.project import Project
    from declarisk.project.settings import Setting
    from declarisk.results.study import Study

Output = Result | Dataset | Note | Block
"""Whatever a method may yield."""


@dataclass(frozen=True)
class Model:
    """A piece of a method's work that can be evaluated alone, such as one fault tree."""

    name: str
    """The middle of its results' IDs: `<method>.<name>.<measure>`."""
    rows: Sequence[Row]
    """All that it reads, from any sheets. Their references settle the order of the work."""
    title: str = ""
    """Its heading in the report. By default, its name."""
    parts: Sequence[str] = ()
    """Other names under which it gives results, as `<method>.<part>.<measure>`."""
    needs: Sequence[str] = ()
    """Names of datasets: it is evaluated after all models of the methods that provide them."""


class Method:
    """A way to assess risk. Set `name`, `title` and `sheets`, and implement `evaluate`.

    A method is at work in a project that has rows in one of its sheets, gives one of its settings,
    or has a method at work that provides a dataset which it needs.
    """

    name: ClassVar[str]
    """The start of its results' IDs: lower-case letters, digits and underscores."""
    title: ClassVar[str]
    sheets: ClassVar[Sequence[type[Row]]] = ()
    settings: ClassVar[Sequence[Setting[Any]]] = ()
    provides: ClassVar[Sequence[str]] = ()
    """Names of the datasets that it offers to other methods."""
    needs: ClassVar[Sequence[str]] = ()
    position: ClassVar[int] = 100
    """Its place in the report and the template; lower comes first."""

    def check(self, project: Project) -> Iterable[Problem]:
        """Faults that span cells. The core has checked types, limits, unique IDs and links.

        So that one run reports every problem, this is called even when those checks have failed:
        a link may lead nowhere. A number that is faulty, or an `@` reference, reads as NaN, which
        fails every comparison: test for the fault (`if x > 1`), not for its absence. Where a model
        has references, this is called again once they have values.
        """
        return ()

    def models(self, project: Project) -> Iterable[Model]:
        """Split the work. By default there is one model, `all`, with every row as a part."""
        rows = [row for sheet in self.sheets for row in project.rows(sheet)]
        parts = list(dict.fromkeys(row.key for row in rows if row.key and row.key != "all"))
        yield Model("all", rows, parts=parts, needs=self.needs)

    def evaluate(self, study: Study) -> Iterable[Output]:
        """Solve one model, yielding its results, datasets, notes and report blocks.

        It may be called many times, for measures and for the ends of intervals, and what it gives
        may be reused: it must depend on `study` alone. Raise `InputError` for bad input.
        """
        raise NotImplementedError

    def starting_rows(self) -> Iterable[Row]:
        """Rows with which the blank workbook comes, such as a scale for the user to edit."""
        return ()

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        """The project with `units` more of the part in `row`, for the Measures sheet.

        None means that this method has no such part.
        """
        return None


def declared_name(method: Method) -> str:
    """The method's name, once its declaration is seen to be whole."""
    if not isinstance(method, Method):
        raise TypeError(f"{method!r} is not an instance of declarisk.Method")
    name = getattr(method, "name", "")
    if not re.fullmatch("[a-z][a-z0-9_]*", name) or name == "measures":
        raise ValueError(f"'{name}' cannot name a method: use lower-case letters, digits and _")
    if not getattr(method, "title", ""):
        raise ValueError(f"the method '{name}' has no title")
    for row_type in method.sheets:
        if not (issubclass(row_type, Row) and hasattr(row_type, "sheet")):
            raise TypeError(f"{row_type!r} is not a Row declared with sheet=...")
        if not re.fullmatch(r"[^\[\]:*?/\\#]{1,31}", row_type.sheet.name):
            raise ValueError(f"Excel does not allow a sheet called '{row_type.sheet.name}'")
    for setting in method.settings:
        if not setting.key.startswith(f"{name}."):
            raise ValueError(f"the setting '{setting.key}' must begin with '{name}.'")
    return name
