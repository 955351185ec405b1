"""The probability that some minimal cut set holding a given event occurs.

For an event in a module, that is: some cut set of the module that holds the event occurs, and so
does the rest of some cut set above that holds the module. The two are independent, so each module
is worked alone, for the probability of "the rest of some set that holds this variable".
"""

import numpy as np

from .budget import Meter, OverBudget
from .diagram import Diagram, Evaluation, Forest, probabilities, sweep
from .jit import Buffer, Floats, Ints, Kernel
from .minimal_sets import sums
from .operations import COMBINE
from .store import Program, run

_AGREED = 1e-13  # bounds this close differ only by rounding


def unions(
    sets: Forest, values: Evaluation, slope: Floats | None, meter: Meter
) -> tuple[Floats, Floats]:
    """Lower and upper bounds by level, equal wherever the budget allows the exact value.

    In a coherent tree, `slope` is at most each variable's Birnbaum importance in its module.
    """
    p, q = values.p.copy(), values.q.copy()
    nodes = _nodes_by_module(sets)
    known = slope is not None or _drop_negations(sets, nodes, p, q, meter)
    # Dropping negations only makes a module more likely, so its own probability is a lower bound.
    low, high = _bounds(sets, p, p if known else np.where(sets.event_at < 0, 1.0, p))
    if slope is not None:
        # A variable that is critical completes some minimal cut set.
        low = np.clip(slope, low, high)
        for module in sets.modules:
            own = module.levels
            most = np.divide(p[module.variable], p[own], where=p[own] > 0, out=np.ones_like(p[own]))
            high[own] = np.clip(most, low[own], high[own])
    low = np.where(high - low <= _AGREED * high, high, low)

    if known:
        # Small modules first, and in each the variables that can matter most.
        tasks = [
            (len(own), -p[level] * high[level], level, index)
            for index, own in enumerate(nodes)
            for level in range(sets.modules[index].levels.start, sets.modules[index].levels.stop)
            if low[level] < high[level] and p[level] > 0
        ]
        try:
            for _, _, level, index in sorted(tasks):
                diagram, root = _union(sets.diagram, nodes[index], level, meter)
                low[level] = high[level] = probabilities(diagram, p, q)[0][root]
        except OverBudget:
            pass

    low[-1] = high[-1] = 1.0
    for module in reversed(sets.modules):
        low[module.levels] *= low[module.variable]
        high[module.levels] *= high[module.variable]
    return low * p, high * p


def _nodes_by_module(sets: Forest) -> list[Ints]:
    """The nodes of a module lie together and end with its root."""
    ends = np.maximum.accumulate(np.maximum(sets.roots, 1)).tolist()
    starts = [1, *ends[:-1]]
    return [np.arange(a + 1, b + 1, dtype=np.int32) for a, b in zip(starts, ends, strict=True)]


def _drop_negations(sets: Forest, nodes: list[Ints], p: Floats, q: Floats, meter: Meter) -> bool:
    """Give each module the probability that one of its cut sets occurs, if the budget allows."""
    try:
        for module, own in zip(sets.modules[:-1], nodes, strict=False):
            diagram, root = _union(sets.diagram, own, None, meter)
            true, false = probabilities(diagram, p, q)
            p[module.variable], q[module.variable] = true[root], false[root]
    except OverBudget:
        return False
    return True


def _union(sets: Diagram, nodes: Ints, held: int | None, meter: Meter) -> tuple[Diagram, int]:
    """The function "some set occurs": of all sets, or of the rest of those that hold a level.

    For a node it is: if the variable, then union(high) or union(low), else union(low).
    """
    first = int(nodes[0])
    level = sets.level[nodes]
    levels, lefts, rights = np.zeros((3, 2 * len(nodes) + 1), np.int32)
    # The node at position i takes lines 2i + 1 (the OR, negated) and 2i + 2.
    high, low = (
        np.where(x > 1, 4 * (x - first) + 4, x) for x in (sets.high[nodes], sets.low[nodes])
    )
    if held is not None:
        # A way that jumps over the held level leads to sets that lack it.
        high[(level < held) & (sets.level[sets.high[nodes]] > held)] = 0
        low[(level <= held) & (sets.level[sets.low[nodes]] > held)] = 0
    levels[0] = levels[1::2] = COMBINE
    levels[2::2] = level
    lefts[1::2], rights[1::2] = high ^ 1, low ^ 1
    lefts[2::2] = np.arange(3, 2 * len(levels), 4)
    rights[2::2] = np.where(level == held, high, low)
    program = Program(levels, lefts, rights, np.array([4 * len(nodes)], np.int32))
    if held is not None and level[-1] > held:
        program.outputs[0] = 0
    diagram, (root,) = run(program.pruned(), meter)
    return diagram, int(root)


def _bounds(sets: Forest, p_low: Floats, p_high: Floats) -> tuple[Floats, Floats]:
    """A union is no less likely than its likeliest set, and no more than their sum."""
    diagram = sets.diagram
    total = sums(diagram, p_high.copy(), np.full(len(diagram), -1, np.int32))
    likeliest, above_sum, above_max = np.zeros((3, len(diagram)))
    likeliest[1] = above_sum[sets.roots] = above_max[sets.roots] = 1.0
    low, high = np.zeros((2, len(p_low)))
    sweep(_rest_of_sets, diagram, p_low, p_high, total, likeliest, above_sum, above_max, low, high)
    return low, np.fmin(high, 1.0)


@Kernel
def _rest_of_sets(
    level: Buffer,
    high: Buffer,
    low: Buffer,
    p_low: Buffer,
    p_high: Buffer,
    total: Buffer,
    likeliest: Buffer,
    above_sum: Buffer,
    above_max: Buffer,
    largest: Buffer,
    summed: Buffer,
) -> None:
    """Over the sets that hold each level, the largest and the summed probability of the rest."""
    for node in range(2, len(level)):
        likeliest[node] = max(p_low[level[node]] * likeliest[high[node]], likeliest[low[node]])
    for node in range(len(level) - 1, 1, -1):
        own, one, zero = level[node], high[node], low[node]
        summed[own] += above_sum[node] * total[one]
        above_sum[one] += above_sum[node] * p_high[own]
        above_sum[zero] += above_sum[node]
        largest[own] = max(largest[own], above_max[node] * likeliest[one])
        above_max[one] = max(above_max[one], above_max[node] * p_low[own])
        above_max[zero] = max(above_max[zero], above_max[node])
