"""All the figures of one model."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from declarisk_markov.causes import Cause
from declarisk_markov.chain import split_by_phases
from declarisk_markov.estimates import (
    Estimate,
    Takeover,
    Timeline,
    changes_of_leader,
)
from declarisk_markov.graph import StateGraph, explore
from declarisk_markov.long_run import mean_life, unavailability
from declarisk_markov.mission import Mission, NoAnswerError, cross_checked, solve_mission, system_of
from declarisk_markov.model import Floats, Model, TooLargeError
from declarisk_markov.phases import Ages, fit_within
from declarisk_markov.refinement import EARLIEST_SHARE, Options, System
from declarisk_markov.simulation import (
    Effort,
    SimulatedFailures,
    simulate_failures,
)
from declarisk_markov.solver import transient
from declarisk_markov.ties import other_orders

MAX_CAUSE_STATES = 5_000
MAX_CAUSE_EQUATIONS = 60_000
CROSS_CHECK = Effort(precision=0.025, work=1e7)


@dataclass(frozen=True)
class Causes:
    curves: dict[Cause, Floats] = field(default_factory=dict)  # the most probable first
    errors: dict[Cause, float] = field(default_factory=dict)  # at the end of the mission
    changes: list[Takeover] = field(default_factory=list)
    simulated: bool = False

    @classmethod
    def solved(cls, curves: dict[Cause, Floats], mission: Mission) -> Causes:
        share = mission.error / np.maximum(mission.failed, 1e-300)
        # Rounded, so that equal causes keep the order in which they were found.
        ranked = sorted(curves, key=lambda cause: -float(f"{curves[cause][-1]:.9e}"))
        curves = {cause: curves[cause] for cause in ranked if curves[cause][-1] > 0}
        errors = {cause: float(share[-1] * curve[-1]) for cause, curve in curves.items()}
        return cls(curves, errors, changes_of_leader(mission.times, curves, share))

    @classmethod
    def sampled(cls, simulated: SimulatedFailures, timeline: Timeline, mission: Mission) -> Causes:
        """Shares of the mission's total. They are too ragged to tell when the lead changes."""
        scale = mission.failed / np.maximum(simulated.failed.mean(axis=0)[timeline.grid], 1e-300)
        curves = {cause: curve[timeline.grid] * scale for cause, curve in simulated.causes.items()}
        errors = {cause: error * scale[-1] for cause, error in simulated.cause_errors.items()}
        return cls(curves, errors, simulated=True)


@dataclass(frozen=True)
class Analysis:
    mission: Mission
    mttf: Estimate | None = None
    unavailability: tuple[Estimate, Estimate] | None = None  # at the end; mean over the mission
    causes: Causes = field(default_factory=Causes)
    size: tuple[int, int] | None = None  # states and transitions
    modules: int = 1
    graph: StateGraph | None = None  # of the whole model, where that is small
    without_sharing: Estimate | None = None
    cross_check: Estimate | None = None
    cross_check_agrees: bool = True


def analyse(
    model: Model,
    hours: float,
    options: Options,
    *,
    repairable: bool = False,
    wanted: Callable[[str], bool] = lambda _part: True,
) -> Analysis:
    """Solve a model. Beyond the mission, `wanted` is asked about "mttf" and "details"."""
    timeline = Timeline(hours)
    system = system_of(model, options)
    mission, simulated = solve_mission(model, system, timeline, options)
    found = Analysis(
        mission,
        mean_life(model, system, options) if wanted("mttf") else None,
        unavailability(model, hours, options) if repairable else None,
        modules=len(system.modules) if system else 1,
    )
    if wanted("details"):
        found = _with_details(found, model, system, simulated, timeline, options)
    for other in other_orders(model):
        found = _with_other_order(found, other, timeline, options)
    return found


