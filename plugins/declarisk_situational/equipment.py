"""The state of the monitored units, and what each entry of the timeline does to it.

Times are calendar hours from the start. A state never changes, so a prediction can keep its own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from declarisk import Law
from declarisk_situational.knowledge import KnowledgeBase, level_pair
from declarisk_situational.sheets import MonitoredUnit
from declarisk_situational.wear import (
    Flags,
    Floats,
    Indices,
    ReferenceLaws,
    change_curves,
    hazard_between,
    wear_hazard,
)


@dataclass(frozen=True, eq=False)
class Fleet:
    """What is known of the units beforehand, as arrays."""

    names: tuple[str, ...]
    laws: ReferenceLaws
    utilisation: Floats
    knowledge: KnowledgeBase
    amendments: tuple[Floats, ...]
    """For each factor: η by unit and level."""
    unamended: Flags
    """The units that no factor acts on. They follow their reference law."""

    @classmethod
    def of(
        cls, units: Sequence[MonitoredUnit], laws: Sequence[Law], knowledge: KnowledgeBase
    ) -> Fleet:
        tables = [knowledge.amendments(row.unit) for row in units]
        amendments = tuple(
            np.array([[table.get((name, level), 0.0) for level in f.levels] for table in tables])
            for name, f in knowledge.factors.items()
        )
        return cls(
            names=tuple(row.unit for row in units),
            laws=ReferenceLaws(laws),
            utilisation=np.array([row.utilisation for row in units]),
            knowledge=knowledge,
            amendments=amendments,
            unamended=np.array([not table for table in tables]),
        )

    @cached_property
    def index(self) -> Mapping[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    @cached_property
    def everyone(self) -> Indices:
        return np.arange(len(self.names))

    def position(self, factor: str, level: str) -> tuple[int, int]:
        factors = self.knowledge.factors
        return list(factors).index(factor), factors[factor].levels.index(level)

    def eta(self, levels: Indices) -> Floats:
        """Step a02: the amendments of each unit in its situation."""
        columns = [table[self.everyone, levels[:, j]] for j, table in enumerate(self.amendments)]
        if self.unamended.any():
            columns.append(self.unamended.astype(float))
        return np.stack(columns, axis=1)


@dataclass(frozen=True, eq=False)
class Equipment:
    """Each unit is on the curve of `eta`, where it had the operating time `age` at time `since`."""

    fleet: Fleet
    levels: Indices
    """The situation (equation 1): the level of each factor, for each unit."""
    eta: Floats
    age: Floats
    since: Floats
    failed: Flags
    unmatched: Flags
    """The units whose wear has no match on their situation's curve, and which follow a higher one."""

    @classmethod
    def at_start(cls, fleet: Fleet, units: Sequence[MonitoredUnit]) -> Equipment:
        common = [f.levels.index(f.at_start) for f in fleet.knowledge.factors.values()]
        levels = np.tile(np.array(common, np.intp), (len(units), 1))
        for at, row in enumerate(units):
            for text in row.at_start:
                factor, level = fleet.position(*level_pair(text))
                levels[at, factor] = level
        ages, none = np.array([row.hours_run for row in units]), np.zeros(len(units), bool)
        return cls(fleet, levels, fleet.eta(levels), ages, np.zeros(len(units)), none, none)

    def ages(self, times: float | Floats) -> Floats:
        """Equation 21: the operating times, with a row for each time. A failed unit stands still."""
        running = np.where(self.failed, 0.0, self.fleet.utilisation)
        ages: Floats = self.age + running * (np.asarray(times)[..., None] - self.since)
        return ages

    def wear(self, times: float | Floats) -> Floats:
        """-ln(1 - F) of each unit."""
        return wear_hazard(self.fleet.laws, self.eta, self.ages(times))

    def hazards(self, begins: Floats, ends: Floats) -> Floats:
        """-ln(1 - P) of each unit over each interval (equations 5 and 16), if nothing changes."""
        times, at = np.unique(np.concatenate([begins, ends]), return_inverse=True)
        wear = self.wear(times)[at]
        between = hazard_between(wear[: len(begins)], wear[len(begins) :])
        return np.where(self.failed, np.inf, between)

    def changed(self, time: float, units: Indices, new: Mapping[str, str]) -> Equipment:
        """Procedure D0: the units keep their wear, and go on along the curves of the new levels."""
        levels = self.levels.copy()
        for pair in new.items():
            factor, level = self.fleet.position(*pair)
            levels[units, factor] = level
        wanted = self.fleet.eta(levels)
        # Units whose amendments are as they were stay where they are, to the last digit.
        moved = np.flatnonzero((wanted != self.fleet.eta(self.levels)).any(axis=1))
        if not len(moved):
            return replace(self, levels=levels)
        laws, before = self.fleet.laws.only(moved), self.ages(time)[moved]
        eta, ages, unmatched = change_curves(laws, self.eta[moved], wanted[moved], before)
        return replace(
            self._set(moved, time, eta=eta, age=ages, unmatched=unmatched), levels=levels
        )

    def replaced(self, time: float, units: Indices) -> Equipment:
        """New units, in the situation that the old ones were in."""
        eta = self.fleet.eta(self.levels)[units]
        return self._set(units, time, eta=eta, age=0.0, failed=False, unmatched=False)

    def with_failed(self, time: float, units: Indices, failed: bool) -> Equipment:
        """A failure or a repair. Both leave the wear as it is."""
        units = units[self.failed[units] != failed]
        return self._set(units, time, age=self.ages(time)[units], failed=failed)

    def _set(self, units: Indices, time: float, **values: Floats | Flags | float) -> Equipment:
        arrays = {}
        for name, value in {**values, "since": time}.items():
            arrays[name] = getattr(self, name).copy()
            arrays[name][units] = value
        return replace(self, **arrays)
