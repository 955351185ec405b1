"""Each mistake is named with its cell."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declarisk.testing import problems
from declarisk_fault_tree.expressions import ExpressionError, parse, text_of

EVENTS = "ID | Probability | Frequency\nPUMP | 0.1\nVALVE | 0.1\nF1 | | 1\nF2 | | 2"
GATES = "ID | Type | Inputs\nTOP | OR | A"


def only_problem(sheets):
    [message] = problems(sheets)
    return message


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ("TOP | OR | PUMP, VALV", "C2", "did you mean 'VALVE'"),
        ("PUMP | OR | VALVE", "A2", "already used at Events!A2"),
        ("TOP | OR | G\nG | AND | PUMP, H\nH | OR | G", "C4", "cycle: G → H → G"),
        ("TOP | OR | TOP", "C2", "cycle: TOP → TOP"),
        ("TOP | VOTE | PUMP, VALVE | 3", "D2", "only 2 inputs"),
        ("TOP | VOTE | PUMP, VALVE", "D2", "has no K"),
        ("TOP | AND | PUMP, VALVE | 1", "D2", "choose VOTE"),
        ("TOP | ANDD | PUMP, VALVE", "B2", "did you mean 'AND'"),
        ("TOP | NOT | PUMP, VALVE", "C2", "give it one"),
        ("TOP | INHIBIT | PUMP", "C2", "its condition"),
        ("TOP | AND | F1, F2", "C2", "both frequencies"),
        ("TOP | AND | F1, G\nG | AND | F2, PUMP", "C2", "both frequencies"),
        ("TOP | OR | F1, PUMP", "C2", "cannot be added"),
        ("TOP | NOT | F1", "C2", "cannot take the frequency"),
        ("TOP | AND | F1, PUMP | | protective function", "E2", "cannot rest on the frequency"),
    ],
)
def test_faulty_gates(rows, cell, words):
    message = only_problem({"Events": EVENTS, "Gates": f"ID | Type | Inputs | K | Role\n{rows}"})
    assert message.startswith(f"Gates!{cell}:")
    assert words in message


@pytest.mark.parametrize(
    ("headers", "cells", "cell", "words"),
    [
        ("Probability", "1.5", "B2", "above 1"),
        ("Probability", "1e-3 /h", "B2", "not a unit of a probability"),
        ("Probability", "", "B2", "has no value"),
        ("Probability | Failure rate", "0.1 | 1e-3", "C2", "keep one"),
        ("Probability | Repair time", "0.1 | 8", "C2", "needs a failure rate"),
        ("Failure rate | First test", "1e-3 | 8", "C2", "no interval"),
        ("Failure rate | Test interval", "1e-3 | 1 s", "C2", "dates of tests"),
        ("Frequency | Units in parallel", "1 | 2", "C2", "no redundant units"),
        ("Probability | Error factor", "0.1 | 3", "C2", "does not go with no distribution"),
        (
            "Probability | Distribution | Error factor",
            "0.1 | lognormal",
            "D2",
            "has no Error factor",
        ),
        ("Probability | Distribution | Variation", "0.5 | beta | 2", "D2", "stay below 1"),
        (
            "Probability | Distribution | Error factor",
            "0.9 | lognormal by median | 9",
            "D2",
            "above 1",
        ),
        ("Failure rate | Distribution | Variation", "0.5 | beta | 1", "C2", "for probabilities"),
        ("Expression", "2 * 0.6", "B2", "comes to 1.2"),
        ("Expression", "log(-1)", "B2", "comes to nan"),
        ("Expression", "1 / 0", "B2", "comes to inf"),
        ("Expression", "2 - t / 8760", "B2", "within the mission"),
        ("Expression", "exponental(1e-3, t)", "B2", "did you mean 'exponential'"),
        ("Expression", "exponential(1e-3)", "B2", "give it 2"),
        ("Expression", "exponential(1e-3 h, t)", "B2", "not an expression"),
        ("Expression", "0,5", "B2", "with a point"),
        ("Expression", "rate * t", "B2", "'rate' is not a parameter"),
        ("Expression", "open('x').read()", "B2", "cannot stand in an expression"),
        ("Expression", "lognormal(0.1, 0.5, 0.95)", "B2", "an error factor of 1 or more"),
        ("Expression", "normal(uniform(0, 1), 0.1)", "B2", "itself uncertain"),
        ("Expression", "Weibull(-5, 2, 0, t)", "B2", "a scale and a shape above 0"),
        ("Expression", "GLM(0, 1e-3, -1e-4, t)", "B2", "not negative"),
        ("Expression", "periodic_test(1e-3, 0, 0, t)", "B2", "an interval above 0"),
    ],
)
def test_faulty_events(headers, cells, cell, words):
    message = only_problem({"Events": f"ID | {headers}\nA | {cells}", "Gates": GATES})
    assert message.startswith(f"Events!{cell}:")
    assert words in message


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ("G | A | beta | 0.1", "B2", "two or more"),
        ("G | A, C | beta | 0.1", "B2", "different values"),
        ("G | A, B | beta | 1.1", "D2", "between 0 and 1"),
        ("G | A, B | MGL | 0.1; 0.2", "D2", "not 2"),
        ("G | A, B | alpha | 0.5; 0.1", "D2", "sum to 0.6"),
        ("G | A, B | beta | b", "D2", "not a parameter"),
        ("G | A, B | beta | 0.1\nH | D, B | beta | 0.1", "B2", "also in the group 'H'"),
    ],
)
def test_faulty_groups(rows, cell, words):
    events = "ID | Probability\nA | 0.1\nB | 0.1\nC | 0.2\nD | 0.1"
    groups = f"ID | Members | Model | Factors\n{rows}"
    message = only_problem({"Events": events, "Gates": GATES, "Common causes": groups})
    assert message.startswith(f"Common causes!{cell}:")
    assert words in message


def test_one_run_names_every_problem():
    messages = problems(
        {
            "Events": "ID | Probability | Parameter\nA | 2\nA | 0.1\nB | | x",
            "Gates": "ID | Type | Inputs | K\nTOP | VOTE | A, Z, G | 4\nG | OR | TOP, B",
            "Parameters": "ID | Expression\nx | 2 * y\ny | x",
        }
    )
    assert sorted(message.partition(":")[0] for message in messages) == [
        *("Events!A3", "Events!B2", "Events!C4", "Gates!C2", "Gates!C3", "Gates!D2"),
        "Parameters!B3",
    ]


def test_a_missing_column_is_named():
    message = only_problem({"Events": EVENTS, "Gates": "ID | Inputs\nTOP | PUMP"})
    assert "the column 'Type' is missing" in message


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"()+-*/^,<t1 %", "2.5e-3", "x", "[a-b]", "exp", "max", "if"])))
def test_any_text_is_refused_or_reads_back_the_same(pieces):
    try:
        node = parse(" ".join(pieces))
    except ExpressionError as error:
        node = error
    assert isinstance(node, ExpressionError) or parse(text_of(node)) == node


@pytest.mark.parametrize(
    "text", ["(" * 3000 + "1" + ")" * 3000, "-" * 5000 + "1", "1+" * 3000 + "1"]
)
def test_an_expression_past_the_limits_is_refused(text):
    with pytest.raises(ExpressionError):
        parse(text)


@pytest.mark.parametrize(
    "formula", ["periodic_test(0,001, 720, 720, t)", "mean(0,1; 0,2)", "max(0,01;0,001)"]
)
def test_a_decimal_comma_does_not_become_two_arguments(formula):
    sheets = {
        "Events": f"ID | Expression\nA | {formula}",
        "Gates": "ID | Type | Inputs\nT | OR | A",
    }
    (message,) = problems(sheets)
    assert message.startswith("Events!B2: the comma in '0,")
