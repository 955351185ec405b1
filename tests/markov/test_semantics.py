"""Dynamic gates, spares and load rules through workbooks, against closed forms."""

import math

import pytest
from scipy.integrate import quad

from declarisk.testing import assess

A, B, C = 1.0, 2.0, 0.5
PARTS = f"ID | Failure rate\nA | {A}\nB | {B}\nC | {C}"


def solve(gates, parts=PARTS, rules=None, **settings):
    sheets = {
        "Markov parts": parts,
        "Markov gates": "ID | Type | Inputs | K | Probability | Role | Repairable\n" + gates,
    }
    if rules:
        sheets["Load rules"] = "Parts | Factor | While | Is\n" + rules
    return assess(sheets, {"mission_time": 1, **settings})


def cdf(rate):
    return -math.expm1(-rate)


def stages(first, second):
    return 1 - (second * math.exp(-first) - first * math.exp(-second)) / (second - first)


def first_of(rate, total):
    return rate / total * cdf(total)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T | PAND | A, B", cdf(B) - first_of(B, A + B)),
        ("T | POR | A, B, C", first_of(A, A + B + C)),
        ("T | PAND | G, A\nG | OR | A, B", cdf(A)),  # the same instant is in order
        ("T | POR | A, G\nG | OR | A, B", first_of(A, A + B)),
        ("T | cold spare | A, B", stages(A, B)),
        ("T | hot spare | A, B", cdf(A) * cdf(B)),
        ("T | AND | A, B\nS | SEQ | A, B", stages(A, B)),
        ("T | OR | A\nM | MUTEX | A, B", first_of(A, A + B)),
        ("T | OR | A\nD | FDEP | C, A", cdf(A + C)),
        ("T | OR | A\nD | FDEP | C, B\nE | FDEP | B, A", cdf(A + B + C)),
        ("T | PAND | C, A\nD | FDEP | C, A", first_of(C, A + C)),
        ("T | PAND | A, C\nD | FDEP | C, A", cdf(C) - first_of(C, A + C)),
        # One toss decides for both dependent parts.
        (
            "T | AND | A, B\nD | PDEP | C, A, B | | 0.3",
            0.3 * cdf(C) + (1 - 0.3 * cdf(C)) * cdf(A) * cdf(B),
        ),
        # Whichever gate takes the spare, the next failure of the two in service is fatal.
        (
            "T | OR | G, H\nG | cold spare | A, C\nH | cold spare | B, C",
            (A * stages(A + B, B + C) + B * stages(A + B, A + C)) / (A + B),
        ),
        ("T | cold spare | A, G\nG | OR | B, C", stages(A, B + C)),
        ("T | VOTE | A, B, C | 3", cdf(A) * cdf(B) * cdf(C)),
    ],
)
def test_gate(gates, expected):
    assert solve(gates)["markov.T.unreliability"].value == pytest.approx(expected, rel=1e-9)


def test_a_spare_gate_within_a_cold_spare_waits_too():
    found = solve("T | cold spare | A, G\nG | cold spare | B, C")
    assert found["markov.T.mttf"].value == pytest.approx(1 / A + 1 / B + 1 / C)


def test_warm_spare():
    found = solve("T | warm spare | A, B", "ID | Failure rate | Dormancy\nA | 1\nB | 2 | 0.25")
    assert found["markov.T.mttf"].value == pytest.approx(1 / 1.5 + (1 / 1.5) / 2 + (0.5 / 1.5) / 1)


def test_an_event_that_may_never_happen_has_no_finite_mean_time():
    assert solve("T | PAND | A, B")["markov.T.mttf"].value == math.inf


def test_an_impossible_top_event_is_flagged():
    found = solve("T | AND | A, B\nM | MUTEX | A, B")
    assert found["markov.T.unreliability"].value == 0
    assert any("cannot fail" in text for text in found.warnings)


def test_the_order_of_simultaneous_failures_becomes_an_interval():
    parts = "ID | Failure rate\nA | 0\nB | 0\nC | 0.5"
    found = solve("T | PAND | A, B\nD | FDEP | C, B, A", parts)
    result = found["markov.T.unreliability"]
    assert (result.value, result.low, result.high) == pytest.approx((0, 0, cdf(C)))
    assert any("order may matter" in text for text in found.warnings)


def test_a_part_failed_from_the_start():
    found = solve("T | AND | A, B", "ID | Failure rate | Failed at start\nA | 1\nB | | 0.2")
    assert found["markov.T.unreliability"].value == pytest.approx(0.2 * cdf(A))


def test_factors_that_apply_together_are_multiplied():
    parts = "ID | Failure rate\nA | 0.1\nB | 0\nC | 0"
    found = solve("T | OR | A", parts, "A | 2 | B | working\nA | 3 | C | working")
    assert found["markov.T.unreliability"].value == pytest.approx(cdf(0.6))
    assert found["markov.T.load_sharing_ratio"].value == pytest.approx(cdf(0.6) / cdf(0.1))


