"""From a graph to its forest of decision diagrams, one module at a time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from . import orders
from .budget import Meter, OverBudget
from .diagram import TERMINAL_LEVEL, Diagram, Forest, Module
from .graph import AND, FALSE, TRUE, VOTE, Graph
from .operations import COMBINE
from .store import FALSE_LINE, Program, Store

_FIRST_TRY = 30_000  # steps within which no other variable order is worth preparing


@dataclass(frozen=True)
class Solved:
    """A module's diagram, whose levels count along `leaves`.

    Every module but the top, and every leaf, is taken in the sense that is false at rest.
    """

    diagram: Diagram
    root: int
    leaves: list[int]


def build(graph: Graph, root: int, modules: list[int], meter: Meter) -> Forest:
    solved: dict[int, Solved] = {}
    for module in modules[:-1]:
        solved[module] = solve(graph, 2 * module + graph.at_rest[module], solved, meter)
    return assemble(solve(graph, root, solved, meter), solved)


def solve(graph: Graph, root: int, solved: Mapping[int, Solved], meter: Meter) -> Solved:
    gates = graph.gates_under(root, solved)
    if root <= TRUE:
        return Solved(_diagram([]), root, [])
    if not gates:
        return _chain(graph, (root,), 0)
    inputs = graph.inputs[root >> 1]
    if (
        len(gates) == 1
        and graph.kind[root >> 1] == AND
        and all(solved[x >> 1].root > TRUE for x in inputs if x >> 1 in solved)
    ):
        return _chain(graph, inputs, root & 1)
    store, leaves = _race(graph, root, gates, solved, meter)
    diagram, (node,) = store.export()
    return Solved(diagram, int(node), leaves)


def _diagram(nodes: list[tuple[int, int, int]]) -> Diagram:
    terminals = [(TERMINAL_LEVEL, 0, 0), (TERMINAL_LEVEL, 1, 1)]
    return Diagram(*np.array(terminals + nodes, np.int32).T.copy())


def _chain(graph: Graph, inputs: tuple[int, ...], negated: int) -> Solved:
    """The AND of distinct leaves, which most modules are, has one node for each."""
    nodes, rest, fail = [], TRUE ^ negated, FALSE ^ negated
    for level in reversed(range(len(inputs))):
        x = inputs[level]
        nodes.append(
            (level, fail, rest) if (x & 1) ^ graph.at_rest[x >> 1] else (level, rest, fail)
        )
        rest = len(nodes) + 1
    return Solved(_diagram(nodes), rest, [x >> 1 for x in inputs])


def _race(
    graph: Graph, root: int, gates: list[int], solved: Mapping[int, Solved], meter: Meter
) -> tuple[Store, list[int]]:
    """Build under several variable orders in turn, a little further each time, until one ends."""
    limit = meter.budget.nodes
    runners: list[tuple[Store, list[int]]] = []
    waiting = orders.candidates(graph, gates)
    steps = _FIRST_TRY
    while True:
        for leaves in waiting:
            runners.append((Store(program_of(graph, root, gates, leaves, solved, meter)), leaves))
            runners[-1][0].advance(meter, steps, max(limit, 0))
            if runners[-1][0].done:
                return runners[-1]
        for runner in sorted(runners, key=lambda runner: -runner[0].line):
            store = runner[0]
            others = sum(other.capacity for other, _ in runners) - store.capacity
            try:
                store.advance(meter, steps, limit - others)
            except OverBudget as over:
                runners.remove(runner)
                if over.limit != "nodes" or not runners:
                    raise
            if store.done:
                return runner
        steps += steps // 4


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

    pieces, modules, roots = [_diagram([])], [], []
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
