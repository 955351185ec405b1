"""Solve a model module by module, with more phases until the answer settles."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from declarisk_markov.chain import Chain, make_chain, split_by_phases
from declarisk_markov.estimates import Curve
from declarisk_markov.graph import StateGraph, explore
from declarisk_markov.model import Floats, Model, TooLargeError
from declarisk_markov.modules import Combination, combine, decompose, modules_of
from declarisk_markov.phases import LAST_HAZARD, Ages, Coxian, fit_hazard, fit_moments, fit_within
from declarisk_markov.solver import mean_time_to_failure, surely_fails, transient

# Each round allows the fits a third of the error of the round before.
MISFITS = (0.06, 0.02, 0.006, 0.002, 6e-4, 2e-4, 6e-5)
EARLIEST_SHARE = 0.02  # of the mission: the curve is held to the tolerance from here on

Fits = Mapping[str, Coxian]


@dataclass(frozen=True)
class Options:
    phases: int | None = None  # None: as many as it takes
    fit: Literal["hazard", "moments"] = "hazard"
    tolerance: float = 0.01
    state_limit: int = 500_000
    simulation: Literal["auto", "always", "never", "only"] = "auto"
    seed: int = 0

    @property
    def fixed(self) -> bool:
        return self.phases is not None or self.fit == "moments"


@dataclass(frozen=True)
class Round:
    fits: Fits
    equations: int
    values: Floats


@dataclass(frozen=True)
class Refined:
    error: Floats
    rounds: list[Round]

    @property
    def values(self) -> Floats:
        return self.rounds[-1].values

    @property
    def fits(self) -> Fits:
        return self.rounds[-1].fits


class System:
    """A model split into modules, each with its smallest state graph."""

    def __init__(self, model: Model, limit: int, *, absorbing: bool = True) -> None:
        self.limit, self.absorbing = limit, absorbing
        self.structure = decompose(model, first_failure=absorbing)
        self.modules = modules_of(self.structure)
        self.graphs: dict[Model, StateGraph] = {}
        left = limit
        for module in self.modules:
            if not self._follows_its_law(module):
                self.graphs[module] = explore(module, left, merge=True, absorbing=absorbing)
                left -= self.graphs[module].size
        self.ageing = [part for module in self.graphs for part in module.parts if part.ages]
        self.equations = 0

    def _follows_its_law(self, module: Model) -> bool:
        """A lone part needs no chain and no fit."""
        alone = not module.gates and not module.rules and module.parts[0].law is not None
        return alone and (self.absorbing or not module.has_repair)

    def chains(self, fits: Fits) -> dict[Model, Chain]:
        chains, left = {}, self.limit
        for module, graph in self.graphs.items():
            chains[module] = split_by_phases(graph, fits, left)
            left -= chains[module].size
        self.equations = self.limit - left
        return chains

    def curves(self, fits: Fits, times: Floats) -> tuple[Curve, Curve]:
        """The curve of the top event, and a rougher one that shows the solver's error."""
        return self._curves(self.chains(fits), times)

    def _curves(self, chains: dict[Model, Chain], times: Floats) -> tuple[Curve, Curve]:
        solved = {
            module: transient(chain, times, fitted=bool(self.ageing))
            for module, chain in chains.items()
        }

        def curve(rough: bool) -> Curve:
            def of(module: Model) -> tuple[Floats, Floats]:
                if module in solved:
                    outcomes = solved[module].rough if rough else solved[module].probability
                    return outcomes[:, 1:].sum(axis=1), outcomes[:, 0]
                law, dead = module.parts[0].law, module.parts[0].failed_at_start
                assert law is not None
                return dead + (1 - dead) * law.cdf(times), (1 - dead) * law.sf(times)

            return Curve(*combine(self.structure, of))

        return curve(False), curve(True)

    def mean_life(self, fits: Fits) -> tuple[float, float]:
        """The mean time to failure, and a rougher value that shows the solver's error."""
        chains = self.chains(fits)

        def doomed(module: Model) -> tuple[Floats, Floats]:
            sure = np.array([float(module not in chains or surely_fails(chains[module]))])
            return sure, 1 - sure

        if combine(self.structure, doomed)[1][0]:
            return math.inf, math.inf
        lives = {module: _mean_life(module, chains) for module in self.modules}
        longest = _longest(self.structure, lives)
        if isinstance(self.structure, Model) or longest == 0:
            return longest, longest
        # MTTF is the integral of R(t) t over ln t, for which the trapezoid rule converges at once.
        first, last = 1e-5 * min(life for life in lives.values() if life > 0), 30 * longest
        step = 0.05
        while True:
            times = np.exp(np.arange(math.log(first), math.log(last), step))
            weights = times * step
            weights[0] /= -math.expm1(-step)
            fine, rough = self._curves(chains, times)
            life = float(weights @ fine.working)
            if fine.working[-1] * times[-1] < 1e-8 * life or fine.working[-1] < 1e-14:
                return life, float(weights @ rough.working)
            last *= 30

    def ages_reached(self, mission: float) -> dict[str, Ages]:
        """How old each part is, on average, in the histories that end with the top event.

        In the chain with constant rates, histories are struck out at a small rate c per hour of the
        part's ageing A. The top event then becomes E[exp(-cA)] ~ exp(-c E[A]) times as likely.
        """
        times = np.array([EARLIEST_SHARE * mission, mission])
        ages = {}
        for module, graph in self.graphs.items():
            ageing = [
                (row, p.name, p.law) for row, p in enumerate(module.parts) if p.law and p.ages
            ]
            plain = _top_event(graph, mission, times, np.zeros(graph.size)) if ageing else times
            for row, name, law in ageing:
                most = max(float(graph.speeds[row].max()), 1e-6) * times
                c = 0.1 / most[-1]
                struck = _top_event(graph, mission, times, c * graph.speeds[row])
                with np.errstate(all="ignore"):
                    mean = np.nan_to_num(np.log(plain / struck) / c, nan=math.inf)
                # Rounded, so that like parts in like places share one fit.
                octaves = np.round(np.log2(np.clip(mean, 1e-6 * most, most) / times))
                early, typical = np.minimum(times * 2**octaves, most).tolist()
                oldest = min(float(most[-1]), 400 * typical, law.age_at_hazard(LAST_HAZARD))
                ages[name] = Ages(early, typical, oldest)
        return ages

    def whole_lives(self) -> dict[str, Ages]:
        count = sum(len(module.parts) for module in self.modules)
        return {part.name: Ages.whole_life(part.law, count) for part in self.ageing if part.law}

    def refine(
        self,
        ages: Mapping[str, Ages],
        measure: Callable[[Fits], tuple[Floats, Floats]],
        options: Options,
        *,
        slack: Callable[[Floats], Floats] = np.ones_like,
        keep_mean: bool = False,
    ) -> Refined:
        """Tighten the fits until the figures stop moving.

        `slack` gives, for each figure, how many tolerances it may be off (infinity: any). The
        error follows from the last change, and is no less than the three worst misfits together,
        since a change can be small by chance.
        """
        laws = {part.name: part.law for part in self.ageing if part.law}
        refined = None
        for misfit in MISFITS if laws else MISFITS[:1]:
            fits = {name: fit_within(law, ages[name], misfit) for name, law in laws.items()}
            if keep_mean:
                fits = {name: fit.with_mean(laws[name].mean) for name, fit in fits.items()}
            if refined and all(fit.misfit == refined.fits[n].misfit for n, fit in fits.items()):
                continue
            try:
                values, rough = measure(fits)
            except TooLargeError:
                if refined is None:
                    raise
                break
            if np.isinf(values).any():
                return Refined(np.zeros_like(values), [Round(fits, self.equations, values)])
            rounds = [*(refined.rounds if refined else []), Round(fits, self.equations, values)]
            worst = math.expm1(min(sum(sorted(f.misfit for f in fits.values())[-3:]), 50))
            change = 3 * worst * values
            worst *= 0.4 if keep_mean else 1  # with the mean exact, errors of either sign cancel
            if refined:
                change = np.abs(values - refined.values) * _share_left(refined.fits, fits)
            error = np.maximum(change, worst * values) + np.abs(values - rough)
            refined = Refined(error, rounds)
            allowed = options.tolerance * slack(values)
            if (
                error <= np.where(np.isinf(allowed), math.inf, np.minimum(allowed, 1) * values)
            ).all():
                break
        assert refined is not None
        return refined

    def as_asked(
        self,
        ages: Mapping[str, Ages],
        measure: Callable[[Fits], tuple[Floats, Floats]],
        options: Options,
    ) -> Round:
        """Solve once, with the fit and the phases that the user has fixed."""
        phases = options.phases or 2
        fits = {
            part.name: fit_moments(part.law, phases)
            if options.fit == "moments"
            else fit_hazard(part.law, ages[part.name], phases)
            for part in self.ageing
            if part.law
        }
        values = measure(fits)[0]
        return Round(fits, self.equations, values)


