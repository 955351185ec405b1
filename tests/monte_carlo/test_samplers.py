"""The simulator against enumeration of all states, and against closed forms."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declarisk_monte_carlo import bits
from declarisk_monte_carlo.cover import Cover, cover_of
from declarisk_monte_carlo.formulas import TRUE, literal
from declarisk_monte_carlo.importance import ForcedTrials
from declarisk_monte_carlo.intervals import proportion
from declarisk_monte_carlo.simulation import Goal, TooManyTrials, run_trials, simulate
from declarisk_monte_carlo.system import Step, System
from declarisk_monte_carlo.trials import PlainTrials, exactly_k

SURE = 1 - 1e-7
HEATERS = [1e-5] * 4 + [2e-6] * 3


def system(probabilities, *steps):
    names = tuple(f"E{at}" for at in range(len(probabilities)))
    return System(names, tuple(probabilities), tuple(Step(*step) for step in steps))


def block(kind, probabilities, k=0):
    return system(probabilities, (kind, tuple(range(len(probabilities))), k))


def bridge(p):
    sides = [("or", (0, 3)), ("or", (1, 4)), ("or", (0, 2, 4)), ("or", (1, 2, 3))]
    return system([p] * 5, *sides, ("and", (5, 6, 7, 8)))


@st.composite
def systems(draw, chances):
    probabilities = draw(st.lists(st.sampled_from(chances), min_size=2, max_size=7))
    steps = []
    for _ in range(draw(st.integers(1, 8))):
        kind = draw(st.sampled_from(["and", "or"] * 3 + ["vote", "vote", "xor", "not", "true"]))
        known = len(probabilities) + len(steps)
        least, most = {"not": (1, 1), "true": (0, 0)}.get(kind, (2, 4))
        inputs = draw(st.lists(st.integers(1, known), min_size=least, max_size=most))
        k = draw(st.integers(1, len(inputs))) if kind == "vote" else 0
        steps.append((kind, tuple(known - back for back in inputs), k))
    return system(probabilities, *steps)


def states(subject):
    """Each state with its probability and whether the system is down."""
    for failed in itertools.product([False, True], repeat=len(subject.elements)):
        values = list(failed)
        for step in subject.steps:
            n = sum(values[at] for at in step.inputs)
            rules = {"and": n == len(step.inputs), "or": n > 0, "vote": n >= step.k}
            values.append((rules | {"xor": n % 2 == 1, "not": n == 0, "true": True})[step.kind])
        pairs = zip(subject.probabilities, failed, strict=True)
        yield failed, math.prod(p if f else 1 - p for p, f in pairs), values[-1]


def exact(subject):
    return math.fsum(p for _, p, down in states(subject) if down)


def holds(count, run, expected):
    return proportion(int(count), run.tally.trials, run.weight, SURE).covers(expected)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(systems([0, 0.003, 0.1, 0.4, 0.95, 1]))
def test_every_count_of_plain_trials_matches_enumeration(subject):
    run = run_trials(PlainTrials(subject), 30_001, None, seed=1)
    tally, table = run.tally, list(states(subject))
    assert tally.trials == tally.by_number.sum() == 30_001
    assert holds(tally.hits, run, exact(subject))
    for at, given_p in enumerate(subject.probabilities):
        assert holds(tally.failures[at], run, given_p)
        assert holds(tally.involved[at], run, sum(p for f, p, down in table if down and f[at]))
        stopped = sum(p for f, p, down in table if down and not f[at] and any(f[:at]))
        assert holds(tally.stoppages[at], run, stopped)
    for k, chance in enumerate(exactly_k(subject.probabilities)):
        assert chance == pytest.approx(sum(p for f, p, _ in table if sum(f) == k), rel=1e-9)
        assert holds(tally.by_number[k], run, chance)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(systems([0, 1e-12, 1e-7, 1e-7, 1e-3, 0.3, 0.999, 1]), st.sampled_from([0, 60, 10**6]))
def test_forced_trials_match_enumeration_however_loose_the_cover(subject, work):
    cover, expected = cover_of(subject, work), exact(subject)
    assert cover.mass[cover.root] >= expected * (1 - 1e-9)
    if cover.mass[cover.root]:
        run = run_trials(ForcedTrials(subject, cover), 8000, None, seed=1)
        assert holds(run.tally.hits, run, expected)
        involved = sum(p for failed, p, down in states(subject) if down and failed[0])
        assert holds(run.tally.involved[0], run, involved)


def test_intervals_cover_as_often_as_they_say():
    # Three ways to fail of like probability, which no single tilt of the elements favours at once.
    modes = system(
        [1e-12, 1e-6, 2e-6, *[1e-3] * 4], ("and", (1, 2)), ("and", (3, 4, 5, 6)), ("or", (0, 7, 8))
    )
    for subject, rare in [(block("or", HEATERS), False), (modes, True), (bridge(1e-9), True)]:
        sampler = ForcedTrials(subject, cover_of(subject)) if rare else PlainTrials(subject)
        trials, expected = 1000 if rare else 10**7, exact(subject)
        tallies = (sampler.run(np.random.default_rng(seed), trials) for seed in range(600))
        covered = [proportion(t.hits, trials, sampler.weight).covers(expected) for t in tallies]
        assert 0.93 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        (block("and", HEATERS), 8e-38),
        (bridge(1e-9), 2e-18),
        (block("vote", [1e-8] * 20, 5), math.comb(20, 5) * 1e-40),
        (block("vote", [0.1] * 100, 50), 5.832e-24),
        (block("or", [1e-17, 1e-17]), 2e-17),
    ],
)
def test_rare_failures_are_forced_until_the_precision_is_reached(subject, expected):
    simulation = simulate(subject, Goal(relative_error=0.01), seed=1)
    assert simulation.forced.estimate().relative_error <= 0.01
    assert simulation.forced.estimate().value == pytest.approx(expected, rel=0.02, abs=0)


def test_plain_trials_stay_where_they_reach_the_precision():
    simulation = simulate(block("or", HEATERS), Goal(relative_error=0.02), seed=1)
    assert simulation.forced is None
    assert 0.01 < simulation.plain.estimate().relative_error <= 0.02


def test_workers_change_no_digit():
    for goal in Goal(3_000_000), Goal(relative_error=0.02), Goal(50_000, sampling="importance"):
        one, *others = (simulate(bridge(0.05), goal, 7, workers).best for workers in (1, 2, 3))
        for other in others:
            assert other.history == one.history
            assert (other.tally.stoppages == one.tally.stoppages).all()


def test_a_failure_outside_the_cover_is_a_fault_not_a_number():
    subject, only_first = block("or", [0.1, 0.1]), literal(0, True)
    assert only_first == literal(0, True)
    wrong = ForcedTrials(subject, Cover(only_first, {}, {only_first: 0.1, TRUE: 1.0}))
    with pytest.raises(RuntimeError, match="does not cover"):
        run_trials(wrong, 1000, None, seed=1)


@pytest.mark.parametrize("probabilities", [[0.0, 0.5], [1e-200, 1e-200]])
def test_an_impossible_or_underflowing_failure_gets_a_bound(probabilities):
    estimate = simulate(block("and", probabilities), Goal(1000, 0.02), seed=1).best.estimate()
    assert estimate.is_bound
    assert estimate.high == pytest.approx(1 - 0.025 ** (1 / 1000))


def test_too_many_trials_are_refused_before_any_is_run():
    with pytest.raises(TooManyTrials):
        simulate(bridge(0.5), Goal(10**14), seed=1)


def test_clopper_pearson_against_its_definition_and_limits():
    found = proportion(81, 263)
    for p, counts in [(found.low, range(81, 264)), (found.high, range(82))]:
        tail = sum(math.comb(263, k) * p**k * (1 - p) ** (263 - k) for k in counts)
        assert tail == pytest.approx(0.025)
    garwood = proportion(10, 10**15)  # the Poisson limits for ten events
    assert (garwood.low * 1e15, garwood.high * 1e15) == pytest.approx((4.7954, 18.3904), abs=1e-4)
    vast = proportion(10**10, 2 * 10**10)
    assert vast.high - 0.5 == pytest.approx(1.959964 * (0.25 / 2e10) ** 0.5, rel=1e-4)
    assert proportion(50, 50).low == pytest.approx(0.025 ** (1 / 50))


def test_tiny_probabilities_keep_their_digits():
    random = np.random.default_rng(1)
    counts = [bits.how_many(random, 3e-17, 10**15) for _ in range(20_000)]
    assert np.mean(counts) == pytest.approx(0.03, rel=0.15)
