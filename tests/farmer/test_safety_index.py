import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import lognorm, weibull_min

from declarisk.testing import assess, problems

HEADER = "ID | Law | Scale | Shape | Service | Criticality | Usage | Element | Service law | Service shape\n"
SYSTEM = "farmer.system.safety_index"


def life(scale, shape, reliability=0.99):
    return weibull_min(shape, scale=scale).isf(reliability)


def sheet(*rows):
    return {"Safety index": HEADER + "\n".join(rows)}


def test_an_uncertain_service_counts_at_its_upper_quantile():
    found = assess(
        sheet("A | Weibull | 1e6 | 2 | 2e4 | | | | lognormal | 0.3"), {"farmer.reliability": 0.999}
    )
    expected = math.log10(life(1e6, 2, 0.999) / lognorm(0.3, scale=2e4).ppf(0.999))
    assert found[SYSTEM].value == pytest.approx(expected)


parts = st.tuples(st.floats(3e5, 3e6), st.floats(1.5, 4), st.floats(0, 1e4), st.floats(0.1, 3))


@settings(max_examples=15)
@given(st.lists(parts, min_size=1, max_size=4))
def test_the_index_is_zero_once_the_service_left_is_used(members):
    def after(hours):
        rows = (
            f"P{at} | Weibull | {scale} | {shape} | {service + usage * hours} | | {usage}"
            for at, (scale, shape, service, usage) in enumerate(members)
        )
        return assess(sheet(*rows))

    assert after(after(0)["farmer.system.service_left"].value)[SYSTEM].value == pytest.approx(
        0, abs=1e-12
    )


def test_a_worn_part_decides_the_verdict_and_is_repaired_first_though_the_system_hides_it():
    sheets = sheet("BIG | Weibull | 1e6 | 2 | 6e4 | 0.9", "SMALL | Weibull | 1e6 | 2 | 2e5 | 0.1")
    found = assess(sheets, {"criteria": "uk-hse"})
    assert (found.class_of(SYSTEM), found.verdict.level) == ("acceptable", "unacceptable")
    first = found.datasets["farmer.system.elements"].records()[0]
    assert (first["id"], first["hours_left"]) == ("SMALL", pytest.approx(life(1e6, 2) - 2e5))
    assert assess(sheets).verdict.level is None


def test_within_the_limits_the_greatest_gain_is_repaired_first():
    found = assess(sheet("A | Weibull | 1e6 | 2 | 9e4 | 0.1", "B | Weibull | 1e6 | 2 | 3e4 | 0.9"))
    assert [row[0] for row in found.datasets["farmer.system.elements"].rows] == ["B", "A"]


def test_an_element_joins_its_processes():
    found = assess(
        sheet(
            "F | Weibull | 1e6 | 2 | 1e4 | 0.1 | | Shaft",
            "W | Weibull | 1e6 | 2 | 5e4 | 0.3 | | Shaft",
            "NEW | Weibull | 1e6 | 2 | 0 | 0.6",
        )
    )
    assert found["farmer.Shaft.safety_index"].value == pytest.approx(math.log10(life(1e6, 2) / 4e4))
    assert found["farmer.NEW.safety_index"].value == math.inf


def test_criticalities_that_do_not_sum_to_one_are_warned_of():
    assert "sum to 0.1, not 1" in assess(sheet("A | Weibull | 1e6 | 2 | 1e4 | 0.1")).warnings[0]


def test_saaty_weights_can_be_the_criticalities():
    sheets = sheet(
        "A | Weibull | 1e6 | 2 | 1e4 | @farmer.u.A.weight",
        "B | Weibull | 1e6 | 2 | 5e4 | @farmer.u.B.weight",
    )
    sheets["Pairwise judgements"] = "Subject | Item | Compared with | Ratio\nu | B | A | 1/3"
    assert assess(sheets)[SYSTEM].value == pytest.approx(math.log10(life(1e6, 2) / 2e4))


def test_the_most_inconsistent_judgement_is_named():
    rows = "a | b | 2\na | c | 4\na | d | 1/8\nb | c | 2\nb | d | 4\nc | d | 2"
    [warning] = assess({"Pairwise judgements": "Item | Compared with | Ratio\n" + rows}).warnings
    assert "'a' against 'd'" in warning


def test_the_generalised_risk_is_the_harmonic_mean_and_the_worst_is_classified():
    steps = "Scenario | Damage | Probability\nmild | 1 | 4e-9\nharsh | 3 | 4e-4"
    found = assess({"Damage steps": steps}, {"criteria": "ua-627"})
    assert found["farmer.hierarchy.generalised_risk"].value == pytest.approx(
        2 / (1 / 1e-9 + 1 / 3e-4), rel=1e-12, abs=0
    )
    assert found.verdict.level == "unacceptable"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (sheet("A | | | | 5"), "Safety index!B2: the life is not given"),
        (sheet("A|exponential|9||5|0.5", "B|exponential|9||5"), "Safety index!F3: this is empty"),
        (sheet("A|exponential|9||5||||normal"), "Safety index!J2: the service law has no shape"),
        (sheet("records|exponential|9||5"), "Safety index!A2: 'records' already names"),
        (
            {"Damage steps": "Scenario|Damage|Probability\nA|1|0"},
            "Damage steps!C2: 'A' has no risk",
        ),
        (
            {"Damage steps": "Scenario|Damage|Probability\nA|1|0.1\nA|1|0.1"},
            "Damage steps!B3: 'A' has this step",
        ),
        (
            {"Pairwise judgements": "Item|Compared with|Ratio\na|b|2\nc|d|2"},
            "Pairwise judgements!B2: no chain",
        ),
    ],
)
def test_bad_input_names_the_cell(sheets, message):
    assert problems(sheets)[0].startswith(message)
