"""The events that are not monitored, against closed forms. A fails at 1e-5 an hour."""

import math

import pytest

from declarisk.testing import assess, load_sheets
from declarisk_situational import Monitor

YEARS_ON, LEFT = "2031-01-01", 2000 - 43824 % 2000


def failed(hazard):
    return -math.expm1(-hazard)


A = failed(1e-5 * LEFT)


@pytest.fixture
def predicted(sheets):
    """The prediction five years on, for some events under TOP."""

    def predict(events, kind, *timeline, inputs="A, B", units="A | exponential | 1e5", **more):
        given = sheets(
            *timeline,
            f"{YEARS_ON} | check",
            Events=events,
            Gates=f"ID | Type | Inputs\nTOP | {kind} | {inputs}",
            Monitored_units=f"Unit | Law | Scale\n{units}",
            Amendments=None,
            **more,
        )
        value = Monitor(load_sheets(given), after_timeline=True).latest["TOP"].probability
        return pytest.approx(value, rel=1e-6, abs=0)

    return predict


def test_a_fixed_probability_stands(predicted):
    assert predicted("ID | Probability\nA | 0.5\nB | 0.01", "AND") == A * 0.01


def test_a_failure_rate_runs_over_what_is_left_of_the_interval(predicted):
    events = "ID | Failure rate\nA | 1e-9\nB | 1e-3"
    assert predicted(events, "AND") == A * failed(1e-3 * LEFT)


def test_a_lifetime_law_ages_from_the_start(predicted):
    events = "ID | Probability | Law | Scale | Shape\nA | 0.5\nB | | Weibull | 1e5 | 3"
    assert predicted(events, "AND") == A * failed(((43824 + LEFT) / 1e5) ** 3 - 0.43824**3)


def test_a_formula_keeps_the_part_that_it_has_from_the_first(predicted):
    events = "ID | Probability | Expression\nA | 0.5\nB | | 1 - 0.99 * exp(-1e-5 * t)"
    assert predicted(events, "AND") == A * (1 - 0.99 * math.exp(-1e-5 * LEFT))


def test_a_repairable_part_counts_each_time_it_may_fail(predicted):
    events = "ID | Probability | Failure rate | Repair time\nA | 0.5\nB | | 1e-4 | 10"
    down = 1e-4 / (1e-4 + 0.1)
    assert predicted(events, "OR") == 1 - (1 - A) * (1 - down) * math.exp(-1e-4 * LEFT * (1 - A))


def test_a_frequency_meets_its_barriers_at_their_worst(predicted):
    events = "ID | Probability | Frequency | Failure rate | Test interval\n"
    events += "A | 0.5\nB | | 900 /year\nC | | | 1e-5 | 20000"
    expected = failed(900 * LEFT / 8760 * A * failed(1e-5 * 20000))
    assert predicted(events, "AND", inputs="A, B, C") == expected


def test_a_monitored_initiating_event_follows_its_own_curve(predicted):
    assert predicted("ID | Frequency | Probability\nA | 5 /year\nB | | 0.01", "AND") == A * 0.01


def test_another_event_can_fail_and_be_repaired(predicted):
    events, failure = "ID | Probability\nA | 0.5\nB | 0.01", "2027-01-01 | failure | B"
    assert predicted(events, "AND", failure) == A
    assert predicted(events, "AND", failure, "2028-01-01 | repair | B") == A * 0.01


def test_units_in_parallel_must_all_fail(predicted):
    events = "ID | Probability | Units in parallel\nA | 0.5 | 2\nB | 0.1 | 3"
    assert predicted(events, "AND") == A**2 * 1e-3
    assert predicted(events, "AND", "2027-01-01 | failure | A") == 1e-3


@pytest.mark.parametrize("monitored", ["A", "AB", "C"])
def test_a_common_cause_takes_its_share_of_the_interval_probability(predicted, monitored):
    events = "ID | Failure rate | Probability\nA | 1e-5\nB | 1e-5\nC | | 1"
    group = "ID | Members | Model | Factors\nG | A, B | beta factor | 0.1"
    units = "\n".join(f"{name} | exponential | 1e5" for name in monitored)
    options = {"inputs": "A, B, C", "units": units, "Common_causes": group}
    c = A if monitored == "C" else 1
    assert predicted(events, "AND", **options) == (1 - (1 - 0.1 * A) * (1 - (0.9 * A) ** 2)) * c
    # Once one member has failed, the other shares its cause with the probability beta.
    after = predicted(events, "AND", "2030-01-01 | failure | A", **options)
    assert after == (1 - 0.9 * (1 - 0.9 * A)) * c


def test_a_negated_event_is_evaluated_exactly(predicted):
    assert predicted("ID | Probability\nA | 0.5\nB | 0.3", "XOR") == A * 0.7 + (1 - A) * 0.3


def test_a_reference_is_resolved_for_the_monitor_as_for_a_run(sheets):
    given = sheets(
        Events="ID | Probability\nA | 0.1\nB | 0.1\nC | @fault_tree.FEED.probability\nD | 0.05",
        Gates="ID | Type | Inputs\nTOP | AND | PAIR, C\nPAIR | OR | A, B\nFEED | OR | D",
    )
    typed = assess(sheets())["situational.TOP.probability"].value
    assert assess(given)["situational.TOP.probability"].value == pytest.approx(typed, rel=1e-12)
    assert Monitor(load_sheets(given)).latest["TOP"].probability == pytest.approx(typed, rel=1e-12)


def test_a_referenced_history_that_is_extrapolated_is_warned_of(sheets):
    more = {
        "Events": "ID | Probability\nA | 0.1\nB | 0.1\nC | @markov.U.unreliability",
        "Markov_parts": "ID | Law | Scale | Shape | Role\nU | lognormal | 1e5 | 1 | part",
    }
    assert "extrapolated" not in " ".join(assess(sheets(**more)).warnings)
    warnings = " ".join(assess(sheets(f"{YEARS_ON} | check", **more)).warnings)
    assert "the result taken by C ends. Its course is extrapolated" in warnings


def test_readings_that_may_understate_are_warned_of(sheets):
    negated = sheets(Gates="ID | Type | Inputs\nTOP | XOR | A, B, C")
    warnings = " ".join(Monitor(load_sheets(negated, {"mission_time": "100 h"})).warnings)
    assert "has negated events" in warnings
    assert "longer than the mission time" in warnings
    assert Monitor(load_sheets(sheets())).warnings == []


def test_a_measure_can_change_a_monitored_unit(sheets):
    measure = "Measure | Action | Target | Sheet | Column | Value\n"
    measure += "IDLE | set | A, B | Monitored units | Utilisation | 0"
    [option] = assess(sheets(Measures=measure)).options
    assert option.after["situational.TOP.mission_probability"].value == 0
