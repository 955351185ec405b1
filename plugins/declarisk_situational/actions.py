"""The single actions that would lower a prediction, ranked by the risk that they remove."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from declarisk_situational.sheets import CHANGE, REPAIR, REPLACEMENT
from declarisk_situational.state import State
from declarisk_situational.wear import Floats, Indices, probability_of

MOST_ACTIONS = 10
_AT_ONCE = 256
Option = tuple[str, tuple[str, ...], str, str, float]


@dataclass(frozen=True)
class Action:
    """An entry that could be made at once, and the prediction that would follow it."""

    action: str
    units: tuple[str, ...]
    """Empty for the whole facility."""
    factor: str
    level: str
    probability: float
    removed: float
    ends_alarm: bool


def ranked_actions(
    state: State, begin: float, end: float, present: float, alarms: Callable[[float], bool]
) -> list[Action]:
    """The best few of: put one factor back to normal, repair one event, replace one unit."""
    trial = _Trial(state, begin, end)
    options = [*trial.restorations(), *trial.repairs(), *trial.replacements()]
    # The sort is stable, so a repair comes before a replacement that does no more.
    best = sorted((o for o in options if o[-1] < present * (1 - 1e-12)), key=lambda o: o[-1])
    return [Action(*o, present - o[-1], not alarms(o[-1])) for o in best[:MOST_ACTIONS]]


class _Trial:
    def __init__(self, state: State, begin: float, end: float) -> None:
        self.state, self.accident, self.equipment = state, state.accident, state.equipment
        self.fleet = state.equipment.fleet
        self.time, self.hours = begin, end - begin
        self.interval = np.array([begin]), np.array([end])
        self.others = self.accident.others.hazards(*self.interval)
        self.hazards = self.equipment.hazards(*self.interval)

    def _probabilities(self, hazards: Floats, mended: str = "") -> list[float]:
        failed = self.state.failed_others - {mended}
        p, q = self.accident.event_probabilities(self.others, hazards, failed)
        return [float(value) for value in self.accident.probabilities(p, q, self.hours)]

    def restorations(self) -> Iterator[Option]:
        """Each factor back to normal, for the units that its level harms."""
        for at, (name, factor) in enumerate(self.fleet.knowledge.factors.items()):
            table, levels = self.fleet.amendments[at], self.equipment.levels[:, at]
            normal = factor.levels.index(factor.normal)
            excess = table[self.fleet.everyone, levels] - table[:, normal]
            if not len(harmed := np.flatnonzero(excess > 0)):
                continue
            restored = self.equipment.changed(self.time, harmed, {name: factor.normal})
            everywhere = (levels != normal).all() and not (excess < 0).any()
            units = () if everywhere else tuple(self.fleet.names[unit] for unit in harmed)
            [probability] = self._probabilities(restored.hazards(*self.interval))
            yield CHANGE, units, name, factor.normal, probability

    def repairs(self) -> Iterator[Option]:
        for name in sorted(self.state.failed_others):
            yield REPAIR, (name,), "", "", self._probabilities(self.hazards, mended=name)[0]
        if len(failed := np.flatnonzero(self.equipment.failed)):
            repaired = self.equipment.with_failed(self.time, failed, False)
            yield from self._one_by_one(REPAIR, failed, repaired.hazards(*self.interval)[0])

    def replacements(self) -> Iterator[Option]:
        new = self.equipment.replaced(self.time, self.fleet.everyone)
        yield from self._one_by_one(
            REPLACEMENT, self.fleet.everyone, new.hazards(*self.interval)[0]
        )

    def _one_by_one(self, action: str, units: Indices, after: Floats) -> Iterator[Option]:
        """The action on each of some units alone. `after` has the hazards that it leaves them."""
        if len(units) > MOST_ACTIONS and self.accident.is_linear:
            # One pass over the tree orders them all. The best are then worked out in full, since
            # the difference of two probabilities would lose the digits of a small remainder.
            failed = self.state.failed_others
            p, q = self.accident.event_probabilities(self.others, self.hazards, failed)
            gains = self.accident.gains(p[0], q[0], probability_of(after))[units]
            units = units[np.argsort(-gains, kind="stable")[:MOST_ACTIONS]]
        for start in range(0, len(units), _AT_ONCE):
            some = units[start : start + _AT_ONCE]
            hazards = np.tile(self.hazards, (len(some), 1))
            hazards[np.arange(len(some)), some] = after[some]
            for unit, probability in zip(some, self._probabilities(hazards), strict=True):
                yield action, (self.fleet.names[unit],), "", "", probability
