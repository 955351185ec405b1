"""Markov models as a method: which rows make up each model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice

from declarisk import Method, Model, Output, Problem, Project, Row, Study
from declarisk_markov.checks import by_chain, chain_problems, model_problems, sound_structure
from declarisk_markov.sheets import (
    FIT,
    LOAD_SHARING,
    PHASES,
    SIMULATION,
    STATE_LIMIT,
    TOLERANCE,
    GateRow,
    PartRow,
    RuleRow,
    StateRow,
    TransitionRow,
)


class Markov(Method):
    name = "markov"
    title = "Markov models and dynamic fault trees"
    sheets = (PartRow, GateRow, RuleRow, StateRow, TransitionRow)
    settings = (TOLERANCE, PHASES, FIT, STATE_LIMIT, SIMULATION)
    position = 20

    def check(self, project: Project) -> Iterable[Problem]:
        yield from model_problems(project)
        yield from chain_problems(project.rows(StateRow), project.rows(TransitionRow))

    def models(self, project: Project) -> Iterable[Model]:
        yield from _generated_models(project)
        for name, states in by_chain(project.rows(StateRow)).items():
            own = {state.id for state in states}
            leaving = [row for row in project.rows(TransitionRow) if row.source in own]
            yield Model(name, [*states, *leaving])

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_markov.evaluation import evaluate_generated, evaluate_written

        return evaluate_written(study) if study.rows(StateRow) else evaluate_generated(study)

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        """Like parts join the part's load-sharing group, or else stand in parallel with it."""
        if not isinstance(row, PartRow):
            return None
        gates = project.rows(GateRow)
        taken = {other.id for other in project.rows(PartRow)} | {gate.id for gate in gates}
        fresh = (name for n in count(1) if (name := f"{row.id}/{n}") not in taken)
        shared = any(gate.type == LOAD_SHARING and row.id in gate.inputs for gate in gates)
        copies = tuple(islice(fresh, units if shared else units + 1))
        changes: list[tuple[Row | None, Row | None]] = [
            (None, replace(row, id=name, role=None)) for name in copies
        ]
        if not shared:  # the ID passes to the group, so that all that watched the part watches it
            group = GateRow(id=row.id, type="AND", inputs=copies, role=row.role)
            changes += [(row, None), (None, group)]

        def with_copies(names: tuple[str, ...]) -> tuple[str, ...]:
            return (*(name for name in names if shared or name != row.id), *copies)

        for gate in gates:
            if gate.type == LOAD_SHARING and row.id in gate.inputs:
                inputs, k = with_copies(gate.inputs), (gate.k or 0) + units
                changes.append((gate, replace(gate, inputs=inputs, k=k, added=gate.added + units)))
            elif gate.type in ("FDEP", "PDEP") and row.id in gate.inputs[1:]:
                changes.append((gate, replace(gate, inputs=with_copies(gate.inputs))))
        for rule in project.rows(RuleRow):
            if row.id in rule.parts:
                changes.append((rule, replace(rule, parts=with_copies(rule.parts))))
        return project.edited(changes)


def _generated_models(project: Project) -> Iterator[Model]:
    structure = sound_structure(project)
    if structure is None:
        # The faults are reported by `check`; references to these models should not be blamed too.
        names = {row.id for row in project.rows(GateRow)} | {
            row.id for row in project.rows(PartRow)
        }
        yield from (Model(name, []) for name in sorted(names))
        return
    rows = {top: structure.rows_of(top) for top in structure.tops()}
    used = {id(row) for own in rows.values() for row in own}
    # The first model carries the parts that nothing uses, in order to warn of them.
    unused = [row for row in structure.parts.values() if id(row) not in used]
    for top, own in rows.items():
        yield Model(top, [*own, *unused], title=structure.row(top).description)
        unused = []
