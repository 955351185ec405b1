"""Solving one model of a project: its results, datasets and notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from declarisk import (
    YEAR,
    Dataset,
    InputError,
    Interval,
    Kind,
    Output,
    Result,
    Risk,
    Row,
    Study,
    translator,
)
from declarisk_markov import notes, section
from declarisk_markov.analysis import Analysis, analyse
from declarisk_markov.estimates import Estimate
from declarisk_markov.mission import NoAnswerError
from declarisk_markov.model import TooLargeError
from declarisk_markov.refinement import Options
from declarisk_markov.sheets import (
    ACCIDENT,
    FIT,
    PART,
    PHASES,
    PROTECTIVE,
    SIMULATION,
    STATE_LIMIT,
    TOLERANCE,
    GateRow,
    PartRow,
    RuleRow,
    StateRow,
    TransitionRow,
)
from declarisk_markov.structure import own_structure
from declarisk_markov.written_chain import WrittenChain, analyse_written

_ = translator(__name__)
LEADING_CAUSES = 3
_AVAILABILITY = ("availability", "unavailability", "mean_unavailability")
_DETAILS = (
    *("states", "transitions", "simulated", "leading_cause_changes"),
    *("without_load_sharing", "load_sharing_ratio"),
    *(f"cause_{rank + 1}" for rank in range(LEADING_CAUSES)),
)
# The other results stand in the section's own text and tables.
_LISTED = (
    *("unreliability", "worst_year_frequency", "mttf", "load_sharing_ratio"),
    *("availability", "mean_unavailability"),
)
_NO_ANSWER = {
    "forbidden": ("simulation is switched off", "raise markov.state_limit, or allow simulation"),
    "too long": ("its histories have too many events to simulate", "split the model"),
    "too rare": ("no simulated history failed", "split the model, or raise markov.state_limit"),
}


def evaluate_generated(study: Study) -> Iterator[Output]:
    structure = own_structure(study.rows(PartRow), study.rows(GateRow), study.rows(RuleRow))
    model, top = structure.model(study.name), structure.row(study.name)
    role = top.role or ACCIDENT
    final = isinstance(top, GateRow) and top.repairable is False
    repairable = model.top in model.reversible and not final
    options = Options(
        study.setting(PHASES),
        cast(Any, study.setting(FIT)),
        study.setting(TOLERANCE),
        study.setting(STATE_LIMIT),
        cast(Any, study.setting(SIMULATION)),
        study.seed,
    )
    restored = repairable and (role == PROTECTIVE or any(map(study.wants, _AVAILABILITY)))

    def wanted(part: str) -> bool:
        study.progress(part)
        return any(map(study.wants, _DETAILS if part == "details" else [part]))

    try:
        found = analyse(model, study.mission_time, options, repairable=restored, wanted=wanted)
    except NoAnswerError as error:
        why, remedy = _NO_ANSWER[error.reason]
        what = (
            f"'{top.id}' is too large to solve as a chain (the limit is "
            f"{options.state_limit:,} states), and {why}"
        )
        if options.simulation == "only":
            what, remedy = f"'{top.id}' cannot be simulated: {why}", "set markov.simulation to auto"
        raise InputError(top.problem("id", what, remedy)) from None
    yield from _results(study, found, top, role, repairable, structure.rows_of(top.id))
    yield from notes.on_solution(study.name, found, options, restored, study.wants("mttf"))
    yield from notes.on_model(model, structure, repairable)
    if not study.brief:
        yield from section.generated_blocks(model, found, options, short=role == PART)


def evaluate_written(study: Study) -> Iterator[Output]:
    states, transitions = study.rows(StateRow), study.rows(TransitionRow)
    number = {state.id: place for place, state in enumerate(states)}
    initial = np.array([state.initial or 0.0 for state in states])
    if not initial.any():
        initial[0] = 1.0
    written = WrittenChain(
        list(number),
        np.array([state.failed for state in states]),
        initial / initial.sum(),
        np.array([number[row.source] for row in transitions], np.intp),
        np.array([number[row.target] for row in transitions], np.intp),
        np.array([row.rate for row in transitions], float),
    )
    try:
        found = analyse_written(written, study.mission_time)
    except TooLargeError:
        what = f"the chain '{study.name}' is too large to solve with rates so far apart"
        raise InputError(states[0].problem("chain", what, "merge its short-lived states")) from None
    role = next((state.role for state in states if state.role), ACCIDENT)
    yield from _results(study, found, states[0], role, written.repairable, [*states, *transitions])
    yield from notes.on_solution(study.name, found, Options(), written.repairable, True)
    yield from notes.on_written(study.name, written)
    if not study.brief:
        yield from section.written_blocks(study.name, written, found)


def _interval(estimate: Estimate) -> Interval | None:
    if estimate.basis == "exact":
        return None
    if estimate.basis == "simulation":
        return Interval(estimate.low, estimate.high, "sampling", 0.95)
    return Interval(estimate.low, estimate.high, "numerical")


def _complement(estimate: Estimate) -> Estimate:
    return Estimate(1 - estimate.value, 1 - estimate.high, 1 - estimate.low, estimate.basis)


class _Reporter:
    """Makes the results of one model, all of which rest on the same rows."""

    def __init__(self, study: Study, rows: Sequence[Row]) -> None:
        self.study, self.rows = study, rows
        described = (row for row in rows if isinstance(row, PartRow | GateRow | StateRow))
        self._descriptions = {row.id: row.description for row in described}

    def in_words(self, *names: str) -> str:
        """Descriptions where there are any, since a title stands alone on the summary page."""
        return section.cause_name(tuple(self._descriptions.get(name) or name for name in names))

    def __call__(
        self, measure: str, kind: Kind, figure: Estimate | float, title: str, **more: Any
    ) -> Result:
        if isinstance(figure, Estimate):
            return self(measure, kind, figure.value, title, interval=_interval(figure), **more)
        return self.study.result(
            measure, kind, figure, title, sources=self.rows, listed=measure in _LISTED, **more
        )

    def over_mission(self, measure: str, figure: Estimate, title: str, **more: Any) -> Result:
        return self(
            measure, Kind.PROBABILITY, figure, title, period=self.study.mission_time, **more
        )


def _results(
    study: Study, found: Analysis, top: Row, role: str, repairable: bool, rows: Sequence[Row]
) -> Iterator[Output]:
    result, mission = _Reporter(study, rows), found.mission
    name = study.name if isinstance(top, StateRow) else result.in_words(study.name)
    total = mission.unreliability
    causes = list(found.causes.curves.items())[:5]
    drivers = [(result.in_words(*cause), min(p[-1] / total.value, 1.0)) for cause, p in causes]
    unreliability = result.over_mission(
        "unreliability",
        total,
        _("Probability of failure within the mission: {model}", model=name),
        risk=Risk.ACCIDENT if role == ACCIDENT else None,
        worst_year=mission.worst_year.value if study.mission_time > YEAR else None,
        history=list(zip(mission.times, mission.failed, strict=True)),
        drivers=drivers,
    )
    yield unreliability
    title = _("Reliability over the mission: {model}", model=name)
    yield result.over_mission("reliability", _complement(total), title)
    title = _("Frequency of failure in the worst year: {model}", model=name)
    yearly = result("worst_year_frequency", Kind.FREQUENCY, mission.worst_year, title)
    yield _classified_if_worse(study, yearly, unreliability)
    if found.mttf:
        yield result("mttf", Kind.TIME, found.mttf, _("Mean time to failure: {model}", model=name))
    if repairable and role == PROTECTIVE and not found.unavailability:
        what = f"'{study.name}' is too large for its unavailability to be found"
        raise InputError(top.problem("role", what, "split the model, or take its failure as final"))
    if found.unavailability or role == PROTECTIVE:
        at_end, mean = found.unavailability or (total, mission.mean_failed)
        title = _("Mean unavailability: {model}", model=name)
        risk = Risk.DEMAND if role == PROTECTIVE else None
        yield result("mean_unavailability", Kind.PROBABILITY_PER_DEMAND, mean, title, risk=risk)
        title = _("Unavailability at the end of the mission: {model}", model=name)
        yield result("unavailability", Kind.PROBABILITY_PER_DEMAND, at_end, title)
        title = _("Mean availability: {model}", model=name)
        yield result("availability", Kind.PROBABILITY, _complement(mean), title)
    yield from _detail_results(result, found, name)
    yield from _datasets(found)


def _classified_if_worse(study: Study, yearly: Result, whole: Result) -> Result:
    """The core gives the worst year the interval of the whole mission, but one year is less certain."""
    classified = replace(yearly, risk=whole.risk, drivers=whole.drivers)
    if not (whole.risk and yearly.interval):
        return yearly
    own, judged = study.criteria.judge(classified), study.criteria.judge(whole)
    return classified if own and judged and own.level.rank > judged.level.rank else yearly


def _detail_results(result: _Reporter, found: Analysis, name: str) -> Iterator[Result]:
    causes, total = found.causes, found.mission.unreliability
    basis = "simulation" if causes.simulated else total.basis
    leading = list(causes.curves.items())[:LEADING_CAUSES] if len(causes.curves) > 1 else []
    for rank, (cause, curve) in enumerate(leading, start=1):
        figure = Estimate.around(curve[-1], causes.errors[cause], basis, most=1.0)
        title = _("Probability of failure by the cause {cause}", cause=result.in_words(*cause))
        yield result.over_mission(f"cause_{rank}", figure, title)
    if causes.changes:
        title = _("Time at which the leading cause first changes: {model}", model=name)
        yield result("leading_cause_changes", Kind.TIME, causes.changes[0].time, title)
    if plain := found.without_sharing:
        title = _("Probability of failure if load sharing were ignored: {model}", model=name)
        yield result.over_mission("without_load_sharing", plain, title)
        if plain.low > 0:
            basis = max(total.basis, plain.basis, key=["exact", "fit", "order", "simulation"].index)
            low, high = total.low / plain.high, total.high / plain.low
            ratio = Estimate(total.value / plain.value, low, high, basis)
            title = _("Factor by which load sharing changes the probability: {model}", model=name)
            yield result("load_sharing_ratio", Kind.NUMBER, ratio, title)
    if found.cross_check:
        title = _("Probability of failure by simulation, as a check: {model}", model=name)
        yield result.over_mission("simulated", found.cross_check, title)
    if found.size:
        yield result("states", Kind.COUNT, found.size[0], _("States: {model}", model=name))
        title = _("Transitions: {model}", model=name)
        yield result("transitions", Kind.COUNT, found.size[1], title)


def _datasets(found: Analysis) -> Iterator[Dataset]:
    mission, causes = found.mission, found.causes
    times = mission.times.tolist()
    points = zip(times, mission.failed.tolist(), mission.error.tolist(), strict=True)
    rows = [(time, 1 - failed, failed, error) for time, failed, error in points]
    yield Dataset("curve", ["hours", "reliability", "unreliability", "error"], rows)
    named = [(section.cause_name(cause), cause, curve) for cause, curve in causes.curves.items()]
    totals = [(name, float(curve[-1]), float(causes.errors[cause])) for name, cause, curve in named]
    yield Dataset("causes", ["cause", "probability", "error"], totals)
    courses = [
        (name, time, probability)
        for name, _cause, curve in named[:10]
        for time, probability in zip(times, curve.tolist(), strict=True)
    ]
    yield Dataset("cause_curves", ["cause", "hours", "probability"], courses)
