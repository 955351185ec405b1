"""`convert` and `check`."""

import io
import shutil
from pathlib import Path

import openpyxl
import pytest
from openpyxl.drawing.image import Image

import declarisk as dk
from declarisk.project.conversion import convert

SAVED = Path(__file__).with_name("saved")


def values(desk, *paths, **settings):
    return [vars(part) | {"origin": None} for part in desk.parts(*paths, **settings)]


def there_and_back(desk, *sources_and_options):
    folder, book = desk.folder / "out" / "tables", desk.folder / "out" / "again.xlsx"
    for words in [*sources_and_options, folder], [folder, book]:
        outcome = desk.command("convert", *words)
        assert outcome.exit_code == 0, outcome.output
    return folder, book


def test_a_workbook_to_a_folder_and_back(desk):
    def edit(page):
        page["C3"].number_format, page["F3"].number_format = "0.0%", '0" days"'
        page.merge_cells("G3:G4")
        page.merge_cells("A5:G5")
        page.add_image(Image(io.BytesIO(desk.picture())), "H4")

    rows = [
        ["Title"],
        [
            "ID",
            "Description",
            "Probability (%)",
            "Ratio",
            "Fitted",
            "Life",
            "Shop",
            "Photo",
            "Notes",
        ],
        ["007", "=1+1", 0.007, 1.234, "03/04/2026", 2, "Casting", None, "-mine"],
        ["1.10", "'@home\n- a list", "0,5", "1,500", "30/04/2026", "1,250 years"],
        ["Spares"],
        [101, "#N/A", None, "1/3"],
    ]
    source = desk.book(rows, edit, **{"#own": [["kept", 1]]})
    folder, book = there_and_back(desk, source)
    assert values(desk, source) == values(desk, folder) == values(desk, book)
    assert desk.column(book, "ratio") == [1.234, 1.5, 1 / 3]
    assert desk.column(book, "photo") == [None, desk.picture(), None]
    assert [part.at().cell for part in desk.parts(book)] == ["A3", "A4", "A6"]
    assert "'=1+1" in (folder / "Parts.csv").read_text(encoding="utf-8")
    again = openpyxl.load_workbook(book)
    assert again["Parts"]["B3"].data_type == "s"
    assert (again["Parts"]["I3"].value, again["#own"]["A1"].value) == ("-mine", "kept")


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks_convert(desk, suffix):
    source = SAVED / f"parts.{suffix}"
    assert values(desk, there_and_back(desk, source)[1]) == values(desk, source)


def test_every_sample_converts_to_a_folder_and_back(samples, tmp_path):
    paths = sorted(samples.glob("*.xlsx"))
    assert paths
    for path in paths:
        original = dk.load(path)
        convert(original, tmp_path / path.stem)
        convert(dk.load(tmp_path / path.stem), tmp_path / path.name)
        copy = dk.load(tmp_path / path.name)
        for row_type, rows in original.tables.items():
            assert [row.at().cell for row in rows] == [r.at().cell for r in copy.rows(row_type)]
        assert copy.mission_time == original.mission_time


def test_several_inputs_with_other_units_and_set_values_become_one(desk):
    (desk.folder / "list.parts").write_text("C=0.3", encoding="utf-8")
    (desk.folder / "house.css").write_text("h1 { color: red }", encoding="utf-8")
    settings = (
        "Setting | Value\nmission time (years) | 2\ninclude | list.parts\ntitle | Old\nseed | 4"
    )
    one = desk.book("ID | Rate (/year) | Notes\nA | 8760 | mine", Project=settings)
    other = desk.book(
        "Rate (×10⁻³) | ID\n2 | B", name="other.xlsx", Project="Setting | Value\nseed | 5"
    )
    sets = ["--set=mission_time=100", "--set=title=", "--set=stylesheet=house.css"]
    for output in there_and_back(desk, one, other, *sets):
        assert [(p.id, p.rate, p.probability) for p in desk.parts(output)] == [
            ("A", 1, None),
            ("B", 0.002, None),
            ("C", None, 0.3),
        ]
        given = {key: setting.value for key, setting in desk.load(output).settings.items()}
        assert given == {"mission_time": 100, "seed": 4, "stylesheet": "house.css"}


