"""Transient probabilities and mean time to failure of a sparse chain.

The probability of failure is always the mass that has flowed into the failed states, never one
minus the rest, so that 1e-12 keeps its digits.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from declarisk_markov.chain import Chain, reachable
from declarisk_markov.model import Floats, TooLargeError

# Work is counted in passes over one rate, each about a nanosecond.
CHEAP_WORK = 5e7
MAX_WORK = 5e9
CALL_WORK = 8_000  # what a call into numpy costs, however small its arrays
MAX_LOOP = 12_000  # states that all lead to each other; past this the LU factors fill in too far
MAX_DENSE = 2_000

GAMMA, STAGES = 0.2, 6  # L-stable for 0.184 < gamma < 0.334 (Hairer and Wanner, IV.6)
STEPS = 48


class Transient(NamedTuple):
    probability: Floats  # times by outcomes
    rough: Floats  # the same with steps twice as long: the difference measures the error


def transient(chain: Chain, times: Floats, *, fitted: bool = False) -> Transient:
    """The probability of each outcome at the given times, in ascending order.

    A chain of `fitted` phases is itself good to a few digits only, and is stepped more coarsely.
    """
    steps = STEPS // 4 if fitted else STEPS
    jumps = float(chain.rates.sum(axis=1).max()) * times[-1]
    work = jumps * (chain.rates.nnz + 3 * chain.size + CALL_WORK)
    loop = _loop_size(chain.rates) if work > CHEAP_WORK else 0
    lu_work = (600 + 40 * steps) * (8 * chain.rates.nnz + 0.1 * loop**2 + 3 * CALL_WORK)
    if work <= CHEAP_WORK or (work <= MAX_WORK and work < lu_work):
        exact = uniformised(chain, times)
        return Transient(exact, exact)
    if loop > MAX_LOOP or chain.rates.nnz > 3_000_000:
        raise TooLargeError
    return Transient(implicit(chain, times, steps), implicit(chain, times, steps // 2))


def uniformised(chain: Chain, times: Floats) -> Floats:
    """p(t) = sum of Poisson(n; qt) p(0) P^n with P = I + Q/q, in which no term is negative."""
    from scipy.special import gammaln, xlogy

    leaving = chain.rates.sum(axis=1)
    q = float(leaving.max()) * 1.02 or 1.0 / times[-1]
    step = (chain.rates.T / q + sparse.diags_array(1 - leaving / q)).tocsr()
    tally = _tally(chain)
    mean = q * times[-1]
    p, history, n = chain.initial, [], 0
    block = np.empty((int(np.clip(200_000 // chain.size, 1, 64)), chain.size))
    while True:
        for row in range(len(block)):
            block[row], p = p, step @ p
        history.append((tally @ block.T).T)
        n += len(block)
        if n > mean + 8 * math.sqrt(mean):
            # The Poisson tail left out must be nothing beside the probability of failure, which
            # may lie many jumps away.
            tail = math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) * (mean + 1)
            if tail <= max(1e-300, 1e-16 * history[-1][-1, 1:].sum()):
                break
    counts, tallies = np.arange(n), np.vstack(history)
    log_factorial = gammaln(counts + 1)
    answer = np.empty((len(times), chain.outcomes))
    for row, x in enumerate(q * times):
        near = slice(max(0, int(x - 40 * math.sqrt(x))), int(x + 40 * math.sqrt(x)) + 300)
        weights = np.exp(xlogy(counts[near], x) - x - log_factorial[near])
        answer[row] = weights @ tallies[near] / weights.sum()
    return answer


def implicit(chain: Chain, times: Floats, steps: int = STEPS) -> Floats:
    """Step with exp(hQ) ~ sum of c_k (I - gamma hQ)^-k: fifth order, and stable however stiff.

    The step grows fourfold from one block of steps to the next, so that it stays a small share of
    the time elapsed and one factorisation serves a whole block.
    """
    from scipy.interpolate import make_interp_spline

    weights = _stage_weights()
    outflow = (sparse.diags_array(chain.rates.sum(axis=1)) - chain.rates).T.tocsc()
    tally = _tally(chain)
    blocks = max(1, math.ceil(math.log(times[-1] / times[times > 0][0], 4))) + 1
    p, now = chain.initial, 0.0
    knots, tallies = [now], [tally @ p]
    for end in times[-1] / 4.0 ** np.arange(blocks)[::-1]:
        h = (end - now) / steps
        solve = _factorised(sparse.eye_array(chain.size, format="csc") + GAMMA * h * outflow)
        for _ in range(steps):
            stage, p = p, np.zeros(chain.size)
            for weight in weights:
                stage = solve(stage)
                # Rounding on the diagonal acts as a leak, which over a long step would swamp a rare
                # failure. No probability is lost in truth, so put it back.
                stage /= stage.sum()
                p += weight * stage
            now += h
            knots.append(now)
            tallies.append(tally @ p)
    between = make_interp_spline(knots, np.array(tallies), k=5)
    return np.asarray(np.clip(between(times), 0.0, 1.0), float)


def _stage_weights() -> Floats:
    """Match the Taylor series of exp(z) with that of the sum of c_k (1 - gamma z)^-k."""
    orders = range(STAGES)
    series = [[math.comb(k + j, j) * GAMMA**j for k in orders] for j in orders]
    return np.asarray(np.linalg.solve(series, [1 / math.factorial(j) for j in orders]), float)


def surely_fails(chain: Chain) -> bool:
    return bool(reachable(chain.rates.T.tocsr(), chain.outcome > 0).all())


def mean_time_to_failure(chain: Chain) -> float:
    """The mean time until a failed state is first entered; infinite if that may never happen."""
    working = chain.outcome == 0
    if not surely_fails(chain):
        return math.inf
    if not working.any():
        return 0.0
    rows = chain.rates[working]
    inner, fatal, start = rows[:, working], rows[:, ~working].sum(axis=1), chain.initial[working]
    if _loop_size(inner) > MAX_LOOP:
        raise TooLargeError
    try:
        return _life_by_round_trips(inner, fatal, start)
    except TooLargeError:
        if len(start) > MAX_DENSE:
            raise
        return _life_by_elimination(inner.toarray(), fatal, start)


def _life_by_round_trips(inner: sparse.csr_array, fatal: Floats, start: Floats) -> float:
    """With fast repair the usual equations lose their digits, so cut them at the busiest state.

    MTTF = time to reach it + P(reach it) x mean round trip / P(fail on a round trip).
    """
    leaving = inner.sum(axis=1) + fatal
    hours = _factorised((sparse.diags_array(leaving * (1 + 1e-13)) - inner).T.tocsc())(start)
    visits = hours * leaving
    if visits.sum() < 1e4:
        return float(hours.sum())
    hub = int(visits.argmax())
    others = np.arange(len(start)) != hub
    back, out = inner[:, [hub]].toarray()[others, 0], inner[[hub]].toarray()[0, others]
    solve = _factorised((sparse.diags_array(leaving[others]) - inner[others][:, others]).T.tocsc())
    approach, trip = solve(start[others]), solve(out)
    from_hub = (1 + trip.sum()) / (fatal[hub] + trip @ fatal[others])
    reached = start[hub] + approach @ back
    # Each visit to another state may lose a rounding error; a second busy loop makes that count.
    steps = solve(np.ones(len(out))) * leaving[others]  # summed over all starting states
    if not np.abs(steps).max(initial=0.0) < 1e10:
        raise TooLargeError
    return float(approach.sum() + reached * from_hub)


def _life_by_elimination(rates: Floats, fatal: Floats, start: Floats) -> float:
    """Remove the states one by one with no subtraction (Grassmann, Taksar and Heyman)."""
    fatal, start, time = fatal.copy(), start.copy(), np.ones(len(start))
    life = 0.0
    for last in reversed(range(len(start))):
        leaving = rates[last, :last].sum() + fatal[last]
        onward, stay = rates[last, :last] / leaving, time[last] / leaving
        entering = np.flatnonzero(rates[:last, last])
        into = rates[entering, last]
        rates[entering, :last] += np.outer(into, onward)
        fatal[entering] += into * fatal[last] / leaving
        time[entering] += into * stay
        life += start[last] * stay
        start[:last] += start[last] * onward
    return float(life)


def _tally(chain: Chain) -> sparse.csr_array:
    places = chain.outcome, np.arange(chain.size)
    return sparse.csr_array((np.ones(chain.size), places), shape=(chain.outcomes, chain.size))


def _loop_size(rates: sparse.csr_array) -> float:
    """The size of one loop of states that would be as dear to factorise as all of these."""
    sizes = np.bincount(connected_components(rates, connection="strong")[1])
    return math.sqrt(sizes.max() * sizes[sizes > 1].sum())


def _factorised(matrix: sparse.csc_array) -> Callable[[Floats], Floats]:
    """Solve with an M-matrix. Without pivoting, the substitutions add terms of one sign only."""
    loops, label = connected_components(matrix, connection="strong")
    order = np.argsort(label, kind="stable")
    try:
        factors = splu(
            matrix[order][:, order].tocsc(),
            # Without repair the chain has no loops, and in this order the matrix is triangular.
            permc_spec="NATURAL" if loops == len(order) else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
            relax=1,
        )
    except RuntimeError:  # rates so far apart that the matrix is singular in floating point
        raise TooLargeError from None
    undo = np.argsort(order)
    return lambda right: np.asarray(factors.solve(right[order])[undo], float)
