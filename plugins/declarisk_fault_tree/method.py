"""Fault trees as a method: from rows to results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from declarisk import Kind, Method, Model, Output, Project, Risk, Row, Study
from declarisk_fault_tree import sheets as sheets_
from declarisk_fault_tree.sheets import CommonCauseRow, EventRow, GateRow, ParameterRow


class FaultTree(Method):
    name = "fault_tree"
    title = "Fault trees"
    sheets = (EventRow, GateRow, ParameterRow, CommonCauseRow)
    settings = (
        *(sheets_.CUT_SETS, sheets_.PATH_SETS, sheets_.LISTED_SETS, sheets_.DRAWN_PAGES),
        *(sheets_.MEMORY, sheets_.STEPS, sheets_.TRIALS, sheets_.TIME_LIMIT),
    )
    position = 30

    def models(self, project: Project) -> Iterable[Model]:
        from declarisk_fault_tree.structure import assessed_gates, rows_under

        for gate in assessed_gates(project):
            yield Model(gate.id, rows_under(project, [gate.id]))

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_fault_tree.model import TreeModel

        model = TreeModel(study, [study.name])
        value = model.compile(study.name).probability(*model.probabilities())
        yield study.result("probability", Kind.PROBABILITY, value, study.name, risk=Risk.ACCIDENT)

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        if not isinstance(row, EventRow):
            return None
        return project.edited([(row, replace(row, units=row.units + units))])
