"""What a failure or a repair does to the system: the semantics of the gates.

Many states are handled at once. A batch is a matrix of small integers with a column for each
state. Its first rows say which parts, then which gates, have failed; the rest is the memory of the
dynamic gates.
"""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declarisk_markov.model import (
    PRIORITY,
    RESTRICTIONS,
    Flags,
    Floats,
    Gate,
    Indices,
    Model,
    TooLargeError,
)

States = NDArray[np.int8]

NO_UNIT = -1
UNTOSSED, PASSED_ON, WITHHELD = 0, 1, 2
MAX_BATCH_BYTES = 400_000_000


class Outcomes(NamedTuple):
    """The states that events lead to. A probabilistic dependency gives one event several."""

    states: States
    origin: Indices
    probability: Floats


class Logic:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.part_count = len(model.parts)
        rows = count()
        self.row = {part.name: next(rows) for part in model.parts}
        self.row |= {gate.name: next(rows) for gate in model.bottom_up}
        self.top = self.row[model.top]
        # Of a priority gate, for each input but the first: it failed before its turn.
        self.early = {
            gate.name: [next(rows) for _ in gate.inputs[1:]] for gate in model.gates_of(*PRIORITY)
        }
        # Of a spare gate: the position of the input that it is running on.
        self.uses = {gate.name: next(rows) for gate in model.gates_of("spare")}
        self.active = {unit: next(rows) for unit in dict.fromkeys(model.spare_unit.values())}
        self.dependencies = model.gates_of("fdep")
        self.coin = {gate.name: next(rows) for gate in self.dependencies if gate.probability < 1}
        self.height = next(rows)
        self.restrictions = model.gates_of(*RESTRICTIONS)
        restricted = model.beneath(*(name for gate in self.restrictions for name in gate.inputs))
        self._restricted = [self.row[part.name] for part in model.parts if part.name in restricted]
        forced = [name for gate in self.dependencies for name in gate.inputs[1:]]
        ahead = [name for name in model.first_to_fail if name in forced]
        self._forced = [self.row[name] for name in dict.fromkeys(ahead + forced)]

    def rows(self, names: tuple[str, ...]) -> list[int]:
        return [self.row[name] for name in names]

    def start(self) -> Outcomes:
        """The states at time zero. Parts that may be failed from the start fail in listed order."""
        states = np.zeros((self.height, 1), np.int8)
        self._propagate(states)
        probability = np.ones(1)
        for row, part in enumerate(self.model.parts):
            if chance := part.failed_at_start:
                hit = self.fail(states, np.full(len(probability), row))
                states = np.hstack([states, hit.states])
                failed = probability[hit.origin] * hit.probability * chance
                probability = np.concatenate([probability * (1 - chance), failed])
                states, probability = states[:, probability > 0], probability[probability > 0]
                _check_size(states)
        return Outcomes(states, np.zeros(len(probability), np.intp), probability)

    def fail(self, states: States, parts: Indices) -> Outcomes:
        """Fail one part in each state."""
        return self._apply_dependencies(self._changed(states, parts, 1))

    def repair(self, states: States, parts: Indices) -> Outcomes:
        """Repair one part in each state."""
        return self._apply_dependencies(self._changed(states, parts, 0))

    def speeds(self, states: States) -> Floats:
        """How fast each part ages in each state. All factors that apply are multiplied."""
        model = self.model
        speeds = (1 - states[: self.part_count]).astype(float)
        for row, part in enumerate(model.parts):
            if part.law is None:
                speeds[row] = 0.0
            elif part.dormancy != 1 and part.name in model.spare_unit:
                in_service = states[self.active[model.spare_unit[part.name]]]
                speeds[row] *= np.where(in_service, 1.0, part.dormancy)
        for rule in model.rules:
            applies = states[self.row[rule.condition]] == rule.while_failed
            speeds[self.row[rule.part]] *= np.where(applies, rule.factor, 1.0)
        for gate in model.bottom_up:
            if gate.load_exponent:
                rows = self.rows(gate.inputs)
                working = np.maximum(len(rows) - states[rows].sum(axis=0), 1)
                speeds[rows] *= ((len(rows) - gate.added) / working) ** gate.load_exponent
        for row in self._restricted:
            speeds[row] *= self._may_fail(states, row)
        return speeds

    def repair_rates(self, states: States) -> Floats:
        """Each part's rate of repair in each state: none while a trigger holds the part down."""
        rates = np.array([part.repair_rate for part in self.model.parts])
        return np.where(self._held_down(states), 0.0, rates[:, None] * states[: self.part_count])

    def failsafe(self, states: States) -> Flags:
        """The gates that can never fail any more, a priority gate having lost its order."""
        safe = np.zeros((len(self.row), states.shape[1]), np.bool_)
        for gate in self.model.bottom_up if self.early else ():
            if gate.name in self.model.reversible:
                continue
            row, inputs = self.row[gate.name], safe[self.rows(gate.inputs)]
            if gate.kind == "spare":
                for unit, never in zip(gate.inputs, inputs, strict=True):
                    safe[row] |= never & self.runs_on(states, gate, unit)
            elif gate.kind == "por":
                safe[row] = inputs[0]
            else:
                safe[row] = (~inputs).sum(axis=0) < gate.threshold
            if gate.kind in PRIORITY:
                safe[row] |= states[self.early[gate.name]].any(axis=0)
        return safe

    def _changed(self, states: States, parts: Indices | int, value: int) -> States:
        states = states.copy()
        states[parts, np.arange(states.shape[1])] = value
        self._propagate(states)
        return states

    def _propagate(self, states: States) -> None:
        failed = states.view(np.bool_)
        for gate in self.model.bottom_up:
            inputs = failed[self.rows(gate.inputs)]
            if gate.kind == "spare":
                output = self._claim(states, gate)
            elif gate.kind in PRIORITY:
                output = _priority(gate, inputs, failed, self.early[gate.name])
            elif gate.kind == "vote":
                output = inputs.sum(axis=0, dtype=np.int16) >= gate.k
            else:
                output = np.asarray(
                    inputs.all(axis=0) if gate.kind == "and" else inputs.any(axis=0)
                )
            failed[self.row[gate.name]] = output
        self._activate(states)

    def runs_on(self, states: States, gate: Gate, unit: str) -> Flags:
        return np.asarray(states[self.uses[gate.name]] == gate.inputs.index(unit))

    def _claim(self, states: States, gate: Gate) -> Flags:
        """Let a spare gate that has lost its unit take the first that is sound and free."""
        failed, uses = states.view(np.bool_), states[self.uses[gate.name]]
        for position, unit in enumerate(gate.inputs):
            uses[(uses == position) & failed[self.row[unit]]] = NO_UNIT
        for position, unit in enumerate(gate.inputs):
            takes = (uses == NO_UNIT) & ~failed[self.row[unit]]
            for rival in self.model.claimants[unit]:
                if rival is not gate:
                    takes &= ~self.runs_on(states, rival, unit)
            uses[takes] = position
        return np.asarray(uses == NO_UNIT)

    def _activate(self, states: States) -> None:
        """A unit is in service while a spare gate that is itself in service runs on it."""
        flags, model = states.view(np.bool_), self.model
        for unit, row in self.active.items():
            flags[row] &= flags[self.row[unit]]
        for gate in reversed(model.bottom_up):
            if gate.kind == "spare":
                outer = model.spare_unit.get(gate.name)
                in_service = flags[self.active[outer]] if outer else True
                for unit in gate.inputs:
                    if unit in self.active:
                        flags[self.active[unit]] |= self.runs_on(states, gate, unit) & in_service

    def _may_fail(self, states: States, part: int) -> Flags:
        """Where the part's failure would break no sequence and no mutual exclusion."""
        before, after = states.view(np.bool_), self._changed(states, part, 1).view(np.bool_)
        broken = np.zeros(states.shape[1], np.bool_)
        for gate in self.restrictions:
            rows = self.rows(gate.inputs)
            now, new = after[rows], after[rows] & ~before[rows]
            if gate.kind == "seq":
                broken |= (new[1:] & ~now[:-1]).any(axis=0)
            else:
                broken |= new.any(axis=0) & (now.sum(axis=0) > 1)
        return ~broken

    def _held_down(self, states: States) -> Flags:
        held = np.zeros((self.part_count, states.shape[1]), np.bool_)
        for gate in self.dependencies:
            fired = states[self.row[gate.inputs[0]]] == 1
            if gate.name in self.coin:
                fired &= states[self.coin[gate.name]] == PASSED_ON
            held[self.rows(gate.inputs[1:])] |= fired
        return held

    def _apply_dependencies(self, states: States) -> Outcomes:
        """Fail the dependent parts: after their trigger, one at a time, in no time."""
        size = states.shape[1]
        open_ = Outcomes(states, np.arange(size), np.ones(size))
        if not self.dependencies:
            return open_
        done = []
        while True:
            open_ = self._toss_coins(open_)
            due = self._held_down(open_.states) & (open_.states[: self.part_count] == 0)
            for row in self._restricted:
                if due[row].any():
                    due[row] &= self._may_fail(open_.states, row)
            goes_on = due.any(axis=0)
            done.append(_select(open_, ~goes_on))
            if not goes_on.any():
                return _joined(done)
            first = np.array(self._forced)[due[self._forced][:, goes_on].argmax(axis=0)]
            open_ = _select(open_, goes_on)
            open_ = open_._replace(states=self._changed(open_.states, first, 1))

    def _toss_coins(self, outcomes: Outcomes) -> Outcomes:
        """One toss for each failure of a trigger decides for all of its dependent parts."""
        for name, row in self.coin.items():
            gate, coins = self.model.gate[name], outcomes.states[row]
            fired = outcomes.states[self.row[gate.inputs[0]]] == 1
            coins[~fired] = UNTOSSED
            due = fired & (coins == UNTOSSED)
            if due.any():
                branches = [_select(outcomes, ~due)]
                for side, chance in (PASSED_ON, gate.probability), (WITHHELD, 1 - gate.probability):
                    if chance > 0:
                        branch = _select(outcomes, due)
                        branch.states[row] = side
                        branches.append(branch._replace(probability=branch.probability * chance))
                outcomes = _joined(branches)
                _check_size(outcomes.states)
        return outcomes


def _priority(gate: Gate, inputs: Flags, memory: Flags, early: list[int]) -> Flags:
    """Priority AND and OR. Inputs that fail in the same instant count as in order."""
    if gate.kind == "pand":
        memory[early] = inputs[1:] & (memory[early] | ~inputs[:-1])
        return np.asarray(inputs.all(axis=0) & ~memory[early].any(axis=0))
    memory[early] = np.where(inputs[0], memory[early], inputs[1:])
    return np.asarray(inputs[0] & ~memory[early].any(axis=0))


def _select(outcomes: Outcomes, kept: Flags) -> Outcomes:
    states = np.compress(kept, outcomes.states, axis=1)
    return Outcomes(states, outcomes.origin[kept], outcomes.probability[kept])


def _joined(pieces: list[Outcomes]) -> Outcomes:
    return Outcomes(*(np.concatenate(field, axis=-1) for field in zip(*pieces, strict=True)))


def _check_size(states: States) -> None:
    if states.nbytes > MAX_BATCH_BYTES or states.shape[1] > 2_000_000:
        raise TooLargeError
