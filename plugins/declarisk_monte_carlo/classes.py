"""The class that each draw of a top event would be given."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from declarisk import Criteria, Judgement, Level, Result
from declarisk_monte_carlo.bits import Floats


def judged(criteria: Criteria, top: Result, value: float, compared: float) -> Judgement | None:
    """The core's judgement of the top event, were its figures these."""
    return criteria.judge(replace(top, value=float(value), worst_year=float(compared)))


def class_counts(
    criteria: Criteria, top: Result, values: Floats, compared: Floats
) -> Counter[Level]:
    """Draws that lie between the same limits share a class, so one of them is judged for all."""
    limits = np.array(sorted(criteria.limits))
    edges = np.sort(np.concatenate([limits * (1 - 1e-12), limits * (1 + 1e-12)]))
    places = edges.searchsorted(values) * (len(edges) + 1) + edges.searchsorted(compared)
    _, examples, sizes = np.unique(places, return_index=True, return_counts=True)
    counts: Counter[Level] = Counter()
    for at, size in zip(examples, sizes.tolist(), strict=True):
        if judgement := judged(criteria, top, values[at], compared[at]):
            counts[judgement.level] += size
    return counts
