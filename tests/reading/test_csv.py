import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from declarisk import Files
from declarisk.project.formats.csv_folder import read_tables, table_bytes

WORDS = {
    "cyrillic": "Відмова насоса, що подає воду;\nдруга лінія",
    "western": "Défaillance de la pompe à côté, Größe;\nréseau 2",
}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("encoding", "script"),
    [
        *((name, "cyrillic") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251")),
        ("cp1252", "western"),
    ],
)
def test_encodings_and_separators(desk, encoding, script, separator):
    stream = io.StringIO(newline="")
    rows = [["ID", "Description", "Probability", "Inputs"], ["007", WORDS[script], "0,25", ""]]
    csv.writer(stream, delimiter=separator).writerows([*rows, ["G", "", "1·10^-5", "007,007"]])
    folder = desk.csv(stream.getvalue(), encoding)
    first, second = desk.parts(folder)
    assert (first.id, first.description, first.probability) == ("007", WORDS[script], 0.25)
    assert (second.probability, second.at("probability").cell) == (1e-5, "C3")
    assert desk.warnings(folder) == []


@pytest.mark.parametrize(
    "text",
    [
        "sep=|\nID|Ratio\nA|0,5\n",
        "Plant 2, unit 3\n\nID;Ratio\rA;0,5\r;\r",
        'ID, Ratio,\nA, "0,5",\n   \n',
        "Plant; unit\nID,Ratio\nA,0.5,\n",
    ],
)
def test_untidy_files(desk, text):
    assert desk.column(desk.csv(text), "ratio") == [0.5]


def test_a_doubtful_code_page_gets_a_warning_and_a_mixture_an_error(desk):
    assert "read as Windows-1252" in desk.warnings(desk.csv("ID\nÀ1", "cp1252"))[0]
    mixed = "ID,Description\nA,Насос\n".encode() + "B,café\n".encode("cp1252")
    assert desk.problem(desk.csv(mixed)).startswith("Parts.csv, line 3: the file mixes encodings")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("ID,Probability\nA,0,001", "Parts!C2: the row has 3 fields"),
        ("ID,Probability,Notes\nA,0,001,", "Parts!D2: the row has 4 fields"),
        ("ID,Inputs\nA\nG,A,B", "Parts!C3: the row has 3 fields"),
        ('ID,Description\nA,"Pump\nB,Valve', "line 2: a quotation mark opens"),
        ("", "Parts.csv: the file is empty"),
        ("ID,#REF!\nA,1", "Parts!B1: the cell holds the error #REF!"),
        ("ID,Description\nA,#REF!", "Parts!B2: the cell holds the error #REF!"),
    ],
)
def test_rows_that_would_be_misread(desk, text, says):
    assert any(says in problem for problem in desk.problems(desk.csv(text)))


def test_a_file_is_settled_by_its_own_numbers_before_its_neighbours(desk):
    project = "Setting;Value\nmission_time;0,5 years"
    assert desk.column(desk.csv("ID;Life\nA;1,500", Project=project), "life") == [1.5]
    assert desk.column(desk.csv("ID;Life\nA;1,500\nB;0.5", Project=project), "life") == [1500, 0.5]


def test_two_files_for_one_sheet_get_a_warning(desk):
    assert desk.warnings(desk.csv("ID\nA", Parts_="ID\nB")) == [
        "'Parts.csv' and 'Parts_.csv' are read as one sheet."
    ]


def test_lock_files_are_not_sheets(desk):
    folder = desk.csv("ID\nA", **{"._Parts": b"\0\5\x16\7", "~$Parts": b"\1"})
    assert desk.load(folder).inputs == ("Parts.csv",)


@given(st.lists(st.text("a1'=+-@\",;\t\n#ї", min_size=1) | st.just("#N/A"), min_size=2, max_size=2))
def test_any_text_comes_back_and_none_is_a_formula(texts):
    data = table_bytes([["A", "B"], texts])
    (grid,) = read_tables(["T.csv"], Files(None, {"T.csv": data}))
    assert grid.rows[1] == texts
    for field in list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))[1]:
        assert not field.lstrip().startswith(tuple("=+-@")) or field[1:].isdigit()
