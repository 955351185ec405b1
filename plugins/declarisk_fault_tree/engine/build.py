"""From a graph to its forest of decision diagrams, one module at a time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from . import orders
from .budget import Meter, OverBudget
from .diagram import Diagram, Forest, Module
from .graph import AND, FALSE, TRUE, VOTE, Graph
from .operations import COMBINE
from .store import FALSE_LINE, Program, Store

_FIRST_TRY = 30_000  # steps within which no other variable order is worth preparing
_LEAD = 8  # how many times more steps the leading order gets


@dataclass(frozen=True)
class Solved:
    """A module's diagram, whose levels count along `leaves`.

    Every module but the top, and every leaf, is taken in the sense that is false at rest.
    """

    diagram: Diagram
    root: int
    leaves: list[int]


def build(
    graph: Graph, root: int, modules: list[int], solved: dict[int, Solved], meter: Meter
) -> Forest:
    """If the budget runs out, `solved` keeps the modules done by then."""
    for module in modules[:-1]:
        solved[module] = solve(graph, 2 * module + graph.at_rest[module], solved, meter)
    return assemble(solve(graph, root, solved, meter), solved)


def solve(graph: Graph, root: int, solved: Mapping[int, Solved], meter: Meter) -> Solved:
    gates = graph.gates_under(root, solved)
    if root <= TRUE:
        return Solved(Diagram.of([]), root, [])
    if not gates:
        return _chain(graph, (root,), 0)
    inputs = graph.inputs[root >> 1]
    if (
        len(gates) == 1
        and graph.kind[root >> 1] == AND
        and all(solved[x >> 1].root > TRUE for x in inputs if x >> 1 in solved)
    ):
        return _chain(graph, inputs, root & 1)
    winner = _race(graph, root, gates, solved, meter)
    diagram, (node,) = winner.store.export()
    return Solved(diagram, int(node), winner.leaves)


def _chain(graph: Graph, inputs: tuple[int, ...], negated: int) -> Solved:
    """The AND of distinct leaves, which most modules are, has one node for each."""
    nodes, rest, fail = [], TRUE ^ negated, FALSE ^ negated
    for level in reversed(range(len(inputs))):
        x = inputs[level]
        nodes.append(
            (level, fail, rest) if (x & 1) ^ graph.at_rest[x >> 1] else (level, rest, fail)
        )
        rest = len(nodes) + 1
    return Solved(Diagram.of(nodes), rest, [x >> 1 for x in inputs])


@dataclass(eq=False)
class _Runner:
    store: Store
    leaves: list[int]


def _race(
    graph: Graph, root: int, gates: list[int], solved: Mapping[int, Solved], meter: Meter
) -> _Runner:
    """Build under several variable orders, a little further each round, until one is done.

    No heuristic is best on all trees, and a poor order can cost a thousand times a good one.
    The order that got furthest is given the most steps, but none is starved. Most of the work lies
    in the last few gates, where being ahead says little, so near ties go to the earlier candidate.
    """
    runners: list[_Runner] = []

    def finishes(runner: _Runner, steps: int) -> bool:
        others = sum(other.store.capacity for other in runners if other is not runner)
        try:
            runner.store.advance(meter, steps, meter.budget.nodes - others)
        except OverBudget as over:
            if over.limit != "nodes" or len(runners) == 1:
                raise
            runners.remove(ranked()[-1])
        return runner.store.done

    def ranked() -> list[_Runner]:
        front = 0.99 * max(runner.store.line for runner in runners)
        return sorted(runners, key=lambda runner: -min(runner.store.line, front))

    for leaves in orders.candidates(graph, gates):
        program = program_of(graph, root, gates, leaves, solved, meter)
        runner = _Runner(Store(program), leaves)
        runners.append(runner)
        steps = _FIRST_TRY + 8 * len(program.levels)
        if finishes(runner, steps):
            return runner
    while True:
        for place, runner in enumerate(ranked()):
            if runner in runners and finishes(runner, steps if place else _LEAD * steps):
                return runner
        steps += steps // 8


def program_of(
    graph: Graph,
    root: int,
    gates: list[int],
    leaves: list[int],
    solved: Mapping[int, Solved],
    meter: Meter,
) -> Program:
    """The gates of a module as two-input ANDs and negations."""
    lines = [FALSE_LINE]
    operand: dict[int, int] = {}
    first_level: dict[int, int] = {}

    def both(a: int, b: int) -> int:
        lines.append((COMBINE, a, b))
        return 2 * len(lines) - 2

    def either(a: int, b: int) -> int:
        return both(a ^ 1, b ^ 1) ^ 1

    for level, leaf in enumerate(leaves):
        never = leaf in solved and solved[leaf].root == FALSE
        operand[leaf] = 2 * len(lines) + graph.at_rest[leaf]
        first_level[leaf] = level
        lines.append((level, FALSE if never else TRUE, FALSE))

    for gate in gates:
        # From the bottom of the order up, so that each input is put on top of the work so far.
        inputs = sorted(graph.inputs[gate], key=lambda x: -first_level[x >> 1])
        first_level[gate] = first_level[inputs[-1] >> 1]
        result, *others = operands = [operand[x >> 1] ^ (x & 1) for x in inputs]
        if graph.kind[gate] == AND:
            for x in others:
                result = both(result, x)
        elif graph.kind[gate] == VOTE:
            k, n = graph.k[gate], len(inputs)
            if len(lines) + 2 * k * (n - k + 1) > max(meter.budget.nodes // 16, 1000):
                raise OverBudget(meter.stage, "nodes")
            at_least = [TRUE] + [FALSE] * k
            for seen, x in enumerate(operands, 1):
                for j in range(min(seen, k), max(k - (n - seen), 1) - 1, -1):
                    at_least[j] = either(at_least[j], both(x, at_least[j - 1]))
            result = at_least[k]
        else:
            for x in others:
                result = either(both(result, x ^ 1), both(result ^ 1, x))
        operand[gate] = result
    return Program.of(lines, [operand[root >> 1] ^ (root & 1)])


def assemble(top: Solved, solved: Mapping[int, Solved]) -> Forest:
    """Number the levels and nodes of all modules through."""
    used = [(-1, top)]
    for _, part in used:
        used += [(leaf, solved[leaf]) for leaf in part.leaves if _matters(leaf, solved)]
    used.reverse()
    leaves = [leaf for _, part in used for leaf in part.leaves] + [-1]
    level_of = {leaf: level for level, leaf in enumerate(leaves)}

    pieces, modules, roots = [Diagram.of([])], [], []
    levels = shift = 0
    for node, part in used:
        own = part.diagram
        high, low = (np.where(x > TRUE, x + shift, x) for x in (own.high[2:], own.low[2:]))
        pieces.append(Diagram(own.level[2:] + levels, high, low))
        modules.append(Module(slice(levels, levels + len(part.leaves)), level_of[node]))
        roots.append(part.root + shift if part.root > TRUE else part.root)
        levels += len(part.leaves)
        shift += len(own) - 2
    diagram = Diagram(
        np.concatenate([piece.level for piece in pieces]),
        np.concatenate([piece.high for piece in pieces]),
        np.concatenate([piece.low for piece in pieces]),
    )
    events = [-1 if leaf < 0 or leaf in solved else leaf - 1 for leaf in leaves]
    return Forest(diagram, tuple(modules), np.array(roots, np.int32), np.array(events, np.int32))


def _matters(leaf: int, solved: Mapping[int, Solved]) -> bool:
    return leaf in solved and solved[leaf].root != FALSE
