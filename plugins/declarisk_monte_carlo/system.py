"""A system as the simulator sees it. It evaluates the gates itself, with no decision diagram."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from declarisk_monte_carlo.bits import Bits, at_least

if TYPE_CHECKING:
    from declarisk_fault_tree import Logic

_OPERATORS = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor}


@dataclass(frozen=True)
class Step:
    """A gate. Its inputs are numbers: the elements come first, then the earlier steps."""

    kind: str
    inputs: tuple[int, ...]
    k: int = 0


@dataclass(frozen=True)
class System:
    """Independent elements, and gates of which the last is the system's failure."""

    elements: tuple[str, ...]
    probabilities: tuple[float, ...]
    steps: tuple[Step, ...]
    lots: int = 0
    """The last so many elements only pick an initiating event, and are left out of the counts."""

    @property
    def parts(self) -> slice:
        return slice(len(self.elements) - self.lots)

    @staticmethod
    def of(
        logic: Logic, top: str, given: Mapping[str, float], lots: Collection[str] = ()
    ) -> System:
        """The part of the logic under the gate `top`, with its elements in the order typed."""
        names = logic.gates_under(top)
        gates = [logic.gates[name] for name in names]
        met: dict[str, None] = {}
        stack = [top]
        while stack:
            if (name := stack.pop()) not in met:
                met[name] = None
                stack += reversed(logic.gates[name].inputs) if name in logic.gates else ()
        ordered = sorted(
            (name for name in met if name not in logic.gates), key=lambda name: name in lots
        )
        elements = {name: given[name] for name in ordered}
        number = {name: at for at, name in enumerate([*elements, *names])}
        steps = (Step(g.kind, tuple(number[name] for name in g.inputs), g.k) for g in gates)
        unlisted = sum(name in lots for name in elements)
        return System(tuple(elements), tuple(elements.values()), tuple(steps), unlisted)

    def fails(self, failed: Sequence[Bits], words: int) -> Bits:
        """The trials in which the system fails, from those in which each element does."""
        state, never = list(failed), np.zeros(words, np.uint64)
        for step in self.steps:
            inputs = [state[at] for at in step.inputs]
            if step.kind in _OPERATORS:
                state.append(reduce(_OPERATORS[step.kind], inputs))
            elif step.kind == "vote":
                state.append(at_least(step.k, inputs))
            elif step.kind == "not":
                state.append(~inputs[0])
            else:
                state.append(~never if step.kind == "true" else never)
        return state[-1]

    @cached_property
    def effort(self) -> float:
        """The work of one trial, in units of about a nanosecond.

        Budgets are counted in these, never by the clock, so that any machine gives the same digits.
        """
        inputs = sum(len(step.inputs) * (8 if step.kind == "vote" else 1) for step in self.steps)
        draws = sum(min(20 * p, 5) for p in self.probabilities)
        return 20 + draws + 0.4 * len(self.elements) + 0.03 * inputs
