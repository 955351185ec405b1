"""What other methods get from a tree: its distributions, and its figures for their draws."""

import math

import numpy as np
import pytest
from scipy import stats

import declarisk
from declarisk import YEAR
from declarisk.testing import load_sheets
from declarisk_fault_tree import TreeModel, UncertainInput, uncertain_gates


def model_of(sheets):
    return TreeModel(declarisk.study(load_sheets(sheets), "fault_tree.TOP"), ["TOP"])


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("cells", "law"),
    [
        ("lognormal | 3", stats.lognorm(SIGMA, scale=0.1 * math.exp(-(SIGMA**2) / 2))),
        ("lognormal by median | 3", stats.lognorm(SIGMA, scale=0.1)),
        ("gamma | | 0.5", stats.gamma(4, scale=0.025)),
        ("beta | | 0.5", stats.beta(3.5, 31.5)),
        ("uniform | | | 0.5 | 3", stats.uniform(0.05, 0.25)),
        ("triangular | | | 0.5 | 3", stats.triang(0.2, 0.05, 0.25)),
        ("triangular | | | 1 | 3", stats.triang(0, 0.1, 0.2)),
        ("triangular | | | 0 | 1", stats.triang(1, 0, 0.1)),
        ("PERT | | | 0.5 | 3", stats.beta(1.8, 4.2, 0.05, 0.25)),
    ],
)
def test_distributions_agree_with_scipy_and_points_use_their_means(cells, law):
    header = "ID | Probability | Distribution | Error factor | Variation | Low factor | High factor"
    model = model_of(
        {"Events": f"{header}\nA | 0.1 | {cells}", "Gates": "ID|Type|Inputs\nTOP|OR|A"}
    )
    [entry], shares = model.inputs, [0.001, 0.1, 0.5, 0.95]
    assert entry.ppf(shares) == pytest.approx(law.ppf(shares), rel=1e-9)
    assert model.probabilities()[0] == pytest.approx([law.mean()], rel=1e-12)


def test_a_histogram_weighs_its_values_by_the_widths_of_their_bins():
    entry = UncertainInput("h", "histogram", (100, 170, 0.3, 200, 0.1))
    assert entry.mean == pytest.approx(0.24)
    assert entry.ppf([0.29, 0.31]).tolist() == [0.1, 0.3]


def test_events_that_share_a_parameter_share_its_draw():
    sheets = {
        "Parameters": "ID | Failure rate | Distribution | Error factor\nlambda | 1e-9 | lognormal | 3",
        "Events": """ID | Parameter | Test interval | Expression
                     A  | lambda    | 1 year
                     B  |           |               | periodic_test(2 * lambda, 8760, 8760, t)
                     C  |           |               | 0.5""",
        "Gates": "ID | Type | Inputs | Role\nTOP | AND | A, B | protective function\nSURE | OR | C",
    }
    model, draws = model_of(sheets), np.array([[1e-9], [5e-9]])
    assert [entry.name for entry in model.inputs] == ["lambda"]
    expected = 2 * (draws[:, 0] * YEAR) ** 2 / 3
    assert model.mission("TOP").values(draws) == pytest.approx(expected, rel=1e-4)
    assert [gate.id for gate in uncertain_gates(load_sheets(sheets))] == ["TOP"]


def test_draws_of_a_repaired_part_give_its_frequency():
    events = "ID | Failure rate | Repair time | Distribution | Variation\nA | 1e-6 | 5 | gamma | 1"
    model = model_of({"Events": events, "Gates": "ID | Type | Inputs\nTOP | OR | A"})
    assert model.mission("TOP").compared([[1e-7], [1e-5]]) == pytest.approx([8.76e-4, 8.76e-2])


def test_draws_outside_the_unit_interval_are_brought_back_and_flagged():
    events = "ID | Expression\nA | normal(0.5, 1)"
    model = model_of({"Events": events, "Gates": "ID | Type | Inputs\nTOP | OR | A"})
    draws = [[-0.5], [0.5], [1.5]]
    assert model.probabilities(draws=draws)[0].tolist() == [[0], [0.5], [1]]
    assert model.clipped(draws).tolist() == [True, False, True]


def test_a_given_probability_is_split_over_the_common_causes():
    model = model_of(
        {
            "Events": "ID | Probability\nA | 0.1\nB | 0.1",
            "Gates": "ID | Type | Inputs\nTOP | AND | A, B",
            "Common causes": "ID | Members | Model | Factors\nG | A, B | beta | 0.1",
        }
    )
    assert model.logic.events == ("A", "B", "G[A, B]")
    assert model.probabilities(given={"A": 0.5})[0] == pytest.approx([0.45, 0.09, 0.05])
