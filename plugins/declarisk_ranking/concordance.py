"""Kendall's coefficient of concordance W, with ties, and its significance."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

_MOST_EXACT_STEPS = 300_000


@dataclass(frozen=True)
class Concordance:
    w: float
    p_value: float
    """The chance of this much agreement from experts who rank at random."""
    exact: bool
    """Whether that is counted over all orders, or taken from the chi-squared law."""


def ranks(hazards: Sequence[float]) -> list[float]:
    """1 for the most hazardous. Equal ones share the mean of their places."""
    rounded = [float(f"{hazard:.9g}") for hazard in hazards]
    counts = Counter(rounded)
    place, rank_of = 0, {}
    for hazard in sorted(counts, reverse=True):
        rank_of[hazard] = place + (counts[hazard] + 1) / 2
        place += counts[hazard]
    return [rank_of[hazard] for hazard in rounded]


def concordance(rankings: Sequence[Sequence[float]]) -> Concordance | None:
    """Of m rankings of n units. None where there is nothing to agree on."""
    m, n = len(rankings), len(rankings[0])
    ties = sum(t**3 - t for ranking in rankings for t in Counter(ranking).values())
    most = m**2 * (n**3 - n) - m * ties
    if m < 2 or most == 0:
        return None
    spread = _spread([sum(column) for column in zip(*rankings, strict=True)])
    w = min(12 * spread / most, 1.0)
    exact = _exact_p_value(rankings, spread)
    if exact is not None:
        return Concordance(w, exact, exact=True)
    from scipy.special import chdtrc

    return Concordance(w, float(chdtrc(n - 1, m * (n - 1) * w)), exact=False)


def _spread(rank_sums: Sequence[float]) -> float:
    mean = sum(rank_sums) / len(rank_sums)
    return sum((total - mean) ** 2 for total in rank_sums)


def _exact_p_value(rankings: Sequence[Sequence[float]], spread: float) -> float | None:
    """The chi-squared law is poor for a small panel, so its orders are counted while they are few."""
    # The spread does not depend on which unit has which sum, so the sums are kept sorted.
    ways = Counter({tuple(sorted(rankings[0])): 1})
    steps = 0
    for ranking in rankings[1:]:
        steps += len(ways) * math.factorial(min(len(ranking), 12))
        if steps > _MOST_EXACT_STEPS:
            return None
        orders = set(itertools.permutations(ranking))
        following: Counter[tuple[float, ...]] = Counter()
        for (sums, count), order in itertools.product(ways.items(), orders):
            following[tuple(sorted(map(sum, zip(sums, order, strict=True))))] += count
        ways = following
    return sum(c for sums, c in ways.items() if _spread(sums) >= spread - 1e-9) / ways.total()
