"""Conditional probabilities and Birnbaum importance of all events, from passes over the diagram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .budget import Meter, OverBudget
from .diagram import Evaluation, Forest, probabilities, reach, sweep
from .jit import Buffer, Floats, Kernel
from .operations import COMBINE
from .store import Program, run

_CANCELLED = 1e-7  # a difference this far below its terms has only about eight digits left


@dataclass(frozen=True, eq=False)
class Importance:
    """Arrays in the order of the events. A ratio x/0 is infinite, and 0/0 is NaN."""

    probability: float
    """Q, the probability of the top event."""
    given_true: Floats
    """Q1 = P(top | the event occurs)."""
    given_false: Floats
    """Q0 = P(top | the event does not occur)."""
    birnbaum: Floats
    """Q1 - Q0."""
    criticality: Floats
    """(Q1 - Q0) p / Q."""
    raw: Floats
    """Risk achievement worth, Q1 / Q."""
    rrw: Floats
    """Risk reduction worth, Q / Q0."""
    fussell_vesely_low: Floats
    fussell_vesely_high: Floats
    """Proven bounds on P(some minimal cut set that holds the event occurs) / Q.

    They are equal where the value is exact.
    """
    birnbaum_rounded: NDArray[np.bool_]
    """Events whose Birnbaum and criticality values may have under eight significant digits.

    Each is below 1e-7 Q, and working it out free of cancellation did not fit the budget.
    """

    @property
    def fussell_vesely(self) -> Floats:
        """The exact value; NaN where there are only bounds."""
        low, high = self.fussell_vesely_low, self.fussell_vesely_high
        return np.where(low == high, high, np.nan)


class Sensitivity:
    """How each module depends on each of its own variables, for one case or a column of each."""

    def __init__(self, forest: Forest, values: Evaluation) -> None:
        self._forest, self._values = forest, values
        self._reach = reach(forest.diagram, forest.roots, values.p, values.q)
        self._true = self._through(values.true)
        self._false = self._through(values.false)
        # P(true) and P(false) change by the same amount: take it from the smaller pair.
        true, false = self._true.sum(axis=0), self._false.sum(axis=0)
        self.slope: Floats = np.where(
            true <= false, self._true[1] - self._true[0], self._false[0] - self._false[1]
        )
        self.cancelled = np.abs(self.slope) < _CANCELLED * np.minimum(true, false)

    def _through(self, outcome: Floats) -> Floats:
        """P(the way leads through a node of the level, and to the outcome | variable 0 or 1)."""
        sums = np.zeros((2, *self._values.p.shape))
        sweep(_through_levels, self._forest.diagram, self._reach, outcome, sums[0], sums[1])
        return sums

    def restore_digits(self, meter: Meter) -> None:
        """Where a difference cancelled, take P(high and not low) - P(low and not high) instead."""
        diagram, values = self._forest.diagram, self._values
        doubtful = self.cancelled.reshape(len(self.cancelled), -1).any(axis=1)
        if not doubtful.any() or len(diagram) > meter.left // 4:
            return
        nodes = np.flatnonzero(doubtful[diagram.level[2:]]) + 2
        # Node n is line n - 1.
        high, low = (np.where(x > 1, 2 * x - 2, x) for x in (diagram.high, diagram.low))
        levels = np.concatenate([[COMBINE], diagram.level[2:], np.full(2 * len(nodes), COMBINE)])
        lefts = np.concatenate([[0], high[2:], high[nodes], low[nodes]])
        rights = np.concatenate([[0], low[2:], low[nodes] ^ 1, high[nodes] ^ 1])
        outputs = 2 * np.arange(len(diagram) - 1, len(levels))
        try:
            changes, roots = run(Program.of(np.c_[levels, lefts, rights], outputs), meter)
        except OverBudget:
            return
        rise, fall = np.split(probabilities(changes, values.p, values.q)[0][roots], 2)
        self.slope[doubtful] = 0.0
        np.add.at(self.slope, diagram.level[nodes], self._reach[nodes] * (rise - fall))
        self.cancelled[:] = False

    def birnbaum(self) -> Floats:
        """The derivative of the top's probability by each level's, by the chain rule."""
        slope = self.slope.copy()
        slope[-1] = 1.0
        for module in reversed(self._forest.modules):
            slope[module.levels] *= slope[module.variable]
        return slope

    def rounded(self) -> Floats:
        flags = self.cancelled.copy()
        for module in reversed(self._forest.modules):
            flags[module.levels] |= flags[module.variable]
        return np.asarray(flags, np.float64)

    def conditionals(self) -> Floats:
        """P(top | variable 0) and P(top | variable 1) for each level, with no subtraction."""
        true = self._true + self._around(self._values.true)
        false = self._false + self._around(self._values.false)
        top = np.zeros_like(true)
        top[1, -1] = 1.0
        for module in reversed(self._forest.modules):
            if_false, if_true = top[:, module.variable]
            own = np.s_[:, module.levels]
            top[own] = true[own] * if_true + false[own] * if_false
        return np.minimum(top, 1.0)

    def _around(self, outcome: Floats) -> Floats:
        """P(the way passes no node of the level, and leads to the outcome)."""
        forest, values = self._forest, self._values
        count = len(forest.event_at)
        ends = np.zeros(count, np.int32)
        before_root = np.zeros(count)
        for module, root in zip(forest.modules, forest.roots.tolist(), strict=True):
            own = module.levels
            ends[own] = own.stop
            before_root[own.start : min(forest.diagram.level[root], own.stop)] = outcome[root]
        ranges = np.zeros(2 * count)
        sweep(
            _around_levels, forest.diagram, ends, values.p, values.q, self._reach, outcome, ranges
        )
        return ranges[count:] + before_root


@Kernel
def _through_levels(
    level: Buffer,
    high: Buffer,
    low: Buffer,
    reach: Buffer,
    outcome: Buffer,
    if_false: Buffer,
    if_true: Buffer,
) -> None:
    for node in range(2, len(level)):
        if_false[level[node]] += reach[node] * outcome[low[node]]
        if_true[level[node]] += reach[node] * outcome[high[node]]


@Kernel
def _around_levels(
    level: Buffer,
    high: Buffer,
    low: Buffer,
    ends: Buffer,
    p: Buffer,
    q: Buffer,
    reach: Buffer,
    outcome: Buffer,
    ranges: Buffer,
) -> None:
    """Add each edge's probability to the levels that it jumps.

    `ranges` is a segment tree with the levels as its second half: a running sum would have to
    subtract, and an exact zero would be lost.
    """
    count = len(ends)
    for node in range(2, len(level)):
        own = level[node]
        for branch in range(2):
            child = high[node] if branch else low[node]
            mass = reach[node] * (p[own] if branch else q[own]) * outcome[child]
            start, stop = count + own + 1, count + min(level[child], ends[own])
            while start < stop:
                if start & 1:
                    ranges[start] += mass
                if stop & 1:
                    ranges[stop - 1] += mass
                start, stop = (start + 1) >> 1, stop >> 1
    for index in range(2, 2 * count):
        ranges[index] += ranges[index >> 1]
