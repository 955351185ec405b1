"""The exact figure of a block structure, by which it is classified as a fault tree would be."""

from __future__ import annotations

from declarisk import N_, InputError, Result, Study, translator
from declarisk_monte_carlo.sheets import StructureRow
from declarisk_monte_carlo.subject import Subject

_ = translator(__name__)
_TITLES = {
    "exact_probability": N_("Probability: {system}"),
    "frequency": N_("Frequency: {system}"),
    "worst_year_frequency": N_("Frequency in the worst year: {system}"),
    "pfd": N_("Mean probability of failure on demand: {system}"),
}
_MOST_DRIVERS = 5


def classified_measure(study: Study, subject: Subject) -> tuple[str, str]:
    """The method and the measure of the result by which the system is classified."""
    mission = subject.mission
    method = "monte_carlo" if study.rows(StructureRow) else "fault_tree"
    if mission.measure == "frequency" and mission.estimate[1] is not None:
        return method, "worst_year_frequency"
    if mission.measure == "probability" and method == "monte_carlo":
        return method, "exact_probability"
    return method, mission.measure


def structure_result(study: Study, subject: Subject) -> Result:
    structures = {row.id: row for row in study.rows(StructureRow)}
    problems = [
        row.problem("elements", f"'{name}' is a frequency, not a part", "put it in a fault tree")
        for row in structures.values()
        for name in row.elements
        if subject.model.is_frequency(name) and name not in structures
    ]
    if problems:
        raise InputError(*problems)
    _method, measure = classified_measure(study, subject)
    title = _(_TITLES[measure], system=subject.title)
    drivers = () if study.brief else _drivers(subject)
    return study.result(measure, title=title, drivers=drivers, **subject.mission.keywords())


def _drivers(subject: Subject) -> list[tuple[str, float]]:
    """By criticality, or by how often each element sets off a failure that comes and goes."""
    model, mission = subject.model, subject.mission
    if not mission.tree.exact:
        return []
    if mission.measure == "frequency":
        parts = mission.onsets()
        whole = float(parts.sum())
    else:
        p, q = mission.mean_state() if mission.measure == "pfd" else model.probabilities()
        parts, whole = mission.tree.birnbaum(p, q) * p, mission.tree.probability(p, q)
    texts = (
        (e.name, (e.group if e.group and e.rows[1:] else e.rows[0]).description)
        for e in model.events
    )
    names = (f"{name}: {text}" if text else name for name, text in texts)
    pairs = zip(names, parts.tolist(), strict=True)
    shares = [(event, part / whole) for event, part in pairs if part > 0 and whole]
    return sorted(shares, key=lambda pair: -round(pair[1], 12))[:_MOST_DRIVERS]