def test_a_part_keeps_its_age_when_the_load_changes():
    parts = "ID | Failure rate | Law | Scale | Shape\nA | 1\nB | | Weibull | 3 | 2.5"
    result = solve("T | AND | A, B", parts, "B | 4 | A | failed")["markov.T.unreliability"]
    exact = quad(lambda s: math.exp(-s) * cdf(((s + 4 * (1 - s)) / 3) ** 2.5), 0, 1)[0]
    assert result.low <= exact <= result.high < 1.011 * exact


def test_a_repaired_cold_spare_waits_again():
    parts = "ID | Failure rate | Repair time\nA | 1 | 0.1\nB | 1 | 0.1"
    found = solve("T | cold spare | A, B", parts, mission_time=100)
    assert found["markov.T.mttf"].value == pytest.approx(2 + 10)  # (2λ + μ) / λ²
    assert found["markov.T.unavailability"].value == pytest.approx(0.005 / (1 + 0.1 + 0.005))


def test_a_trigger_holds_its_dependent_part_down():
    parts = "ID | Failure rate | Repair rate\nA | 0 | 100\nC | 0.5"
    found = solve("T | OR | A\nD | FDEP | C, A", parts)
    assert found["markov.T.unavailability"].value == pytest.approx(cdf(C))


def test_a_rule_may_watch_the_top_event():
    parts = "ID | Failure rate | Repair rate\nA | 1 | 10\nB | 2 | 10"
    found = solve("T | OR | A, B", parts, "A, B | 0 | T | failed", mission_time=100)
    assert found["markov.T.unavailability"].value == pytest.approx(0.3 / 1.3)


def test_a_final_failure_gives_no_availability():
    parts = "ID | Failure rate | Repair rate\nA | 1 | 10"
    assert "markov.T.availability" not in solve("T | OR | A | | | | no", parts).results


def test_a_protective_function_is_classified_by_its_mean_unavailability():
    parts = "ID | Failure rate\nA | 0.01"
    found = solve("T | OR | A | | | protective function", parts, criteria="sil-2")
    assert [risk.id for risk in found.risks] == ["markov.T.mean_unavailability"]
    assert found.risks[0].value == pytest.approx(1 - cdf(0.01) / 0.01)


def test_causes_are_minimal_and_a_common_cause_is_charged_to_its_trigger():
    found = solve("T | AND | A, B\nD | FDEP | C, A, B")
    causes = {
        row["cause"]: row["probability"] for row in found.datasets["markov.T.causes"].records()
    }
    by_trigger = quad(lambda t: C * math.exp(-C * t) * (1 - cdf(A * t) * cdf(B * t)), 0, 1)[0]
    assert causes.keys() == {"C", "A + B"}
    assert causes["C"] == pytest.approx(by_trigger)


def test_the_worst_year_of_a_wearing_part_is_its_last():
    parts = "ID | Law | Scale | Shape\nA | Weibull | 20 years | 3"
    found = solve("T | OR | A", parts, mission_time="10 years")
    assert found["markov.T.worst_year_frequency"].value == pytest.approx(0.5**3 - 0.45**3)
    assert found["markov.T.unreliability"].yearly() == pytest.approx(0.5**3 - 0.45**3)


def test_independent_modules_are_solved_apart():
    pairs = range(30)
    parts = "ID | Failure rate\n" + "\n".join(f"A{n} | 1\nB{n} | 2" for n in pairs)
    gates = "\n".join(f"G{n} | cold spare | A{n}, B{n}" for n in pairs)
    top = "\nT | AND | " + ", ".join(f"G{n}" for n in pairs)
    found = solve(gates + top, parts, **{"markov.simulation": "never"})
    assert found["markov.T.unreliability"].value == pytest.approx(
        stages(1, 2) ** 30, rel=1e-8, abs=0
    )
    assert found["markov.T.states"].value == 90


@pytest.mark.parametrize("simulation", ["auto", "only"])
def test_a_frequency_too_high_to_resolve_gets_an_open_interval(simulation):
    found = solve("T | OR | A", mission_time=8760, **{"markov.simulation": simulation})
    result = found["markov.T.worst_year_frequency"]
    assert result.low < A * 8760 < result.high


def test_the_order_of_simultaneous_failures_reaches_the_unavailability():
    parts = "ID | Failure rate\nA | 0\nB | 0\nC | 0.5"
    found = solve("T | PAND | A, B | | | protective function\nD | FDEP | C, B, A", parts)
    assert found["markov.T.mean_unavailability"].high == pytest.approx(1 - cdf(C) / C)
