import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from declarisk import Law

PEERS = {
    "exponential": lambda v: stats.expon(scale=1000),
    "weibull": lambda v: stats.weibull_min(v, scale=1000),
    "lognormal": lambda v: stats.lognorm(v, scale=1000),
    "gamma": lambda v: stats.gamma(v, scale=1000),
    "normal": lambda v: stats.truncnorm(-1 / v, np.inf, loc=1000, scale=1000 * v),
    "dn": lambda v: stats.invgauss(v**2, scale=1000 / v**2),
    "dm": lambda v: stats.fatiguelife(v, scale=1000),
}


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize("shape", [0.3, 0.9])
def test_agrees_with_scipy(family, shape):
    law, peer = Law(family, 1000, shape), PEERS[family](shape)
    ages = np.array([0, 20, 300, 1000, 4000.0])
    assert law.cdf(ages) == pytest.approx(peer.cdf(ages), rel=1e-9, abs=0)
    assert law.sf(ages) == pytest.approx(peer.sf(ages), rel=1e-9, abs=0)
    assert (law.mean, law.variance) == pytest.approx((peer.mean(), peer.var()))
    assert law.quantile(0.01) == pytest.approx(peer.ppf(0.01))


@given(st.sampled_from(list(PEERS)), st.floats(0.2, 1), st.floats(-14, 1.5))
def test_age_at_hazard_inverts_the_cumulative_hazard(family, shape, exponent):
    law, hazard = Law(family, 1000, shape), 10**exponent
    assert law.cumulative_hazard(law.age_at_hazard(hazard)) == pytest.approx(
        hazard, rel=1e-8, abs=0
    )


def test_small_probabilities_keep_their_digits():
    assert Law("exponential", 1e17).cdf(1.0) == pytest.approx(1e-17, rel=1e-12, abs=0)


def test_diffusion_laws_at_half_their_scale():
    assert Law("dn", 2, 0.5).cdf(1.0) == pytest.approx(0.111575, rel=1e-5)
    assert Law("dm", 2, 0.5).cdf(1.0) == pytest.approx(0.0786496, rel=1e-5)
