"""From rows to the engine's logic, and to the probability of each of its events."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from declarisk import YEAR, InputError, Study
from declarisk_fault_tree import quadrature
from declarisk_fault_tree.common_cause import shares
from declarisk_fault_tree.compiled import compile_tree
from declarisk_fault_tree.distributions import Array, UncertainInput
from declarisk_fault_tree.engine import CompiledTree, Gate, GateKind, Logic
from declarisk_fault_tree.expressions import Call, Node
from declarisk_fault_tree.failure_models import Values, failed
from declarisk_fault_tree.formulas import event_formula, factor_formulas
from declarisk_fault_tree.mission import Mission
from declarisk_fault_tree.sheets import CommonCauseRow, EventRow, GateRow, ParameterRow
from declarisk_fault_tree.structure import Structure, inputs_first
from declarisk_fault_tree.values import REPAIRED, Evaluation, Formulas

Nature = Literal["fixed", "ageing", "repaired", "initiating"]
_KINDS: dict[str, GateKind] = {"AND": "and", "INHIBIT": "and", "OR": "or", "VOTE": "vote"}
_KINDS |= {"NOT": "not", "XOR": "xor"}


@dataclass(frozen=True)
class BasicEvent:
    """An event of the logic."""

    name: str
    """Its row's ID, or `GROUP[A, B]` for a joint failure."""
    rows: tuple[EventRow, ...]
    """Its row, or those of the members that fail together."""
    nature: Nature
    """Whether its probability is fixed, grows with time or is brought down again by repairs and
    tests, or whether it is an initiating event, given by a frequency."""
    group: CommonCauseRow | None = None
    share: Node = 1.0
    """In a group: its probability as a share of a member's total."""

    @property
    def title(self) -> str:
        text = (self.group if self.group and self.rows[1:] else self.rows[0]).description
        return f"{self.name}: {text}" if text else self.name


def _cases(draws: Array | None) -> tuple[int, ...]:
    return () if draws is None else draws.shape[:-1]


