"""Checking a project's rows by every method, so that one run reports every problem."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from declarisk.language import writing_in
from declarisk.problems import InputError, PluginError, Problem
from declarisk.project.loading import row_problems
from declarisk.project.project import Project
from declarisk.project.settings import LANGUAGE
from declarisk.results.plan import Task, method_problems, methods_at_work, plan

_PLANS: WeakKeyDictionary[Project, list[Task]] = WeakKeyDictionary()


def checked_plan(project: Project, known: Sequence[Problem] = ()) -> list[Task]:
    """The plan of a sound project. Raises `InputError`, with the `known` problems first."""
    # A project never changes, so what `load` has checked `evaluate` need not check again.
    if known or project not in _PLANS:
        with writing_in(project.setting(LANGUAGE)):
            _PLANS[project] = _checked(project, known)
    return _PLANS[project]


def _checked(project: Project, known: Sequence[Problem]) -> list[Task]:
    found = row_problems(project)
    tasks: list[Task] = []
    failures: list[PluginError] = []
    for method in methods_at_work(project):
        try:
            found += method_problems(project, method)
        except PluginError as error:
            failures.append(error)
    try:
        tasks = plan(project)
    except InputError as error:
        blamed = {problem.place for problem in found}
        found += (problem for problem in error.problems if problem.place not in blamed)
    except PluginError as error:
        failures.append(error)
    # A cell that could not be read would only be blamed again for the value that it lacks.
    faulty = {problem.place for problem in known if problem.place.cell}
    if problems := [*known, *(problem for problem in found if problem.place not in faulty)]:
        # A method may well trip over rows that are known to be faulty: that is not its failure.
        raise InputError(*problems)
    if failures:
        raise failures[0]
    return tasks
