"""What the events that are not monitored mean over an interval, by their ordinary models."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from declarisk import YEAR
from declarisk_fault_tree import EventRow, TreeModel
from declarisk_situational.wear import Floats, Indices, hazard_between

_INSTANT = 1e-3
"""Hours: short enough for the rise of a probability over it to be a flow of failures."""


def _hazard(p: Floats, q: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.where(p < 0.5, -np.log1p(-p), -np.log(q))


class OtherEvents:
    """Gives -ln(1 - P) for each event of the model; the columns of the `units` mean nothing.

    A fixed probability stands as it is. An event that accumulates is new at the start, and is taken
    as not having occurred so far. A repaired or tested part has its highest unavailability.
    """

    def __init__(
        self, model: TreeModel, units: Collection[str], shares: Floats, is_frequency: bool
    ) -> None:
        self._model, self._shares = model, shares
        self._column = {event.name: at for at, event in enumerate(model.events)}
        self.natures = {e.name: e.nature for e in model.events if e.name not in units}
        self._constant = _hazard(*model.probabilities(0.0))
        self.flows = model.frequencies()
        """How often a year each event recurs and may set the accident off."""
        self.flows[[self._column[name] for name in units]] = 0.0
        self.referring = tuple(
            event.name
            for event in model.events
            if self.natures.get(event.name) == "ageing" and _refers(model, event.rows[0])
        )
        """The events that follow another result's history, which ends with the mission."""
        self._ageing = self._part("ageing")
        if repaired := self._part("repaired"):
            part, own, columns = repaired
            times = _telling_times(part)
            p, q = part.probabilities(times)
            self._constant[columns] = _hazard(p, q).max(axis=0)[own]
            # Under an initiating event such a part is a barrier: its failure alone sets nothing off.
            if not is_frequency:
                rise = part.unclipped(times, ahead=_INSTANT)[0] - p
                self.flows[columns] = np.maximum(rise.max(axis=0)[own], 0.0) / _INSTANT * YEAR

    def _part(self, nature: str) -> tuple[TreeModel, Indices, Indices] | None:
        """A model of just the events of one nature, with their columns in it and in the whole."""
        names = [name for name, own in self.natures.items() if own == nature]
        if not names:
            return None
        rows = (row for name in names for row in self._model.events[self._column[name]].rows)
        part = TreeModel(self._model.study, dict.fromkeys(row.id for row in rows))
        place = {event.name: at for at, event in enumerate(part.events)}
        own, columns = ([where[name] for name in names] for where in (place, self._column))
        return part, np.array(own), np.array(columns)

    def hazards(self, begins: Floats, ends: Floats) -> Floats:
        hazards = np.tile(self._constant, (len(begins), 1))
        if self._ageing is None:
            return hazards
        part, own, columns = self._ageing
        times, at = np.unique(np.concatenate([begins, ends]), return_inverse=True)
        # Given as draws, the means let a formula that passes 1 after the mission be taken as 1.
        means = np.array([entry.mean for entry in part.inputs])
        p, q = (matrix[:, own] for matrix in part.probabilities(times, means))
        # In a group it is the member that is known to work, so its whole probability is conditioned.
        shares = self._shares[columns]
        split = (shares > 0) & (shares != 1)
        p[:, split] = np.minimum(p[:, split] / shares[split], 1.0)
        q[:, split] = 1 - p[:, split]
        so_far = _hazard(p, q)[at]
        rise = hazard_between(so_far[: len(begins)], so_far[len(begins) :])
        rise[:, split] = -np.log1p(shares[split] * np.expm1(-rise[:, split]))
        hazards[:, columns] += rise
        return hazards


def _refers(model: TreeModel, row: EventRow) -> bool:
    source = model.structure.parameters[row.parameter] if row.parameter else row
    return model.study.referenced(source, "probability") is not None


def _telling_times(part: TreeModel) -> Floats:
    """Times among which repaired parts are at their worst: just before a test, or in the long run."""
    rows = [row for event in part.events for row in event.rows]
    tests = {
        (row.test_interval if row.first_test is None else row.first_test) + n * row.test_interval
        for row in rows
        if row.test_interval
        for n in (0, 1, 2, 50)
    }
    # The tests of a part that is given by a formula are not known here.
    points = 2001 if any(row.expression for row in rows) else 2
    times = [*tests, *(test + 2 * _INSTANT for test in tests), 100 * YEAR]
    return np.unique(np.concatenate([times, np.linspace(0, part.mission_time, points)]))
