"""What the example's fifty lines get with no further work."""

import io
import json
import math
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import declarisk
from declarisk.registry import installed
from declarisk.reporting.outputs import render
from declarisk.testing import assess, problems

SHEETS = {
    "LOPA layers": "ID | PFD \n ALARM | 10 % \n DIKE | 0.01",
    "LOPA scenarios": """ID    | Initiating frequency | Layers      | Target frequency
                         SPILL | 0.1                  | ALARM, DIKE | 1e-6""",
}


def test_it_is_about_fifty_lines_on_the_public_api(lopa):
    lines = [line for line in lopa.read_text(encoding="utf-8").splitlines() if line.strip()]
    assert len(lines) <= 60
    assert not [line for line in lines if re.match(r"(from|import) declarisk\.", line)]


def test_its_template_sheets(command, lopa):
    assert command("new", "blank.xlsx", "--methods", "lopa", "--plugin", lopa).exit_code == 0
    page = openpyxl.load_workbook("blank.xlsx")["LOPA layers"]
    assert ("ID", "Description", "PFD") in [row[:3] for row in page.iter_rows(values_only=True)]


def test_errors_name_its_cells(lopa):
    sheets = {
        "LOPA layers": "ID | PFD \n ALARM | 1.5 \n DIKE | 0.01 \n DIKE | 0.1",
        "LOPA scenarios": SHEETS["LOPA scenarios"].replace("DIKE", "DYKE"),
    }
    found = problems(sheets, plugins=[lopa])
    places = [message.partition(":")[0] for message in found]
    assert places == ["LOPA layers!B2", "LOPA layers!A4", "LOPA scenarios!C2"]
    assert "did you mean 'DIKE'?" in found[2]


def test_references_in_and_out_with_classes_and_measures(lopa):
    sheets = SHEETS | {
        "Events": "ID | Probability \n A | 0.1 \n B | 0.2",
        "Gates": "ID | Type | Inputs | Role \n TOP | AND | A, B | part",
        "LOPA layers": "ID | PFD \n ALARM | 0.1 \n DIKE | @fault_tree.TOP.probability",
        "Units": "ID | Frequency \n TANK | @lopa.SPILL.frequency",
        "Measures": "Measure | Action | Target | Column | Value \n M | multiply | ALARM | PFD | 0.01",
    }
    assessment = assess(sheets, {"criteria": "ua-627"}, [lopa])
    assert assessment["lopa.SPILL.frequency"].value == pytest.approx(2e-4)
    assert assessment["ranking.TANK.probability"].value == pytest.approx(-math.expm1(-2e-4))
    assert assessment.class_of("lopa.SPILL.frequency") == "unacceptable"
    after = assessment.options[0].after
    assert after["lopa.SPILL.frequency"].value == pytest.approx(2e-6)
    assert after.verdict.level == "conditional"


@settings(max_examples=10)
@given(st.lists(st.integers(0, 3), min_size=1, max_size=4))
def test_the_sil_is_right_for_every_power_of_ten(lopa, decades):
    layers = [[f"L{at}", float(f"1e-{n}")] for at, n in enumerate(decades)]
    names = ", ".join(name for name, _ in layers)
    sheets = {
        "LOPA layers": [["ID", "PFD"], *layers],
        "LOPA scenarios": SHEETS["LOPA scenarios"].replace("ALARM, DIKE", names),
    }
    # The reduction is 10^(5 - sum), and 10^(n + 1) is the most that SIL n gives.
    assert assess(sheets, plugins=[lopa])["lopa.SPILL.sil"].value == max(4 - sum(decades), 0)


def text_of(data, format):
    if format == "pdf":
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages)
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            data = b"".join(archive.read(n) for n in archive.namelist() if n.endswith(".xml"))
    return data.decode()


@pytest.mark.parametrize(
    ("form", "format"),
    [(form, "html") for form in installed().forms]
    + [("declaration", format) for format in ("pdf", "docx", "xlsx")],
)
def test_a_place_in_every_form_and_output(lopa, form, format):
    assessment = assess(SHEETS, {"form": form, "criteria": "ua-627"}, [lopa])
    text = " ".join(text_of(render(assessment, format), format).split())
    for phrase in ["Mitigated frequency: SPILL", "Gap to the target", "misses its target"]:
        assert phrase in text


def test_a_place_in_the_results_file(lopa, tmp_path):
    declarisk.report(assess(SHEETS, plugins=[lopa]), tmp_path / "p.json")
    result = json.loads((tmp_path / "p.json").read_bytes())["results"][0]
    assert (result["id"], result["value"]) == ("lopa.SPILL.frequency", pytest.approx(1e-4))
    assert result["sources"] == ["LOPA scenarios!A2:D2", "LOPA layers!A2:B3"]
