"""What a sample of a top event says: its mean, its percentiles, and which inputs move it.

The intervals are those of independent draws. A Latin hypercube or a Sobol sequence errs less, so for
those the intervals are on the safe side.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from declarisk_monte_carlo.bits import Floats
from declarisk_monte_carlo.intervals import Estimate

_Z = 1.959963984540054
LEVELS = 250
"""An input's draw is kept only as one of so many equally likely levels, which takes one byte."""


def mean(values: Floats) -> Estimate:
    """The arm on the side of a long tail is lengthened, by the first Edgeworth term."""
    scale = float(values.max()) or 1.0  # the cubes of tiny probabilities would underflow
    centre, n = float(values.mean()), len(values)
    deviations = (values - centre) / scale
    deviation = math.sqrt(float(deviations @ deviations) / (n - 1))
    skewness = float(np.mean(deviations**3)) / deviation**3 if deviation > 1e-50 else 0.0
    shift = skewness * (2 * _Z**2 + 1) / (6 * math.sqrt(n))
    error = scale * deviation / math.sqrt(n)
    low, high = centre - (_Z - min(shift, 0)) * error, centre + (_Z + max(shift, 0)) * error
    return Estimate(centre, max(low, 0.0), high)


def percentile(ascending: Floats, share: float) -> Estimate:
    """The interval runs between two draws, whose places follow from the binomial law."""
    n = len(ascending)
    arm = _Z * math.sqrt(n * share * (1 - share))
    low, high = round(n * share - arm) - 1, round(n * share + arm)
    value = float(np.quantile(ascending, share))
    return Estimate(value, float(ascending[max(low, 0)]), float(ascending[min(high, n - 1)]))


@dataclass(frozen=True)
class Influence:
    correlation: Estimate
    """Spearman's rank correlation of the input with the top event."""
    when_low: float
    when_high: float
    """The median of the top event while the input is in its lowest tenth, and in its highest."""


def influences(levels: NDArray[np.uint8], values: Floats) -> list[Influence]:
    """`levels` has a row for each input and a column for each draw."""
    _, group, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - ties / 2)[group] - len(values) / 2
    found = []
    for own in levels:
        centred = own - own.mean()
        norm = math.sqrt(float(centred @ centred) * float(ranks @ ranks))
        rho = float(centred @ ranks) / norm if norm else 0.0
        # Fisher's transform, with Bonett and Wright's variance for ranks.
        arm = _Z * math.sqrt((1 + rho**2 / 2) / (len(values) - 3))
        ends = (math.tanh(math.atanh(rho * (1 - 1e-12)) + side * arm) for side in (-1, 1))
        tenths = values[own < LEVELS // 10], values[own >= LEVELS - LEVELS // 10]
        found.append(Influence(Estimate(rho, *ends), *(float(np.median(x)) for x in tenths)))
    return found
