"""What a method is handed to evaluate one model."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TypeVar

from declarisk.criteria.judgement import Criteria
from declarisk.problems import Problem
from declarisk.project.project import Project
from declarisk.project.rows import Row, source_ranges
from declarisk.project.settings import CURRENCY, MISSION_TIME, SEED, Setting
from declarisk.results.result import Dataset, Interval, Points, Result, Risk
from declarisk.units import Kind

R = TypeVar("R", bound=Row)
T = TypeVar("T")
Progress = Callable[[str], None]


@dataclass(eq=False)
class Study:
    """One model, with every reference replaced by its value."""

    name: str
    """The model's name."""
    criteria: Criteria
    """The limits in force, for drawing them. The core does the classifying."""
    brief: bool
    """True when only results are wanted, not the report: skip whatever `wants` does not ask for."""
    workers: int
    """How many cores may be used. The numbers must not depend on it."""
    progress: Progress
    """Call it now and then in a long solve, with a few words on how far that is."""
    _method: str
    _parts: Sequence[str]
    _project: Project
    _rows: Sequence[Row]
    _referenced: Mapping[tuple[int, str], Result]
    _datasets: Sequence[Dataset]
    _wanted: Callable[[str], bool]
    _settings_read: dict[Setting[object], None] = field(default_factory=dict)

    def rows(self, row_type: type[R]) -> list[R]:
        """The model's rows of one sheet."""
        return [row for row in self._rows if isinstance(row, row_type)]

    def setting(self, setting: Setting[T]) -> T:
        self._settings_read[setting] = None  # type: ignore[index]
        return self._project.setting(setting)

    def problem(self, setting: Setting[T], what: str, remedy: str = "") -> Problem:
        """A fault in the value of a setting that shows only once the model has its numbers."""
        return self._project.problem(setting, what, remedy)

    @property
    def mission_time(self) -> float:
        """In hours."""
        return self.setting(MISSION_TIME)

    @property
    def currency(self) -> str:
        return self._project.setting(CURRENCY)

    @property
    def seed(self) -> int:
        """A seed of this model's own, which follows from the project's and the model's name."""
        text = f"{self.setting(SEED)} {self._method}.{self.name}"
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1

    def referenced(self, row: Row, name: str) -> Result | None:
        """The result that the attribute `name` of a row took its value from, if any."""
        return self._referenced.get((id(row), name))

    def datasets(self, name: str) -> list[Dataset]:
        """The datasets of that name from other methods. The model must list it in `needs`."""
        return [dataset for dataset in self._datasets if dataset.name == name]

    def wants(self, measure: str, of: str = "") -> bool:
        """Whether a result is needed. One that has a `risk` always is, whatever this says."""
        return not self.brief or self._wanted(f"{self._method}.{of or self.name}.{measure}")

    @cached_property
    def _all_sources(self) -> tuple[str, ...]:
        return source_ranges(self._rows)

    def result(
        self,
        measure: str,
        kind: Kind,
        value: float,
        title: str,
        *,
        of: str = "",
        risk: Risk | None = None,
        interval: Interval | None = None,
        unit: str = "",
        period: float | None = None,
        worst_year: float | None = None,
        history: Points = (),
        curve: Points = (),
        severity: float | None = None,
        drivers: Sequence[tuple[str, float]] = (),
        listed: bool = True,
        sources: Iterable[Row] | None = None,
    ) -> Result:
        """The result `<method>.<model>.<measure>`, or that of the model's part `of`.

        The value is in the kind's own unit; `unit` names that of a plain number, in English. The
        title must make sense alone on the summary page. A probability with a yearly `risk` refers
        to the mission time unless it has a `period`. `sources` narrows the model's rows to those
        that this result rests on. `Result` explains the other arguments.
        """
        if of and of != self.name and of not in self._part_names:
            raise ValueError(f"'{of}' is not among the parts of the model '{self.name}'")
        if kind is Kind.PROBABILITY and risk is not None and risk.yearly and period is None:
            period = self.mission_time
        result = Result(
            id=f"{self._method}.{of or self.name}.{measure}",
            title=title,
            kind=kind,
            value=int(value) if isinstance(value, Integral) else float(value),
            unit=unit or (self.currency if kind is Kind.MONEY else kind.unit),
            interval=interval,
            risk=risk,
            period=period,
            worst_year=worst_year,
            history=tuple((float(time), float(p)) for time, p in history),
            curve=tuple((float(n), float(frequency)) for n, frequency in curve),
            severity=severity,
            drivers=tuple((name, float(share)) for name, share in drivers),
            listed=listed,
            sources=self._all_sources if sources is None else source_ranges(sources),
        )
        _refuse_nonsense(result)
        return result

    @cached_property
    def _part_names(self) -> frozenset[str]:
        return frozenset(self._parts)


def _refuse_nonsense(result: Result) -> None:
    """A number that cannot be right must fail the run, not reach a verdict."""
    value, interval, risk = result.value, result.interval, result.risk
    most = 1 if result.kind.accepts(Kind.PROBABILITY) else math.inf
    least = -math.inf if result.kind in (Kind.NUMBER, Kind.MONEY, Kind.LENGTH) else 0
    if not least <= value <= most:
        raise ValueError(f"{result.id} is {value}, which is no {result.kind.words}")
    if interval is not None and not least <= interval.low <= interval.high <= most:
        raise ValueError(f"{result.id} has the impossible interval {interval}")
    numbers = [result.worst_year or 0, result.severity or 0, *(x for p in result.curve for x in p)]
    if not all(number >= 0 for number in numbers):
        raise ValueError(f"{result.id} holds a negative number, or one that is not a number")
    if risk is not None and risk.yearly:
        result.yearly()
    if risk is Risk.DEMAND and most != 1:
        raise ValueError(f"{result.id} must be a probability to be classified as '{risk}'")
    if risk is not None and risk.is_matrix and result.severity is None:
        raise ValueError(f"{result.id} needs a severity to be placed on a matrix")
    if risk is not None and risk.is_curve and value > 0 and not result.curve:
        raise ValueError(f"{result.id} needs a curve to be held against F-N lines")
