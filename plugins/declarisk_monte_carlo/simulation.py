"""Running trials to a number or to a precision, and choosing how they are drawn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from declarisk_monte_carlo.cover import cover_of
from declarisk_monte_carlo.importance import ForcedTrials
from declarisk_monte_carlo.intervals import CONFIDENCE, Estimate, proportion
from declarisk_monte_carlo.sheets import MOST_TRIALS
from declarisk_monte_carlo.system import System
from declarisk_monte_carlo.trials import PlainTrials, Tally

MOST_EFFORT = 1e12
"""The most work that a typed number of trials may take: some twenty minutes."""
_FIRST_EFFORT, _FAIR_EFFORT, _LAST_EFFORT = 1e8, 1e9, 1e10
"""For a precision: the work given to plain trials at first, that up to which they are simply
continued, and the most that is given to the way that is then chosen."""
_FIRST_BATCH = 1024
_MOST_THREADS = 4
_LEAST_MASS = 1e-280
"""Below this, products of probabilities underflow, and a cover's weights cannot be trusted."""

Sampler = PlainTrials | ForcedTrials


class TooManyTrials(ValueError):
    def __init__(self, most: int) -> None:
        super().__init__(most)
        self.most = most


@dataclass(frozen=True)
class Goal:
    """What is asked for: a number of trials, a relative error, or both."""

    trials: int | None = None
    relative_error: float | None = None
    sampling: str = "automatic"


@dataclass(frozen=True)
class Run:
    tally: Tally
    weight: float
    history: tuple[tuple[int, int], ...]
    """The trials and the hits so far, from time to time."""

    def estimate(self, confidence: float = CONFIDENCE) -> Estimate:
        return proportion(self.tally.hits, self.tally.trials, self.weight, confidence)

    def reaches(self, relative_error: float | None) -> bool:
        return relative_error is not None and self.estimate().relative_error <= relative_error


@dataclass(frozen=True)
class Simulation:
    system: System
    plain: Run
    forced: Run | None = None

    @property
    def best(self) -> Run:
        return self.forced or self.plain

    @property
    def runs(self) -> dict[str, Run]:
        return {"plain": self.plain} | ({"importance": self.forced} if self.forced else {})


def simulate(
    system: System,
    goal: Goal,
    seed: int,
    workers: int = 1,
    progress: Callable[[str], None] = lambda text: None,
) -> Simulation:
    """Plain trials, then importance sampling if it is asked for or they miss the precision."""
    error, plain_trials = goal.relative_error, PlainTrials(system)

    def run(sampler: Sampler, effort: float, trials: int | None = None) -> Run:
        if trials is None:
            return run_trials(sampler, _within(sampler, effort), error, seed, workers, progress)
        if trials > (most := _within(sampler, MOST_EFFORT)):
            raise TooManyTrials(most)
        return run_trials(sampler, trials, None, seed, workers, progress)

    if goal.sampling == "plain" or (goal.sampling == "automatic" and error is None):
        return Simulation(system, run(plain_trials, _LAST_EFFORT, goal.trials))
    plain = run(plain_trials, _FIRST_EFFORT, goal.trials)
    automatic = goal.sampling == "automatic"
    if automatic and plain.reaches(error):
        return Simulation(system, plain)
    if automatic and goal.trials is None and _foreseen(plain_trials, plain, error) < _FAIR_EFFORT:
        return Simulation(system, run(plain_trials, _LAST_EFFORT))
    progress("looking for the ways to fail")
    cover = cover_of(system)
    if cover.mass[cover.root] < _LEAST_MASS:
        return Simulation(system, plain)
    forced_trials = ForcedTrials(system, cover)
    # The work of one counted failure is weight · effort / P, whichever way the trials are drawn.
    cheaper = forced_trials.weight * forced_trials.effort < plain_trials.effort
    if automatic and goal.trials is None and not cheaper:
        return Simulation(system, run(plain_trials, _LAST_EFFORT))
    forced = run(forced_trials, _LAST_EFFORT, goal.trials if error is None else None)
    if automatic and forced.estimate().width > plain.estimate().width:
        return Simulation(system, plain)
    return Simulation(system, plain, forced)


def _foreseen(sampler: Sampler, run: Run, error: float | None) -> float:
    """The work that a precision will take, since the error falls as the root of the trials."""
    if run.tally.hits < 10 or error is None:
        return math.inf
    return sampler.effort * run.tally.trials * (run.estimate().relative_error / error) ** 2


def _within(sampler: Sampler, effort: float) -> int:
    return int(min(max(effort / sampler.effort, _FIRST_BATCH), MOST_TRIALS))


def run_trials(
    sampler: Sampler,
    trials: int,
    relative_error: float | None,
    seed: int,
    workers: int = 1,
    progress: Callable[[str], None] = lambda text: None,
) -> Run:
    """Run until the trials are done or the precision is reached."""
    run: Run | None = None
    history: list[tuple[int, int]] = []
    for batch in _batches(sampler, trials, seed, min(workers, _MOST_THREADS)):
        tally = run.tally + batch if run else batch
        run = Run(tally, sampler.weight, (*history, (tally.trials, tally.hits)))
        if not history or tally.trials > 1.2 * history[-1][0]:
            history.append(run.history[-1])
        progress(f"{tally.trials:,} trials")
        if run.reaches(relative_error):
            break
    assert run is not None
    return run


def _batches(sampler: Sampler, trials: int, seed: int, threads: int) -> Iterator[Tally]:
    """Each batch has a size and a seed of its own, so the number of threads changes no digit."""

    def run(batch: tuple[int, int]) -> Tally:
        number, size = batch
        stream = int(isinstance(sampler, ForcedTrials))
        return sampler.run(np.random.default_rng([seed, stream, number]), size)

    batches = enumerate(_sizes(trials, sampler.batch))
    if threads < 2:
        yield from map(run, batches)
        return
    with ThreadPoolExecutor(threads) as pool:
        while wave := list(islice(batches, threads)):
            yield from pool.map(run, wave)


def _sizes(trials: int, largest: int) -> Iterator[int]:
    """Small batches first, so that convergence shows and an easy precision is not overshot."""
    done = 0
    while done < trials:
        size = min(max(done, _FIRST_BATCH), largest, trials - done)
        done += size
        yield size
