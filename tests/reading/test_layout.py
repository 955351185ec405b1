import io

import pytest
from openpyxl.drawing.image import Image

from declarisk.language import writing_in
from declarisk.project.binding import bind
from declarisk.project.surroundings import contexts_of
from declarisk.project.template import blank_grids
from declarisk.registry import installed

CLEAN = "ID | Description | Probability\nA | Pump | 0.1\nB | Valve | 0.2"


def merging(*ranges):
    return lambda page: [page.merge_cells(cells) for cells in ranges]


def test_an_ordinary_sheet_reads_as_the_clean_one_with_excels_addresses(desk):
    rows = [
        ["Pump station: basic events"],
        [None, "Description", "the 2026 study", "Type", "draft"],
        [],
        [
            None,
            None,
            " PROBABILITY\u00a0",
            "Notes",
            "id*",
            "description:",
            "# mine",
            "Source (year)",
        ],
        [None, None, "0,1", "see OREDA", " A ", "Pump", 3, "x"],
        [None, None, " ", None, "\u200b"],
        [None, None, "20 %", None, "B", "Valve"],
    ]
    clean, path = desk.parts(desk.book(CLEAN)), desk.book(rows, merging("A1:F1"))
    parts = desk.parts(path)
    assert [vars(p) | {"origin": 0} for p in parts] == [vars(p) | {"origin": 0} for p in clean]
    assert [part.at("probability").cell for part in parts] == ["C5", "C7"]
    assert desk.warnings(path) == []


@pytest.mark.parametrize(
    "headers", ["Код | Опис | Ймовiрнiсть", "Обозначение | Описание | ВЕРОЯТНОСТЬ"]
)
def test_headers_in_ukrainian_and_russian(desk, headers):
    (part,) = desk.parts(desk.book(f"{headers} | К\nA | Насос | 0.1 | 2"))
    assert (part.id, part.description, part.probability, part.k) == ("A", "Насос", 0.1, 2)


@pytest.mark.parametrize("header", ["Probabilty", "Probabilty (%)", "Tpye", "Input", "Вероятнось"])
def test_a_near_miss_is_not_taken_for_notes(desk, header):
    problems = desk.problems(desk.book([["ID", header], ["A", 0.1]]))
    assert any(p.startswith(f"Parts!B1: '{header}' is not a column") for p in problems)


def test_a_faulty_header_does_not_hide_the_faults_of_cells(desk):
    problems = desk.problems(desk.book("ID | Tpye | Probability\nA | OR | 7"))
    assert {"Parts!B1", "Parts!C2"} <= {problem[:8] for problem in problems}


def test_every_other_column_gets_a_warning(desk):
    assert desk.warnings(desk.book("ID | Date | Rate | \nA | x | 1 | 5")) == [
        "Parts!B1: the column 'Date' is not read.",
        "Parts!D2: the column has no header, and is not read.",
    ]


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("ID | Inputs |\nA\nB\nG | A | B", "Parts!C4: this cell has no header"),
        ("ID | Life | Unit\nA | 5 | years", "Parts!C2: the unit 'years'"),
        ("ID | Probability |\nA | 0.5 | %", "Parts!C2: the unit '%'"),
        ("ID | Rate | Life\nA | 1 | 2\n\nID | Life | Rate\nB | 3 | 4", "Parts!A4: a second table"),
        ("ID | Rate | Life\nA | 1 | 2\nID | Life | Rate\nB | 3 | 4", "Parts!A3: a second table"),
        ("ID | Description\nA | Pump\n\nID | Owner\nB | Shop 2", "Parts!A4: a second table"),
    ],
)
def test_cells_that_would_change_the_meaning_are_errors(desk, table, says):
    assert desk.problem(desk.book(table)).startswith(says)


def test_a_repeated_header_is_passed_over(desk):
    assert desk.column(desk.book("ID | Rate\nA | 1\n\nID | Rate\nB | 2"), "rate") == [1, 2]


