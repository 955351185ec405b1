"""The wear curves, against the paper's formulas written out with scipy's laws."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, stats

from declarisk import Law
from declarisk_situational.wear import (
    ReferenceLaws,
    change_curves,
    equivalent_ages,
    probability_of,
    wear_hazard,
)

PEERS = {
    "exponential": lambda scale, shape: stats.expon(scale=scale),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, shape: stats.lognorm(shape, scale=scale),
    "gamma": lambda scale, shape: stats.gamma(shape, scale=scale),
    "normal": lambda scale, shape: stats.truncnorm(-1 / shape, np.inf, scale, scale * shape),
    "dn": lambda scale, shape: stats.invgauss(shape**2, scale=scale / shape**2),
    "dm": lambda scale, shape: stats.fatiguelife(shape, scale=scale),
}
laws = st.builds(Law, st.sampled_from(list(PEERS)), st.floats(1e3, 1e6), st.floats(0.4, 2.5))
etas = st.lists(st.floats(0.01, 5), min_size=3, max_size=3).map(lambda eta: np.array([eta]))
shares = st.floats(0.05, 1.5)


def equation_2(law, eta):
    peer = PEERS[law.family](law.scale, law.shape)
    return lambda t: -np.expm1(np.log1p(-np.minimum(peer.cdf(t) * eta, 1 - 1e-16)).sum())


@given(laws, etas, shares)
def test_wear_is_equation_2(law, eta, share):
    age = share * law.scale
    wear = probability_of(wear_hazard(ReferenceLaws([law]), eta, np.array([age])))
    assert wear[0] == pytest.approx(equation_2(law, eta)(age), rel=1e-9, abs=0)


@given(laws, etas, etas, shares)
def test_the_equivalent_age_is_the_root_of_equation_12(law, old, new, share):
    wear, curve = equation_2(law, old)(share * law.scale), equation_2(law, new)
    assume(wear < 0.98 * curve(1e3 * law.scale))
    root = optimize.brentq(lambda t: curve(t) - wear, 0, 1e3 * law.scale, xtol=1e-30, rtol=1e-14)
    _eta, ages, unmatched = change_curves(
        ReferenceLaws([law]), old, new, np.array([share * law.scale])
    )
    assert not unmatched[0]
    assert ages[0] == pytest.approx(root, rel=1e-7)


@given(laws, etas, etas, st.floats(0.02, 4))
def test_wear_is_continuous_across_any_change(law, old, new, share):
    reference, before = ReferenceLaws([law]), np.array([share * law.scale])
    eta, after, _unmatched = change_curves(reference, old, new, before)
    kept = probability_of(wear_hazard(reference, eta, after))
    assert kept == pytest.approx(
        probability_of(wear_hazard(reference, old, before)), rel=1e-11, abs=0
    )


@given(st.lists(laws, min_size=1, max_size=12), shares)
def test_laws_taken_together_give_what_each_gives_alone(many, share):
    ages = np.array([share * law.scale for law in many])
    hazards = ReferenceLaws(many).hazard(ages)
    assert hazards == pytest.approx(
        [law.cumulative_hazard(t) for law, t in zip(many, ages, strict=True)], rel=1e-13, abs=0
    )
    assert ReferenceLaws(many).age_at(hazards) == pytest.approx(ages, rel=1e-9)


@pytest.mark.parametrize("age", [1e-12, 1e-3, 0.5])
def test_the_root_has_full_precision(age):
    # With one factor and an exponential law, eta (1 - exp(-t)) is inverted in closed form.
    law = ReferenceLaws([Law("exponential", 1.0)])
    wear = wear_hazard(law, np.array([[0.7]]), np.array([age]))
    exact = -np.log1p(0.7 / 3 * np.expm1(-age))
    assert equivalent_ages(law, np.array([[3.0]]), wear)[0] == pytest.approx(
        exact, rel=2e-15, abs=0
    )


def test_wear_that_rounds_to_one_keeps_its_digits():
    law, eta = ReferenceLaws([Law("exponential", 1.0)]), np.array([[1.0, 0.5]])
    wear = wear_hazard(law, eta, np.array([200.0]))
    assert wear[0] == pytest.approx(200 + np.log(2), rel=1e-15)
    assert equivalent_ages(law, eta, wear)[0] == pytest.approx(200, rel=1e-15)


def test_a_steep_law_does_not_forget_hours_for_which_its_wear_underflows():
    law = ReferenceLaws([Law("dn", 1e5, 0.05)])
    _eta, ages, _ = change_curves(law, np.array([[1.0]]), np.array([[2.0]]), np.array([9e3]))
    assert ages[0] == 9e3
