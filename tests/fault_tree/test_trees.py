"""Trees with fixed probabilities, through a workbook."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import declarisk_fault_tree
from declarisk.testing import assess, check_plugin
from declarisk_fault_tree import compiled


def events(**probabilities):
    return [["ID", "Probability"], *map(list, probabilities.items())]


def warnings_of(assessment):
    return " ".join(assessment.warnings)


def test_the_plugin_keeps_the_contract():
    sheets = {
        "Events": "ID | Probability | Failure rate | Repair time\nA | 0.1\nB | | 1e-4 | 8",
        "Gates": "ID | Type | Inputs\nTOP | INHIBIT | B, A",
    }
    assert "fault_tree.TOP.frequency" in check_plugin(declarisk_fault_tree, sheets).results


@st.composite
def random_trees(draw):
    chances = draw(st.lists(st.sampled_from([0.0, 0.01, 0.3, 0.9, 1.0]), min_size=2, max_size=5))
    names, gates = [f"E{i}" for i in range(len(chances))] + ["ON", "OFF"], []
    for number in range(draw(st.integers(1, 5))):
        kind = draw(st.sampled_from(["AND", "OR", "VOTE", "NOT", "XOR", "INHIBIT"]))
        size = {"NOT": 1, "INHIBIT": 2}.get(kind) or draw(st.integers(1, 4))
        inputs = draw(st.permutations(names))[:size]
        gates.append((f"G{number}", kind, inputs, draw(st.integers(1, size))))
        names.append(f"G{number}")
    return chances, gates


@settings(max_examples=30, derandomize=True, deadline=None)
@given(random_trees())
def test_random_trees_agree_with_brute_force(tree):
    chances, gates = tree
    assessment = assess(
        {
            "Events": [
                ["ID", "Probability", "House state"],
                *([f"E{i}", p] for i, p in enumerate(chances)),
                *(["ON", None, "yes"], ["OFF", None, "no"]),
            ],
            "Gates": [
                ["ID", "Type", "Inputs", "K", "Role"],
                *(
                    [name, kind, ", ".join(inputs), k if kind == "VOTE" else None, "part"]
                    for name, kind, inputs, k in gates
                ),
            ],
        }
    )
    expected = dict.fromkeys((gate[0] for gate in gates), 0.0)
    for state in itertools.product([False, True], repeat=len(chances)):
        weight = math.prod(p if down else 1 - p for p, down in zip(chances, state, strict=True))
        true = {f"E{i}": down for i, down in enumerate(state)} | {"ON": True, "OFF": False}
        for name, kind, inputs, k in gates:
            n = sum(true[source] for source in inputs)
            rules = {"OR": n > 0, "VOTE": n >= k, "NOT": n == 0, "XOR": n % 2 == 1}
            true[name] = rules.get(kind, n == len(inputs))
            expected[name] += weight * true[name]
    for name, value in expected.items():
        assert assessment[f"fault_tree.{name}.probability"].value == pytest.approx(value, rel=1e-12)


def test_roles_settle_what_is_classified():
    gates = """ID    | Type | Inputs       | Role
               TOP   | AND  | INNER, QUIET
               INNER | OR   | A, B         | accident
               QUIET | OR   | A, C
               HELP  | OR   | B, C         | part
               TRIP  | AND  | B, C         | protective function"""
    sheets = {"Events": events(A=0.1, B=0.05, C=0.1), "Gates": gates}
    assessment = assess(sheets, {"criteria": "ua-627, sil-2"})
    classes = {name: assessment.class_of(name) for name in assessment.judgements}
    assert classes == {
        "fault_tree.TOP.probability": "unacceptable",
        "fault_tree.INNER.probability": "unacceptable",
        "fault_tree.TRIP.pfd": "acceptable",
    }
    assert assessment["fault_tree.HELP.probability"].value == pytest.approx(0.145)
    assert "fault_tree.QUIET.probability" not in assessment.results


def test_unused_rows_are_named_and_are_no_source():
    assessment = assess(
        {
            "Events": events(A=0.1, SPARE="@fault_tree.TOP.probability"),
            "Gates": "ID | Type | Inputs\nTOP | OR | A",
            "Parameters": "ID | Number\nidle | 2",
        }
    )
    assert "SPARE" in warnings_of(assessment)
    assert "idle" in warnings_of(assessment)
    assert assessment["fault_tree.TOP.probability"].sources == ("Events!A2:B2", "Gates!A2:C2")


def test_a_limit_on_the_listing_changes_no_probability():
    sheets = {"Events": events(A=0.3, B=0.2, C=0.1), "Gates": "ID|Type|Inputs\nTOP|OR|A, B, C"}
    short = assess(sheets, {"fault_tree.listed_sets": 1})
    assert short["fault_tree.TOP.probability"].value == pytest.approx(1 - 0.7 * 0.8 * 0.9)
    assert short["fault_tree.TOP.cut_sets"].value == 3
    assert [row[0] for row in short.datasets["fault_tree.TOP.cut_sets"].rows] == ["A"]
    assert list(assess(sheets, {"fault_tree.cut_sets": "no"}).results) == [
        "fault_tree.TOP.probability"
    ]


def tangle(extra_gates=(), extra_events=()):
    """Any of the 66 pairs of 12 events, so at least two of them."""
    pairs = list(itertools.combinations(range(12), 2))
    return {
        "Events": [
            ["ID", "Probability", "Frequency", "Failure rate", "Repair time"],
            *([f"E{i}", 0.02] for i in range(12)),
            *extra_events,
        ],
        "Gates": [
            ["ID", "Type", "Inputs", "Role"],
            ["PAIR", "OR", ", ".join(f"P{i}_{j}" for i, j in pairs)],
            *([f"P{i}_{j}", "AND", f"E{i}, E{j}"] for i, j in pairs),
            *extra_gates,
        ],
    }


TWO_OF_TWELVE = 1 - 0.98**12 - 12 * 0.02 * 0.98**11
TIGHT = {"fault_tree.steps": 5, "fault_tree.trials": 20_000}


@pytest.mark.parametrize(
    ("event", "role", "measure", "factor"),
    [
        (["X", 0.5], None, "probability", 0.5),
        (["X", None, 3.0], None, "frequency", 3.0),
        (["X", None, None, 0.01, 1.0], "protective function", "pfd", 0.01 / 1.01),
    ],
)
def test_a_tree_past_its_budget_gets_a_labelled_interval(event, role, measure, factor):
    assessment = assess(tangle([["TOP", "AND", "PAIR, X", role]], [event]), TIGHT)
    result = assessment[f"fault_tree.TOP.{measure}"]
    assert result.interval.sort in ("bounds", "sampling")
    assert result.low <= factor * TWO_OF_TWELVE <= result.high
    assert "outgrows the budget" in warnings_of(assessment)


def test_redundancy_is_a_measure_that_compiles_nothing_again(monkeypatch):
    compilations = []
    compile_afresh = compiled.compile_afresh
    monkeypatch.setattr(compiled, "_kept", {})
    monkeypatch.setattr(
        compiled, "compile_afresh", lambda *given: compilations.append(1) or compile_afresh(*given)
    )
    assessment = assess(
        {
            "Events": events(A=0.1, B=0.001),
            "Gates": "ID | Type | Inputs\nTOP | OR | A, B",
            "Measures": "Measure | Action | Target | Value\nM | add redundancy | A | 2",
        },
        {"criteria": "ua-627"},
    )
    after = assessment.options[0].after["fault_tree.TOP.probability"]
    assert after.value == pytest.approx(1 - 0.999**2)
    assert len(compilations) == 1


@pytest.mark.parametrize(
    ("model", "factors", "staggered", "shares"),
    [
        ("beta factor", "10 %", None, [0.9, 0, 0.1]),
        ("MGL", "0,1; 0,3", None, [0.9, 0.1 * 0.7 / 2, 0.03]),
        ("alpha factor", "0.9, 0.07, 0.03", None, [0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13]),
        ("alpha factor", "0.9; 0.07; 0.03", "yes", [0.9, 0.035, 0.03]),
        ("phi factor", "0.9; 0.07; 0.03", None, [0.9, 0.07, 0.03]),
    ],
)
def test_common_cause_groups_agree_with_brute_force(model, factors, staggered, shares):
    assessment = assess(
        {
            "Events": events(A=0.2, B=0.2, C=0.2),
            "Gates": "ID | Type | Inputs | K\nVOTED | VOTE | A, B, C | 2\nPAIR | AND | A, B",
            "Common causes": [
                ["ID", "Members", "Model", "Factors", "Staggered tests"],
                ["G", "A, B, C", model, factors, staggered],
            ],
        }
    )
    causes = [c for k in (1, 2, 3) for c in itertools.combinations("ABC", k)]
    voted = pair = 0.0
    for state in itertools.product([False, True], repeat=7):
        chances = (0.2 * shares[len(cause) - 1] for cause in causes)
        weight = math.prod(p if on else 1 - p for p, on in zip(chances, state, strict=True))
        down = {member for cause in itertools.compress(causes, state) for member in cause}
        voted, pair = voted + weight * (len(down) > 1), pair + weight * (down >= {"A", "B"})
    assert assessment["fault_tree.VOTED.probability"].value == pytest.approx(voted, rel=1e-12)
    assert assessment["fault_tree.PAIR.probability"].value == pytest.approx(pair, rel=1e-12)
    for table in ("cut_sets", "importance"):
        assert "G[A, B, C]" in [
            row[0] for row in assessment.datasets[f"fault_tree.PAIR.{table}"].rows
        ]


@pytest.mark.parametrize(("other", "flagged"), [("A", True), ("C", False)])
def test_a_reference_to_a_tree_that_shares_events_is_flagged(other, flagged):
    assessment = assess(
        {
            "Events": events(A=0.1, B=0.1, C=0.1, R="@fault_tree.INNER.probability"),
            "Gates": f"ID|Type|Inputs\nTOP|AND|R, {other}\nINNER|OR|A, B\nTHIRD|OR|C",
        }
    )
    assert assessment["fault_tree.TOP.probability"].value == pytest.approx(0.019)
    assert ["Shared: A." in text for text in assessment.warnings] == [True] * flagged
