"""Monte Carlo as a method: which systems are simulated, and which have uncertain inputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from declarisk import Method, Model, Output, Problem, Project, Row, Setting, Study, did_you_mean
from declarisk_fault_tree import EventRow, GateRow
from declarisk_monte_carlo import sheets as declared
from declarisk_monte_carlo.sheets import DamageRow, StructureRow

MOST_ELEMENTS = 20_000
_GOALS: tuple[Setting[Any], ...] = (declared.TRIALS, declared.RELATIVE_ERROR, declared.SAMPLING)


class MonteCarlo(Method):
    name = "monte_carlo"
    title = "Monte Carlo simulation and uncertainty"
    sheets = (StructureRow, DamageRow)
    settings = (*_GOALS, declared.SYSTEMS, declared.UNCERTAINTY, declared.SAMPLES, declared.DESIGN)
    # Only so as to be at work beside any fault tree, whose inputs may be uncertain.
    needs = ("fault trees",)
    position = 40

    def check(self, project: Project) -> Iterable[Problem]:
        from declarisk_monte_carlo.structures import rows_of, structure_problems

        structures = _structures(project)
        yield from structure_problems(structures)
        known: dict[str, Row] = {row.id: row for row in project.rows(GateRow)}
        known |= structures
        for name in project.setting(declared.SYSTEMS):
            if name not in known:
                what = f"'{name}' is not an ID of Gates or Structures"
                yield project.problem(declared.SYSTEMS, what, did_you_mean(name, known))
        if len(project.rows(EventRow)) > MOST_ELEMENTS:
            for name in (name for name in _simulated(project) if name in known):
                rows = rows_of(project, structures, name)
                if sum(isinstance(row, EventRow) for row in rows) > MOST_ELEMENTS:
                    what = f"'{name}' has more than {MOST_ELEMENTS:,} events, too many to simulate"
                    yield known[name].problem("id", what, "simulate a part of it")

    def models(self, project: Project) -> Iterable[Model]:
        from declarisk_monte_carlo.structures import rows_of

        names, structures = _simulated(project), _structures(project)
        if project.setting(declared.UNCERTAINTY):
            names += _uncertain(project)
        for name in dict.fromkeys(names):
            damage = [row for row in project.rows(DamageRow) if row.system == name]
            yield Model(name, [*rows_of(project, structures, name), *damage])

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_monte_carlo import exact, simulated, uncertain
        from declarisk_monte_carlo.subject import Subject

        subject = Subject(study)
        is_structure, chosen = bool(study.rows(StructureRow)), study.setting(declared.SYSTEMS)
        if is_structure:
            yield exact.structure_result(study, subject)
        asked = study.name in chosen if chosen else any(study.setting(s) for s in _GOALS)
        if asked or is_structure or study.rows(DamageRow):
            yield from simulated.results(study, subject)
        if study.setting(declared.UNCERTAINTY) and subject.model.inputs:
            yield from uncertain.results(study, subject)

    def add_redundancy(self, project: Project, row: Row, units: int) -> Project | None:
        from declarisk_monte_carlo.structures import with_spares

        return with_spares(project, row, units) if isinstance(row, StructureRow) else None


def _structures(project: Project) -> dict[str, StructureRow]:
    return {row.id: row for row in project.rows(StructureRow)}


def _uncertain(project: Project) -> list[str]:
    """The gates with uncertain inputs. A mere part is left out unless a cell asks for its figures."""
    from declarisk_fault_tree import uncertain_gates

    gates = uncertain_gates(project)
    rows = (row for table in project.tables.values() for row in table) if gates else ()
    asked = {target.rpartition(".")[0] for row in rows for _name, target in row.references()}
    return [gate.id for gate in gates if gate.role != "part" or f"monte_carlo.{gate.id}" in asked]


def _simulated(project: Project) -> list[str]:
    from declarisk_monte_carlo.structures import systems

    damaging = [row.system for row in project.rows(DamageRow)]
    return list(dict.fromkeys([*_chosen(project), *systems(_structures(project)), *damaging]))


def _chosen(project: Project) -> Iterator[str]:
    from declarisk_fault_tree import assessed_gates

    if chosen := project.setting(declared.SYSTEMS):
        yield from chosen
    elif any(map(project.gives, _GOALS)):
        yield from (gate.id for gate in assessed_gates(project))
