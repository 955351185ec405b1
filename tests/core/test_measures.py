import pytest

STEPS = """ID | Frequency (/h) | Fails
    A | 1e-6 | 0.01
    B | @chain.A.frequency | 0.5
    OTHER | 1e-12 |"""
HEADER = "Measure | Action | Target | Column | Value | Cost\n"
CATALOGUE = "Type | Column | Value\ngood | Fails | 1e-5\ngood | Frequency | 2 /year"
A = 1e-6 * 8760 * 0.01


def sheets(rows):
    return {"Steps": STEPS, "Measures": HEADER + rows, "Catalogue": CATALOGUE}


@pytest.mark.parametrize(
    ("rows", "after"),
    [
        ("M | set | A | Fails | 0.1 %", A / 10),
        ("M | set | A | Frequency | 2e-6", A * 2),
        ("M | set | A | Fails | -", A * 100),
        ("M | multiply | A | frequency | 0.25", A / 4),
        ("M | swap type | A | | good", 2e-5),
        ("M | multiply | A | Fails | 0.1\nM | multiply | A | Fails | 0.1", A / 100),
    ],
)
def test_a_measure_reaches_all_that_rests_on_it(assess, rows, after):
    assessment = assess(sheets(rows))
    [option] = assessment.options
    assert option.after["chain.B.frequency"].value == pytest.approx(after / 2)
    assert assessment["chain.B.frequency"].value == pytest.approx(A / 2)


def test_the_class_reached_and_the_risk_removed_for_the_money(assess):
    rows = "M | multiply | A | Fails | 0.1 | 300\nM | multiply | B | Fails | 1 | 100"
    assessment = assess(sheets(rows), {"criteria": "ua-627"})
    [option] = assessment.options
    assert (assessment.verdict.level, option.after.verdict.level) == ("unacceptable", "conditional")
    assert option.effects[0].removed_per_cost == pytest.approx(0.9 * A / 400)


def test_only_what_a_measure_touches_is_evaluated_again(assess, chain):
    assess(sheets("M | set | B | Fails | 0.1"))
    assert sorted(chain.evaluated) == ["A", "B", "B", "OTHER"]


def test_a_measure_can_change_the_mission_time(assess):
    given = "ID | Kind | Value | Risk\nX | probability | 1e-4 | accident frequency"
    assessment = assess({"Given": given, "Measures": HEADER + "M | set | mission_time | | 2 years"})
    [effect] = assessment.options[0].effects
    assert effect.amount_after == pytest.approx(effect.amount_before / 2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("M | set | OTHR | Fails | 0.1", "C2: no row has the ID 'OTHR'; did you mean 'OTHER'?"),
        (
            "M | set | A | Fials | 0.1",
            "D2: the sheet Steps has no column 'Fials'; did you mean 'Fails'?",
        ),
        ("M | set | A | Fails | 2", "E2: the probability 2 is above 1"),
        ("M | multiply | A | Fails | 200", "E2: Steps!C2 times this factor: the probability 2 is"),
        ("M | multiply | B | Frequency | 2", "E2: Steps!B3 and the factor must both be typed"),
        ("M | swap type | A | | god", "E2: the Catalogue has no type 'god'; did you mean 'good'?"),
        ("M | add redundancy | A", "B2: no method can add a redundant unit"),
        ("M | set | criteria | | uk-hse", "C2: a measure can only set mission_time"),
        ("M | set | A | Frequency | @chain.B.frequency", "A2: after the measure 'M'"),
    ],
)
def test_a_faulty_measure_names_its_cell(problems, rows, message):
    [problem] = problems(sheets(rows))
    assert problem.startswith(f"Measures!{message}")


def test_too_many_measures_are_refused_before_any_is_applied(problems):
    [problem] = problems(sheets("\n".join(f"M{n} | set | A | Fails | 0.1" for n in range(201))))
    assert problem.startswith("Measures!A202: there are 201 measures, above the limit of 200")


def test_a_measure_is_checked_even_while_the_project_is_faulty(problems):
    faulty = sheets("M | set | A | Fials | 0.1") | {"Steps": "ID | Frequency | Fails\nA | 1 | 5"}
    assert [problem.partition(":")[0] for problem in problems(faulty)] == [
        "Steps!C2",
        "Measures!D2",
    ]


def test_a_measure_changes_every_row_of_a_sheet_without_ids(assess):
    given = "ID | Value | Risk\nX | 1e-3 | societal risk"
    corners = "Of | N | F\nX | 1 | 1e-3\nX | 10 | 1e-4"
    measure = HEADER + "M | multiply | X | F | 0.5"
    [option] = assess({"Given": given, "Corners": corners, "Measures": measure}).options
    assert option.after["typed.X.value"].curve == ((1, 5e-4), (10, 5e-5))


def test_frequencies_at_two_severities_are_not_subtracted(assess):
    given = "ID | Value | Risk | Severity\nX | 1e-5 | scenario by deaths | 10"
    measure = HEADER + "M | set | X | Severity | 1 | 5\nM | multiply | X | Value | 2"
    [effect] = assess({"Given": given, "Measures": measure}).options[0].effects
    assert (effect.removed, effect.removed_per_cost) == (None, None)


def test_a_scenario_that_a_measure_does_away_with_stays_in_the_comparison(assess):
    project = {
        "Scenarios": "ID | Frequency (/year) | Deaths\nS | 1e-3 | 2\nT | 1e-9 | 2",
        "Criteria": """Applies to | Class | Up to | Severity from
            scenario by deaths | acceptable | 1e-4 | 1
            scenario by deaths | unacceptable | | 1""",
        "Measures": HEADER + "M | set | S | Frequency | 0",
    }
    effect = assess(project).options[0].effects[0]
    assert (effect.before.level, effect.after.level, effect.removed) == (
        "unacceptable",
        "acceptable",
        1e-3,
    )
