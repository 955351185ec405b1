"""IDs across sheets: each is unique, and each link finds its row."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from declarisk.language import translator
from declarisk.problems import Problem, did_you_mean, latin_form, look_alike_difference
from declarisk.project.cells import Key, Link, Links
from declarisk.project.names import folded
from declarisk.project.rows import Row
from declarisk.results.notes import Caveat

_ = translator(__name__)
Tables = Mapping[type[Row], Sequence[Row]]
# Looking for the nearest name is slow in a large project, so only the first faults get one.
_MOST_HINTS = 30
_PADDED = re.compile(r"0\d+(\.\d+)?|\d+\.\d*0")


def duplicate_keys(tables: Tables) -> Iterator[Problem]:
    seen: dict[str, dict[str, Row]] = {}
    for row_type, rows in tables.items():
        sheet = row_type.sheet
        if sheet.key is None:
            continue
        own = seen[sheet.name] = {}
        rivals = [own, *(seen[name] for name in _sharing(row_type, tables) if name in seen)]
        for row in rows:
            looks = latin_form(str(row.key))
            earlier = next((rival[looks] for rival in rivals if looks in rival), None)
            own.setdefault(looks, row)
            if earlier is not None:
                yield _duplicate(row, earlier, sheet.key)


def _sharing(row_type: type[Row], tables: Tables) -> set[str]:
    def shared(other: type[Row]) -> tuple[str, ...]:
        key = other.sheet.columns[other.sheet.key].type if other.sheet.key else None
        return key.shared_with if isinstance(key, Key) else ()

    name = row_type.sheet.name
    return {*shared(row_type), *(other.sheet.name for other in tables if name in shared(other))}


def _duplicate(row: Row, earlier: Row, key: str) -> Problem:
    first = earlier.at(earlier.sheet.key or "")
    where = first.within_file if first.file == row.at().file else str(first)
    if row.key == earlier.key:
        return row.problem(key, f"the ID '{row.key}' is already used at {where}", "rename one")
    difference = look_alike_difference(str(row.key), str(earlier.key))
    return row.problem(key, f"'{row.key}' cannot be told from {where}. {difference}", "rename one")


def broken_links(
    tables: Tables, lost: Mapping[str, Sequence[str]], unread: Collection[str]
) -> Iterator[Problem]:
    """Links to no row. `lost` has the IDs of faulty rows, and `unread` the unreadable sheets."""
    keys = {
        t.sheet.name: [str(row.key) for row in rows] for t, rows in tables.items() if t.sheet.key
    }
    hints = 0
    for row_type, rows in tables.items():
        for column in row_type.sheet.columns.values():
            sheets = column.type.sheets if isinstance(column.type, Link | Links) else ()
            if not rows or not sheets or any(name in unread for name in sheets):
                continue
            known = dict.fromkeys(k for s in sheets for k in (*keys.get(s, ()), *lost.get(s, ())))
            where, twins = " or ".join(sheets), _equal_as_numbers(known)
            for row in rows:
                value = getattr(row, column.name) or ()
                for name in [value] if isinstance(value, str) else value:
                    if name in twins and _is_number(row, column.name):
                        what = f"the number {name} may have been typed as '{twins[name]}'"
                        remedy = "format the cell as text and type it again"
                        yield row.problem(column.name, what, remedy)
                    elif name not in known:
                        hints += 1
                        remedy = f"add it to the {where} sheet, or correct it"
                        # Excel takes the list 101,102 for the number 101102.
                        is_list = isinstance(value, tuple) and len(name) > 4
                        if is_list and _is_number(row, column.name):
                            remedy = "if Excel made one number of a list, type it again as text"
                        elif hints <= _MOST_HINTS:
                            remedy = did_you_mean(name, known, remedy)
                        yield row.problem(column.name, f"'{name}' is not an ID of {where}", remedy)


def _equal_as_numbers(known: Collection[str]) -> dict[str, str]:
    """IDs such as 1.1 and 7 for which there is also a 1.10 or a 007, which Excel makes them of."""
    numbers = {f"{float(key):.15g}": key for key in known if _PADDED.fullmatch(key)}
    return {number: key for number, key in numbers.items() if number in known}


def _is_number(row: Row, attribute: str) -> bool:
    if row.origin is None:
        return False
    layout, line = row.origin
    return isinstance(layout.grid.cell(line, layout.columns[attribute]), int | float)


def split_names(tables: Tables) -> Iterator[Problem | Caveat]:
    """Free names, such as a department's, that are spelled in two ways and so make two groups."""
    for row_type, rows in tables.items():
        for column in row_type.sheet.columns.values():
            if not isinstance(column.type, Link) or column.type.sheets:
                continue
            first = {getattr(row, column.name): row for row in reversed(rows)}
            looks: dict[str, str] = {}
            for name in filter(None, dict.fromkeys(getattr(row, column.name) for row in rows)):
                other = looks.setdefault(folded(latin_form(name)), name)
                if other == name:
                    continue
                place, where = first[name].at(column.name), first[other].at(column.name).within_file
                if latin_form(other) == latin_form(name):
                    what = f"'{name}' cannot be told from {where}"
                    difference = look_alike_difference(name, other)
                    yield Problem(place, f"{what}. {difference}", "spell both in one way")
                else:
                    text = _(
                        "{cell}: '{name}' and '{other}' are read as two different names.",
                        cell=place.within_file,
                        name=name,
                        other=other,
                    )
                    yield Caveat(text)
