"""The finished assessment: results, their classes and the verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from declarisk.criteria.judgement import Criteria, Judgement, Verdict, verdict_of
from declarisk.problems import did_you_mean
from declarisk.project.project import Project
from declarisk.results.evaluation import Evaluator, Outcome
from declarisk.results.notes import Assumption, Caveat, Note
from declarisk.results.plan import Task
from declarisk.results.propagation import propagate, results_of
from declarisk.results.result import Dataset, Result

if TYPE_CHECKING:
    import pandas

    from declarisk.measures.comparison import Option


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `declarisk.evaluate` gives. `assessment["fault_tree.TOP.probability"]` is a result."""

    project: Project
    verdict: Verdict
    results: Mapping[str, Result] = field(repr=False)
    judgements: Mapping[str, Judgement] = field(repr=False)
    """The class of each result that a limit applies to."""
    criteria: Criteria = field(repr=False)
    outcomes: Sequence[Outcome] = field(repr=False)
    notes: Sequence[Note] = field(repr=False)
    options: Sequence[Option] = field(default=(), repr=False)
    """The measures of the Measures sheet, each with the assessment that it leads to."""

    def __getitem__(self, result_id: str) -> Result:
        if result_id not in self.results:
            raise KeyError(f"no result {result_id}; {did_you_mean(result_id, self.results)}")
        return self.results[result_id]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(n.text for n in self.notes if isinstance(n, Caveat)))

    @property
    def assumptions(self) -> list[str]:
        return list(dict.fromkeys(n.text for n in self.notes if isinstance(n, Assumption)))

    @cached_property
    def datasets(self) -> dict[str, Dataset]:
        """The methods' tables, by `<method>.<model>.<name>`. `.frame()` gives one to pandas."""
        return {f"{o.task.id}.{data.name}": data for o in self.outcomes for data in o.datasets}

    @cached_property
    def risks(self) -> list[Result]:
        """The results that are classified, or would be with a limit: the worst first."""
        judged = self.judgements
        risks = [result for result in self.results.values() if result.risk or result.id in judged]
        return sorted(risks, key=lambda r: judged[r.id].order if r.id in judged else (1, 0.0))

    def frame(self) -> pandas.DataFrame:
        """The results as a pandas frame, indexed by ID."""
        columns = ["id", "title", "kind", "value", "unit", "low", "high", "class"]
        rows = [
            (r.id, r.title, str(r.kind), r.value, r.unit, r.low, r.high, self.class_of(r.id))
            for r in self.results.values()
        ]
        return Dataset("results", columns, rows).frame().set_index("id")

    def class_of(self, result_id: str) -> str | None:
        """ "acceptable", "conditional" or "unacceptable"; None where no limit applies."""
        judgement = self.judgements.get(result_id)
        return str(judgement.level) if judgement else None


def assess(
    evaluator: Evaluator, project: Project, tasks: Sequence[Task], brief: bool
) -> Assessment:
    """Evaluate the tasks, carry intervals along the references, and classify."""
    outcomes = evaluator.run(project, tasks, brief=brief)
    position = {name: at for at, name in enumerate(project.registry.methods)}
    ordered = sorted(outcomes.values(), key=lambda o: (position[o.task.method.name], o.task.number))
    central = results_of({outcome.task.id: outcome for outcome in ordered})
    results, extremes = propagate(evaluator, project, tasks, central)
    criteria = evaluator.criteria
    judgements = {
        name: judgement
        for name, result in central.items()
        if (judgement := criteria.judge(result, extremes.get(name, ())))
    }
    notes = [*project.notes, *(note for outcome in ordered for note in outcome.notes)]
    verdict = verdict_of(criteria, judgements.values())
    return Assessment(project, verdict, results, judgements, criteria, ordered, notes)
