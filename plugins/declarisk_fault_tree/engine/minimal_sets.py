"""Minimal cut sets and path sets, kept implicit in a zero-suppressed diagram (Rauzy, 1993)."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .budget import Meter, OverBudget
from .diagram import Diagram, Forest, sweep
from .jit import Buffer, Floats, Ints, Kernel
from .operations import COMBINE
from .store import Program, run
from .vectors import checked_vector

_IMPOSSIBLE = 1e4  # stands for -log(0), and is above -log of any float
_COUNTING_BITS = 2**23  # the longest integer worth multiplying to count by order


@dataclass(frozen=True)
class MinimalSet:
    events: tuple[str, ...]
    probability: float
    """That all its events occur (a cut set), or that none does (a path set)."""


@dataclass(frozen=True)
class Listing:
    """The most probable sets, in falling order."""

    sets: tuple[MinimalSet, ...]
    total: float
    """The sum of the probabilities of all sets, listed or not. It may exceed 1."""
    share: float
    """The part of that sum which the listed sets make up; 1 if the sum is 0."""


class MinimalSets:
    """All the minimal cut sets, or all the minimal path sets, of one top event."""

    def __init__(self, forest: Forest, events: Sequence[str], paths: bool) -> None:
        self.forest = forest
        self._events = events
        self._paths = paths

    @cached_property
    def count(self) -> int:
        """How many sets there are. An empty set counts: the top occurs with no event at all."""
        return self._sum_of_products(1)

    @cached_property
    def by_order(self) -> dict[int, int] | None:
        """The number of sets of each size; None if that table would run past a megabyte."""
        if not self.count:
            return {}
        ones = np.ones(len(self._events))
        smallest, largest = (abs(int(self._cheapest(x)[1][self._root])) for x in (ones, -ones))
        if smallest == largest:
            return {smallest: self.count}
        # With 2^width for every event, the counts are the digits of the sum, in base 2^width.
        width = self.count.bit_length() // 8 + 1
        bits = 8 * width * (largest + 1)
        if bits > _COUNTING_BITS or bits * len(self.forest.diagram) > 2**33:
            return None
        digits = self._sum_of_products(256**width).to_bytes(bits // 8, "little")
        counts = (
            (order, int.from_bytes(digits[order * width : (order + 1) * width], "little"))
            for order in range(smallest, largest + 1)
        )
        return {order: count for order, count in counts if count}

    def most_probable(self, probabilities: ArrayLike, limit: int) -> Listing:
        """The `limit` most probable sets, given the probability that each event occurs."""
        p, q = checked_vector(probabilities, None, self._events)
        weights = q if self._paths else p
        costs = -np.log(weights, where=weights > 0, out=np.full(len(p), -_IMPOSSIBLE))
        found = [
            (math.prod(weights[members].tolist(), start=1.0), members)
            for members in self._search(costs, limit)
        ]
        found.sort(key=lambda item: (-item[0], len(item[1]), item[1]))
        sets = tuple(MinimalSet(tuple([self._events[i] for i in m]), value) for value, m in found)
        forest = self.forest
        total = float(sums(forest.diagram, forest.by_level(weights), forest.feeds)[self._root])
        listed = math.fsum(item.probability for item in sets)
        complete = len(sets) == self.count or total == 0
        return Listing(sets, total, 1.0 if complete else min(listed / total, 1.0))

    @property
    def _root(self) -> int:
        return int(self.forest.roots[-1])

    def _sum_of_products(self, weight: int) -> int:
        """In Python's integers, which no count outgrows."""
        forest, diagram = self.forest, self.forest.diagram
        values = [0, 1] + [0] * (len(diagram) - 2)
        arrays = (x.data for x in (diagram.level, diagram.high, diagram.low, forest.feeds))
        _sum_products.interpreted(*arrays, [weight] * len(forest.event_at), values)
        return values[self._root]

    def _cheapest(self, costs: Floats) -> tuple[Floats, Floats]:
        """The least summed cost of a set, for each level and under each node."""
        by_level = self.forest.by_level(costs)
        best = np.zeros(len(self.forest.diagram))
        best[0] = np.inf
        sweep(_least_cost, self.forest.diagram, self.forest.feeds, by_level, best)
        return by_level, best

    def _search(self, costs: Floats, limit: int) -> list[list[int]]:
        """Follow the cheapest way to a whole set, keeping each turn not taken for later."""
        forest, diagram = self.forest, self.forest.diagram
        cost, best = (x.data for x in self._cheapest(costs))
        level, high, low, event_at = (
            x.data for x in (diagram.level, diagram.high, diagram.low, forest.event_at)
        )
        root_of = {m.variable: int(r) for m, r in zip(forest.modules, forest.roots, strict=True)}

        def take(node: int, pending: Any, chosen: Any) -> tuple[int, Any, Any]:
            # `pending` and `chosen` are linked lists, so that branches share what they can.
            if event_at[level[node]] >= 0:
                return high[node], pending, (event_at[level[node]], chosen)
            return root_of[level[node]], (high[node], pending), chosen

        found: list[list[int]] = []
        turns: list[Any] = [(best[self._root], 0, self._root, None, None)] if self._root else []
        serial, too_dear = 0, math.inf
        while turns and len(found) < limit:
            total, _, node, pending, chosen = heapq.heappop(turns)
            while node > 1 or pending:
                if node == 1:
                    node, pending = pending
                    continue
                extra = best[low[node]] - (cost[level[node]] + best[high[node]])
                if total + abs(extra) < too_dear:
                    serial += 1
                    other = (
                        take(node, pending, chosen) if extra < 0 else (low[node], pending, chosen)
                    )
                    heapq.heappush(turns, (total + abs(extra), serial, *other))
                if extra < 0:
                    node = low[node]
                else:
                    node, pending, chosen = take(node, pending, chosen)
            members = []
            while chosen:
                event, chosen = chosen
                members.append(event)
            found.append(sorted(members))
            if len(turns) > 2 * limit:  # each turn leads to a set of its own
                turns = heapq.nsmallest(limit, turns)
                too_dear = turns[-1][0]
        return found


