import pytest

import declarisk
from declarisk import Bullets, InputError, Paragraph, Picture
from declarisk.reporting.blocks import Span
from declarisk.reporting.document import Gap
from declarisk.reporting.forms import form_of
from declarisk.reporting.narrative import emphasised, gaps
from declarisk.reporting.outputs import render

FORMS = ["declaration", "ua-114", "seveso-iii"]
IDENTITY = dict.fromkeys(["facility", "operator", "address", "author"], "x") | {
    "date": "2026-03-31"
}
OWN_FORM = """
title = "House report"
stylesheet = "house.css"
[[section]]
title = "Scope"
parts = ["scope"]
[[section]]
title = "Sums"
show = ["calculations"]
"""


def blocks(assessment, title=None):
    sections = declarisk.compose(assessment).sections
    return [item.block for s in sections if title in (None, s.title) for item in s.items]


@pytest.mark.parametrize("form", FORMS)
def test_a_report_is_a_draft_until_it_has_no_gap(assessed, form):
    bare = assessed(form=form)
    lacking = [line for line in gaps(bare.project) if line.startswith("Narrative")]
    marked = [b for b in blocks(bare) if isinstance(b, Gap) and "Narrative" in b.text]
    assert len(marked) == len(lacking) > 10
    assert declarisk.compose(bare).cover.marks == ["DRAFT"]

    parts = [[slot.parts[0], "Said."] for slot in form_of(bare.project).walk() if slot.parts]
    sheets = {"Narrative": [["Part", "Text"], *parts], "Signatories": "Role\nApproved by"}
    whole = assessed(sheets, form=form, **IDENTITY)
    assert gaps(whole.project) == []
    assert declarisk.compose(whole).cover.marks == []
    assert not any(isinstance(block, Gap) for block in blocks(whole))


@pytest.mark.parametrize("form", FORMS)
def test_sections_tables_and_figures_are_numbered_in_order(assessed, form):
    sections = declarisk.compose(assessed(form=form)).sections
    chapters = [section.number for section in sections if section.depth == 1]
    assert chapters == ["", *map(str, range(1, len(chapters) - 1)), "A"]
    tables = [item.label for s in sections for item in s.items if item.label.startswith("Table")]
    assert tables == [f"Table {n}." for n in range(1, len(tables) + 1)]
    assert "Expert point ranking" in [section.title for section in sections]


def test_narrative_has_paragraphs_lists_and_pictures(assessed, tmp_path, png):
    (tmp_path / "site.png").write_bytes(png)
    text = "First.\n- one\n- two\n1. a\n2. b\n\n7. stays"
    rows = [["Part", "Text", "Picture"], ["Staff", text], ["staff", "The site", "site.png"]]
    assert blocks(assessed({"Narrative": rows}), "Staff") == [
        Paragraph("First."),
        Bullets(["one", "two"]),
        Bullets(["a", "b"], numbered=True),
        Paragraph("7. stays"),
        Picture("The site", png),
    ]


def test_only_stars_around_words_are_emphasis():
    assert emphasised("a **b** *c*") == [
        Span("a "),
        Span("b", bold=True),
        Span(" "),
        Span("c", italic=True),
    ]
    for plain in ["2*3*4", "a * b * c", "<i>x</i>", "_a_ $a_b$"]:
        assert emphasised(plain) == plain


def test_narrative_is_never_lost_in_silence(assessed):
    with pytest.raises(InputError, match=r"Narrative!A2: .* did you mean 'neighbours'"):
        assessed({"Narrative": "Part | Text\nneigbours | x"})
    other_form = blocks(assessed({"Narrative": "Part | Text\nfire safety | x"}))
    assert (
        Paragraph("This form has no place for these parts of the narrative: fire safety.")
        in other_form
    )


def test_a_firm_brings_its_own_form_and_look(assessed, tmp_path, png):
    (house := tmp_path / "house").mkdir()
    (house / "form.toml").write_text(OWN_FORM, encoding="utf-8")
    (house / "house.css").write_text(
        "h1 { background: url(logo.png) } /* </style> */", encoding="utf-8"
    )
    (house / "logo.png").write_bytes(png)
    sheets = {"Narrative": "Part | Text\nscope | Ours."}
    assessment = assessed(sheets, form="house/form.toml", logo="house/logo.png", colour="#AB12CD")
    titles = [s.title for s in declarisk.compose(assessment).sections if s.depth == 1]
    assert titles[1:5] == ["Scope", "Sums", "Acceptability criteria", "Risk levels"]
    html = render(assessment, "html").decode()
    assert 'h1 { background: url("data:image/png' in html
    assert "#AB12CD" in html
    assert html.count("</style>\n</head>") == 1 == html.partition("</head>")[0].count("</style>")
    assert set(assessment.project.files.contents) >= {
        "house/form.toml",
        "house/house.css",
        "house/logo.png",
    }


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({}, {"form": "seveso"}, "did you mean 'seveso-iii'"),
        ({}, {"colour": "red; x"}, "is not a colour"),
        ({"f.toml": "title = 'x'"}, {"form": "f.toml"}, "no place for the methods' results"),
        ({"f.toml": "titel = 'x'"}, {"form": "f.toml"}, "did you mean 'title'"),
        ({"f.toml": "title = "}, {"form": "f.toml"}, "not a valid form"),
        (
            {"s.css": "\np { background: url(http://localhost/x) }"},
            {"stylesheet": "s.css"},
            "s.css, line 2",
        ),
        (
            {"s.css": "p { background: url(../x.png) }"},
            {"stylesheet": "s.css"},
            "outside the project",
        ),
        ({"s.css": "@import 'other.css';"}, {"stylesheet": "s.css"}, "@import is not read"),
        ({}, {"logo": "../logo.png"}, "outside the project's folder"),
    ],
)
def test_a_faulty_form_or_look_is_refused(workbook, tmp_path, files, settings, message):
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        declarisk.load(workbook(**settings))


def test_the_summary_says_what_would_make_it_acceptable(assessed):
    measures = """Measure | Action | Target | Column | Value | Cost
        dear | multiply | A | Accident frequency | 0.001 | 900
        weak | multiply | A | Accident frequency | 0.5 | 1
        cheap | multiply | A | Accident frequency | 0.01 | 20"""
    summary = blocks(assessed({"Measures": measures}), "Summary")
    assert summary[2].rows[0][4] == "4.6\u00a0×\u00a0above"
    need, first, second = (text.replace("\u00a0", " ") for text in summary[-1].items)
    assert need == "Result 1 must fall below 1 × 10⁻⁶ /year."
    assert first == "With the measure cheap (20) the verdict becomes: acceptable."
    assert "dear" in second


def test_without_criteria_the_report_says_how_to_choose(assessed):
    banner, reasons, *_ = blocks(assessed(criteria=None), "Summary")
    assert banner.text == "Verdict: not classified"
    assert "ua-627" in reasons.text


def test_the_target_satisfies_every_set(assessed):
    own = """Applies to | Class | Up to
        accident frequency | acceptable | 1e-7
        accident frequency | conditional"""
    advice = blocks(assessed({"Criteria": own}), "Summary")[-1].items[0]
    assert advice.replace("\u00a0", " ") == "Result 1 must fall below 1 × 10⁻⁷ /year."
