"""Candidate orders for the variables of one module. The order decides a diagram's size."""

from collections.abc import Callable, Iterator

from .graph import Graph


def candidates(graph: Graph, gates: list[int]) -> Iterator[list[int]]:
    """Orders of the leaves under `gates` (inputs first, the module's own gate last)."""
    size: dict[int, float] = {}
    for gate in gates:
        size[gate] = min(sum(size.get(x >> 1, 1.0) for x in graph.inputs[gate]), 1e300)
    yield depth_first(graph, gates, lambda node: size.get(node, 1.0))
    yield depth_first(graph, gates, lambda node: -size.get(node, 1.0))
    yield depth_first(graph, gates, lambda node: 0)


def depth_first(graph: Graph, gates: list[int], key: Callable[[int], float]) -> list[int]:
    """Leaves as a walk meets them that takes each gate's inputs by rising `key`."""
    inner, seen, order = set(gates), set(), []
    stack = [gates[-1]]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node in inner:
                stack.extend(sorted([x >> 1 for x in graph.inputs[node]], key=key)[::-1])
            else:
                order.append(node)
    return order
