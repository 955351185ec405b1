"""Rewrite the graph into an equivalent one that is cheaper to solve."""

from collections import Counter, defaultdict
from collections.abc import Callable

from .graph import AND, Graph

_ROUNDS = 4  # each rule can open the way for another, but the gain soon fades


def simplify(graph: Graph, root: int) -> int:
    root = _coalesce(graph, root)
    for _ in range(_ROUNDS):
        simpler = _factor(graph, _absorb(graph, root))
        if simpler == root:
            break
        root = _coalesce(graph, simpler)
    return _share_inputs(graph, root)


def rewrite(graph: Graph, root: int, change: Callable[[int, list[int]], int]) -> int:
    """Replace each AND gate, inputs first, by `change(gate, its new inputs)`."""
    new: dict[int, int] = {}
    for gate in graph.gates_under(root):
        inputs = [new.get(x >> 1, x & ~1) ^ (x & 1) for x in graph.inputs[gate]]
        new[gate] = change(gate, inputs) if graph.kind[gate] == AND else graph.like(gate, inputs)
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


def _absorb(graph: Graph, root: int) -> int:
    """Use what the other inputs of a gate imply: a(ab) = ab, a(a + b) = a, a(a' + b) = ab."""

    def change(gate: int, inputs: list[int]) -> int:
        implied: set[int] = set()
        found = set(inputs)
        for _ in range(3):  # no deeper, or a long chain would take quadratic time
            ands = [x >> 1 for x in found if not x & 1 and graph.kind[x >> 1] == AND]
            found = {x for node in ands for x in graph.inputs[node]}
            implied |= found
        true = implied.union(inputs)
        kept = []
        for x in inputs:
            if x in implied:
                continue
            if x & 1 and graph.kind[x >> 1] == AND:
                terms = graph.inputs[x >> 1]
                if any(term ^ 1 in true for term in terms):
                    continue
                if not true.isdisjoint(terms):
                    x = graph.all_of([term for term in terms if term not in true]) ^ 1
            kept.append(x)
        return graph.all_of(kept)

    return rewrite(graph, root, change)


def _factor(graph: Graph, root: int) -> int:
    """ab + ac = a(b + c), and its dual, where nothing else uses ab or ac."""
    uses = Counter(x >> 1 for gate in graph.gates_under(root) for x in graph.inputs[gate])

    def change(gate: int, inputs: list[int]) -> int:
        terms = {
            x: graph.inputs[x >> 1]
            for old, x in zip(graph.inputs[gate], inputs, strict=True)
            if x & 1 and graph.kind[x >> 1] == AND and uses[old >> 1] == 1
        }
        if len(terms) < 2:
            return graph.all_of(inputs)
        counts = Counter(y for term in terms.values() for y in term)
        groups: defaultdict[int, list[int]] = defaultdict(list)
        for x, term in terms.items():
            groups[max(term, key=lambda y: (counts[y], y))].append(x)
        factored = {}
        for members in groups.values():
            if len(members) > 1:
                common = set(terms[members[0]]).intersection(*(terms[x] for x in members))
                rests = [graph.all_of([y for y in terms[x] if y not in common]) for x in members]
                product = graph.all_of([*sorted(common), graph.any_of(rests)])
                factored.update(dict.fromkeys(members, product ^ 1))
        return graph.all_of([factored.get(x, x) for x in inputs])

    return rewrite(graph, root, change)


def _share_inputs(graph: Graph, root: int) -> int:
    """Inputs that always go together become one gate: abx, aby = (ab)x, (ab)y."""
    users: defaultdict[int, list[int]] = defaultdict(list)
    for gate in graph.gates_under(root):
        if graph.kind[gate] == AND:
            for x in graph.inputs[gate]:
                users[x].append(gate)
    company = {x: tuple(gates) if len(gates) > 1 else x for x, gates in users.items()}

    def change(gate: int, inputs: list[int]) -> int:
        groups: defaultdict[object, list[int]] = defaultdict(list)
        for old, new in zip(graph.inputs[gate], inputs, strict=True):
            groups[company[old]].append(new)
        return graph.all_of([g[0] if len(g) == 1 else graph.all_of(g) for g in groups.values()])

    return rewrite(graph, root, change)
