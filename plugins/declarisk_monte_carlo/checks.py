"""Faults of the Monte Carlo sheets and settings that span cells."""

from __future__ import annotations

import graphlib
from collections import Counter
from collections.abc import Iterator

from declarisk import Problem, Project, Row, did_you_mean
from declarisk_fault_tree import EventRow, GateRow
from declarisk_monte_carlo.sheets import K_OF_N, SYSTEMS
from declarisk_monte_carlo.structures import Structures, rows_of, simulated_systems, structures_of

MOST_ELEMENTS = 20_000


def problems(project: Project) -> Iterator[Problem]:
    structures = structures_of(project)
    yield from _structure_problems(structures)
    known: dict[str, Row] = {row.id: row for row in project.rows(GateRow)}
    known |= structures
    for name in project.setting(SYSTEMS):
        if name not in known:
            what = f"'{name}' is not an ID of Gates or Structures"
            yield project.problem(SYSTEMS, what, did_you_mean(name, known))
    if len(project.rows(EventRow)) > MOST_ELEMENTS:
        for name in (name for name in simulated_systems(project) if name in known):
            rows = rows_of(project, structures, name)
            if sum(isinstance(row, EventRow) for row in rows) > MOST_ELEMENTS:
                what = f"'{name}' has more than {MOST_ELEMENTS:,} events, too many to simulate"
                yield known[name].problem("id", what, "simulate a part of it")


def _structure_problems(structures: Structures) -> Iterator[Problem]:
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
