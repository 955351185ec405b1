"""What a top event comes from: its minimal sets, and the importance of each event."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from operator import attrgetter

import numpy as np

from declarisk import Dataset
from declarisk_fault_tree.distributions import Array
from declarisk_fault_tree.engine import Listing, MinimalSets, OverBudget
from declarisk_fault_tree.mission import INSTANT, Mission
from declarisk_fault_tree.sheets import CUT_SETS, LISTED_SETS, PART, PATH_SETS

MOST_EVENTS_FOR_PATHS, MOST_DRIVERS = 100, 5
MOST_LISTED_EVENTS = 200_000
"""Over all the sets of a listing, since a single set may hold thousands of events."""


@dataclass(frozen=True, slots=True)
class EventImportance:
    """A measure is None where it is not defined. An initiating event has a frequency a year."""

    event: str
    probability: float | None
    frequency: float | None
    birnbaum: float
    criticality: float | None
    fussell_vesely: float | None
    fussell_vesely_low: float | None
    fussell_vesely_high: float | None
    raw: float | None
    rrw: float | None


def drivers_of(mission: Mission) -> list[tuple[str, float]]:
    """By criticality, or by how often each event sets off a top that comes and goes."""
    if not mission.tree.exact:
        return []
    if mission.measure == "frequency" and not mission.initiated:
        parts = mission.onsets()
        whole = float(parts.sum())
    else:
        p, q = Causes(mission).state
        parts, whole = mission.tree.birnbaum(p, q) * p, mission.tree.probability(p, q)
    shares = (parts / whole).tolist() if whole else []
    largest = sorted(range(len(shares)), key=lambda at: -round(shares[at], 12))[:MOST_DRIVERS]
    return [(mission.model.events[at].title, shares[at]) for at in largest if shares[at] > 0]


class Causes:
    """Each part is worked out when it is first asked for."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self.study = mission, mission.model.study
        self.asked = self.study.setting(CUT_SETS)
        self.scale = 1 / INSTANT if mission.initiated else 1.0
        self.averaged = mission.measure != "probability" and bool(mission.varying)
        """Whether the events are taken at their means over the mission, and not at its end."""
        self.shown = mission.role != PART
        """Of a mere part the report has only the drawing. The results file has it all."""

    @cached_property
    def state(self) -> tuple[Array, Array]:
        return self.mission.mean_state() if self.averaged else self.mission.state(self.mission.end)

    @property
    def paths_asked(self) -> bool:
        chosen = self.study.setting(PATH_SETS)
        small = len(self.mission.model.events) <= MOST_EVENTS_FOR_PATHS
        return self.asked and small and self.mission.tree.coherent if chosen is None else chosen

    def sets(self, paths: bool) -> MinimalSets | None:
        """None if they are not asked for, or outgrow the budget."""
        tree = self.mission.tree
        try:
            if self.paths_asked if paths else self.asked:
                return tree.path_sets() if paths else tree.cut_sets()
        except OverBudget:
            pass
        return None

    @cached_property
    def listings(self) -> dict[bool, Listing]:
        """For cut sets (False) and path sets (True), as far as they are known."""
        found = {}
        for paths in (False, True):
            if (sets := self.sets(paths)) is not None:
                first = sets.most_probable(self.state[0], 1).sets
                size = len(first[0].events) if first else 0
                room = max(MOST_LISTED_EVENTS // max(size, 1), 1)
                most = self.study.setting(LISTED_SETS)
                found[paths] = sets.most_probable(
                    self.state[0], most if size < 100 else min(most, room)
                )
        return found

    @cached_property
    def importance(self) -> list[EventImportance]:
        """The most important first."""
        if not (self.asked and self.mission.tree.exact):
            return []
        found = self.mission.tree.importance(*self.state)
        self.rounded = bool(found.birnbaum_rounded.any())
        bounds = (found.fussell_vesely_low, found.fussell_vesely_high)
        columns = (found.criticality, found.fussell_vesely, *bounds, found.raw, found.rrw)
        table = np.array([self.state[0], found.birnbaum, *columns]).T.tolist()
        rows = []
        for at in np.lexsort((-found.criticality, -found.fussell_vesely_low.round(12))).tolist():
            event, (p, birnbaum, *others) = self.mission.model.events[at], table[at]
            ratios = [None if math.isnan(ratio) else ratio for ratio in others]
            if event.nature == "initiating":
                ratios[-2] = None
                rows.append(EventImportance(event.name, None, p / INSTANT, birnbaum, *ratios))
            else:
                rows.append(EventImportance(event.name, p, None, birnbaum * self.scale, *ratios))
        return rows

    rounded = False

    def titled(self, name: str) -> str:
        return self._titles[name]

    @cached_property
    def _titles(self) -> dict[str, str]:
        return {event.name: event.title for event in self.mission.model.events}

    def datasets(self) -> Iterator[Dataset]:
        for paths, listing in self.listings.items():
            name, sets = "path_sets" if paths else "cut_sets", self.sets(paths)
            figure = "frequency" if self.mission.initiated and not paths else "probability"
            scale = 1 if paths else self.scale
            rows = [
                ("; ".join(s.events), len(s.events), s.probability * scale) for s in listing.sets
            ]
            yield Dataset(name, ["events", "order", figure], rows)
            if sets is not None and sets.by_order is not None:
                yield Dataset(f"{name}_by_order", ["order", "count"], list(sets.by_order.items()))
        if self.importance:
            columns = [field.name for field in fields(EventImportance)]
            yield Dataset("importance", columns, list(map(attrgetter(*columns), self.importance)))
