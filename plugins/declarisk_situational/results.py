"""The headline results, and the tables of the results file."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from declarisk import Dataset, Kind, Result, Study, translator
from declarisk_situational.prediction import Prediction
from declarisk_situational.sheets import HOUR

_ = translator(__name__)
MOST_DRIVERS = 5


def results(study: Study, steps: Sequence[Prediction]) -> Iterator[Result]:
    last, name = steps[-1], study.name
    yield (
        last.outlook if study.brief else replace(last.outlook, drivers=last.drivers[:MOST_DRIVERS])
    )
    yield _interval_probability(study, "probability", last, _("Latest prediction"))
    if study.wants("initial_probability"):
        yield _interval_probability(study, "initial_probability", steps[0], _("First prediction"))
    if study.wants("peak_probability"):
        peak = max(steps, key=lambda step: step.probability)
        yield _interval_probability(study, "peak_probability", peak, _("Highest prediction"))
    if study.wants("alarms"):
        title = _("Predictions of {accident} at which the alarm was on", accident=name)
        yield study.result("alarms", Kind.NUMBER, sum(step.alarm for step in steps), title)
    if study.wants("time_to_alarm"):
        hours = math.inf if last.alarm_date is None else (last.alarm_date - last.date) / HOUR
        title = _(
            "Time from {date} to the alarm for {accident}, if nothing changes",
            date=last.date,
            accident=name,
        )
        yield study.result("time_to_alarm", Kind.TIME, hours, title)
    if study.wants("time_to_alarm_level"):
        title = _(
            "Time from {date} within which the probability of {accident} reaches the alarm level",
            date=last.date,
            accident=name,
        )
        yield study.result("time_to_alarm_level", Kind.TIME, last.hours_to_alarm_level, title)


def _interval_probability(study: Study, measure: str, step: Prediction, which: str) -> Result:
    title = _(
        "{which}: probability of {accident} from {date} to {end}",
        which=which,
        accident=step.accident,
        date=step.date,
        end=step.end,
    )
    period = (step.end - step.date) / HOUR
    return study.result(measure, Kind.PROBABILITY, step.probability, title, period=period)


def step_record(step: Prediction) -> dict[str, Any]:
    """A step, as the results file and the monitor's JSON lines both give it."""
    entry, judgement = step.entry, step.judgement
    return {
        "step": step.step,
        "date": step.date,
        "cause": step.cause,
        "unit": ", ".join(entry.units) if entry else "",
        "factor": ", ".join(entry.factors) if entry else "",
        "level": ", ".join(entry.levels) if entry else "",
        "end": step.end,
        "probability": step.probability,
        "alarm": step.alarm,
        "mission_probability": step.outlook.value,
        "frequency": step.outlook.yearly(),
        "class": str(judgement.level) if judgement else None,
    }


def action_records(step: Prediction) -> list[dict[str, Any]]:
    return [
        {"rank": rank, **asdict(action), "units": ", ".join(action.units)}
        for rank, action in enumerate(step.actions if step.alarm else (), start=1)
    ]


def datasets(steps: Sequence[Prediction]) -> Iterator[Dataset]:
    records = [step_record(step) for step in steps]
    yield Dataset("steps", list(records[0]), [tuple(record.values()) for record in records])
    yield Dataset(
        "units",
        ["step", "date", "unit", "wear", "left", "right", "probability", "failed"],
        [(step.step, step.date, *vars(unit).values()) for step in steps for unit in step.units],
    )
    columns = ["action", "units", "factor", "level", "probability", "removed", "ends_alarm"]
    yield Dataset(
        "actions",
        ["step", "rank", *columns],
        [(step.step, *record.values()) for step in steps for record in action_records(step)],
    )
    last = steps[-1]
    dates = last.date, last.alarm_date, alarm_level_date(last)
    yield Dataset("forecast", ["date", "alarm_date", "alarm_level_date"], [dates])
    fleet = last.state.equipment.fleet
    yield Dataset(
        "amendments",
        ["unit", "factor", "level", "amendment"],
        [
            (u, *pair, eta)
            for u in fleet.names
            for pair, eta in fleet.knowledge.amendments(u).items()
        ],
    )


def alarm_level_date(step: Prediction) -> datetime.datetime | None:
    hours = step.hours_to_alarm_level
    return None if math.isinf(hours) else step.date + hours * HOUR
