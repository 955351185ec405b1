"""The scenarios as a method."""

from __future__ import annotations

from collections.abc import Iterable

from declarisk import Method, Model, Output, Problem, Project, Row, Study
from declarisk_scenarios.checks import problems
from declarisk_scenarios.sheets import (
    EFFECT_ZONES,
    GRID,
    WHOLE,
    WIND_STEPS,
    Branch,
    Initiator,
    People,
    Scenario,
    SitePicture,
    Toll,
    Wind,
    ZoneRow,
)


class Scenarios(Method):
    name = "scenarios"
    title = "Accident scenarios"
    sheets = (Initiator, Branch, Scenario, Toll, ZoneRow, Wind, People, SitePicture)
    settings = (GRID, WIND_STEPS)
    provides = ("outcomes", "outcome_descriptions", "outcome_sources")
    needs = (EFFECT_ZONES,)
    position = 50

    def check(self, project: Project) -> Iterable[Problem]:
        return problems(project)

    def models(self, project: Project) -> Iterable[Model]:
        if not (scenarios := project.rows(Scenario)):
            return
        rows: list[Row] = [row for sheet in self.sheets for row in project.rows(sheet)]
        initiators = project.rows(Initiator)
        steps: list[Initiator | Branch] = [*initiators, *project.rows(Branch)]
        gates = [step.gate for step in steps if step.gate]
        # A number taken from a fault tree brings that tree along, to find the events that it shares.
        gates += [subject_of(target) for step in steps for _name, target in step.references()]
        if gates:
            rows += _trees_behind(project, gates)
        parts = [scenario.id for scenario in scenarios] + [event.id for event in initiators]
        parts += [row.group for row in project.rows(People)]
        yield Model(WHOLE, rows, parts=parts, needs=self.needs)

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_scenarios.results import outputs

        return outputs(study)


def _trees_behind(project: Project, gates: list[str]) -> list[Row]:
    """The rows under some gates, and under those that their events refer to in turn."""
    from declarisk_fault_tree import rows_under

    while True:
        rows = rows_under(project, gates)
        referred = {subject_of(target) for row in rows for _name, target in row.references()}
        if not (more := referred.difference(gates)):
            return rows
        gates = [*gates, *sorted(more)]


def subject_of(result_id: str) -> str:
    """The middle of `<method>.<model>.<measure>`."""
    return result_id.partition(".")[2].rpartition(".")[0]
