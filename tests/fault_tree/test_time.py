"""Parts that age, are repaired or are tested, against closed forms and differential equations."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import declarisk
from declarisk import YEAR, Kind, Method, Model, Row, column
from declarisk.testing import assess
from declarisk_fault_tree import negation
from declarisk_fault_tree.failure_models import periodic_test

HEADERS = {
    "rate": "Failure rate",
    "repair": "Repair time",
    "interval": "Test interval",
    "first": "First test",
    "units": "Units in parallel",
}


def solve(events, gates, years=1, **more):
    keys = list(dict.fromkeys(key for cells in events.values() for key in cells))
    rows = [[name, *map(cells.get, keys)] for name, cells in events.items()]
    sheets = {
        "Events": [["ID", *(HEADERS.get(key, key) for key in keys)], *rows],
        "Gates": f"ID | Type | Inputs | Role\n{gates}",
    }
    plugins = more.pop("plugins", ())
    return assess(sheets | more, {"mission_time": years * YEAR, "criteria": "ua-627"}, plugins)


def compared(assessment):
    [judgement] = assessment.judgements.values()
    return judgement.compared


def test_a_constant_rate_is_classified_as_that_rate():
    assessment = solve({"A": {"rate": "2e-6 /year"}}, "TOP | OR | A", years=30)
    assert assessment["fault_tree.TOP.probability"].value == pytest.approx(-math.expm1(-6e-5))
    assert assessment["fault_tree.TOP.probability"].worst_year is None
    assert compared(assessment) == pytest.approx(2e-6)


def test_an_ageing_part_is_classified_by_its_last_year_with_a_share_of_what_is_fixed():
    events = {"A": {"law": "Weibull", "scale": "100 years", "shape": 3}, "B": {"probability": 0.01}}
    expected = 0.2**3 - 0.19**3 - math.log(0.99) / 20
    assert compared(solve(events, "TOP | OR | A, B", years=20)) == pytest.approx(expected)


def test_a_part_that_is_soon_repaired_is_not_classified_by_its_unavailability():
    assessment = solve({"A": {"rate": "1e-3 /year", "repair": "1 h"}}, "TOP | OR | A")
    assert assessment["fault_tree.TOP.probability"].value == pytest.approx(1e-3 / YEAR, rel=1e-6)
    assert compared(assessment) == pytest.approx(1e-3, rel=1e-6)
    assert assessment.class_of("fault_tree.TOP.frequency") == "unacceptable"


@pytest.mark.parametrize("units", [1, 2])
def test_the_frequency_of_a_repaired_pair(units):
    rate, mu = 1e-3, 0.05
    part = {"rate": rate, "repair": 1 / mu}
    if units == 1:
        assessment = solve({"A": part, "B": part}, "TOP | AND | A, B")
    else:
        assessment = solve({"A": part | {"units": 2}}, "TOP | OR | A")

    def vesely(t):
        q = rate / (rate + mu) * -math.expm1(-(rate + mu) * t)
        return 2 * q * (1 - q) * rate / (1 - q * q)

    expected = quad(vesely, 0, YEAR, points=[20, 100, 400])[0]
    assert compared(assessment) == pytest.approx(expected, rel=1e-6)
    # The exact chance of ever failing comes from the chain with an absorbing state.
    chain = np.array([[-2 * rate, 2 * rate, 0], [mu, -mu - rate, rate], [0, 0, 0]])
    hazard = -math.log1p(-expm(chain * YEAR)[0, 2])
    assert hazard <= compared(assessment) <= 1.05 * hazard


def test_a_repair_under_a_negation_brings_the_top_about():
    events = {"A": {"probability": 1e-6}, "B": {"rate": 1e-3, "repair": 10}}
    assessment = solve(events, "TOP | AND | A, UP\nUP | NOT | B")
    repairs = quad(lambda t: 0.1 / 101 * -math.expm1(-0.101 * t), 0, YEAR, points=[50, 300])[0]
    assert compared(assessment) == pytest.approx(1e-6 * (1 + repairs), rel=1e-5)


def test_an_order_of_failures_counts_though_it_has_passed_by_the_end():
    events = {"A": {"rate": "1e-5 /year"}, "B": {"rate": "20 /year"}}
    assessment = solve(events, "TOP | AND | A, UP\nUP | NOT | B")
    assert assessment["fault_tree.TOP.probability"].value < 1e-13
    assert compared(assessment) == pytest.approx(1e-5 / 20, rel=1e-5)


def test_both_failures_and_repairs_bring_an_exclusive_or_about(monkeypatch):
    rate, mu = 1e-3, 2e-3
    events = {name: {"rate": rate, "repair": 1 / mu} for name in "AB"}

    def vesely(t):
        q = rate / (rate + mu) * -math.expm1(-(rate + mu) * t)
        return (2 * rate * (1 - q) ** 2 + 2 * mu * q * q) / (1 - 2 * q * (1 - q))

    exact = solve(events, "TOP | XOR | A, B")
    assert compared(exact) == pytest.approx(quad(vesely, 0, YEAR)[0], rel=1e-6)
    assert not exact.warnings
    monkeypatch.setattr(negation, "MOST_TWO_SIDED", 1)
    assert "may be too low" in " ".join(solve(events, "TOP | XOR | A, B").warnings)


def test_a_saw_tooth_typed_as_an_expression_is_not_read_at_its_end():
    assessment = solve({"A": {"expression": "exponential(1e-6, mod(t, 2190))"}}, "TOP | OR | A")
    assert compared(assessment) == pytest.approx(1e-6 * YEAR, rel=1e-4)


def test_staggered_tests_lower_the_mean_from_a_third_to_five_twenty_fourths():
    part = {"rate": 1e-9, "interval": 1000}
    events = {"A": part, "B": part | {"first": 500}}
    assessment = solve(events, "TOP | AND | A, B | protective function", years=1e5 / YEAR)
    # The first 500 h add 1/24 of x² in place of the 5/48 of every later half interval.
    expected = 1e-12 * (199 * 5 / 48 + 1 / 24) / 100
    assert assessment["fault_tree.TOP.pfd"].value == pytest.approx(expected, rel=1e-5)


def test_repair_after_a_test_adds_its_time_to_the_mean():
    events = {"A": {"rate": 1e-9, "interval": "1 year", "repair": 8}}
    assessment = solve(events, "TOP | OR | A | protective function", years=10)
    expected = 1e-9 * (YEAR / 2 + 0.9 * 8)
    assert assessment["fault_tree.TOP.pfd"].value == pytest.approx(expected, rel=1e-5)


def test_a_mission_shorter_than_a_test_interval_is_flagged():
    events = {"A": {"rate": 1e-6, "interval": "5 years"}}
    assert "whole test interval" in " ".join(
        solve(events, "TOP | OR | A | protective function").warnings
    )


def test_a_demand_on_an_ageing_barrier_is_classified_by_the_worst_year():
    events = {"D": {"frequency": 2}, "A": {"rate": "1e-7 /year"}}
    assessment = solve(events, "TOP | INHIBIT | D, A", years=10)
    assert assessment["fault_tree.TOP.frequency"].value == pytest.approx(2 * 5e-7, rel=1e-5)
    assert compared(assessment) == pytest.approx(2 * 9.5e-7, rel=1e-5)


def test_several_initiating_events_add_up_however_frequent():
    events = {"D": {"frequency": 500}, "E": {"frequency": 300}, "A": {"probability": 0.5}}
    assessment = solve(events, "TOP | OR | D, G\nG | AND | E, A")
    assert compared(assessment) == pytest.approx(650, rel=1e-12)
    assert assessment.datasets["fault_tree.TOP.cut_sets"].rows == [("D", 1, 500), ("E; A", 2, 150)]


@pytest.mark.parametrize(("rate", "mu"), [(1e-3, 0.02), (2e-3, 2e-3), (5e-3, 1e-3)])
def test_a_tested_part_follows_its_markov_chain(rate, mu):
    flow = np.array([[-rate, rate, 0], [0, 0, 0], [mu, 0, -mu]])
    found = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    state = expm(flow * 70)[0] @ np.linalg.matrix_power(found @ expm(flow * 200), 4)
    expected = 1 - (state @ found @ expm(flow * 30))[0]
    assert periodic_test(rate, mu, 200.0, 70.0, 900.0) == pytest.approx(expected, rel=1e-10)
    perfect = periodic_test(rate, rate, mu, 200, 70, 0, 0, 1, 1, 0, 900)
    assert perfect == pytest.approx(expected, rel=1e-10)


def test_tests_that_take_a_part_out_of_service_count():
    events = {"A": {"expression": "periodic_test(0, 0, 1, 730, 365, 0, 2, 0, 1, 0, t)"}}
    events["B"] = {"probability": 1e-4}
    assessment = solve(events, "TOP | AND | A, B")
    assert assessment["fault_tree.TOP.unavailability"].value == pytest.approx(1e-4 * 2 / 730)
    assert compared(assessment) == pytest.approx(12e-4, rel=1e-6)


class Wear(Row, sheet="Wear", help="A Weibull life of shape 4."):
    scale: float = column("Scale", declarisk.Quantity(Kind.TIME), "Its scale.")


class Wearing(Method):
    name, title, sheets = "wear", "Wear", (Wear,)

    def models(self, project):
        yield Model("part", project.rows(Wear))

    def evaluate(self, study):
        times = np.linspace(0, study.mission_time, 5)
        history = list(
            zip(times, -np.expm1(-((times / study.rows(Wear)[0].scale) ** 4)), strict=True)
        )
        end = study.mission_time
        yield study.result(
            "q", Kind.PROBABILITY, history[-1][1], "Wear", period=end, history=history
        )


class Plugin:
    DECLARISK_API = 1

    @declarisk.hookimpl
    def declarisk_methods(self):
        return [Wearing()]


def test_a_referenced_history_gives_the_worst_year():
    events = {"A": {"probability": "@wear.part.q"}}
    assessment = solve(events, "TOP | OR | A", 20, plugins=[Plugin()], Wear="Scale\n100 years")
    assert compared(assessment) == pytest.approx(0.2**4 - 0.19**4, rel=1e-9)


def test_a_measure_that_adds_tests_is_compared_with_the_risk_before_it():
    part = {"rate": "1e-3 /year"}
    measures = (
        "Measure | Action | Target | Column | Value\nM | set | A, B | Test interval | 1 month"
    )
    [effect] = (
        solve({"A": part, "B": part}, "TOP | AND | A, B", Measures=measures).options[0].effects
    )
    assert effect.amount_before == pytest.approx(1e-6, rel=2e-3)
    assert effect.amount_after == pytest.approx(1e-6 / 12, rel=2e-3)


@pytest.mark.parametrize(
    ("first", "years", "warns"),
    [("6 months", 1, True), ("6 months", 2, False), ("0 h", 1, False), ("3 years", 2, True)],
)
def test_a_first_test_can_keep_the_whole_interval_out_of_the_mission(first, years, warns):
    sheets = {
        "Events": f"ID | Failure rate | Test interval | First test\nV | 0.01 /year | 1 year | {first}",
        "Gates": "ID | Type | Inputs | Role\nTRIP | OR | V | protective function",
    }
    warnings = assess(sheets, {"mission_time": years * YEAR}).warnings
    assert any("whole test interval" in warning for warning in warnings) == warns


def test_a_test_interval_of_an_hour_is_doubted():
    events = "ID | Failure rate (/h) | Test interval (h)\nA | 1e-6 | 1\nB | 1e-6 | 730"
    [warning] = assess(
        {"Events": events, "Gates": "ID | Type | Inputs\nT | OR | A, B"}, {"mission_time": 730}
    ).warnings
    assert warning.endswith("write the unit: A.")


def test_one_result_taken_as_two_events_is_doubted():
    taken = "@markov.M.unreliability"
    sheets = {
        "Markov parts": "ID | Failure rate (/h) | Role\nM | 1e-6 | part",
        "Events": f"ID | Probability\nA | {taken}\nB | {taken}",
        "Gates": "ID | Type | Inputs\nT | AND | A, B",
    }
    assert any("independent systems" in warning for warning in assess(sheets).warnings)
