"""The first failure within the mission: by the chain where that fits, else by simulation."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from declarisk_markov.estimates import (
    Basis,
    Curve,
    Estimate,
    Timeline,
)
from declarisk_markov.model import Floats, Model, TooLargeError
from declarisk_markov.phases import Ages
from declarisk_markov.refinement import EARLIEST_SHARE, Options, Refined, Round, System
from declarisk_markov.simulation import (
    Effort,
    SimulatedFailures,
    mean_and_margin,
    simulate_failures,
)

CURVE_SLACK = 4.0  # tolerances allowed to the curve before the end of the mission
IN_EARNEST_WORK = 1e8
# The greatest -ln R that each way of solving can still resolve.
SOLVED_HAZARD, FITTED_HAZARD, SAMPLED_HAZARD = 600.0, 7.0, 5.0
ROUGHEST_SIMULATION = 0.1  # a wider relative margin than this is reported as not settled


class NoAnswerError(Exception):
    """Neither the chain nor the simulation can give the probability of failure."""

    def __init__(self, reason: Literal["forbidden", "too long", "too rare"]) -> None:
        self.reason = reason


@dataclass(frozen=True)
class Mission:
    """The first failure of the system within the mission."""

    times: Floats
    failed: Floats
    error: Floats
    unreliability: Estimate
    worst_year: Estimate  # a frequency, per year
    worst_year_starts: float
    rounds: list[Round] = field(default_factory=list)
    ages: dict[str, Ages] = field(default_factory=dict)
    reference: Estimate | None = None  # the settled value, where the user has fixed the fit

    @property
    def settled(self) -> bool:
        return self.unreliability.settled and self.worst_year.settled

    @property
    def mean_failed(self) -> Estimate:
        """The mean of F(t) over the mission: the unavailability, if a failure is final."""
        mean, rough = _simpson(self.failed), _simpson(self.failed[::2])
        error = _simpson(self.error) + abs(mean - rough)
        ours = self.unreliability
        return Estimate.around(mean, error, ours.basis, ours.settled, most=1.0)

    def covering(self, other: Mission, basis: Basis) -> Mission:
        """The same figures, with intervals that take in another solution's too."""
        return replace(
            self,
            error=np.maximum(self.error, np.abs(self.failed - other.failed) + other.error),
            unreliability=self.unreliability.covering(other.unreliability, basis),
            worst_year=self.worst_year.covering(other.worst_year, basis),
        )


def _simpson(curve: Floats) -> float:
    return float((curve[:-1:2] + 4 * curve[1::2] + curve[2::2]).mean() / 6)


def system_of(model: Model, options: Options, *, absorbing: bool = True) -> System | None:
    if options.simulation != "only":
        with suppress(TooLargeError):
            return System(model, options.state_limit, absorbing=absorbing)
    return None


def effort_of(options: Options) -> Effort:
    """A tighter tolerance than the usual 1 % buys more work, up to tenfold."""
    return Effort(options.tolerance, IN_EARNEST_WORK * min((0.01 / options.tolerance) ** 2, 10))


def solve_mission(
    model: Model,
    system: System | None,
    timeline: Timeline,
    options: Options,
    like: Mission | None = None,
) -> tuple[Mission, SimulatedFailures | None]:
    """The mission's figures, and the simulation if they come from one.

    A variant of a model already solved is `like` it: it takes over its fits and needs no curve.
    """
    if options.fixed and system and system.ageing:
        with suppress(TooLargeError):
            free = replace(options, phases=None, fit="hazard")
            settled = solve_mission(model, system, timeline, free, like)[0]
            return _mission_as_asked(system, settled, timeline, options), None
    solved = None
    if system:
        with suppress(TooLargeError):
            known = like and all(part.name in like.ages for part in system.ageing)
            solved = _mission_by_chain(
                system, timeline, options, like.ages if like and known else None
            )
    if solved and (solved.settled or options.simulation == "never"):
        return solved, None
    if options.simulation == "never":
        raise NoAnswerError("forbidden")
    try:
        simulated = simulate_failures(model, timeline.times, options.seed, effort_of(options))
    except TooLargeError:
        if solved:
            return solved, None
        raise NoAnswerError("too long") from None
    sampled = _mission_by_simulation(simulated, timeline)
    if solved and _width(solved) <= _width(sampled):
        return solved, None
    if not sampled.unreliability.value:
        raise NoAnswerError("too rare")
    return sampled, simulated


def _width(mission: Mission) -> float:
    yearly = mission.worst_year.width
    return max(mission.unreliability.width, yearly if math.isfinite(yearly) else 0.0)


def _resolved(frequency: Estimate, timeline: Timeline, most_hazard: float) -> Estimate:
    """Where next to no system survives the year, its frequency is known only from below."""
    most = most_hazard * timeline.per_year
    if frequency.value < most:
        return frequency
    basis = "fit" if frequency.basis == "exact" else frequency.basis
    return Estimate(frequency.value, most, math.inf, basis)


