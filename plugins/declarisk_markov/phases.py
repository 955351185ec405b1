"""Phase-type stand-ins for a lifetime law: a row of phases, each left at constant rates."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from declarisk import Law
from declarisk_markov.model import Floats

MAX_PHASES = 32
# Phase counts tried in turn. The steps widen, as each further phase then gains little.
LADDER = (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, MAX_PHASES)
LAST_HAZARD = 7.0  # fewer than one part in a thousand lives longer


@dataclass(frozen=True, eq=False)
class Coxian:
    """From phase i a part fails at the rate `failure[i]` and grows older at `ageing[i]`."""

    failure: Floats
    ageing: Floats
    misfit: float = 0.0  # weighted root mean square error of ln H

    @classmethod
    def exponential(cls, law: Law | None) -> Coxian:
        return cls(np.array([1 / law.mean if law else 0.0]), np.zeros(1))

    @property
    def phases(self) -> int:
        return len(self.failure)

    @property
    def mean(self) -> float:
        leaving = self.failure + self.ageing
        entered = np.cumprod(np.concatenate([[1.0], (self.ageing / leaving)[:-1]]))
        return float((entered / leaving).sum())

    def with_mean(self, mean: float) -> Coxian:
        pace = self.mean / mean
        return Coxian(self.failure * pace, self.ageing * pace, self.misfit + abs(math.log(pace)))


@dataclass(frozen=True)
class Ages:
    """The ages at which a fit must be good."""

    early: float  # reached at the first times reported
    typical: float  # reached by the histories that end in a system failure
    oldest: float  # hardly ever passed
    tail: float = 1.0  # above 1, the fit follows the few survivors that much further

    @classmethod
    def whole_life(cls, law: Law, parts: int) -> Ages:
        """For the mean time to failure, where the first of many parts may be the one that counts."""
        early, typical = law.age_at_hazard(0.2 / parts), law.age_at_hazard(1.0)
        tail = min(max(math.sqrt(law.variance) / law.mean, 1.0), 3.0)  # long lives weigh in a mean
        return cls(early, typical, law.age_at_hazard(LAST_HAZARD * tail), tail)


def fit_moments(law: Law, phases: int) -> Coxian:
    """Match the mean and the variance, as the paper does.

    A life more regular than the exponential becomes a mixture of Erlang laws with n - 1 and n
    phases; n phases cannot go below a variance of mean^2 / n. A less regular one needs two phases.
    """
    spread = law.variance / law.mean**2
    if phases == 1 or spread == 1:
        return Coxian.exponential(law)
    if spread > 1:
        onward = 0.5 / spread
        fit = Coxian(np.array([2 * (1 - onward), 2 * onward]), np.array([2 * onward, 0.0]))
        return replace(fit.with_mean(law.mean), misfit=0.0)
    n = min(phases, math.ceil(1 / spread))
    shorter = max(0.0, (n * spread - math.sqrt(n * (1 + spread) - n * n * spread)) / (1 + spread))
    failure = np.zeros(n)
    failure[-2:] = shorter if n * spread > 1 else 0.0, 1.0
    return replace(Coxian(failure, 1 - failure).with_mean(law.mean), misfit=0.0)


def fit_within(law: Law, ages: Ages, misfit: float) -> Coxian:
    """The fit with the fewest phases that is within `misfit`; failing that, the best one."""
    fits = []
    for phases in LADDER:
        fits.append(fit_hazard(law, ages, phases))
        if fits[-1].misfit <= misfit:
            break
    return min(fits, key=lambda fit: fit.misfit)


@lru_cache(maxsize=1024)
def fit_hazard(law: Law, ages: Ages, phases: int) -> Coxian:
    """Least squares on ln H(t), so that a small probability counts as much as a large one.

    Every Coxian is a mixture of the sums of its first k phases. For given rates the shares of the
    mixture follow from a linear problem, so only the rates are searched for: from the best geometric
    series, and from the fit with fewer phases.
    """
    problem = _Problem(law, ages, phases)
    starts = [problem.geometric_series()]
    if fewer := [count for count in LADDER[1:] if count < phases]:
        starts.append(problem.extensions(fit_hazard(law, ages, fewer[-1])))
    return min((problem.improve(candidates) for candidates in starts), key=lambda fit: fit.misfit)


class _Problem:
    """One fit. Times are in units of the oldest age, and the unknowns are logarithms of rates."""

    def __init__(self, law: Law, ages: Ages, phases: int) -> None:
        self.phases = phases
        self.unit = min(ages.oldest, law.age_at_hazard(LAST_HAZARD * ages.tail))
        typical = min(ages.typical, law.age_at_hazard(1.0), self.unit)
        at_typical = max(law.cumulative_hazard(typical), 1e-200)
        early = min(typical, max(ages.early, law.age_at_hazard(1e-4 * at_typical)))
        at_early = max(law.cumulative_hazard(early), 1e-200)
        youngest = max(law.age_at_hazard(0.02 * at_early), 1e-12 * self.unit)
        self.octaves = max(1, math.ceil(math.log2(self.unit / min(youngest, self.unit))))
        self.per_octave = min(16, max(1, math.ceil(max(24, 2.5 * phases) / self.octaves)))
        # Equal steps within each octave: then all ages follow from one matrix by multiplication.
        steps = 1 + np.arange(1, self.per_octave + 1) / self.per_octave
        self.times = np.outer(2.0 ** np.arange(-self.octaves, 0), steps).ravel()
        age = self.times * self.unit
        self.hazard = np.maximum(law.cumulative_hazard(age), 1e-250)
        weight = (
            np.minimum(1, self.hazard / at_typical) ** 0.1
            * np.minimum(1, self.hazard / at_early) ** 0.7
            * np.minimum(1, 4 * ages.tail**4 * ages.typical / age) ** 1.5
            * np.exp(-np.maximum(self.hazard - ages.tail, 0) / (2 * ages.tail))
        )
        self.weight = weight / np.linalg.norm(weight)
        self.bounds = (
            math.log(min(1e-4, 0.1 * self.hazard[-1])),
            math.log(10 * phases) + self.octaves * math.log(2),
        )

    def geometric_series(self) -> Floats:
        fastest = np.linspace(-2, self.bounds[1] - 1.5, 9)
        last = math.log(self.hazard[-1])
        slowest = np.array(
            [last - 1, last, -2, 0, 1, *np.log(self.phases * np.array([1.0, 1.5, 2.2]))]
        )
        pairs = [(a, b) for a in [*fastest, *slowest[1:]] for b in slowest if a >= b]
        place = np.linspace(1, 0, self.phases)
        bends = (1, 4) if self.phases > 3 else (1,)
        return np.array([b + (a - b) * place**bend for a, b in pairs for bend in bends])

    def extensions(self, fit: Coxian) -> Floats:
        """The rates of a smaller fit, stretched over more phases or with one rate repeated."""
        known = np.log((fit.failure + fit.ageing) * self.unit)
        extra = self.phases - fit.phases
        stretched = np.interp(np.linspace(0, fit.phases - 1, self.phases), range(fit.phases), known)
        added = [known[0] + 1.5, *(known[:-1] + known[1:])[:6] / 2, known[-1] - 0.7]
        sets = [stretched, *(np.append(known, [rate] * extra) for rate in added)]
        return np.vstack([np.array(sets) + shift for shift in (0.0, 0.2, 0.4)])

    def improve(self, candidates: Floats) -> Coxian:
        from scipy.optimize import least_squares

        def misses(x: Floats) -> Floats:
            return self.residuals(x[None]).ravel()

        def slopes(x: Floats) -> Floats:
            moved = self.residuals(np.vstack([x, x + 1e-5 * np.eye(self.phases)]))
            return np.asarray((moved[1:] - moved[0]).T / 1e-5)

        low, high = self.bounds
        candidates = np.clip(candidates, low + 0.01, high - 0.01)
        found = least_squares(
            misses,
            candidates[np.square(self.residuals(candidates)).sum(axis=1).argmin()],
            slopes,
            bounds=self.bounds,
            ftol=1e-2,
            gtol=1e-12,
            max_nfev=15 if self.phases <= 10 else 6,
        )
        return self.coxian(found.x)

    def residuals(self, log_rates: Floats) -> Floats:
        passed = self._passed(np.exp(-np.sort(-log_rates, axis=1)))
        failed = np.array([each @ self._shares(each) for each in passed])
        hazard = -np.log1p(-np.clip(failed, 1e-280, 1 - 1e-12))
        return np.asarray(self.weight * np.log(hazard / self.hazard))

    def coxian(self, log_rates: Floats) -> Coxian:
        rates = np.exp(-np.sort(-log_rates))
        shares = self._shares(self._passed(rates[None])[0])
        used = int(np.flatnonzero(shares)[-1]) + 1 if shares.any() else 1
        rates, shares = rates[:used] / self.unit, shares[:used]
        entering = np.cumsum(shares[::-1])[::-1]
        failure = rates * shares / entering
        ageing = rates * np.append(entering[1:], 0.0) / entering
        return Coxian(failure, ageing, float(np.linalg.norm(self.residuals(log_rates[None]))))

    def _shares(self, passed: Floats) -> Floats:
        """The shares, summing to 1, that fail on leaving each phase."""
        from scipy.optimize import nnls

        # To first order, d ln H = dF / (H exp(-H)).
        scale = self.weight / (self.hazard * np.exp(-self.hazard))
        late = self.hazard > 1  # there the survivors are the small number
        rows = np.where(late[:, None], 1 - passed, passed) * scale[:, None]
        matrix = np.vstack([rows, np.full(self.phases, 1e3)])
        wanted = np.where(late, np.exp(-self.hazard), -np.expm1(-self.hazard))
        wanted = np.append(wanted * scale, 1e3)
        size = np.abs(matrix).max(axis=0)
        shares = nnls(matrix / size, wanted, maxiter=50 * self.phases)[0] / size
        return np.asarray(shares / shares.sum())

    def _passed(self, rates: Floats) -> Floats:
        """For each set of rates, age and k: the probability of having left phase k by that age."""
        n = self.phases
        step = 2.0**-self.octaves / self.per_octave
        halvings = max(0, math.ceil(math.log2(rates.max() * step))) + 3
        scaled = rates * step / 2**halvings
        # exp(Q) = exp(-1/8) exp(Q + I/8), a series with no negative term.
        shifted = np.zeros((len(rates), n + 1, n + 1))
        shifted[:, range(n), range(n)] = 0.125 - scaled
        shifted[:, range(n), range(1, n + 1)] = scaled
        shifted[:, n, n] = 0.125
        move = identity = np.eye(n + 1)
        for order in range(min(n, 12) + 9, 0, -1):
            move = identity + shifted @ move / order
        move = move * math.exp(-0.125)
        for _ in range(halvings):
            move = _squared(move)
        p = identity[None, :1]
        for _ in range(self.per_octave):
            p = p @ move
        occupied = []
        for _ in range(self.octaves):
            for _ in range(self.per_octave):
                p = p @ move
                occupied.append(p)
            move = _squared(move)
        beyond = np.cumsum(np.concatenate(occupied, axis=1)[:, :, ::-1], axis=2)[:, :, ::-1]
        return beyond[:, :, 1:]


def _squared(move: Floats) -> Floats:
    square = move @ move
    return np.asarray(square / square.sum(axis=2, keepdims=True))
