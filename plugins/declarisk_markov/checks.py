"""Faults of the Markov sheets that span cells."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from declarisk import Problem, Project
from declarisk_markov.model import CONSTRAINTS, RESTRICTIONS, STATIC
from declarisk_markov.sheets import (
    LOAD_SHARING,
    NO_RESULTS,
    WARM,
    GateRow,
    PartRow,
    RuleRow,
    StateRow,
    TransitionRow,
)
from declarisk_markov.structure import KINDS, SHORTHAND_DORMANCY, Structure

MOST_ELEMENTS = 2_000  # parts and gates of a project
MOST_MODEL_ELEMENTS = 500
MOST_SPARES = 100
MOST_STATES, MOST_TRANSITIONS = 20_000, 200_000
SHORTEST_LIFE, LONGEST_LIFE = 1e-9, 1e30


def sound_structure(project: Project) -> Structure | None:
    """The structure of the project, unless its logic is too faulty to follow."""
    parts, gates, rules = project.rows(PartRow), project.rows(GateRow), project.rows(RuleRow)
    names = {row.id for row in parts} | {row.id for row in gates}
    linked = {name for row in gates for name in row.inputs} | {row.condition for row in rules}
    aged = {name for row in rules for name in row.parts}
    if len(names) < len(parts) + len(gates) or len(names) > MOST_ELEMENTS:
        return None
    if linked - names or aged - {row.id for row in parts} or any(_logic_problems(gates, rules)):
        return None
    return Structure(parts, gates, rules)


def model_problems(project: Project) -> Iterator[Problem]:
    parts, gates, rules = project.rows(PartRow), project.rows(GateRow), project.rows(RuleRow)
    if len(parts) + len(gates) > MOST_ELEMENTS:
        what = f"there are more than {MOST_ELEMENTS:,} parts and gates"
        yield [*parts, *gates][-1].problem("id", what, "put static logic in a fault tree")
        return
    for part in parts:
        yield from _part_problems(part)
    for gate in gates:
        yield from _gate_problems(gate)
    yield from _logic_problems(gates, rules)
    structure = sound_structure(project)
    yield from _rule_problems(rules, _equivalents(structure) if structure else {})
    if structure is not None:
        yield from _spare_problems(structure)
        yield from _restriction_problems(structure)
        yield from _top_problems(structure)


def _part_problems(row: PartRow) -> Iterator[Problem]:
    if row.failure_rate is not None and row.law is not None:
        yield row.problem("failure_rate", "the part has both a failure rate and a law", "keep one")
    elif all(cell is None for cell in (row.failure_rate, row.law, row.scale, row.failed_at_start)):
        remedy = "give a failure rate (0 if it never fails by itself) or a law"
        yield row.problem("failure_rate", f"'{row.id}' has no lifetime", remedy)
    if row.repair_rate is not None and row.repair_time is not None:
        yield row.problem("repair_time", "the part has both a repair rate and a time", "keep one")
    if row.failure_rate and row.failure_rate < 1 / LONGEST_LIFE:
        yield row.problem("failure_rate", f"the rate is below {1 / LONGEST_LIFE:g} /h", "type 0")
    if row.scale is not None and (row.scale < SHORTEST_LIFE or row.scale > LONGEST_LIFE):
        what = f"the scale is not between {SHORTEST_LIFE:g} and {LONGEST_LIFE:g} h"
        yield row.problem("scale", what, "correct it")


def _gate_problems(row: GateRow) -> Iterator[Problem]:
    kind, count = KINDS[row.type], len(row.inputs)
    if repeated := _repeated(row.inputs):
        yield row.problem("inputs", f"'{repeated}' is listed twice", "list it once")
    if kind in CONSTRAINTS and count < 2:
        yield row.problem("inputs", f"a {row.type} gate needs at least two inputs", "add one")
    if kind == "spare" and count > MOST_SPARES:
        yield row.problem("inputs", f"the gate has more than {MOST_SPARES} inputs", "list fewer")
    if kind == "vote" and row.k is None:
        yield row.problem("k", f"a {row.type} gate needs K", "give how many failures fail it")
    elif kind == "vote" and row.k is not None and row.k > count:
        yield row.problem("k", f"K is {row.k}, but there are {count} inputs", "lower K")
    if row.type == "PDEP" and row.probability is None:
        yield row.problem("probability", "a PDEP gate needs a probability", "give it, or use FDEP")
    takes = {
        "k": kind == "vote",
        "load_exponent": row.type == LOAD_SHARING,
        "probability": row.type == "PDEP",
        "role": kind not in CONSTRAINTS or row.role == NO_RESULTS,
        "repairable": kind not in CONSTRAINTS,
    }
    for name, taken in takes.items():
        if not taken and getattr(row, name) is not None:
            what = f"a gate of the type {row.type} has no {row.sheet.columns[name].header}"
            yield row.problem(name, what, "empty the cell, or change the type")


def _logic_problems(gates: Sequence[GateRow], rules: Sequence[RuleRow]) -> Iterator[Problem]:
    by_name = {row.id: row for row in gates}
    mute = {row.id: row.type for row in gates if KINDS[row.type] in CONSTRAINTS}
    for row in gates:
        for name in row.inputs:
            if name in mute:
                what = f"'{name}' is a {mute[name]} gate, which has no output"
                yield row.problem("inputs", what, "leave it out here: it acts wherever it stands")
        dependents = row.inputs[1:] if KINDS[row.type] == "fdep" else ()
        for name in row.inputs if row.type == LOAD_SHARING else dependents:
            if name in by_name:
                what = f"'{name}' is a gate, and a {row.type} gate acts on parts only"
                yield row.problem("inputs", what, "list the parts themselves")
    for rule in rules:
        if rule.condition in mute:
            what = f"'{rule.condition}' is a {mute[rule.condition]} gate, which has no output"
            yield rule.problem("condition", what, "name one of its inputs")
    if loop := _loop({row.id: row.inputs for row in gates if row.id not in mute}):
        what = f"the gates form a loop: {' → '.join(reversed(loop))}"
        yield by_name[loop[0]].problem("inputs", what, "remove one of these inputs")


def _equivalents(structure: Structure) -> dict[str, str]:
    """For each static gate, the first element that is written to mean the same."""
    same: dict[str, str] = {}
    first: dict[tuple[int, frozenset[str]], str] = {}
    for gate in structure.whole.bottom_up:
        inputs = [same.get(name, name) for name in gate.inputs]
        if gate.kind in STATIC and len(set(inputs)) == len(inputs):
            form = gate.threshold, frozenset(inputs)
            same[gate.name] = inputs[0] if len(inputs) == 1 else first.setdefault(form, gate.name)
    return same


def _rule_problems(rules: Sequence[RuleRow], same: Mapping[str, str]) -> Iterator[Problem]:
    seen: dict[tuple[str, str, str], RuleRow] = {}
    for row in rules:
        condition = same.get(row.condition, row.condition)
        if repeated := _repeated(row.parts):
            yield row.problem("parts", f"'{repeated}' is listed twice", "list it once")
        for part in row.parts:
            earlier = seen.setdefault((part, condition, row.state), row)
            if part == condition:
                what = f"the rule makes the ageing of '{part}' depend on '{part}' itself"
                yield row.problem("condition", what, "name another part or gate")
            elif earlier is not row:
                where = earlier.at("factor").within_file
                what = f"this repeats the rule at {where} for '{part}'"
                if abs(row.factor - earlier.factor) > 0:
                    what = (
                        f"this contradicts {where}: while '{row.condition}' is {row.state}, "
                        f"'{part}' cannot age both {earlier.factor:g} and {row.factor:g} times as fast"
                    )
                yield row.problem("factor", what, "keep one rule")


def _spare_problems(structure: Structure) -> Iterator[Problem]:
    model = structure.whole
    owner: dict[str, str] = {}
    for unit, claimants in model.claimants.items():
        row = structure.gates[claimants[-1].name]
        if len(claimants) > 1 and any(gate.inputs[0] == unit for gate in claimants):
            what = (
                f"'{unit}' is in service in one spare gate from the start, and shared with another"
            )
            yield row.problem("inputs", what, "share only the inputs after the first")
        for name in sorted(model.beneath(unit, through_spares=False)):
            if owner.setdefault(name, unit) != unit:
                what = (
                    f"'{name}' belongs to both '{owner[name]}' and '{unit}', inputs of spare gates"
                )
                yield row.problem(
                    "inputs", what, "give each its own parts; use FDEP for a common one"
                )
                break
    shorthand: dict[str, GateRow] = {}
    for gate, part in structure.spare_parts():
        meant = SHORTHAND_DORMANCY.get(gate.type)
        if gate.type == WARM and part.dormancy is None:
            what = f"'{part.id}' is a warm spare of '{gate.id}', but has no dormancy"
            yield part.problem("dormancy", what, "give one between 0 and 1")
        elif meant is not None and part.dormancy is not None and abs(part.dormancy - meant) > 0:
            what = f"'{part.id}' is a {gate.type} of '{gate.id}', whose dormancy is {meant:g}"
            yield part.problem("dormancy", what, "empty the cell, or make the gate a warm spare")
        elif meant is not None and (other := shorthand.setdefault(part.id, gate)).type != gate.type:
            what = f"'{part.id}' is a {gate.type} here, but a {other.type} of '{other.id}'"
            yield gate.problem("type", what, "give both gates one type")


def _restriction_problems(structure: Structure) -> Iterator[Problem]:
    model = structure.whole
    earlier: dict[str, list[str]] = {}
    for gate in model.gates_of(*RESTRICTIONS):
        for name in sorted(model.beneath(*gate.inputs) & structure.parts.keys()):
            if model.part[name].failed_at_start:
                what = f"'{name}' may be failed at the start, whatever '{gate.name}' forbids"
                yield structure.parts[name].problem("failed_at_start", what, "empty the cell")
        for first, second in pairwise(gate.inputs) if gate.kind == "seq" else ():
            earlier.setdefault(second, []).append(first)
    if loop := _loop(earlier):
        gate = next(g for g in model.gates_of("seq") if set(loop[:2]) <= set(g.inputs))
        what = f"the sequences contradict each other: {' before '.join(loop)}"
        yield structure.gates[gate.name].problem("inputs", what, "correct the order")


def _top_problems(structure: Structure) -> Iterator[Problem]:
    tops = structure.tops()
    if structure.parts and not tops:
        first = next(iter(structure.parts.values()))
        yield first.problem("id", "there is no top event", "add a Markov gate, or give a Role")
    for top in tops:
        if len(structure.whole.closure([top])) > MOST_MODEL_ELEMENTS:
            what = f"'{top}' rests on more than {MOST_MODEL_ELEMENTS} parts and gates"
            yield structure.row(top).problem("id", what, "put static logic in a fault tree")


def chain_problems(
    states: Sequence[StateRow], transitions: Sequence[TransitionRow]
) -> Iterator[Problem]:
    if len(states) > MOST_STATES or len(transitions) > MOST_TRANSITIONS:
        what = f"there are more than {MOST_STATES:,} states or {MOST_TRANSITIONS:,} transitions"
        yield [*states, *transitions][-1].problem("", what, "describe the system by its parts")
        return
    chain = {row.id: row.chain for row in states}
    for row in transitions:
        if row.source == row.target:
            yield row.problem("target", "the transition leads to its own state", "remove the row")
        elif len({chain.get(row.source), chain.get(row.target)} - {None}) > 1:
            what = f"'{row.source}' and '{row.target}' belong to different chains"
            yield row.problem("target", what, "correct one of them")
    for name, own in by_chain(states).items():
        if not any(state.failed for state in own):
            yield own[-1].problem("failed", f"the chain '{name}' has no failed state", "mark one")
        given = [state for state in own if state.initial is not None]
        total = math.fsum(state.initial or 0.0 for state in given)
        if given and abs(total - 1) > 1e-9:
            what = f"the initial probabilities of '{name}' add up to {total:.10g}"
            yield given[-1].problem("initial", what, "make them add up to 1")
        with_role = [state for state in own if state.role]
        if len({state.role for state in with_role}) > 1:
            yield with_role[-1].problem("role", f"the chain '{name}' has two roles", "keep one")


def by_chain(states: Sequence[StateRow]) -> dict[str, list[StateRow]]:
    chains: dict[str, list[StateRow]] = {}
    for state in states:
        chains.setdefault(state.chain, []).append(state)
    return chains


def _repeated(names: Iterable[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)


def _loop(predecessors: Mapping[str, Sequence[str]]) -> list[str]:
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []
