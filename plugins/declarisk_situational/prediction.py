"""One prediction. Its figures are worked out when they are first asked for."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from declarisk import YEAR, Judgement, Kind, Result, Risk, Study, translator, worst_year
from declarisk_situational.actions import Action, ranked_actions
from declarisk_situational.forecast import FORESIGHT_YEARS, first_step
from declarisk_situational.sheets import HOUR, ROLLING, Entry, Target
from declarisk_situational.state import State
from declarisk_situational.wear import Flags, Floats, Indices, probability_of

_ = translator(__name__)
START, NEW_INTERVAL, AGEING = "start", "new interval", "ageing"
LEVELLING = math.log(2)
"""The reference hazard, at F_N = 1/2, past which a curve with all η below 1 is warned of."""


def alarms(target: Target, probability: Any) -> Any:
    """Equation 22, for a number or an array."""
    return (target.threshold - probability) / target.threshold <= target.margin


def alarm_level(target: Target) -> float:
    return target.threshold * (1 - target.margin)


def hours_at(target: Target, date: datetime.datetime) -> float:
    return (date - target.start) / HOUR


def span_of(target: Target) -> datetime.timedelta:
    return datetime.timedelta(hours=target.interval)


@dataclass(frozen=True)
class UnitPrediction:
    """One unit over the prediction interval."""

    unit: str
    wear: float
    left: float
    """t_L, its operating hours on its present curve. Infinite if it was worn out at a change."""
    right: float
    probability: float
    failed: bool


@dataclass(frozen=True, eq=False)
class Prediction:
    """What is predicted for one accident at one step."""

    step: int
    date: datetime.datetime
    cause: str
    """The action of the entry that led to it, or "start", "new interval" or "ageing"."""
    entry: Entry | None = field(repr=False)
    target: Target = field(repr=False)
    state: State = field(repr=False)
    study: Study = field(repr=False)
    line: int | None = None
    """The line of the log that led to it."""
    skipped: int = 0
    """How many faulty lines of the log came before it."""

    @property
    def accident(self) -> str:
        return self.target.accident

    @property
    def incomplete(self) -> bool:
        """Whether it rests on a log from which lines were left out."""
        return self.skipped > 0

    @cached_property
    def end(self) -> datetime.datetime:
        """The end of the prediction interval."""
        start, span = self.target.start, span_of(self.target)
        if self.target.horizon == ROLLING:
            return self.date + span
        return start + ((self.date - start) // span + 1) * span

    @property
    def hours(self) -> tuple[float, float]:
        """The prediction interval, in calendar hours from the start."""
        return hours_at(self.target, self.date), hours_at(self.target, self.end)

    def _ahead(self, ends: Floats) -> Floats:
        return self.state.probabilities(np.full(len(ends), self.hours[0]), ends)

    @cached_property
    def _probabilities(self) -> list[float]:
        now, end = self.hours
        return [float(p) for p in self._ahead(np.array([end, now + self.study.mission_time]))]

    @property
    def probability(self) -> float:
        """Of the accident, from `date` to `end`."""
        return self._probabilities[0]

    @property
    def alarm(self) -> bool:
        return bool(alarms(self.target, self.probability))

    @cached_property
    def outlook(self) -> Result:
        """The probability over one mission time from `date` if nothing changes. It is classified."""
        mission_time = self.study.mission_time
        return self.study.result(
            "mission_probability",
            Kind.PROBABILITY,
            self._probabilities[1],
            _(
                "Probability of {accident} over the mission time from {date}, if nothing changes",
                accident=self.accident,
                date=self.date,
            ),
            risk=Risk.ACCIDENT,
            worst_year=worst_year(lambda times: self._ahead(self.hours[0] + times), mission_time),
        )

    @cached_property
    def judgement(self) -> Judgement | None:
        """The class of `outlook`; None where no criteria apply."""
        return self.study.criteria.judge(self.outlook)

    @cached_property
    def alarm_date(self) -> datetime.datetime | None:
        """When the alarm comes if nothing changes: `date` if it is on, None if not in 30 years.

        With a fixed end a prediction only falls until its interval is over, so the alarm can come
        only with a new interval. With a rolling horizon it is found to the hour.
        """
        if self.alarm:
            return self.date
        start, span = self.target.start, span_of(self.target)
        tick = HOUR if self.target.horizon == ROLLING else span

        def holds(steps: Indices) -> Flags:
            begins = steps.astype(float) * (tick / HOUR)
            return np.asarray(
                alarms(self.target, self.state.probabilities(begins, begins + span / HOUR))
            )

        first = (self.date - start) // tick + 1
        step = first_step(holds, first, first + FORESIGHT_YEARS * YEAR * HOUR // tick)
        return None if step is None else start + step * tick

    @cached_property
    def hours_to_alarm_level(self) -> float:
        """The whole hours after which the probability, counted from `date`, is at the alarm level."""

        def holds(steps: Indices) -> Flags:
            return np.asarray(alarms(self.target, self._ahead(self.hours[0] + steps.astype(float))))

        step = first_step(holds, 0, round(FORESIGHT_YEARS * YEAR))
        return math.inf if step is None else float(step)

    @cached_property
    def actions(self) -> Sequence[Action]:
        """The ten single actions that remove most of `probability`, the best first."""
        begin, end = self.hours
        return ranked_actions(
            self.state, begin, end, self.probability, lambda p: alarms(self.target, p)
        )

    @property
    def drivers(self) -> tuple[tuple[str, float], ...]:
        """The share of `outlook` that would go if an event could not occur, the largest first."""
        now, hours = self.hours[0], self.study.mission_time
        p, q = self.state.event_probabilities(np.array([now]), np.array([now + hours]))
        return self.state.accident.drivers(p[0], q[0], hours)

    @property
    def units(self) -> list[UnitPrediction]:
        equipment, ends = self.state.equipment, np.array(self.hours)
        wear = probability_of(equipment.wear(self.hours[0]))
        probability = probability_of(equipment.hazards(ends[:1], ends[1:])[0])
        columns = (wear, *equipment.ages(ends), probability, equipment.failed)
        rows = zip(equipment.fleet.names, *(column.tolist() for column in columns), strict=True)
        return [UnitPrediction(*row) for row in rows]

    @cached_property
    def doubts(self) -> dict[str, tuple[str, ...]]:
        """What is at the limits of the method: the units that are "unmatched", "worn out" or
        "levelling", and the events that are "extrapolated"."""
        equipment, (now, end) = self.state.equipment, self.hours
        latest = max(end, now + self.study.mission_time)
        reference = equipment.fleet.laws.hazard(equipment.ages(latest))
        worn_out = np.isinf(equipment.wear(latest))
        flags = {
            "unmatched": equipment.unmatched,
            "worn out": worn_out,
            "levelling": (equipment.eta.max(axis=1) < 1) & (reference > LEVELLING) & ~worn_out,
        }
        names = equipment.fleet.names
        doubts = {
            doubt: tuple(names[at] for at in np.flatnonzero(flagged))
            for doubt, flagged in flags.items()
            if flagged.any()
        }
        if latest > self.study.mission_time and (events := self.state.accident.others.referring):
            doubts["extrapolated"] = events
        return doubts
