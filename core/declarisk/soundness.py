"""Refusing a project that cannot give a sound report."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from declarisk.criteria.sheet import criteria_of, unused_patterns
from declarisk.language import writing_in
from declarisk.measures.comparison import variants_of
from declarisk.problems import InputError, Place, PluginError, Problem
from declarisk.project.project import Project
from declarisk.project.settings import LANGUAGE
from declarisk.reporting.branding import colour_of, own_css
from declarisk.reporting.forms import form_of
from declarisk.reporting.narrative import narrative_of
from declarisk.results.assessment import Assessment
from declarisk.results.checking import checked_plan
from declarisk.results.evaluation import Evaluator
from declarisk.results.notes import Caveat


def refuse_unsound(project: Project, known: Sequence[Problem]) -> None:
    """Raise one `InputError` for the `known` problems and all others, in the order of the input."""
    problems: list[Problem] = []
    try:
        if not checked_plan(project, known):
            what = "there is nothing to assess: no method's sheet has a row"
            remedy = "fill one in, or start from 'declarisk new FILE --sample water_heaters'"
            raise InputError(Problem(Place(project.name), what, remedy))
    except InputError as error:
        problems += error.problems
    for check in (partial(variants_of, sound=not problems), criteria_of, colour_of, _check_form):
        try:
            check(project)
        except InputError as error:
            problems += error.problems
        except PluginError:
            # As in the methods' own checks, rows that are known to be faulty may be to blame.
            if not problems:
                raise
    if problems:
        sheets = {(grid.file, grid.name): at for at, grid in enumerate(project.grids)}
        raise InputError(*sorted(problems, key=lambda problem: _order(problem.place, sheets)))


def refuse_empty(assessment: Assessment) -> None:
    """Raise `InputError` if there is no result at all, or none for a limit that names one."""
    if not assessment.results:
        what = "there is nothing to assess: no sheet leads to a result"
        remedy = " ".join(assessment.warnings) or "give the rows their numbers"
        raise InputError(Problem(Place(assessment.project.name), what, remedy))
    if problems := list(unused_patterns(assessment.criteria, list(assessment.results))):
        raise InputError(*problems)


def _check_form(project: Project) -> None:
    form = form_of(project)
    narrative_of(project, form)
    own_css(project, form)


def check_references(project: Project) -> list[str]:
    """Solve just the models that are referred to, to see that each result exists and fits its cell.

    Gives the warnings of the input, and raises `InputError`.
    """
    tasks = checked_plan(project)
    with writing_in(project.setting(LANGUAGE)):
        Evaluator(criteria_of(project), 1, None).try_references(project, tasks)
    return list(dict.fromkeys(note.text for note in project.notes if isinstance(note, Caveat)))


def _order(place: Place, sheets: dict[tuple[str, str], int]) -> tuple[int, int, int, str]:
    letters = place.cell.rstrip("0123456789")
    row = place.line or int(place.cell[len(letters) :] or 0)
    sheet = -1 if place.line else sheets.get((place.file, place.sheet), -1)
    return sheet, row, len(letters), letters
