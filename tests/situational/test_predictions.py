"""Timelines through the pipeline, against closed forms and a plain second implementation."""

import datetime
import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import declarisk
import declarisk_situational
from declarisk.testing import assess, check_plugin, load_sheets
from declarisk_situational import Monitor

START = datetime.datetime(2026, 1, 1)
ETA = {
    "mode": {"rated": 0.5, "forced": 2},
    "water": {"clear": 0.3, "silty": 1.2},
    "care": {"planned": 0.2, "overdue": 0.6},
}
HEADER = "Accident | Start | Interval | Threshold | Alarm margin | Horizon\n"
ONLY_A = "Unit | Hours run | Law | Scale | Shape\nA | {} | {} | {} | {}"
ONE_FACTOR = "Factor | Level | Amendment\nmode | rated | 1\nmode | forced | 3"


def at(hours):
    return START + datetime.timedelta(hours=hours)


def table(assessment, name, top="TOP"):
    return assessment.datasets[f"situational.{top}.{name}"].records()


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


class PlainUnit:
    """The paper's procedures for one unit, a formula at a time."""

    def __init__(self, law, age, utilisation):
        self.cdf, self.age, self.utilisation, self.failed = law.cdf, age, utilisation, False
        self.eta = {factor: next(iter(levels.values())) for factor, levels in ETA.items()}

    def wear(self, t):
        reference = self.cdf(t)
        return -math.expm1(
            sum(math.log1p(-min(reference * e, 1 - 1e-16)) for e in self.eta.values())
        )

    def run(self, hours):
        self.age += 0 if self.failed else hours * self.utilisation

    def take(self, action, factor, level):
        if action == "change":
            wear = self.wear(self.age)
            self.eta[factor] = ETA[factor][level]
            self.age = optimize.brentq(lambda t: self.wear(t) - wear, 0, 1e6, xtol=1e-11)
        else:
            self.failed = action == "failure"
            self.age = 0 if action == "replacement" else self.age

    def probability(self, hours):
        left, right = self.wear(self.age), self.wear(self.age + hours * self.utilisation)
        return 1 if self.failed else (right - left) / (1 - left)


changes = st.tuples(st.just("change"), st.sampled_from([(f, v) for f in ETA for v in ETA[f]]))
others = st.tuples(st.sampled_from(["failure", "repair", "replacement"]), st.just((None, None)))
timelines = st.lists(
    st.tuples(st.integers(0, 1500), st.sampled_from(["A", "B", "all"]), changes | changes | others),
    max_size=7,
)


@pytest.fixture(scope="module")
def project(sheets):
    return load_sheets(sheets())


def replayed(project, timeline):
    monitor, now = Monitor(project), 0
    for gap, unit, (action, (factor, level)) in timeline:
        now += gap
        monitor.record(date=at(now), action=action, unit=unit, factor=factor, level=level)
    return monitor, now


@settings(max_examples=40)
@given(timelines)
def test_any_timeline_agrees_with_the_plain_procedures(project, timeline):
    units = {
        "A": PlainUnit(stats.weibull_min(1.8, scale=60000), 8000, 0.8),
        "B": PlainUnit(stats.fatiguelife(0.7, scale=50000), 9000, 0.5),
    }
    for gap, name, (action, (factor, level)) in timeline:
        for own, unit in units.items():
            unit.run(gap)
            if name in (own, "all"):
                unit.take(action, factor, level)
    monitor, now = replayed(project, timeline)
    a, b = (unit.probability(2000 - now % 2000) for unit in units.values())
    assert monitor.latest["TOP"].probability == close((a + b - a * b) * 0.05, 1e-8)


@given(timelines, st.integers(0, 900), st.sampled_from(list(ETA)), st.integers(0, 3000))
def test_a_change_to_an_identical_situation_leaves_the_curve_as_it_was(
    project, timeline, gap, factor, later
):
    level = list(ETA[factor])[gap % 2]
    timeline = [*timeline, (0, "all", ("change", (factor, level)))]
    (untouched, now), (touched, _) = replayed(project, timeline), replayed(project, timeline)
    touched.record(date=at(now + gap), factor=factor, level=level)
    one, other = (
        m.record(date=at(now + gap + later), action="check")[-1] for m in (untouched, touched)
    )
    assert one.units == other.units
    assert one.probability == other.probability


@given(timelines, st.integers(0, 900), changes)
def test_wear_is_continuous_across_every_change(project, timeline, gap, change):
    monitor, now = replayed(project, timeline)
    before = monitor.record(date=at(now + gap), action="check")[-1]
    [after] = monitor.record(date=at(now + gap), factor=change[1][0], level=change[1][1])
    assert [unit.wear for unit in after.units] == close([unit.wear for unit in before.units], 1e-12)
    spans = [[unit.right - unit.left for unit in step.units] for step in (before, after)]
    assert spans[1] == pytest.approx(spans[0], abs=1e-9)


