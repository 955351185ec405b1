import hashlib
import html
import http.server
import io
import json
import re
import subprocess
import sys
import threading

import docx
import openpyxl
import pdfplumber
import pypdf
import pytest

import declarisk
from declarisk import Bullets, Figure, Heading, Key, Kind, Risk, Row, Table, column, testing
from declarisk.reporting.outputs import render

MM = 72 / 25.4
TRAPS = ["<b>", "{{x}}", "$a_b$", "=SUM(A1)", "&lt", '"q"']
LONG = "W" * 200


class Named(Row, sheet="Named", help="Things with awkward names."):
    id: str = column("ID", Key(), "The name.")


class Awkward(declarisk.Method):
    """Puts every name into every kind of block, and into a table of 14 columns."""

    name, title, sheets = "awkward", "Awkward", (Named,)

    def evaluate(self, study):
        names = [row.id for row in study.rows(Named)]

        def draw(axes):
            for at, name in enumerate(names):
                axes.barh(name, at + 1, label=f"L{name}")
            axes.legend()

        for name in names:
            drivers = [(name, 1.0)]
            yield study.result(
                "f", Kind.FREQUENCY, 1e-4, name, of=name, risk=Risk.ACCIDENT, drivers=drivers
            )
            yield Heading(name)
            yield declarisk.Caveat(name)
        yield Bullets(names)
        wide = [[name, *(1.23456e-15 * (at + 1) for at in range(12)), name] for name in names]
        yield Table(
            "Wide " + names[0], [names[0], *(f"Column{at}" for at in range(12)), "Last"], wide * 12
        )
        yield Figure("Chart " + names[0], draw)


def awkward(names):
    text = " ".join(names)
    sheets = {
        "Named": [["ID"], *([name] for name in names)],
        "Narrative": [["Part", "Text"], ["facility", text]],
        "Signatories": [["Role", "Position", "Full name"], [names[0]] * 3],
        "Substances": [["Name", "Hazards"], [names[0], text * 12]],
    }
    settings = dict.fromkeys(["title", "facility", "author", "document"], text) | {
        "criteria": "ua-627"
    }
    return testing.assess(sheets, settings, [Awkward()])


@pytest.fixture(scope="module")
def traps():
    return awkward(TRAPS)


@pytest.fixture(scope="module")
def traps_pdf(traps):
    return render(traps, "pdf")


def test_nothing_leaves_the_margins_and_nothing_is_lost():
    names = [LONG, "word " * 39 + "final", "Щ" * 200]
    with pdfplumber.open(io.BytesIO(render(awkward(names), "pdf"))) as pdf:
        for page in pdf.pages:
            inked = [thing for thing in page.chars if thing["text"].strip()]
            assert min(thing["x0"] for thing in inked) > 21.5 * MM, page.page_number
            assert max(thing["x1"] for thing in inked) < 192.5 * MM, page.page_number
            assert min(thing["top"] for thing in inked) > 5 * MM, page.page_number
            # Only the footer may lie below the text area.
            below = [thing for thing in inked if thing["bottom"] > 275.5 * MM]
            assert all(thing["size"] == pytest.approx(7.5) for thing in below), page.page_number
            assert all(thing["bottom"] < 292 * MM for thing in below), page.page_number
        pages = [page.extract_text() for page in pdf.pages]
    text = "".join(pages)
    assert all(f"Column{at}" in text for at in range(12))
    # The header of a table that runs over a page is there again on the next.
    assert sum("Last" in page for page in pages) > 1
    assert f"Page 2 of {len(pages)}" in pages[1]


def test_text_stays_text_in_the_pdf_and_its_figures(traps_pdf):
    text = "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(traps_pdf)).pages)
    assert " ".join(TRAPS) in text
    assert all(f"L{trap}" in text for trap in TRAPS)


