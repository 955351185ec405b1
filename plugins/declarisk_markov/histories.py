"""Event simulation with the true lifetime laws: no phases, no state graph, no matrices.

Histories carry weights. At every step a history branches: one branch for each part that might fail
before the next repair, with exactly that probability, and one in which none does. Rare failures
are thus always tried. Branches are then thinned at random, apart for each level of damage
and each kind of event, with the survivors' weights raised to match, which leaves every mean
unchanged. Batches share nothing, so their spread gives the standard error.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from declarisk_markov.logic import MAX_BATCH_BYTES, Logic, States
from declarisk_markov.model import Flags, Floats, Indices, Model, TooLargeError
from declarisk_markov.relevance import Pruner

BATCHES = 32
FEW_PARTS = 6  # up to this many, each set of failed parts is a level of its own
LEVELS, EVENT_CLASSES = 24, 24
REMNANT = 0.01
LAW_WORK = {"lognormal": 2, "dm": 2, "gamma": 10, "normal": 40, "dn": 60}  # dearer to invert
STEP_WORK = 1_500  # histories that take as long as the fixed cost of a step


class Step(NamedTuple):
    """What became of each history between two events."""

    batch: Indices
    weight: Floats
    start: Floats
    end: Floats
    was_down: Flags
    states: States


class Run:
    """All batches together, each kept to `branches` histories in a group."""

    def __init__(self, model: Model, branches: int, rng: np.random.Generator, limit: float) -> None:
        self.logic = Logic(model)
        self.pruner = Pruner(self.logic)
        self.laws = [part.law for part in model.parts]
        self.branches, self.rng, self.limit = branches, rng, limit
        self.cost = self.logic.height + sum(LAW_WORK.get(law.family, 0) for law in self.laws if law)
        self.work, self.widest = 0.0, 1
        self.few = len(self.laws) <= FEW_PARTS
        self.levels = 2 ** len(self.laws) if self.few else LEVELS
        self.classes = min(len(self.laws), EVENT_CLASSES)
        self.least_weight = np.zeros(BATCHES * self.levels * (self.classes + 2))

    def steps(self, horizon: float, absorbing: bool) -> Iterator[Step]:
        logic, parts = self.logic, self.logic.part_count
        start = logic.start()
        size = BATCHES * self.branches
        batch = np.arange(size) // self.branches
        states, weight = np.repeat(start.states, size, axis=1), np.full(size, 1 / self.branches)
        if len(start.probability) > 1:
            states, batch, weight = self._thinned_start(start.states, start.probability)
        now, age = np.zeros(len(batch)), np.zeros((parts, len(batch)))
        yield Step(batch, weight, now, now, np.zeros(len(batch), np.bool_), states)
        taken = 0
        while True:
            going = (now < horizon) & ~(absorbing & (states[logic.top] == 1))
            if not going.any():
                return
            states, age = np.compress(going, states, axis=1), np.compress(going, age, axis=1)
            batch, weight, now = batch[going], weight[going], now[going]
            taken += 1
            self.work += len(batch) * self.cost
            self.widest = max(self.widest, len(batch) * (parts + 1))
            if self.work + taken * STEP_WORK * logic.height > self.limit:
                raise TooLargeError

            moving = self.pruner.relevance(states).open[:parts]
            speed, repair = logic.speeds(states) * moving, logic.repair_rates(states) * moving
            with np.errstate(divide="ignore"):
                to_repair = self.rng.exponential(size=len(batch)) / repair.sum(axis=0)
            window = np.minimum(to_repair, horizon - now)
            ends = to_repair >= horizon - now
            spent, exposure = self._hazards(age, speed, window)
            order = np.argsort(np.minimum(exposure, 50).max(axis=1), kind="stable")
            branch, parent, weight = self._branch(
                weight, exposure[order], order, batch, states, ends
            )

            speed, age = speed[:, parent], age[:, parent]
            wait, part = self._first_failure(
                branch, order, age, speed, spent[:, parent], exposure[:, parent], window[parent]
            )
            fails, stops = part >= 0, (part < 0) & ends[parent]
            mends = ~fails & ~stops
            part[mends] = self._choose(repair[:, parent[mends]])
            begin = now[parent]
            now = np.where(stops, horizon, np.minimum(begin + wait, np.nextafter(horizon, 0)))
            age += speed * np.where(stops, 0.0, wait)

            before = np.take(states, parent, axis=1)
            states, origin, share = self._apply(before, part, fails, mends)
            batch, weight, now = batch[parent[origin]], weight[origin] * share, now[origin]
            # A failed part comes back as new.
            age = age[:, origin] * (states[:parts] == 0)
            yield Step(batch, weight, begin[origin], now, before[logic.top, origin] == 1, states)

    def _thinned_start(self, states: States, chance: Floats) -> tuple[States, Indices, Floats]:
        copies = max(1, self.branches // len(chance))
        if copies * len(chance) * BATCHES * len(states) > MAX_BATCH_BYTES:
            raise TooLargeError
        batch, which = np.divmod(np.arange(BATCHES * copies * len(chance)), copies * len(chance))
        which %= len(chance)
        states = np.take(states, which, axis=1)
        kept, weight = self._thin(chance[which] / copies, self._group(batch, states))
        self.least_weight[:] = 0.0
        return np.take(states, kept, axis=1), batch[kept], weight

    def _hazards(self, age: Floats, speed: Floats, window: Floats) -> tuple[Floats, Floats]:
        """Each part's cumulative hazard now, and how much it would grow within the window."""
        spent, exposure = np.zeros_like(age), np.zeros_like(age)
        for row, law in enumerate(self.laws):
            if law is not None and len(on := np.flatnonzero(speed[row])):
                spent[row, on] = law.cumulative_hazard(age[row, on])
                later = law.cumulative_hazard(age[row, on] + speed[row, on] * window[on])
                exposure[row, on] = np.maximum(later - spent[row, on], 0.0)
        return spent, exposure

    def _branch(
        self,
        weight: Floats,
        exposure: Floats,
        order: Indices,
        batch: Indices,
        states: States,
        ends: Flags,
    ) -> tuple[Indices, Indices, Floats]:
        """Branch j: of the parts in `order`, the j-th is the first in the list that would fail.

        The list starts with the most reliable part, so that the likely ones cannot crowd it out.
        """
        weights = np.vstack([weight, weight * np.exp(-exposure.cumsum(axis=0))])
        weights[:-1] *= -np.expm1(-exposure)
        branch, parent = np.nonzero(weights)
        event = np.append(order % self.classes, self.classes)[branch]
        event += (branch == len(order)) & ends[parent]
        group = self._group(batch, states)[parent] + event
        kept, weight = self._thin(weights[branch, parent], group)
        return branch[kept], parent[kept], weight

    def _group(self, batch: Indices, states: States) -> Indices:
        failed = states[: self.logic.part_count]
        if self.few:
            level = 2 ** np.arange(len(failed)) @ failed
        else:
            level = np.minimum(failed.sum(axis=0), LEVELS - 1)
        # Within a level: a class for each failing part, one for repairs and one for the end.
        return np.asarray((batch * self.levels + level) * (self.classes + 2))

    def _thin(self, weight: Floats, group: Indices) -> tuple[Indices, Floats]:
        """Thin the light branches of each group by systematic sampling.

        They share out their weight among a whole number of survivors, so that the group's weight
        does not wander over a long mission. Only a remnant is left to Russian roulette.
        """
        groups = len(self.least_weight)
        mass = np.bincount(group, weight, groups)
        least = self.least_weight = np.maximum(self.least_weight, mass / self.branches)
        is_light = weight < least[group]
        heavy, light = np.flatnonzero(~is_light), np.flatnonzero(is_light)
        light = light[np.argsort(group[light].astype(np.int16), kind="stable")]
        group = group[light]
        pooled = np.bincount(group, weight[light], groups)[group]
        unit = np.maximum(pooled / np.ceil(pooled / least[group]), REMNANT * least[group])
        expected = weight[light] / unit
        mark = expected.cumsum() + self.rng.random(groups)[group]
        drawn = np.floor(mark) - np.floor(mark - expected)
        kept = drawn > 0
        return np.append(heavy, light[kept]), np.append(weight[heavy], (drawn * unit)[kept])

    def _first_failure(
        self,
        branch: Indices,
        order: Indices,
        age: Floats,
        speed: Floats,
        spent: Floats,
        exposure: Floats,
        window: Floats,
    ) -> tuple[Floats, Indices]:
        """When the next event comes and, if it is a failure, of which part (otherwise -1)."""
        wait, first = window.copy(), np.full(len(branch), -1)
        for place, row in enumerate(order):
            law = self.laws[row]
            free = np.flatnonzero((branch <= place) & (exposure[row] > 0))
            if law is None or not len(free):
                continue
            forced = branch[free] == place
            reach = np.where(forced, -np.expm1(-exposure[row, free]), 1.0)
            hazard = -np.log1p(-self.rng.random(len(free)) * reach)
            hit = forced | (hazard < exposure[row, free])
            free, hazard = free[hit], hazard[hit]
            life = law.age_at_hazard(spent[row, free] + hazard)
            delay = np.clip((life - age[row, free]) / speed[row, free], 0.0, window[free])
            sooner = delay <= wait[free]
            wait[free[sooner]], first[free[sooner]] = delay[sooner], row
        return wait, first

    def _choose(self, rates: Floats) -> Indices:
        total = rates.cumsum(axis=0)
        return np.asarray((total <= self.rng.random(total.shape[1]) * total[-1]).sum(axis=0))

    def _apply(
        self, states: States, part: Indices, fails: Flags, mends: Flags
    ) -> tuple[States, Indices, Floats]:
        idle = np.flatnonzero(~fails & ~mends)
        pieces = [(np.take(states, idle, axis=1), idle, np.ones(len(idle)))]
        for chosen, event in (fails, self.logic.fail), (mends, self.logic.repair):
            if len(columns := np.flatnonzero(chosen)):
                after, origin, share = event(np.take(states, columns, axis=1), part[columns])
                pieces.append((after, columns[origin], share))
        after, origin, share = (np.concatenate(f, axis=-1) for f in zip(*pieces, strict=True))
        return after, origin, share
