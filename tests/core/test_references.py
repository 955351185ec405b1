import itertools

import pytest

from declarisk import PluginError

UNCERTAIN = """ID | Kind | Value | Low | High
    P | probability | 0.1 | 0.05 | 0.2
    Q | probability | 0.5 | 0.4 | 0.9"""


def test_models_are_ordered_by_their_references_even_within_one_method(assess, chain):
    steps = """ID | Frequency | Fails
        C | @chain.B.frequency | 0.1
        A | 2 /year | @typed.P.value
        B | @chain.A.frequency | 0.5"""
    assessment = assess({"Steps": steps, "Given": "ID | Kind | Value\nP | probability | 0.01"})
    assert assessment["chain.C.frequency"].value == pytest.approx(2 * 0.01 * 0.5 * 0.1)
    assert chain.evaluated == ["A", "B", "C"]
    assert assessment["chain.C.frequency"].depends_on == ("chain.B.frequency",)
    assert assessment["chain.C.frequency"].sources == ("Steps!A2:C2",)


def test_a_cycle_is_named(problems):
    [problem] = problems(
        {"Steps": "ID | Frequency\nA | @chain.B.frequency\nB | @chain.A.frequency"}
    )
    assert problem.startswith("Steps!B")
    assert "chain.A → chain.B" in problem
    assert "chain.B → chain.A" in problem


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("@typed.P.value", "'@typed.P.value' is a probability, and this cell takes a frequency"),
        ("@typed.PP.value", "no model gives '@typed.PP.value'; did you mean '@typed.P.value'?"),
        ("@typed.P.valeu", "there is no result '@typed.P.valeu'; did you mean '@typed.P.value'?"),
    ],
)
def test_a_reference_that_does_not_fit(problems, cell, message):
    [problem] = problems({"Steps": f"ID | Frequency\nA | {cell}", "Given": UNCERTAIN})
    assert problem.startswith(f"Steps!B2: {message}")


def test_intervals_are_carried_through_rising_and_falling_inputs(assess):
    steps = """ID | Frequency | Fails | Holds
        A | 1e-4 | @typed.P.value | @typed.Q.value
        B | @chain.A.frequency | @typed.P.value"""
    assessment = assess({"Steps": steps, "Given": UNCERTAIN}, {"criteria": "ua-627"})
    corners = list(itertools.product([0.05, 0.2], [0.4, 0.9]))
    for name, power in [("A", 1), ("B", 2)]:
        values = [1e-4 * p**power * (1 - q) for p, q in corners]
        result = assessment[f"chain.{name}.frequency"]
        assert (result.low, result.high) == pytest.approx((min(values), max(values)))
        assert result.interval.sort == "propagated"
    assert assessment["chain.A.frequency"].value == pytest.approx(5e-6)
    assert (assessment.verdict.level, assessment.verdict.undecided) == ("unacceptable", True)


def test_every_problem_comes_in_one_run_in_the_order_of_the_cells(problems):
    steps = """ID | Frequency | Fails
        A | 2 months | 1.5
        A | @chain.Z.frequency | 0.1
        B | | x"""
    found = problems({"Steps": steps, "Project": "Setting | Value\nmision_time | 5"})
    cells = [problem.partition(":")[0] for problem in found]
    assert cells == [*(f"Steps!{c}" for c in ["B2", "C2", "A3", "B3", "B4", "C4"]), "Project!A2"]
    assert "did you mean 'mission_time'?" in found[-1]


@pytest.mark.parametrize(
    "columns", ["probability | 1.5", "frequency | -1", "time | 5 | accident frequency"]
)
def test_a_number_that_cannot_be_right_fails_the_run(assess, columns):
    with pytest.raises(PluginError, match="the plugin 'typed'"):
        assess({"Given": f"ID | Kind | Value | Risk\nX | {columns}"})


def test_results_as_a_frame(assess):
    frame = assess({"Steps": "ID | Frequency\nA | 1e-4 /h"}, {"criteria": "ua-627"}).frame()
    assert frame.loc["chain.A.frequency", "value"] == pytest.approx(0.876)
    assert frame.loc["chain.A.frequency", "class"] == "unacceptable"


def test_a_project_that_gives_no_result_is_bad_input(problems):
    [problem] = problems({"Events": "ID | Probability\nA | 0.1"})
    assert "nothing to assess" in problem
    assert "No gate uses" in problem
