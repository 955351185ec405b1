"""The solvers, the fits, the pruning and the simulation, against brute force and closed forms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.special import gammainc

from declarisk import Law
from declarisk_markov.analysis import analyse
from declarisk_markov.chain import make_chain
from declarisk_markov.graph import explore
from declarisk_markov.logic import Logic
from declarisk_markov.model import Gate, Model, Part, Rule, TooLargeError
from declarisk_markov.phases import fit_moments
from declarisk_markov.refinement import Options
from declarisk_markov.simulation import (
    Effort,
    mean_and_margin,
    simulate_downtime,
    simulate_failures,
    simulate_lives,
)
from declarisk_markov.solver import implicit, mean_time_to_failure, uniformised


def ladder(up, down):
    """A birth and death chain whose last state is failed."""
    n = len(up)
    source = np.array([*range(n), *range(1, n)], int)
    target = np.array([*range(1, n + 1), *range(n - 1)], int)
    outcome = (np.arange(n + 1) == n).astype(int)
    return make_chain(source, target, np.array([*up, *down], float), np.eye(n + 1)[0], outcome, 2)


@pytest.mark.parametrize(
    ("solver", "stages", "tolerance"), [(uniformised, 40, 1e-10), (implicit, 6, 1e-6)]
)
def test_a_failure_many_steps_away_keeps_its_digits(solver, stages, tolerance):
    times = np.array([0, 0.001, 0.01])
    found = solver(ladder([1.0] * stages, [0.0] * (stages - 1)), times)[1:, 1]
    assert found == pytest.approx(gammainc(stages, times[1:]), rel=tolerance, abs=0)


@given(st.integers(2, 6), st.integers(1, 9), st.integers(-2, 3))
@settings(max_examples=25)
def test_mean_time_to_failure_against_exact_fractions(depth, rarity, pace):
    up, down = Fraction(1, 10**rarity), Fraction(10) ** pace
    step = total = Fraction(0)
    for _ in range(depth):
        step = (1 + down * step) / up
        total += step
    chain = ladder([up] * depth, [down] * (depth - 1))
    assert mean_time_to_failure(chain) == pytest.approx(float(total), rel=1e-8)


@pytest.mark.parametrize("slow", [1e-5, 1e-12, 1e-18])
def test_mean_time_to_failure_with_two_busy_loops(slow):
    # Two pairs of states swap quickly; the way on from each pair is slow.
    chain = ladder([1.0, slow, 1.0, slow], [1.0, 0.0, 1.0])
    assert mean_time_to_failure(chain) == pytest.approx(2 * (2 + slow) / slow, rel=1e-8)


def test_the_stiff_solver_holds_over_a_whole_life():
    chain = ladder([2e-7, 1e-7], [1e3])  # 5e19 repairs fit into its mean life
    life = (3e-7 + 1e3) / 2e-14
    times = life * np.array([1e-12, 1e-6, 1.0])
    assert implicit(chain, times)[:, 1] == pytest.approx(-np.expm1(-times / life), rel=1e-6, abs=0)


@pytest.mark.parametrize("shape", [0.6, 1.3, 3.0])
def test_the_moment_fit_has_the_mean_and_the_variance(shape):
    law = Law("weibull", 100.0, shape)
    fit = fit_moments(law, 20)
    sojourn = np.linalg.inv(np.diag(fit.failure + fit.ageing) - np.diag(fit.ageing[:-1], 1))
    mean, square = sojourn[0].sum(), 2 * (sojourn @ sojourn)[0].sum()
    assert (mean, square - mean**2) == pytest.approx((law.mean, law.variance))


@pytest.mark.parametrize(
    ("law", "hours"),
    [
        (Law("weibull", 1e4, 0.5), 2e4),
        (Law("weibull", 1e4, 4.0), 300),
        (Law("lognormal", 1e4, 1.0), 5e3),
    ],
)
def test_the_interval_of_a_fit_holds_the_convolution(law, hours):
    parts = Part("A", law), Part("B", law, dormancy=0)
    model = Model("T", parts, (Gate("T", "spare", ("A", "B")),))
    found = analyse(model, hours, Options(), wanted=lambda part: False).mission.unreliability
    reached = law.cdf(hours)
    exact = (
        reached
        * quad(lambda u: law.cdf(hours - law.quantile(u * reached)), 0, 1, epsabs=0, epsrel=1e-5)[0]
    )
    assert found.basis == "fit"
    assert found.low <= exact <= found.high <= 1.02 * exact


@pytest.mark.parametrize("shape", [0.5, 2.0])
def test_mean_life_is_fitted_over_the_whole_life(shape):
    law = Law("weibull", 1e4, shape)
    # A rule that changes nothing keeps the parts in one module.
    rules = (Rule("A", "B", True, 1.0),)
    model = Model("T", (Part("A", law), Part("B", law)), (Gate("T", "and", ("A", "B")),), rules)
    found = analyse(model, 10.0, Options(simulation="never"), wanted="mttf".__eq__).mttf
    exact = law.mean * (2 - 2 ** (-1 / shape))
    assert found.low <= exact <= found.high <= 1.02 * exact


@st.composite
def models(draw):
    names = ["A", "B", "C", "D", "E"]
    repairs = st.sampled_from([0.0, 0.0, 3.0] if draw(st.booleans()) else [0.0])
    parts = tuple(
        Part(
            name, Law("exponential", 0.5 + n / 2), draw(repairs), draw(st.sampled_from([0, 0.5, 1]))
        )
        for n, name in enumerate(names)
    )
    gates, pool = [], list(names)
    if draw(st.booleans()):
        gates = [Gate("S1", "spare", ("A", "E")), Gate("S2", "spare", ("B", "E"))]
        pool = ["S1", "S2", "C", "D"]

    def some(choices, least=2):
        return tuple(
            draw(st.lists(st.sampled_from(choices), min_size=least, max_size=3, unique=True))
        )

    for name in "GHT":
        kind = draw(st.sampled_from(["and", "or", "vote", "pand", "por"]))
        inputs = some(pool) if name != "T" else ("H", *some(pool[:-1], 1))
        gates.append(Gate(name, kind, inputs, k=2))
        pool.append(name)
    if kind := draw(st.sampled_from([None, "fdep", "seq", "mutex"])):
        gates.append(Gate("X", kind, some(names), probability=draw(st.sampled_from([0.4, 1.0]))))
    rules = ()
    if draw(st.booleans()):
        condition, factor = draw(st.sampled_from(pool)), draw(st.sampled_from([0, 3]))
        rules = (Rule("D", condition, draw(st.booleans()), factor),)
    return Model("T", parts, tuple(gates), rules)


def brute_force(model, absorbing):
    """The probability of the top event at time 1, from every state, with nothing pruned."""
    logic = Logic(model)
    states = [logic.start().states]
    number, rates = {states[0].tobytes(): 0}, []
    for source, state in enumerate(states):
        if absorbing and state[logic.top]:
            continue
        failing = logic.speeds(state)[:, 0] / [part.law.scale for part in model.parts]
        for event, pace in (logic.fail, failing), (logic.repair, logic.repair_rates(state)[:, 0]):
            parts = np.flatnonzero(pace)
            after, origin, share = event(np.repeat(state, len(parts), axis=1), parts)
            for column, rate in zip(after.T, pace[parts[origin]] * share, strict=True):
                if number.setdefault(column.tobytes(), len(states)) == len(states):
                    states.append(column[:, None].copy())
                rates.append((source, number[column.tobytes()], rate))
    matrix = np.zeros((len(states),) * 2)
    for source, target, rate in rates:
        matrix[source, target] += rate
        matrix[source, source] -= rate
    return expm(matrix)[0] @ np.hstack(states)[logic.top]


@given(models())
@settings(max_examples=30)
def test_pruning_and_modules_change_nothing(model):
    narrowed = model.narrowed_to("T")
    found = analyse(narrowed, 1.0, Options(), repairable=True, wanted=lambda part: False)
    assert found.mission.unreliability.value == pytest.approx(brute_force(model, True), abs=1e-10)
    assert found.unavailability[0].value == pytest.approx(brute_force(model, False), abs=1e-10)


@given(models())
@settings(max_examples=8)
def test_the_simulation_agrees_with_brute_force(model):
    effort = Effort(0.05, 3e5)
    failed = simulate_failures(model, np.array([0.0, 1.0]), 1, effort).failed[:, -1]
    down = simulate_downtime(model, 1.0, 1, effort)[:, 0]
    for batches, absorbing in (failed, True), (down, False):
        mean, margin = mean_and_margin(batches)
        assert abs(mean - brute_force(model, absorbing)) <= 2.5 * margin + 1e-12


def test_confidence_intervals_hold_a_rare_failure_as_often_as_they_claim():
    parts = tuple(Part(name, Law("exponential", 1e6), 0.1) for name in "ABC")
    model = Model("T", parts, (Gate("T", "and", ("A", "B", "C")),))
    times = np.array([0.0, 1e4])
    exact = uniformised(ladder([3e-6, 2e-6, 1e-6], [0.1, 0.2]), times)[1, 1]  # about 3e-12
    runs = [
        mean_and_margin(simulate_failures(model, times, seed, Effort(0.1, 2e5)).failed[:, -1])
        for seed in range(40)
    ]
    assert sum(abs(mean - exact) <= margin for mean, margin in runs) >= 34
    assert max(margin for _, margin in runs) < 0.2 * exact


def test_simulated_mean_life():
    law = Law("weibull", 100.0, 4.0)
    parts = Part("A", law), Part("B", law, dormancy=0)
    model = Model("T", parts, (Gate("T", "spare", ("A", "B")),))
    mean, margin = mean_and_margin(simulate_lives(model, 1, Effort(0.01, 1e6)))
    assert abs(mean - 200 * math.gamma(1.25)) <= 2 * margin < 0.03 * mean


def test_a_state_explosion_is_caught():
    parts = tuple(Part(f"P{n}", Law("exponential", 1.0)) for n in range(60))
    group = Gate("T", "vote", tuple(part.name for part in parts), k=30, load_exponent=1)
    with pytest.raises(TooLargeError):
        explore(Model("T", parts, (group,)), 5_000, merge=True)
