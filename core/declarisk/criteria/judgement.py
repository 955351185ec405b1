"""Holding a result against the criteria."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Literal

from declarisk.criteria.sets import Band, CriteriaSet, Level, Scale
from declarisk.language import same_number, translator
from declarisk.problems import InputError, Problem
from declarisk.results.result import Result, Risk
from declarisk.units import Kind

Basis = Literal["value", "mission", "worst year", "curve"]


@dataclass(frozen=True)
class Judgement:
    """The class of one result."""

    criteria: CriteriaSet
    bands: tuple[Band, ...]
    """The scale that it was held against. For a curve, the lines' heights at N = `at`."""
    band: Band
    basis: Basis
    """What was compared: the value, a probability as the mean frequency of the mission or as that
    of its worst year, or the point of an F-N curve that has the least margin."""
    compared: float
    low: float
    high: float
    yearly: bool
    undecided: bool = False
    """The interval reaches into classes that differ, and the worst of them was taken."""
    at: float | None = None

    @property
    def level(self) -> Level:
        return self.band.level

    @property
    def name(self) -> str:
        """The set's own name for the class, in the language of the report."""
        return translator(self.criteria.module)(self.band.name)

    @property
    def rising(self) -> bool:
        """Whether more is worse, as it is for all but the safety index and its like."""
        return self.bands[0].level.rank <= self.bands[-1].level.rank

    def boundary(self, level: Level) -> float | None:
        """The value at which the class becomes worse than `level`, if the scale has one."""
        for below, above in zip(self.bands, self.bands[1:], strict=False):
            better, worse = (below, above) if self.rising else (above, below)
            if better.level.rank <= level.rank < worse.level.rank:
                return below.upper if math.isfinite(below.upper) else None
        return None

    @property
    def limit(self) -> float | None:
        """The limit that matters: the next one towards a worse class, else the last one passed."""
        ahead = [level for level in Level if level.rank >= self.level.rank]
        passed = [level for level in reversed(Level) if level.rank < self.level.rank]
        limits = (self.boundary(level) for level in [*ahead, *passed])
        return next((limit for limit in limits if limit is not None), None)

    @property
    def worst(self) -> float:
        """The worse end of the compared interval."""
        return self.high if self.rising else self.low

    @property
    def order(self) -> tuple[int, float]:
        """Sorts the worst first."""
        limit = self.limit
        if limit is None:
            return -self.level.rank, math.inf
        if not self.rising or limit <= 0:
            return -self.level.rank, (limit - self.worst) * (1 if self.rising else -1)
        return -self.level.rank, math.log10(limit / self.worst) if 0 < self.worst < math.inf else (
            math.inf if self.worst <= 0 else -math.inf
        )


@dataclass(frozen=True)
class Verdict:
    """The worst class of any result; None if nothing is classified."""

    criteria: str
    level: Level | None
    undecided: bool = False


def verdict_of(criteria: Criteria, judgements: Iterable[Judgement]) -> Verdict:
    named = ", ".join(s.name for s in criteria.sets if not s.companion)
    all_judged = list(judgements)
    level = max((j.level for j in all_judged), key=lambda level: level.rank, default=None)
    worst = [j for j in all_judged if j.level is level]
    return Verdict(named, level, bool(worst) and all(j.undecided for j in worst))


@dataclass(frozen=True)
class Criteria:
    """The sets in force. Where several have a limit for a result, the worst class stands."""

    sets: tuple[CriteriaSet, ...] = ()

    def scales(self, risk: Risk) -> list[tuple[Band, ...]]:
        """The bands for a risk, ascending, from each set that has any, with translated names."""
        return [
            tuple(replace(band, name=translator(s.module)(band.name)) for band in scale.bands)
            for s in self.sets
            for scale in s.scales
            if scale.applies_to is risk
        ]

    def names(self, result_id: str) -> bool:
        """Whether the user's Criteria sheet has bands for the result of this ID."""
        return any(matches(scale, result_id) for s in self.sets for scale in s.scales)

    @property
    def limits(self) -> set[float]:
        bands = (band for s in self.sets for scale in s.scales for band in scale.bands)
        return {band.upper for band in bands if math.isfinite(band.upper)}

    def judge(self, result: Result, extremes: Sequence[Result] = ()) -> Judgement | None:
        """The class of a result, which might also be any of `extremes`; None without a limit."""
        judgements = self.by_each_set(result, extremes)
        return min(judgements, key=lambda j: (-j.level.rank, j.undecided, j.order), default=None)

    def by_each_set(self, result: Result, extremes: Sequence[Result] = ()) -> list[Judgement]:
        return [
            _merged([_judge(form, criteria_set, scale) for form in (result, *extremes)])
            for criteria_set in self.sets
            for scale in criteria_set.scales
            if scale.applies_to is result.risk or matches(scale, result.id)
        ]


