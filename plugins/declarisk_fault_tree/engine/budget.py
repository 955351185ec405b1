"""Limits on a solve, and the meter that holds it to them."""

import time
from collections.abc import Callable
from dataclasses import dataclass

Progress = Callable[[str, float], None]
"""Called several times a second with the stage and the share (0 to 1) of its budget used.

The stages are "diagram", "bounds", "sampling", "cut sets", "path sets" and "importance".
An exception raised here ends the solve.
"""


@dataclass(frozen=True)
class Budget:
    """What each stage of an analysis may spend.

    Nodes, steps and trials are counts, so the same input gives the same numbers on any machine.
    The time limit is only a last guard.
    """

    nodes: int = 2**25
    """Decision-diagram nodes held at once, at about 30 bytes each."""
    steps: int = 150_000_000
    """Node operations; a core does 5 to 20 million a second."""
    importance_steps: int = 20_000_000
    """Node operations for exact Fussell-Vesely importance, past which it is bounded."""
    trials: int = 100_000_000
    """Random trials, where neither the exact value nor close bounds can be had."""
    seconds: float = 600.0


class OverBudget(Exception):
    """What was asked for does not fit the budget; `limit` names the field that was reached."""

    def __init__(self, stage: str, limit: str) -> None:
        super().__init__(stage, limit)
        self.stage = stage
        self.limit = limit

    def __str__(self) -> str:
        return f"{self.stage}: the budget of {self.limit} was reached"


class Meter:
    """Counts the steps and the time of one stage."""

    def __init__(self, stage: str, budget: Budget, progress: Progress | None) -> None:
        self.stage = stage
        self.budget = budget
        self.spent = 0
        self._progress = progress
        self._deadline = time.monotonic() + budget.seconds

    @property
    def left(self) -> int:
        return self.budget.steps - self.spent

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.left < 0:
            raise OverBudget(self.stage, "steps")
        if time.monotonic() > self._deadline:
            raise OverBudget(self.stage, "seconds")
        if self._progress:
            self._progress(self.stage, self.spent / max(self.budget.steps, 1))
