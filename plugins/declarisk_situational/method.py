"""Situational prediction as a method."""

from __future__ import annotations

from collections.abc import Iterable

from declarisk import Method, Model, Output, Problem, Project, Row, Study
from declarisk_situational.sheets import (
    Amendment,
    Entry,
    FactorComparison,
    FactorLevel,
    MonitoredUnit,
    Target,
)


class Situational(Method):
    name = "situational"
    title = "Situational prediction"
    sheets = (Target, MonitoredUnit, FactorLevel, Amendment, FactorComparison, Entry)
    position = 70

    def check(self, project: Project) -> Iterable[Problem]:
        from declarisk_situational.checks import project_problems

        return project_problems(project)

    def models(self, project: Project) -> Iterable[Model]:
        from declarisk_fault_tree import rows_under
        from declarisk_situational.checks import units_under

        shared: list[Row] = [*project.rows(FactorLevel), *project.rows(Amendment)]
        shared += [*project.rows(FactorComparison), *project.rows(Entry)]
        for name, target in {row.accident: row for row in project.rows(Target)}.items():
            units = units_under(project, target)
            yield Model(name, [target, *units, *shared, *rows_under(project, [name])])

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_situational import notes, results, section
        from declarisk_situational.predictor import Predictor

        predictor = Predictor(study)
        steps = [predictor.latest]
        for entry in study.rows(Entry):
            steps += predictor.apply(entry)
        yield from results.results(study, steps)
        yield from notes.notes(steps, study.brief)
        if not study.brief:
            yield from results.datasets(steps)
            yield from section.blocks(steps)
