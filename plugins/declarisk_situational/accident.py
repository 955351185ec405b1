"""Procedure C0: the probability of the accident over an interval, on the compiled fault tree."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from declarisk import YEAR, InputError, Study
from declarisk_fault_tree import TreeModel
from declarisk_situational.other_events import OtherEvents
from declarisk_situational.sheets import Target
from declarisk_situational.wear import Floats, probability_of


class Accident:
    """A gate whose monitored `units` get their probabilities from outside.

    Matrices have a row for each case, and a column for each event of the logic or for each unit.
    """

    def __init__(self, study: Study, target: Target, units: Sequence[str]) -> None:
        model = TreeModel(study, [target.accident])
        self.tree = model.compile(target.accident)
        if not self.tree.exact:
            what = f"the tree of '{target.accident}' outgrows the budget, and has no exact solution"
            remedy = "raise fault_tree.memory or fault_tree.steps, or predict a gate under it"
            raise InputError(target.problem("accident", what, remedy))
        self.events = model.events
        self.column = {event.name: at for at, event in enumerate(self.events)}
        self._unit = {name: at for at, name in enumerate(units)}
        self._unit_columns = np.array([self.column[name] for name in units])
        # An event of a common-cause group has a share of its members' probability.
        members = {row.id: 1.0 for event in self.events if event.group for row in event.rows}
        whole = model.probabilities(given=members)[0]
        self._shares = np.where([event.group is not None for event in self.events], whole, 1.0)
        self._coupled = [
            at for at, event in enumerate(self.events) if event.group or event.rows[0].units > 1
        ]
        self.others = OtherEvents(
            model, self._unit, self._shares, model.is_frequency(target.accident)
        )

    @property
    def is_linear(self) -> bool:
        """Whether the accident's probability is linear in that of each unit."""
        return not self._coupled and not self.others.flows.any()

    def event_probabilities(
        self, others: Floats, units: Floats, failed: Collection[str]
    ) -> tuple[Floats, Floats]:
        """P and 1 - P of every event, from the hazards over the interval of all and of the units."""
        hazards = np.broadcast_to(others, (len(units), len(self.events))).copy()
        hazards[:, self._unit_columns] = units
        hazards[:, [self.column[name] for name in failed]] = np.inf
        p, q = probability_of(hazards), np.exp(-hazards)
        for at in self._coupled:
            event = self.events[at]
            known = [row.id for row in event.rows if row.id in self._unit or row.id in failed]
            if not known:
                continue
            # Members that have come to differ fail together as often as the worst of them would.
            own = probability_of(hazards[:, [self.column[name] for name in known]].max(axis=1))
            split = (own * self._shares[at]) ** (event.rows[0].units if len(event.rows) == 1 else 1)
            if len(event.rows) == 1:
                p[:, at] = np.where(np.isinf(hazards[:, at]), 1.0, split)
            else:
                p[:, at] = split if len(known) == len(event.rows) else np.maximum(split, p[:, at])
            q[:, at] = 1 - p[:, at]
        return p, q

    def probabilities(
        self, p: Floats, q: Floats, hours: float | Floats, flows: Floats | None = None
    ) -> Floats:
        """Equation 18, and the accidents that recurring events set off within so many hours."""
        top = self.tree.probabilities(p, q)
        flows = self.others.flows if flows is None else flows
        if not flows.any():
            return top
        critical = np.maximum(self.tree.birnbaum(p, q), 0.0) * (q > 0)
        expected = (critical * flows).sum(axis=1) * hours / YEAR
        total: Floats = np.minimum(top + (1 - top) * probability_of(expected), 1.0)
        return total

    def gains(self, p: Floats, q: Floats, lowered: Floats) -> Floats:
        """What the accident's probability falls by if one unit's is `lowered`, where `is_linear`."""
        columns = self._unit_columns
        gains: Floats = self.tree.birnbaum(p, q)[columns] * (p[columns] - lowered)
        return gains

    def drivers(self, p: Floats, q: Floats, hours: float) -> tuple[tuple[str, float], ...]:
        """Each event with the share of the probability that would go without it, largest first."""
        [whole] = self.probabilities(p[None], q[None], hours)
        flows = self.others.flows
        if flows.any():
            gains = np.empty(len(p))
            for some in np.array_split(np.arange(len(p)), len(p) // 256 + 1):
                alone = some[:, None] == np.arange(len(p))
                without = np.where(alone, 0.0, p), np.where(alone, 1.0, q)
                gains[some] = whole - self.probabilities(*without, hours, flows * ~alone)
        else:
            gains = self.tree.birnbaum(p, q) * p
        order = np.argsort(-gains, kind="stable")
        return tuple(
            (self.events[at].name, min(float(gains[at] / whole), 1.0))
            for at in order
            if gains[at] > 0
        )
