"""The stages of section 3.3 for one accident. The Timeline sheet and a log both go through here."""

from __future__ import annotations

import datetime
from dataclasses import replace

from declarisk import Law, Study
from declarisk_fault_tree import EventRow
from declarisk_situational.accident import Accident
from declarisk_situational.equipment import Equipment, Fleet
from declarisk_situational.knowledge import KnowledgeBase
from declarisk_situational.prediction import (
    AGEING,
    NEW_INTERVAL,
    START,
    Prediction,
    hours_at,
    span_of,
)
from declarisk_situational.sheets import (
    ROLLING,
    Amendment,
    Entry,
    FactorComparison,
    FactorLevel,
    MonitoredUnit,
    Target,
)
from declarisk_situational.state import State


class Predictor:
    """Takes entries that have been checked, in the order of their dates."""

    def __init__(self, study: Study) -> None:
        [self.target] = study.rows(Target)
        self.study, units = study, study.rows(MonitoredUnit)
        events = {row.id: row for row in study.rows(EventRow)}
        laws = [_reference_law(unit, events[unit.unit]) for unit in units]
        knowledge = KnowledgeBase(
            study.rows(FactorLevel), study.rows(Amendment), study.rows(FactorComparison)
        )
        fleet = Fleet.of(units, laws, knowledge)
        state = State(Accident(study, self.target, fleet.names), Equipment.at_start(fleet, units))
        self.latest = Prediction(0, self.target.start, START, None, self.target, state, study)
        self._intervals = 1

    def apply(self, entry: Entry, line: int | None = None, skipped: int = 0) -> list[Prediction]:
        """The steps that time has brought since the last entry, and then the step of this one."""
        steps: list[Prediction] = []

        def step(date: datetime.datetime, cause: str, made: Entry | None = None) -> None:
            state, number = self.latest.state, self.latest.step + 1
            if made is not None:
                state = state.after(made, hours_at(self.target, date))
            self.latest = Prediction(
                number, date, cause, made, self.target, state, self.study, line, skipped
            )
            steps.append(self.latest)

        while True:
            begins = self.target.start + self._intervals * span_of(self.target)
            if due := self._alarm_before(min(begins, entry.date)):
                step(due, AGEING)
            if begins > entry.date:
                break
            step(begins, NEW_INTERVAL)
            self._intervals += 1
        step(entry.date, entry.action, entry)
        return steps

    def _alarm_before(self, date: datetime.datetime) -> datetime.datetime | None:
        """When ageing alone set the alarm off since the last step, as it can with a rolling horizon."""
        last = self.latest
        if self.target.horizon != ROLLING or date == last.date or last.alarm:
            return None
        due = last.alarm_date if replace(last, date=date).alarm else None
        return due if due is not None and due < date else None


def _reference_law(unit: MonitoredUnit, event: EventRow) -> Law:
    law = unit.life or event.life
    assert law is not None
    return law
