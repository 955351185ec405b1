"""The cause of a system failure: a minimal cut set among the parts that are down."""

from __future__ import annotations

import numpy as np

from declarisk_markov.logic import PASSED_ON, Logic, States
from declarisk_markov.model import Flags, Gate, Indices

Cause = tuple[str, ...]


def causes_of(logic: Logic, states: States) -> tuple[list[Cause], Indices]:
    """The distinct causes among failed states, and which of them each state has.

    Parts are struck off one by one for as long as the rest still explains the failure. Dependent
    parts go first, so that a common cause is charged to its trigger; where two cut sets are
    complete at once, the one with the parts listed first remains.
    """
    states, position = distinct(states)
    cut = states[: logic.part_count].astype(np.bool_)
    forced = {logic.row[name] for gate in logic.dependencies for name in gate.inputs[1:]}
    for row in sorted(range(logic.part_count), key=lambda row: (row not in forced, -row)):
        if len(held := np.flatnonzero(cut[row])):
            cut[row] = False
            cut[row, held] = ~_explains(logic, states.take(held, axis=1), cut.take(held, axis=1))
    cuts, which = distinct(cut.view(np.int8))
    parts = logic.model.parts
    return [tuple(parts[row].name for row in np.flatnonzero(c)) for c in cuts.T], which[position]


def distinct(states: States) -> tuple[States, Indices]:
    """The different columns, and where each given column is among them."""
    _, first, position = np.unique(keys(states), return_index=True, return_inverse=True)
    return np.take(states, first, axis=1), position


def keys(states: States) -> np.typing.NDArray[np.void]:
    """Each column as one string of bytes."""
    return np.ascontiguousarray(states.T).view(f"V{len(states)}").ravel()


def _explains(logic: Logic, states: States, cut: Flags) -> Flags:
    """Whether the parts of `cut` alone account for the top event, given what did happen."""
    happened = states.view(np.bool_)
    explained = np.zeros((len(logic.row), states.shape[1]), np.bool_)
    explained[: logic.part_count] = cut
    while True:
        before = explained.copy()
        for gate in logic.model.bottom_up:
            row = logic.row[gate.name]
            explained[row] = happened[row] & _gate_explained(logic, states, explained, gate)
        for gate in logic.dependencies:
            fired = explained[logic.row[gate.inputs[0]]].copy()
            if gate.name in logic.coin:
                fired &= states[logic.coin[gate.name]] == PASSED_ON
            rows = logic.rows(gate.inputs[1:])
            explained[rows] |= happened[rows] & fired
        if not (logic.dependencies or logic.uses) or (explained == before).all():
            return np.asarray(explained[logic.top])


def _gate_explained(logic: Logic, states: States, explained: Flags, gate: Gate) -> Flags:
    inputs = explained[logic.rows(gate.inputs)]
    if gate.kind == "por":
        return np.asarray(inputs[0])
    if gate.kind == "spare":
        # A shared spare is also lost, sound or not, once a rival has had to take it.
        for position, unit in enumerate(gate.inputs):
            for rival in logic.model.claimants[unit]:
                if rival is not gate:
                    taken = logic.runs_on(states, rival, unit)
                    inputs[position] |= taken & _needed(logic, states, explained, rival)
    return np.asarray(inputs.sum(axis=0) >= gate.threshold)


def _needed(logic: Logic, states: States, explained: Flags, rival: Gate) -> Flags:
    """Whether a rival's use of a spare is explained. After a repair it keeps the spare anyway."""
    primary = logic.row[rival.inputs[0]]
    return np.asarray(explained[primary] | (states[primary] == 0))
