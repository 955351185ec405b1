"""Candidate orders for the variables of one module. The order decides a diagram's size."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from .graph import Graph


def candidates(graph: Graph, gates: list[int]) -> Iterator[list[int]]:
    """Orders of the leaves under `gates` (inputs first, the module's own gate last)."""
    inputs = {gate: [x >> 1 for x in graph.inputs[gate]] for gate in gates}
    top = gates[-1]
    uses = Counter(node for nodes in inputs.values() for node in nodes)
    size: defaultdict[int, float] = defaultdict(lambda: 1.0)
    for gate in gates:
        size[gate] = min(sum([size[node] for node in inputs[gate]]), 1e300)
    largest_first = _depth_first(inputs, top, lambda node: (-size[node], -uses[node]))
    yield largest_first

    yield _fewest_new_first(inputs, top)

    # A unit of weight flows down from the top, split evenly at each gate (Minato, 1990).
    weight = defaultdict(float, {top: 1.0})
    for gate in reversed(gates):
        for node in inputs[gate]:
            weight[node] += weight[gate] / len(inputs[gate])
    yield _depth_first(inputs, top, lambda node: (-weight[node], -size[node]))

    yield _pulled_together(inputs, largest_first)


def _depth_first(
    inputs: dict[int, list[int]], top: int, key: Callable[[int], tuple[float, float]]
) -> list[int]:
    """Leaves as a walk meets them that takes each gate's inputs by rising `key`."""
    seen, order, stack = set(), [], [top]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node in inputs:
                stack.extend(sorted(inputs[node], key=key)[::-1])
            else:
                order.append(node)
    return order


def _fewest_new_first(inputs: dict[int, list[int]], top: int) -> list[int]:
    """A walk that always turns to the input with the fewest leaves still to be placed."""
    under: dict[int, int] = {}  # sets of leaves, as bits
    for gate, nodes in inputs.items():
        bits = 0
        for node in nodes:
            bits |= under.setdefault(node, 1 << len(under))
        under[gate] = bits

    def promise(node: int) -> tuple[int, int]:
        return -(under[node] & missing).bit_count(), under[node].bit_count()

    order, missing, stack = [], under[top], [[top]]
    while stack:
        waiting = stack[-1]
        if not waiting:
            stack.pop()
            continue
        if len(waiting) <= 32:  # a wide gate keeps the order that it had on entry
            waiting.sort(key=promise)
        node = waiting.pop()
        if not under[node] & missing:
            continue
        if node in inputs:
            stack.append(sorted(inputs[node], key=promise))
        else:
            order.append(node)
            missing ^= under[node]
    return order


def _pulled_together(inputs: dict[int, list[int]], start: list[int]) -> list[int]:
    """Move each node to the centre of the gates that it touches (FORCE; Aloul et al., 2003)."""
    place = {leaf: float(position) for position, leaf in enumerate(start)}
    for gate, nodes in inputs.items():
        place[gate] = sum([place[node] for node in nodes]) / len(nodes)
    index = {node: i for i, node in enumerate(place)}
    pins = [(i, index[node]) for i, gate in enumerate(inputs) for node in (gate, *inputs[gate])]
    gate_of, node_of = np.array(pins).T
    places = np.array(list(place.values()))
    for _ in range(30):
        centres = np.bincount(gate_of, places[node_of]) / np.bincount(gate_of)
        pulled = np.bincount(node_of, centres[gate_of]) / np.bincount(node_of)
        places[np.argsort(pulled, kind="stable")] = np.arange(len(places))
    return sorted(start, key=lambda leaf: places[index[leaf]])