def _share_left(before: Fits, after: Fits) -> float:
    """The error left as a share of the last change, were it proportional to the misfit; doubled."""
    old, new = (sum(fit.misfit for fit in fits.values()) for fits in (before, after))
    return max(0.5, 2 * new / max(old - new, 0.2 * new, 1e-300))


def _mean_life(module: Model, chains: dict[Model, Chain]) -> float:
    if module in chains:
        return mean_time_to_failure(chains[module])
    part = module.parts[0]
    return (1 - part.failed_at_start) * part.law.mean if part.law else math.inf


def _longest(structure: Combination | Model, lives: dict[Model, float]) -> float:
    """A bound on the mean life: the structure has failed once its k shortest-lived members have."""
    if isinstance(structure, Model):
        return lives[structure]
    return sum(sorted(_longest(member, lives) for member in structure.members)[: structure.k])


def _top_event(graph: StateGraph, mission: float, times: Floats, strike: Floats) -> Floats:
    """The probability of the top event with constant rates, and a sink entered at `strike`."""
    hazard = np.zeros(len(graph.model.parts))
    for row, part in enumerate(graph.model.parts):
        if part.law:
            age = max(min(mission, part.law.age_at_hazard(1.0)), part.law.age_at_hazard(1e-12))
            hazard[row] = part.law.cumulative_hazard(age) / age
    repair = np.array([part.repair_rate for part in graph.model.parts])[graph.part]
    failure = hazard[graph.part] * graph.speeds[graph.part, graph.source]
    chain = make_chain(
        np.append(graph.source, np.arange(graph.size)),
        np.append(graph.target, np.full(graph.size, graph.size)),
        np.append(np.where(graph.is_repair, repair, failure) * graph.share, strike),
        np.append(graph.initial, 0.0),
        np.append(graph.cause + 1, 0),
        2,
    )
    return transient(chain, times).probability[:, 1]
