"""Proven bounds for a tree whose diagram does not fit the budget.

Each gate gets two small diagrams: one of a function that implies the gate, one of a function that
the gate implies. They are kept small by cutting off the nodes that matter least, to false in the
first and to true in the second. AND keeps both relations and NOT swaps them, so the probabilities
of the top's pair enclose its own, whichever nodes were cut.
"""

from collections.abc import Mapping

import numpy as np

from . import orders
from .budget import Meter, OverBudget
from .build import Solved, assemble, program_of
from .diagram import Diagram, probabilities, reach
from .graph import FALSE, TRUE, Graph
from .jit import Floats
from .operations import COMBINE
from .store import Program, run

_FIRST_SIZE = 1024
_TIGHT = 1e-4  # relative width at which to stop
_ROUNDING = 1e-10  # relative; well above what sums of positive numbers can lose
_OVERHEAD = 2_000  # steps that cost as much as setting up one operation

Function = tuple[Diagram, int]  # a diagram and its root
Pair = tuple[Function, Function]


def bounds(
    graph: Graph, root: int, solved: Mapping[int, Solved], p: Floats, q: Floats, meter: Meter
) -> tuple[float, float]:
    """The closest bounds within the budget. The `solved` modules count as single events."""
    low, high = 0.0, 1.0
    gates = graph.gates_under(root, solved)
    if not gates:
        return low, high
    candidates = list(orders.candidates(graph, gates))
    chance = {leaf: _probability(leaf, solved, p, q) for leaf in candidates[0]}
    size, widths = _FIRST_SIZE, []
    try:
        while True:
            for leaves in candidates:
                program = program_of(graph, root, gates, leaves, solved, meter)
                by_level = np.array([chance[leaf] for leaf in leaves]).T.copy()
                below, above, whole = _enclose(program, by_level[0], by_level[1], size, meter)
                low = max(low, below * (1 - _ROUNDING))
                high = min(high, above * (1 + _ROUNDING))
                if whole or high - low <= _TIGHT * high:
                    return low, high
                widths.append(above - below)
            # The first round chooses the variable order.
            candidates = [candidates[int(np.argmin(widths))]]
            size, widths = 4 * size, []
    except OverBudget:
        return low, high


def _probability(
    leaf: int, solved: Mapping[int, Solved], p: Floats, q: Floats
) -> tuple[float, float]:
    if leaf not in solved:
        return p[leaf - 1], q[leaf - 1]
    values = assemble(solved[leaf], solved).evaluate(p, q)
    return values.p[-1], values.q[-1]


def _enclose(
    program: Program, p: Floats, q: Floats, size: int, meter: Meter
) -> tuple[float, float, bool]:
    """Run a program on pairs of diagrams of `size` nodes. Also say whether nothing was cut."""
    false = Diagram.of([]), FALSE
    pairs: dict[int, Pair] = {0: (false, false)}
    last_uses = program.last_uses()

    def operand(code: int) -> Pair:
        below, above = pairs[code >> 1]
        if not code & 1:
            return below, above
        return (_negated(below),) * 2 if below is above else (_negated(above), _negated(below))

    lines = zip(*(x.tolist() for x in (program.levels, program.lefts, program.rights)), strict=True)
    for line, (level, left, right) in list(enumerate(lines))[1:]:
        if level != COMBINE:
            variable = Diagram.of([(level, left, right)]), 2
            pairs[line] = variable, variable
            continue
        (f_below, f_above), (g_below, g_above) = operand(left), operand(right)
        below = above = _conjunction(f_below, g_below, meter)
        if f_below is not f_above or g_below is not g_above:
            above = _conjunction(f_above, g_above, meter)
        if len(above[0]) > size + 2:
            # Either input encloses an AND too, and may do so more closely than what cutting leaves.
            choices = _cut(above, TRUE, size, p, q), f_above, g_above
            above = max(choices, key=lambda function: _log_odds_against(function, p, q))
        pairs[line] = _cut(below, FALSE, size, p, q), above
        for used in {left >> 1, right >> 1} - {0}:
            if last_uses[used] == line:
                del pairs[used]
    top = operand(int(program.outputs[0]))
    low, high = (float(probabilities(diagram, p, q)[0][root]) for diagram, root in top)
    return low, high, top[0] is top[1]


def _log_odds_against(function: Function, p: Floats, q: Floats) -> float:
    """Unlike the probability, this keeps its digits near both 0 and 1."""
    diagram, root = function
    true, false = probabilities(diagram, p, q)
    with np.errstate(divide="ignore"):
        return float(np.log(false[root]) - np.log(true[root]))


def _negated(function: Function) -> Function:
    diagram, root = function
    high, low = (x ^ (x <= TRUE) for x in (diagram.high, diagram.low))
    return Diagram(diagram.level, high, low), root ^ (root <= TRUE)


def _conjunction(f: Function, g: Function, meter: Meter) -> Function:
    meter.spend(_OVERHEAD)
    lines, operands = [np.array([[COMBINE, 0, 0]])], []
    count = 1
    for diagram, root in (f, g):
        code = 2 * (np.arange(len(diagram)) + count - 2)
        code[:2] = FALSE, TRUE
        lines.append(np.column_stack([diagram.level, code[diagram.high], code[diagram.low]])[2:])
        operands.append(code[root])
        count += len(diagram) - 2
    lines.append(np.array([[COMBINE, *operands]]))
    diagram, (root,) = run(Program.of(np.concatenate(lines), [2 * count]), meter)
    return diagram, int(root)


def _cut(function: Function, to: int, size: int, p: Floats, q: Floats) -> Function:
    """Keep the `size` nodes whose replacement by the constant `to` would change the most."""
    diagram, root = function
    if len(diagram) <= size + 2:
        return function
    true, false = probabilities(diagram, p, q)
    change = reach(diagram, np.array([root]), p, q) * (false if to else true)
    change[:2] = np.inf
    kept = np.sort(np.argsort(-change, kind="stable")[: size + 2])
    number = np.full(len(diagram), to, np.int32)
    number[kept] = np.arange(len(kept))
    smaller = Diagram(diagram.level[kept], number[diagram.high[kept]], number[diagram.low[kept]])
    return smaller, int(number[root])
