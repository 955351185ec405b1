"""Whole projects: the sample, settings, written chains, references, measures and the report."""

import math

import pytest
from scipy.special import gammainc

import declarisk
import declarisk_markov
from declarisk.testing import assess, check_plugin, load_sheets, problems
from declarisk_markov.method import Markov
from declarisk_markov.sheets import PartRow

PAIR = {
    "Markov parts": "ID | Failure rate\nA | 1e-4\nB | 1e-4",
    "Markov gates": "ID | Type | Inputs | K\nT | load sharing | A, B | 2",
}
CHAIN = {
    "Markov states": """Chain | ID | Failed
                        pump  | up
                        pump  | worn
                        pump  | down | yes""",
    "Markov transitions": """From | To   | Rate
                             up   | worn | 0.02
                             worn | down | 0.02
                             down | up   | 1""",
}


def ageing_pair(shape, repair=""):
    law = f"Weibull | 2e4 | {shape} | {repair}"
    return PAIR | {"Markov parts": f"ID | Law | Scale | Shape | Repair rate\nA | {law}\nB | {law}"}


def test_the_sample_settles_and_is_borne_out_by_its_simulation(samples):
    found = declarisk.evaluate(declarisk.load(samples / "safety_valves.xlsx"))
    result, check = found["markov.fittings.unreliability"], found["markov.fittings.simulated"]
    assert result.low < 9.540e-5 < result.high < 1.02 * result.low
    assert abs(check.value - 9.540e-5) < check.high - check.low < 0.1 * check.value
    assert 2_000 < found["markov.fittings.leading_cause_changes"].value < 5_000
    assert found.warnings == []
    # In the long run the limit valve ages for the share of time that the line is blocked.
    cock, valve, limit = (
        3e5 * math.gamma(1 + 1 / 1.2),
        1.5e4 * math.gamma(1 + 1 / 1.3),
        1.5e5 * math.gamma(1 + 1 / 1.1),
    )
    blocked = 100 / cock + (7 + 8) / 2 * (100 / valve) ** 2
    assert found["markov.fittings.mttf"].value == pytest.approx(limit / blocked, rel=0.03)


@pytest.mark.parametrize("shape", [0.6, 4])
def test_steep_and_falling_hazards_agree_with_the_simulation(shape):
    sheets = ageing_pair(shape, repair=0.01)
    sheets["Markov gates"] = "ID | Type | Inputs | K | Repairable\nT | load sharing | A, B | 2 | no"
    found = assess(sheets, {"mission_time": 8_000})
    result, check = found["markov.T.unreliability"], found["markov.T.simulated"]
    assert result.interval.sort == "numerical"
    assert abs(result.value - check.value) < check.high - check.low < 0.1 * check.value


def test_a_result_that_has_not_settled_says_so():
    found = assess(ageing_pair(4), {"markov.state_limit": 120, "markov.simulation": "never"})
    assert any("has not settled" in text for text in found.warnings)


def test_fixed_phases_get_an_interval_that_reaches_the_settled_value():
    settled = assess(ageing_pair(1.5))["markov.T.unreliability"].value
    found = assess(ageing_pair(1.5), {"markov.phases": 1})
    result = found["markov.T.unreliability"]
    assert result.value != pytest.approx(settled, rel=0.05)
    assert result.low <= settled <= result.high
    assert any("phases fixed in the settings" in text for text in found.warnings)


def test_simulation_takes_over_past_the_state_limit():
    names = [f"P{n}" for n in range(10)]
    sheets = {
        "Markov parts": "ID | Failure rate\n" + "\n".join(f"{name} | 1e-5" for name in names),
        "Markov gates": f"ID | Type | Inputs | K\nT | load sharing | {', '.join(names)} | 5",
    }
    limits = {"markov.state_limit": 100, "markov.tolerance": 0.05, "mission_time": 5_000}
    found = assess(sheets, limits)
    # The group's total rate stays at 1e-4, so its life is an Erlang one.
    for measure, exact in ("unreliability", gammainc(5, 0.5)), ("mttf", 5e4):
        result = found[f"markov.T.{measure}"]
        assert result.interval.sort == "sampling"
        assert abs(result.value - exact) < result.high - result.low < 0.2 * exact
    assert any("simulated" in text for text in found.warnings)
    [refusal] = problems(sheets, limits | {"markov.simulation": "never"})
    assert refusal.startswith("Markov gates!A2: 'T' is too large")


