"""The document as a Word file, with real headings, lists, tables and fields."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.shared import Mm, Pt, RGBColor

from declarisk.criteria.sets import Level
from declarisk.language import translator
from declarisk.reporting import wordml
from declarisk.reporting.blocks import (
    PAGE_WIDTH,
    Bullets,
    Figure,
    Formula,
    Heading,
    Paragraph,
    Picture,
    RichText,
    Span,
    Table,
)
from declarisk.reporting.cells import Part, table_parts
from declarisk.reporting.columns import MINOR_SCALE
from declarisk.reporting.composition import compose
from declarisk.reporting.document import Banner, Cover, Document, Gap, Item, Section, Signatures
from declarisk.reporting.drawing import draw
from declarisk.reporting.palette import ClassLook
from declarisk.results.assessment import Assessment

_ = translator(__name__)
_RED = RGBColor.from_string("9C1C1C")
_TALLEST_PICTURE = 190.0


def render_word(assessment: Assessment) -> bytes:
    document = compose(assessment)
    writer = _Writer(document)
    writer.cover(document.cover)
    writer.contents([section for section in document.sections if section.depth <= 2])
    previous = ""
    for section in document.sections:
        writer.section(section, new_page=bool(section.kind) or previous == "summary")
        previous = section.kind
    stream = io.BytesIO()
    writer.file.save(stream)
    return stream.getvalue()


class _Writer:
    def __init__(self, document: Document) -> None:
        self.file: Any = docx.Document()
        self.accent = document.colour.removeprefix("#").upper()
        wordml.set_styles(self.file, self.accent, document.language)
        # Looking a style up by name is slow, so paragraphs are given the ID.
        self.style_ids = {style.name: style.style_id for style in self.file.styles}
        cover, page = document.cover, self.file.sections[0]
        properties = self.file.core_properties
        properties.title, properties.author = cover.title[:255], cover.author[:255]
        properties.comments, properties.language = "", document.language
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin, page.right_margin = Mm(22), Mm(210 - 22 - PAGE_WIDTH)
        page.top_margin, page.bottom_margin = Mm(24), Mm(22)
        page.different_first_page_header_footer = True
        header, footer = page.header.paragraphs[0], page.footer.paragraphs[0]
        header.add_run(f"{cover.header}\t")
        marks = header.add_run(" · ".join(cover.marks))
        marks.bold, marks.font.color.rgb = True, _RED
        footer.add_run(f"{cover.footer}\t{_('Page')} ")
        wordml.add_field(footer, "PAGE", "1")
        footer.add_run(f" {_('of')} ")
        wordml.add_field(footer, "NUMPAGES", "1")

    def paragraph(self, text: RichText = "", style: str = "Normal") -> Any:
        paragraph = self.file.add_paragraph()
        paragraph._p.style = self.style_ids[style]
        for span in [Span(text)] if isinstance(text, str) else text:
            run = paragraph.add_run(span.text)
            run.bold, run.italic = span.bold or None, span.italic or None
        return paragraph

    def cover(self, cover: Cover) -> None:
        if cover.logo:
            self.picture(self.paragraph(), cover.logo, 70, 20)
        self.paragraph([Span(cover.author, bold=True)])
        self.paragraph(cover.form, "Subtitle").paragraph_format.space_before = Mm(25)
        self.paragraph(cover.title, "Title")
        marks = self.paragraph([Span(" · ".join(cover.marks), bold=True)])
        marks.runs[0].font.color.rgb = _RED
        marks.paragraph_format.space_after = Mm(15)
        for item in cover.items:
            self.item(item)
        self.paragraph(cover.notice, "Note")

    def contents(self, sections: Sequence[Section]) -> None:
        self.paragraph(_("Contents"), "TOC Heading").paragraph_format.page_break_before = True
        for section in sections:
            entry = self.paragraph(style=f"toc {section.depth}")
            if section is sections[0]:
                wordml.begin_field(entry, r'TOC \o "1-2" \h \z')
            stops = entry.paragraph_format.tab_stops
            stops.add_tab_stop(Mm(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
            entry.add_run(f"{section.number}  {section.title}\t".lstrip())
            wordml.add_field(entry, rf"PAGEREF {wordml.bookmark_name(section.anchor)} \h", "–")
            if section is sections[-1]:
                wordml.end_field(entry)

    def section(self, section: Section, new_page: bool) -> None:
        text = f"{section.number}  {section.title}".lstrip()
        heading = self.paragraph(text, f"Heading {min(section.depth, 5)}")
        heading.paragraph_format.page_break_before = new_page or None
        wordml.add_bookmark(heading, section.anchor)
        for item in section.items:
            self.item(item)

    def item(self, item: Item) -> None:
        match block := item.block:
            case Banner():
                self.verdict(block)
            case Paragraph():
                self.paragraph(block.text, "Gap" if isinstance(block, Gap) else "Normal")
            case Heading():
                self.paragraph(block.text, "Heading 6")
            case Bullets():
                style = "List Number" if block.numbered else "List Bullet"
                paragraphs = [self.paragraph(text, style) for text in block.items]
                if block.numbered:
                    wordml.restart_numbering(self.file, paragraphs)
            case Formula():
                self.formula(block, item.label)
            case Table():
                for part in table_parts(block):
                    self.table(part, item.label, roomy=isinstance(block, Signatures))
            case Figure() | Picture():
                holder = self.paragraph()
                holder.alignment = WD_ALIGN_PARAGRAPH.CENTER
                holder.paragraph_format.keep_with_next = True
                if isinstance(block, Figure):
                    self.picture(holder, draw(block, "png").data, block.width, block.height)
                else:
                    self.picture(holder, block.data, PAGE_WIDTH, _TALLEST_PICTURE)
                self.paragraph([Span(f"{item.label} ", bold=True), Span(block.caption)], "Caption")

    def verdict(self, block: Banner) -> None:
        look, paragraph = ClassLook.of(block.level), self.paragraph(block.text, "Verdict")
        wordml.shade(paragraph._p.get_or_add_pPr(), look.fill)
        paragraph.runs[0].font.color.rgb = RGBColor.from_string(look.ink[1:])

    def formula(self, block: Formula, label: str) -> None:
        if block.text:
            self.paragraph(block.text).paragraph_format.keep_with_next = True
        line, drawn = self.paragraph("\t"), draw(block, "png")
        line.paragraph_format.tab_stops.add_tab_stop(Mm(PAGE_WIDTH / 2), WD_TAB_ALIGNMENT.CENTER)
        line.paragraph_format.tab_stops.add_tab_stop(Mm(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
        shape = self.picture(line, drawn.data, drawn.width, drawn.height)
        shape._inline.docPr.set("descr", block.latex)
        line.add_run(f"\t{label}")

    def picture(self, paragraph: Any, data: bytes, width: float, height: float) -> Any:
        """As large as fits the given millimetres."""
        shape = paragraph.add_run().add_picture(io.BytesIO(data))
        for side in "TBLR":
            shape._inline.set(f"dist{side}", "0")
        scale = min(Mm(width) / shape.width, Mm(height) / shape.height)
        shape.width, shape.height = int(shape.width * scale), int(shape.height * scale)
        return shape

    def table(self, part: Part, label: str, roomy: bool) -> None:
        if part.caption:
            caption = self.paragraph([Span(f"{label} ", bold=True), Span(part.caption)], "Caption")
            caption.paragraph_format.keep_with_next = True
        table = self.file.add_table(len(part.rows) + 1, len(part.headers))
        table.autofit = False
        wordml.rule_table(table, self.accent)
        widths = [Mm(PAGE_WIDTH * share) for share in part.shares]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        header, *rows = table.rows
        wordml.keep_row(header, repeated=True)
        for at, cell in enumerate(header.cells):
            self.cell(cell, part, at, part.headers[at], "#eef1f5").bold = True
            cell.paragraphs[0].paragraph_format.keep_with_next = True
        if not any(part.headers):
            table._tbl.remove(header._tr)
        for row, values in zip(rows, part.rows, strict=True):
            if not part.is_tall(values):
                wordml.keep_row(row, repeated=False)
            if part.is_short and row is not rows[-1]:
                row.cells[0].paragraphs[0].paragraph_format.keep_with_next = True
            if roomy:
                row.height = Mm(13)
            for at, (cell, value) in enumerate(zip(row.cells, values, strict=True)):
                fill = ClassLook.of(Level(value.level)).fill if value.level in list(Level) else ""
                self.cell(cell, part, at, value.text, fill)
                if value.minor:
                    minor = cell.paragraphs[0].add_run(
                        f"\n{value.minor}" if value.text else value.minor
                    )
                    minor.font.size = Pt(round(part.font_size * MINOR_SCALE * 2) / 2)
        self.paragraph(part.note, "Note")

    def cell(self, cell: Any, part: Part, at: int, text: str, fill: str) -> Any:
        cell.width = Mm(PAGE_WIDTH * part.shares[at])
        if fill:
            wordml.shade(cell._tc.get_or_add_tcPr(), fill)
        paragraph = cell.paragraphs[0]
        paragraph._p.style = self.style_ids["Table Number" if part.numeric[at] else "Table Text"]
        run = paragraph.add_run(text)
        run.font.size = Pt(part.font_size)
        return run
