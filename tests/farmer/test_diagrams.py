import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

import declarisk
import declarisk_farmer
from declarisk import Dataset, Key, Row, column
from declarisk.testing import assess, check_plugin, problems

CRITERIA = "Applies to | Class | Up to | Severity from | Slope\n"
LINES = (
    CRITERIA
    + """societal risk | acceptable   | 1e-5 | 1 | 2
                      societal risk | conditional  | 1e-3 | 1 | 2
                      societal risk | unacceptable"""
)
MATRIX = """scenario by deaths | acceptable   | 1e-3 | 1
            scenario by deaths | unacceptable |      | 1
            scenario by deaths | acceptable   | 1e-6 | 50
            scenario by deaths | unacceptable |      | 50"""
CURVE = "farmer.scenarios.societal_risk"


def flat(rows, criteria=LINES):
    return {"Scenarios": "ID | Frequency | Deaths | Loss\n" + rows, "Criteria": criteria}


def test_the_corner_with_the_least_margin_and_its_scenarios_are_found():
    found = assess(flat("A | 5e-4 | 1\nB | 9e-6 | 10\nC | 3e-6 | 12\nD | 1e-8 | 100"))
    assert found.class_of(CURVE) == "unacceptable"
    assert found["farmer.scenarios.deaths_least_margin_at"].value == 10
    assert found["farmer.scenarios.deaths_least_margin"].value == pytest.approx(1 / 1.201)
    assert dict(found[CURVE].drivers) == pytest.approx(
        {"B": 900 / 1201, "C": 300 / 1201, "D": 1 / 1201}
    )


@settings(max_examples=25)
@given(st.lists(st.tuples(st.floats(-10, -3), st.integers(1, 60)), min_size=1, max_size=6))
def test_the_verdict_is_that_of_testing_every_n(scenarios):
    scenarios = [(1.013 * 10**power, deaths) for power, deaths in scenarios]
    found = assess(flat("\n".join(f"S{at} | {f!r} | {n}" for at, (f, n) in enumerate(scenarios))))
    worst = max(
        n**2 * sum(f for f, deaths in scenarios if deaths >= n) for n in np.arange(1, 61, 0.25)
    )
    expected = "unacceptable" if worst > 1e-3 else "conditional" if worst > 1e-5 else "acceptable"
    assert found.class_of(CURVE) == expected
    area = sum(f * n for f, n in scenarios)
    assert found["farmer.scenarios.expected_deaths"].value == pytest.approx(area, rel=1e-12, abs=0)


def test_a_curve_that_ends_before_the_line_has_no_margin_and_says_so():
    found = assess(flat("A | 1 | 9", ""), {"criteria": "nl-bevi"})
    assert "farmer.scenarios.deaths_least_margin" not in found.results
    texts = [getattr(block, "text", "") for outcome in found.outcomes for block in outcome.blocks]
    assert any("ends before the criterion lines begin" in text for text in texts)
    assert assess(flat("A | 1 | 9.5", ""), {"criteria": "nl-bevi"}).class_of(CURVE) == "conditional"


def test_money_has_its_own_curve_line_and_total():
    lines = CRITERIA + "economic risk | acceptable | 0.1 | 1000 | 1\neconomic risk | unacceptable"
    found = assess(flat("A | 1e-2 | | 2500.5\nB | 2e-4 | | 1e6", lines), {"farmer.total_loss": 1e7})
    assert np.array(found["farmer.scenarios.economic_risk"].curve) == pytest.approx(
        np.array([(2500.5, 0.0102), (1e6, 2e-4)])
    )
    assert found.class_of("farmer.scenarios.economic_risk") == "unacceptable"
    rho = (-math.expm1(-1e-2) * 2500.5 - math.expm1(-2e-4) * 1e6) / 1e7
    assert found["farmer.scenarios.loss_dimensionless_risk"].value == pytest.approx(rho)
    assert CURVE not in found.results


def test_aversion_weighs_a_rare_accident_as_the_paper_does():
    """At a = 1.5 and Q = 1e-6 the weighted risk is 100 times the neutral one."""
    found = assess(flat("A | 1e-6 | 5"), {"farmer.aversion": 1.5})
    assert found["farmer.scenarios.deaths_weighted_risk"].value == pytest.approx(
        100 * 5e-6, rel=1e-6
    )


def test_the_matrix_tries_the_whole_distribution_not_its_mean():
    sheets = flat("A | 1e-4\nB | 1e-4 | 3\nNONE | 1 | 0", CRITERIA + MATRIX)
    sheets["Death tolls"] = "Scenario | Deaths | Probability\nA | 1 | 0.9\nA | 99 | 0.1"
    found = assess(sheets)
    placed = found["farmer.scenarios.A.matrix_deaths"]
    assert (placed.severity, placed.value) == (99, pytest.approx(1e-5))
    assert found.class_of(placed.id) == "unacceptable"
    assert found.class_of("farmer.scenarios.B.matrix_deaths") == "acceptable"
    assert "farmer.scenarios.NONE.matrix_deaths" not in found.results


