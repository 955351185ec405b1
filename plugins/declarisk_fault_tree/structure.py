"""How the rows hang together. All of it also works on rows whose links are broken or circular."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

from declarisk import Link, Links, Project, Row, Study
from declarisk_fault_tree.expressions import (
    DEVIATES,
    Call,
    ExpressionError,
    Node,
    names_in,
    parse,
    walk,
)
from declarisk_fault_tree.formulas import factor_formulas, way_of
from declarisk_fault_tree.sheets import (
    ACCIDENT,
    CommonCauseRow,
    EventRow,
    GateRow,
    ParameterRow,
    UncertainRow,
)


def inputs_first(
    starts: Iterable[str],
    inputs: Callable[[str], Iterable[str]],
    cycles: list[list[str]] | None = None,
) -> list[str]:
    """All that `starts` rest on, each after its inputs. `cycles` gets a path for each one met."""
    done: dict[str, None] = {}
    for start in starts:
        path: dict[str, Iterator[str]] = {} if start in done else {start: iter(inputs(start))}
        stack = list(path)
        while stack:
            for name in path[stack[-1]]:
                if name in path and cycles is not None and len(cycles) < 20:
                    cycles.append([*stack[stack.index(name) :], name])
                if name in path or name in done:
                    continue
                if below := inputs(name):
                    path[name] = iter(below)
                    stack.append(name)
                    break
                done[name] = None
            else:
                del path[stack[-1]]
                done[stack.pop()] = None
    return list(done)


def _typed_formulas(row: Row) -> tuple[Node, ...]:
    with suppress(ExpressionError):
        if isinstance(row, CommonCauseRow):
            return factor_formulas(row)
        if isinstance(row, EventRow | ParameterRow) and row.expression:
            return (parse(row.expression),)
    return ()


def parameters_of(row: EventRow | ParameterRow | CommonCauseRow) -> list[str]:
    """The IDs of the parameters that a row names."""
    if isinstance(row, EventRow) and not row.expression:
        return [row.parameter] if row.parameter else []
    return [name for node in _typed_formulas(row) for name in names_in(node)]


class Structure:
    """The rows of the four sheets, by ID."""

    def __init__(self, source: Project | Study) -> None:
        self.events: Mapping[str, EventRow] = {row.id: row for row in source.rows(EventRow)}
        self.gates: Mapping[str, GateRow] = {row.id: row for row in source.rows(GateRow)}
        self.parameters = {row.id: row for row in source.rows(ParameterRow)}
        self.groups: Sequence[CommonCauseRow] = source.rows(CommonCauseRow)
        self.group_of = {member: group for group in self.groups for member in group.members}

    def inputs(self, name: str) -> Sequence[str]:
        return self.gates[name].inputs if name in self.gates else ()

    def parameter_inputs(self, name: str) -> Sequence[str]:
        return parameters_of(self.parameters[name]) if name in self.parameters else ()

    @cached_property
    def used(self) -> frozenset[str]:
        return frozenset(name for gate in self.gates.values() for name in gate.inputs)

    @property
    def assessed(self) -> list[GateRow]:
        """The gates that get results: the top events, and others that have a role."""
        return [gate for gate in self.gates.values() if gate.role or gate.id not in self.used]

    def role(self, name: str) -> str:
        return (self.gates[name].role if name in self.gates else None) or ACCIDENT

    @cached_property
    def frequencies(self) -> frozenset[str]:
        """The initiating events, and the gates above them."""
        possible = (e for e in self.events.values() if e.parameter or e.frequency is not None)
        found = {e.id for e in possible if way_of(e, self.parameters) == "frequency"}
        for name in inputs_first(self.gates, self.inputs) if found else ():
            if not found.isdisjoint(self.inputs(name)):
                found.add(name)
        return frozenset(found)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.events)}

    def gate_of(self, result_id: str) -> str | None:
        """The gate whose result this is, be it calculated or sampled."""
        method, _, rest = result_id.partition(".")
        name = rest.rpartition(".")[0]
        return name if method in ("fault_tree", "monte_carlo") and name in self.gates else None

    def with_referenced(self, top: str) -> list[Row]:
        """The rows under a gate, and those of the trees that it refers to, which may share events."""
        rows = self.rows_under([top])
        valued = (row for row in rows if isinstance(row, EventRow | ParameterRow))
        cells = (cell for row in valued for cell in (row.probability, row.frequency))
        if not any(cell is not None and math.isnan(cell) for cell in cells):
            return rows
        return self.rows_behind([top], lambda row: (to for _name, to in row.references()))

    def rows_behind(
        self, tops: Iterable[str], targets: Callable[[Row], Iterable[str]]
    ) -> list[Row]:
        """As `rows_under`, but also through any chain of references, which `targets` gives."""

        def referred(name: str) -> list[str]:
            gates = (self.gate_of(to) for row in self.rows_under([name]) for to in targets(row))
            return [gate for gate in gates if gate]

        return self.rows_under(inputs_first(tops, referred))

    def rows_under(self, tops: Iterable[str]) -> list[Row]:
        names = inputs_first(tops, self.inputs)
        groups = {
            self.group_of[name].id: self.group_of[name] for name in names if name in self.group_of
        }
        members = (member for group in groups.values() for member in group.members)
        reached = sorted(self.events.keys() & {*names, *members}, key=self._positions.__getitem__)
        events = [self.events[name] for name in reached]
        valued: list[EventRow | CommonCauseRow] = [*events, *groups.values()]
        named = (name for row in valued for name in parameters_of(row))
        parameters = inputs_first(named, self.parameter_inputs)
        return [
            *events,
            *(self.gates[name] for name in reversed(names) if name in self.gates),
            *(self.parameters[name] for name in parameters if name in self.parameters),
            *groups.values(),
        ]


_known: WeakKeyDictionary[Project, Structure] = WeakKeyDictionary()


def structure_of(project: Project) -> Structure:
    if project not in _known:
        _known[project] = Structure(project)
    return _known[project]


def rows_under(project: Project, tops: Iterable[str]) -> list[Row]:
    """All the rows that some gates (or events) rest on, for `Model.rows`."""
    return structure_of(project).rows_under(tops)


def assessed_gates(project: Project) -> list[GateRow]:
    """The top events, and the other gates that have a role. An empty `role` means an accident."""
    return structure_of(project).assessed


def _is_uncertain(rows: Iterable[Row]) -> bool:
    """Whether any of the rows has a distribution, in its own columns or in a formula."""
    for row in rows:
        if isinstance(row, UncertainRow) and row.distribution:
            return True
        calls = (part for node in _typed_formulas(row) for part in walk(node))
        if any(isinstance(part, Call) and part.function in DEVIATES for part in calls):
            return True
    return False


def uncertain_gates(project: Project) -> list[GateRow]:
    """The assessed gates that rest on an uncertain input."""
    tree = structure_of(project)
    if not _is_uncertain([*tree.events.values(), *tree.parameters.values(), *tree.groups]):
        return []
    return [gate for gate in tree.assessed if _is_uncertain(tree.rows_under([gate.id]))]


def unused_rows(project: Project) -> list[Row]:
    """The events that no sheet links to, and the parameters that no other event needs.

    Their references are left out, so that they have no say in the order of the work.
    """
    tree = structure_of(project)
    linked = set(tree.used)
    for row_type, rows in project.tables.items():
        for name, column in row_type.sheet.columns.items():
            sheets = column.type.sheets if isinstance(column.type, Link | Links) else ()
            if EventRow.sheet.name in sheets and row_type not in (GateRow, CommonCauseRow):
                cells = (getattr(row, name) or () for row in rows)
                linked.update(
                    key for cell in cells for key in ([cell] if isinstance(cell, str) else cell)
                )
    if not tree.parameters and linked >= tree.events.keys():
        return []
    used = set(map(id, tree.rows_under(linked & tree.events.keys())))
    idle = (
        row for row in (*tree.events.values(), *tree.parameters.values()) if id(row) not in used
    )
    return [replace(row, **dict.fromkeys(dict(row.references()))) for row in idle]
