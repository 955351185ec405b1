"""The frequency of each sequence of the event trees."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from declarisk import Assumption, Caveat, Output, Study, translator
from declarisk_scenarios.event_trees import Path, barriers_of, paths_from, typed_probability
from declarisk_scenarios.method import subject_of
from declarisk_scenarios.presence import Array
from declarisk_scenarios.sheets import Branch, Initiator

if TYPE_CHECKING:
    from declarisk_scenarios.combined_logic import CombinedLogic

_ = translator(__name__)
Step = Initiator | Branch


@dataclass
class EventTrees:
    """The solved trees. Each frequency comes with its lower and upper bound."""

    study: Study
    paths: list[Path] = field(default_factory=list)
    frequencies: list[Array] = field(default_factory=list)
    notes: list[Output] = field(default_factory=list)
    logic: CombinedLogic | None = None
    gates: dict[int, str] = field(default_factory=dict)
    """By `id` of a row: the gate that it is solved as."""

    def __post_init__(self) -> None:
        self.barriers = barriers_of(self.study.rows(Branch))
        initiators = self.study.rows(Initiator)
        self.paths = [path for event in initiators for path in paths_from(event, self.barriers)]
        steps: list[Step] = [*initiators, *self.study.rows(Branch)]
        self.gates = {id(step): step.gate for step in steps if step.gate}
        self._taken = {id(step): name for step in steps if (name := self._reference(step))}
        if self.gates or len(self._taken) > 1:
            from declarisk_scenarios.combined_logic import CombinedLogic

            named = [*self.gates.values(), *map(subject_of, self._taken.values())]
            self.logic = CombinedLogic(self.study, named)
            self.notes += dict.fromkeys(self._join_references(self.logic))
            self.logic.check(
                [(step, self.gates[id(step)]) for step in steps if id(step) in self.gates]
            )
        self.frequencies = [self._frequency(path) for path in self.paths]
        if self.logic is not None:
            self.notes += self.logic.notes()

    def probability(self, branch: Branch) -> float | None:
        """The number of a branch; None where a gate decides its barrier."""
        barrier = self.barriers[branch.barrier]
        if any(id(other) in self.gates for other in barrier):
            return None
        return typed_probability(branch, barrier)

    def _frequency(self, path: Path) -> Array:
        numbers, states = [], []
        for branch in path.branches:
            if (probability := self.probability(branch)) is not None:
                numbers.append(probability)
                continue
            deciding = next(b for b in self.barriers[branch.barrier] if id(b) in self.gates)
            states.append((self.gates[id(deciding)], deciding is branch))
        event = path.initiator
        start = self.gates.get(id(event))
        factor = math.prod(numbers) * (1.0 if start else event.frequency or 0.0)
        if self.logic is None or not (start or states):
            return np.full(3, factor)
        return factor * self.logic.solve(event, start, frozenset(states))

    def _reference(self, step: Step) -> str | None:
        result = self.study.referenced(step, _cell(step))
        return result.id if result else None

    def _join_references(self, logic: CombinedLogic) -> Iterator[Output]:
        """Multiplying referenced numbers is right only while they rest on different events."""
        from declarisk_scenarios.hidden_links import HiddenLinks, linked

        pairs = {
            (id(pair[0]), id(pair[1])): pair
            for forks in self._forks_in_turn()
            for one, other in itertools.combinations(forks, 2)
            for pair in itertools.product(one, other)
        }
        links, carriers = HiddenLinks(self.study, logic), {}
        for key, step in {id(step): step for pair in pairs.values() for step in pair}.items():
            result = self.study.referenced(step, _cell(step))
            carriers[key] = (
                links.of_reference(step, result) if result else links.of_gate(step.gate or "")
            )
        for (first, second), pair in pairs.items():
            shared = self._roots(pair[0], logic) & self._roots(pair[1], logic)
            if shared and not all(step.gate for step in pair):
                yield from self._join(pair, logic)
            if linked(carriers[first], carriers[second]):
                yield Caveat(
                    _(
                        "Through a reference, {first} and {second} rest on the same events or "
                        "parts. They are taken as independent, which can understate the risk. Put "
                        "the gate itself in place of the reference, or join both in one model.",
                        first=_place(pair[0]),
                        second=_place(pair[1]),
                    )
                )

    def _forks_in_turn(self) -> Iterator[list[list[Step]]]:
        """For each sequence: the gates and references of its start and of each of its barriers."""
        seen = set()
        for path in self.paths:
            forks: list[Sequence[Step]] = [[path.initiator]]
            forks += [self.barriers[branch.barrier] for branch in path.branches]
            modelled = [[s for s in fork if s.gate or id(s) in self._taken] for fork in forks]
            if (key := tuple(id(step) for fork in modelled for step in fork)) not in seen:
                seen.add(key)
                yield [fork for fork in modelled if fork]

    def _roots(self, step: Step, logic: CombinedLogic) -> frozenset[str]:
        if step.gate:
            return logic.roots(step.gate)
        subject = subject_of(self._taken[id(step)])
        return logic.roots(subject) if logic.has(subject) else frozenset()

    def _join(self, pair: Sequence[Step], logic: CombinedLogic) -> Iterator[Output]:
        referring = [step for step in pair if not step.gate]
        if not all(self._stands_for_gate(step, logic) for step in referring):
            first, second = map(_place, pair)
            yield Caveat(
                _(
                    "{first} and {second} rest on the same events, but are multiplied as if they "
                    "were independent, which can understate the risk. Give both as gates.",
                    first=first,
                    second=second,
                )
            )
            return
        for step in referring:
            self.gates[id(step)] = subject_of(self._taken[id(step)])
            yield Assumption(
                _(
                    "{cell} shares events with another step of its event tree, so it is solved as "
                    "the gate {gate}, not taken as a number.",
                    cell=step.at(_cell(step)).within_file,
                    gate=self.gates[id(step)],
                )
            )

    def _stands_for_gate(self, step: Step, logic: CombinedLogic) -> bool:
        taken = self._taken[id(step)]
        if not (taken.startswith("fault_tree.") and logic.has(subject_of(taken))):
            return False
        if isinstance(step, Initiator):
            return True
        barrier = self.barriers[step.barrier]
        is_own = taken.endswith((".probability", ".pfd")) and not logic.is_frequency(
            subject_of(taken)
        )
        return is_own and len(barrier) == 2


def _place(step: Step) -> str:
    return step.at("gate" if step.gate else _cell(step)).within_file


def _cell(step: Step) -> str:
    return "frequency" if isinstance(step, Initiator) else "probability"
