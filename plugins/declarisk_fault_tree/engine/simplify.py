"""Rewrite the graph into an equivalent one that is cheaper to solve."""

from collections import Counter, defaultdict
from collections.abc import Callable

from .graph import AND, Graph


def simplify(graph: Graph, root: int) -> int:
    return _share_inputs(graph, _coalesce(graph, root))


def rewrite(graph: Graph, root: int, change: Callable[[int, list[int]], int]) -> int:
    """Replace each gate, inputs first, by `change(gate, its new inputs)`."""
    new: dict[int, int] = {}
    for gate in graph.gates_under(root):
        new[gate] = change(gate, [new.get(x >> 1, x & ~1) ^ (x & 1) for x in graph.inputs[gate]])
    return new.get(root >> 1, root & ~1) ^ (root & 1)


def _coalesce(graph: Graph, root: int) -> int:
    """a(bc) = abc, where nothing else uses bc."""
    gates = graph.gates_under(root)
    uses = Counter(x >> 1 for gate in gates for x in graph.inputs[gate])
    merged = {
        x
        for gate in gates
        if graph.kind[gate] == AND
        for x in graph.inputs[gate]
        if not x & 1 and graph.kind[x >> 1] == AND and uses[x >> 1] == 1
    }
    new: dict[int, int] = {}
    for gate in gates:
        if 2 * gate not in merged:
            inputs, pending = [], list(reversed(graph.inputs[gate]))
            while pending:
                x = pending.pop()
                if x in merged:
                    pending.extend(reversed(graph.inputs[x >> 1]))
                else:
                    inputs.append(new.get(x >> 1, x & ~1) ^ (x & 1))
            new[gate] = graph.like(gate, inputs)
    return new.get(root >> 1, root & ~1) ^ (root & 1)


def _share_inputs(graph: Graph, root: int) -> int:
    """Inputs that always go together become one gate: abx, aby = (ab)x, (ab)y."""
    users: defaultdict[int, list[int]] = defaultdict(list)
    for gate in graph.gates_under(root):
        if graph.kind[gate] == AND:
            for x in graph.inputs[gate]:
                users[x].append(gate)
    company = {x: tuple(gates) if len(gates) > 1 else x for x, gates in users.items()}

    def change(gate: int, inputs: list[int]) -> int:
        if graph.kind[gate] != AND:
            return graph.like(gate, inputs)
        groups: defaultdict[object, list[int]] = defaultdict(list)
        for old, new in zip(graph.inputs[gate], inputs, strict=True):
            groups[company[old]].append(new)
        return graph.all_of([g[0] if len(g) == 1 else graph.all_of(g) for g in groups.values()])

    return rewrite(graph, root, change)
