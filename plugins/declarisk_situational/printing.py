"""What the monitor prints: predictions on standard output, faults and warnings on standard error."""

from __future__ import annotations

import datetime
import json
import math
from typing import Any

import click

from declarisk import Problem
from declarisk_situational.forecast import FORESIGHT_YEARS
from declarisk_situational.prediction import Prediction, alarm_level
from declarisk_situational.results import action_records, step_record
from declarisk_situational.wording import action_text, cause_text, doubt_text

ACTIONS_SHOWN = 3


class TextPrinter:
    """Each line is flushed at once, so that a pipe passes an alarm on as it comes."""

    def __init__(self, units: bool, from_line: int) -> None:
        self._units, self._from_line = units, from_line
        self._previous: dict[str, Prediction] = {}
        self._doubted: set[tuple[str, str]] = set()

    def warning(self, text: str) -> None:
        click.echo(f"Warning: {text}", err=True)

    def show(self, outcome: Prediction | Problem) -> None:
        if isinstance(outcome, Problem):
            self._fault(outcome)
            return
        previous, self._previous[outcome.accident] = self._previous.get(outcome.accident), outcome
        if (outcome.line or 0) < self._from_line:
            return
        self._prediction(outcome, was_on=previous is not None and previous.alarm)
        for doubt, units in outcome.doubts.items():
            if new := [unit for unit in units if (doubt, unit) not in self._doubted]:
                self._doubted.update((doubt, unit) for unit in new)
                self.warning(doubt_text(doubt, new, outcome))

    def _fault(self, problem: Problem) -> None:
        click.echo(f"Skipped {_printable(str(problem))}", err=True)

    def _prediction(self, step: Prediction, was_on: bool) -> None:
        where = f"line {step.line}: " if step.line and step.entry else ""
        lines = [f"{_minute(step.date)}  {step.accident}  {where}{cause_text(step)}"]
        if step.incomplete:
            lines[0] += f"  [incomplete log: {step.skipped} skipped]"
        level = step.judgement.name if step.judgement else "not classified"
        lines.append(
            f"    probability {step.probability:.4g} up to {_minute(step.end)}; "
            f"{step.outlook.yearly():.4g} a year, {level}"
        )
        limits = (
            f"alarm level {alarm_level(step.target):.4g}, threshold {step.target.threshold:.4g}"
        )
        if step.alarm:
            text = f"ALARM {'still on' if was_on else 'raised'} ({limits})"
            lines.append("    " + click.style(text, fg="red", bold=True))
            lines += (
                f"      {rank}. {action_text(action)}: {action.probability:.4g}"
                + (", ends the alarm" if action.ends_alarm else "")
                for rank, action in enumerate(step.actions[:ACTIONS_SHOWN], start=1)
            )
        else:
            coming = step.alarm_date
            ahead = f"due {_minute(coming)}" if coming else f"not due in {FORESIGHT_YEARS} years"
            lines.append(
                f"    {'alarm ended; next' if was_on else 'alarm'} {ahead} if nothing changes"
            )
        lines += (
            f"      {unit.unit}: wear {unit.wear:.4g}, probability {unit.probability:.4g}"
            for unit in (step.units if self._units else ())
        )
        click.echo("\n".join(lines))


class JsonPrinter(TextPrinter):
    """One object on each line. Its `type` is "prediction", "skipped" or "warning"."""

    def warning(self, text: str) -> None:
        super().warning(text)
        _emit({"type": "warning", "message": text})

    def _fault(self, problem: Problem) -> None:
        super()._fault(problem)
        _emit({"type": "skipped", "line": problem.place.line, "message": str(problem)})

    def _prediction(self, step: Prediction, was_on: bool) -> None:
        record = {"type": "prediction", "accident": step.accident, "line": step.line}
        _emit(
            record
            | step_record(step)
            | {
                "alarm_changed": step.alarm != was_on,
                "alarm_date": step.alarm_date,
                "actions": action_records(step),
                "incomplete": step.incomplete,
                "skipped": step.skipped,
            }
            | ({"units": [vars(unit) for unit in step.units]} if self._units else {})
        )


def _minute(date: datetime.datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes")


def _printable(text: str) -> str:
    """A message that quotes a log, without its control characters or the whole of a huge field."""
    text = text if len(text) <= 600 else f"{text[:300]} ... {text[-300:]}"
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _emit(record: dict[str, Any]) -> None:
    click.echo(json.dumps(_plain(record), allow_nan=False))


def _plain(value: Any) -> Any:
    """Strict JSON, as in the results file: infinity is "inf"."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    return str(value) if isinstance(value, float) and math.isinf(value) else value
