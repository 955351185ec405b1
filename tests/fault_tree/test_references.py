"""What a reference to another tree hides must be said."""

import pytest

from declarisk.testing import assess

AGEING = "ID | Probability | Frequency | Expression | Law | Scale | Shape\nW | | | | Weibull | 200 years | 4"
LONG = {"mission_time": "20 years"}


def warned(assessment, words):
    return any(words in warning for warning in assessment.warnings)


def test_an_event_shared_through_a_chain_of_references_is_named():
    sheets = {
        "Events": """ID | Probability
            A | 0.01
            B | @fault_tree.G1.probability
            C | @fault_tree.G2.probability""",
        "Gates": "ID | Type | Inputs | Role\nG1 | OR | A | part\nG2 | OR | B | part\nTOP | AND | A, C",
    }
    assert warned(assess(sheets), "Shared: A.")


@pytest.mark.parametrize(("measure", "warns"), [("probability", True), ("pfd", False)])
def test_one_point_of_a_saw_tooth_is_no_barrier(measure, warns):
    sheets = {
        "Events": f"""ID | Probability | Frequency | Failure rate | Test interval
            V | | | 0.01 /year | 3 years
            I | | 1 /year
            B | @fault_tree.TRIP.{measure}""",
        "Gates": "ID | Type | Inputs | Role\nTRIP | OR | V | protective function\nTOP | AND | I, B",
    }
    assert warned(assess(sheets, {"mission_time": "3.1 years"}), "at one moment") == warns


@pytest.mark.parametrize(
    ("cells", "warns"),
    [
        ("| @fault_tree.S.frequency", True),
        ("@fault_tree.S.probability", True),
        ("| @fault_tree.S.worst_year_frequency", False),
    ],
)
def test_a_mean_frequency_hides_the_worst_year(cells, warns):
    sheets = {
        "Events": f"{AGEING}\nI | | 1 /year\nA | {cells}",
        "Gates": "ID | Type | Inputs | Role\nS | AND | I, W | part\nTOP | OR | A",
    }
    assert warned(assess(sheets, LONG), "without its worst year") == warns


def test_a_parameter_in_an_expression_hides_the_worst_year():
    sheets = {
        "Events": f"{AGEING}\nA | | | 0.5 * p",
        "Parameters": "ID | Probability\np | @fault_tree.S.probability",
        "Gates": "ID | Type | Inputs | Role\nS | OR | W | part\nTOP | OR | A",
    }
    assert warned(assess(sheets, LONG), "p takes fault_tree.S.probability as a mean")
