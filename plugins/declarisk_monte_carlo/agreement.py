"""Holding a simulated figure against the exact one."""

from __future__ import annotations

from enum import Enum

from declarisk_monte_carlo.intervals import Estimate
from declarisk_monte_carlo.simulation import Run

ALARM = 0.9999
"""One sound run in twenty misses its 95 % interval, so only a miss of this one is an alarm."""


class Agreement(Enum):
    WITHIN = 0
    BY_CHANCE = 1
    NONE = 2


def agreement(run: Run, exact: Estimate) -> Agreement:
    """Where the engine gives only bounds, it is enough that the two intervals meet."""
    for verdict, own in [
        (Agreement.WITHIN, run.estimate()),
        (Agreement.BY_CHANCE, run.estimate(ALARM)),
    ]:
        if own.covers(min(max(own.value, exact.low), exact.high)):
            return verdict
    return Agreement.NONE
