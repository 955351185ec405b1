"""Reading one record from outside a project, such as a line of a log, as a row of a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar, cast

from declarisk.problems import InputError, Place, Problem
from declarisk.project.binding import bind, header_names, is_empty
from declarisk.project.cells import Context
from declarisk.project.grid import Grid, Value
from declarisk.project.rows import Row

R = TypeVar("R", bound=Row)


def read_row(
    row_type: type[R], headers: Sequence[str], cells: Sequence[Value], place: Place
) -> R | None:
    """The row that a sheet would make of these cells; None if they are empty.

    Raises `InputError`, which names `place`. Unlike a sheet, a record may hold nothing that is not
    read, unless its header begins with #. With no cells, the headers alone are checked.
    """
    names = header_names(row_type.sheet)
    padded = [*headers, *[""] * (len(cells) - len(headers))]
    problems = [
        Problem(place, f"'{header}' is not a column of {row_type.sheet.name}", names.hint(header))
        for header in headers
        if header.strip() and not header.startswith("#") and names.find(header) is None
    ]
    if any(not h.strip() and not is_empty(cell) for h, cell in zip(padded, cells, strict=False)):
        problems.append(Problem(place, "a value stands under no header", "remove it"))
    if problems:
        raise InputError(*problems)
    # The lone # keeps a blank header row from being passed over.
    grid = Grid(
        place.file, row_type.sheet.name, [[*padded, "#"], cells], lines=[place.line or 0] * 2
    )
    bound = bind(grid, row_type, Context())
    if bound.problems:
        raise InputError(*(Problem(place, fault.what, fault.remedy) for fault in bound.problems))
    return cast(R, bound.rows[0]) if bound.rows else None
