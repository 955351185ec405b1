"""Each mistake is named with its cell."""

import pytest

from declarisk.testing import problems

HEADERS = {
    "Markov parts": "ID | Failure rate | Law | Scale | Repair rate | Repair time | Dormancy",
    "Markov gates": "ID | Type | Inputs | K | Probability",
    "Load rules": "Parts | Factor | While | Is",
    "Markov states": "Chain | ID | Failed | Initial probability",
    "Markov transitions": "From | To | Rate",
}


def found(parts="A | 1\nB | 1\nC | 1", gates="T | AND | A, B, C", rules="", states="", moves=""):
    rows = parts, gates, rules, states, moves
    return problems(
        {name: f"{top}\n{body}" for (name, top), body in zip(HEADERS.items(), rows, strict=True)}
    )


@pytest.mark.parametrize(
    ("sheets", "cell", "words"),
    [
        (
            {"rules": "A | 2 | B | failed\nA, C | 3 | B | failed"},
            "Load rules!B3",
            "contradicts Load rules!B2",
        ),
        ({"rules": "A | 2 | B | failed\nA | 2 | B | failed"}, "Load rules!B3", "repeats"),
        (
            {
                "gates": "T | AND | A, G\nG | OR | B, C\nH | VOTE | C, B | 1",
                "rules": "A | 2 | G | failed\nA | 0 | H | failed",
            },
            "Load rules!B3",
            "contradicts",
        ),
        ({"rules": "Z | 2 | B | failed"}, "Load rules!A2", "'Z' is not an ID"),
        ({"rules": "A | 2 | Z | failed"}, "Load rules!C2", "'Z' is not an ID"),
        ({"rules": "T | 2 | B | failed"}, "Load rules!A2", "'T' is not an ID"),
        ({"rules": "A | 2 | A | working"}, "Load rules!C2", "itself"),
        ({"rules": "A | -2 | B | failed"}, "Load rules!B2", "below 0"),
        ({"parts": "A\nB | 1\nC | 1"}, "Markov parts!B2", "no lifetime"),
        ({"parts": "A | 1 | exponential | 5\nB | 1\nC | 1"}, "Markov parts!B2", "both"),
        ({"parts": "A | 1 | | | 1 | 1\nB | 1\nC | 1"}, "Markov parts!F2", "both"),
        ({"parts": "A | fast\nB | 1\nC | 1"}, "Markov parts!B2", "fast"),
        ({"parts": "A | | exponential | 1e200\nB | 1\nC | 1"}, "Markov parts!D2", "between"),
        ({"gates": ""}, "Markov parts!A2", "no top event"),
        ({"gates": "T | VOTE | A, B, C"}, "Markov gates!D2", "needs K"),
        ({"gates": "T | VOTE | A, B, C | 4"}, "Markov gates!D2", "3 inputs"),
        ({"gates": "T | AND | A, B | 1"}, "Markov gates!D2", "has no K"),
        ({"gates": "T | AND | A, A"}, "Markov gates!C2", "twice"),
        ({"gates": "T | AND | A, G\nG | OR | B, T"}, "Markov gates!C2", "loop"),
        ({"gates": "T | OR | A, D\nD | FDEP | B, A"}, "Markov gates!C2", "no output"),
        ({"gates": "T | OR | A, B\nD | FDEP | C, T"}, "Markov gates!C3", "parts only"),
        ({"gates": "T | OR | A, B\nD | PDEP | C, A"}, "Markov gates!E3", "needs a probability"),
        ({"gates": "T | warm spare | A, B"}, "Markov parts!G3", "no dormancy"),
        (
            {"gates": "T | cold spare | A, B", "parts": "A | 1\nB | 1 | | | | | 0.5"},
            "Markov parts!G3",
            "cold",
        ),
        ({"gates": "T | spare | A, B\nU | spare | B, C"}, "Markov gates!C3", "shared"),
        ({"gates": "T | cold spare | A, C\nU | hot spare | B, C"}, "Markov gates!B3", "one type"),
        ({"gates": "T | spare | A, G\nG | OR | A, B"}, "Markov gates!C2", "belongs to both"),
        (
            {"gates": "T | AND | A, B\nS | SEQ | A, B\nU | SEQ | B, A"},
            "Markov gates!C3",
            "contradict",
        ),
        ({"states": "X | up"}, "Markov states!C2", "no failed state"),
        ({"states": "X | up | no | 0.5\nX | down | yes"}, "Markov states!D2", "add up to 0.5"),
        (
            {"states": "X | down | yes", "moves": "down | down | 1"},
            "Markov transitions!B2",
            "own state",
        ),
        (
            {"states": "X | a | yes\nY | b | yes", "moves": "a | b | 1"},
            "Markov transitions!B2",
            "different",
        ),
    ],
)
def test_mistake(sheets, cell, words):
    [problem] = found(**sheets)
    assert problem.startswith(cell + ":")
    assert words in problem


def test_all_mistakes_come_in_one_run():
    mistakes = found(
        parts="A\nB | 1", gates="T | VOTE | A, Z", rules="A | 2 | B | failed\nA | 3 | B | failed"
    )
    cells = {problem.partition(":")[0] for problem in mistakes}
    assert cells == {"Markov parts!B2", "Markov gates!C2", "Markov gates!D2", "Load rules!B3"}


def test_a_model_past_the_limit_is_refused():
    names = [f"P{n}" for n in range(501)]
    parts = "\n".join(f"{name} | 1" for name in names)
    [problem] = found(parts=parts, gates="T | OR | " + ", ".join(names))
    assert "more than 500 parts and gates" in problem
