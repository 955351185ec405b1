"""Parts that one trigger brings down at once, where the order among them can change the result."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice, permutations

from declarisk_markov.model import PRIORITY, Model

MAX_PERMUTED = 4


def tied_parts(model: Model) -> list[str]:
    """The dependent parts that race each other to a priority gate, a shared spare or a mutex."""
    races: list[tuple[set[str], set[str]]] = []
    for gate in model.gates_of(*PRIORITY, "mutex"):
        races += [(model.beneath(a), model.beneath(b)) for a, b in combinations(gate.inputs, 2)]
    for rivals in model.claimants.values():
        races += [
            (model.beneath(a.name), model.beneath(b.name)) for a, b in combinations(rivals, 2)
        ]
    dependencies = model.gates_of("fdep")
    if not races or not dependencies:
        return []
    triggers = [(model.beneath(gate.inputs[0]), set(gate.inputs[1:])) for gate in dependencies]
    tied: set[str] = set()
    for part in model.parts:
        forced: set[str] = set()
        while more := {
            name for cause, names in triggers if cause & {part.name, *forced} for name in names
        }.difference(forced, [part.name]):
            forced |= more
        for left, right in races:
            if left & forced and right & forced and len((left | right) & forced) > 1:
                tied |= (left | right) & forced
    return list(dict.fromkeys(n for gate in dependencies for n in gate.inputs[1:] if n in tied))


def other_orders(model: Model) -> list[Model]:
    """The model under each other order of its tied parts; if they are many, only the reverse."""
    tied = tied_parts(model)
    if len(tied) > MAX_PERMUTED:
        return [replace(model, first_to_fail=tuple(reversed(tied)))]
    return [replace(model, first_to_fail=order) for order in islice(permutations(tied), 1, None)]
