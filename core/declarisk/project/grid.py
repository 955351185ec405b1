"""What a reader gives: sheets of raw cells that keep their address."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from declarisk.problems import InputError, Place, Problem

if TYPE_CHECKING:
    from declarisk.project.project import Project

MOST_FILE_BYTES = 200 * 2**20
_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\x00\u200b\ufeff"


class Percent(float):
    """A number that its cell shows as per cent: 0.05, shown as 5 %."""


class WithUnit(float):
    """A number whose cell format prints a unit after it: 2, shown as 2 years."""

    unit: str

    def __new__(cls, number: float, unit: str = "") -> WithUnit:
        shown = super().__new__(cls, number)
        shown.unit = unit
        return shown


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no usable value, such as #DIV/0!. It is an error wherever it is read."""

    what: str
    remedy: str


Value = str | float | int | bool | datetime.date | bytes | Unreadable | None
"""A raw cell. Bytes are a picture that lies on the cell."""


class Span(NamedTuple):
    """Merged cells: their first and last row and column, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """One sheet, from cell A1 on. Rows may differ in length.

    A reader of a text format puts the headers in the first row, and gives in `lines` the line of
    the file that each row came from: messages then name that line in place of a cell.
    """

    file: str
    name: str
    rows: Sequence[Sequence[Value]]
    lines: Sequence[int] | None = None
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    hidden: bool = False
    merged: Sequence[Span] = ()
    pictures: Sequence[tuple[int, int, bytes]] = field(default=(), repr=False)
    """Each with the row and column of its top left corner. Only a picture column takes one."""
    has_unread_pictures: bool = False
    """Its file holds pictures, but in a form that is not read."""
    separator: str = ""
    """What separates the fields, if the sheet is a CSV file."""
    guessed_encoding: str = ""
    """The code page that a text file was read in, if its bytes leave a doubt."""

    def cell(self, row: int, column: int) -> Value:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else None

    def place(self, row: int, column: int) -> Place:
        if self.lines is not None:
            return Place(self.file, self.name, line=self.lines[row])
        return Place(self.file, self.name, f"{column_letters(column)}{row + 1}")


def is_empty(value: Value) -> bool:
    return value is None or (isinstance(value, str) and not value.strip(_BLANKS))


def column_letters(column: int) -> str:
    """A, B, ... AA for the columns 0, 1, ... 26."""
    earlier, last = divmod(column, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


@dataclass
class Files:
    """The project's folder. Every input is read through it, so that all are known and attached."""

    folder: Path
    read_so_far: dict[str, bytes] = field(default_factory=dict)

    def read(self, name: str, named_at: Place | None = None) -> bytes:
        """The file at `name`, relative to the folder. One outside the folder is refused."""
        key = PurePosixPath(name.replace("\\", "/")).as_posix()
        if key not in self.read_so_far:
            try:
                self.read_so_far[key] = self._from_disk(key)
            except (OSError, ValueError) as error:
                what = error.strerror if isinstance(error, OSError) else error
                remedy = "name a file in the project's folder"
                if isinstance(error, PermissionError):
                    remedy = "close it if another program has it open"
                problem = Problem(named_at or Place(name), f"cannot read '{name}': {what}", remedy)
                raise InputError(problem) from error
        return self.read_so_far[key]

    def _from_disk(self, name: str) -> bytes:
        # Checked as text first: on Windows, resolving //host/share would already call the host.
        if name.startswith("/") or ":" in name[:8] or ".." in name.split("/"):
            raise ValueError("it lies outside the project's folder")
        path = (self.folder / name).resolve()
        if not path.is_relative_to(self.folder.resolve()):
            raise ValueError("it lies outside the project's folder")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise ValueError(f"it is larger than the limit of {MOST_FILE_BYTES >> 20} MB")
        if not path.is_file():
            raise ValueError("it is not a plain file")
        return path.read_bytes()

    @property
    def contents(self) -> Mapping[str, bytes]:
        return self.read_so_far


@dataclass(frozen=True)
class Reader:
    """A file format.

    `read` gets the names of all the project's files that have one of the `suffixes`, takes their
    bytes from `Files`, and gives their sheets, or raises `InputError`. With `write`, which gives a
    project as the bytes of one file, `declarisk convert` can also write the format.
    """

    title: str
    suffixes: tuple[str, ...]
    read: Callable[[Sequence[str], Files], Iterable[Grid]]
    write: Callable[[Project], bytes] | None = None
