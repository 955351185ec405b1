"""Plain trials, and the counts that are kept of any trials."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from declarisk_monte_carlo import bits
from declarisk_monte_carlo.bits import Bits, Counts
from declarisk_monte_carlo.system import System

_BITS_HELD = 2**27  # 16 MB for the states of one batch
_LARGEST_BATCH = 2**20


@dataclass(frozen=True)
class Tally:
    """Counts of trials. The first three arrays have an entry for each element."""

    trials: int
    hits: int
    """The system failed."""
    failures: Counts
    """The element failed."""
    involved: Counts
    """Both the element and the system failed."""
    stoppages: Counts
    """The element was sound, but the system was down and an element before it had failed."""
    by_number: Counts
    """At k: exactly k elements failed."""

    def __add__(self, other: Tally) -> Tally:
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


def count(failed: Sequence[Bits], down: Bits, trials: int) -> Tally:
    """The tally of a batch. No bit past `trials` may be set."""
    failures, involved, stoppages = np.zeros((3, len(failed)), np.int64)
    earlier = np.zeros_like(down)
    for at, own in enumerate(failed):
        failures[at] = bits.ones(own)
        involved[at] = bits.ones(own & down)
        stoppages[at] = bits.ones(earlier & down & ~own)
        earlier |= own
    number = np.zeros(trials, np.int32)
    for at, digit in enumerate(bits.binary_sum(failed)):
        number += bits.unpacked(digit)[:trials].astype(np.int32) << at
    by_number = np.bincount(number, minlength=len(failed) + 1)
    return Tally(trials, bits.ones(down), failures, involved, stoppages, by_number)


def batch_size(states: int) -> int:
    """How many trials fit in memory at once, with so many elements and gates."""
    return min(max(_BITS_HELD // states, 1024), _LARGEST_BATCH)


@dataclass(frozen=True)
class PlainTrials:
    """The paper's experiment: in each trial, each element fails with its own probability.

    Trials are alike, so their order is free. Those in which something has failed are kept in front,
    and only they are stored. The quiet rest is a number, and its state is evaluated once.
    """

    system: System
    weight = 1.0

    @cached_property
    def _eventful(self) -> float:
        """No less than the share of trials in which something fails."""
        return min(max(sum(self.system.probabilities), 1e-15), 1.0)

    @property
    def effort(self) -> float:
        return self._eventful * self.system.effort

    @property
    def batch(self) -> int:
        states = len(self.system.elements) + len(self.system.steps)
        return int(batch_size(states) / self._eventful)

    def run(self, random: np.random.Generator, trials: int) -> Tally:
        starts = [0]
        for p in self.system.probabilities:
            starts.append(starts[-1] + bits.how_many(random, p, trials - starts[-1]))
        stored = starts[-1]
        failed = []
        for p, start, end in zip(self.system.probabilities, starts, starts[1:], strict=False):
            flags = bits.blank(stored + 1)
            bits.draw(random, p, flags[:start])
            flags[start:end] = True
            failed.append(bits.packed(flags))
        eventful = bits.first(stored, stored + 1)
        down = self.system.fails(failed, len(eventful))
        parts = failed[self.system.parts]
        quiet, nothing = trials - stored, np.zeros(len(parts), np.int64)
        # With a negation in the logic, the system may be down though nothing has failed.
        hits = quiet if bits.unpacked(down)[stored] else 0
        rest = Tally(quiet, hits, nothing, nothing, nothing, np.append(quiet, nothing))
        return count(parts, down & eventful, stored) + rest


def exactly_k(probabilities: Sequence[float]) -> list[float]:
    """The chance that exactly 0, 1, 2, ... of independent elements fail."""
    chances = np.ones(1)
    for p in probabilities:
        chances = np.convolve(chances, [1 - p, p])
    return list(map(float, chances))