@settings(max_examples=25)
@given(timelines)
def test_each_action_does_what_it_promises(project, timeline):
    monitor, now = replayed(project, timeline)
    step = monitor.latest["TOP"]
    removed = [action.removed for action in step.actions]
    assert removed == sorted(removed, reverse=True)
    for action in step.actions:
        cells = {"unit": action.units, "factor": action.factor, "level": action.level}
        [after] = replayed(project, timeline)[0].record(date=at(now), action=action.action, **cells)
        assert after.probability == close(action.probability, 1e-12)
        assert action.removed == close(step.probability - after.probability, 1e-6)
        assert action.ends_alarm == (not after.alarm)


def test_the_best_replacements_among_many_are_those_that_trying_each_finds(sheets):
    names = [f"U{n}" for n in range(24)]
    project = load_sheets(
        sheets(
            Events=[["ID", "Probability"], *([name, 0.1] for name in names)],
            Gates=[
                ["ID", "Type", "Inputs"],
                ["TOP", "OR", "G0, G1, G2, G3, G4, G5"],
                *([f"G{n}", "AND", ", ".join(names[4 * n : 4 * n + 5])] for n in range(6)),
            ],
            Monitored_units=[
                ["Unit", "Hours run", "Law", "Scale", "Shape"],
                *([name, 900 + n * 7919 % 9000, "Weibull", 5e4, 2] for n, name in enumerate(names)),
            ],
        )
    )
    tried = {
        name: Monitor(project).record(date=START, action="replace", unit=name)[0].probability
        for name in names
    }
    best = [action.units[0] for action in Monitor(project).latest["TOP"].actions]
    assert best == sorted(tried, key=tried.get)[:10]


def test_the_sample_lists_the_worked_example_in_its_results_file(samples, tmp_path):
    assessment = declarisk.evaluate(declarisk.load(samples / "pump_station.xlsx"))
    declarisk.report(assessment, tmp_path / "out.json")
    tables = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))["tables"]
    units = tables["situational.RUNAWAY.units"]
    rows = {
        (row[0], row[2]): dict(zip(units["columns"], row, strict=True)) for row in units["rows"]
    }
    steps = range(len(tables["situational.RUNAWAY.steps"]["rows"]))
    assert set(rows) == set(itertools.product(steps, ["P1", "P2", "STRAINER"]))
    assert rows[0, "P1"]["probability"] == close(0.01007893684, 1e-9)
    after = [rows[1, "P1"][name] for name in ("wear", "left", "right", "probability")]
    assert after == close([0.0283712901, 4619.234516, 5819.234516, 0.01478539856], 1e-9)


def test_two_changes_at_one_time_come_to_the_same_as_one_of_both(sheets):
    both = assess(sheets("2026-01-21 20:00 | | | mode, care | forced, overdue"))
    apart = assess(
        sheets("2026-01-21 20:00 | | | care | overdue", "2026-01-21 20:00 | | | mode | forced")
    )
    name = "situational.TOP.probability"
    assert apart[name].value == close(both[name].value, 1e-12)
    assert [step["step"] for step in table(apart, "steps")] == [0, 1, 2]


def test_a_new_interval_is_a_step_of_its_own(sheets):
    steps = table(assess(sheets(f"{at(4000)} | failure | A")), "steps")
    assert [(s["date"], s["cause"], s["end"]) for s in steps] == [
        (at(0), "start", at(2000)),
        (at(2000), "new interval", at(4000)),
        (at(4000), "new interval", at(6000)),
        (at(4000), "failure", at(6000)),
    ]


def test_hours_run_lie_on_the_curve_of_the_situation_at_the_start(sheets):
    units = """Unit | Hours run | Law | Scale | Levels at start
               A | 100 | exponential | 1000 |
               B | 100 | exponential | 1000 | mode=rated"""
    levels = "Factor | Level | At start\nmode | rated |\nmode | forced | yes"
    given = sheets(Monitored_units=units, Situation_factors=levels, Amendments=ONE_FACTOR)
    wear = [row["wear"] for row in table(assess(given), "units")]
    assert wear == close([-3 * math.expm1(-0.1), -math.expm1(-0.1)])


