"""Declaring a sheet. Parsing, errors, the template and the reference all come from this."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, field
from typing import Any, ClassVar, TypeVar, cast, dataclass_transform

from declarisk.language import format_value, translator
from declarisk.problems import Place, Problem
from declarisk.project.cells import CellType, Choice, Key, Reference, Untyped
from declarisk.project.grid import Grid, column_letters
from declarisk.project.quantities import Quantity

T = TypeVar("T")
_REQUIRED: Any = MISSING


@dataclass(frozen=True)
class Column:
    """One declared column. `name` is the attribute of the row."""

    name: str
    header: str
    type: CellType[Any]
    help: str
    aliases: tuple[str, ...]
    default: Any

    @property
    def required(self) -> bool:
        return self.default is MISSING


@dataclass(frozen=True, eq=False)
class Sheet:
    """One declared sheet."""

    name: str
    help: str
    aliases: tuple[str, ...]
    module: str
    columns: Mapping[str, Column]
    key: str | None
    numeric: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a sheet's declared columns were found in a grid."""

    grid: Grid
    header_line: int
    columns: Mapping[str, int]
    units: Mapping[str, str]
    """The unit in each header's brackets, or an empty text."""
    prefix: str = ""
    """Names the file in a source, where it is not the project's main one."""


def column(
    header: str,
    type: CellType[T],
    help: str,
    *,
    default: T | None = _REQUIRED,
    aliases: Sequence[str] = (),
) -> T:
    """Declare a column of a `Row`. With a `default`, the cell or the whole column may be left out."""
    declared = Column("", header, type, help, tuple(aliases), default)
    return cast(T, field(default=default, metadata={"column": declared}))


@dataclass_transform(field_specifiers=(column, field), frozen_default=True, kw_only_default=True)
@dataclass(frozen=True, kw_only=True)
class Row:
    """The base of a sheet's declaration. Its instances are the sheet's rows: frozen dataclasses.

    class Layer(Row, sheet="Layers", help="One row for each protection layer."):
        id: str = column("ID", Key(), "A short name.")
        pfd: float = column("PFD", Quantity(Kind.PROBABILITY), "Chance of failing on demand.")

    Without `sheet`, the class only holds columns for others to inherit; those come last.
    """

    sheet: ClassVar[Sheet]
    origin: tuple[Layout, int] | None = field(default=None, compare=False, repr=False)

    def __init_subclass__(
        cls, sheet: str = "", help: str = "", aliases: Sequence[str] = ()
    ) -> None:
        own = list(vars(cls))
        dataclass(frozen=True, kw_only=True)(cls)
        if not sheet:
            return
        fields = sorted(dataclasses.fields(cls), key=lambda f: f.name not in own)
        columns = {
            f.name: dataclasses.replace(f.metadata["column"], name=f.name)
            for f in fields
            if "column" in f.metadata
        }
        if clash := columns.keys() & {"sheet", "origin", "at", "problem", "references", "key"}:
            raise TypeError(f"{cls.__name__}: a column cannot be called '{clash.pop()}'")
        key = next((name for name, c in columns.items() if isinstance(c.type, Key)), None)
        numeric = tuple(name for name, c in columns.items() if isinstance(c.type, Quantity))
        cls.sheet = Sheet(sheet, help, tuple(aliases), cls.__module__, columns, key, numeric)

    @property
    def key(self) -> str | None:
        """The row's ID, if its sheet has a `Key` column."""
        return getattr(self, self.sheet.key) if self.sheet.key else None

    def at(self, name: str = "") -> Place:
        """The cell of the attribute `name`, or the row's first cell if the sheet lacks it."""
        if self.origin is None:
            return Place(sheet=self.sheet.name)
        layout, line = self.origin
        return layout.grid.place(line, layout.columns.get(name, min(layout.columns.values())))

    def problem(self, name: str, what: str, remedy: str = "") -> Problem:
        """A fault in the cell of the attribute `name`."""
        return Problem(self.at(name), what, remedy)

    def references(self) -> Iterator[tuple[str, str]]:
        """The attributes that hold an unresolved `@` reference, each with the result's ID."""
        for name in self.sheet.numeric:
            if isinstance(value := getattr(self, name), Reference):
                yield name, value.target


def plain_cell(row: Row, column: Column) -> Any:
    """A cell as the product understood it, with its keywords in the language of the report."""
    value = getattr(row, column.name)
    if isinstance(value, Reference):
        return f"@{value.target}"
    if isinstance(value, Untyped):
        return value.value
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, bool):
        return format_value(value)
    if value is not None and isinstance(column.type, Choice):
        return translator(row.sheet.module)(value)
    return value


def source_ranges(rows: Iterable[Row]) -> tuple[str, ...]:
    """The cells of some rows, as few ranges: Events!A2:C8."""
    lines: dict[Layout, set[int]] = defaultdict(set)
    for row in rows:
        if row.origin is not None:
            lines[row.origin[0]].add(row.origin[1])
    return tuple(text for layout, used in lines.items() for text in _ranges(layout, sorted(used)))


def _ranges(layout: Layout, lines: list[int]) -> Iterator[str]:
    grid = layout.grid
    if grid.lines is not None:
        numbers = [grid.lines[line] for line in lines]
        yield f"{grid.file}:{min(numbers)}-{max(numbers)}"
        return
    members = set(lines)
    starts = [line for line in lines if line - 1 not in members]
    ends = [line for line in lines if line + 1 not in members]
    for start, end in zip(starts, ends, strict=True):
        cells = grid.rows[start : end + 1]
        filled = [
            at
            for at in layout.columns.values()
            if any(at < len(row) and row[at] not in (None, "") for row in cells)
        ]
        first, last = column_letters(min(filled)), column_letters(max(filled))
        yield f"{layout.prefix}{grid.name}!{first}{start + 1}:{last}{end + 1}"
