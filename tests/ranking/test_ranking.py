import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import declarisk_ranking
from declarisk.testing import assess, check_plugin, problems
from declarisk_ranking.concordance import concordance, ranks

UNITS = "ID\nA\nB\nC"
OPINIONS = "Expert | Way | Unit | Compared with | Value\n"


def panel(rows, **more):
    return {"Units": UNITS, "Expert opinions": OPINIONS + rows, **more}


def mean_ranks(assessment):
    return {r["unit"]: r["mean_rank"] for r in assessment.datasets["ranking.all.panel"].records()}


def test_it_keeps_the_contract():
    sheets = {
        "Units": "ID | Accident frequency\nA | 0.1",
        "Unit factors": "Unit | Factor | Amount\nA | melt | 50",
    }
    assert check_plugin(declarisk_ranking, sheets)["ranking.A.score"].value == 5


@pytest.mark.parametrize(
    ("scaling", "scores"), [("proportional", [5, 30]), ("capped", [5, 10]), ("presence", [10, 10])]
)
def test_the_scale_can_be_edited(scaling, scores):
    assessment = assess(
        {
            "Units": "ID\nA\nB",
            "Unit factors": "Unit | Factor | Amount\nA | melt | 100\nB | melt | 600",
            "Point scale": f"ID | Reference amount | Points | Scaling\nmelt | 200 | 10 | {scaling}",
        }
    )
    assert [assessment[f"ranking.{unit}.score"].value for unit in "AB"] == scores


def test_departments_sum_their_types_and_the_facility_its_departments():
    units = """ID | Department | Number | Accident frequency
        A | east | 3 | 1e-18
        B | east | 2 | 2e-18
        C | west | 1 | 0.5"""
    factors = "Unit | Factor | Amount\nA | freedom | 3\nB | pressure | 10\nC | explosives | 5"
    assessment = assess({"Units": units, "Unit factors": factors}, {"mission_time": "2 years"})
    levels = [assessment[f"ranking.{name}.level"].value for name in ("east", "west", "all")]
    assert levels == [3 * 6 + 2 * 5, 10, 38]
    assert assessment["ranking.east.probability"].value == pytest.approx(14e-18, rel=1e-12, abs=0)
    assert assessment["ranking.all.probability"].value == pytest.approx(1 - math.exp(-1))


def test_a_unit_without_a_frequency_is_not_left_out_in_silence():
    [warning] = assess(
        {"Units": "ID | Number | Accident frequency (/year)\nA | 1 | 0.1\nB | 2"}
    ).warnings
    assert warning.endswith("no frequency: B.")


def test_analogy_and_midpoint_rest_on_other_scores():
    rows = "E | midpoint | C | A, B\nE | analogy | B | A | 0.5"
    assessment = assess(panel(rows, **{"Unit factors": "Unit | Factor | Amount\nA | melt | 800"}))
    assert [assessment[f"ranking.{unit}.score"].value for unit in "ABC"] == [80, 40, 60]


def test_every_way_of_asking_gives_an_order():
    rows = """P | direct score | A | | 10\nP | direct score | B | | 30\nP | direct score | C | | 20
        Q | preference order | A | | 2\nQ | preference order | B | | 1\nQ | preference order | C | | 2
        R | paired comparison | B | A\nR | paired comparison | B | C\nR | paired comparison | A | C
        S | paired comparison | A | B | 1/4\nS | paired comparison | C | B | 1/2"""
    assert mean_ranks(assess(panel(rows))) == {
        "A": (3 + 2.5 + 2 + 3) / 4,
        "B": 1,
        "C": (2 + 2.5 + 3 + 2) / 4,
    }


def test_a_panel_that_disagrees_is_flagged():
    orders = {"P": "ABC", "Q": "CBA"}
    rows = [
        f"{e} | preference order | {u} | | {at}"
        for e, o in orders.items()
        for at, u in enumerate(o, 1)
    ]
    assessment = assess(panel("\n".join(rows)))
    assert assessment["ranking.all.concordance"].value == 0
    assert any("The panel disagrees" in warning for warning in assessment.warnings)


@given(st.lists(st.lists(st.integers(0, 6), min_size=10, max_size=10), min_size=3, max_size=6))
def test_kendalls_w_with_ties_agrees_with_friedmans_test(scores):
    found = concordance([ranks(row) for row in scores])
    if all(len(set(row)) == 1 for row in scores):
        assert found is None
        return
    peer = stats.friedmanchisquare(*zip(*scores, strict=True))
    assert found.w == pytest.approx(peer.statistic / (len(scores) * 9), abs=1e-12)
    assert found.p_value == pytest.approx(peer.pvalue)


@given(
    st.lists(
        st.lists(st.integers(0, 3), min_size=3, max_size=3, unique=False), min_size=2, max_size=3
    )
)
def test_the_significance_for_a_small_panel_is_counted_exactly(scores):
    def spread(rankings):
        return sum(sum(column) ** 2 for column in zip(*rankings, strict=True))

    rankings = [ranks(row) for row in scores]
    found = concordance(rankings)
    chance = [
        spread(r) >= spread(rankings)
        for r in itertools.product(*map(itertools.permutations, rankings))
    ]
    assert found is None or found.p_value == pytest.approx(sum(chance) / len(chance))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("E | direct score | A", "E2: the way 'direct score' needs a value"),
        ("E | midpoint | A | B", "D2: the way 'midpoint' takes two other units"),
        ("E | analogy | A | B", "D2: this rests on a unit that has no score"),
        (
            "E | direct score | A | | 1\nE | direct score | A | | 2",
            "C3: 'E' judges this unit twice",
        ),
        (
            "E | direct score | A | | 1\nE | preference order | B | | 2",
            "B3: 'E' answers in two ways",
        ),
        (
            "E | paired comparison | A | B\nE | paired comparison | A | C",
            "A2: 'E' does not compare 'B' with 'C'",
        ),
        ("E | direct score | A | | 1\nF | direct score | B | | 1", "A2: 'E' does not judge 'B'"),
    ],
)
def test_faulty_opinions(rows, message):
    assert problems(panel(rows))[0].startswith(f"Expert opinions!{message}")


def test_faulty_factors():
    factors = "Unit | Factor | Amount\nA | temprature | 5\nD | melt | 1\nB | oxygen | 100 %"
    found = problems({"Units": UNITS, "Unit factors": factors})
    assert [problem.partition(":")[0][-2:] for problem in found] == ["B2", "A3", "C4"]
    assert "did you mean 'temperature'?" in found[0]
