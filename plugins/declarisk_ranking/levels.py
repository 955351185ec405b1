"""Scores, hazard levels and accident probabilities."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from declarisk_ranking.scale import points
from declarisk_ranking.sheets import ScaleFactor, Unit, UnitFactor


@dataclass(frozen=True)
class RankedUnit:
    unit: Unit
    score: float | None
    """X: the sum of the factors' points or, for a unit without factors, the panel's mean."""
    by_factor: Mapping[str, float]

    @property
    def level(self) -> float | None:
        """L = X·N."""
        return None if self.score is None else self.score * self.unit.number


def factor_points(
    factors: Iterable[UnitFactor], scale: Mapping[str, ScaleFactor]
) -> dict[str, dict[str, float]]:
    """The points of each factor of each unit that has any."""
    earned: dict[str, dict[str, float]] = defaultdict(dict)
    for row in factors:
        earned[row.unit][row.factor] = points(scale[row.factor], row.amount)
    return dict(earned)


def ranked(
    units: Sequence[Unit], earned: Mapping[str, Mapping[str, float]], by_panel: Mapping[str, float]
) -> list[RankedUnit]:
    """The highest level first."""
    scores = {**by_panel, **{name: math.fsum(own.values()) for name, own in earned.items()}}
    scored = [RankedUnit(unit, scores.get(unit.id), earned.get(unit.id, {})) for unit in units]
    return sorted(scored, key=lambda entry: -(entry.level or 0))


def accident_probability(frequency: float, years: float) -> float:
    """W = 1 - exp(-λτ). As 1 - ∏(1 - W) has this form with λ summed, it serves a shop as well."""
    return -math.expm1(-frequency * years)