def test_text_stays_text_in_html_and_its_figures(traps):
    page = render(traps, "html").decode()
    body = page.partition("<body>")[2]
    assert not re.search(r"<b>(?!Table|Figure)", body)
    shown = html.unescape(re.sub("<[^>]*>", "", body))
    assert " ".join(TRAPS) in shown
    assert all(f"L{trap}" in shown for trap in TRAPS)
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\((?!["']?(data:|#))""", page)


def test_word_has_real_headings_tables_and_plain_text(traps):
    file = docx.Document(io.BytesIO(render(traps, "docx")))
    headings = [p.text for p in file.paragraphs if p.style.name == "Heading 1"]
    assert headings[:2] == ["Summary", "1  The facility"]
    assert " ".join(TRAPS) in [paragraph.text for paragraph in file.paragraphs]
    cells = {cell.text for table in file.tables for row in table.rows for cell in row.cells}
    assert cells >= {*TRAPS, "Column11"}


def test_the_results_workbook_has_real_numbers_and_no_formula(traps):
    book = openpyxl.load_workbook(io.BytesIO(render(traps, "xlsx")))
    rows = list(book["Results"].values)
    assert [(row[1], row[2]) for row in rows[1:]] == [(trap, 1e-4) for trap in TRAPS]
    assert all(cell.data_type != "f" for page in book for row in page.iter_rows() for cell in row)
    [wide] = [page for page in book if page["B1"].value == "Column0"]
    assert (wide.max_row, wide["B2"].value) == (1 + 12 * len(TRAPS), 1.23456e-15)


def test_the_pdf_is_an_archive_with_bookmarks_and_its_input(traps, traps_pdf):
    reader = pypdf.PdfReader(io.BytesIO(traps_pdf))
    metadata = reader.trailer["/Root"]["/Metadata"].get_data().decode()
    assert re.search(r'pdfaid:part(="|>)3', metadata)
    assert "/OutputIntents" in reader.trailer["/Root"]
    assert [entry.title for entry in reader.outline[:3]] == [
        "Contents",
        "Summary",
        "1 The facility",
    ]
    [workbook] = reader.attachments["project.xlsx"]
    assert workbook == traps.project.files.contents["project.xlsx"]
    recorded = json.loads(reader.attachments["declarisk-results.json"][0])
    assert recorded["input"]["sha256"] == {"project.xlsx": hashlib.sha256(workbook).hexdigest()}
    assert hashlib.sha256(workbook).hexdigest() in reader.pages[-1].extract_text()


def test_the_results_file_is_strict_json_with_the_fixed_keys(assessed):
    def refuse(constant):
        raise AssertionError(constant)

    record = json.loads(render(assessed(), "json"), parse_constant=refuse)
    assert (record["format"], record["warnings"]) == (1, [])
    assert record["verdict"].items() >= {"criteria": "ua-627", "class": "unacceptable"}.items()
    fixed = {"kind": "probability", "unit": "", "low": None, "high": None, "class": "unacceptable"}
    [result] = [r for r in record["results"] if r["id"] == "ranking.shop.probability"]
    assert result.items() >= (fixed | {"sources": ["Units!A2:C2"]}).items()


def test_rendering_opens_no_address_and_no_outside_file(assessed, tmp_path, tmp_path_factory, png):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (outside := tmp_path_factory.mktemp("outside") / "mark.png").write_bytes(png)
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # Spelled with an escape, url() gets past the check of the stylesheet to the renderer.
        rules = [f"http://127.0.0.1:{server.server_port}/a.png", outside.as_uri()]
        css = "".join(f'h{at} {{ background: u\\72l("{url}") }}' for at, url in enumerate(rules, 1))
        (tmp_path / "s.css").write_text(css, encoding="utf-8")
        pdf = render(assessed(stylesheet="s.css"), "pdf")
        server.shutdown()
    assert asked == []
    objects = pypdf.PdfReader(io.BytesIO(pdf))
    found = (objects.get_object(number) for number in range(1, objects.trailer["/Size"]))
    assert not any(hasattr(thing, "get") and thing.get("/Subtype") == "/Image" for thing in found)


def test_without_pango_the_other_outputs_work_and_the_pdf_says_how(workbook, tmp_path):
    (tmp_path / "weasyprint.py").write_text(
        "raise OSError('cannot load library')", encoding="utf-8"
    )
    command = [sys.executable, "-m", "declarisk", "run", workbook(), "-o", "out", "--format"]
    failed = subprocess.run([*command, "json,pdf"], cwd=tmp_path, capture_output=True, text=True)
    assert failed.returncode == 1
    assert re.search("Pango.*(apt-get|brew|pacman)", failed.stderr)
    assert not list(tmp_path.glob("out/*"))
    assert subprocess.run([*command, "json,html,docx,xlsx"], cwd=tmp_path).returncode == 0
    assert len(list(tmp_path.glob("out/*"))) == 4
