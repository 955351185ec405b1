"""Carrying the interval of a referenced result through to all that rests on it.

The work downstream is evaluated again with each such result at an end of its interval. One run for
each shows which way it moves every later result; the corners that move a result furthest are then
evaluated. That gives the true range of any result that is monotone in each of its inputs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from declarisk.language import same_number
from declarisk.project.project import Project
from declarisk.results.evaluation import Evaluator, Outcome
from declarisk.results.plan import Task
from declarisk.results.result import Interval, Result

Extremes = dict[str, list[Result]]


def results_of(outcomes: Mapping[str, Outcome]) -> dict[str, Result]:
    return {name: r for outcome in outcomes.values() for name, r in outcome.results.items()}


def propagate(
    evaluator: Evaluator, project: Project, tasks: Sequence[Task], results: Mapping[str, Result]
) -> tuple[dict[str, Result], Extremes]:
    """The results with their intervals widened, and the other forms that each took on the way."""
    targets = dict.fromkeys(use.target for task in tasks for use in task.uses)
    roots = [r for name in targets if (r := results[name]).interval and r.low != r.high]
    if not roots:
        return dict(results), {}
    runs: dict[tuple[int, ...], dict[str, Result]] = {}

    def at(corner: tuple[int, ...]) -> dict[str, Result]:
        if corner not in runs:
            ends = zip(roots, corner, strict=True)
            pinned = {root.id: _at_end(root, side) for root, side in ends if side}
            runs[corner] = results_of(evaluator.run(project, tasks, brief=True, pinned=pinned))
        return runs[corner]

    raised = [at(tuple(int(other is root) for other in roots)) for root in roots]
    directions = {
        tuple(-1 if run.get(name, result).value < result.value else 1 for run in raised)
        for name, result in results.items()
    }
    for corner in sorted(directions):
        at(corner)
        at(tuple(-side for side in corner))
    extremes = {
        name: [run[name] for run in runs.values() if name in run and run[name] is not result]
        for name, result in results.items()
    }
    return {name: _widened(result, extremes[name]) for name, result in results.items()}, extremes


def _at_end(result: Result, side: int) -> Result:
    assert result.interval is not None
    end = result.interval.high if side > 0 else result.interval.low
    # The value may lie outside a percentile interval; it is then the end on that side.
    end = max(end, result.value) if side > 0 else min(end, result.value)
    if not result.value:
        return replace(result, value=end, interval=None, history=(), worst_year=None)
    ratio = end / result.value
    return replace(
        result,
        value=end,
        interval=None,
        history=tuple((time, min(p * ratio, 1.0)) for time, p in result.history),
        worst_year=result.worst_year and result.worst_year * ratio,
    )


def _span(result: Result) -> tuple[float, float]:
    interval = result.interval
    return (interval.low, interval.high) if interval else (result.value, result.value)


def _widened(result: Result, others: Sequence[Result]) -> Result:
    if not others:
        return result
    own_low, own_high = _span(result)
    low = min(own_low, *(_span(other)[0] for other in others))
    high = max(own_high, *(_span(other)[1] for other in others))
    if same_number(low, own_low) and same_number(high, own_high):
        return result
    if result.interval is not None and result.interval.sort == "percentiles":
        return replace(result, interval=replace(result.interval, low=low, high=high))
    return replace(result, interval=Interval(low, high, "propagated"))
