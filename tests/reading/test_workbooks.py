"""The files in saved/ are one small illustrative workbook, as LibreOffice saves it in each format."""

import datetime
import re
import shutil
import struct
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from declarisk import Files, InputError
from declarisk.project.formats.workbooks import read_workbooks

SAVED = Path(__file__).with_name("saved")
SHEET = "xl/worksheets/sheet1.xml"
TABLE = "ID | Probability\nA | 0.1\nB | 0.2\nC | 0.3"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def relations(*targets):
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, start=1)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{links}</Relationships>'


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_saved_workbook_reads_the_same_in_every_format(desk, suffix):
    path = SAVED / f"parts.{suffix}"
    day = datetime.datetime(2026, 4, 3)
    assert [
        (p.id, p.description, p.probability, p.life, p.shop, p.fitted, p.inputs, p.ratio)
        for p in desk.parts(path)
    ] == [
        ("101", "Насос  two\nlines", 0.05, 36, "Casting", day, (), 0.25),
        ("007", "Valve", 0.05, 17520, "Casting", day.replace(hour=14, minute=30), ("101",), None),
        ("G", "", 0.1, 12.5, "Mixer", None, ("101", "007"), 1.5e-5),
    ]
    assert desk.parts(path)[2].at("probability").cell == "D6"
    assert desk.warnings(path) == [
        "Parts: hidden rows are read: 5.",
        "Parts: hidden columns are read: E.",
    ]
    faults = desk.load(path).grids[1].rows
    assert [cell.what.split()[-1] for cell in faults[0][:2]] == ["#DIV/0!", "#N/A"]
    assert faults[1][0] == "10⁵"


