"""What can still change the fate of the top event; the rest is frozen and forgotten."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from declarisk_markov.logic import Logic, States
from declarisk_markov.model import Flags


class Relevance(NamedTuple):
    watched: Flags  # the element's state matters to something that is still open
    open: Flags  # it is watched, and may yet change


class Pruner:
    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        model = logic.model
        self._influences = {
            logic.row[name]: sorted(logic.row[other] for other in others)
            for name, others in model.influences.items()
        }
        self._irreversible = np.array([name not in model.reversible for name in logic.row])

    def relevance(self, states: States) -> Relevance:
        undecided = ~self._decided(states)
        watched = np.zeros_like(undecided)
        watched[self.logic.top] = True
        passed_on = np.zeros_like(undecided)
        changed = True
        while changed:  # load rules and dependencies may form loops
            changed = False
            for row in reversed(range(len(watched))):
                new = watched[row] & undecided[row] & ~passed_on[row]
                if new.any():
                    passed_on[row] |= new
                    watched[self._influences[row]] |= new
                    changed = True
        return Relevance(watched, passed_on)

    def _decided(self, states: States) -> Flags:
        """Elements that have failed for good, or that never can."""
        failed = states[: len(self.logic.row)].view(np.bool_)
        return np.asarray((failed & self._irreversible[:, None]) | self.logic.failsafe(states))

    def signature(self, states: States) -> States:
        """The states with all that no longer matters wiped: equal columns have the same future."""
        logic, model = self.logic, self.logic.model
        watched, open_ = self.relevance(states)
        wiped = np.zeros_like(states)
        wiped[: len(watched)] = (states[: len(watched)] + 1 + 2 * open_.view(np.int8)) * watched
        for name, rows in logic.early.items():
            wiped[rows] = states[rows] * open_[logic.row[name]]
        for name, row in logic.uses.items():
            wiped[row] = states[row] * watched[logic.row[name]]
        for name, unit in model.spare_unit.items():
            wiped[logic.active[unit]] |= states[logic.active[unit]] * open_[logic.row[name]]
        for name, row in logic.coin.items():
            wiped[row] = states[row] * open_[logic.rows(model.gate[name].inputs[1:])].any(axis=0)
        return wiped
