"""Estimates from simulated histories, each with its confidence interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from declarisk_markov.causes import Cause, causes_of
from declarisk_markov.histories import BATCHES, Run, Step
from declarisk_markov.logic import Logic
from declarisk_markov.model import Floats, Model, TooLargeError

STUDENT_95 = 2.04  # for 31 degrees of freedom
PILOT_BRANCHES = 8
RUN_CELLS = 150_000  # branches of one step; a larger run is made of several, which is quicker
MAX_GROWTH = 2_000
MOST_CAUSES = 200

T = TypeVar("T")


@dataclass(frozen=True)
class Effort:
    precision: float  # relative half-width of the 95 % interval that is aimed at
    work: float  # the most to spend, in elements of the model times steps of a history


@dataclass(frozen=True)
class SimulatedFailures:
    failed: Floats  # batches by times: the probability of failure
    causes: dict[Cause, Floats]  # the probability of each cause at each time
    cause_errors: dict[Cause, float]  # half-widths at the last time


def mean_and_margin(batches: Floats) -> tuple[Floats, Floats]:
    """The mean over the batches and the half-width of its 95 % confidence interval."""
    scale = np.maximum(np.abs(batches).max(axis=0), 1e-300)  # squares of 1e-200 would vanish
    spread = (batches / scale).std(axis=0, ddof=1) * scale
    return batches.mean(axis=0), STUDENT_95 * spread / math.sqrt(len(batches))


def simulate_failures(model: Model, times: Floats, seed: int, effort: Effort) -> SimulatedFailures:
    """The probability of a first system failure by each time, in all and by cause."""
    logic = Logic(model)

    def score(steps: Iterable[Step]) -> tuple[Floats, Step]:
        ends = [Step._make(f[..., step.states[logic.top] == 1] for f in step) for step in steps]
        fatal = Step(*(np.concatenate(field, axis=-1) for field in zip(*ends, strict=True)))
        cell = fatal.batch * len(times) + np.searchsorted(times, fatal.end)
        failed = np.bincount(cell, fatal.weight, BATCHES * len(times)).reshape(BATCHES, -1)
        return failed.cumsum(axis=1, dtype=float), fatal

    failed, fatal = _sized_run(model, times[-1], True, seed, effort, score)
    if not len(fatal.weight):
        return SimulatedFailures(failed, {}, {})
    causes, which = causes_of(logic, fatal.states)
    curves, errors = {}, {}
    for number in np.argsort(-np.bincount(which, fatal.weight), kind="stable")[:MOST_CAUSES]:
        own = which == number
        when = np.searchsorted(times, fatal.end[own])
        curves[causes[number]] = np.bincount(when, fatal.weight[own], len(times)).cumsum() / BATCHES
        by_batch = np.bincount(fatal.batch[own], fatal.weight[own], BATCHES).astype(float)
        errors[causes[number]] = float(mean_and_margin(by_batch)[1])
    return SimulatedFailures(failed, curves, errors)


def simulate_lives(model: Model, seed: int, effort: Effort) -> Floats:
    """The mean time to failure in each batch; infinite if a history can last for ever."""

    def score(steps: Iterable[Step]) -> tuple[Floats, None]:
        lives = np.zeros((BATCHES, 1))
        for step in steps:
            lives[:, 0] += np.bincount(step.batch, step.weight * (step.end - step.start), BATCHES)
        return lives, None

    return _sized_run(model, math.inf, True, seed, effort, score)[0][:, 0]


def simulate_downtime(model: Model, mission: float, seed: int, effort: Effort) -> Floats:
    """For each batch: the probability of being down at the end, and the share of time down."""

    def score(steps: Iterable[Step]) -> tuple[Floats, None]:
        down = np.zeros((BATCHES, 2))
        for step in steps:
            weight = step.weight * step.was_down
            down[:, 0] += np.bincount(step.batch, weight * (step.end >= mission), BATCHES)
            down[:, 1] += np.bincount(step.batch, weight * (step.end - step.start), BATCHES)
        return down / [1, mission], None

    return _sized_run(model, mission, False, seed, effort, score)[0]


def _sized_run(
    model: Model,
    horizon: float,
    absorbing: bool,
    seed: int,
    effort: Effort,
    score: Callable[[Iterable[Step]], tuple[Floats, T]],
) -> tuple[Floats, T]:
    """A small run chooses the size of the real one, which starts afresh so as to be unbiased."""
    pilot = Run(model, PILOT_BRANCHES, np.random.default_rng([seed, 0]), 3 * effort.work)
    scores, detail = score(pilot.steps(horizon, absorbing))
    if np.isinf(scores).any():
        return scores, detail
    mean, margin = mean_and_margin(scores[:, -1])
    wanted = (float(margin / mean) / effort.precision) ** 2 if mean > 0 else math.inf
    growth = min(max(1.5 * wanted, 4), effort.work / max(pilot.work, 1), MAX_GROWTH)
    if growth < 1.5:
        return scores, detail
    runs = math.ceil(growth / max(RUN_CELLS / pilot.widest, 1))
    branches = math.ceil(PILOT_BRANCHES * growth / runs)

    def steps() -> Iterator[Step]:
        for number in range(1, runs + 1):
            run = Run(model, branches, np.random.default_rng([seed, number]), 6 * effort.work)
            for step in run.steps(horizon, absorbing):
                yield step._replace(weight=step.weight / runs)

    try:
        return score(steps())
    except TooLargeError:
        return scores, detail