def test_a_written_chain():
    found = assess(CHAIN, {"mission_time": 100})
    assert found["markov.pump.unreliability"].value == pytest.approx(1 - 3 * math.exp(-2))
    assert found["markov.pump.mttf"].value == pytest.approx(100)
    late = assess(CHAIN, {"mission_time": 1e4})
    assert late["markov.pump.unavailability"].value == pytest.approx(1 / 101)


def test_a_fault_tree_takes_the_result_by_reference():
    tree = {
        "Events": "ID | Probability\nPAIR | @markov.T.unreliability\nX | 0.1",
        "Gates": "ID | Type | Inputs\nTOP | AND | PAIR, X",
        "Markov gates": "ID | Type | Inputs | K | Role\nT | load sharing | A, B | 2 | part",
    }
    found = assess(PAIR | tree, {"mission_time": 5_000})
    assert found["fault_tree.TOP.probability"].value == pytest.approx(0.1 * gammainc(2, 1))
    assert not any(risk.id.startswith("markov") for risk in found.risks)


def test_a_rate_may_refer_to_another_model():
    parts = "ID | Failure rate | Law | Scale\nA | | exponential | @markov.pump.mttf\nB | 0.01"
    found = assess(PAIR | CHAIN | {"Markov parts": parts})
    assert found["markov.T.mttf"].value == pytest.approx(100)


@pytest.mark.parametrize(
    ("gate", "expected"),
    [("load sharing | A, B | 2", gammainc(3, 1.0)), ("VOTE | A, B | 2", (1 - math.exp(-0.5)) ** 3)],
)
def test_a_measure_adds_a_redundant_part(gate, expected):
    sheets = PAIR | {"Markov gates": f"ID | Type | Inputs | K\nT | {gate}"}
    project = load_sheets(sheets, {"mission_time": 5_000})
    changed = Markov().add_redundancy(project, project.rows(PartRow)[0], 1)
    assert declarisk.evaluate(changed)["markov.T.unreliability"].value == pytest.approx(expected)


def test_a_part_added_to_a_group_takes_load_off_the_others():
    sheets = PAIR | {
        "Markov gates": "ID | Type | Inputs | K | Load exponent\nT | load sharing | A, B | 2 | 3",
        "Measures": "Measure | Action | Target\nZ | add redundancy | A",
    }
    found = assess(sheets, {"mission_time": 5_000})
    # With m parts left under the load of two, the next fails at the rate m (2/m)^3 λ.
    rates = [m * (2 / m) ** 3 * 1e-4 for m in (3, 2, 1)]
    survival = sum(
        math.exp(-rate * 5_000) * math.prod(r / (r - rate) for r in rates if r != rate)
        for rate in rates
    )
    after = found.options[0].after["markov.T.unreliability"].value
    assert after == pytest.approx(1 - survival)
    assert after < found["markov.T.unreliability"].value


def test_the_interval_of_the_worst_year_reaches_the_verdict():
    parts = "ID | Law | Scale | Shape\nA | Weibull | 3e6 | 1.5\nB | Weibull | 3e6 | 1.5"
    sheets = PAIR | {"Markov parts": parts}
    settings = {"mission_time": "50 years", "markov.simulation": "only"}
    yearly = assess(sheets, settings)["markov.T.worst_year_frequency"]
    assert yearly.risk is None
    limit = 0.1 * yearly.value + 0.9 * yearly.high
    sheets["Criteria"] = f"""Applies to | Class | Up to
                             accident frequency | acceptable | {limit}
                             accident frequency | unacceptable"""
    found = assess(sheets, settings)
    assert found.class_of("markov.T.unreliability") == "acceptable"
    assert (found.verdict.level, found.verdict.undecided) == ("unacceptable", True)


def test_an_unused_part_and_an_unreachable_state_are_flagged():
    sheets = PAIR | CHAIN
    sheets["Markov parts"] += "\nC | 1"
    sheets["Markov states"] += "\npump | lost"
    warnings = " ".join(assess(sheets).warnings)
    assert "no top event: C" in warnings
    assert "never reaches these states: lost" in warnings


def test_the_plugin_keeps_the_contract():
    found = check_plugin(declarisk_markov, PAIR | CHAIN, {"language": "uk"})
    assert found["markov.T.states"].value == 4
