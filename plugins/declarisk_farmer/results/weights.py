"""The hierarchy weighting and Saaty's weights."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from declarisk import Assumption, Dataset, Kind, Output, PairwiseWeights, Risk, Study, translator
from declarisk_farmer.hierarchy import Hierarchy
from declarisk_farmer.section import weights as section
from declarisk_farmer.sheets import Comparison, Step

_ = translator(__name__)


def of_hierarchy(study: Study) -> Iterator[Output]:
    steps = study.rows(Step)
    names = {name: at for at, name in enumerate(dict.fromkeys(step.scenario for step in steps))}
    levels = np.unique([step.damage for step in steps])
    probability = np.zeros((len(names), len(levels)))
    for step in steps:
        probability[names[step.scenario], np.searchsorted(levels, step.damage)] = step.probability
    hierarchy = Hierarchy(levels, probability)
    table = list(zip(names, hierarchy.risks.tolist(), hierarchy.weights.tolist(), strict=True))
    worst, worst_risk, _weight = max(table, key=lambda row: row[1])
    title = _("Dimensionless risk of the worst scenario, {name}", name=worst)
    yield study.result("worst_risk", Kind.PROBABILITY, worst_risk, title, risk=Risk.ACCIDENT)
    title = _("Generalised risk of the scenarios")
    yield study.result("generalised_risk", Kind.NUMBER, hierarchy.generalised_risk, title)
    yield Dataset("scenarios", ["scenario", "dimensionless_risk", "weight"], table)
    yield Assumption(
        _(
            "The worst dimensionless risk of the hierarchy is held against the limits of accident "
            "frequency, as the probability of an accident that does the damage of all steps together."
        )
    )
    if len(steps) < probability.size:
        yield Assumption(_("A damage step that a scenario does not list has the probability 0."))
    if not study.brief:
        yield from section.hierarchy_blocks(list(names), hierarchy)


def of_comparisons(study: Study) -> Iterator[Output]:
    subject = study.name
    found = PairwiseWeights.of([(r.first, r.second, r.ratio) for r in study.rows(Comparison)])
    for item, weight in found.weights.items():
        title = _("Weight of {item} in {subject}", item=item, subject=subject)
        yield study.result(f"{item}.weight", Kind.NUMBER, weight, title)
    title = _("Greatest eigenvalue of the comparisons: {subject}", subject=subject)
    yield study.result("eigenvalue", Kind.NUMBER, found.eigenvalue, title)
    title = _("Consistency ratio of the comparisons: {subject}", subject=subject)
    yield study.result("consistency_ratio", Kind.NUMBER, found.consistency_ratio, title)
    yield from found.caveats(subject)
    yield section.saaty_formula()
