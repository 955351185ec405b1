"""Each mistake gets an error with its cell."""

import pytest

from declarisk.testing import problems

TARGET = "Accident | Start | Interval | Threshold | Alarm margin\n"
UNITS = "Unit | Law | Scale | Levels at start\n"
TYPED = "Unit | Factor | Level | Amendment\n"
PAIRS = "Unit | Factor | First | Second | Ratio\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2026-02-01 | | | mood | forced", "D2: there is no factor 'mood'; did you mean 'mode'?"),
        ("2026-02-01 | | | mode | force", "E2: the factor 'mode' has no level 'force'; did you"),
        ("2026-02-01 | | | mode, care | forced", "E2: each factor needs one new level"),
        ("2026-02-01 | | | mode, mode | forced, rated", "D2: a factor is named twice"),
        ("2026-02-01 | | A", "D2: the change names no factor"),
        ("2026-02-01 | | C | mode | forced", "C2: 'C' is not a monitored unit"),
        ("2026-02-01 | failure | TOP", "C2: 'TOP' is not a basic event"),
        ("2026-02-01 | replacement", "C2: the replacement names no unit"),
        ("2026-02-01 | repair | A | mode | rated", "D2: a repair takes no factor"),
        ("2026-02-01 | mend | A", "B2: 'mend' is not a choice"),
        ("2025-02-01 | check", "A2: 2025-02-01 00:00:00 is before the start"),
        ("2206-02-01 | check", "A2: 2206-02-01 00:00:00 is more than 100 years"),
        ("2026-03-01 | check\n2026-02-01 | check", "A3: 2026-02-01 00:00:00 is out of order"),
    ],
)
def test_a_faulty_entry(sheets, row, message):
    [found] = problems(sheets(row))
    assert found.startswith(f"Timeline!{message}")


@pytest.mark.parametrize(
    ("sheet", "text", "message"),
    [
        ("Amendments", TYPED + "| heat | high | 1", "Amendments!B2: there is no factor 'heat'"),
        (
            "Amendments",
            TYPED + "| mode | high | 1",
            "Amendments!C2: the factor 'mode' has no level",
        ),
        ("Amendments", TYPED + "| mode | rated | 1", "Amendments!B2: 'mode' has no amendment at"),
        ("Amendments", TYPED + "C | mode | rated | 1", "Amendments!A2: 'C' is not a monitored"),
        ("Amendments", TYPED + "A | mode | rated | 1\nA, B | mode | rated | 1", "Amendments!C3: "),
        ("Factor_comparisons", PAIRS + "| | mode | heat | 2", "Factor comparisons!D2: there is no"),
        ("Factor_comparisons", PAIRS + "| mode | hot | rated | 2", "Factor comparisons!C2: the"),
        (
            "Factor_comparisons",
            PAIRS + "| mode | forced | rated | 2\n| care | overdue | planned | 2",
            "Factor comparisons!B2: the factors are not compared",
        ),
        (
            "Factor_comparisons",
            PAIRS + "| mode | forced | rated | 2\n| | mode | care | 2",
            "Factor comparisons!B2: the levels of 'care' are not compared",
        ),
        ("Monitored_units", UNITS + "A", "Monitored units!B2: 'A' has no lifetime law"),
        ("Monitored_units", UNITS + "A | exp | 9 | mode", "Monitored units!D2: 'mode' names no"),
        (
            "Monitored_units",
            UNITS + "A | exp | 9 | mode=x",
            "Monitored units!D2: the factor 'mode'",
        ),
        (
            "Monitored_units",
            UNITS + "A | exp | 9\nA | exp | 9",
            "Monitored units!A3: 'A' is listed",
        ),
        ("Monitored_units", None, "Predictions!A2: no monitored unit lies under 'TOP'"),
        ("Predictions", None, "Monitored units!A2: there is no accident to predict"),
        (
            "Predictions",
            TARGET + "TIP | 2026-01-01 | 9 | 0.1",
            "Predictions!A2: 'TIP' is not an ID",
        ),
        ("Predictions", TARGET + "TOP | 2026-01-01 | 9 | 0.1 | 1", "Predictions!E2: with a margin"),
        (
            "Predictions",
            TARGET + "TOP | 2026-01-01 | 9 | 0.1\nPAIR | 2026-01-02 | 9 | 0.1",
            "Predictions!B3: the hours run refer to the start",
        ),
    ],
)
def test_a_faulty_sheet(sheets, sheet, text, message):
    [found] = problems(sheets(**{sheet: text}))
    assert found.startswith(message)


def test_faulty_levels(sheets):
    levels = "Factor | Level | Normal\nm | a | yes\nm | b | yes\nm | a\nm | c=d"
    found = problems(sheets(Situation_factors=levels, Amendments=None))
    assert [text.partition(":")[0] for text in found] == [
        f"Situation factors!{cell}" for cell in ("C3", "B4", "B5")
    ]


def test_all_problems_come_in_one_run(sheets):
    given = sheets("2026-02-01 | | | x | y", "soon | check", Amendments=TYPED + "| mode | z | -1")
    assert {text.partition(":")[0] for text in problems(given)} == {
        *("Timeline!D2", "Timeline!A3", "Amendments!C2", "Amendments!D2")
    }


def test_too_many_steps_are_refused(sheets):
    hourly = TARGET + "TOP | 2026-01-01 | 1 | 0.1"
    assert (
        "1,000 prediction intervals"
        in problems(sheets("2026-06-01 | check", Predictions=hourly))[0]
    )
    months = (f"2026-{month:02}-01 | check" for month in range(2, 10))
    assert "more than a report holds" in problems(sheets(*months, Predictions=hourly))[0]


def test_a_tree_with_no_exact_solution_is_refused(sheets):
    names = [f"E{n}" for n in range(30)]
    cuts = [
        [f"G{n}", "AND", f"A, E{n}, E{(7 * n + 1) % 30}, E{(11 * n + 15) % 30}"] for n in range(30)
    ]
    given = sheets(
        Events=[["ID", "Probability"], *([name, 0.1] for name in ["A", "B", *names])],
        Gates=[["ID", "Type", "Inputs"], ["TOP", "OR", ", ".join(c[0] for c in cuts)], *cuts],
    )
    [found] = problems(given, {"fault_tree.steps": 1, "fault_tree.trials": 100})
    assert found.startswith("Predictions!A2: the tree of 'TOP' outgrows the budget")
