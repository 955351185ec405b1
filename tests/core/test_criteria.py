import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from declarisk import YEAR, sil_band, worst_year

ACCIDENT = "accident frequency"


def one(value, risk=ACCIDENT, **columns):
    cells = {"ID": "X", "Value": value, "Risk": risk} | {
        k.replace("_", " "): v for k, v in columns.items()
    }
    return {"Given": [list(cells), list(cells.values())]}


def curve(*corners, risk="societal risk"):
    return one(corners[0][1], risk) | {"Corners": [["Of", "N", "F"], *(["X", *c] for c in corners)]}


@pytest.mark.parametrize(
    ("criteria", "risk", "value", "level", "name"),
    [
        ("ua-627", ACCIDENT, 1e-8, "acceptable", "absolutely acceptable"),
        ("ua-627", ACCIDENT, 1.01e-8, "acceptable", "acceptable"),
        ("ua-627", ACCIDENT, 0.99e-6, "acceptable", "acceptable"),
        ("ua-627", ACCIDENT, 1e-6, "conditional", "conditionally acceptable"),
        ("ua-627", ACCIDENT, 1e-5, "conditional", "conditionally acceptable"),
        ("ua-627", ACCIDENT, math.nextafter(1e-5, 1), "conditional", "conditionally acceptable"),
        (
            "ua-627",
            "individual risk of the public",
            1.0001e-5,
            "unacceptable",
            "absolutely unacceptable",
        ),
        ("uk-hse", "individual risk of workers", 1e-6, "acceptable", "broadly acceptable"),
        ("uk-hse", "individual risk of workers", 5e-4, "conditional", "tolerable if ALARP"),
        ("uk-hse", "individual risk of workers", 2e-3, "unacceptable", "intolerable"),
        ("uk-hse", "individual risk of the public", 5e-4, "unacceptable", "intolerable"),
        ("nl-bevi", "location risk", 1e-6, "acceptable", "within the limit"),
        ("nl-bevi", "location risk", 2e-6, "unacceptable", "above the limit"),
    ],
)
def test_shipped_bands(assess, criteria, risk, value, level, name):
    assessment = assess(one(value, risk), {"criteria": criteria})
    judgement = assessment.judgements["typed.X.value"]
    assert (judgement.level, judgement.name, assessment.verdict.level) == (level, name, level)


@pytest.mark.parametrize(
    ("pfd", "sil"), [(0.1, 0), (0.099, 1), (1e-2, 1), (9.9e-3, 2), (1e-3, 2), (1e-4, 3), (1e-5, 4)]
)
def test_sil_bands(assess, pfd, sil):
    assert sil_band(pfd) == sil
    sheets = one(pfd, "failure on demand", Kind="probability_per_demand")
    level = assess(sheets, {"criteria": "sil-2"}).verdict.level
    assert level == ("acceptable" if sil >= 2 else "unacceptable")


def test_nothing_is_classified_without_criteria(assess):
    assessment = assess(one(0.5))
    assert (assessment.verdict.level, assessment.class_of("typed.X.value")) == (None, None)


def test_a_limit_applies_only_to_its_own_risk(assess):
    assert assess(one(0.5), {"criteria": "uk-hse"}).verdict.level is None


def test_a_mission_probability_is_classified_as_a_frequency(assess):
    given = {"criteria": "ua-627", "mission_time": "10 years"}
    judgement = assess(one(0.5, Kind="probability"), given).judgements["typed.X.value"]
    assert (judgement.compared, judgement.basis) == (pytest.approx(math.log(2) / 10), "mission")
    assert assess(one(5e-5, Kind="probability"), given).verdict.level == "conditional"
    ageing = assess(one(5e-5, Kind="probability", Worst_year=2e-5), given)
    assert ageing.verdict.level == "unacceptable"
    assert ageing.judgements["typed.X.value"].basis == "worst year"


def test_a_rate_is_classified_per_year(assess):
    judgement = assess(one(1e-9, Kind="rate"), {"criteria": "ua-627"}).judgements["typed.X.value"]
    assert judgement.compared == pytest.approx(8.76e-6)


def test_the_worst_year_of_a_weibull_life_is_its_last():
    def failed(hours):
        return -np.expm1(-((hours / (100 * YEAR)) ** 2))

    assert worst_year(failed, 10 * YEAR) == pytest.approx(0.1**2 - 0.09**2)
    assert worst_year(lambda hours: -np.expm1(-1e-7 * hours), 10 * YEAR) is None


def test_an_interval_across_a_limit_takes_the_worse_class(assess):
    verdict = assess(one(5e-6, Low=2e-6, High=2e-5), {"criteria": "ua-627"}).verdict
    assert (verdict.level, verdict.undecided) == ("unacceptable", True)
    verdict = assess(one(5e-8, Low=1e-9, High=5e-7), {"criteria": "ua-627"}).verdict
    assert (verdict.level, verdict.undecided) == ("acceptable", False)


