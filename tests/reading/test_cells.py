import datetime

import pytest

from declarisk.project.cells import Context
from declarisk.project.quantities import Quantity


def formatted(code, *cells):
    def edit(page):
        for cell in cells:
            page[cell].number_format = code

    return edit


def test_per_cent_as_a_format_as_text_and_in_the_header(desk):
    rows = [["ID", "Probability", "Purity"], ["A", 0.007, 0.995], ["B", "0,7 %", "99,5%"]]
    path = desk.book(rows, formatted("0.0%", "B2", "C2"))
    assert desk.column(path, "probability") == [0.007, 0.007]
    assert desk.column(path, "purity") == [99.5, 99.5]
    path = desk.book("ID | Probability (%)\nA | 0.05\nB | 5", formatted("0%", "B2"))
    assert desk.column(path, "probability") == [0.05, 0.05]


@pytest.mark.parametrize("header", ["Rate (/year)", "Probability (ppm)", "Probability (×10⁻³)"])
def test_per_cent_under_another_unit_is_asked_about(desk, header):
    path = desk.book([["ID", header], ["A", 0.05]], formatted("0%", "B2"))
    assert desk.problem(path).startswith("Parts!B2: the cell is formatted as per cent")


def test_a_unit_printed_by_the_format_is_the_cells_own(desk):
    def edit(page):
        page["B2"].number_format, page["C2"].number_format = '0.0" years"', "0\\%"
        page["D2"].number_format = '#,##0 "UAH"'

    (part,) = desk.parts(desk.book("ID | Life (h) | Probability | Cost\nA | 2 | 5 | 70", edit))
    assert (part.life, part.probability, part.cost) == (17520, 0.05, 70)


def test_a_duration_is_hours_and_only_a_time(desk):
    rows = [["ID", "Life (days)"], ["A", 1.5], ["B", datetime.time(12, 30)], ["C", "36:00"]]
    assert desk.column(desk.book(rows, formatted("[h]:mm", "B2")), "life") == [36, 12.5, 36]
    assert "Parts!B2" in desk.problem(desk.book([["ID", "Ratio"], ["A", datetime.time(1, 3)]]))


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Rate (/year)", 2 / 8760),
        ("RATE [1/year]", 2 / 8760),
        ("Rate, 1/day", 2 / 24),
        ("Rate per year", 2 / 8760),
        ("Rate （/year）", 2 / 8760),
        ("Rate (×10⁻⁶ /h)", 2e-6),
        ("Rate (1e-3/year)", 2e-3 / 8760),
        ("Rate (10^-6)", 2e-6),
        ("Rate (per 10⁶ hours)", 2e-6),
        ("Rate (/1000 h)", 2e-3),
        ("Інтенсивність відмов, 1/год", 2),
        ("Интенсивность отказов, 1/год", 2 / 8760),
    ],
)
def test_units_and_multipliers_in_a_header(desk, header, rate):
    assert desk.column(desk.book([["ID", header], ["A", 2]]), "rate") == [
        pytest.approx(rate, abs=0)
    ]


def test_a_russian_year_is_no_hour_in_a_ukrainian_report(desk):
    russian = desk.book([["ID", "Интенсивность (1/год)"], ["A", 8760]])
    assert desk.column(russian, "rate", language="uk") == [1]
    mixed = desk.book([["ID", "Description", "Life"], ["A", "Выпускной клапан", "1 год"]])
    assert "may mean hours or years" in desk.problem(mixed, language="uk")


@pytest.mark.parametrize(
    "header",
    ["Rate (×10⁶)", "Rate (kg)", "Cost (kEUR)", "K (thousands)", "K (×10⁻³)", "Shop (years)"],
)
def test_brackets_that_cannot_be_honoured_are_one_error_at_the_header(desk, header):
    path = desk.book([["ID", header], ["A", 2], ["B", 3]])
    assert [p[:8] for p in desk.problems(path) if "nothing to assess" not in p] == ["Parts!B1"]


def test_harmless_brackets(desk):
    (part,) = desk.parts(desk.book("ID (tag) | K (pcs) | Cost (EUR)\nA | 2 | 3"))
    assert (part.id, part.k, part.cost) == ("A", 2, 3)


