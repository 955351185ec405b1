"""Wear curves: procedures A0, B0 and D0 of the paper, for many units at once.

Wear F is carried as its cumulative hazard -ln(1 - F), which keeps its digits near both 0 and 1.
Arrays of ages have the units along their last axis; amendments η are [unit, factor].
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from declarisk import Law

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
_MOST_NEWTON_STEPS = 100


class _Family(Law):
    """Laws of one family, with arrays for the scale and the shape, which its formulas broadcast."""

    def __post_init__(self) -> None:
        """Each law was checked when it was made."""


class ReferenceLaws:
    """The reference law F_N of each unit (equation 4), evaluated a family at a time."""

    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = tuple(laws)
        self._families: list[tuple[Indices, Law]] = []
        for family in dict.fromkeys(law.family for law in laws):
            members = [at for at, law in enumerate(laws) if law.family == family]
            scales: Any = np.array([laws[at].scale for at in members])
            shapes: Any = np.array([laws[at].shape for at in members])
            self._families.append((np.array(members), _Family(family, scales, shapes)))

    def only(self, units: Indices) -> ReferenceLaws:
        if len(units) == len(self.laws):
            return self
        return ReferenceLaws([self.laws[at] for at in units])

    def hazard(self, ages: Floats) -> Floats:
        hazards = np.empty(ages.shape)
        for members, family in self._families:
            hazards[..., members] = family.cumulative_hazard(ages[..., members])
        return hazards

    def age_at(self, hazards: Floats) -> Floats:
        ages = np.empty(hazards.shape)
        for members, family in self._families:
            ages[..., members] = family.age_at_hazard(hazards[..., members])
        return ages


def amended(hazard: Floats, eta: Floats) -> Floats:
    """-ln(1 - η F), where F = 1 - exp(-hazard) and η F is capped at 1 (equation 3)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        failed = -eta * np.expm1(-hazard)
        terms: Floats = -np.log1p(-failed)
        if (late := failed > 0.5).any():
            # 1 - η F = (1 - η) + η (1 - F) has the digits that the subtraction loses.
            h, e = (np.broadcast_to(x, late.shape)[late] for x in (hazard, eta))
            terms[late] = np.where(e == 1, h, -np.log(np.maximum(1 - e + e * np.exp(-h), 0.0)))
    return terms


def wear_hazard(laws: ReferenceLaws, eta: Floats, ages: Floats) -> Floats:
    """Procedure A0, equation 2: -ln(1 - F) at each age. An infinite age is a unit worn out."""
    total = amended(laws.hazard(ages)[..., None], eta).sum(axis=-1)
    return np.where(np.isinf(ages), np.inf, total)


def hazard_between(left: Floats, right: Floats) -> Floats:
    """Procedure B0: equation 5 is 1 - exp(-this). A unit with no life left fails for certain."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(left), np.inf, np.maximum(right - left, 0.0))


def probability_of(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)


def equivalent_ages(laws: ReferenceLaws, eta: Floats, wear: Floats) -> Floats:
    """Procedure D0, equation 12: the ages at which the curves of `eta` have the hazards `wear`.

    NaN where a curve never rises that far, which can be only if all its η are below 1.
    """
    largest = eta.max(axis=1)
    solvable = np.isfinite(wear) & (largest > 0)
    ratios = np.divide(eta, largest[:, None], out=np.ones(eta.shape), where=solvable[:, None])
    leading = _leading_term(ratios, np.where(solvable, wear, 0.0))
    # The leading term is amended(H_N, largest η), and amending by 1/η undoes that.
    reference = amended(leading, 1 / np.where(solvable, largest, 1.0))
    ages = laws.age_at(reference)
    ages[~(solvable & np.isfinite(ages))] = np.nan
    return np.where(wear == 0, 0.0, np.where(np.isinf(wear), np.inf, ages))


def _leading_term(ratios: Floats, wear: Floats) -> Floats:
    """The root x of sum(amended(x, ratios)) = wear, by Newton's method.

    The sum is concave in x, and its slope lies between 1 and the sum of the ratios. So from the
    start below, the steps rise to the root without passing it; they end when rounding stops them.
    """
    x: Floats = wear / ratios.sum(axis=1)
    for _ in range(_MOST_NEWTON_STEPS):
        terms = amended(x[:, None], ratios)
        slope = (ratios * np.exp(terms - x[:, None])).sum(axis=1)
        better = x + (wear - terms.sum(axis=1)) / slope
        if not (better > x).any():
            return x
        x = np.maximum(x, better)
    raise ArithmeticError("the equivalent age was not found")


def change_curves(
    laws: ReferenceLaws, old: Floats, new: Floats, before: Floats
) -> tuple[Floats, Floats, Flags]:
    """The amendments and ages with which units go on after a change, and which had no match.

    A unit whose wear lies above the whole new curve keeps the larger of each old and new η, all
    raised until the largest is at least 1. That curve is above both, and reaches every wear.
    """
    wear = wear_hazard(laws, old, before)
    ages = equivalent_ages(laws, new, wear)
    # A steep law is 0, to a float, for a long while: the hours run in that time are not forgotten.
    ages = np.where(laws.hazard(before) == 0, before, ages)
    unmatched = np.isnan(ages)
    if not unmatched.any():
        return new, ages, unmatched
    units, eta = np.flatnonzero(unmatched), new.copy()
    upper = np.maximum(old[units], new[units])
    eta[units] = upper / np.minimum(upper.max(axis=1, keepdims=True), 1.0)
    found = equivalent_ages(laws.only(units), eta[units], wear[units])
    ages[units] = np.where(np.isnan(found), np.inf, found)
    return eta, ages, unmatched