@pytest.mark.parametrize(
    ("criteria", "corners", "level", "at"),
    [
        ("uk-hse", [(1, 1e-3), (50, 2.1e-4)], "unacceptable", 50),
        ("uk-hse", [(1, 1e-3), (50, 2e-4)], "conditional", 50),
        ("nl-bevi", [(9, 1e-2), (10, 1e-5), (100, 1e-8)], "acceptable", 10),
        ("nl-bevi", [(10, 1e-6), (100, 2e-7)], "conditional", 100),
    ],
)
def test_curves_against_the_shipped_lines(assess, criteria, corners, level, at):
    judgement = assess(curve(*corners), {"criteria": criteria}).judgements["typed.X.value"]
    assert (judgement.level, judgement.at) == (level, at)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.dictionaries(st.integers(1, 300), st.floats(-9, -4), min_size=1, max_size=6))
def test_a_curve_is_judged_at_every_n(assess, exponents):
    def frequency(n):
        return sum(10**e for deaths, e in exponents.items() if deaths >= n)

    above = any(frequency(n) > 1e-3 / n**2 * (1 + 1e-12) for n in range(10, 301))
    assessment = assess(
        curve(*[(n, frequency(n)) for n in sorted(exponents)]), {"criteria": "nl-bevi"}
    )
    assert assessment.verdict.level == ("conditional" if above else "acceptable")


OWN_BANDS = """Applies to | Class | Up to | Name
    accident frequency | unacceptable | | red
    accident frequency | acceptable | 1e-8 /h | green
    accident frequency | conditional | 1e-3 | amber"""


def test_own_bands_in_any_order_and_unit(assess):
    names = [
        assess(one(value) | {"Criteria": OWN_BANDS}).judgements["typed.X.value"].name
        for value in (8e-5, 9e-5, 2e-3)
    ]
    assert names == ["green", "amber", "red"]


def test_own_bands_never_loosen_a_named_set(assess):
    assessment = assess(one(8e-5) | {"Criteria": OWN_BANDS}, {"criteria": "ua-627"})
    assert (assessment.verdict.level, assessment.verdict.criteria) == (
        "unacceptable",
        "ua-627, own",
    )


def test_own_bands_for_any_result_by_its_id(assess):
    criteria = """Applies to | Class | Up to
        typed.*.value | unacceptable | 2 years
        typed.*.value | acceptable"""
    levels = [
        assess(one(hours, None, Kind="time") | {"Criteria": criteria}).verdict.level
        for hours in (17_000, 18_000)
    ]
    assert levels == ["unacceptable", "acceptable"]


def test_own_lines(assess):
    criteria = """Applies to | Class | Up to | Slope | Severity from
        economic risk | acceptable | 1e-4 | 1 | 1000
        economic risk | conditional | 1e-2 | 1 | 1000
        economic risk | unacceptable"""
    levels = [
        assess(curve((1e6, f), risk="economic risk") | {"Criteria": criteria}).verdict.level
        for f in (1e-7, 2e-7, 2e-5)
    ]
    assert levels == ["acceptable", "conditional", "unacceptable"]


@pytest.mark.parametrize(
    ("deaths", "level"), [(0, "acceptable"), (9, "acceptable"), (10, "unacceptable")]
)
def test_own_matrix(assess, deaths, level):
    criteria = """Applies to | Class | Up to | Severity from
        scenario by deaths | acceptable | 1e-4 | 1
        scenario by deaths | unacceptable | | 1
        scenario by deaths | acceptable | 1e-6 | 10
        scenario by deaths | unacceptable | | 10"""
    sheets = one(1e-5, "scenario by deaths", Severity=deaths) | {"Criteria": criteria}
    assert assess(sheets).verdict.level == level


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("accident frequency | acceptable | 1e-6", "Criteria!C2: values above 1e-06 have no class"),
        ("acident frequency | acceptable |", "did you mean 'accident frequency'?"),
        ("typed.Y.value | acceptable |", "Criteria!A2: no result is called 'typed.Y.value'"),
        ("accident frequency | acceptable | 5 m", "Criteria!C2: 'm' is not a unit of a frequency"),
        (
            "societal risk | acceptable | 1e-3\nsocietal risk | unacceptable",
            "the F-N line has no slope",
        ),
        (
            "accident frequency | unacceptable | 1e-5\naccident frequency | acceptable",
            "out of order",
        ),
        (
            "typed.X.value | acceptable | 2 years\ntyped.X.value | unacceptable",
            "the limit is a time, and typed.X.value is a frequency",
        ),
    ],
)
def test_faulty_own_criteria(problems, rows, message):
    [problem] = problems(one(1e-5) | {"Criteria": f"Applies to | Class | Up to\n{rows}"})
    assert message in problem


def test_an_unknown_set_is_refused(problems):
    [problem] = problems(one(1e-5) | {"Project": "Setting | Value\ncriteria | ua-672"})
    assert problem == "Project!B2: there is no criteria set 'ua-672'; did you mean 'ua-627'?"


def test_an_own_limit_that_nothing_was_held_against_is_named(assess):
    criteria = OWN_BANDS + "\nlocation risk | acceptable | 1e-6\nlocation risk | unacceptable"
    [warning] = assess(one(1e-9) | {"Criteria": criteria}).warnings
    assert warning.startswith("Criteria!A5: the limits for 'location risk' were not tested")


@pytest.mark.parametrize(("typed", "doubted"), [("30", True), ("30 h", False), ("8760", False)])
def test_a_short_bare_mission_time_is_doubted(assess, typed, doubted):
    warnings = assess(one(1e-9) | {"Project": f"Setting | Value\nmission_time | {typed}"}).warnings
    assert any("read as 30 hours" in warning for warning in warnings) == doubted