def test_a_unit_in_a_cell_under_a_multiplier_is_asked_about(desk):
    assert "multiplier" in desk.problem(desk.book("ID | Rate (×10⁻⁶)\nA | 2 /year"))


def test_ids_that_excel_made_numbers(desk):
    path = desk.book([["ID", "Inputs"], [101.0, None], ["102", 101], ["G", "101; 102"]])
    assert [(p.id, p.inputs) for p in desk.parts(path)] == [
        ("101", ()),
        ("102", ("101",)),
        ("G", ("101", "102")),
    ]


@pytest.mark.parametrize(
    ("inputs", "says"),
    [
        (1.2, "may have been typed as a list"),
        (101102, "one number of a list"),
        (datetime.date(2026, 2, 1), "a date stands here"),
        (1234567890123456789, "only 15 digits"),
    ],
)
def test_a_list_that_excel_made_a_number(desk, inputs, says):
    path = desk.book([["ID", "Inputs"], ["1.2"], [101], [102], ["G", inputs]])
    assert says in desk.problem(path)


def test_a_number_that_may_stand_for_either_of_two_ids(desk):
    rows = [["ID", "Inputs"], ["7"], ["007"], ["G", "7"], ["H", 7]]
    assert desk.problem(desk.book(rows)).startswith(
        "Parts!B5: the number 7 may have been typed as '007'"
    )


def test_a_cyrillic_letter_that_looks_latin_is_named(desk):
    for table in "ID | Inputs\nA1\nG | А1", "ID\nA1\nА1", "ID | Shop\n1 | A\n2 | А":
        assert "a Cyrillic 'А' for the Latin one" in desk.problem(desk.book(table))


def test_a_group_spelled_in_two_ways_gets_a_warning(desk):
    assert desk.warnings(desk.book("ID | Shop\n1 | Casting\n2 | casting")) == [
        "Parts!B3: 'casting' and 'Casting' are read as two different names."
    ]


def test_keywords_however_typed(desk):
    words = ["and", " And\u00a0", "ＡＮＤ", "and.", "І", "и", "аnd", "or", "АБО", "Или", "ОR"]
    path = desk.book([["ID", "Type"], *enumerate(words)])
    assert desk.column(path, "type") == ["AND"] * 7 + ["OR"] * 4


def test_an_apostrophe_before_a_reference(desk):
    for text in "@markov.pump.unreliability", " '@markov.pump.unreliability":
        assert Quantity().parse(text, Context()).target == "markov.pump.unreliability"


def test_only_cells_for_numbers_settle_a_comma(desk):
    table = [["ID", "Description", "Inputs", "Life"], [1, "2.5", None, "1,500"], [2, None, "1,2"]]
    project = [["Setting", "Value"], ["revision", "1.2"]]
    assert "may mean 1500 or 1.5" in desk.problem(desk.book(table, Project=project))
    project.append(["mission_time", "0,5 years"])
    assert desk.column(desk.book(table, Project=project), "life") == [1.5, None]


def test_dates_as_cells_and_as_text(desk):
    day = datetime.datetime(2026, 4, 3)
    rows = [["ID", "Fitted"], ["A", day], ["B", day.date()], ["C", "03/04/2026"]]
    assert "Parts!B4: '03/04/2026' may mean" in desk.problem(desk.book(rows))
    assert desk.column(desk.book([*rows, ["D", "30/04/2026"]]), "fitted")[:3] == [day] * 3
    assert desk.column(desk.book([["ID", "Fitted (dd/mm/yyyy)"], *rows[1:]]), "fitted") == [day] * 3


def test_settings_however_typed(desk):
    for name in "Mission Time (years)", "mission-time, years", "Время работы (лет)":
        path = desk.book("ID\nA", Project=[["Parameter", "Value"], [name, "2,5"], ["# a note", 1]])
        assert desk.load(path).mission_time == 21900
    path = desk.book("ID\nA", Project="Setting | Value\nmision_time | 5")
    assert "did you mean 'mission_time'?" in desk.problem(path)
