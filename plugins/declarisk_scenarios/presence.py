"""Who is there when an accident happens."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from declarisk_scenarios.sheets import People

Array = NDArray[np.float64]


def stays(people: Sequence[People]) -> list[tuple[float, float]]:
    """The start and the length of each row's stay, as shares of a day.

    With no hour given, a group comes at the start of the day, and to its next place when it leaves
    the last.
    """
    leaves: dict[str, float] = {}
    spans = []
    for row in people:
        start = (leaves.get(row.group, 0.0) if row.arrives is None else row.arrives / 24) % 1
        leaves[row.group] = start + row.present
        spans.append((start, row.present))
    return spans


@dataclass(frozen=True)
class Crowds:
    """The stretches of the day within which nobody comes or goes."""

    share: Array
    exposed: Array
    """The people at each place (rows) in each stretch (columns), less those whom shelter saves."""

    @classmethod
    def of(cls, people: Sequence[People]) -> Crowds:
        start, length = np.array(stays(people)).reshape(-1, 2).T
        moments = np.unique(np.concatenate([[0.0, 1.0], start, (start + length) % 1]))
        share, middle = np.diff(moments), (moments[1:] + moments[:-1]) / 2
        # A shift that ends as the next begins must not overlap it by a rounding error.
        real = share > 1e-14
        there = (middle[real] - start[:, None]) % 1 < length[:, None]
        numbers = np.array([row.number * (1 - row.shelter) for row in people])
        return cls(share[real], there * numbers[:, None])


@dataclass(frozen=True)
class Deaths:
    """The distribution of the deaths in one scenario, over ascending whole numbers."""

    numbers: Array
    probabilities: Array

    @classmethod
    def of(cls, tolls: Array, probabilities: Array) -> Deaths:
        """A toll between whole numbers is shared between them, so that the mean stays.

        Left as it is, a toll of 0.9 would lie before the start of every F-N line and pass untested.
        """
        tolls, probabilities = tolls.ravel(), probabilities.ravel()
        nearest = np.round(tolls)
        below, fraction = np.divmod(
            np.where(abs(tolls - nearest) <= 1e-12 * tolls, nearest, tolls), 1
        )
        weights = np.concatenate([probabilities * (1 - fraction), probabilities * fraction])
        numbers, at = np.unique(
            np.concatenate([below, below + 1])[weights > 0], return_inverse=True
        )
        return cls(numbers, np.bincount(at, weights[weights > 0]).astype(float))

    @property
    def mean(self) -> float:
        return float(self.numbers @ self.probabilities)

    @property
    def greatest(self) -> float:
        return float(self.numbers[-1])
