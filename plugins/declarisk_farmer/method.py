"""The method: which models a project has, and who evaluates each."""

from __future__ import annotations

from collections.abc import Iterable

from declarisk import Method, Model, Output, Problem, Project, Study, translator
from declarisk_farmer.checks import grouped, problems
from declarisk_farmer.sheets import (
    AVERSION,
    DESCRIPTIONS,
    EXPOSURE,
    HIERARCHY,
    OUTCOME_SOURCES,
    OUTCOMES,
    RECORDS,
    RELIABILITY,
    SCENARIOS,
    SLOPE_RISE,
    TOTAL_DEATHS,
    TOTAL_LOSS,
    Comparison,
    Record,
    Step,
    Wear,
)

_ = translator(__name__)


class Farmer(Method):
    name = "farmer"
    title = "Farmer diagram and safety index"
    sheets = (Record, Step, Comparison, Wear)
    settings = (EXPOSURE, AVERSION, TOTAL_DEATHS, TOTAL_LOSS, SLOPE_RISE, RELIABILITY)
    needs = (OUTCOMES, OUTCOME_SOURCES, DESCRIPTIONS)
    position = 60

    def check(self, project: Project) -> Iterable[Problem]:
        return problems(project)

    def models(self, project: Project) -> Iterable[Model]:
        providers = (m for m in project.registry.methods.values() if OUTCOMES in m.provides)
        if any(
            any(map(project.rows, provider.sheets)) or any(map(project.gives, provider.settings))
            for provider in providers
        ):
            yield Model(SCENARIOS, [], _("Risk from the scenarios"), needs=self.needs)
        if records := project.rows(Record):
            yield Model(RECORDS, records, _("Risk from the accident records"))
        if steps := project.rows(Step):
            yield Model(HIERARCHY, steps, _("Hierarchy weighting of scenarios"))
        for subject, own in grouped(project.rows(Comparison), lambda row: row.subject).items():
            yield Model(subject, own, _("Saaty's weights: {subject}", subject=subject))
        for system, rows in grouped(project.rows(Wear), lambda row: row.system).items():
            elements = grouped(rows, lambda row: row.element)
            parts = [name for name, members in elements.items() if name and len(members) > 1]
            title = _("Safety index: {name}", name=_("system") if system == "system" else system)
            yield Model(system, rows, title, parts=[*parts, *(row.id for row in rows)])

    def evaluate(self, study: Study) -> Iterable[Output]:
        from declarisk_farmer.results import diagrams, reserves, weights

        if study.name == SCENARIOS:
            return diagrams.of_scenarios(study)
        if study.name == RECORDS:
            return diagrams.of_records(study)
        if study.name == HIERARCHY:
            return weights.of_hierarchy(study)
        return reserves.of_system(study) if study.rows(Wear) else weights.of_comparisons(study)