@pytest.mark.parametrize(("threshold", "alarm"), [(0.0625, True), (0.0626, False), (0.04, True)])
def test_the_alarm_rule_counts_the_margin(sheets, threshold, alarm):
    # With A failed the probability is that of C, 0.05, which is 0.0625 less 20 %.
    target = f"{HEADER}TOP | 2026-01-01 | 2000 | {threshold * (1 - 1e-12)} | 0.2"
    assessment = assess(sheets("2026-01-02 | failure | A", Predictions=target))
    assert table(assessment, "steps")[-1]["alarm"] is alarm
    assert any("alarm for TOP is on" in text for text in assessment.warnings) is alarm


def weibull_alone(sheets, horizon, threshold=0.05):
    """New, scale 10,000 h, shape 2: the hazard from t over 500 h is (1000 t + 500²) / 1e8."""
    return sheets(
        Gates="ID | Type | Inputs\nTOP | OR | A",
        Predictions=f"{HEADER}TOP | 2026-01-01 | 500 | {threshold} | 0.2 | {horizon}",
        Monitored_units=ONLY_A.format(0, "Weibull", 10000, 2),
        Amendments=ONE_FACTOR,
    )


@pytest.mark.parametrize(("horizon", "tick"), [("rolling", 1), ("fixed end", 500)])
def test_the_alarm_comes_on_the_date_foretold(sheets, horizon, tick):
    hazard = -math.log1p(-0.04)
    due = math.ceil((hazard * 1e8 - 500**2) / 1000 / tick) * tick
    assessment = assess(weibull_alone(sheets, horizon))
    assert assessment["situational.TOP.time_to_alarm"].value == due
    assert assessment["situational.TOP.time_to_alarm_level"].value == math.ceil(1e4 * hazard**0.5)
    assert table(assessment, "forecast")[0]["alarm_date"] == at(due)
    monitor = Monitor(assessment.project)
    assert not any(step.alarm for step in monitor.record(date=at(due - 1), action="check"))
    assert all(step.alarm for step in monitor.record(date=at(due), action="check"))


def test_an_alarm_that_came_between_two_entries_is_logged(sheets):
    timeline = f"Date | Action | Unit\n{at(3900)} | replace | A"
    steps = table(assess(weibull_alone(sheets, "rolling") | {"Timeline": timeline}), "steps")
    assert [(s["date"], s["cause"]) for s in steps if s["alarm"]] == [(at(3833), "ageing")]


def test_a_unit_that_does_not_age_brings_no_alarm(sheets):
    units = ONLY_A.format(0, "exponential", 1e6, "")
    given = weibull_alone(sheets, "rolling") | {"Monitored units": units}
    assert assess(given)["situational.TOP.time_to_alarm"].value == math.inf


@pytest.mark.parametrize("mission", ["1000 h", "1 year", "5 years"])
def test_a_new_unit_in_the_normal_situation_is_classified_as_its_fault_tree_is(sheets, mission):
    given = sheets(
        Events="ID | Probability | Failure rate | Law | Scale | Shape\n"
        "A | | | Weibull | 3e5 | 2\nB | | 1e-7 |\nC | 1e-3",
        Monitored_units="Unit\nA",
        Amendments=ONE_FACTOR,
    )
    judged = assess(given, {"criteria": "ua-627", "mission_time": mission}).judgements
    ours, trees = (
        judged["situational.TOP.mission_probability"],
        judged["fault_tree.TOP.probability"],
    )
    assert ours.compared == close(trees.compared)
    assert (ours.level, ours.basis) == (trees.level, trees.basis)


def test_the_class_does_not_follow_the_shrinking_interval(sheets):
    given = sheets(f"{at(1999.99)} | check", f"{at(2000)} | check")
    steps = table(assess(given, {"criteria": "ua-627"}), "steps")
    assert steps[1]["probability"] < 1e-4 * steps[3]["probability"]
    assert steps[1]["frequency"] == close(steps[3]["frequency"], 1e-5)


def test_the_last_step_is_in_the_verdict_and_a_worse_one_in_a_warning(sheets):
    events = "ID | Probability\nA | 0\nB | 0\nC | 2e-5"
    given = sheets("2026-01-02 | failure | A", "2026-01-03 | replace | all", Events=events)
    assessment = assess(given, {"criteria": "ua-627"})
    assert [step["class"] for step in table(assessment, "steps")][1:] == [
        "unacceptable",
        "acceptable",
    ]
    assert assessment.verdict.level == "acceptable"
    assert any("its class was worse" in text for text in assessment.warnings)


