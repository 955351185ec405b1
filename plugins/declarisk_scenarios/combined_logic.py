"""Sequences whose steps are fault-tree gates, solved as one logic over the mission."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from declarisk import YEAR, Assumption, Caveat, InputError, Output, Row, Study, translator
from declarisk_fault_tree import (
    CompiledTree,
    EventRow,
    Gate,
    GateRow,
    Logic,
    TreeModel,
    compile_tree,
)
from declarisk_scenarios.presence import Array
from declarisk_scenarios.sheets import Branch, Initiator

_ = translator(__name__)
States = frozenset[tuple[str, bool]]
"""Gates, each with whether it occurs."""

# No ID holds a comma, so these names are free.
_TOP, _ALWAYS = "sequence, whole", "sequence, always"
_INSTANT = 2.0**-80
"""Years: so short that no two initiating events occur, and probability is frequency times time."""
_ORDER, _MOST_YEARS, _CELLS_AT_ONCE = 8, 200, 1_000_000


class CombinedLogic:
    def __init__(self, study: Study, names: Iterable[str]) -> None:
        self.study = study
        self._ids = {row.id for row in study.rows(GateRow)} | {r.id for r in study.rows(EventRow)}
        self.model = TreeModel(study, [name for name in names if name in self._ids])
        self.sampled = False
        self._columns = {event.name: at for at, event in enumerate(self.model.events)}
        self._varying = {e.name for e in self.model.events if e.nature in ("ageing", "repaired")}
        self._starts = np.array([e.nature == "initiating" for e in self.model.events], dtype=bool)
        self._roots: dict[str, frozenset[str]] = {}
        self._solved: dict[tuple[str | None, States], Array] = {}
        self._scales: dict[str, float] = {}
        self._notes: dict[Output, None] = {}

    def has(self, name: str) -> bool:
        return name in self._ids

    def is_frequency(self, name: str) -> bool:
        return self.model.is_frequency(name)

    def rows_under(self, name: str) -> list[Row]:
        return self.model.structure.rows_under([name])

    def roots(self, name: str) -> frozenset[str]:
        """The basic events under a gate, common causes included."""
        if name not in self._roots:
            logic, top = self.model.logic, self.model.node(name)
            inputs = {
                source for gate in logic.gates_under(top) for source in logic.gates[gate].inputs
            }
            self._roots[name] = frozenset(self._columns.keys() & {top, *inputs})
        return self._roots[name]

    def check(self, uses: Sequence[tuple[Initiator | Branch, str]]) -> None:
        protective = {g.id for g in self.study.rows(GateRow) if g.role == "protective function"}
        problems = []
        for step, gate in uses:
            if isinstance(step, Branch) and self.is_frequency(gate):
                what = f"'{gate}' is a frequency, and a branch needs a probability"
                problems.append(step.problem("gate", what, "use it as an initiating event"))
            elif isinstance(step, Initiator) and gate in protective:
                what = f"'{gate}' is a protective function, which has no frequency"
                problems.append(step.problem("gate", what, "use it as a branch"))
        if problems:
            raise InputError(*problems)

    def notes(self) -> Iterator[Output]:
        yield from self._notes
        if self._solved and self.model.inputs:
            yield Assumption(
                _("Uncertain inputs of the gates enter the event trees at their means.")
            )

    def solve(self, event: Initiator, start: str | None, states: States) -> Array:
        """The yearly frequency with which the gate `start` comes about in those states, with its
        bounds. With no start: the probability of the states at a random moment."""
        if (start, states) not in self._solved:
            self.study.progress(f"{event.id}, sequence {len(self._solved) + 1}")
            gates = [gate for gate, _occurs in states] + ([start] if start else [])
            if start and not self.is_frequency(start):
                text = _(
                    "The initiating event {name} is a probability in its fault tree. Its frequency "
                    "is the one by which that tree is classified.",
                    name=event.id,
                )
                self._notes[Assumption(text)] = None
            if all(self._varying.isdisjoint(self.roots(gate)) for gate in gates):
                found = self._steady(start, states)
            else:
                found = np.full(3, self._changing(event, start, states))
            if not np.isfinite(found).all():
                what = f"'{start}' is certain to occur, so it has no frequency"
                raise InputError(event.problem("gate", what, "give a frequency instead"))
            self._solved[start, states] = found
        return self._solved[start, states]

    def _compile(
        self,
        start: str | None,
        states: States,
        in_start: Mapping[str, str] | None = None,
        in_states: Mapping[str, str] | None = None,
    ) -> CompiledTree:
        """`start` and all the states at once. The mappings replace events on one side only; what
        `in_start` puts in are new events, which follow the model's."""
        logic = self.model.logic
        gates = {**logic.gates, _ALWAYS: Gate("true")}

        def rewired(name: str, swaps: Mapping[str, str] | None) -> str:
            top = self.model.node(name)
            if not swaps:
                return top
            copies = {gate: f"{gate}, copy" for gate in logic.gates_under(top)} | dict(swaps)
            for gate in logic.gates_under(top):
                old = logic.gates[gate]
                gates[copies[gate]] = Gate(old.kind, [copies.get(x, x) for x in old.inputs], old.k)
            return copies.get(top, top)

        inputs = [rewired(start, in_start)] if start else []
        for name, occurs in sorted(states):
            node = rewired(name, in_states)
            if not occurs:
                gates[f"{node}, negated"] = Gate("not", [node])
            inputs.append(node if occurs else f"{node}, negated")
        gates[_TOP] = Gate("and", inputs)
        events = [*logic.events, *(in_start or {}).values()]
        return compile_tree(self.study, Logic(events, gates), _TOP)

    def _state(self, times: Array | None) -> tuple[Array, Array]:
        p, q = self.model.probabilities(times)
        p[..., self._starts] = self.model.frequencies()[self._starts] * _INSTANT
        q[..., self._starts] = 1
        return p, q

    @cached_property
    def _steady_state(self) -> tuple[Array, Array]:
        return self._state(None)

    def _estimate(self, tree: CompiledTree, p: Array, q: Array) -> Array:
        found = tree.estimate(p, q, seed=self.study.seed)
        self.sampled |= found.basis == "sampling"
        if found.basis != "exact":
            text = _(
                "An event tree outgrew the budget of the fault trees: its results are intervals."
            )
            self._notes[Caveat(text)] = None
        return np.array([found.value, found.low, found.high])

    def _steady(self, start: str | None, states: States) -> Array:
        """Where no probability changes with time."""
        tree, (p, q) = self._compile(start, states), self._steady_state
        if start is None:
            return self._estimate(tree, p, q)
        if not self.is_frequency(start):
            own = self._estimate(self._compile(start, frozenset()), p, q)
            return self._estimate(tree, p, q) * self._per_year(own)
        if tree.exact:
            return np.full(3, tree.probability(p, q) / _INSTANT)
        total, frequencies = np.zeros(3), self.model.frequencies()
        for column in sorted(self._columns[name] for name in self.roots(start)):
            if frequencies[column]:
                given = np.where(self._starts, 0.0, p)
                given[column] = 1
                total += frequencies[column] * self._estimate(tree, given, 1 - given)
        return total

    def _per_year(self, probability: Array) -> Array:
        """What turns a share of a mission's probability P into its share of -ln(1 - P) / T."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(probability > 0, -np.log1p(-probability) / probability, 1.0)
        return ratio * YEAR / self.study.mission_time

    def _changing(self, event: Initiator, start: str | None, states: States) -> float:
        """The mean over the mission or, if that is longer than a year, over its worst year."""
        text = _(
            "A barrier whose failure probability changes with time is taken as it is at the moment "
            "of the initiating event, on average over the mission."
        )
        self._notes[Assumption(text)] = None
        if self.study.mission_time > YEAR:
            text = _(
                "Each sequence is taken in its own worst year of the mission, so the sequences of a "
                "tree may sum to more than its initiating event."
            )
            self._notes[Assumption(text)] = None
        tree = _exact(self._compile(start, states), event)
        if start is None or self.is_frequency(start):
            course = self._over_time(lambda times: tree.probabilities(*self._state(times)))
            return self._worst_year(course) / (_INSTANT if start else 1)
        if start not in self._scales:
            self._scales[start] = self._scale(event, start)
        return self._scales[start] * self._worst_year(self._onsets(event, start, states))

    def _scale(self, event: Initiator, start: str) -> float:
        """Near 1: it makes the frequency of the start that of its own fault tree, to all digits."""
        own = self._worst_year(self._onsets(event, start, frozenset()))
        mission = self.model.mission(start)
        frequency = float(mission.compared()[0])
        if not math.isfinite(frequency):
            return math.inf
        if frequency and not own:
            what = f"'{start}' comes about only in jumps, so its moments cannot be followed"
            raise InputError(event.problem("gate", what, "type its frequency instead"))
        if mission.negated or abs(own - frequency) > 0.05 * frequency:
            text = _(
                "{name} comes about partly by repairs or by jumps. Its frequency is shared among "
                "the sequences as if it came about by failures alone.",
                name=event.id,
            )
            self._notes[Caveat(text)] = None
        return frequency / own if own else 0.0

    def _onsets(self, event: Initiator, start: str, states: States) -> Array:
        """How often a year, at each time, a gate of probabilities comes about in those states.

        This is Vesely's rate, the sum of w_i B_i / (1 - Q) over the events, with B_i the chance that
        event i is critical for the gate and that the states hold once it has failed. What is there
        from the start has no date, and is spread over the mission.
        """
        varying = sorted(self._varying & self.roots(start))
        shared = [name for name in varying if any(name in self.roots(gate) for gate, _o in states)]
        apart = [self._columns[name] for name in varying if name not in shared]
        alone, whole = (_exact(self._compile(start, s), event) for s in (frozenset(), states))
        failed = {
            self._columns[name]: _exact(self._compile(start, states, None, {name: _ALWAYS}), event)
            for name in shared
        }
        copies = {name: f"{name}, at first" for name in varying}
        undated = _exact(self._compile(start, states, copies), event)
        p0, q0 = self._state(np.zeros(1))
        per_year = self._per_year(alone.probabilities(p0, q0))
        copied = [self._columns[name] for name in varying]

        def rate(times: Array) -> Array:
            p, q = self._state(times)
            both = (
                np.hstack([x, np.tile(x0[:, copied], (len(x), 1))]) for x, x0 in ((p, p0), (q, q0))
            )
            found = per_year * undated.probabilities(*both)
            if not varying:
                return found
            critical = np.zeros(p.shape)
            if apart:
                critical[:, apart] = whole.birnbaum(p, q)[:, apart]
            for column, tree in failed.items():
                critical[:, column] = tree.birnbaum(p, q)[:, column]
            flow = (np.maximum(critical, 0) * self._failing(times)).sum(axis=1)
            return np.asarray(found + YEAR * flow / np.maximum(1 - alone.probabilities(p, q), 1e-9))

        with np.errstate(invalid="ignore"):
            return self._over_time(rate)

    def _failing(self, times: Array) -> Array:
        """How often an hour each event occurs: the slope of its probability with repairs held off."""
        step = 1e-6 * times
        now, soon, later = (self.model.unclipped(times, ahead=k * step)[0] for k in range(3))
        return np.maximum((4 * (soon - now) - (later - now)) / (2 * step[:, None]), 0)

    @cached_property
    def _years(self) -> list[tuple[float, float]]:
        end = self.study.mission_time
        last = max(end - YEAR, 0.0)
        return [(at, min(at + YEAR, end)) for at in [*np.arange(0, last, YEAR)[:_MOST_YEARS], last]]

    @cached_property
    def _quadrature(self) -> tuple[Array, Array]:
        """Gauss's nodes and weights, on panels that end with every test and every year."""
        edges = np.unique(np.concatenate([self.model.panel_edges, np.ravel(self._years)]))
        nodes, weights = np.polynomial.legendre.leggauss(_ORDER)
        half = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()

    def _over_time(self, function: Callable[[Array], Array]) -> Array:
        times, size = self._quadrature[0], max(_CELLS_AT_ONCE // (len(self._columns) + 1), 1)
        return np.concatenate(
            [function(times[at : at + size]) for at in range(0, len(times), size)]
        )

    def _worst_year(self, course: Array) -> float:
        times, weights = self._quadrature
        spans = (slice(*np.searchsorted(times, year)) for year in self._years)
        return float(np.max([np.average(course[span], weights=weights[span]) for span in spans]))


def _exact(tree: CompiledTree, event: Initiator) -> CompiledTree:
    if not tree.exact:
        what = "the gates of this event tree change with time, and together outgrow the budget"
        remedy = (
            "raise fault_tree.memory or fault_tree.steps, or give the events fixed probabilities"
        )
        raise InputError(event.problem("leads_to", what, remedy))
    return tree
