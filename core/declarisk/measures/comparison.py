"""Assessing the project again for each measure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from declarisk.criteria.judgement import Judgement
from declarisk.measures.changes import applied
from declarisk.measures.sheets import MeasureRow
from declarisk.problems import InputError, Problem
from declarisk.project.links import broken_links
from declarisk.project.project import Project
from declarisk.results.assessment import Assessment, assess
from declarisk.results.checking import checked_plan
from declarisk.results.evaluation import Evaluator
from declarisk.results.plan import Task
from declarisk.results.result import Result

MOST_MEASURES = 200


@dataclass(frozen=True)
class Variant:
    """The project with one measure applied."""

    steps: Sequence[MeasureRow]
    project: Project
    tasks: Sequence[Task]


@dataclass(frozen=True)
class Effect:
    """What a measure does to one risk. The amounts are those that the limits are compared with."""

    result: Result
    before: Judgement | None
    after: Judgement | None
    original: Result
    cost: float | None

    @property
    def yearly(self) -> bool:
        risk = self.original.risk
        return self.before.yearly if self.before else risk is not None and risk.yearly

    @property
    def amount_before(self) -> float:
        return self._amount(self.original)

    @property
    def amount_after(self) -> float:
        return self._amount(self.result)

    def _amount(self, result: Result) -> float:
        # A curve is read at the N that was its worst.
        if self.before is not None and (at := self.before.at) is not None:
            return max((f for n, f in result.curve if n >= at * (1 - 1e-12)), default=0.0)
        return result.yearly() if self.yearly else result.value

    @property
    def changes_class(self) -> bool:
        return (self.before and self.before.level) != (self.after and self.after.level)

    @property
    def removed(self) -> float | None:
        """None for a scenario that moves to another severity: its frequencies do not compare."""
        if self.original.severity != self.result.severity:
            return None
        if self.amount_before == self.amount_after:
            return 0.0
        falling = self.after is not None and not self.after.rising
        return (self.amount_before - self.amount_after) * (-1 if falling else 1)

    @property
    def removed_per_cost(self) -> float | None:
        return self.removed / self.cost if self.cost and self.removed is not None else None


@dataclass(frozen=True)
class Option:
    """A measure, and the assessment that it leads to."""

    id: str
    description: str
    cost: float | None
    after: Assessment
    effects: Sequence[Effect]
    new_warnings: Sequence[str]


def variants_of(project: Project, sound: bool = True) -> list[Variant]:
    """Each measure applied and, if the project itself is sound, checked. Raises `InputError`."""
    measures: dict[str, list[MeasureRow]] = defaultdict(list)
    for row in project.rows(MeasureRow):
        measures[row.measure].append(row)
    if len(measures) > MOST_MEASURES:
        what = f"there are {len(measures)} measures, above the limit of {MOST_MEASURES}"
        first_beyond = list(measures.values())[MOST_MEASURES][0]
        raise InputError(first_beyond.problem("measure", what, "compare them in several runs"))
    variants: list[Variant] = []
    problems: list[Problem] = []
    for steps in measures.values():
        try:
            changed = applied(project, steps)
            if not sound:
                continue
            with _blaming_measure(steps):
                tasks = checked_plan(changed, list(broken_links(changed.tables, {}, ())))
            variants.append(Variant(steps, changed, tasks))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return variants


@contextmanager
def _blaming_measure(steps: Sequence[MeasureRow]) -> Iterator[None]:
    """The project itself is sound, so a fault of its variant lies in the measure."""
    try:
        yield
    except InputError as error:
        step = steps[0]
        lead = f"after the measure '{step.measure}'"
        raise InputError(
            *(
                step.problem("measure", f"{lead}, at {p.place.within_file}: {p.what}", p.remedy)
                for p in error.problems
            )
        ) from None


def _counterpart(old: Result, after: Assessment) -> Result | None:
    """The same risk after a measure, which may have moved it to another result of its model, as
    repairs turn the probability of an accident into a frequency."""
    same = after.results.get(old.id)
    if same is not None and same.risk is old.risk:
        return same
    if same is None and old.risk is not None and old.risk.is_matrix:
        # A scenario that can no longer do harm is not placed on the matrix.
        return replace(old, value=0.0, interval=None)
    model = old.id.rpartition(".")[0]
    alike = [r for r in after.risks if r.risk is old.risk and r.id.rpartition(".")[0] == model]
    return alike[0] if len(alike) == 1 else None


def compare(evaluator: Evaluator, before: Assessment, variant: Variant) -> Option:
    steps = variant.steps
    with _blaming_measure(steps):
        after = assess(evaluator, variant.project, variant.tasks, brief=True)
    costs = [step.cost for step in steps if step.cost is not None]
    cost = sum(costs) if costs else None
    effects = [
        Effect(
            new,
            before.judgements.get(old.id),
            after.judgements.get(new.id) or after.criteria.judge(new),
            old,
            cost,
        )
        for old in before.risks
        if (new := _counterpart(old, after)) is not None
    ]
    description = "; ".join(dict.fromkeys(step.description for step in steps if step.description))
    warnings = [text for text in after.warnings if text not in before.warnings]
    return Option(steps[0].measure, description, cost, after, effects, warnings)
