"""Frequency against damage: the Farmer curve and the measures of equations 1 to 7."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Curve:
    """The corners of an F-N curve, by ascending damage."""

    damage: Array
    frequency: Array
    """f: of exactly that damage."""

    @classmethod
    def of(cls, damage: Array, frequency: Array) -> Curve:
        harmful = (damage > 0) & (frequency > 0)
        levels, level = np.unique(damage[harmful], return_inverse=True)
        return cls(levels, np.bincount(level, frequency[harmful], len(levels)).astype(float))

    @cached_property
    def cumulative(self) -> Array:
        """F: of that damage or more. Summed from the rare end, which keeps its digits."""
        return np.cumsum(self.frequency[::-1])[::-1]

    @property
    def corners(self) -> list[tuple[float, float]]:
        return list(zip(self.damage.tolist(), self.cumulative.tolist(), strict=True))

    @property
    def area(self) -> float:
        """The area under the steps, which is the expected damage a year."""
        return float(np.diff(self.damage, prepend=0) @ self.cumulative)

    def at(self, damage: Array) -> Array:
        return np.append(self.cumulative, 0.0)[np.searchsorted(self.damage, damage)]

    def fitted(self) -> tuple[float, float] | None:
        """lg F₁ and a of F = F₁·N^-a (equation 6), by least squares on the corners' logarithms."""
        x, y = np.log10(self.damage), np.log10(self.cumulative)
        if len(x) < 2 or x[-1] - x[0] < 1e-9:
            return None
        slope = float((x - x.mean()) @ (y - y.mean()) / ((x - x.mean()) ** 2).sum())
        return float(y.mean() - slope * x.mean()), -slope


@dataclass(frozen=True)
class Accidents:
    """Each entry is one scenario ending in one damage."""

    names: Sequence[str]
    scenario: NDArray[np.intp]
    """The index in `names`."""
    damage: Array
    frequencies: Array
    """Three rows: the frequency, and its lower and upper bound."""
    descriptions: Mapping[str, str] = field(default_factory=dict)

    def title(self, name: str) -> str:
        return f"{self.descriptions[name]} ({name})" if self.descriptions.get(name) else name

    @classmethod
    def of(cls, scenarios: Sequence[str], damage: Array, frequencies: Array) -> Accidents:
        """Entries of the same scenario and damage are joined."""
        index = {name: at for at, name in enumerate(dict.fromkeys(scenarios))}
        scenario = np.array([index[name] for name in scenarios], dtype=np.intp)
        order = np.lexsort((damage, scenario))
        scenario, damage = scenario[order], damage[order]
        first = np.flatnonzero(np.diff(scenario, prepend=-1) | (np.diff(damage, prepend=-1) != 0))
        joined = np.add.reduceat(frequencies[:, order], first, axis=1)
        return cls(list(index), scenario[first], damage[first], joined)

    def in_whole_numbers(self) -> Accidents:
        """Deaths as whole numbers with the same mean: 0.3 are 1 death three times in ten."""
        nearest = np.round(self.damage)
        rounded = np.where(abs(self.damage - nearest) <= 1e-12 * nearest, nearest, self.damage)
        below, fraction = np.divmod(rounded, 1)
        split = np.flatnonzero(fraction)
        return Accidents.of(
            [self.names[at] for at in np.append(self.scenario, self.scenario[split]).tolist()],
            np.append(below, below[split] + 1),
            np.hstack([self.frequencies * (1 - fraction), (self.frequencies * fraction)[:, split]]),
        )

    @property
    def frequency(self) -> Array:
        return self.frequencies[0, :]

    @cached_property
    def curve(self) -> Curve:
        return Curve.of(self.damage, self.frequency)

    def by_scenario(self, values: Array) -> Array:
        return np.bincount(self.scenario, values, len(self.names)).astype(float)

    def entries_by_scenario(self) -> list[NDArray[np.intp]]:
        ends = np.cumsum(np.bincount(self.scenario, minlength=len(self.names)))
        return np.split(np.argsort(self.scenario, kind="stable"), ends[:-1])

    def shares(self, values: Array) -> list[tuple[str, float]]:
        """Each scenario's share of the sum of `values`, the largest first."""
        sums = self.by_scenario(values)
        order = np.argsort(-sums, kind="stable")
        total = sums.sum()
        return [
            (self.title(self.names[at]), float(sums[at] / total)) for at in order if sums[at] > 0
        ]


@dataclass(frozen=True)
class Significance:
    """Equations 2 to 5 and 7, for each scenario."""

    frequency: Array
    """Of the scenario's ending in any damage."""
    probability: Array
    """Q: of that within the mission."""
    damage: Array
    """S: the mean damage when it does."""
    criticality: Array
    weighted: Array
    """The sum of Q^(1/a)·S over its damages."""

    @property
    def dimensionless(self) -> Array:
        return self.probability * self.criticality


def significance(
    accidents: Accidents, years: float, aversion: float, total: float | None
) -> Significance:
    harmful = accidents.frequency * (accidents.damage > 0)
    frequency = accidents.by_scenario(harmful)
    risk = accidents.by_scenario(harmful * accidents.damage)
    damage = np.divide(risk, frequency, out=np.zeros_like(risk), where=frequency > 0)
    weighted = (-np.expm1(-harmful * years)) ** (1 / aversion) * accidents.damage
    return Significance(
        frequency,
        -np.expm1(-frequency * years),
        damage,
        damage / (total or damage.sum() or 1.0),
        accidents.by_scenario(weighted),
    )


def poisson_limits(counts: Array, confidence: float) -> tuple[Array, Array]:
    """Garwood's exact limits for the mean of a Poisson count."""
    from scipy.special import gammaincinv

    tail = (1 - confidence) / 2
    low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), tail), 0.0)
    return low, np.asarray(gammaincinv(counts + 1, 1 - tail), dtype=float)
