"""The uncertainty of inputs, against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from declarisk.testing import assess, problems
from declarisk_monte_carlo import designs, spread

NORMAL = NormalDist()
SIGMA = math.log(3) / NORMAL.inv_cdf(0.95)
SPREADS = "Distribution | Error factor | Variation | Low factor | High factor"
ONE_GATE = "ID | Type | Inputs\nTOP | OR | A"
PAIR = "ID | Type | Inputs\nTOP | AND | A, B"


def one(value, distribution="lognormal | 3", column="Probability"):
    return {"Events": f"ID | {column} | {SPREADS}\nA | {value} | {distribution}", "Gates": ONE_GATE}


def figures(assessment, *measures):
    return [assessment[f"monte_carlo.TOP.{measure}"].value for measure in measures]


def above(limit, mean, sigma=SIGMA):
    """The chance that a lognormal of this mean exceeds the limit."""
    return 1 - NORMAL.cdf((math.log(limit / mean) + sigma**2 / 2) / sigma)


@pytest.mark.parametrize("design", ["Latin hypercube", "Sobol", "random"])
def test_a_lognormal_keeps_its_mean_and_percentiles(design):
    found = assess(one(1e-3), {"monte_carlo.design": design})
    median = 1e-3 * math.exp(-(SIGMA**2) / 2)
    expected = [1e-3, median / 3, median, median * 3]
    tolerance = 0.04 if design == "random" else 0.003
    assert figures(found, "mean", "p05", "p50", "p95") == pytest.approx(expected, rel=tolerance)
    whole = found["monte_carlo.TOP.range"]
    assert [whole.value, whole.low, whole.high] == figures(found, "mean", "p05", "p95")
    assert "monte_carlo.TOP.probability" not in found.results


@pytest.mark.parametrize(
    ("distribution", "mean", "p95"),
    [
        ("uniform | | | 0.5 | 3", 0.0175, 0.02875),
        ("triangular | | | 0 | 3", 0.04 / 3, 0.03 - math.sqrt(0.05 * 0.03 * 0.02)),
        ("gamma | | 1", 0.01, 0.01 * math.log(20)),
        # Beta(1, 99), and a PERT whose mode is its least value: Beta(1, 5).
        (f"beta | | {math.sqrt(99 / 101)}", 0.01, 1 - 0.05 ** (1 / 99)),
        ("PERT | | | 1 | 2", 0.07 / 6, 0.01 * (2 - 0.05**0.2)),
    ],
)
def test_each_distribution(distribution, mean, p95):
    found = assess(one(0.01, distribution))
    assert figures(found, "mean", "p95") == pytest.approx([mean, p95], rel=0.002)


def test_a_shared_parameter_shares_its_draw_and_a_worse_mean_is_warned_of():
    shared = {
        "Parameters": f"ID | Probability | {SPREADS}\nP | 9e-4 | lognormal | 3",
        "Events": "ID | Parameter\nA | P\nB | P",
        "Gates": PAIR,
    }
    found = assess(shared, {"criteria": "ua-627"})
    assert figures(found, "mean") == pytest.approx([8.1e-7 * math.exp(SIGMA**2)], rel=0.02)
    assert found.verdict.level == "acceptable"
    assert "its mean over their uncertainty is conditionally acceptable" in found.warnings[0]
    apart = {"Events": one(9e-4)["Events"] + "\nB | 9e-4 | lognormal | 3", "Gates": PAIR}
    assert figures(assess(apart), "mean") == pytest.approx([8.1e-7], rel=0.02)


@pytest.mark.parametrize(
    ("sheets", "time"),
    [
        (one(5e-6), "1 year"),
        (one(5e-5), "10 years"),
        (one("5e-6 /year", column="Failure rate"), "10 years"),
        (one("5e-6 /year", column="Frequency"), "1 year"),
    ],
)
def test_classes_are_those_of_the_yearly_figure(sheets, time):
    found = assess(sheets, {"criteria": "ua-627", "mission_time": time})
    worst, best = above(1e-5, 5e-6), 1 - above(1e-6, 5e-6)
    chances = figures(found, "chance_acceptable", "chance_conditional", "chance_unacceptable")
    assert chances == pytest.approx([best, 1 - best - worst, worst], abs=2e-4)
    assert (found.verdict.level, found.verdict.undecided) == ("conditional", False)
    [warning] = found.warnings
    assert "gives a worse class a chance of 8.5" in warning


def test_a_protective_function_is_drawn_by_its_mean_pfd():
    sheets = {
        "Events": f"ID | Failure rate | Test interval | {SPREADS}\nA | 1e-7 | 8760 | lognormal | 3",
        "Gates": "ID | Type | Inputs | Role\nTOP | OR | A | protective function",
    }
    found = assess(sheets, {"criteria": "sil-3", "monte_carlo.samples": 2000})
    expected = [4.38e-4, above(1e-3, 4.38e-4)]
    assert figures(found, "mean", "chance_unacceptable") == pytest.approx(expected, rel=0.02)


def test_a_safe_margin_gets_no_warning_but_a_measure_that_barely_helps_does():
    assert not assess(one(1e-8), {"criteria": "ua-627"}).warnings
    measure = "Measure | Action | Target | Column | Value\nM | set | A | Probability | 9e-6"
    [option] = assess(one(1e-3) | {"Measures": measure}, {"criteria": "ua-627"}).options
    assert "a worse class a chance of 31" in option.new_warnings[0]


def test_draws_above_one_are_taken_as_one_and_reported():
    found = assess(one(0.5, "lognormal | 10"))
    sigma = math.log(10) / NORMAL.inv_cdf(0.95)
    beyond = above(1, 0.5, sigma)
    below = 0.5 * NORMAL.cdf((math.log(2) - sigma**2 / 2) / sigma)
    assert figures(found, "mean", "p95") == pytest.approx([below + beyond, 1], rel=1e-3)
    assert f"In {100 * beyond:.1f}" in found.warnings[0]


def test_the_input_that_matters_most_comes_first():
    events = one(1e-3, "lognormal | 2")["Events"] + "\nB | 1e-3 | lognormal | 4"
    rows = (
        assess({"Events": events, "Gates": PAIR}).datasets["monte_carlo.TOP.influences"].records()
    )
    assert [row["input"] for row in rows] == ["B", "A"]
    for row, pearson in zip(rows, [2 / math.sqrt(5), 1 / math.sqrt(5)], strict=True):
        spearman = 6 / math.pi * math.asin(pearson / 2)  # of a bivariate normal law
        assert row["rank_correlation"] == pytest.approx(spearman, abs=0.02)
        assert row["median_if_low"] < row["median_if_high"]


def test_deviates_in_expressions_are_drawn():
    sheets = {"Events": "ID | Expression\nA | uniform(0.1, 0.3)", "Gates": ONE_GATE}
    assert figures(assess(sheets), "p05", "p95") == pytest.approx([0.11, 0.29], rel=1e-3)


def test_the_range_can_be_carried_downstream():
    sheets = {
        "Events": one(1e-3)["Events"] + "\nB | @monte_carlo.TOP.range\nC | 0.5",
        "Gates": ONE_GATE + "\nNEXT | AND | B, C",
    }
    found = assess(sheets)
    assert found["fault_tree.NEXT.probability"].high == pytest.approx(figures(found, "p95")[0] / 2)


def test_a_part_is_drawn_only_when_a_cell_asks():
    sheets = one(1e-3) | {"Gates": "ID | Type | Inputs | Role\nTOP | OR | A | part"}
    assert "monte_carlo.TOP.mean" not in assess(sheets).results
    sheets["Events"] += "\nB | @monte_carlo.TOP.p95"
    sheets["Gates"] += "\nNEXT | OR | B"
    p95 = 3e-3 * math.exp(-(SIGMA**2) / 2)
    assert assess(sheets)["fault_tree.NEXT.probability"].value == pytest.approx(p95, rel=0.003)


def test_it_can_be_switched_off_and_limited():
    found = assess(one(1e-3), {"monte_carlo.uncertainty": "no"})
    assert not [name for name in found.results if name.startswith("monte_carlo")]
    assert "below 200" in problems(one(1e-3), {"monte_carlo.samples": 10})[0]


def test_a_latin_hypercube_has_one_point_in_every_stratum():
    [cube] = designs.points("Latin hypercube", 500, 3, 1000, seed=1)
    assert (np.sort((cube * 500).astype(int), axis=0) == np.arange(500)[:, None]).all()


def test_intervals_of_a_sample_cover_as_often_as_they_say():
    truth = [math.exp(SIGMA**2 / 2), 1 / 3, 3]
    covered = []
    for seed in range(600):
        values = np.sort(np.random.default_rng(seed).lognormal(0, SIGMA, 2000))
        found = [spread.mean(values), *(spread.percentile(values, x) for x in (0.05, 0.95))]
        covered.append([own.covers(exact) for own, exact in zip(found, truth, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx([0.955] * 3, abs=0.025)


def test_an_inner_gate_that_is_simulated_gets_no_class():
    sheets = one(0.01) | {"Gates": "ID | Type | Inputs\nTOP | OR | G\nG | OR | A"}
    settings = {"criteria": "ua-627", "monte_carlo.systems": "G", "monte_carlo.samples": 200}
    results = assess(sheets, settings).results
    assert {"monte_carlo.G.probability", "monte_carlo.TOP.chance_unacceptable"} <= set(results)
    assert "monte_carlo.G.chance_unacceptable" not in results


def test_a_reference_to_the_range_warns_of_the_worst_year_and_of_shared_events():
    sheets = {
        "Events": """ID | Probability | Law | Scale | Shape | Distribution | Error factor
            W | | Weibull | 200 years | 4 | lognormal | 1.2
            A | @monte_carlo.S.range""",
        "Gates": "ID | Type | Inputs | Role\nS | OR | W | part\nTOP | AND | A, W",
    }
    said = " ".join(
        assess(sheets, {"mission_time": "20 years", "monte_carlo.samples": 200}).warnings
    )
    assert "without its worst year" in said
    assert "Shared: W." in said


def test_negative_draws_of_units_in_parallel_are_counted():
    events = "ID | Expression | Units in parallel\nA | normal(0.01, 0.01) | 2"
    warnings = assess({"Events": events, "Gates": ONE_GATE}).warnings
    assert any("fell outside 0 to 1" in warning for warning in warnings)
