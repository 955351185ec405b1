"""Load, evaluate, classify, report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from declarisk.criteria.sheet import criteria_of, untested_limits
from declarisk.language import writing_in
from declarisk.measures.comparison import compare, variants_of
from declarisk.problems import InputError, Place, Problem, did_you_mean
from declarisk.project.loading import read_project
from declarisk.project.project import Project
from declarisk.project.settings import LANGUAGE
from declarisk.registry import registry_with
from declarisk.reporting.outputs import write_outputs
from declarisk.results.assessment import Assessment, assess
from declarisk.results.checking import checked_plan
from declarisk.results.evaluation import Evaluator
from declarisk.results.study import Progress, Study
from declarisk.soundness import refuse_empty, refuse_unsound

File = str | PathLike[str]


def load(
    path: File,
    *more: File,
    settings: Mapping[str, object] | None = None,
    plugins: Sequence[object] = (),
) -> Project:
    """Read and check a project: a workbook, a folder of CSV files or a model file, or several.

    `settings` override rows of the Project sheet. `plugins` adds Python files, modules or methods
    to the installed ones. Raises `InputError`, which holds every problem found.
    """
    overrides = {key: str(value) for key, value in (settings or {}).items()}
    paths = [Path(name) for name in (path, *more)]
    extra = [plugins] if isinstance(plugins, str | Path) else plugins
    project, problems = read_project(paths, overrides, registry_with(extra))
    refuse_unsound(project, problems)
    return project


def evaluate(project: Project, *, workers: int = 1, progress: Progress | None = None) -> Assessment:
    """Solve every model in the order of its references, classify, and compare the measures."""
    criteria = criteria_of(project)
    evaluator = Evaluator(criteria, workers, progress)
    with writing_in(project.setting(LANGUAGE), criteria.limits):
        assessment = assess(evaluator, project, checked_plan(project), brief=False)
        refuse_empty(assessment)
        options = [compare(evaluator, assessment, variant) for variant in variants_of(project)]
        untested = list(untested_limits(criteria, assessment.results.values()))
    return replace(assessment, options=options, notes=[*assessment.notes, *untested])


def report(assessment: Assessment, path: File, *more: File) -> None:
    """Write the assessment in the format of each path's suffix: all of the files, or none."""
    write_outputs(assessment, [Path(name) for name in (path, *more)])


def study(project: Project, model: str) -> Study:
    """What the model `<method>.<name>` is handed in a run, for a plugin's own command."""
    tasks = {task.id: task for task in checked_plan(project)}
    if model not in tasks:
        what = f"there is no model '{model}'"
        raise InputError(Problem(Place(project.name), what, did_you_mean(model, tasks)))
    evaluator = Evaluator(criteria_of(project), 1, None)
    return evaluator.prepared(project, list(tasks.values()), tasks[model])