def matches(scale: Scale, result_id: str) -> bool:
    pattern = scale.applies_to
    return not isinstance(pattern, Risk) and fnmatchcase(result_id, pattern.replace("[", "[[]"))


def _merged(judgements: Sequence[Judgement]) -> Judgement:
    """One judgement for a result, the first of the list, and for the forms it might have."""
    own = judgements[0]
    worst = max(judgements, key=lambda j: j.level.rank)
    shown = worst if own.basis == "curve" else own
    alike = [j for j in judgements if j.at == shown.at]
    return replace(
        shown,
        band=worst.band,
        low=min(j.low for j in alike),
        high=max(j.high for j in alike),
        undecided=any(j.undecided or j.level is not worst.level for j in judgements),
    )


def _within(value: float, band: Band) -> bool:
    return band.inclusive if same_number(value, band.upper) else value < band.upper


def _position(value: float, bands: Sequence[Band]) -> int:
    """The band above the highest limit that the value passes."""
    passed = [at for at, band in enumerate(bands[:-1]) if not _within(value, band)]
    return max(passed, default=-1) + 1


def _judge(result: Result, criteria: CriteriaSet, scale: Scale) -> Judgement:
    risk = scale.applies_to if isinstance(scale.applies_to, Risk) else None
    if risk is not None and risk.is_curve:
        return _judge_curve(result, criteria, scale.bands)
    bands = scale.bands
    if risk is not None and risk.is_matrix:
        columns = sorted({band.severity for band in bands})
        reached = [s for s in columns if s <= (result.severity or 0) * (1 + 1e-12)]
        bands = tuple(band for band in bands if band.severity == max(reached, default=columns[0]))
    yearly = risk.yearly if risk is not None else _compared_yearly(result, scale)
    values = [result.value, *((result.low, result.high) if result.interval else ())]
    compared = [result.yearly(v) if yearly else v for v in values if v is not None]
    basis: Basis = "value"
    if yearly and result.kind is Kind.PROBABILITY:
        mean = replace(result, worst_year=None).yearly()
        basis = "worst year" if compared[0] > mean else "mission"
    return _across(criteria, bands, basis, compared, yearly)


def _across(
    criteria: CriteriaSet, bands: tuple[Band, ...], basis: Basis, values: list[float], yearly: bool
) -> Judgement:
    """Judge the first of the values, which may be anywhere from the least to the greatest."""
    low, high = min(values), max(values)
    own = bands[_position(values[0], bands)]
    reached = bands[_position(low, bands) : _position(high, bands) + 1]
    band = max([own, *reached], key=lambda band: band.level.rank)
    undecided = any(other.level is not band.level for other in reached)
    return Judgement(criteria, bands, band, basis, values[0], low, high, yearly, undecided)


def _compared_yearly(result: Result, scale: Scale) -> bool:
    """Whether the user's limits for this very result are frequencies; refuses a unit of no fit."""
    has_frequency = result.kind in (Kind.FREQUENCY, Kind.RATE) or (
        result.kind is Kind.PROBABILITY and result.period
    )
    if scale.kind is Kind.FREQUENCY and has_frequency:
        return True
    if scale.kind is None or scale.kind.accepts(result.kind):
        return result.kind is Kind.FREQUENCY
    what = f"the limit is a {scale.kind.words}, and {result.id} is a {result.kind.words}"
    raise InputError(Problem(scale.place, what, "give the limit in the unit of the result"))


def _judge_curve(result: Result, criteria: CriteriaSet, lines: tuple[Band, ...]) -> Judgement:
    # F(N) is level up to each corner while a line only falls, so the corners decide. An interval of
    # the result's value is taken to scale the whole curve.
    ends = (result.low, result.high) if result.interval and result.value else ()
    ratios = [1.0, *(end / result.value for end in ends if end is not None)]
    corners = [
        replace(
            _across(
                criteria,
                tuple(replace(line, upper=line.limit_at(n)) for line in lines),
                "curve",
                [frequency * ratio for ratio in ratios],
                yearly=True,
            ),
            at=n,
        )
        for n, frequency in result.curve or [(max(line.severity for line in lines), 0.0)]
    ]
    return min(corners, key=lambda j: (-j.level.rank, j.undecided, j.order))
