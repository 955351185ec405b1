"""Results: numbers that know what they are, how sure they are, and where they came from."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal

from declarisk.units import YEAR, Kind

if TYPE_CHECKING:
    import pandas

    from declarisk.laws import Array

Points = Sequence[tuple[float, float]]


class Risk(StrEnum):
    """What a result measures, for classification. A limit applies only to its own risk."""

    ACCIDENT = "accident frequency"
    WORKER = "individual risk of workers"
    PUBLIC = "individual risk of the public"
    LOCATION = "location risk"
    SOCIETAL = "societal risk"
    """An F-N curve of deaths."""
    ECONOMIC = "economic risk"
    """An F-N curve of money."""
    SCENARIO_DEATHS = "scenario by deaths"
    """A frequency with a `severity`, placed on a matrix."""
    SCENARIO_LOSS = "scenario by loss"
    DEMAND = "failure on demand"
    """The mean probability that a protective function fails on demand."""
    SAFETY_INDEX = "safety index"

    @property
    def yearly(self) -> bool:
        """Whether its limits are frequencies a year."""
        return self not in (Risk.DEMAND, Risk.SAFETY_INDEX)

    @property
    def is_curve(self) -> bool:
        return self in (Risk.SOCIETAL, Risk.ECONOMIC)

    @property
    def is_matrix(self) -> bool:
        return self in (Risk.SCENARIO_DEATHS, Risk.SCENARIO_LOSS)


@dataclass(frozen=True)
class Interval:
    """The range in which a figure lies that is not exact.

    `sort` is "bounds" (proven), "sampling" (a confidence interval at `confidence`), "numerical" (the
    estimated error of a fit or a solver), "percentiles" (the central `confidence` share of an
    uncertain quantity) or "propagated" (the core's: carried over from referenced results).
    """

    low: float
    high: float
    sort: Literal["bounds", "sampling", "numerical", "percentiles", "propagated"]
    confidence: float | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """One headline figure. A method makes it with `Study.result`."""

    id: str
    title: str
    kind: Kind
    value: float
    unit: str = ""
    interval: Interval | None = None
    risk: Risk | None = None
    """With a risk, the result is classified and counts towards the verdict."""
    period: float | None = None
    """The hours that a probability refers to."""
    worst_year: float | None = None
    """For a probability whose hazard grows with age: the frequency in the worst year."""
    history: Points = ()
    """For a probability: (hours, its value then), for a method that refers to this result."""
    curve: Points = ()
    """For an F-N risk: (N, the yearly frequency of N or more), at each corner of the steps."""
    severity: float | None = None
    """For a matrix risk: the deaths or the loss."""
    drivers: Sequence[tuple[str, float]] = ()
    """What causes most of it, for the summary: (name, share), the largest first."""
    listed: bool = True
    """Whether the core lists it in the method's section. False where the method's own table does."""
    sources: tuple[str, ...] = ()
    depends_on: tuple[str, ...] = ()

    @property
    def low(self) -> float | None:
        return self.interval.low if self.interval else None

    @property
    def high(self) -> float | None:
        return self.interval.high if self.interval else None

    def yearly(self, value: float | None = None) -> float:
        """The result, or another value that it might have, as a frequency a year."""
        value = self.value if value is None else value
        if self.kind is Kind.FREQUENCY:
            return value
        if self.kind is Kind.RATE:
            return value * YEAR
        if self.kind is not Kind.PROBABILITY or not self.period:
            raise ValueError(f"{self.id} is a {self.kind.words} with no period, not a frequency")
        mean = _hazard(value) * YEAR / self.period
        own_mean = _hazard(self.value) * YEAR / self.period
        if self.worst_year is None or not 0 < own_mean < self.worst_year:
            return mean
        return self.worst_year * (mean / own_mean)


def _hazard(probability: float) -> float:
    return -math.log1p(-probability) if probability < 1 else math.inf


def worst_year(probability_at: Callable[[Array], Array], mission_time: float) -> float | None:
    """The highest frequency over any year of the mission; None if no year is worse than the mean.

    `probability_at` gives the probability of failure by each of some ascending times, in hours.
    A year's frequency is the rise of -ln(1 - P) over it. A mission of a year or less has no worst.
    """
    import numpy as np

    if mission_time <= YEAR:
        return None
    last = mission_time - YEAR
    starts = np.unique(np.append(np.linspace(0, last, 49), np.arange(0, last, YEAR)[:200]))
    times, at = np.unique(np.concatenate([starts, starts + YEAR]), return_inverse=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = -np.log1p(-np.minimum(probability_at(times), 1.0))[at]
        worst = float(np.nanmax(hazard[len(starts) :] - hazard[: len(starts)], initial=0.0))
    return worst if worst > hazard[-1] * YEAR / mission_time * (1 + 1e-9) else None


@dataclass(frozen=True, eq=False)
class Dataset:
    """A table of results, kept whole in the results file and offered to other methods.

    Its name and columns are keys for programs: plain English, and never translated.
    """

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def frame(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(list(self.rows), columns=list(self.columns))
