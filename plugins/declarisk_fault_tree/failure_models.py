"""The probability that a part is down at time t, as the Open-PSA format defines each model.

Rates are per hour and times in hours. All arguments are arrays that broadcast.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

Values = Any
"""A number or an array of them."""


def failed(hazard: Values) -> Values:
    return -np.expm1(-hazard)


def weibull_hazard(scale: Values, shape: Values, shift: Values, t: Values) -> Values:
    return (np.maximum(t - shift, 0.0) / scale) ** shape


def repairable(on_demand: Values, rate: Values, repair_rate: Values, t: Values) -> Values:
    """The GLM model: q = γ·exp(-(λ+μ)t) + λ/(λ+μ)·(1 - exp(-(λ+μ)t))."""
    both = rate + repair_rate
    return on_demand * np.exp(-both * t) + rate * _decayed(both, t)


def periodic_test(*arguments: Values) -> Values:
    """A part whose failures stay hidden until a test, with 4, 5 or 11 arguments."""
    by_count: dict[int, Any] = {4: _renewed_by_test, 5: _repaired_after_test, 11: _imperfect_test}
    return by_count[len(arguments)](*arguments)


def fault(function: str, arguments: Sequence[float]) -> str | None:
    """What a model needs and its arguments, without the time, lack. NaN passes: it is not known."""
    if any(argument < 0 for argument in arguments) and function != "Weibull":
        return "arguments that are not negative"
    match function, arguments:
        case "Weibull", (scale, shape, _) if scale <= 0 or shape <= 0:
            return "a scale and a shape above 0"
        case "GLM", (on_demand, _, _) if on_demand > 1:
            return "a probability as its first argument"
        case "periodic_test", (_, _, _, interval, _, broken, length, _, found, botched):
            if length >= interval or broken > 1 or found > 1 or botched > 1:
                return "a test shorter than its interval, and probabilities of at most 1"
        case "periodic_test", (*_, interval, _) if interval <= 0:
            return "an interval above 0"
    return None


def _decayed(rate: Values, t: Values) -> Values:
    """(1 - exp(-rate·t)) / rate, which is t at a rate of 0."""
    return np.where(rate == 0, t, failed(rate * t) / np.where(rate == 0, 1.0, rate))


def _tests_before(interval: Values, first: Values, t: Values) -> tuple[Values, Values]:
    """How many whole intervals lie between the first test and the last, and the time since that.

    At the very time of a test the part is taken as not yet tested, which is the worse state.
    """
    whole = np.maximum(np.ceil((t - first) / interval - 1e-12) - 1, 0)
    return whole, np.maximum(t - first - whole * interval, 0.0)


def _untested(first: Values, t: Values) -> Values:
    return t <= first * (1 + 1e-12)


def _renewed_by_test(rate: Values, interval: Values, first: Values, t: Values) -> Values:
    return failed(rate * np.where(_untested(first, t), t, _tests_before(interval, first, t)[1]))


def _mended(rate: Values, repair_rate: Values, t: Values) -> Values:
    """The chance that a part under repair at time 0 works at time t."""
    slower = np.minimum(rate, repair_rate)
    return repair_rate * np.exp(-slower * t) * _decayed(np.abs(repair_rate - rate), t)


def _repaired_after_test(
    rate: Values, repair_rate: Values, interval: Values, first: Values, t: Values
) -> Values:
    # The share r under repair just after a test follows r' = a + c·r from one test to the next.
    a = failed(rate * interval)
    mended = _mended(rate, repair_rate, interval)
    c = 1 - mended - a
    steady = a / np.maximum(a + mended, 1e-300)
    whole, since = _tests_before(interval, first, t)
    r = steady + (failed(rate * first) - steady) * c**whole
    down = (1 - r) * failed(rate * since) + r * (1 - _mended(rate, repair_rate, since))
    return np.where(_untested(first, t), failed(rate * t), down)


def _imperfect_test(*arguments: Values) -> Values:
    """A chain over the states working, failed unseen and under repair, stepped from test to test.

    A test begins by breaking a working part with probability γ, and lasts π, during which the
    part fails at λ*. At its end a failure is found with probability σ. A part under repair is not
    tested. One that comes back from repair is wrongly restarted, and so failed, with probability ω.
    """
    rate, test_rate, repair_rate, interval, first, broken, length, usable, found, botched, t = (
        np.broadcast_arrays(*(np.asarray(argument, dtype=float) for argument in arguments))
    )
    zero, one = np.zeros_like(t), np.ones_like(t)

    def matrix(*rows: tuple[Values, Values, Values]) -> Values:
        return np.moveaxis(np.array(rows), (0, 1), (-2, -1))

    def running(time: Values) -> Values:
        works, left = (1 - botched) * _mended(rate, repair_rate, time), np.exp(-repair_rate * time)
        return matrix(
            (np.exp(-rate * time), failed(rate * time), zero),
            (zero, one, zero),
            (works, np.maximum(failed(repair_rate * time) - works, 0), left),
        )

    def testing(time: Values, found: Values) -> Values:
        down = broken + (1 - broken) * failed(test_rate * time)
        untested = np.moveaxis(running(time)[..., 2, :], -1, 0)
        return matrix(
            (1 - down, down * (1 - found), down * found), (zero, 1 - found, found), tuple(untested)
        )

    test = testing(length, found)
    whole, since = _tests_before(interval, first, t)
    state, cycle = running(first)[..., :1, :], test @ running(interval - length)
    left = np.nan_to_num(np.minimum(whole, 2.0**52)).astype(np.int64)
    while left.any():
        state = np.where((left % 2 == 1)[..., None, None], state @ cycle, state)
        cycle, left = cycle @ cycle, left // 2
    during = (state @ testing(since, zero))[..., 0, 1:].sum(-1)
    after = (state @ test @ running(np.maximum(since - length, 0)))[..., 0, 1:].sum(-1)
    down = np.where(since < length, np.where(usable != 0, during, 1.0), after)
    return np.where(_untested(first, t), failed(rate * t), down)
