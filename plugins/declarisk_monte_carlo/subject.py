"""A gate or a structure: what is simulated for it, and the calculated figure that this checks."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from declarisk import Study
from declarisk_fault_tree import TreeModel, compile_tree
from declarisk_monte_carlo.initiators import one_initiator
from declarisk_monte_carlo.intervals import Estimate
from declarisk_monte_carlo.system import System


class Subject:
    """The state of a system at the end of the mission; for a frequency, at an initiating event."""

    def __init__(self, study: Study) -> None:
        self.name = name = study.name
        self.model = model = TreeModel(study, [name])
        self.mission = model.mission(name)
        description = model.structure.gates[name].description
        self.title = f"{description} ({name})" if description else name
        self.logic, self.lots = model.logic, dict[str, float]()
        self.given = dict(zip(model.logic.events, model.probabilities()[0].tolist(), strict=True))
        self.frequency: float | None = None
        """That of all the initiating events, if there are any."""
        if model.is_frequency(name):
            pairs = zip(model.events, model.frequencies().tolist(), strict=True)
            starts = {event.name: f for event, f in pairs if event.nature == "initiating"}
            self.frequency = math.fsum(starts.values())
            self.logic, self.lots = one_initiator(model.logic, starts)
            self.given |= self.lots

    @property
    def varies(self) -> bool:
        return any(event.nature in ("ageing", "repaired") for event in self.model.events)

    @cached_property
    def system(self) -> System:
        return System.of(self.logic, self.name, self.given, self.lots)

    def calculated(self) -> Estimate:
        """The engine's figure for the probability of failure in a trial."""
        mission, study = self.mission, self.model.study
        if self.frequency is None:
            value, interval = mission.at_end.value, mission.at_end.interval
            return Estimate(value, *((interval.low, interval.high) if interval else (value, value)))
        if mission.tree.exact and self.frequency:
            value = float(mission.course(np.array([mission.end]))[0, 0]) / self.frequency
            return Estimate(value, value, value)
        p = [self.given[name] for name in self.logic.events]
        found = compile_tree(study, self.logic, self.name).estimate(p, seed=study.seed)
        return Estimate(found.value, found.low, found.high)