def test_totals(desk):
    path = desk.book(CLEAN + "\nTotal: | | 0.3")
    assert desk.column(path, "id") == ["A", "B"]
    assert desk.warnings(path) == ["Parts!A4: the row of totals is not read."]
    path = desk.book(CLEAN + "\nTotal | | 0.9")
    assert desk.column(path, "id") == ["A", "B", "Total"]
    assert "looks like one of totals" in desk.warnings(path)[0]
    assert desk.warnings(desk.book(CLEAN + "\nTOTAL | Loss of all power | 0.3")) == []


def test_a_footnote_and_a_row_sorted_above_the_header_get_warnings(desk):
    assert desk.warnings(desk.book("C | Fan | 0.3\n" + CLEAN + "\n\nChecked in March")) == [
        "Parts!A6: the row looks like a heading or a note, but is read as data.",
        "Parts!A1: the row stands above the header, and is not read.",
    ]


def test_merged_cells(desk):
    table = """ID | Shop | Failure data |
               | | Rate | Life
               | | /year | days
               Pumps
               A | Casting | 8760 | 1
               B | | | 2
               C | Mixer | 0 | 3
               | | |
               D | Mixer | 0 | 4"""
    tall = (f"{letter}7:{letter}8" for letter in "ABCD")
    path = desk.book(table, merging("A1:A3", "B1:B3", "C1:D1", "A4:D4", "B5:B6", "C5:C6", *tall))
    assert [(p.id, p.shop, p.rate, p.life) for p in desk.parts(path)] == [
        ("A", "Casting", 1, 24),
        ("B", "Casting", 1, 48),
        ("C", "Mixer", 0, 72),
        ("D", "Mixer", 0, 96),
    ]
    assert desk.warnings(path) == ["Parts!A4: the row is merged across the table, and is not read."]


def test_merged_cells_of_two_meanings_are_errors(desk):
    path = desk.book("ID | Cost | Rate | Life\nA | 100 | 5\nB", merging("B2:B3", "C2:D2"))
    across, down = desk.problems(path)
    assert across.startswith("Parts!C2: the cell is merged with that of 'Life'")
    assert down.startswith("Parts!B3: the cell is merged over several rows")


def test_what_is_hidden_is_read_with_a_warning(desk):
    def hide(page):
        page.row_dimensions[2].hidden = page.row_dimensions[3].hidden = True
        page.column_dimensions["C"].hidden = True
        page.parent.active = 1
        page.sheet_state = "hidden"

    path = desk.book(CLEAN, hide, Project="Setting | Value")
    assert desk.column(path, "probability") == [0.1, 0.2]
    assert desk.warnings(path) == [
        "The sheet 'Parts' is hidden, but is read.",
        "Parts: hidden rows are read: 2–3.",
        "Parts: hidden columns are read: C.",
    ]


def test_a_picture_is_a_value_only_in_a_picture_column(desk):
    def decorate(page):
        for cell, colour in {"A1": "grey", "B2": "grey", "C3": "red", "C9": "grey"}.items():
            page.add_image(Image(io.BytesIO(desk.picture(colour))), cell)
        page.parent["Project"].add_image(Image(io.BytesIO(desk.picture("blue"))), "B2")
        page.parent["Project"].add_image(Image(io.BytesIO(desk.picture("grey"))), "B3")

    table = "ID | Probability | Photo\nA | 0.1\nB | 0.2"
    path = desk.book(table, decorate, Project="Setting | Value\nlogo\ntitle | Plant")
    assert [(p.probability, p.photo) for p in desk.parts(path)] == [
        (0.1, None),
        (0.2, desk.picture("red")),
    ]
    settings = desk.load(path).settings
    assert (settings["logo"].value, settings["title"].value) == (desk.picture("blue"), "Plant")
    assert [text[:33] for text in desk.warnings(path)] == ["Parts!B2: the picture is not used"]


@pytest.mark.parametrize("language", ["en", "uk", "ru"])
def test_the_translated_headers_of_every_installed_sheet_are_read(language):
    registry = installed()
    with writing_in(language):
        grids = blank_grids(registry.row_types, {})
    contexts = contexts_of(grids, registry, None, "en")
    for row_type, grid in zip(registry.row_types, grids, strict=True):
        assert registry.sheets.find(grid.name) is row_type
        bound = bind(grid, row_type, contexts[grid.file])
        assert (bound.problems, bound.notes) == ([], [])
        assert list(bound.layout.columns) == list(row_type.sheet.columns)
