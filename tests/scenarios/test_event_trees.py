import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from declarisk.testing import assess, problems

ENDS = "ID | Deaths\nSAFE | 0\nBAD | 1"


def one_barrier(events, gates, start, gate="B"):
    """`start` is the cells Frequency and Gate of the initiating event."""
    return {
        "Events": events,
        "Gates": "ID | Type | Inputs | Role\n" + gates,
        "Initiating events": f"ID | Frequency | Gate | Leads to\nI | {start} | b",
        "Branches": f"Branch | Barrier | Gate | Leads to\nworks | b | | SAFE\nfails | b | {gate} | BAD",
        "Scenarios": ENDS,
    }


def numbers(branches, scenarios=ENDS):
    return {
        "Initiating events": "ID | Frequency | Cause group | Leads to\nI | 0.1 | natural | b",
        "Branches": "Branch | Barrier | Probability | Leads to\n" + branches,
        "Scenarios": scenarios,
    }


def bad(sheets, settings=None):
    return assess(sheets, settings)["scenarios.BAD.frequency"].value


def test_sequences_multiply_and_sum_and_the_empty_branch_takes_the_rest():
    branches = (
        "x | b | 0.2 | c\ny | b | 0.3 | BAD\nz | b | | SAFE\nx | c | 0.5 | BAD\ny | c | 0.5 | SAFE"
    )
    found = assess(numbers(branches))
    assert found["scenarios.BAD.frequency"].value == pytest.approx(0.04)
    assert found["scenarios.SAFE.frequency"].value == pytest.approx(0.06)
    assert found["scenarios.all.accident_frequency"].value == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("branches", "message"),
    [
        ("x | b | 0.2 | BAD\ny | b | 0.7 | SAFE", "Branches!C2: the branches of 'b' sum to 0.9,"),
        ("x | b | 0.6 | BAD\ny | b | 0.6 | SAFE\nz | b | | SAFE", "sum to 1.2,"),
        ("x | b | | BAD\ny | b | | SAFE", "Branches!C2: 'b' lacks a probability"),
        ("x | b | 0.5 | BADD\ny | b | | SAFE", "Branches!D2: 'BADD' is no barrier and no scenario"),
        ("x | b | 0.5 | BAD\ny | b | | c\nx | c | 0.5 | b\ny | c | | SAFE", "form a cycle"),
        (
            "x | b | 0.5 | BAD\ny | b | | SAFE\nx | c | 1 | SAFE",
            "Branches!B4: nothing leads to 'c'",
        ),
        ("x | b | 1 | BAD", "Scenarios!A2: 'SAFE' has no frequency"),
    ],
)
def test_faulty_trees_name_the_cell(branches, message):
    assert any(message in problem for problem in problems(numbers(branches)))


def test_a_scenario_has_one_frequency_and_one_account_of_its_cause():
    ends = "ID | Frequency | Cause group\nSAFE | 1e-3\nBAD | | external"
    first, second = problems(numbers("x | b | 0.5 | BAD\ny | b | | SAFE", ends))
    assert first.startswith("Scenarios!B2: an event tree leads to 'SAFE'")
    assert second.startswith("Scenarios!C3: an initiating event of the group 'natural'")


def test_a_tree_of_too_many_sequences_is_refused_without_listing_them():
    names = ["b", *(f"b{at}" for at in range(40)), "BAD"]
    rows = [f"x | {a} | 0.5 | {b}\ny | {a} | | {b}" for a, b in itertools.pairwise(names)]
    [problem] = problems(numbers("\n".join(rows), "ID\nBAD"))
    assert "limit of 20,000 sequences" in problem


def test_a_gate_beside_a_number_is_refused():
    sheets = one_barrier("ID | Probability\nA | 0.1", "B | OR | A", "1 |")
    sheets["Branches"] = "Branch|Barrier|Gate|Probability|Leads to\nx|b||0.9|SAFE\ny|b|B||BAD"
    assert "cannot be seen to sum to 1" in problems(sheets)[0]


def test_a_frequency_is_no_branch_and_a_protective_function_no_start():
    events = "ID | Probability | Frequency\nA | 0.1\nF | | 2"
    found = problems(one_barrier(events, "B | OR | F\nP | OR | A | protective function", "| P"))
    assert [problem.partition(":")[0] for problem in found] == [
        "Initiating events!C2",
        "Branches!C3",
    ]


subsets = st.sets(st.integers(0, 4), min_size=1, max_size=3).map(sorted)
gates = st.tuples(st.sampled_from(["AND", "OR", "XOR"]), subsets.filter(lambda s: len(s) > 1))


