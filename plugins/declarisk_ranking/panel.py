"""Turning each expert's answers into a hazard for each unit, and combining the panel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from declarisk import Caveat, PairwiseWeights
from declarisk_ranking.concordance import Concordance, concordance, ranks
from declarisk_ranking.sheets import ANALOGY, DIRECT, MIDPOINT, ORDER, PAIRED, Opinion

IN_POINTS = (DIRECT, MIDPOINT, ANALOGY)


@dataclass(frozen=True)
class Panel:
    units: list[str]
    rankings: dict[str, list[float]]
    """Each expert's ranks of the units."""
    points: dict[str, float]
    """The mean score, from the experts who answered in points."""
    agreement: Concordance | None
    caveats: list[Caveat]

    @property
    def mean_ranks(self) -> list[float]:
        return [fmean(column) for column in zip(*self.rankings.values(), strict=True)]


def by_expert(opinions: Iterable[Opinion]) -> dict[str, list[Opinion]]:
    answers = defaultdict(list)
    for opinion in opinions:
        answers[opinion.expert].append(opinion)
    return answers


def judged_units(opinions: Iterable[Opinion]) -> list[str]:
    """The units that are judged, which a unit that only serves as a yardstick is not."""
    pairs = ((o.unit, *o.others) if o.way == PAIRED else (o.unit,) for o in opinions)
    return list(dict.fromkeys(unit for pair in pairs for unit in pair))


def scores_in_points(answers: Sequence[Opinion], by_scale: Mapping[str, float]) -> dict[str, float]:
    """The scores that follow from an expert's answers; one that rests on no score is left out.

    A yardstick has the expert's own score if they judge it, and else its score by the point scale.
    """
    judged = {answer.unit for answer in answers}
    scores = {unit: score for unit, score in by_scale.items() if unit not in judged}
    while ready := [
        answer
        for answer in answers
        if answer.unit not in scores and all(other in scores for other in answer.others)
    ]:
        for answer in ready:
            value = 1.0 if answer.value is None else answer.value
            yardstick = fmean(scores[other] for other in answer.others) if answer.others else 1.0
            scores[answer.unit] = value * yardstick
    return {unit: score for unit, score in scores.items() if unit in judged}


def comparisons(answers: Sequence[Opinion]) -> list[tuple[str, str, float]]:
    return [(answer.unit, answer.others[0], answer.value or 1.0) for answer in answers]


def combine(opinions: Sequence[Opinion], by_scale: Mapping[str, float]) -> Panel:
    units = judged_units(opinions)
    rankings, in_points, caveats = {}, [], []
    for expert, answers in by_expert(opinions).items():
        hazards: Mapping[str, float]
        if answers[0].way in IN_POINTS:
            hazards = scores_in_points(answers, by_scale)
            in_points.append(hazards)
        elif answers[0].way == ORDER:
            hazards = {answer.unit: -(answer.value or 0) for answer in answers}
        elif answers[0].value is None:
            hazards = {unit: sum(answer.unit == unit for answer in answers) for unit in units}
        else:
            weights = PairwiseWeights.of(comparisons(answers))
            hazards = weights.weights
            caveats += weights.caveats(expert)
        rankings[expert] = ranks([hazards[unit] for unit in units])
    points = {unit: fmean(s[unit] for s in in_points) for unit in units} if in_points else {}
    return Panel(units, rankings, points, concordance(list(rankings.values())), caveats)
