"""Cumulative damage against time, and the bend in it: the paper's figure 2."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from declarisk_farmer.curves import Array

LEAST_ON_A_SIDE = 2


@dataclass(frozen=True)
class Bend:
    """Two straight stretches that meet at the record `at`."""

    at: int
    slope_before: float
    slope_after: float

    @property
    def rise(self) -> float:
        return self.slope_after / self.slope_before if self.slope_before else np.inf


def _sag(times: Array, damage: Array) -> Array:
    """How far each corner of the cumulative damage lies below its chord, along the last axis."""
    total = np.cumsum(damage, axis=-1)
    return np.asarray(total[..., -1:] * times / times[..., -1:] - total, dtype=float)


def bend(times: Array, damage: Array) -> Bend | None:
    """The record that lies furthest below the chord. Times ascend, and the damage is 0 at time 0."""
    inner = np.arange(LEAST_ON_A_SIDE - 1, len(times) - LEAST_ON_A_SIDE)
    inner = inner[(times[inner] > 0) & (times[inner] < times[inner + 1])]
    if not len(inner) or not damage.any():
        return None
    at = int(inner[np.argmax(_sag(times, damage)[inner])])
    before, after = damage[: at + 1].sum(), damage[at + 1 :].sum()
    return Bend(at, float(before / times[at]), float(after / (times[-1] - times[at])))


def chance_of_bend(times: Array, damage: Array, at: int, seed: int) -> float:
    """How often the same accidents, at random times and in random order, sag as far."""
    random, count = np.random.default_rng(seed), len(times)
    trials = min(4000, 4_000_000 // count)
    moments = np.cumsum(random.exponential(size=(trials, count)), axis=1)
    shuffled = random.permuted(np.tile(damage, (trials, 1)), axis=1)
    sags = _sag(moments, shuffled)[:, LEAST_ON_A_SIDE - 1 : count - LEAST_ON_A_SIDE].max(axis=1)
    return float((1 + (sags >= _sag(times, damage)[at]).sum()) / (1 + trials))
