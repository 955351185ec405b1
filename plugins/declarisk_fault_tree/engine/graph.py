"""The logic as a graph of numbered nodes, in which equal gates are one node.

A literal is twice a node's number, plus one if it is negated. Node 0 is false, the next nodes are
the events, and a gate comes after its inputs. An OR is a negated AND of negated inputs.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence

from .logic import Logic

FALSE, TRUE = 0, 1
EVENT, AND, VOTE, XOR = range(4)


class Graph:
    def __init__(self, events: int) -> None:
        self.kind = [EVENT] * (events + 1)
        self.inputs: list[tuple[int, ...]] = [()] * (events + 1)
        self.k = [0] * (events + 1)
        self.at_rest = [0] * (events + 1)
        """The value of each node when no event has occurred."""
        self._known: dict[Hashable, int] = {}

    def _gate(self, kind: int, inputs: Collection[int], k: int) -> int:
        node = self._known.setdefault((kind, k, *sorted(inputs)), len(self.kind))
        if node == len(self.kind):
            true = sum([self.at_rest[x >> 1] ^ (x & 1) for x in inputs])
            self.kind.append(kind)
            self.inputs.append(tuple(inputs))
            self.k.append(k)
            self.at_rest.append(true % 2 if kind == XOR else int(true >= k))
        return 2 * node

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = dict.fromkeys(inputs)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(x ^ 1 in distinct for x in distinct):
            return FALSE
        if len(distinct) <= 1:
            return next(iter(distinct), TRUE)
        return self._gate(AND, distinct, len(distinct))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of([x ^ 1 for x in inputs]) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        inputs = [x for x in inputs if x > TRUE]
        if not 1 <= k <= len(inputs):
            return TRUE if k < 1 else FALSE
        if k == 1:
            return self.any_of(inputs)
        return self.all_of(inputs) if k == len(inputs) else self._gate(VOTE, inputs, k)

    def odd(self, inputs: Sequence[int]) -> int:
        sign = sum(inputs) % 2
        left = [x for x, times in Counter(x & ~1 for x in inputs).items() if x and times % 2]
        return (self._gate(XOR, left, 0) if len(left) > 1 else sum(left)) ^ sign

    def like(self, node: int, inputs: Sequence[int]) -> int:
        """A gate of the same kind as `node`, over other inputs."""
        if self.kind[node] == AND:
            return self.all_of(inputs)
        return self.at_least(self.k[node], inputs) if self.kind[node] == VOTE else self.odd(inputs)

    def gates_under(self, root: int, leaves: Collection[int] = ()) -> list[int]:
        """The gates under a literal, inputs first, not going into `leaves` other than the root."""
        found = [root >> 1] if self.inputs[root >> 1] else []
        seen = set(found)
        for gate in found:
            for x in self.inputs[gate]:
                node = x >> 1
                if node not in seen and self.inputs[node] and node not in leaves:
                    seen.add(node)
                    found.append(node)
        return sorted(found)

    def is_coherent(self, root: int) -> bool:
        """Whether no event is negated on any way up to the root."""
        found, seen = [root], {root}
        for literal in found:
            node, negated = literal >> 1, literal & 1
            if self.kind[node] == XOR or (self.kind[node] == EVENT and node and negated):
                return False
            fresh = {x ^ negated for x in self.inputs[node]} - seen
            seen |= fresh
            found.extend(fresh)
        return True


def graph_of(logic: Logic, top: str) -> tuple[Graph, int]:
    """The graph and the literal of the top event. Event i is node i + 1."""
    graph = Graph(len(logic.events))
    literal = {name: 2 * node for node, name in enumerate(logic.events, 1)}
    for name in logic.gates_under(top):
        gate = logic.gates[name]
        inputs = [literal[source] for source in gate.inputs]
        match gate.kind:
            case "and" | "true":
                literal[name] = graph.all_of(inputs)
            case "or" | "false":
                literal[name] = graph.any_of(inputs)
            case "vote":
                literal[name] = graph.at_least(gate.k, inputs)
            case "not":
                literal[name] = inputs[0] ^ 1
            case "xor":
                literal[name] = graph.odd(inputs)
    return graph, literal[top]