@settings(max_examples=20)
@given(
    st.lists(st.floats(0.01, 0.9), min_size=5, max_size=5),
    st.lists(gates, min_size=4, max_size=4),
    st.booleans(),
)
def test_every_sequence_equals_the_sum_over_all_states(p, logic, by_frequency):
    """Gate 0 starts the tree, and three barriers follow on every way."""
    ways = ["".join(way) for n in range(4) for way in itertools.product("01", repeat=n)]
    sheets = {
        "Events": [
            ["ID", "Probability", "Frequency"],
            *([f"E{at}", x] for at, x in enumerate(p)),
            ["F", None, 3],
        ],
        "Gates": [["ID", "Type", "Inputs"], ["START", "AND", "F, G0"]]
        + [
            [f"G{at}", kind, ", ".join(f"E{e}" for e in own)]
            for at, (kind, own) in enumerate(logic)
        ],
        "Initiating events": [
            ["ID", "Gate", "Leads to"],
            ["I", "START" if by_frequency else "G0", "n"],
        ],
        "Branches": [["Branch", "Barrier", "Gate", "Leads to"]]
        + [
            [f"is {w[-1]}", f"n{w[:-1]}", f"G{len(w)}" if w[-1] == "1" else None, f"n{w}"]
            for w in ways[1:]
        ],
        "Scenarios": [["ID", "Deaths"], *([f"n{way}", 1] for way in ways[7:])],
    }
    rule = {"AND": all, "OR": any, "XOR": lambda states: sum(states) % 2}
    joint = dict.fromkeys(ways[7:], 0.0)
    for state in itertools.product([0, 1], repeat=5):
        start, *way = (int(rule[kind]([state[e] for e in own])) for kind, own in logic)
        chance = math.prod(x if failed else 1 - x for x, failed in zip(p, state, strict=True))
        joint["".join(map(str, way))] += start * chance
    total = sum(joint.values())
    scale = 3 if by_frequency else -math.log1p(-total) / total
    found = assess(sheets, {"fault_tree.cut_sets": "no"})
    for way, chance in joint.items():
        assert found[f"scenarios.n{way}.frequency"].value == pytest.approx(
            scale * chance, rel=1e-9, abs=0
        )


def two_references(second):
    return {
        "Events": "ID | Probability\nA | 0.1\nB | 0.1\nC | 0.1",
        "Gates": "ID | Type | Inputs\nG | OR | A, C\nH | OR | B, C",
        **numbers(f"x | b | @fault_tree.G.probability | c\ny | b | | SAFE\n{second}"),
    }


def test_references_to_gates_that_share_events_are_solved_together():
    found = assess(two_references("x | c | @fault_tree.H.probability | BAD\ny | c | | SAFE"))
    assert found["scenarios.BAD.frequency"].value == pytest.approx(0.0109)
    assert any("solved as the gate H" in text for text in found.assumptions)


def test_references_that_cannot_be_solved_together_are_warned_of():
    second = "x | c | @fault_tree.H.probability | BAD\ny | c | 0.1 | SAFE\nz | c | | SAFE"
    found = assess(two_references(second))
    assert found["scenarios.BAD.frequency"].value == pytest.approx(0.1 * 0.19**2)
    assert any("Branches!C2 and Branches!C4 rest on the same" in text for text in found.warnings)


def hidden_link_warnings(sheets):
    return [text for text in assess(sheets).warnings if text.startswith("Through a reference")]


@pytest.mark.parametrize(
    ("inputs", "warned"),
    [("A, C", True), ("C, D", False), ("R, C", False), ("FAR, C", True)],
)
def test_events_shared_behind_an_event_that_refers_to_a_gate_are_warned_of(inputs, warned):
    events = """ID  | Probability | Frequency
                IE  |             | 0.1
                R   | @fault_tree.G.probability
                FAR | @fault_tree.H.probability
                VIA | @fault_tree.G.probability
                A   | 0.01
                C   | 0.01
                D   | 0.01"""
    gates = f"S | AND | IE, R\nG | OR | A | part\nH | OR | VIA | part\nB | OR | {inputs} | part"
    found = hidden_link_warnings(one_barrier(events, gates, "| S"))
    assert ["Initiating events!C2 and Branches!C3" in text for text in found] == [True] * warned