def binary_workbook(path, with_error=False):
    """An xlsb file with the fewest records of [MS-XLSB] that Excel's readers take."""

    def record(kind, body=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return head + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def counted(begin, records):
        count = struct.pack("<I", len(records))
        return record(begin, count) + b"".join(records) + record(begin + 1)

    def row(number, *cells, hidden=False):
        flags = struct.pack("<IIHBBBI", number, 0, 300, 0, 0x10 * hidden, 0, 0)
        return record(0, flags) + b"".join(
            record(kind, struct.pack("<II", column, style) + body)
            for column, (kind, style, body) in enumerate(cells)
        )

    def word(words):
        return 6, 0, text(words)

    def font(raised):
        return record(43, struct.pack("<HHHH4B8xB", 220, 0, 400, raised, 0, 0, 0, 0, 0) + text("A"))

    def style(number_format):
        return record(47, struct.pack("<HH12x", 0, number_format))

    last = (3, 0, b"\x07") if with_error else (5, 0, struct.pack("<d", 0.25))
    rows = [
        row(1, word("ID"), word("Probability (%)"), word("Ratio"), word("Shop")),
        row(2, word("A"), (5, 1, struct.pack("<d", 0.05)), (7, 0, bytes(4)), word("Mixer")),
        row(3, word("B"), (5, 0, struct.pack("<d", 5)), last, hidden=True),
    ]
    size, merge = struct.pack("<4I", 1, 3, 0, 3), record(176, struct.pack("<4I", 2, 3, 3, 3))
    cells = record(148, size) + record(145) + b"".join(rows) + record(146) + counted(177, [merge])
    sheet = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Parts"))
    raised = record(19, b"\1" + text("105") + struct.pack("<IHH", 1, 2, 1))
    styles = counted(611, [font(0), font(1)]) + counted(626, [style(0)])
    parts = {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/'
        'content-types"><Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.'
        'binary.macroEnabled.main"/></Types>',
        "_rels/.rels": relations(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": relations(
            ("worksheet", "worksheets/sheet1.bin"),
            ("styles", "styles.bin"),
            ("sharedStrings", "sharedStrings.bin"),
        ),
        "xl/workbook.bin": record(131) + record(143) + sheet + record(144) + record(132),
        "xl/worksheets/sheet1.bin": record(129) + cells + record(130),
        "xl/sharedStrings.bin": record(159, struct.pack("<II", 1, 1)) + raised + record(160),
        "xl/styles.bin": record(278) + styles + counted(617, [style(0), style(9)]) + record(279),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def test_a_binary_workbook(desk):
    path = binary_workbook(desk.folder / "plant.xlsb")
    assert [(p.id, p.probability, p.ratio, p.shop) for p in desk.parts(path)] == [
        ("A", 0.05, 1e5, "Mixer"),
        ("B", 0.05, 0.25, "Mixer"),
    ]
    assert desk.warnings(path) == ["Parts: hidden rows are read: 4."]
    faulty = binary_workbook(path, with_error=True)
    assert "Parts!C4: the cell holds the error #DIV/0!" in desk.problem(faulty)


def test_a_workbook_with_macros_and_an_ending_in_capitals(desk):
    assert desk.column(desk.book(TABLE, name="plant.XLSM"), "id") == ["A", "B", "C"]


def test_error_cells_and_formulas_with_no_saved_value(desk):
    def edit(page):
        page["B2"], page["B3"], page["B4"], page["C2"] = "=1/4", "#DIV/0!", "=1/8", "#REF!"
        page["C1"] = "Notes"

    # XlsxWriter, and so pandas, stores 0 for a formula that it has not calculated.
    zero = {SHEET: lambda xml: re.sub(r"(1/8</f>)<v ?(/>|></v>)", r"\1<v>0</v>", xml)}
    assert [
        text.partition(";")[0] for text in desk.problems(desk.repack(desk.book(TABLE, edit), zero))
    ] == [
        "Parts!B2: the formula has no saved value",
        "Parts!B3: the cell holds the error #DIV/0!",
        "Parts!B4: the formula has no saved value",
    ]


def test_formulas_saved_with_calculation_turned_off(desk):
    path = Path(shutil.copy(SAVED / "parts.xlsx", desk.folder))
    manual = '<calcPr calcMode="manual" calcOnSave="0" '
    desk.repack(path, {"xl/workbook.xml": lambda xml: xml.replace("<calcPr ", manual)})
    assert "Parts!I4: the formula's saved value may be out of date" in desk.problems(path)[0]


def test_pictures_of_an_old_workbook_are_not_lost_in_silence(desk):
    path = desk.folder / "plant.xls"
    path.write_bytes((SAVED / "parts.xls").read_bytes() + desk.picture().ljust(512))
    assert "pictures are not read" in desk.warnings(path)[-1]


def test_an_open_document_formula_with_no_saved_value(desk):
    path = Path(shutil.copy(SAVED / "parts.ods", desk.folder))
    unsaved = r'(<table:table-cell [^>]*table:formula="of:=1/4").*?</table:table-cell>'
    desk.repack(path, {"content.xml": lambda xml: re.sub(unsaved, r"\1/>", xml)})
    assert "Parts!I4: the formula has no saved value" in desk.problem(path)


def test_a_stale_size_and_formatting_far_down_lose_and_add_nothing(desk):
    bare = "".join(f'<row r="{n}"><c r="A{n}" s="0"/></row>' for n in range(1_000_000, 1_048_577))

    def edit(xml):
        return xml.replace('ref="A1:B4"', 'ref="A1:A2"').replace(
            "</sheetData>", f"{bare}</sheetData>"
        )

    path = desk.repack(desk.book(TABLE), {SHEET: edit})
    assert desk.column(path, "probability") == [0.1, 0.2, 0.3]
    assert len(desk.load(path).grids[0].rows) == 4


def test_cells_that_do_not_state_their_address(desk):
    def per_cent(page):
        page["B3"].number_format = "0%"

    path = desk.book("ID | Probability (%)\nA | 0.5\nB | 0.5", per_cent)
    desk.repack(path, {SHEET: lambda xml: re.sub(r' r="\w+"', "", xml)})
    assert desk.column(path, "probability") == [0.005, 0.5]


def test_a_picture_placed_in_a_cell(desk):
    cell = '<c r="B2" t="e" vm="1"><v>#VALUE!</v></c>'
    parts = {
        SHEET: lambda xml: re.sub('<c r="B2".*?</c>', cell, xml),
        "xl/metadata.xml": '<metadata><metadataTypes><metadataType name="XLRICHVALUE"/>'
        '</metadataTypes><futureMetadata name="XLRICHVALUE"><bk><extLst><ext><rvb i="0"/></ext>'
        '</extLst></bk></futureMetadata><valueMetadata><bk><rc t="1" v="0"/></bk></valueMetadata>'
        "</metadata>",
        "xl/richData/rdrichvalue.xml": '<rvData><rv s="0"><v>5</v><v>0</v></rv></rvData>',
        "xl/richData/rdrichvaluestructure.xml": '<rvStructures><s><k n="CalcOrigin"/>'
        '<k n="_rvRel:LocalImageIdentifier"/></s></rvStructures>',
        "xl/richData/richValueRel.xml": f'<rels xmlns:r="{OFFICE}"><rel r:id="rId1"/></rels>',
        "xl/richData/_rels/richValueRel.xml.rels": relations(("image", "../media/image1.png")),
        "xl/media/image1.png": desk.picture(),
    }
    path = desk.repack(desk.book("ID | Photo\nA | 1"), parts)
    assert desk.column(path, "photo") == [desk.picture()]


XLSX, XLS, ODS = ((SAVED / f"parts.{suffix}").read_bytes() for suffix in ("xlsx", "xls", "ods"))
FILES = [
    ("a.xlsx", XLSX[:-200], "damaged or cut short"),
    ("a.xls", XLS[:3000], "damaged or cut short"),
    ("a.ods", ODS[:5000], "damaged or cut short"),
    ("a.xlsx", b"", "the file is empty"),
    ("a.xlsx", XLS[:512] + "EncryptedPackage\0".encode("utf-16-le"), "protected by a password"),
    ("a.xlsx", XLS, "an .xls workbook that was renamed to .xlsx"),
    ("a.xls", XLSX, "an .xlsx workbook that was renamed to .xls"),
    ("a.xlsx", ODS, "an .ods workbook that was renamed"),
    ("a.xlsx", b"ID,Probability\n", "not a workbook, but plain text"),
    ("a.xls", b"<html><table>", "not a workbook, but a web page"),
    ("a.xlsx", b"%PDF-1.7", "not a workbook, but a PDF"),
    ("Parts.csv", XLSX, "not a CSV file, but a workbook"),
    ("~$a.xlsx", b"\x05Olena", "lock file"),
]


@pytest.mark.parametrize(("name", "data", "says"), FILES, ids=[says for _, _, says in FILES])
def test_a_file_that_cannot_be_read_gets_a_plain_sentence(desk, name, data, says):
    (desk.folder / name).write_bytes(data)
    assert says in desk.problem(desk.folder / name)


def test_an_open_document_with_a_password(desk):
    manifest = "<manifest><file-entry><encryption-data/></file-entry></manifest>"
    path = Path(shutil.copy(SAVED / "parts.ods", desk.folder))
    assert "password" in desk.problem(desk.repack(path, {"META-INF/manifest.xml": manifest}))


@given(st.sampled_from([("a.xlsx", XLSX), ("a.xls", XLS), ("a.ods", ODS)]), st.data())
def test_a_changed_byte_is_read_or_refused(file, data):
    name, changed = file[0], bytearray(file[1])
    changed[data.draw(st.integers(0, len(changed) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        found = list(read_workbooks([name], Files(Path(), {name: bytes(changed)})))
    except InputError as error:
        found = [problem.place for problem in error.problems]
    assert {thing.file for thing in found} == {name}


@pytest.mark.parametrize(
    ("insert", "says"),
    [
        ('<row r="600000"><c r="A600000"><v>1</v></c></row>', "Parts!A600000: this cell is past"),
        ('<row r="9000"><c r="XFD9000"><v>1</v></c></row>', "limit of 10,000,000 cells"),
        ("<a>" * 200 + "</a>" * 200, "limit of 100 levels"),
    ],
    ids=["rows", "cells", "nesting"],
)
def test_limits(desk, insert, says):
    change = {SHEET: lambda xml: xml.replace("</sheetData>", f"{insert}</sheetData>")}
    assert says in desk.problem(desk.repack(desk.book(TABLE), change))


def test_limits_on_what_a_small_file_unfolds_to(desk):
    entities = {
        SHEET: lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml[xml.index("<worksheet") :]
    }
    assert "document type" in desk.problem(desk.repack(desk.book(TABLE), entities))
    path = desk.book(TABLE)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("filler", "")
        archive.getinfo("filler").file_size = 2**30
    assert "limit of 500 MB" in desk.problem(path)
    path = Path(shutil.copy(SAVED / "parts.ods", desk.folder))
    repeated = '<table:table-row table:number-rows-repeated="999999" '
    desk.repack(path, {"content.xml": lambda xml: xml.replace("<table:table-row ", repeated, 1)})
    assert "limit of 500,000 rows" in desk.problem(path)


def test_one_unreadable_file_does_not_hide_the_faults_of_the_others(desk):
    (desk.folder / "cut.xlsx").write_bytes(XLSX[:100])
    desk.book("ID | Probability\nB | 3", name="more.xlsx")
    settings = "Setting | Value\ninclude | cut.xlsx, gone.xlsx, more.xlsx, plant.xlsx"
    problems = desk.problems(desk.book("ID | Probability | Inputs\nA | 2 | X", Project=settings))
    assert [problem.partition(":")[0] for problem in problems] == [
        "Project!B2",
        "cut.xlsx",
        "Parts!B2",
        "more.xlsx, Parts!B2",
    ]


def test_an_include_within_an_included_file_is_not_dropped(desk):
    desk.book("ID\nB", name="more.xlsx", Project="Setting | Value\ninclude | third.xlsx")
    path = desk.book("ID\nA", Project="Setting | Value\ninclude | more.xlsx")
    assert desk.problem(path).startswith("more.xlsx, Project!B2: only the first 'include'")
