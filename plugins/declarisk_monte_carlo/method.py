"""Monte Carlo as a method: which systems are simulated, and which have uncertain inputs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from declarisk import Method, Model, Output, Problem, Project, Row, Study
from declarisk_fault_tree import GateRow
from declarisk_monte_carlo import sheets as declared
from declarisk_monte_carlo.sheets import GOALS, DamageRow, StructureRow


class MonteCarlo(Method):
    name = "monte_carlo"
    title = "Monte Carlo simulation and uncertainty"
    sheets = (StructureRow, DamageRow)
    settings = (*GOALS, declared.SYSTEMS, declared.UNCERTAINTY, declared.SAMPLES, declared.DESIGN)
    # Only so as to be at work beside any fault tree, whose inputs may be uncertain.
    needs = ("fault trees",)
    position = 40

    def check(self, project: Project) -> Iterable[Problem]:
        from declarisk_monte_carlo.checks import problems

        return problems(project)

    def models(self, project: Project) -> Iterable[Model]:
        from declarisk_fault_tree import assessed_gates
        from declarisk_monte_carlo.structures import rows_of, simulated_systems, structures_of

        names, structures = simulated_systems(project), structures_of(project)
        if project.setting(declared.UNCERTAINTY):
            names += _uncertain(project)
        classified = {gate.id for gate in assessed_gates(project)} | structures.keys()
        for name in dict.fromkeys(names):
            rows = rows_of(project, structures, name)
            if name not in classified:
                # Cut out of its tree, an inner gate would pass for a top event and be given a class.
                rows = [_as_part(row, name) for row in rows]
            damage = [row for row in project.rows(DamageRow) if row.system == name]
            yield Model(name, [*rows, *damage])

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_monte_carlo import exact, simulated, uncertain
        from declarisk_monte_carlo.subject import Subject

        subject = Subject(study)
        is_structure, chosen = bool(study.rows(StructureRow)), study.setting(declared.SYSTEMS)
        if is_structure:
            yield from exact.structure_results(study, subject)
        asked = study.name in chosen if chosen else any(study.setting(s) for s in GOALS)
        if asked or is_structure or study.rows(DamageRow):
            yield from simulated.results(study, subject)
        if study.setting(declared.UNCERTAINTY) and subject.model.inputs:
            yield from uncertain.results(study, subject)

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        from declarisk_monte_carlo.structures import with_spares

        return with_spares(project, row, units) if isinstance(row, StructureRow) else None


def _as_part(row: Row, name: str) -> Row:
    return replace(row, role="part") if isinstance(row, GateRow) and row.id == name else row


def _uncertain(project: Project) -> list[str]:
    """The gates with uncertain inputs. A mere part is left out unless a cell asks for its figures."""
    from declarisk_fault_tree import uncertain_gates

    gates = uncertain_gates(project)
    rows = (row for table in project.tables.values() for row in table) if gates else ()
    asked = {target.rpartition(".")[0] for row in rows for _name, target in row.references()}
    return [gate.id for gate in gates if gate.role != "part" or f"monte_carlo.{gate.id}" in asked]