def test_wear_with_no_match_takes_no_credit_and_is_warned_of(sheets):
    # The normal curve ends at 1 - 0.5 × 0.7 × 0.8 = 0.72, and the wear is 0.79.
    units = "Unit | Hours run | Law | Scale | Shape | Levels at start\n"
    units += "A | 40000 | Weibull | 60000 | 1.8 | mode=forced"
    given = sheets(
        "2026-01-01 | | | mode | rated", "2026-01-01 | replace | A", Monitored_units=units
    )
    assessment = assess(given)
    before, after, new = table(assessment, "units")
    assert before["wear"] > 0.72
    assert after["wear"] == close(before["wear"])
    assert after["probability"] == close(before["probability"])
    assert new["probability"] == close(
        PlainUnit(stats.weibull_min(1.8, scale=6e4), 0, 1).probability(2000)
    )
    assert any("lies above the whole curve" in text for text in assessment.warnings)


def test_a_unit_that_is_worn_out_stays_so_until_it_is_replaced(sheets):
    given = sheets(
        *("2026-01-01 | | | mode | forced", "2026-02-01 | | | mode | rated"),
        *("2026-02-02 | repair | A", "2026-02-03 | replace | A"),
        Monitored_units=ONLY_A.format(0, "exponential", 1000, ""),
        Amendments=ONE_FACTOR,
    )
    assessment = assess(given)
    probabilities = [row["probability"] for row in table(assessment, "units")]
    assert probabilities == close([-math.expm1(-2), 1, 1, 1, -math.expm1(-1.208)])
    assert any("failure is taken as certain" in text for text in assessment.warnings)


def test_a_curve_that_levels_off_is_warned_of(sheets):
    old = assess(sheets(Monitored_units=ONLY_A.format(70000, "Weibull", 60000, 1.8)))
    assert any("levels off" in text for text in old.warnings)
    assert not any("levels off" in text for text in assess(sheets()).warnings)


def test_amendments_come_from_weights_times_severities(sheets):
    comparisons = """Unit | Factor | First | Second | Ratio
        | | mode | water | 3
        | | mode | care | 5
        | | water | care | 2
        | mode | forced | rated | 4
        | water | clear | silty | 1/2
        | care | overdue | planned | 3
        B | mode | forced | rated | 9"""
    typed = "Unit | Factor | Level | Amendment\nB | care | overdue | 7"
    assessment = assess(sheets(Factor_comparisons=comparisons, Amendments=typed))
    eta = {(r["unit"], r["level"]): r["amendment"] for r in table(assessment, "amendments")}
    mode, water, care = 0.648329, 0.229651, 0.122020
    levels = [level for factor in ETA.values() for level in factor]
    assert [eta["A", v] for v in levels] == close(
        [mode, 4 * mode, water, 2 * water, care, 3 * care], 1e-5
    )
    assert [eta["B", v] for v in levels] == close([mode, 9 * mode, water, 2 * water, care, 7], 1e-5)
    assert not any("sum to" in text for text in assessment.warnings)


def test_doubtful_knowledge_is_warned_of(sheets):
    typed = "Unit | Factor | Level | Amendment\nA | mode | rated | 3\nA | mode | forced | 4"
    text = " ".join(assess(sheets(Amendments=typed)).warnings)
    assert "sum to 3, not 1, for A" in text
    assert "No amendment is given for B" in text
    assert "change nothing: water, care" in text
    circle = """Factor | First | Second | Ratio
        | mode | water | 9
        | water | care | 9
        | care | mode | 9
        mode | forced | rated | 2
        water | silty | clear | 2
        care | overdue | planned | 2"""
    assert "inconsistent" in " ".join(assess(sheets(Factor_comparisons=circle)).warnings)


def test_two_accidents_share_one_timeline(sheets):
    gates = "ID | Type | Inputs\nTOP | AND | A, C\nOTHER | AND | B, C"
    targets = f"{HEADER}TOP | 2026-01-01 | 2000 | 0.1\nOTHER | 2026-01-01 | 100 | 0.1"
    assessment = assess(sheets("2026-01-10 | failure | B", Gates=gates, Predictions=targets))
    a = PlainUnit(stats.weibull_min(1.8, scale=60000), 8000 + 0.8 * 216, 0.8).probability(1784)
    assert assessment["situational.TOP.probability"].value == close(0.05 * a)
    assert assessment["situational.OTHER.probability"].value == close(0.05)


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_plugin_keeps_the_contract(sheets, language):
    given = sheets(
        *("2026-01-05 | | | mode | forced", "2026-02-01 | failure | A, C"),
        *("2026-02-09 | replace | A", "2026-05-01 | repair | all"),
        Monitored_units=ONLY_A.format(8000, "Weibull", 60000, 1.8),
    )
    assessment = check_plugin(
        declarisk_situational, given, {"language": language, "criteria": "ua-627"}
    )
    assert np.isclose(assessment["situational.TOP.peak_probability"].value, 1)
