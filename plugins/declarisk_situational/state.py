"""The facility at one moment, as far as one accident depends on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from declarisk_situational.equipment import Equipment
from declarisk_situational.sheets import CHANGE, CHECK, FAILURE, REPLACEMENT, Entry, means_all
from declarisk_situational.wear import Floats, Indices

if TYPE_CHECKING:
    from declarisk_situational.accident import Accident


@dataclass(frozen=True, eq=False)
class State:
    """Times are calendar hours from the start."""

    accident: Accident
    equipment: Equipment
    failed_others: frozenset[str] = frozenset()
    """The events that have failed and are not monitored units."""

    def after(self, entry: Entry, time: float) -> State:
        """The state that an entry leads to. What it says of events under other gates is left out."""
        if entry.action == CHECK:
            return self
        units, equipment = self._units(entry.units), self.equipment
        if entry.action == CHANGE:
            levels = dict(zip(entry.factors, entry.levels, strict=True))
            return replace(self, equipment=equipment.changed(time, units, levels))
        others = {name for name in entry.units if name in self.accident.others.natures}
        if entry.action == FAILURE:
            failed = equipment.with_failed(time, units, True)
            return State(self.accident, failed, self.failed_others | others)
        still_failed = frozenset() if means_all(entry.units) else self.failed_others - others
        if entry.action == REPLACEMENT:
            return State(self.accident, equipment.replaced(time, units), still_failed)
        return State(self.accident, equipment.with_failed(time, units, False), still_failed)

    def _units(self, names: Sequence[str]) -> Indices:
        fleet = self.equipment.fleet
        if means_all(tuple(names)):
            return fleet.everyone
        return np.array([fleet.index[name] for name in names if name in fleet.index], np.intp)

    def event_probabilities(self, begins: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """P and 1 - P of every event over each interval, if nothing changes until its end."""
        others = self.accident.others.hazards(begins, ends)
        units = self.equipment.hazards(begins, ends)
        return self.accident.event_probabilities(others, units, self.failed_others)

    def probabilities(self, begins: Floats, ends: Floats) -> Floats:
        """The accident's probability over each interval."""
        return self.accident.probabilities(*self.event_probabilities(begins, ends), ends - begins)
