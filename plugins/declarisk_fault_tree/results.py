"""The results and tables of one gate."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from declarisk import (
    YEAR,
    Dataset,
    Kind,
    Output,
    Study,
    sil_band,
    translator,
)
from declarisk_fault_tree import notes, section
from declarisk_fault_tree.causes import Causes, drivers_of
from declarisk_fault_tree.estimates import Estimated
from declarisk_fault_tree.mission import Mission
from declarisk_fault_tree.model import TreeModel
from declarisk_fault_tree.sheets import GateRow
from declarisk_fault_tree.structure import Structure

_ = translator(__name__)


def outputs(study: Study) -> Iterator[Output]:
    if not study.rows(GateRow):
        yield from notes.unused(Structure(study), [])
        return
    mission = TreeModel(study, [study.name]).mission(study.name)
    causes = Causes(mission)
    yield from _results(mission, causes)
    yield from notes.notes_on(mission)
    structure = mission.model.structure
    alone = len(structure.gates) == len(mission.model.gates)
    yield from notes.unused(
        structure, mission.model.rows if alone else structure.rows_under(structure.gates)
    )
    if not study.brief:
        yield from notes.limit_caveats(mission, causes)
        yield from causes.datasets()
        yield from _model_tables(mission)
        yield from section.blocks(mission, causes)


def _results(mission: Mission, causes: Causes) -> Iterator[Output]:
    study, top = mission.model.study, mission.top
    description = mission.model.structure.gates[top].description
    name = f"{description} ({top})" if description else top
    result = partial(study.result, sources=mission.model.rows)
    headline = mission.keywords()
    headline["drivers"] = drivers_of(mission) if causes.asked and not study.brief else ()
    figure, worst = mission.estimate

    # A tree that refers to a mean learns from this that it hides a worse year.
    hidden = worst if worst is not None and worst > 1.01 * figure.value else None

    def plain(measure: str, kind: Kind, found: Estimated, title: str, **more: Any) -> Output:
        return result(measure, kind, found.value, title, interval=found.interval, **more)

    if mission.measure == "probability":
        yield result("probability", title=_("Probability: {top}", top=name), **headline)
    elif mission.measure == "pfd":
        title = _("Mean probability of failure on demand: {top}", top=name)
        yield result("pfd", title=title, **headline)
        title = _("SIL that this probability meets, or 0 for none: {top}", top=name)
        yield result("sil", Kind.COUNT, sil_band(figure.high), title)
    elif worst is None:
        yield result("frequency", title=_("Frequency: {top}", top=name), **headline)
    else:
        title = _("Frequency in the worst year: {top}", top=name)
        yield result("worst_year_frequency", title=title, **headline)
        title = _("Mean frequency: {top}", top=name)
        yield plain(
            "frequency", Kind.FREQUENCY, figure, title, listed=bool(hidden), worst_year=hidden
        )
    if mission.initiated:
        once = figure.as_probability(mission.end / YEAR)
        title = _("Probability of occurring within the mission: {top}", top=name)
        yield plain(
            "probability",
            Kind.PROBABILITY,
            once,
            title,
            period=mission.end,
            worst_year=hidden,
            listed=False,
        )
    elif mission.measure != "probability":
        title = _("Probability of holding at the end of the mission: {top}", top=name)
        yield plain("probability", Kind.PROBABILITY, mission.at_end, title, listed=False)
        if mission.measure == "frequency" and study.wants("unavailability"):
            title = _("Mean unavailability: {top}", top=name)
            yield plain(
                "unavailability",
                Kind.PROBABILITY,
                Estimated(min(float(mission.mean()[0]), 1)),
                title,
            )
    for paths, measure in ((False, "cut_sets"), (True, "path_sets")):
        if study.wants(measure) and (sets := causes.sets(paths)) is not None:
            title = (
                _("Minimal path sets of {top}", top=top)
                if paths
                else _("Minimal cut sets of {top}", top=top)
            )
            listed = causes.shown and not 0 < sets.count <= section.MOST_SETS
            yield result(measure, Kind.COUNT, sets.count, title, listed=listed)


def _model_tables(mission: Mission) -> Iterator[Dataset]:
    """What the report may show only in part."""
    model = mission.model
    gates = model.gates
    yield Dataset(
        "gates",
        ["gate", "type", "k", "inputs"],
        [(g.id, g.type, g.k, ", ".join(g.inputs)) for g in gates],
    )
    values = zip(
        model.events, model.probabilities()[0].tolist(), model.frequencies().tolist(), strict=True
    )
    rows = [
        (event.name, event.nature, *((None, f) if event.nature == "initiating" else (p, None)))
        for event, p, f in values
    ]
    yield Dataset("events", ["event", "nature", "probability_at_end", "frequency"], rows)
    if mission.varying and mission.tree.exact:
        figure = "frequency" if mission.initiated else "probability"
        yield Dataset("history", ["hours", figure], mission.history)
    if model.inputs:
        inputs = [
            (
                entry.name,
                entry.family,
                entry.mean,
                entry.sigma if entry.family == "lognormal" else None,
            )
            for entry in model.inputs
        ]
        yield Dataset("uncertain_inputs", ["input", "distribution", "mean", "sigma"], inputs)
