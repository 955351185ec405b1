"""The figures reported, and how they follow from a curve of failure against time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from declarisk import YEAR
from declarisk_markov.causes import Cause
from declarisk_markov.model import Floats

POINTS = 100
# A year that the system is less likely than this to reach is not a candidate for the worst.
LEAST_SURVIVAL = 1e-3

Basis = Literal["exact", "fit", "simulation", "order"]


@dataclass(frozen=True)
class Estimate:
    """A figure and its interval; `basis` says where the width comes from."""

    value: float
    low: float
    high: float
    basis: Basis = "exact"
    settled: bool = True

    @classmethod
    def around(
        cls, value: float, error: float, basis: Basis, settled: bool = True, most: float = math.inf
    ) -> Estimate:
        value, error = min(float(value), most), float(error)
        if math.isinf(value) or (basis == "exact" and error <= 1e-7 * value):
            return cls(value, value, value)
        basis = "fit" if basis == "exact" else basis
        return cls(value, max(0.0, value - error), min(most, value + error), basis, settled)

    @property
    def width(self) -> float:
        """The width of the interval as a share of the value."""
        return (self.high - self.low) / self.value if 0 < self.value < math.inf else math.inf

    def covering(self, other: Estimate, basis: Basis | None = None) -> Estimate:
        """The same value, with an interval that takes in another estimate's too."""
        low, high = min(self.low, other.low), max(self.high, other.high)
        return Estimate(self.value, low, high, basis or self.basis, self.settled and other.settled)


class Curve(NamedTuple):
    failed: Floats
    working: Floats

    @property
    def hazard(self) -> Floats:
        """The cumulative hazard, from whichever probability has its digits."""
        early = -np.log1p(-np.minimum(self.failed, 0.5))
        return np.where(self.failed < 0.5, early, -np.log(np.maximum(self.working, 1e-300)))


class Timeline:
    """The times at which a mission is solved: an even grid, and both ends of candidate years."""

    def __init__(self, mission: float) -> None:
        self.mission = mission
        self.span = min(YEAR, mission)
        self.per_year = YEAR / self.span
        grid = mission * np.arange(POINTS + 1) / POINTS
        grid[-1] = mission
        starts = np.linspace(0, mission - self.span, POINTS // 2 + 1)
        ends = np.minimum(starts + self.span, mission)
        self.times = np.unique(np.concatenate([grid, starts, ends]))
        self.grid, self.starts, self.ends = (
            np.searchsorted(self.times, some) for some in (grid, starts, ends)
        )

    def yearly(self, curve: Curve) -> Floats:
        """For each candidate year, -ln(R(end) / R(start)); a shorter mission is scaled up."""
        hazard = curve.hazard
        return (hazard[..., self.ends] - hazard[..., self.starts]) * self.per_year

    def worst_year(self, curve: Curve) -> int:
        reached = curve.working[self.starts] >= LEAST_SURVIVAL
        return int(np.where(reached, self.yearly(curve), -1.0).argmax())


class Takeover(NamedTuple):
    time: Estimate
    before: Cause
    after: Cause


def changes_of_leader(times: Floats, causes: dict[Cause, Floats], error: Floats) -> list[Takeover]:
    """When another cause becomes the most probable so far.

    A newcomer counts once it leads by more than the relative `error` of the curves, so that equal
    causes are not reported; the time given is that of the crossing itself.
    """
    names = list(causes)
    curves = np.array(list(causes.values())).reshape(len(names), len(times))
    changes: list[Takeover] = []
    leader = None
    for now in np.flatnonzero(curves.any(axis=0)).tolist():
        best = int(np.flatnonzero(curves[:, now] >= curves[:, now].max() * (1 - 1e-9))[0])
        if leader is None:
            leader = best
        elif curves[best, now] > curves[leader, now] * (1 + max(error[now], 1e-6)):
            lead = curves[best] - curves[leader]
            time = _crossing(times[: now + 2], lead[: now + 2], error * curves[best], now)
            changes.append(Takeover(time, names[leader], names[best]))
            leader = best
    return changes


def _crossing(times: Floats, lead: Floats, error: Floats, before: int) -> Estimate:
    """Where `lead` last rose through zero; the interval allows for its error and its bend."""
    last = int(np.flatnonzero(lead[:before] <= 0).max(initial=0))
    step, rise = times[last + 1] - times[last], lead[last + 1] - lead[last]
    bend = np.abs(np.diff(lead[max(last - 1, 0) : last + 3], 2)).max(initial=0.0) / 4
    time = times[last] - step * lead[last] / rise
    return Estimate.around(time, step * (bend + error[last + 1]) / rise, "fit")


def averaging_nodes(mission: float) -> tuple[Floats, Floats]:
    """Times and weights for a mean over the mission; the last time is its end, with no weight.

    Gauss panels shrink towards zero, where repair brings the system to its steady level.
    """
    edges = mission * np.concatenate([[0], 3.0 ** np.arange(-9, -2), np.arange(1, 10) / 9])
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + half * (nodes + 1)
    return np.append(times, mission), np.append(half * weights / mission, 0.0)
