"""Independent modules under static gates, which are solved apart and then combined."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from declarisk_markov.model import STATIC, Floats, Gate, Model

MAX_DEPTH = 100


@dataclass(frozen=True)
class Combination:
    """Fails when at least `k` of its independent members have failed."""

    k: int
    members: tuple[Combination | Model, ...]


def decompose(model: Model, *, first_failure: bool = True, depth: int = 0) -> Combination | Model:
    """Split a model from the top down for as long as the pieces cannot influence each other.

    With repair, the first failure of an AND is not a function of its inputs' first failures, so
    only OR gates are split; unavailability at an instant combines through any static gate.
    """
    gate = model.gate.get(model.top)
    if gate is None or gate.kind not in STATIC or gate.load_exponent or depth > MAX_DEPTH:
        return model
    if first_failure and model.has_repair and gate.threshold > 1:
        return model
    groups = _independent_groups(model, gate)
    if len(groups) == len(gate.inputs):
        k = gate.threshold
    elif len(groups) > 1 and gate.threshold in (1, len(gate.inputs)):
        k = 1 if gate.threshold == 1 else len(groups)
    else:
        return model
    members = []
    for group in groups:
        if len(group) == 1:
            piece = model.narrowed_to(group[0])
        else:
            reduced = Gate(gate.name, "or" if k == 1 else "and", group)
            gates = tuple(reduced if other is gate else other for other in model.gates)
            piece = replace(model, gates=gates).narrowed_to(gate.name)
        members.append(decompose(piece, first_failure=first_failure, depth=depth + 1))
    return Combination(k, tuple(members))


def _independent_groups(model: Model, gate: Gate) -> list[tuple[str, ...]]:
    groups: list[tuple[tuple[str, ...], set[str]]] = []
    for name in gate.inputs:
        names, reach = (name,), model.closure([name])
        if gate.name in reach:
            return []
        joined: tuple[str, ...] = ()
        for other in [group for group in groups if group[1] & reach]:
            groups.remove(other)
            joined, reach = joined + other[0], reach | other[1]
        groups.append((joined + names, reach))
    return [names for names, _ in groups]


def modules_of(structure: Combination | Model) -> list[Model]:
    if isinstance(structure, Model):
        return [structure]
    return [module for member in structure.members for module in modules_of(member)]


def combine(
    structure: Combination | Model, solve: Callable[[Model], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """The probabilities of being failed and of working, from those of the modules.

    Both are carried and nothing is subtracted, so whichever is small keeps its digits.
    """
    if isinstance(structure, Model):
        return solve(structure)
    members = [combine(member, solve) for member in structure.members]
    # exactly[j]: j members have failed; the last row collects k or more.
    exactly = np.zeros((structure.k + 1, len(members[0][0])))
    exactly[0] = 1.0
    for failed, working in members:
        moved = exactly[:-1] * failed
        exactly[:-1] *= working
        exactly[1:] += moved
    return exactly[-1], exactly[:-1].sum(axis=0)
