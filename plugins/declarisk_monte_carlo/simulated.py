"""The results of simulating one system."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from declarisk import (
    N_,
    YEAR,
    Caveat,
    Dataset,
    InputError,
    Interval,
    Kind,
    Output,
    Problem,
    Result,
    Study,
    format_percent,
    translator,
)
from declarisk_monte_carlo import section, sheets
from declarisk_monte_carlo.agreement import Agreement, agreement
from declarisk_monte_carlo.damage import Loss, chance, expected_damage
from declarisk_monte_carlo.intervals import CONFIDENCE, Estimate, proportion
from declarisk_monte_carlo.sheets import EMERGENCY, DamageRow
from declarisk_monte_carlo.simulation import Goal, Run, Simulation, TooManyTrials, simulate
from declarisk_monte_carlo.subject import Subject
from declarisk_monte_carlo.system import System
from declarisk_monte_carlo.trials import exactly_k

if TYPE_CHECKING:
    from declarisk_fault_tree import TreeModel

_ = translator(__name__)
DEFAULT_ERROR = 0.02
_MEASURES = (
    *("probability", "plain_probability", "conditional_probability", "frequency", "end_frequency"),
    *("damage", "normal_damage", "emergency_damage"),
)
_IN_OWN_TABLE = ("plain_probability", "conditional_probability")
_TITLES = {
    "plain": N_("Probability of {system} by plain trials"),
    "importance": N_("Probability of {system} by importance sampling"),
}


def sampled(
    study: Study,
    measure: str,
    kind: Kind,
    estimate: Estimate,
    title: str,
    period: float | None = None,
) -> Result:
    interval = Interval(estimate.low, estimate.high, "sampling", CONFIDENCE)
    listed = measure not in _IN_OWN_TABLE
    return study.result(
        measure, kind, estimate.value, title, interval=interval, period=period, listed=listed
    )


def results(study: Study, subject: Subject) -> Iterator[Output]:
    system, rows = subject.system, study.rows(DamageRow)
    losses = _losses(rows, system, subject.model)
    if not any(map(study.wants, _MEASURES)):
        return
    goal = _goal(study)
    try:
        simulation = simulate(system, goal, study.seed, study.workers, study.progress)
    except TooManyTrials as error:
        what = f"{goal.trials:.3g} trials of '{study.name}' are too much work"
        remedy = f"ask for under {error.most:.2g}, or for a relative error in their place"
        raise InputError(study.problem(sheets.TRIALS, what, remedy)) from None
    if subject.frequency is None:
        yield from _probabilities(study, subject, simulation)
    else:
        yield from _frequencies(study, subject, simulation.best.estimate())
    yield from _damage(study, simulation, losses)
    yield from _shortfalls(study.name, simulation.best, goal)
    if study.brief:
        return
    exact = subject.calculated()
    yield from _disagreements(study.name, simulation, exact)
    elements, by_number = _elements(simulation), _by_number(simulation)
    yield from (_runs(simulation), _convergence(simulation), elements, by_number)
    yield from section.formulas(simulation.forced is not None, bool(losses))
    yield from section.trial(study.name, subject.frequency, subject.varies)
    yield section.comparison(study.name, simulation, exact)
    # A system that is only a part of others leaves its details to the results file.
    if subject.mission.risk is not None:
        yield section.convergence(study.name, simulation, 0 if exact.width else exact.value)
        yield section.elements(study.name, elements, simulation.plain.tally.trials)
        yield section.by_number(study.name, by_number, system.probabilities[system.parts])
    if losses:
        chances = [chance(simulation, loss) for loss in losses]
        yield section.damage(study.name, rows, chances, study.currency)


def _goal(study: Study) -> Goal:
    trials, error = study.setting(sheets.TRIALS), study.setting(sheets.RELATIVE_ERROR)
    if trials is None and error is None:
        error = DEFAULT_ERROR
    return Goal(trials, error, study.setting(sheets.SAMPLING) or "automatic")


def _losses(rows: Sequence[DamageRow], system: System, model: TreeModel) -> list[Loss]:
    number = {name: at for at, name in enumerate(system.elements)}
    problems: list[Problem] = []
    for row in rows:
        if row.element is not None and model.node(row.element) not in number:
            what = f"'{row.element}' is not an element of '{row.system}' that fails on its own"
            remedy = "name an event under it that is no house event and in no common-cause group"
            problems.append(row.problem("element", what, remedy))
        if model.is_frequency(row.system):
            what = f"'{row.system}' is a frequency, and may happen more than once in the mission"
            problems.append(row.problem("system", what, "give its losses as scenarios"))
    if problems:
        raise InputError(*problems)
    return [Loss(row.mode == EMERGENCY, number.get(row.element or ""), row.damage) for row in rows]


def _frequencies(study: Study, subject: Subject, found: Estimate) -> Iterator[Result]:
    name, years = study.name, study.mission_time / YEAR
    title = _("Simulated probability of {system} at an initiating event", system=name)
    yield sampled(study, "conditional_probability", Kind.PROBABILITY, found, _bounded(title, found))
    frequency = Estimate(*(x * (subject.frequency or 0) for x in _ends(found)))
    if subject.varies:
        title = _("Simulated frequency of {system} at the end of the mission", system=name)
        yield sampled(study, "end_frequency", Kind.FREQUENCY, frequency, _bounded(title, found))
        return
    title = _("Simulated frequency of {system}", system=name)
    yield sampled(study, "frequency", Kind.FREQUENCY, frequency, _bounded(title, found))
    once = Estimate(*(-math.expm1(-f * years) for f in _ends(frequency)))
    title = _bounded(_("Simulated probability of {system} within the mission", system=name), found)
    yield sampled(study, "probability", Kind.PROBABILITY, once, title, study.mission_time)


def _bounded(title: str, found: Estimate) -> str:
    return _("{title} (upper bound: no failure seen)", title=title) if found.is_bound else title


def _probabilities(study: Study, subject: Subject, simulation: Simulation) -> Iterator[Result]:
    # The state of repaired parts at one moment is no probability over a period.
    over_mission = subject.mission.measure == "probability"
    for way, run in reversed(simulation.runs.items()):
        found, period = run.estimate(), study.mission_time if over_mission else None
        measure = "probability" if run is simulation.best else "plain_probability"
        title = _(_TITLES[way], system=study.name)
        if subject.varies and not over_mission:
            title = _("{title}, at the end of the mission", title=title)
        title = _bounded(title, found)
        yield sampled(study, measure, Kind.PROBABILITY, found, title, period)


def _damage(study: Study, simulation: Simulation, losses: Sequence[Loss]) -> Iterator[Result]:
    name = study.name
    normal = [loss for loss in losses if not loss.emergency]
    emergency = [loss for loss in losses if loss.emergency]
    for measure, part, title in [
        ("normal_damage", normal, _("Expected damage of {system} in normal mode", system=name)),
        ("emergency_damage", emergency, _("Expected damage of {system} in emergency", system=name)),
        ("damage", losses, _("Expected damage of {system} in all modes", system=name)),
    ]:
        if part:
            yield sampled(study, measure, Kind.MONEY, expected_damage(simulation, part), title)


def _shortfalls(name: str, run: Run, goal: Goal) -> Iterator[Caveat]:
    estimate = run.estimate()
    if estimate.is_bound:
        text = _(
            "No failure of {system} was seen in {trials} trials, so its simulated probability is "
            "only an upper bound.",
            system=name,
            trials=run.tally.trials,
        )
        if goal.sampling == "automatic" and goal.relative_error is None:
            text += " " + _("Set monte_carlo.relative_error to let importance sampling take over.")
        yield Caveat(text)
    elif goal.relative_error is not None and not run.reaches(goal.relative_error):
        yield Caveat(
            _(
                "The simulation of {system} stopped at a relative error of {reached}, short of the "
                "{asked} asked for.",
                system=name,
                reached=format_percent(estimate.relative_error),
                asked=format_percent(goal.relative_error),
            )
        )


def _disagreements(name: str, simulation: Simulation, exact: Estimate) -> Iterator[Caveat]:
    for run in simulation.runs.values():
        if agreement(run, exact) is Agreement.NONE:
            yield Caveat(
                _(
                    "Simulation and calculation disagree on {system} by more than chance allows: "
                    "{simulated} against {exact}. Rely on neither until that is explained.",
                    system=name,
                    simulated=run.estimate().value,
                    exact=exact.value,
                )
            )


def _ends(estimate: Estimate) -> tuple[float, float, float]:
    return estimate.value, estimate.low, estimate.high


def _runs(simulation: Simulation) -> Dataset:
    rows = [
        (way, run.tally.trials, run.tally.hits, run.weight, *_ends(run.estimate()))
        for way, run in simulation.runs.items()
    ]
    columns = ["sampling", "trials", "failures", "weight", "probability", "low", "high"]
    return Dataset("runs", columns, rows)


def _convergence(simulation: Simulation) -> Dataset:
    rows = [
        (way, trials, hits, *_ends(proportion(hits, trials, run.weight)))
        for way, run in simulation.runs.items()
        for trials, hits in run.history
    ]
    columns = ["sampling", "trials", "failures", "probability", "low", "high"]
    return Dataset("convergence", columns, rows)


def _elements(simulation: Simulation) -> Dataset:
    system, tally = simulation.system, simulation.plain.tally
    counts = (tally.failures, tally.stoppages, tally.hits - tally.involved)
    rows = [
        (name, given, failures, stoppages, idle, *_ends(proportion(failures, tally.trials)))
        for name, given, failures, stoppages, idle in zip(
            system.elements[system.parts],
            system.probabilities[system.parts],
            *(x.tolist() for x in counts),
            strict=True,
        )
    ]
    columns = ["element", "given", "failures", "stoppages", "idle", "probability", "low", "high"]
    return Dataset("elements", columns, rows)


def _by_number(simulation: Simulation) -> Dataset:
    system, tally = simulation.system, simulation.plain.tally
    exact = exactly_k(system.probabilities[system.parts])
    rows = [
        (k, exact[k], seen, *_ends(proportion(seen, tally.trials)))
        for k, seen in enumerate(tally.by_number.tolist())
    ]
    return Dataset("exactly_k", ["k", "exact", "trials", "probability", "low", "high"], rows)
