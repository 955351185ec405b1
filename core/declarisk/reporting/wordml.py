"""Styles, fields, shading and the other parts of WordprocessingML that python-docx has no words for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from declarisk.language import LOCALES
from declarisk.reporting.blocks import PAGE_WIDTH

# Every Word has it, with Cyrillic and Greek, and it is no wider than the face that tables are fitted in.
_TYPEFACE = "Arial"
# Size, bold, colour (None for the accent), and the space before and after, in points.
_STYLES: dict[str, tuple[float, bool, str | None, int, int]] = {
    "Normal": (9.5, False, "1A1A1A", 0, 6),
    "Title": (24, True, None, 0, 14),
    "Subtitle": (12, False, "555555", 0, 6),
    "TOC Heading": (15, True, None, 0, 8),
    "Heading 1": (15, True, None, 20, 8),
    "Heading 2": (12, True, None, 14, 5),
    **dict.fromkeys(["Heading 3", "Heading 4", "Heading 5"], (10.5, True, None, 12, 4)),
    "Heading 6": (9.5, True, None, 8, 3),
    "Caption": (9, False, "1A1A1A", 6, 5),
    "Header": (7.5, False, "555555", 0, 0),
    "Footer": (7.5, False, "555555", 0, 0),
    "toc 1": (9.5, True, "1A1A1A", 4, 0),
    "toc 2": (9.5, False, "1A1A1A", 0, 0),
    "Note": (8, False, "555555", 2, 5),
    "Gap": (9, False, "9C1C1C", 0, 6),
    "Verdict": (14, True, "1A1A1A", 4, 8),
    "Table Text": (8.5, False, "1A1A1A", 2, 2),
    "Table Number": (8.5, False, "1A1A1A", 2, 2),
}


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(
        f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()}
    )


def set_styles(file: Any, accent: str, language: str) -> None:
    for name, (size, bold, colour, before, after) in _STYLES.items():
        known = name in file.styles
        style = file.styles[name] if known else file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The default template's theme fonts and rules would win over what is set here.
        for inherited in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr | w:pPr/w:tabs"):
            inherited.getparent().remove(inherited)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.italic = _TYPEFACE, Pt(size), bold, False
        font.color.rgb = RGBColor.from_string(colour or accent)
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.1 if name == "Normal" else 1.0
    file.styles["toc 2"].paragraph_format.left_indent = Mm(6)
    file.styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in ("Header", "Footer"):
        file.styles[name].paragraph_format.tab_stops.add_tab_stop(
            Mm(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT
        )
    for spelling in file.styles.element.xpath("w:docDefaults//w:lang"):
        spelling.set(qn("w:val"), LOCALES[language].replace("_", "-"))
    # Only Word knows on which page each heading falls, so it is asked to fill in the contents.
    settings = file.settings.element
    settings.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))


def begin_field(paragraph: Any, instruction: str) -> None:
    code = _element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    for element in (
        _element("fldChar", fldCharType="begin"),
        code,
        _element("fldChar", fldCharType="separate"),
    ):
        paragraph.add_run()._r.append(element)


def end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(_element("fldChar", fldCharType="end"))


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    end_field(paragraph)


def bookmark_name(anchor: str) -> str:
    return anchor.replace("-", "_")


def add_bookmark(paragraph: Any, anchor: str) -> None:
    number = anchor.rpartition("-")[2]
    paragraph.runs[0]._r.addprevious(
        _element("bookmarkStart", id=number, name=bookmark_name(anchor))
    )
    paragraph._p.append(_element("bookmarkEnd", id=number))


def shade(properties: Any, colour: str) -> None:
    properties.append(_element("shd", val="clear", color="auto", fill=colour.removeprefix("#")))


def restart_numbering(file: Any, paragraphs: Sequence[Any]) -> None:
    numbering = file.part.numbering_part.element
    shared = file.styles["List Number"].element.pPr.numPr.numId.val
    own = numbering.add_num(numbering.num_having_numId(shared).abstractNumId.val)
    own.add_lvlOverride(ilvl=0).add_startOverride(1)
    for paragraph in paragraphs:
        paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = own.numId


def rule_table(table: Any, accent: str) -> None:
    borders, margins = _element("tblBorders"), _element("tblCellMar")
    for side, size, colour in [
        ("top", 8, accent),
        ("bottom", 4, "C4C9D0"),
        ("insideH", 4, "C4C9D0"),
    ]:
        borders.append(_element(side, val="single", sz=size, space=0, color=colour))
    for side in ("left", "right"):
        margins.append(_element(side, w=80, type="dxa"))
    # The schema fixes the order: borders, layout, margins.
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))
    layout.addprevious(borders)
    layout.addnext(margins)


def keep_row(row: Any, repeated: bool) -> None:
    """Keep a row on one page and, for a header, repeat it on each."""
    properties = row._tr.get_or_add_trPr()
    properties.append(_element("cantSplit"))
    if repeated:
        properties.append(_element("tblHeader"))
