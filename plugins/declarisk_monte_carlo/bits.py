"""Many trials at once: each trial is one bit, 64 to a machine word."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


def blank(trials: int) -> Flags:
    """No flag set, and room for whole words."""
    return np.zeros(-(-trials // 64) * 64, np.bool_)


def packed(flags: Flags) -> Bits:
    return np.packbits(flags).view(np.uint64)


def unpacked(bits: Bits) -> Flags:
    return np.unpackbits(bits.view(np.uint8)).view(np.bool_)


def first(count: int, trials: int) -> Bits:
    """The first `count` of the trials."""
    flags = blank(trials)
    flags[:count] = True
    return packed(flags)


def ones(bits: Bits) -> int:
    return int(np.bitwise_count(bits).sum())


def draw(random: np.random.Generator, p: float, flags: Flags) -> None:
    """Set each of the cleared flags with probability p, independently."""
    if p > 0.15:
        np.less(random.random(len(flags)), p, out=flags)
    elif len(flags):
        # Poisson hits at the rate -ln(1 - p) leave each trial hit with probability p, so the
        # trials in between cost no random number.
        hits = random.poisson(-math.log1p(-p) * len(flags))
        flags[random.integers(len(flags), size=hits)] = True


def how_many(random: np.random.Generator, p: float, trials: int) -> int:
    """In how many of the trials an event of probability p occurs."""
    if p > 1e-8:
        return int(random.binomial(trials, p))
    # A binomial generator may form 1 - p, and so err by more than Poisson's law, which errs by p.
    return min(int(random.poisson(p * trials)), trials)


def binary_sum(terms: Iterable[Bits]) -> list[Bits]:
    """For each trial, how many of the terms are set: the binary digits, lowest first."""
    digits: list[Bits] = []
    for carry in terms:
        for at, digit in enumerate(digits):
            digits[at], carry = digit ^ carry, digit & carry
        if not digits or carry.any():
            digits.append(carry)
    return digits


def at_least(k: int, terms: Iterable[Bits]) -> Bits:
    digits = binary_sum(terms)
    if k >> len(digits):
        return np.zeros_like(digits[0])
    reached = ~np.zeros_like(digits[0])
    for at, digit in enumerate(digits):
        reached = reached & digit if k >> at & 1 else reached | digit
    return reached
