"""Simulation, block structures and damage, through workbooks."""

import math
import subprocess
import sys
from pathlib import Path

import pytest

import declarisk
import declarisk_monte_carlo
from declarisk.testing import assess, check_plugin, problems, write_workbook
from declarisk_monte_carlo.system import System

SAMPLE = Path(__file__).parents[2] / "sample_projects" / "water_heaters.xlsx"
EVENTS = """ID | Probability
            A  | 0.1
            B  | 0.1
            C  | 0.1
            D  | 0.1"""
TREE = {"Events": EVENTS, "Gates": "ID | Type | Inputs\nTOP | OR | A, G\nG | AND | B, C, D"}
RARE = {"Events": EVENTS.replace("0.1", "1e-6"), "Gates": "ID|Type|Inputs\nTOP|AND|A, B, C, D"}
STRUCTURES = "ID | Type | Elements | Must work | Role\n"
DAMAGE = "System | Mode | Element | Damage\n"


def near(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def own(assessment):
    return {name: r for name, r in assessment.results.items() if name.startswith("monte_carlo")}


@pytest.fixture(scope="module")
def heaters():
    return declarisk.evaluate(declarisk.load(SAMPLE))


def test_the_sample_estimates_both_figures_of_the_paper(heaters):
    for name, exact in [("TOP", 4.599914800808796e-5), ("ALL", 8e-38)]:
        result = heaters[f"monte_carlo.{name}.probability"]
        assert 0.98 * exact < result.low < result.value < result.high < 1.02 * exact
    assert heaters.datasets["monte_carlo.TOP.runs"].records()[0]["trials"] == 10**8
    assert not heaters.warnings


def test_stoppages_in_series_are_the_failures_upstream_as_in_the_paper(heaters):
    upstream = 0
    for row in heaters.datasets["monte_carlo.TOP.elements"].records():
        # Only a trial with two failures can part them, and 1e8 trials hold 0.09 of those.
        assert row["stoppages"] == pytest.approx(upstream, abs=3)
        upstream += row["failures"]


def test_measures_move_the_sample_out_of_the_unacceptable_class(heaters):
    assert heaters.verdict.level == "unacceptable"
    after = {option.id: option.after.verdict.level for option in heaters.options}
    assert after == {
        "Better LP": "conditional",
        "Spare LP": "conditional",
        "Spare all": "acceptable",
    }


def test_nothing_is_simulated_or_imported_unless_asked(tmp_path):
    path = write_workbook(tmp_path / "plain.xlsx", TREE)
    script = (
        "import sys, declarisk\n"
        "plain = declarisk.evaluate(declarisk.load(sys.argv[1]))\n"
        "assert not [name for name in plain.results if 'monte_carlo' in name]\n"
        "assert 'declarisk_monte_carlo.simulation' not in sys.modules\n"
        "declarisk.evaluate(declarisk.load(sys.argv[2]))\n"
        "assert not {'numba', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, path, SAMPLE], check=True)


def test_a_cross_check_does_not_count_in_the_verdict():
    found = assess(RARE, {"monte_carlo.trials": 1000, "criteria": "ua-627"})
    result = found["monte_carlo.TOP.probability"]
    assert (result.low, result.value) == (0, result.high)
    assert result.high == near(1 - 0.025**0.001, 1e-9)
    assert "upper bound" in result.title
    assert any("No failure of TOP was seen in 1,000 trials" in text for text in found.warnings)
    assert found.verdict.level == "acceptable"


def test_sampling_can_be_chosen():
    settings = {"monte_carlo.trials": 20_000, "monte_carlo.sampling": "importance"}
    assert assess(RARE, settings)["monte_carlo.TOP.probability"].value == near(1e-24, 0.02)
    settings = {**settings, "monte_carlo.sampling": "plain", "monte_carlo.relative_error": "0.1 %"}
    found = assess(TREE, settings)
    assert [row["sampling"] for row in found.datasets["monte_carlo.TOP.runs"].records()] == [
        "plain"
    ]
    assert any("short of the 0.1" in text for text in found.warnings)


def test_only_the_named_gates_are_simulated():
    found = assess(TREE, {"monte_carlo.systems": "G"})
    assert list(own(found)) == ["monte_carlo.G.probability"]
    assert found["monte_carlo.G.probability"].value == near(1e-3, 0.04)


def test_the_seed_decides_the_digits():
    values = [
        assess(TREE, {"monte_carlo.trials": 1e5, "seed": seed})["monte_carlo.TOP.probability"].value
        for seed in (1, 1, 2)
    ]
    assert values[0] == values[1] != values[2]


def test_a_disagreement_is_flagged(monkeypatch):
    whole = System.of

    def skewed(logic, top, given, lots):
        return whole(logic, top, {name: 1.1 * p for name, p in given.items()}, lots)

    monkeypatch.setattr(System, "of", skewed)
    warnings = assess(TREE, {"monte_carlo.trials": 1e6}).warnings
    assert any("disagree on TOP" in text for text in warnings)


def test_common_causes_house_events_and_negations_are_simulated_too():
    sheets = {
        "Events": "ID | Probability | House state\nA | 0.1\nB | 0.1\nC | 0.3\nH | | yes",
        "Gates": "ID | Type | Inputs\nTOP | AND | A, B, N, H\nN | NOT | C",
        "Common causes": "ID | Members | Model | Factors\nPAIR | A, B | beta factor | 0.2",
    }
    result = assess(sheets, {"monte_carlo.relative_error": "1 %"})["monte_carlo.TOP.probability"]
    assert result.value == near((0.02 + 0.98 * 0.08**2) * 0.7, 0.02)


@pytest.mark.parametrize("barrier", [0.1, 1e-12])
def test_a_frequency_is_simulated_one_initiating_event_at_a_time(barrier):
    sheets = {
        "Events": f"ID|Probability|Frequency\nI||3\nJ||0.5\nK||1e-13\nB|{barrier}\nC|0.5",
        "Gates": "ID|Type|Inputs\nTOP|OR|IB, JB, K\nIB|AND|I, B, C\nJB|AND|J, B",
    }
    found, frequency = assess(sheets, {"monte_carlo.relative_error": "1 %"}), 2 * barrier + 1e-13
    assert found["monte_carlo.TOP.frequency"].value == near(frequency, 0.02)
    assert found["monte_carlo.TOP.probability"].value == near(-math.expm1(-frequency), 0.02)
    assert [row[0] for row in found.datasets["monte_carlo.TOP.elements"].rows] == ["B", "C"]
    assert not found.warnings


def test_a_structure_is_classified_by_its_exact_figure():
    sheets = {
        "Events": EVENTS.replace("0.1", "1e-3"),
        "Structures": STRUCTURES + "S | series | P, Q\nP | parallel | A, B\nQ | parallel | C, D",
    }
    found = assess(sheets, {"criteria": "ua-627", "monte_carlo.trials": 100})
    assert found["monte_carlo.S.exact_probability"].value == near(2e-6 - 1e-12, 1e-12)
    assert [result.id for result in found.risks] == ["monte_carlo.S.exact_probability"]
    assert (found.verdict.level, found.verdict.undecided) == ("conditional", False)
    assert len(found.warnings) == 1


@pytest.mark.parametrize(
    ("columns", "cells", "role", "time"),
    [
        ("Law | Scale | Shape", "Weibull | 3e7 | 2", "", "20 years"),
        ("Failure rate | Repair time", "1e-4 | 10", "", "1 year"),
        ("Failure rate | Repair time", "1e-4 | 5000", "", "3 years"),
        ("Failure rate | Test interval", "1e-5 | 1 year", "protective function", "5 years"),
    ],
)
def test_a_structure_is_judged_as_the_same_gate_is(columns, cells, role, time):
    sheets = {
        "Events": f"ID | {columns}\nA | {cells}\nB | {cells}",
        "Gates": f"ID | Type | Inputs | Role\nTOP | AND | A, B | {role}",
        "Structures": STRUCTURES + f"S | parallel | A, B | | {role}",
    }
    settings = {"criteria": "ua-627, sil-2", "mission_time": time, "monte_carlo.trials": 100}
    gate, structure = assess(sheets, settings).judgements.values()
    assert structure.compared == near(gate.compared, 1e-6)
    assert (structure.basis, structure.band) == (gate.basis, gate.band)


@pytest.mark.parametrize(
    ("structure", "after"),
    [
        ("series | A, B |", 3 * 0.01 * 0.9 + 1e-3),
        ("parallel | A, B |", 1e-3),
        ("k of n | A, B, C | 2", 0.0037),
    ],
)
def test_a_spare_joins_a_structure(structure, after):
    sheets = {
        "Events": EVENTS,
        "Structures": f"{STRUCTURES}S | {structure}",
        "Measures": "Measure | Action | Target\nM | add redundancy | S",
    }
    [option] = assess(sheets).options
    assert option.after["monte_carlo.S.exact_probability"].value == near(after, 1e-12)
    assert not option.new_warnings


def test_no_spare_is_invented_for_unequal_or_dependent_elements():
    sheets = {
        "Events": "ID | Probability\nA | 0.1\nB | 0.2",
        "Structures": STRUCTURES + "S | parallel | A, B",
        "Measures": "Measure | Action | Target\nM | add redundancy | S",
    }
    assert "only if they are equal events" in problems(sheets)[0]
    group = "ID | Members | Model | Factors\nPAIR | A, B | beta factor | 0.2"
    assert "common-cause" in problems(sheets | {"Events": EVENTS, "Common causes": group})[0]


def test_expected_damage_over_both_modes():
    rows = "TOP|normal||10\nTOP|normal|B|200\nTOP|emergency||1000\nTOP|emergency|B|5000"
    found = assess(TREE | {"Damage": DAMAGE + rows}, {"monte_carlo.trials": 2e6})
    down, down_with_b = 1 - 0.9 * 0.999, 0.1 * (1 - 0.9 * 0.99)
    normal = 10 * (1 - down) + 200 * (0.1 - down_with_b)
    emergency = 1000 * down + 5000 * down_with_b
    for measure, exact in [
        ("normal_", normal),
        ("emergency_", emergency),
        ("", normal + emergency),
    ]:
        result = found[f"monte_carlo.TOP.{measure}damage"]
        assert 0.97 * exact < result.low < exact < result.high < 1.03 * exact


def test_rare_damage_takes_the_forced_trials():
    found = assess(RARE | {"Damage": DAMAGE + "TOP | emergency | A | 1e9"})
    assert found["monte_carlo.TOP.damage"].value == near(1e-15, 0.03)


def test_exactly_k_is_binomial_for_equal_elements():
    rows = assess(TREE, {"monte_carlo.trials": 1e6}).datasets["monte_carlo.TOP.exactly_k"].records()
    for k, row in enumerate(rows):
        assert row["exact"] == near(math.comb(4, k) * 0.1**k * 0.9 ** (4 - k), 1e-12)
        assert row["probability"] == pytest.approx(row["exact"], abs=2 * (row["high"] - row["low"]))


def test_every_fault_of_the_structures_is_named_at_once():
    rows = """S1 | k of n   | A, B
              S2 | k of n   | A, B | 3
              S3 | series   | A, B | 1
              S4 | parallel | A, A
              S5 | series   | A, S6
              S6 | series   | B, S5
              S7 | series   | A, NOPE
              D  | series   | A, B"""
    found = problems({"Events": EVENTS, "Structures": STRUCTURES + rows})
    cells = sorted(text.partition(":")[0].removeprefix("Structures!") for text in found)
    assert cells == ["A9", "C5", "C6", "C8", "D2", "D3", "D4"]


FREQUENT = "ID | Probability | Frequency\nA | | 2\nB | 0.1"


@pytest.mark.parametrize(
    ("sheets", "settings", "message"),
    [
        (TREE, {"monte_carlo.systems": "TOPP"}, "did you mean 'TOP'"),
        (TREE, {"monte_carlo.trials": 1e15}, "monte_carlo.trials: 1e+15 trials of 'TOP' are too"),
        (TREE, {"monte_carlo.trials": 0}, "0 is below 1"),
        (TREE, {"monte_carlo.relative_error": 2}, "above 0.5"),
        (TREE | {"Damage": DAMAGE + "G | normal | A | 1"}, {}, "Damage!C2: 'A' is not an element"),
        (TREE | {"Damage": DAMAGE + "X | normal | | 1"}, {}, "Damage!A2: 'X' is not an ID"),
        (
            {"Events": FREQUENT, "Structures": STRUCTURES + "S | parallel | A, B"},
            {},
            "Structures!C2: 'A' is a frequency",
        ),
        (
            {
                "Events": FREQUENT,
                "Gates": "ID | Type | Inputs\nTOP | AND | A, B",
                "Damage": DAMAGE + "TOP | emergency | | 1",
            },
            {},
            "Damage!A2: 'TOP' is a frequency",
        ),
    ],
)
def test_bad_input_is_refused(sheets, settings, message):
    [found] = problems(sheets, settings)
    assert message in found


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_plugin_keeps_the_contract(language):
    sheets = {
        "Events": "ID|Probability|Distribution|Error factor\n<b>|1e-3|lognormal|3\n$a_b$|1e-9\nZ|0",
        "Structures": STRUCTURES + "S | parallel | <b>, $a_b$\nNEVER | parallel | Z, <b>",
        "Damage": DAMAGE + "S | emergency | | 1e6\nS | normal | $a_b$ | 1",
    }
    settings = {"criteria": "ua-627", "language": language}
    assert own(check_plugin(declarisk_monte_carlo, sheets, settings))


def test_a_tree_with_no_exact_solution_is_still_simulated():
    events = [f"E{i} | 0.3 | beta | 0.1" for i in range(12)]
    pairs = [f"G{i} | AND | E{i}, E{(i + 1) % 12}" for i in range(12)]
    top = "TOP | OR | " + ", ".join(f"G{i}" for i in range(12))
    sheets = {
        "Events": "\n".join(["ID | Probability | Distribution | Variation", *events]),
        "Gates": "\n".join(["ID | Type | Inputs", top, *pairs]),
    }
    found = assess(sheets, {"monte_carlo.trials": 1e5, "fault_tree.steps": 1})
    # No two neighbours of a ring have failed: the trace of its transfer matrix.
    root = math.sqrt(0.7**2 + 4 * 0.7 * 0.3)
    exact = 1 - ((0.7 + root) / 2) ** 12 - ((0.7 - root) / 2) ** 12
    assert found["monte_carlo.TOP.probability"].value == near(exact, 0.02)
    assert any("is not propagated" in text for text in found.warnings)
    assert not any("disagree" in text for text in found.warnings)


def test_a_structure_gets_the_warnings_and_the_sil_of_a_gate():
    assessment = assess(
        {
            "Events": "ID | Failure rate | Test interval\nA | 0.01 /year | 5 years",
            "Structures": "ID | Type | Elements | Role\nS | series | A | protective function",
        }
    )
    assert assessment["monte_carlo.S.sil"].value == 2  # λT/2 = 0.005
    assert any("whole test interval" in warning for warning in assessment.warnings)
