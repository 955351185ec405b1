"""Find the parts of a tree that share no event with the rest (Dutuit and Rauzy, 1996).

In a depth-first walk, a gate is a module if everything under it is met only between entering
the gate and leaving it.
"""

from .graph import Graph
from .simplify import rewrite

Span = tuple[int, int]


def split(graph: Graph, root: int) -> tuple[int, list[int]]:
    """The root, regrouped to have as many modules as possible, and those modules, small first."""
    inside, met = _walk(graph, root)

    def regroup(gate: int, inputs: list[int]) -> int:
        if len(inputs) == 2:
            return graph.like(gate, inputs)
        spans = [met[x >> 1] for x in graph.inputs[gate]]
        private, shared = [], []
        for (first, last), members in _overlapping(spans):
            if inside[gate][0] < first and last < inside[gate][1]:
                private.append(graph.all_of([inputs[i] for i in sorted(members)]))
            else:
                shared += members
        return graph.all_of([graph.all_of(private), *(inputs[i] for i in sorted(shared))])

    root = rewrite(graph, root, regroup)
    inside, met = _walk(graph, root)
    modules = [
        gate
        for gate, (entered, left) in inside.items()
        if all(entered < met[x >> 1][0] and met[x >> 1][1] < left for x in graph.inputs[gate])
    ]
    return root, sorted(modules, key=lambda gate: inside[gate][1] - inside[gate][0])


def _walk(graph: Graph, root: int) -> tuple[dict[int, Span], dict[int, Span]]:
    """When each gate is entered and left; when a node or any under it is first and last met."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    inside: dict[int, Span] = {}
    stack, clock = [root >> 1], 0
    while stack:
        node = stack.pop()
        clock += 1
        if node < 0:
            node = -node
            inside[node] = first[node], clock
        elif node not in first:
            first[node] = clock
            if graph.inputs[node]:
                stack.append(-node)
                stack.extend([x >> 1 for x in reversed(graph.inputs[node])])
        last[node] = clock
    for gate in inside:
        first[gate] = min(first[gate], *[first[x >> 1] for x in graph.inputs[gate]])
        last[gate] = max(last[gate], *[last[x >> 1] for x in graph.inputs[gate]])
    return inside, {node: (first[node], last[node]) for node in first}


def _overlapping(spans: list[Span]) -> list[tuple[Span, list[int]]]:
    """Runs of spans that overlap: the span of each run, and the positions of its members."""
    runs: list[tuple[Span, list[int]]] = []
    for position in sorted(range(len(spans)), key=spans.__getitem__):
        first, last = spans[position]
        if runs and first <= runs[-1][0][1]:
            (start, end), members = runs[-1]
            members.append(position)
            runs[-1] = (start, max(end, last)), members
        else:
            runs.append(((first, last), [position]))
    return runs
