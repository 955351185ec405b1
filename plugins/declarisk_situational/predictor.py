"""The stages of section 3.3 for one accident. The Timeline sheet and a log both go through here."""

from __future__ import annotations

import datetime

from declarisk import Law, Study
from declarisk_fault_tree import EventRow
from declarisk_situational.accident import Accident
from declarisk_situational.equipment import Equipment, Fleet
from declarisk_situational.knowledge import KnowledgeBase
from declarisk_situational.prediction import NEW_INTERVAL, START, Prediction, hours_at, span_of
from declarisk_situational.sheets import (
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
        """A prediction for each interval that has begun since the last entry, and one for this."""
        steps = []
        start, span = self.target.start, span_of(self.target)
        while (begins := start + self._intervals * span) <= entry.date:
            steps.append(self._next(begins, None, line, skipped))
            self._intervals += 1
        return [*steps, self._next(entry.date, entry, line, skipped)]

    def _next(
        self, date: datetime.datetime, entry: Entry | None, line: int | None, skipped: int
    ) -> Prediction:
        state, cause = self.latest.state, NEW_INTERVAL
        if entry is not None:
            state, cause = state.after(entry, hours_at(self.target, date)), entry.action
        self.latest = Prediction(
            self.latest.step + 1, date, cause, entry, self.target, state, self.study, line, skipped
        )
        return self.latest


def _reference_law(unit: MonitoredUnit, event: EventRow) -> Law:
    law = unit.life or event.life
    assert law is not None
    return law
