"""Block structures, which say when a system works, as gates, which say when it fails."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace

from declarisk import InputError, Project, Row
from declarisk_fault_tree import EventRow, GateRow, assessed_gates, rows_under
from declarisk_monte_carlo.sheets import (
    GOALS,
    K_OF_N,
    PARALLEL,
    SERIES,
    SYSTEMS,
    DamageRow,
    StructureRow,
)

Structures = Mapping[str, StructureRow]


def structures_of(project: Project) -> Structures:
    return {row.id: row for row in project.rows(StructureRow)}


def as_gate(row: StructureRow) -> GateRow:
    """With k of n needed, the structure fails once n - k + 1 have."""
    kind = {SERIES: "OR", PARALLEL: "AND", K_OF_N: "VOTE"}[row.type]
    k = len(row.elements) - row.needed + 1 if row.needed else None
    return GateRow(
        id=row.id, description=row.description, type=kind, inputs=row.elements, k=k, role=row.role
    )


def simulated_systems(project: Project) -> list[str]:
    """The gates asked for; structures that have a role or that no other uses; all with damage."""
    gates = list(project.setting(SYSTEMS))
    if not gates and any(map(project.gives, GOALS)):
        gates = [gate.id for gate in assessed_gates(project)]
    structures = project.rows(StructureRow)
    used = {name for row in structures for name in row.elements}
    systems = [row.id for row in structures if row.role or row.id not in used]
    damaging = [row.system for row in project.rows(DamageRow)]
    return list(dict.fromkeys([*gates, *systems, *damaging]))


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