class Name(Row, sheet="Names", help="Names."):
    id: str = column("ID", Key(), "A name.")


class Provider(declarisk.Method):
    name, title, sheets, provides = "provider", "Provider", (Name,), ("outcomes",)

    def evaluate(self, study):
        yield Dataset("outcomes", ["scenario", "frequency", "deaths"], [("X", 1e-3, 1.25)])


def test_any_plugin_may_provide_outcomes():
    found = assess({"Names": "ID\nX"}, plugins=[Provider()])
    assert found[CURVE].curve == ((1, 1e-3), (2, 2.5e-4))


def test_a_scenario_estimated_at_zero_keeps_its_upper_bound_in_a_warning():
    class Sampled(Provider):
        def evaluate(self, study):
            rows = [("X", 1e-7, 1e-7, 1e-7, 1), ("RARE", 0.0, 0.0, 3e-6, 100)]
            yield Dataset("outcomes", ["scenario", "frequency", "low", "high", "deaths"], rows)

    [warning] = assess({"Names": "ID\nX", "Criteria": LINES}, plugins=[Sampled()]).warnings
    assert "such as RARE are estimated at 0" in warning


def records(rows, header="Deaths"):
    return {"Accident records": f"{header}\n{rows}"}


def test_records_have_exact_poisson_limits():
    curve = assess(records("1\n0\n4\n1"), {"farmer.exposure": "200 years"})[
        "farmer.records.societal_risk"
    ]
    assert curve.curve == ((1, pytest.approx(0.015)), (4, pytest.approx(0.005)))
    assert (curve.low, curve.high) == pytest.approx(
        (chi2.ppf(0.025, 6) / 400, chi2.ppf(0.975, 8) / 400)
    )


def test_a_rare_corner_whose_own_interval_crosses_the_line_is_undecided():
    sheets = records("1\n" * 40 + "10") | {"Criteria": LINES}
    found = assess(sheets, {"farmer.exposure": "300000 years"})
    assert found.class_of("farmer.records.societal_risk") == "conditional"
    assert (found.verdict.level, found.verdict.undecided) == ("unacceptable", True)


def test_records_without_a_death_do_not_prove_safety():
    found = assess(records("0\n0") | {"Criteria": LINES}, {"farmer.exposure": "10 years"})
    assert found.verdict.level is None
    assert "as frequent as 0.3 a year" in found.warnings[0]


@pytest.mark.parametrize(("later", "flagged"), [(10, False), (12, False), (40, True), (2, False)])
def test_a_rise_of_the_slope_is_flagged(later, flagged):
    rows = "\n".join(f"{year} years | {10 if year <= 6 else later}" for year in range(10, 0, -1))
    found = assess(records(rows, "Operating time | Loss"), {"farmer.exposure": "10 years"})
    assert any("faster after 52,560 h" in text for text in found.warnings) == flagged
    assert any("faster" in text for text in found.warnings) == flagged
    if later > 10:
        assert found["farmer.records.slope_before"].value == pytest.approx(10)
        assert found["farmer.records.slope_rise"].value == pytest.approx(later / 10)


def test_the_first_dated_record_is_no_part_of_a_slope():
    rows = "\n".join(f"{year}-01-01 | {1000 if year == 2001 else 10}" for year in range(2001, 2008))
    found = assess(records(rows, "Date | Loss"), {"farmer.exposure": "7 years"})
    assert found["farmer.records.slope_rise"].value == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("sheets", "exposure", "message"),
    [
        (records("1"), "", "Accident records!A2: the records have no exposure time"),
        (records("1 | 5\n2", "Deaths | Loss"), "9 years", "Accident records!B3: this is empty"),
        (
            records("1 | 10 years", "Deaths | Time"),
            "9 years",
            "Accident records!B2: the accident lies after",
        ),
    ],
)
def test_bad_records_name_the_cell(sheets, exposure, message):
    [problem] = problems(sheets, {"farmer.exposure": exposure})
    assert problem.startswith(message)


def test_the_plugin_keeps_the_contract():
    sheets = flat("A | 1e-4 | 2\n<b>$a_b$ | 1e-6 | 70", f"{LINES}\n{MATRIX}")
    sheets |= records("1 | 1\n2 | 1\n3 | 5\n4 | 6", "Operating time (years) | Loss")
    sheets["Safety index"] = (
        "ID | Law | Scale | Service\nNEW | exponential | 1e6 | 0\nOLD | exponential | 1e6 | 1e5"
    )
    sheets["Damage steps"] = "Scenario | Damage | Probability\nA | 1 | 0.1"
    sheets["Pairwise judgements"] = "Item | Compared with | Ratio\na | b | 2"
    assert (
        check_plugin(declarisk_farmer, sheets, {"farmer.exposure": "5 years"}).verdict.level
        == "unacceptable"
    )
