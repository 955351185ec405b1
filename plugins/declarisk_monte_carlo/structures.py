"""Block structures, which say when a system works, as gates, which say when it fails."""

from __future__ import annotations

import graphlib
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from declarisk import InputError, Problem, Project, Row
from declarisk_fault_tree import EventRow, GateRow, rows_under
from declarisk_monte_carlo.sheets import K_OF_N, PARALLEL, SERIES, StructureRow

Structures = Mapping[str, StructureRow]


def as_gate(row: StructureRow) -> GateRow:
    """With k of n needed, the structure fails once n - k + 1 have."""
    kind = {SERIES: "OR", PARALLEL: "AND", K_OF_N: "VOTE"}[row.type]
    k = len(row.elements) - row.needed + 1 if row.needed else None
    return GateRow(
        id=row.id, description=row.description, type=kind, inputs=row.elements, k=k, role=row.role
    )


def systems(structures: Structures) -> list[str]:
    """The structures that no other uses, and those that have a role."""
    used = {name for row in structures.values() for name in row.elements}
    return [name for name, row in structures.items() if row.role or name not in used]


def rows_of(project: Project, structures: Structures, name: str) -> list[Row]:
    """All that a gate or a structure rests on, with a gate standing in for each structure."""
    met: dict[str, None] = {}
    stack = [name]
    while stack:
        if (at := stack.pop()) not in met:
            met[at] = None
            stack += structures[at].elements if at in structures else ()
    own = [structures[at] for at in met if at in structures]
    others = rows_under(project, [at for at in met if at not in structures])
    return [*own, *map(as_gate, own), *others]


def structure_problems(structures: Structures) -> Iterator[Problem]:
    for row in structures.values():
        count = len(row.elements)
        if row.type == K_OF_N and row.needed is None:
            yield row.problem("needed", "k of n has no k", "give it in the column 'Must work'")
        elif row.type != K_OF_N and row.needed is not None:
            what = f"a {row.type} structure takes no number that must work"
            yield row.problem("needed", what, "empty the cell, or choose 'k of n'")
        elif row.needed is not None and row.needed > count:
            what = f"{row.needed} elements must work, but there are only {count}"
            yield row.problem("needed", what, "list them all, or lower the number")
        for name in (name for name, times in Counter(row.elements).items() if times > 1):
            remedy = "give each unit its own row in Events"
            yield row.problem("elements", f"'{name}' is listed twice", remedy)
    try:
        graphlib.TopologicalSorter({k: row.elements for k, row in structures.items()}).prepare()
    except graphlib.CycleError as error:
        path = error.args[1][::-1]
        what = f"the structures form a cycle: {' → '.join(path)}"
        yield structures[path[0]].problem("elements", what, "take one of them out")


def with_spares(project: Project, row: StructureRow, spares: int) -> Project:
    """The structure with more elements, of which no more have to work than before."""
    events = {event.id: event for event in project.rows(EventRow)}
    members = [events.get(name) for name in row.elements]
    last, remedy = members[-1], "add the redundancy to one of its elements"
    if last is None or any(
        member is None or replace(member, id=last.id, description=last.description) != last
        for member in members
    ):
        what = f"a spare can stand in for any element of '{row.id}' only if they are equal events"
        raise InputError(row.problem("elements", what, remedy))
    if any(hasattr(other, "members") for other in rows_under(project, row.elements)):
        what = f"the common-cause group of the elements of '{row.id}' has no factors for a spare"
        raise InputError(row.problem("elements", what, remedy))
    taken = {other.key for rows in project.tables.values() for other in rows}
    names = (name for n in itertools.count(1) if (name := f"{row.id}+{n}") not in taken)
    added = [replace(last, id=name) for name in itertools.islice(names, spares)]
    needed = {SERIES: len(row.elements), PARALLEL: 1, K_OF_N: row.needed}[row.type]
    elements = (*row.elements, *(spare.id for spare in added))
    changed = replace(row, type=K_OF_N, needed=needed, elements=elements)
    return project.edited([(row, changed), *((None, spare) for spare in added)])
