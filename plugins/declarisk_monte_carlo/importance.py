"""Importance sampling in which every failure has the same known weight.

A forced trial draws a pattern of the cover in proportion to its probability, sets those elements,
and draws the others as usual. It counts if the gates say that the system has failed and the pattern
is the first one that the trial shows (Karp and Luby), so each failed state x is counted with the
chance p(x) / S. With a share α of the trials left plain (Hesterberg's defensive mixture),

    P = w · Pr(a trial counts),    1 / w = (1 - α) / S + α.

The count is binomial, so its exact interval holds however many ways to fail there are.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from declarisk_monte_carlo import bits
from declarisk_monte_carlo.bits import Bits
from declarisk_monte_carlo.cover import Cover
from declarisk_monte_carlo.formulas import FALSE, TRUE, literal
from declarisk_monte_carlo.system import System
from declarisk_monte_carlo.trials import Tally, batch_size, count

PLAIN_SHARE = 0.1
Trials = NDArray[np.int32]
Choices = dict[int, dict[int, Trials]]
"""For each node and each of its terms: the trials that took it."""


@dataclass(frozen=True)
class ForcedTrials:
    """Of its tally, only `hits` and `involved` estimate anything."""

    system: System
    cover: Cover

    @property
    def weight(self) -> float:
        mass = self.cover.mass[self.cover.root]
        return mass / (1 - PLAIN_SHARE + PLAIN_SHARE * mass)

    @cached_property
    def _visits(self) -> float:
        """How many nodes and literals a forced trial passes, on average."""
        visits: dict[int, float] = defaultdict(lambda: 1.0)
        for node, terms in self.cover.terms.items():
            under = [sum(visits[factor] for factor in term) for term in terms]
            visits[node] = 1 + float(self._chances[node] @ under)
        return visits[self.cover.root]

    @cached_property
    def _chances(self) -> dict[int, bits.Floats]:
        chances = {}
        for node, terms in self.cover.terms.items():
            masses = np.array([math.prod(self.cover.mass[x] for x in term) for term in terms])
            chances[node] = masses / (masses.sum() or 1.0)
        return chances

    @cached_property
    def effort(self) -> float:
        factors = sum(len(term) + 1 for terms in self.cover.terms.values() for term in terms)
        return self.system.effort + 15 * self._visits + factors * (0.03 + 2000 / self.batch)

    @cached_property
    def batch(self) -> int:
        states = 2 * len(self.system.elements) + len(self.system.steps) + len(self.cover.terms)
        return batch_size(states + int(64 * self._visits) + 256)

    def run(self, random: np.random.Generator, trials: int) -> Tally:
        forced = int(random.binomial(trials, 1 - PLAIN_SHARE))
        choices, fixed = self._patterns(random, forced)
        failed = []
        for element, p in enumerate(self.system.probabilities):
            flags = bits.blank(trials)
            bits.draw(random, p, flags[:trials])
            for state in (False, True):
                for which in fixed.get(literal(element, state), ()):
                    flags[which] = state
            failed.append(bits.packed(flags))
        every = bits.first(trials, trials)
        down = self.system.fails(failed, len(every)) & every
        shown, repeated = self._shown(failed, every, choices)
        if (down & ~shown).any():
            raise RuntimeError("a trial failed in a way that the importance sampler does not cover")
        return count(failed[self.system.parts], down & ~repeated, trials)

    def _patterns(
        self, random: np.random.Generator, trials: int
    ) -> tuple[Choices, dict[int, list[Trials]]]:
        """A pattern for each trial: the terms taken, and the trials that reach each literal."""
        arriving: dict[int, list[Trials]] = defaultdict(list)
        arriving[self.cover.root].append(np.arange(trials, dtype=np.int32))
        choices: Choices = {}
        for node in reversed(list(self.cover.terms)):
            if node not in arriving:
                continue
            which, terms = np.concatenate(arriving.pop(node)), self.cover.terms[node]
            taken = {0: which}
            if len(terms) > 1:
                numbers = random.multinomial(len(which), self._chances[node])
                random.shuffle(which)
                ends = numbers.cumsum()
                used = np.flatnonzero(numbers).tolist()
                taken = choices[node] = {
                    at: which[ends[at] - numbers[at] : ends[at]] for at in used
                }
            for at, part in taken.items():
                for factor in terms[at]:
                    arriving[factor].append(part)
        return choices, arriving

    def _shown(self, failed: list[Bits], every: Bits, choices: Choices) -> tuple[Bits, Bits]:
        """The trials that show some pattern, and those that show one before their own."""
        holds = {FALSE: every ^ every, TRUE: every}
        for element, own in enumerate(failed):
            holds |= {literal(element, True): own, literal(element, False): ~own}
        repeated = bits.blank(64 * len(every))
        for node, terms in self.cover.terms.items():
            earlier, taken = holds[FALSE], choices.get(node, {})
            for at, term in enumerate(terms):
                if at and at in taken:
                    repeated[taken[at]] |= bits.unpacked(earlier)[taken[at]]
                product = holds[term[0]] if term else every
                for factor in term[1:]:
                    product = product & holds[factor]
                earlier = earlier | product if at else product
            holds[node] = earlier
        return holds[self.cover.root], bits.packed(repeated)
