"""The document as HTML: one self-contained page, and the source of the PDF."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from declarisk.builtin import templates
from declarisk.criteria.sets import Level
from declarisk.language import translator
from declarisk.reporting.blocks import Block, Figure, Formula, Picture
from declarisk.reporting.branding import data_url
from declarisk.reporting.cells import table_parts
from declarisk.reporting.composition import compose
from declarisk.reporting.document import Document
from declarisk.reporting.drawing import draw
from declarisk.reporting.fonts import FAMILY, STYLES, font_file
from declarisk.reporting.palette import ClassLook
from declarisk.results.assessment import Assessment

_ = translator(__name__)
_PER_UNIT = re.compile(r"\u00a0/\w{1,6}\b")
SVG = "image/svg+xml"
Address = Callable[[bytes, str], str]
"""Gives the URL under which some bytes of a media type are found."""


def render_html(assessment: Assessment) -> bytes:
    return page(compose(assessment), data_url, _inline).encode()


def _inline(figure: Figure) -> Markup:
    """A browser gives the page's typeface only to a figure that is inline."""
    svg = draw(figure, "svg").data.decode()
    # The IDs of groups would repeat from figure to figure, and nothing refers to them.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]))


@cache
def _template() -> Template:
    loader = FileSystemLoader(templates() / "styles")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["unbroken"] = _unbroken
    return environment.get_template("report.html")


def _unbroken(text: str) -> Markup:
    """Keep a line from ending at the stroke of a unit, as in "2 /year"."""
    return Markup(_PER_UNIT.sub(r'<span class="unbroken">\g<0></span>', str(escape(text))))


def page(document: Document, address: Address, figure: Callable[[Figure], Markup]) -> str:
    def drawing(block: Figure | Formula | Picture) -> Markup:
        if isinstance(block, Figure):
            return figure(block)
        if isinstance(block, Picture):
            source = address(block.data, _media_type(block.data))
            return Markup('<img class="picture" src="{}" alt="{}">').format(source, block.caption)
        drawn = draw(block, "svg")
        image = Markup('<img src="{}" alt="{}" style="width: {:.2f}mm; height: {:.2f}mm">')
        return image.format(address(drawn.data, SVG), block.latex, drawn.width, drawn.height)

    logo = document.cover.logo
    return _template().render(
        document=document,
        cover=document.cover,
        sections=document.sections,
        logo=logo and address(logo, _media_type(logo)),
        css=Markup(_css(document, address)),
        words={"contents": _("Contents"), "page": _("Page"), "of": _("of")},
        table_parts=lambda item: table_parts(item.block),
        drawing=drawing,
        is_a=_is_a,
    )


def _is_a(block: Block, name: str) -> bool:
    return any(base.__name__ == name for base in type(block).__mro__)


def _media_type(picture: bytes) -> str:
    return "image/png" if picture.startswith(b"\x89PNG") else "image/jpeg"


def _css(document: Document, address: Address) -> str:
    faces = [
        f'@font-face {{ font-family: "{FAMILY}"; font-weight: {weight}; font-style: {slant}; '
        f'src: url("{address(font_file(style).read_bytes(), "font/ttf")}"); }}'
        for style, (weight, slant) in STYLES.items()
    ]
    classes = [
        f".{level or 'unclassified'} {{ color: {look.ink}; background: {look.fill}; }}"
        for level in [*Level, None]
        for look in [ClassLook.of(level)]
    ]
    house = (templates() / "styles" / "report.css").read_text(encoding="utf-8")
    return "\n".join(
        [*faces, house.replace("var(--accent)", document.colour), *classes, document.css]
    )