def minimal_sets(forest: Forest, paths: bool, coherent: bool, meter: Meter) -> Forest:
    """The least departures from a base state that change each module, and that decide the top.

    Cut sets depart from "no event" to make the top true; path sets depart from "every event" to
    make it false. For a node, sets = sets(stay) + variable x (sets(depart) without sets(stay)).
    In a coherent tree a set of the first kind can contain one of the second only by equalling it.
    """
    diagram = forest.diagram
    if len(diagram) > max(meter.budget.nodes // 4, 1000):
        raise OverBudget(meter.stage, "nodes")
    state = np.full(int(forest.event_at.max()) + 1, float(paths))
    base = forest.evaluate(state, 1 - state).p.astype(np.int32)
    base[-1] = paths
    module_base = np.zeros_like(base)
    for module in forest.modules:
        module_base[module.levels] = base[module.variable]

    level = diagram.level[2:]
    # Node n takes lines 2n - 3 and 2n - 2; a terminal is a set if it differs from the base.
    high, low = (
        np.where(x > 1, 4 * x - 4, x ^ module_base[level])
        for x in (diagram.high[2:], diagram.low[2:])
    )
    levels, lefts, rights = np.zeros((3, 2 * len(level) + 1), np.int32)
    levels[0] = levels[1::2] = COMBINE
    levels[2::2] = level
    lefts[1::2] = np.where(base[level], low, high)
    lefts[2::2] = np.arange(2, 2 * len(levels), 4)
    rights[1::2] = rights[2::2] = np.where(base[level], high, low)
    outputs = np.where(forest.roots > 1, 4 * forest.roots - 4, forest.roots ^ int(paths))
    program = Program(levels, lefts, rights, outputs)
    sets, roots = run(program, meter, "difference" if coherent else "without supersets")
    return Forest(sets, forest.modules, roots, forest.event_at)


def sums(sets: Diagram, weights: Floats, feeds: Ints) -> Floats:
    """Under each node, the sum over its sets of the product of their weights."""
    values = np.zeros(len(sets))
    values[1] = 1.0
    sweep(_sum_products, sets, feeds, weights, values)
    return values


@Kernel
def _sum_products(
    level: Buffer, high: Buffer, low: Buffer, feeds: Buffer, weight: Buffer, value: Buffer
) -> None:
    for node in range(2, len(level)):
        value[node] = value[low[node]]
        if weight[level[node]] and value[high[node]]:  # 0 x overflow is 0
            value[node] += weight[level[node]] * value[high[node]]
        if feeds[node] >= 0:
            weight[feeds[node]] = value[node]


@Kernel
def _least_cost(
    level: Buffer, high: Buffer, low: Buffer, feeds: Buffer, cost: Buffer, best: Buffer
) -> None:
    for node in range(2, len(level)):
        best[node] = min(cost[level[node]] + best[high[node]], best[low[node]])
        if feeds[node] >= 0:
            cost[feeds[node]] = best[node]
