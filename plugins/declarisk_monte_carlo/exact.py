"""The exact figure of a block structure, by which it is classified as a fault tree would be."""

from __future__ import annotations

from typing import TYPE_CHECKING

from declarisk import N_, InputError, Result, Study, translator
from declarisk_monte_carlo.sheets import StructureRow

if TYPE_CHECKING:
    from declarisk_fault_tree import TreeModel

_ = translator(__name__)
_TITLES = {
    "exact_probability": N_("Probability: {system}"),
    "frequency": N_("Frequency: {system}"),
    "worst_year_frequency": N_("Frequency in the worst year: {system}"),
    "pfd": N_("Mean probability of failure on demand: {system}"),
}
_MOST_DRIVERS = 5


def classified_measure(study: Study, model: TreeModel) -> tuple[str, str]:
    """The method and the measure of the result by which the system is classified."""
    mission = model.mission(study.name)
    method = "monte_carlo" if study.rows(StructureRow) else "fault_tree"
    if mission.measure == "frequency" and mission.estimate[1] is not None:
        return method, "worst_year_frequency"
    if mission.measure == "probability" and method == "monte_carlo":
        return method, "exact_probability"
    return method, mission.measure


def structure_result(study: Study, model: TreeModel) -> Result:
    structures = {row.id: row for row in study.rows(StructureRow)}
    problems = [
        row.problem("elements", f"'{name}' is a frequency, not a part", "put it in a fault tree")
        for row in structures.values()
        for name in row.elements
        if model.is_frequency(name) and name not in structures
    ]
    if problems:
        raise InputError(*problems)
    own, measure = structures[study.name], classified_measure(study, model)[1]
    name = f"{own.description} ({own.id})" if own.description else own.id
    return study.result(
        measure,
        title=_(_TITLES[measure], system=name),
        drivers=() if study.brief else _drivers(model, own.id),
        **model.mission(own.id).keywords(),
    )


def _drivers(model: TreeModel, name: str) -> list[tuple[str, float]]:
    """By criticality, or by how often each element sets off a failure that comes and goes."""
    mission = model.mission(name)
    if not mission.tree.exact:
        return []
    if mission.measure == "frequency":
        parts = mission.onsets()
        whole = float(parts.sum())
    else:
        p, q = mission.mean_state() if mission.measure == "pfd" else model.probabilities()
        parts, whole = mission.tree.birnbaum(p, q) * p, mission.tree.probability(p, q)
    pairs = zip(model.logic.events, parts.tolist(), strict=True)
    shares = [(event, part / whole) for event, part in pairs if part > 0 and whole]
    return sorted(shares, key=lambda pair: -round(pair[1], 12))[:_MOST_DRIVERS]