@pytest.mark.parametrize(("inputs", "warned"), [("U, W", True), ("W, X", False)])
def test_referenced_models_that_share_parts_are_warned_of(inputs, warned):
    branches = """x | b | @markov.M.unreliability | c
                  y | b |                         | SAFE
                  x | c | @markov.N.unreliability | BAD
                  y | c |                         | SAFE"""
    sheets = numbers(branches) | {
        "Project": "Setting | Value\nmission_time | 1 year",
        "Markov parts": "ID | Failure rate\nU | 1e-5\nV | 1e-5\nW | 1e-5\nX | 1e-5",
        "Markov gates": f"ID | Type | Inputs\nM | AND | U, V\nN | AND | {inputs}",
    }
    assert len(hidden_link_warnings(sheets)) == warned


def test_a_common_cause_joins_two_barriers():
    sheets = one_barrier("ID | Probability\nA | 0.1\nB | 0.1", "T | AND | A, B", "| A")
    sheets["Common causes"] = "ID | Members | Model | Factors\nCC | A, B | beta factor | 0.2"
    either, both = 1 - 0.98 * 0.92, 0.02 + 0.98 * 0.08**2
    assert bad(sheets) == pytest.approx(-math.log1p(-either) * both / either)


def test_a_tested_barrier_counts_with_its_mean_unavailability():
    events = "ID | Failure rate | Test interval\nV | 1e-5 | 2190"
    x = 1e-5 * 2190
    sheets = one_barrier(events, "B | OR | V | protective function", "2 |")
    assert bad(sheets) == pytest.approx(2 * (1 + math.expm1(-x) / x), rel=1e-9)


def test_an_ageing_barrier_counts_with_its_worst_year():
    sheets = one_barrier("ID | Failure rate\nV | 0.01 /year", "B | OR | V", "2 |")
    last_year = quad(lambda t: -math.expm1(-0.01 * t), 9.5, 10.5)[0]
    assert bad(sheets, {"mission_time": "10.5 years"}) == pytest.approx(2 * last_year, rel=1e-9)


def test_a_start_of_rates_is_shared_by_which_failure_brings_it_about():
    """S fails often and is soon repaired, so it is seldom down; but it starts most sequences."""
    events = "ID | Failure rate | Repair time\nA | 1e-5 | 1000\nS | 1e-4 | 1\nV | 1e-6"
    found = assess(one_barrier(events, "G | OR | A, S\nB | OR | S, V", "| G"))
    valve = 1 + math.expm1(-8760e-6) / 8760e-6
    assert found["scenarios.I.frequency"].value == pytest.approx(1.1e-4 * 8760, rel=1e-4)
    assert found["scenarios.BAD.frequency"].value == pytest.approx(
        8760 * (1e-4 + 1e-5 * valve), rel=1e-4
    )
    assert found["scenarios.SAFE.frequency"].value == pytest.approx(8760e-5 * (1 - valve), rel=1e-4)


def test_a_start_of_fixed_probabilities_meets_an_ageing_barrier_all_through_the_mission():
    events = "ID | Probability | Failure rate\nA | 0.01\nC | 0.02\nV | | 0.1 /year"
    start, valve = 1 - 0.99 * 0.98, 1 + math.expm1(-0.1) / 0.1
    expected = -math.log1p(-start) / start * (0.02 + 0.98 * 0.01 * valve)
    assert bad(one_barrier(events, "G | OR | A, C\nB | OR | C, V", "| G")) == pytest.approx(
        expected
    )


def test_a_tree_past_the_budget_gives_intervals_that_hold_the_truth():
    events = "ID | Probability\n" + "\n".join(f"E{at} | 0.2" for at in range(12))
    pairs = [f"P{at} | AND | E{at}, E{(at + 1) % 12}, E{(at + 5) % 12}" for at in range(12)]
    top = "B | OR | " + ", ".join(f"P{at}" for at in range(12))
    sheets = one_barrier(events, "\n".join([*pairs, top]), "2 |")
    truth = bad(sheets)
    found = assess(sheets, {"fault_tree.steps": 5, "fault_tree.trials": 20_000})
    for name in (
        "scenarios.BAD.frequency",
        "farmer.scenarios.societal_risk",
        "farmer.scenarios.expected_deaths",
    ):
        assert found[name].low < truth < found[name].high


def test_a_measure_can_change_a_branch():
    sheets = numbers("valve fails | b | 0.1 | BAD\nworks | b | | SAFE")
    sheets["Measures"] = (
        "Measure | Action | Target | Column | Value\nM | set | valve fails | Probability | 0.001"
    )
    [option] = assess(sheets).options
    assert option.after["farmer.scenarios.societal_risk"].value == pytest.approx(1e-4)
