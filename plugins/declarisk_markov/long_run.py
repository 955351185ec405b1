"""Mean time to failure and unavailability, each with fits of its own."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from declarisk_markov.estimates import (
    Estimate,
    averaging_nodes,
)
from declarisk_markov.mission import (
    IN_EARNEST_WORK,
    beside,
    effort_of,
    estimate_of,
    sampled_estimate,
    system_of,
)
from declarisk_markov.model import Floats, Model, TooLargeError
from declarisk_markov.refinement import Fits, Options, System
from declarisk_markov.simulation import (
    Effort,
    simulate_downtime,
    simulate_lives,
)


def mean_life(model: Model, system: System | None, options: Options) -> Estimate | None:
    solved = None
    if system:

        def measure(fits: Fits) -> tuple[Floats, Floats]:
            fine, rough = system.mean_life(fits)
            return np.array([fine]), np.array([rough])

        with suppress(TooLargeError):
            ages = system.whole_lives()
            solved = estimate_of(system.refine(ages, measure, options, keep_mean=True), 0, options)
            if options.fixed and system.ageing:
                return beside(system.as_asked(ages, measure, options).values[0], solved)
    if solved and (solved.settled or _too_many_repairs(model, solved.value)):
        return solved
    if options.simulation != "never":
        with suppress(TooLargeError):
            effort = Effort(options.tolerance, IN_EARNEST_WORK / 16)
            return _narrower(solved, sampled_estimate(simulate_lives(model, options.seed, effort)))
    return solved


def _too_many_repairs(model: Model, life: float) -> bool:
    """Whether a history of this length has too many events to be simulated."""
    return sum(life / p.law.mean for p in model.parts if p.law and p.repair_rate) > 500


def unavailability(
    model: Model, hours: float, options: Options
) -> tuple[Estimate, Estimate] | None:
    """With repair going on after the top event: at the end of the mission, and on average."""
    system, solved = system_of(model, options, absorbing=False), None
    if system:
        times, weights = averaging_nodes(hours)

        def measure(fits: Fits) -> tuple[Floats, Floats]:
            curves = system.curves(fits, times)
            fine, rough = (np.array([c.failed[-1], weights @ c.failed]) for c in curves)
            return fine, rough

        with suppress(TooLargeError):
            refined = system.refine(system.ages_reached(hours), measure, options)
            solved = estimate_of(refined, 0, options, 1.0), estimate_of(refined, 1, options, 1.0)
    if not (solved and solved[1].settled) and options.simulation != "never":
        with suppress(TooLargeError):
            down = simulate_downtime(model, hours, options.seed, effort_of(options))
            if down.any(axis=0).all():
                at_end, mean = solved or (None, None)
                at_end = _narrower(at_end, sampled_estimate(down[:, 0], 1.0))
                return at_end, _narrower(mean, sampled_estimate(down[:, 1], 1.0))
    return solved


def _narrower(solved: Estimate | None, sampled: Estimate) -> Estimate:
    return solved if solved and solved.width < sampled.width else sampled