def test_to_and_from_a_plugins_format(desk):
    source = desk.book("ID | Probability\nA | 0.1", Signatories="Role\nChecked by")
    outcome = desk.command("convert", source, desk.folder / "a.parts")
    assert "does not hold these sheets: Signatories" in outcome.output
    _, book = there_and_back(desk, desk.folder / "a.parts", "--set=seed=3")
    assert desk.column(book, "probability") == [0.1]
    assert desk.load(book).settings["seed"].value == 3


def test_what_convert_refuses(desk):
    source, folder = desk.book("ID\nA"), desk.csv("ID\nOLD", Gone="x")
    long = desk.folder / "long"
    long.mkdir()
    (long / "Parts.csv").write_text("ID,Description\nA," + "x" * 40_000, encoding="utf-8")
    before = {path: path.read_bytes() for path in desk.folder.rglob("*.*")}
    for words, says in [
        ([source, source], "would replace an input"),
        ([folder, folder], "would replace an input"),
        ([source, folder], "Gone.csv: this file is not of the project"),
        ([source, desk.folder / "a.ods"], "this format cannot be written"),
        ([source, desk.folder / "a.csv"], "name a folder"),
        ([long, desk.folder / "a.xlsx"], "Parts!B2: this cell would not read the same"),
    ]:
        outcome = desk.command("convert", *words)
        assert (outcome.exit_code, says in outcome.output) == (2, True), outcome.output
    assert {path: path.read_bytes() for path in desk.folder.rglob("*.*")} == before


def test_an_output_that_another_program_holds_open(desk, monkeypatch):
    source, target = desk.book("ID\nA"), desk.book("ID\nOLD", name="held.xlsx")
    plain_open = Path.open

    def as_on_windows(path, mode="r", *more, **options):
        if path == target and mode != "rb":
            raise PermissionError(13, "Permission denied")
        return plain_open(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    assert "it is open in another program" in desk.command("convert", source, target).output
    assert desk.column(target, "id") == ["OLD"]


def test_check_goes_on_past_a_bad_project(desk):
    desk.book("ID | Probability\nA | 2", name="a.xlsx")
    (desk.folder / "b.xlsx").write_bytes(b"PK\3\4")
    desk.book("ID\nA", name="c.xlsx")
    outcome = desk.command("check", desk.folder)
    assert outcome.exit_code == 2
    for says in (
        "a.xlsx, Parts!B2",
        "b.xlsx: the workbook is damaged",
        "c.xlsx: no problems",
        "1 of 3",
    ):
        assert says in outcome.output
    assert desk.command("check", desk.folder / "c.xlsx").exit_code == 0


def marked(path):
    page = openpyxl.load_workbook(path)["Parts"]
    cells = [cell for row in page.iter_rows() for cell in row if cell.fill.fill_type]
    return {cell.coordinate: cell.comment.text for cell in cells}


def test_annotate_marks_each_faulty_cell_in_a_copy(desk):
    def edit(page):
        page["C2"] = "=1+1"
        page.merge_cells("B3:B4")

    source = desk.book("ID | Probability | Ratio\nA | 0.1\nB | 5\nA", edit)
    before, copy = source.read_bytes(), desk.folder / "plant.annotated.xlsx"
    for _twice in range(2):
        outcome = desk.command("check", source, "--annotate")
        assert (outcome.exit_code, str(copy) in outcome.output) == (2, True)
    comments = marked(copy)
    assert comments.keys() == {"C2", "B3", "A4"}
    assert "did you mean 5 %?" in comments["B3"]
    assert source.read_bytes() == before
    book = openpyxl.load_workbook(copy)
    assert (book["Parts"]["C2"].value, book["# Problems"].max_row) == ("=1+1", 5)

    book.properties.lastModifiedBy = "A user"
    book.save(copy)
    assert "may hold changes of yours" in desk.command("check", source, "--annotate").output


def test_annotate_makes_a_workbook_of_other_formats(desk):
    desk.command("check", desk.csv("Title\nID;Probability\nA;x"), "--annotate")
    assert marked(desk.folder / "tables.annotated.xlsx").keys() == {"B3"}
    source = Path(shutil.copy(SAVED / "parts.ods", desk.folder))
    desk.repack(source, {"content.xml": lambda xml: xml.replace("101, 007", "101, 008")})
    desk.command("check", source, "--annotate")
    assert marked(desk.folder / "parts.annotated.xlsx").keys() == {"H6"}
