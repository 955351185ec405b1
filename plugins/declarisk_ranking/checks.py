"""Faults of the ranking's sheets that span cells."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

from declarisk import PairwiseWeights, Problem, did_you_mean
from declarisk_ranking.panel import (
    IN_POINTS,
    by_expert,
    comparisons,
    judged_units,
    scores_in_points,
)
from declarisk_ranking.sheets import (
    ANALOGY,
    DIRECT,
    MIDPOINT,
    ORDER,
    PAIRED,
    Opinion,
    ScaleFactor,
    Unit,
    UnitFactor,
)

WHOLE = "all"
MOST_JUDGED = 200
_YARDSTICKS = {DIRECT: 0, ORDER: 0, PAIRED: 1, ANALOGY: 1, MIDPOINT: 2}


def unit_problems(
    units: Sequence[Unit], factors: Sequence[UnitFactor], scale: Mapping[str, ScaleFactor]
) -> Iterator[Problem]:
    ids = {unit.id for unit in units}
    for unit in units:
        if unit.id == WHOLE:
            yield unit.problem("id", f"'{WHOLE}' stands for the whole facility", "rename the unit")
        if unit.department in ids or unit.department == WHOLE:
            what = f"'{unit.department}' is already the name of a unit or of the whole facility"
            yield unit.problem("department", what, "rename the department")
    seen = set()
    for row in factors:
        if row.factor not in scale:
            what = f"the point scale has no factor '{row.factor}'"
            yield row.problem("factor", what, did_you_mean(row.factor, scale))
        elif (row.unit, row.factor) in seen:
            yield row.problem("factor", f"'{row.unit}' has this factor twice", "sum the amounts")
        elif scale[row.factor].measured_in == "%" and 0 < row.amount <= 1:
            what = f"'{row.factor}' is measured in per cent, and this reads as {row.amount:g} %"
            yield row.problem("amount", what, f"type {100 * row.amount:g}, with no % sign")
        seen.add((row.unit, row.factor))


def opinion_problems(opinions: Sequence[Opinion], with_factors: set[str]) -> list[Problem]:
    problems = [problem for opinion in opinions for problem in _answer_problems(opinion)]
    units = judged_units(opinions)
    if len(units) > MOST_JUDGED:
        what = f"the panel judges {len(units)} units, above the limit of {MOST_JUDGED}"
        problems.append(opinions[0].problem("unit", what, "score the others by the point scale"))
    if problems:
        return problems
    experts = by_expert(opinions).values()
    return [p for answers in experts for p in _expert_problems(answers, units, with_factors)]


def _answer_problems(answer: Opinion) -> Iterator[Problem]:
    needed = _YARDSTICKS[answer.way]
    if len(answer.others) != needed:
        words = ["no other unit", "one other unit", "two other units"][needed]
        yield answer.problem("others", f"the way '{answer.way}' takes {words}", "correct the cell")
    if answer.value is None and answer.way in (DIRECT, ORDER):
        yield answer.problem("value", f"the way '{answer.way}' needs a value", "give it")
    if answer.value is not None and answer.way == MIDPOINT:
        yield answer.problem("value", "a midpoint has no value of its own", "empty the cell")
    if answer.value == 0 and answer.way == PAIRED:
        yield answer.problem("value", "a ratio cannot be 0", "give one from 1/9 to 9")


def _expert_problems(
    answers: Sequence[Opinion], units: Sequence[str], with_factors: set[str]
) -> Iterator[Problem]:
    first = answers[0]

    def style(answer: Opinion) -> tuple[str, bool]:
        in_points = answer.way in IN_POINTS
        return ("" if in_points else answer.way), answer.way == PAIRED and answer.value is None

    if mixed := [answer for answer in answers if style(answer) != style(first)]:
        what = f"'{first.expert}' answers in two ways that have no common scale"
        yield mixed[0].problem("way", what, f"answer throughout as at {first.at('way').cell}")
    elif lacking := [unit for unit in units if unit not in judged_units(answers)]:
        what = f"'{first.expert}' does not judge '{lacking[0]}', as another expert does"
        yield first.problem("expert", what, "have every expert judge the same units")
    elif first.way == PAIRED:
        yield from _pair_problems(answers, units)
    elif twice := [a for at, a in enumerate(answers) if a.unit in judged_units(answers[:at])]:
        yield twice[0].problem("unit", f"'{first.expert}' judges this unit twice", "keep one row")
    elif first.way in IN_POINTS:
        scored = scores_in_points(answers, dict.fromkeys(with_factors, 1.0))
        for answer in (answer for answer in answers if answer.unit not in scored):
            what = "this rests on a unit that has no score, or on itself"
            yield answer.problem("others", what, "give that unit factors or a direct score")


def _pair_problems(answers: Sequence[Opinion], units: Sequence[str]) -> Iterator[Problem]:
    for at, what, remedy in PairwiseWeights.faults(comparisons(answers), units):
        yield answers[at].problem("others", what, remedy)
    if answers[0].value is None:
        # Wins can be counted only if every unit meets every other.
        met = {frozenset((answer.unit, *answer.others)) for answer in answers}
        if unmet := [
            pair for pair in itertools.combinations(units, 2) if frozenset(pair) not in met
        ]:
            what = f"'{answers[0].expert}' does not compare '{unmet[0][0]}' with '{unmet[0][1]}'"
            yield answers[0].problem("expert", what, "compare every pair, or give ratios")
