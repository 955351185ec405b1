"""How the rows hang together. All of it also works on rows whose links are broken or circular."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from weakref import WeakKeyDictionary

from declarisk import Project, Row, Study
from declarisk_fault_tree.expressions import ExpressionError, names_in, parse
from declarisk_fault_tree.formulas import factor_formulas, way_of
from declarisk_fault_tree.sheets import (
    ACCIDENT,
    CommonCauseRow,
    EventRow,
    GateRow,
    ParameterRow,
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
                if name not in path and name not in done:
                    path[name] = iter(inputs(name))
                    stack.append(name)
                    break
            else:
                del path[stack[-1]]
                done[stack.pop()] = None
    return list(done)


def parameters_of(row: EventRow | ParameterRow | CommonCauseRow) -> list[str]:
    """The IDs of the parameters that a row names."""
    with suppress(ExpressionError):
        if isinstance(row, CommonCauseRow):
            return [name for factor in factor_formulas(row) for name in names_in(factor)]
        if row.expression:
            return names_in(parse(row.expression))
    return [row.parameter] if isinstance(row, EventRow) and row.parameter else []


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
        found = {e.id for e in self.events.values() if way_of(e, self.parameters) == "frequency"}
        for name in inputs_first(self.gates, self.inputs) if found else ():
            if not found.isdisjoint(self.inputs(name)):
                found.add(name)
        return frozenset(found)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.events)}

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
