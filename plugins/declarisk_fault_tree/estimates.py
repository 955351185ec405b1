"""A gate's figures with their intervals, whether or not its diagram fitted the budget."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from declarisk import InputError, Interval
from declarisk_fault_tree import quadrature
from declarisk_fault_tree.distributions import Array
from declarisk_fault_tree.sheets import STEPS

if TYPE_CHECKING:
    from declarisk_fault_tree.mission import Mission

EXACT_ENOUGH = 1e-6
"""An integral whose estimated relative error is below this is given without an interval."""
_INITIATED = 0.01


@dataclass(frozen=True)
class Estimated:
    value: float
    interval: Interval | None = None

    @property
    def high(self) -> float:
        return self.interval.high if self.interval else self.value

    def scaled(self, factor: float) -> Estimated:
        if self.interval is None:
            return Estimated(self.value * factor)
        low, high = self.interval.low * factor, self.interval.high * factor
        return Estimated(
            self.value * factor, Interval(low, high, self.interval.sort, self.interval.confidence)
        )

    def as_probability(self, years: float) -> Estimated:
        """The chance of at least one event of this frequency."""
        ends = (self.interval.low, self.interval.high) if self.interval else (0.0, 0.0)
        value, low, high = (-math.expm1(-x * years) for x in (self.value, *ends))
        if self.interval is None:
            return Estimated(value)
        return Estimated(value, Interval(low, high, self.interval.sort, self.interval.confidence))


def _estimate(mission: Mission, p: Array, q: Array) -> Estimated:
    found = mission.tree.estimate(p, q, seed=mission.model.study.seed)
    if found.basis == "exact":
        return Estimated(found.value)
    confidence = 0.95 if found.basis == "sampling" else None
    return Estimated(found.value, Interval(found.low, found.high, found.basis, confidence))


def at_end(mission: Mission) -> Estimated:
    """The probability that the top holds at the end of the mission."""
    return _estimate(mission, *mission.model.probabilities())


def over_mission(mission: Mission) -> tuple[Estimated, float | None]:
    """The figure of `mission.measure`, and the frequency in the worst year if there is one."""
    if not mission.tree.exact:
        return _without_diagram(mission), None
    found = mission.figures()
    value, compared = float(found.value[0]), float(found.compared[0])
    # A frequency keeps its worst year even where that is the mean, so that its result keeps its ID.
    worst = (
        compared
        if found.uneven[0] or (mission.measure == "frequency" and mission.has_years)
        else None
    )
    if mission.measure == "probability" or not mission.varying or math.isinf(value):
        return Estimated(value), worst
    error = abs(value - float(mission.figures(order=quadrature.ORDER - 2).value[0]))
    if error <= EXACT_ENOUGH * value:
        return Estimated(value), worst
    most = 1.0 if mission.measure == "pfd" else math.inf
    return Estimated(
        value, Interval(max(value - error, 0), min(value + error, most), "numerical")
    ), worst


def _without_diagram(mission: Mission) -> Estimated:
    if mission.measure == "probability" or not (mission.varying or mission.initiated):
        return mission.at_end
    if mission.negated or (mission.measure == "frequency" and not mission.initiated):
        what = f"how often '{mission.top}' comes about needs its diagram, which outgrows the budget"
        remedy = "raise fault_tree.memory and fault_tree.steps, or split the tree"
        raise InputError(mission.model.study.problem(STEPS, what, remedy))
    # The top rises with each event that varies, so their least and greatest values bound its mean.
    model, scale = mission.model, 1.0
    times = np.concatenate([model.panel_edges, model.panel_edges * (1 + 1e-11), mission.times])
    low = high = model.probabilities()[0]
    for piece in np.array_split(times, len(times) // 500 + 1) if mission.varying else ():
        p = model.probabilities(piece)[0]
        low, high = np.minimum(low, p.min(axis=0)), np.maximum(high, p.max(axis=0))
    if mission.initiated:
        # In a time that holds 0.01 initiating events, the top's probability is within 1 % of the
        # expected number of accidents.
        frequencies, starts = model.frequencies(), mission.natures == "initiating"
        scale = float(frequencies.sum()) / _INITIATED or 1.0
        low, high = (np.where(starts, frequencies / scale, x) for x in (low, high))
    upper = _estimate(mission, high, 1 - high).scaled(scale)
    lower = _estimate(mission, low, 1 - low).scaled(scale) if mission.varying else upper
    least = lower.interval.low if lower.interval else lower.value
    most = upper.high / (1 - _INITIATED if mission.initiated else 1)
    if any(end.interval and end.interval.sort == "sampling" for end in (lower, upper)):
        return Estimated(upper.value, Interval(min(least, upper.value), most, "sampling", 0.95))
    return Estimated(upper.value, Interval(least, most, "bounds"))