def _with_details(
    found: Analysis,
    model: Model,
    system: System | None,
    simulated: SimulatedFailures | None,
    timeline: Timeline,
    options: Options,
) -> Analysis:
    """Add the state graph, the causes, the cross-check and the effect of load sharing."""
    mission, graph, causes = found.mission, None, None
    with suppress(TooLargeError):
        graph = explore(model, min(MAX_CAUSE_STATES, options.state_limit), merge=False)
        if simulated is None:
            causes = Causes.solved(_causes_by_chain(graph, mission, timeline, options), mission)
    check, agrees = None, True
    useful = options.simulation == "always" or causes is None or bool(system and system.ageing)
    if simulated is None and useful and options.simulation != "never" and mission.failed[-1] > 0:
        with suppress(TooLargeError):
            simulated = simulate_failures(model, timeline.times, options.seed, CROSS_CHECK)
            mission, check, agrees = cross_checked(mission, simulated, timeline)
    if causes is None:
        causes = Causes.sampled(simulated, timeline, mission) if simulated else Causes()
    size = None
    if graph:
        size = graph.size, len(graph.source)
    elif system:
        lone = len(system.modules) - len(system.graphs)  # a lone part has two states
        size = (
            sum(each.size for each in system.graphs.values()) + 2 * lone,
            sum(len(each.source) for each in system.graphs.values()) + lone,
        )
    return replace(
        found,
        mission=mission,
        causes=causes,
        size=size,
        graph=graph,
        without_sharing=_without_sharing(model, mission, timeline, options),
        cross_check=check,
        cross_check_agrees=agrees,
    )


def _causes_by_chain(
    graph: StateGraph, mission: Mission, timeline: Timeline, options: Options
) -> dict[Cause, Floats]:
    """Split the probability of failure by cause, in the chain of the whole model."""
    fits = dict(mission.rounds[-1].fits)
    hours = timeline.mission
    for part in graph.model.parts:
        if part.ages and part.law and part.name not in fits:  # a module by itself, so far unfitted
            fits[part.name] = fit_within(part.law, Ages(EARLIEST_SHARE * hours, hours, hours), 2e-3)
    chain = split_by_phases(graph, fits, min(MAX_CAUSE_EQUATIONS, options.state_limit))
    curves = transient(chain, mission.times, fitted=bool(fits)).probability[:, 1:]
    curves *= (mission.failed / np.maximum(curves.sum(axis=1), 1e-300))[:, None]
    return dict(zip(graph.causes, curves.T, strict=True))


def _without_sharing(
    model: Model, mission: Mission, timeline: Timeline, options: Options
) -> Estimate | None:
    if not model.shares_load:
        return None
    options = replace(options, tolerance=2 * options.tolerance)  # it is only for comparison
    if not mission.rounds:  # the model was too large: do not search as long again
        options = replace(options, state_limit=min(options.state_limit, MAX_CAUSE_STATES))
    plain = model.without_load_sharing().narrowed_to(model.top)
    with suppress(NoAnswerError):
        solved, _ = solve_mission(plain, system_of(plain, options), timeline, options, mission)
        return solved.unreliability
    return None


def _with_other_order(
    found: Analysis, other: Model, timeline: Timeline, options: Options
) -> Analysis:
    """Widen the intervals to take in the figures under another order of simultaneous failures."""

    def covering(ours: Estimate, theirs: Estimate) -> Estimate:
        same = math.isclose(ours.value, theirs.value, rel_tol=1e-7)
        return ours if same else ours.covering(theirs, "order")

    system = system_of(other, options)
    mission, _ = solve_mission(other, system, timeline, options, found.mission)
    if not np.allclose(mission.failed, found.mission.failed, rtol=1e-7, atol=0):
        found = replace(found, mission=found.mission.covering(mission, "order"))
    if found.mttf and (life := mean_life(other, system, options)):
        found = replace(found, mttf=covering(found.mttf, life))
    if found.unavailability and (down := unavailability(other, timeline.mission, options)):
        at_end, mean = map(covering, found.unavailability, down)
        found = replace(found, unavailability=(at_end, mean))
    return found