def mission_figures(curves: tuple[Curve, Curve], timeline: Timeline) -> tuple[Floats, Floats]:
    """The curve on the even grid, the frequency in the worst year, and when that year starts."""
    worst = timeline.worst_year(curves[0])
    start = timeline.times[timeline.starts[worst]]
    fine, rough = (
        np.append(curve.failed[timeline.grid], [timeline.yearly(curve)[worst], start])
        for curve in curves
    )
    return fine, rough


def _mission_by_chain(
    system: System, timeline: Timeline, options: Options, ages_known: dict[str, Ages] | None
) -> Mission:
    times = timeline.times[timeline.grid]

    def slack(values: Floats) -> Floats:
        drawn = (times >= EARLIEST_SHARE * times[-1]) & (values[:-2] >= 1e-3 * values[-3])
        curve = np.where(drawn & (not ages_known), CURVE_SLACK, math.inf)
        yearly = 1 if values[-2] < FITTED_HAZARD * timeline.per_year else math.inf
        return np.append(curve[:-1], [1, yearly, math.inf])

    ages = ages_known or system.ages_reached(timeline.mission)
    refined = system.refine(
        ages,
        lambda fits: mission_figures(system.curves(fits, timeline.times), timeline),
        options,
        slack=slack,
    )
    return mission_of(refined, timeline, options, ages)


def mission_of(
    refined: Refined, timeline: Timeline, options: Options, ages: dict[str, Ages]
) -> Mission:
    """The mission, from values in the order of `mission_figures`."""
    yearly = estimate_of(refined, -2, options)
    return Mission(
        timeline.times[timeline.grid],
        np.minimum(refined.values[:-2], 1.0),
        refined.error[:-2],
        estimate_of(refined, -3, options, most=1.0),
        _resolved(yearly, timeline, SOLVED_HAZARD if yearly.basis == "exact" else FITTED_HAZARD),
        float(refined.values[-1]),
        refined.rounds,
        ages,
    )


def estimate_of(refined: Refined, index: int, options: Options, most: float = math.inf) -> Estimate:
    value, error = max(refined.values[index], 0.0), refined.error[index]
    basis: Basis = "fit" if refined.fits else "exact"
    return Estimate.around(value, error, basis, bool(error <= options.tolerance * value), most)


def _mission_as_asked(
    system: System, settled: Mission, timeline: Timeline, options: Options
) -> Mission:
    ages = settled.ages or system.ages_reached(timeline.mission)
    only = system.as_asked(
        ages, lambda fits: mission_figures(system.curves(fits, timeline.times), timeline), options
    )
    failed = np.minimum(only.values[:-2], 1.0)
    return Mission(
        settled.times,
        failed,
        np.abs(failed - settled.failed) + settled.error,
        beside(failed[-1], settled.unreliability),
        beside(only.values[-2], settled.worst_year),
        float(only.values[-1]),
        [only],
        ages if options.fit == "hazard" else {},
        settled.unreliability,
    )


def beside(value: float, settled: Estimate) -> Estimate:
    """A figure from a fixed fit: its interval reaches to the settled figure."""
    value = float(value)
    return Estimate(value, value, value, "fit").covering(settled)


def sampled_estimate(batches: Floats, most: float = math.inf) -> Estimate:
    if np.isinf(batches).any():
        return Estimate(math.inf, math.inf, math.inf)
    mean, margin = (float(figure) for figure in mean_and_margin(batches))
    return Estimate.around(mean, margin, "simulation", margin < ROUGHEST_SIMULATION * mean, most)


def _mission_by_simulation(simulated: SimulatedFailures, timeline: Timeline) -> Mission:
    failed, margin = mean_and_margin(simulated.failed)
    failed = np.minimum(failed, 1.0)
    # Sampling resolves the survivors less finely than a chain: leave out the last twentieth.
    curve = Curve(failed, 1 - failed)
    worst = timeline.worst_year(Curve(failed, np.where(failed < 0.95, 1 - failed, 0.0)))
    start, end = timeline.starts[worst], timeline.ends[worst]
    # Each batch's deviation, carried through -ln(1 - F) to first order.
    swing = (simulated.failed - failed) / np.maximum(curve.working, 1e-6)
    yearly = timeline.yearly(curve)[worst] + (swing[:, end] - swing[:, start]) * timeline.per_year
    return Mission(
        timeline.times[timeline.grid],
        failed[timeline.grid],
        margin[timeline.grid],
        sampled_estimate(simulated.failed[:, -1], most=1.0),
        _resolved(sampled_estimate(yearly), timeline, SAMPLED_HAZARD),
        float(timeline.times[start]),
    )


def cross_checked(
    mission: Mission, simulated: SimulatedFailures, timeline: Timeline
) -> tuple[Mission, Estimate | None, bool]:
    """Hold the chain against the simulation; past four standard errors, widen the intervals."""
    sampled = _mission_by_simulation(simulated, timeline)
    check, ours = sampled.unreliability, mission.reference or mission.unreliability
    if not check.settled:
        return mission, check if check.value else None, True
    gap = max(ours.low - check.value, check.value - ours.high)
    if gap <= 2 * sampled.error[-1] + 1e-3 * check.value:
        return mission, check, True
    if ours.basis == "exact":  # there is no fit to doubt
        return mission, check, False
    return mission.covering(sampled, "fit"), check, False
