"""Integrating over the mission: Gauss-Legendre panels that end where a probability jumps or bends."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from declarisk_fault_tree.distributions import Array
from declarisk_fault_tree.expressions import Call
from declarisk_fault_tree.values import Formulas

ORDER = 8
MOST_TESTS = 20_000
_TOLERANCE, _MOST_HALVINGS, _MOST_PANELS = 1e-8, 30, 100_000
# A transient exp(-t/τ) is far shorter than the panel it begins: it gets panels of its own.
_TRANSIENT = np.array([0.0, 2.0, 7.0, 20.0])


class TooManyTests(Exception):
    """The mission holds more than `MOST_TESTS` dates of tests."""


def nodes(edges: Array, order: int = ORDER) -> tuple[Array, Array]:
    """The times and the weights, in hours, with a row for each panel."""
    return _nodes_between(edges[:-1], edges[1:], order)


def _nodes_between(starts: Array, ends: Array, order: int) -> tuple[Array, Array]:
    x, w = np.polynomial.legendre.leggauss(order)
    half = (ends - starts)[:, None] / 2
    return starts[:, None] + half * (x + 1), half * w


def merged(times: Iterable[Array], end: float) -> Array:
    """Edges from 0 to `end`, without those that differ only by rounding."""
    found = np.unique(np.concatenate([*times, np.empty(0)]))
    found = found[(found > 0) & (found < end * (1 - 1e-9))]
    return np.concatenate([[0.0], found[np.diff(found, prepend=0) > 1e-9 * found], [end]])


def test_dates(
    formulas: Formulas, calls: Iterable[Call], end: float
) -> Iterator[tuple[Array, ...]]:
    """For each tested part: when its tests begin, and its arguments."""
    for part in calls:
        if part.function == "periodic_test":
            values = np.array([formulas.constant(argument) for argument in part.arguments[:-1]])
            interval, first = values[3:5] if len(values) == 10 else values[-2:]
            if interval > 0 and first >= 0:
                if (end - first) / interval > MOST_TESTS:
                    raise TooManyTests
                yield (
                    first + interval * np.arange(max(math.ceil((end - first) / interval), 0)),
                    values,
                )


def breaks(formulas: Formulas, calls: list[Call], end: float) -> Array:
    """The times at which some probability is known not to be smooth."""
    times = [np.linspace(0, end, 3), *(history[0] for history in formulas.histories)]
    fastest: dict[float, float] = {}

    def transient(starts: Iterable[float], rate: float, length: float) -> None:
        for start in starts:
            fastest[start] = max(fastest.get(start, 0.0), rate if rate * length > 8 else 0.0)

    for dates, values in test_dates(formulas, calls, end):
        whole = len(values) == 10
        rate = max(values[: 3 if whole else len(values) - 2])
        transient([0.0], values[0], end)
        transient([*dates, *(dates + values[6] if whole else ())], rate, values[3 if whole else -2])
        if len(fastest) > MOST_TESTS:
            raise TooManyTests
    for part in calls:
        if part.function == "GLM":
            transient([0.0], sum(map(formulas.constant, part.arguments[1:3])), end)
        elif part.function == "exponential":
            transient([0.0], formulas.constant(part.arguments[0]), end)
        elif part.function == "Weibull":
            times.append(np.array([formulas.constant(part.arguments[2])]))
    times += [
        start + (_TRANSIENT / rate if rate else np.zeros(1)) for start, rate in fastest.items()
    ]
    return merged(times, end)


def refined(edges: Array, values_at: Callable[[Array], Array]) -> Array:
    """Halve the panels until two rules agree on the integral of each column of `values_at`."""
    starts, ends, found = edges[:-1], edges[1:], [edges]
    scale = None
    for _ in range(_MOST_HALVINGS):
        fine, coarse = (_integrals(starts, ends, order, values_at) for order in (ORDER, ORDER - 3))
        scale = fine.sum(axis=0) if scale is None else scale
        rough = (np.abs(fine - coarse) > _TOLERANCE * scale).any(axis=1)
        if not rough.any() or sum(map(len, found)) > _MOST_PANELS:
            break
        middles = (starts + ends)[rough] / 2
        found.append(middles)
        starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
    return merged(found, edges[-1])


def _integrals(
    starts: Array, ends: Array, order: int, values_at: Callable[[Array], Array]
) -> Array:
    times, weights = _nodes_between(starts, ends, order)
    pieces = (slice(at, at + 32) for at in range(0, len(times), 32))
    return np.concatenate(
        [np.einsum("pn,pne->pe", weights[s], values_at(times[s])) for s in pieces]
    )
