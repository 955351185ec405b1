"""Fault trees as a method. Every run imports this module, so the work is imported where it is done."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from declarisk import Method, Model, Output, Problem, Project, Row, Study
from declarisk_fault_tree.sheets import SETTINGS, CommonCauseRow, EventRow, GateRow, ParameterRow


class FaultTree(Method):
    name = "fault_tree"
    title = "Fault trees"
    sheets = (EventRow, GateRow, ParameterRow, CommonCauseRow)
    settings = SETTINGS
    provides = ("fault trees",)
    position = 30

    def check(self, project: Project) -> Iterable[Problem]:
        from declarisk_fault_tree.checks import problems

        return problems(project)

    def models(self, project: Project) -> Iterable[Model]:
        from declarisk_fault_tree.checks import MOST_TOPS
        from declarisk_fault_tree.structure import structure_of, unused_rows

        # The first model also gets the rows that nothing uses, so that it can warn of them.
        tree, unused = structure_of(project), unused_rows(project)
        for gate in tree.assessed[:MOST_TOPS]:
            yield Model(gate.id, [*tree.with_referenced(gate.id), *unused])
            unused = []
        if unused:
            yield Model("all", unused)

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_fault_tree.results import outputs

        return outputs(study)

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        if not isinstance(row, EventRow):
            return None
        return project.edited([(row, replace(row, units=row.units + units))])
