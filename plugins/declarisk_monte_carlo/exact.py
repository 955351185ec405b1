"""The exact figure of a block structure, by which it is classified as a fault tree would be."""

from __future__ import annotations

from collections.abc import Iterator

from declarisk import N_, InputError, Kind, Output, Study, sil_band, translator
from declarisk_fault_tree import drivers_of, notes_on
from declarisk_monte_carlo.sheets import StructureRow
from declarisk_monte_carlo.subject import Subject

_ = translator(__name__)
_TITLES = {
    "exact_probability": N_("Probability: {system}"),
    "frequency": N_("Frequency: {system}"),
    "worst_year_frequency": N_("Frequency in the worst year: {system}"),
    "pfd": N_("Mean probability of failure on demand: {system}"),
}


def classified_measure(study: Study, subject: Subject) -> tuple[str, str]:
    """The method and the measure of the result by which the system is classified."""
    mission = subject.mission
    method = "monte_carlo" if study.rows(StructureRow) else "fault_tree"
    if mission.measure == "frequency" and mission.estimate[1] is not None:
        return method, "worst_year_frequency"
    if mission.measure == "probability" and method == "monte_carlo":
        return method, "exact_probability"
    return method, mission.measure


def structure_results(study: Study, subject: Subject) -> Iterator[Output]:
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
    mission = subject.mission
    drivers = () if study.brief else drivers_of(mission)
    yield study.result(measure, title=title, drivers=drivers, **mission.keywords())
    if measure == "pfd":
        title = _("SIL that this probability meets, or 0 for none: {system}", system=subject.title)
        yield study.result("sil", Kind.COUNT, sil_band(mission.estimate[0].high), title)
    yield from notes_on(mission)
