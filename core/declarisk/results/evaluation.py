"""Evaluating the tasks of a plan, and reusing each outcome for as long as its inputs are the same."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from declarisk.criteria.judgement import Criteria
from declarisk.language import same_number, translator
from declarisk.problems import InputError, Problem, did_you_mean
from declarisk.project.loading import row_problems
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Row
from declarisk.project.settings import Setting
from declarisk.registry import blaming
from declarisk.reporting.blocks import Block
from declarisk.results.notes import Assumption, Caveat, Note
from declarisk.results.plan import Task, Use, culprit, method_problems
from declarisk.results.result import Dataset, Result
from declarisk.results.study import Progress, Study
from declarisk.units import Kind

_ = translator(__name__)


@dataclass(eq=False)
class Outcome:
    """All that one model gave."""

    task: Task
    brief: bool
    results: dict[str, Result] = field(default_factory=dict)
    datasets: list[Dataset] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    settings: list[Setting[Any]] = field(default_factory=list)
    seconds: float = 0.0


class Evaluator:
    """Evaluates a project and its variants."""

    def __init__(self, criteria: Criteria, workers: int, progress: Progress | None) -> None:
        self.criteria, self.workers = criteria, workers
        self.progress: Progress = progress or (lambda text: None)
        self.referenced: set[str] = set()
        """The results that some cell refers to, which even a brief study must give."""
        self._done: dict[str, list[tuple[object, Outcome]]] = defaultdict(list)

    def run(
        self,
        project: Project,
        tasks: Sequence[Task],
        *,
        brief: bool,
        pinned: Mapping[str, Result] | None = None,
    ) -> dict[str, Outcome]:
        """The outcome of each task. A reference to a `pinned` result takes that one instead."""
        self.referenced |= {use.target for task in tasks for use in task.uses}
        outcomes: dict[str, Outcome] = {}
        problems: list[Problem] = []
        for task in tasks:
            if all(name in outcomes for name in task.after):
                try:
                    outcomes[task.id] = self._outcome(project, task, outcomes, brief, pinned or {})
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(*problems)
        return outcomes

    def try_references(self, project: Project, tasks: Sequence[Task]) -> None:
        """Raise `InputError` for references that do not fit, solving no more than it takes."""
        uses = [use for task in tasks for use in task.uses]
        outcomes = self._run_upstream(project, tasks, {use.producer for use in uses})
        _referenced_results(uses, outcomes, {})

    def prepared(self, project: Project, tasks: Sequence[Task], task: Task) -> Study:
        """The study of one task, with all that it refers to solved."""
        earlier = self._run_upstream(project, tasks, set(task.after))
        taken = _referenced_results(task.uses, earlier, {})
        return self._study(project, task, taken, [earlier[name] for name in task.providers], False)

    def _run_upstream(
        self, project: Project, tasks: Sequence[Task], needed: set[str]
    ) -> dict[str, Outcome]:
        self.referenced |= {use.target for task in tasks for use in task.uses}
        for task in reversed(tasks):
            if task.id in needed:
                needed.update(task.after)
        return self.run(project, [task for task in tasks if task.id in needed], brief=True)

    def _outcome(
        self,
        project: Project,
        task: Task,
        earlier: Mapping[str, Outcome],
        brief: bool,
        pinned: Mapping[str, Result],
    ) -> Outcome:
        taken = _referenced_results(task.uses, earlier, pinned)
        providers = [earlier[name] for name in task.providers]
        rows = _resolved_rows(task, taken)[0]
        inputs = (rows, taken, providers, project.settings, task.model.parts)
        for known, outcome in self._done[task.id]:
            if (brief or not outcome.brief) and known == inputs and self._has_wanted(outcome):
                return outcome
        study = self._study(project, task, taken, providers, brief)
        outcome = Outcome(task, brief, notes=list(_period_caveats(project, task.uses, taken)))
        self.progress(task.id)
        started = time.perf_counter()
        with blaming(f"{culprit(project, task.method)}, on the model '{task.model.name}',"):
            _sort_into(outcome, task.method.evaluate(study))
        outcome.seconds = time.perf_counter() - started
        outcome.settings = list(study._settings_read)
        _add_provenance(outcome, project, [*(result.id for result in taken), *task.providers])
        self._done[task.id].append((inputs, outcome))
        return outcome

    def _study(
        self,
        project: Project,
        task: Task,
        taken: Sequence[Result],
        providers: Sequence[Outcome],
        brief: bool,
    ) -> Study:
        rows, changes = _resolved_rows(task, taken)
        if changes:
            resolved = project.edited(changes)
            if problems := [*row_problems(resolved), *method_problems(resolved, task.method)]:
                raise InputError(*problems)
        new_rows = {id(old): id(new) for old, new in changes}
        return Study(
            name=task.model.name,
            criteria=self.criteria,
            brief=brief,
            workers=self.workers,
            progress=lambda text: self.progress(f"{task.id}: {text}"),
            _method=task.method.name,
            _parts=task.model.parts,
            _project=project,
            _rows=rows,
            _referenced={
                (new_rows[id(use.row)], use.name): result
                for use, result in zip(task.uses, taken, strict=True)
            },
            _datasets=[dataset for provider in providers for dataset in provider.datasets],
            _wanted=lambda name: name in self.referenced or self.criteria.names(name),
        )

    def _has_wanted(self, outcome: Outcome) -> bool:
        """False for a brief outcome that skipped a result which has since been referred to."""
        own = (name for name in self.referenced if name.startswith(f"{outcome.task.id}."))
        return not outcome.brief or all(name in outcome.results for name in own)


def _sort_into(outcome: Outcome, things: Iterable[object]) -> None:
    for thing in things:
        if isinstance(thing, Result):
            if outcome.results.setdefault(thing.id, thing) is not thing:
                raise ValueError(f"the result {thing.id} is given twice")
        elif isinstance(thing, Dataset):
            outcome.datasets.append(thing)
        elif isinstance(thing, Caveat | Assumption):
            outcome.notes.append(thing)
        elif not isinstance(thing, Block):
            raise TypeError(f"{thing!r} is not a result, a dataset, a note or a block")
        elif not outcome.brief:
            outcome.blocks.append(thing)


def _add_provenance(outcome: Outcome, project: Project, upstream: Sequence[str]) -> None:
    places = [project.settings[s.key].place for s in outcome.settings if project.gives(s)]
    cells = tuple(place.within_file if place.cell else place.file for place in places)
    depends_on = tuple(dict.fromkeys(upstream))
    for name, result in outcome.results.items():
        outcome.results[name] = replace(
            result, sources=result.sources + cells, depends_on=depends_on
        )


def _referenced_results(
    uses: Sequence[Use], earlier: Mapping[str, Outcome], pinned: Mapping[str, Result]
) -> list[Result]:
    """The result for each use, once it is seen to fit the cell."""
    results: list[Result] = []
    problems: list[Problem] = []
    for use in uses:
        offered = earlier[use.producer].results
        result = pinned.get(use.target) or offered.get(use.target)
        cell = use.row.sheet.columns[use.name].type
        assert isinstance(cell, Quantity)
        fitting = [f"@{name}" for name, other in offered.items() if cell.kind.accepts(other.kind)]
        try:
            if result is None:
                remedy = did_you_mean(f"@{use.target}", fitting or [f"@{n}" for n in offered])
                raise CellError(f"there is no result '@{use.target}'", remedy)
            if not cell.kind.accepts(result.kind):
                raise CellError(
                    f"'@{use.target}' is a {result.kind.words}, "
                    f"and this cell takes a {cell.kind.words}",
                    f"did you mean '{fitting[0]}'?" if fitting else "put it in another column",
                )
            if use.target not in pinned:
                cell.within_limits(result.value)
            if result.value == float("inf"):
                raise CellError(f"'@{use.target}' is infinite", "type a number")
            results.append(result)
        except CellError as error:
            problems.append(use.row.problem(use.name, error.what, error.remedy))
    if problems:
        raise InputError(*problems)
    return results


def _resolved_rows(task: Task, taken: Sequence[Result]) -> tuple[list[Row], list[tuple[Row, Row]]]:
    """The model's rows with values for references, and the pairs of old and new rows."""
    changed: dict[int, tuple[Row, Row]] = {}
    for use, result in zip(task.uses, taken, strict=True):
        current = changed.get(id(use.row), (use.row, use.row))[1]
        values: dict[str, Any] = {use.name: float(result.value)}
        changed[id(use.row)] = use.row, replace(current, **values)
    rows = [changed[id(row)][1] if id(row) in changed else row for row in task.model.rows]
    return rows, list(changed.values())


def _period_caveats(
    project: Project, uses: Sequence[Use], taken: Sequence[Result]
) -> Iterable[Note]:
    for use, result in zip(uses, taken, strict=True):
        period = result.period if result.kind is Kind.PROBABILITY else None
        if period and not same_number(period, project.mission_time):
            yield Caveat(
                _(
                    "{cell} takes {result}, a probability over {period} h, "
                    "where the mission time is {mission} h.",
                    cell=use.row.at(use.name).within_file,
                    result=result.id,
                    period=period,
                    mission=project.mission_time,
                )
            )