class TreeModel:
    """Some gates (or events) of a study, whose rows came from `rows_under`.

    In `logic`, house events are constant gates, and a member of a common-cause group keeps its ID
    for its independent failure. Vectors follow `events`, as `logic.events` does.
    """

    def __init__(self, study: Study, tops: Iterable[str]) -> None:
        self.study, self.structure = study, Structure(study)
        self.mission_time = study.mission_time
        names = inputs_first(tops, self.structure.inputs)
        reached = set(names)
        self.rows = self.structure.rows_under(names)
        self.gates = [row for row in self.rows if isinstance(row, GateRow)]
        self.groups = [row for row in self.rows if isinstance(row, CommonCauseRow)]
        self.formulas = Formulas(
            {row.id: row for row in self.rows if isinstance(row, ParameterRow)}
        )
        self.nodes: dict[str, Node] = {}
        """The formula of each row of Events."""
        self.events: list[BasicEvent] = []
        gates: dict[str, Gate] = {}
        self._renamed: dict[str, str] = {}
        for row in self.structure.events.values():
            if row.id in reached and row.house is not None:
                gates[row.id] = Gate("true" if row.house else "false")
            elif row.id in reached and row.id not in self.structure.group_of:
                self.nodes[row.id] = self._formula(row)
                self.events.append(BasicEvent(row.id, (row,), self._nature(row.id)))
        for group in self.groups:
            gates |= self._expanded(group, reached)
        for name in names:
            if gate := self.structure.gates.get(name):
                inputs = tuple(map(self.node, gate.inputs))
                gates[name] = Gate(
                    _KINDS[gate.type], inputs, gate.k or 0 if gate.type == "VOTE" else 0
                )
        self.logic = Logic(tuple(event.name for event in self.events), gates)

    def node(self, name: str) -> str:
        """The name in `logic` of a row: its ID, but for a member of a group, which is a gate."""
        return self._renamed.get(name, name)

    def is_frequency(self, name: str) -> bool:
        """Whether a gate or event is, or lies above, an initiating event."""
        return name in self.structure.frequencies

    @property
    def inputs(self) -> list[UncertainInput]:
        """The uncertain inputs, which are independent. A shared parameter is one of them."""
        return self.formulas.inputs

    def compile(self, top: str) -> CompiledTree:
        return compile_tree(self.study, self.logic, self.node(top))

    def mission(self, top: str) -> Mission:
        """A gate over the mission time, with the figure by which it is classified."""
        return Mission(self, top)

    def time_grid(self) -> tuple[Array, Array]:
        """Times and weights that give the mean over the mission of any function of the events."""
        if all(event.nature in ("fixed", "initiating") for event in self.events):
            return np.array([self.mission_time]), np.ones(1)
        times, weights = quadrature.nodes(self.panel_edges)
        return times.ravel(), weights.ravel() / self.mission_time

    @cached_property
    def panel_edges(self) -> Array:
        """Times between which every event's probability is smooth."""
        try:
            edges = quadrature.breaks(self.formulas, self._calls, self.mission_time)
        except quadrature.TooManyTests:
            tested = (e.rows[0] for e in self.events if e.nature == "repaired")
            row = min(tested, key=lambda row: row.test_interval or math.inf)
            what = f"the mission holds more than {quadrature.MOST_TESTS:,} dates of tests"
            remedy = "shorten it, or give a part that is tested this often a repair time instead"
            cell = "test_interval" if row.test_interval else "expression"
            raise InputError(row.problem(cell, what, remedy)) from None
        varying = [e.nature in ("ageing", "repaired") for e in self.events]
        return quadrature.refined(edges, lambda times: self.probabilities(times)[0][..., varying])

    def test_dates(self) -> list[Array]:
        """For each tested part, when its tests begin."""
        end = float(self.panel_edges[-1])
        return [dates for dates, _ in quadrature.test_dates(self.formulas, self._calls, end)]

    @cached_property
    def _calls(self) -> list[Call]:
        return list(self.formulas.expanded(*self.nodes.values()))

    def probabilities(
        self,
        time: ArrayLike | None = None,
        draws: ArrayLike | None = None,
        given: Mapping[str, ArrayLike] | None = None,
    ) -> tuple[Array, Array]:
        """Each event's probability and its complement, along the last axis.

        `time` is in hours, by default the mission time. The last axis of `draws` follows `inputs`,
        which are otherwise at their means. `given` replaces the probability of one unit of some
        rows. All three broadcast. An initiating event has its chance of occurring by that time.
        What draws put outside [0, 1] is brought to its nearer end.
        """
        p, q = self.unclipped(time, draws, given)
        return np.clip(p, 0, 1), np.clip(q, 0, 1)

    def clipped(self, draws: ArrayLike) -> NDArray[np.bool_]:
        """For each draw, whether it put some event's probability outside [0, 1]."""
        p, _q = self.unclipped(None, draws)
        return np.asarray(((p < 0) | (p > 1)).any(axis=-1))

    def frequencies(self, draws: ArrayLike | None = None) -> Array:
        """Each event's frequency a year along the last axis; 0 for all but the initiating ones."""
        matrix = None if draws is None else np.asarray(draws, dtype=float)
        at = Evaluation(self.formulas, self.mission_time, matrix)
        found = np.zeros((*_cases(matrix), len(self.events)))
        for column, event in enumerate(self.events):
            if event.nature == "initiating":
                found[..., column] = np.maximum(at.value(self.nodes[event.name]), 0)
        return found

    def unclipped(
        self,
        time: ArrayLike | None = None,
        draws: ArrayLike | None = None,
        given: Mapping[str, ArrayLike] | None = None,
        ahead: Values = 0.0,
    ) -> tuple[Array, Array]:
        """As `probabilities`, with `ahead` as in `Evaluation`."""
        t = np.asarray(self.mission_time if time is None else time, dtype=float)
        matrix = None if draws is None else np.asarray(draws, dtype=float)
        totals = {name: np.asarray(value, dtype=float) for name, value in (given or {}).items()}
        shape = np.broadcast_shapes(t.shape, _cases(matrix), *(x.shape for x in totals.values()))
        at = Evaluation(self.formulas, t, matrix, ahead)
        typed, computed = self._typed
        p, q = np.empty((2, *shape, len(typed)))
        p[...], q[...] = typed, 1 - typed
        known: dict[Node, tuple[Values, Values]] = {}
        for column in {*computed, *(c for name in totals for c in self._columns.get(name, ()))}:
            event = self.events[column]
            row = event.rows[0]
            node = self.nodes[row.id]
            if node not in known:
                known[node] = at.with_complement(node)
            down, up = known[node]
            if own := [totals[member.id] for member in event.rows if member.id in totals]:
                # Members that have come to differ fail together as often as the worst would.
                down = np.max(
                    np.broadcast_arrays(*own, *[down][: len(event.rows) - len(own)]), axis=0
                )
                up = 1 - down
            elif event.nature == "initiating":
                down, up = failed(down * t / YEAR), np.exp(-down * t / YEAR)
            if event.group is not None:
                down = down * at.value(event.share)
                up = 1 - down
            if len(event.rows) == 1 and row.units > 1:
                down = np.where(down < 0, down, down**row.units)
                up = 1 - down
            p[..., column], q[..., column] = down, up
        self._refuse_nonsense(p, exact=matrix is None and not np.any(ahead))
        return p, q

    def _refuse_nonsense(self, p: Array, exact: bool) -> None:
        wrong = ~((p >= 0) & (p <= 1 + 1e-12)) if exact else np.isnan(p)
        if wrong.any():
            place = tuple(np.argwhere(wrong)[0])
            row = self.events[place[-1]].rows[0]
            cell = (
                "expression" if row.expression else "parameter" if row.parameter else "probability"
            )
            when = "within the mission" if exact else "for some draws of its inputs"
            what = f"the probability of '{row.id}' comes to {p[place]:.6g} {when}"
            raise InputError(row.problem(cell, what, "it must lie between 0 and 1"))

    @cached_property
    def _typed(self) -> tuple[Array, list[int]]:
        """The probabilities that are plain numbers, and the columns of all the others."""
        typed = np.full(len(self.events), math.nan)
        for column, event in enumerate(self.events):
            node = self.nodes[event.rows[0].id]
            if isinstance(node, float) and event.nature == "fixed" and event.group is None:
                typed[column] = node ** event.rows[0].units
        return typed, np.flatnonzero(np.isnan(typed)).tolist()

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, event in enumerate(self.events):
            for row in event.rows:
                columns.setdefault(row.id, []).append(column)
        return columns

    def _formula(self, row: EventRow) -> Node:
        node = self.formulas.bound(event_formula(row, self.structure.parameters), row)
        source = self.structure.parameters[row.parameter] if row.parameter else row
        result = self.study.referenced(source, "probability")
        history = result.history if result else ()
        if history and history[-1][1] > 0 and math.isclose(history[-1][0], self.mission_time):
            return self.formulas.following(node, history)
        return node

    def _nature(self, name: str) -> Nature:
        if self.is_frequency(name):
            return "initiating"
        if not self.formulas.varies(self.nodes[name]):
            return "fixed"
        return "repaired" if self.formulas.uses(self.nodes[name]) & REPAIRED.keys() else "ageing"

    def _expanded(self, group: CommonCauseRow, reached: set[str]) -> dict[str, Gate]:
        """Enter the group's events, and give the gate by which each member fails from any cause."""
        members = [self.structure.events[name] for name in group.members]
        first = self._formula(members[0])
        for row in members:
            self.nodes[row.id] = self._like(first, members[0], row)
        factors = tuple(self.formulas.bound(factor, group) for factor in factor_formulas(group))
        nature = self._nature(members[0].id)
        causes: dict[str, list[str]] = {name: [] for name in group.members if name in reached}
        for k, share in shares(group, factors).items():
            for rows in itertools.combinations(members, k):
                ids = [row.id for row in rows]
                name = ids[0] if k == 1 else f"{group.id}[{', '.join(ids)}]"
                if struck := [member for member in ids if member in causes]:
                    self.events.append(BasicEvent(name, rows, nature, group, share))
                    for member in struck:
                        causes[member].append(name)
        # No ID holds a comma, so these names are free.
        self._renamed |= {name: f"{name}, any cause" for name in causes}
        return {self._renamed[name]: Gate("or", tuple(events)) for name, events in causes.items()}

    def _like(self, formula: Node, first: EventRow, row: EventRow) -> Node:
        """The first member's formula, and so its draws, with this member's own first test."""
        if row.first_test == first.first_test or row.test_interval is None:
            return formula
        assert isinstance(formula, Call)
        *rates, _first_test, t = formula.arguments
        own = row.test_interval if row.first_test is None else row.first_test
        return Call(formula.function, (*rates, own, t))
