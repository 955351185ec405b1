"""Galileo files, and Storm's answers for the DFTCalc models."""

import csv
import math

import pytest
from scipy.special import gammainc

import declarisk


def run(folder, text):
    path = folder / "tree.dft"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return declarisk.evaluate(declarisk.load(path, settings={"mission_time": 1}))


def test_storms_answers(shared):
    folder = shared / "benchmarks" / "galileo"
    cases = list(csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()))
    assert len(cases) == 10
    for case in cases:
        settings = {"mission_time": case["mission_time"], "markov.simulation": "never"}
        found = declarisk.evaluate(declarisk.load(folder / case["file"], settings=settings))
        [result] = found.risks
        life = found[result.id.replace("unreliability", "mttf")]
        expected = float(case["unreliability"]), float(case["mttf"])
        assert (result.value, life.value) == pytest.approx(expected, rel=1e-6), case["file"]


def test_comments_bare_names_and_loose_layout(tmp_path):
    found = run(
        tmp_path,
        """// a comment
        toplevel T; /* over
        two lines */ T 2of3 "pump 1" B
                            C;
        "pump 1" lambda = 1; B LAMBDA=1e0 cov=1; C prob=0.5;
        stray and B C;""",
    )
    p = 1 - math.exp(-1)
    assert [risk.id for risk in found.risks] == ["markov.T.unreliability"]
    assert found.risks[0].value == pytest.approx(p * p + p * (1 - p))


def test_only_dorm_sets_the_dormancy(tmp_path):
    found = run(tmp_path, "toplevel T; T csp A B; A lambda=1; B lambda=1;")
    assert found["markov.T.mttf"].value == pytest.approx(1.5)
    assert any("taken as hot: B" in text for text in found.assumptions)


def test_a_dependency_under_a_gate_is_no_input(tmp_path):
    found = run(tmp_path, "toplevel T; T and A D; D pdep=0.5 B A; A lambda=0; B lambda=1;")
    assert found["markov.T.unreliability"].value == pytest.approx((1 - math.exp(-1)) / 2)


def test_an_erlang_part_as_the_top_event(tmp_path):
    found = run(tmp_path, "toplevel A; A lambda=2 phases=3;")
    assert found["markov.A.unreliability"].value == pytest.approx(gammainc(3, 2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "line 1: there is no top event"),
        ("toplevel Z;\nA lambda=1;", "line 1: the top event 'Z' is not defined"),
        ("toplevel A;\nA lambda=1", "line 2: the statement has no end"),
        ("toplevel A;\nA lambda=x;", "line 2: 'lambda=x' holds no number"),
        ("toplevel A;\nA lambda=-1;", "line 2: the rate -1"),
        ("toplevel A;\nA lambda=1 cov=0.9;", "line 2: 'cov=0.9' is not read"),
        ("toplevel A;\nA lambda=1 prob=0.9;", "line 2: 'A' needs either"),
        ("toplevel A;\nA lambda=1\nB lambda=1;", "line 2: 'B' follows"),
        ('toplevel A;\n"A lambda=1;', 'line 2: " is not closed'),
        ("toplevel T;\nA lambda=1;\nT pand-ex A;", "line 3: gates of the type 'pand-ex'"),
        ("toplevel T;\nA lambda=1;\nT 2of3 A;", "line 3: the gate '2of3' has 1 inputs"),
        ("toplevel T;\nA lambda=1;\nT or A Z;", "line 3: 'Z' is not an ID"),
        ("toplevel A;\nA lambda=1;\nA lambda=2;", "line 3: the ID 'A' is already used"),
        (b"\x80\x81", "not UTF-8"),
    ],
)
def test_mistake(tmp_path, text, expected):
    with pytest.raises(declarisk.InputError) as error:
        run(tmp_path, text)
    assert expected in str(error.value)
