"""The document that every renderer writes: a cover, and numbered sections of blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from declarisk.criteria.sets import Level
from declarisk.language import translator
from declarisk.reporting.blocks import Block, Figure, Formula, Paragraph, Picture, Table

_ = translator(__name__)


@dataclass(frozen=True)
class Gap(Paragraph):
    """Marks a part that the form asks for and the project does not give."""


@dataclass(frozen=True)
class Banner(Paragraph):
    """The verdict."""

    level: Level | None = None


@dataclass(frozen=True)
class Signatures(Table):
    """A table with room to sign."""


@dataclass(frozen=True)
class Facts(Table):
    """Names and their values, with no header."""


@dataclass
class Outline:
    """A section before it is numbered."""

    title: str
    blocks: list[Block] = field(default_factory=list)
    children: list[Outline] = field(default_factory=list)


@dataclass(frozen=True)
class Item:
    block: Block
    label: str = ""
    """Such as "Table 3." or "(2)"."""


@dataclass(frozen=True)
class Section:
    """A heading and the blocks up to the next heading."""

    number: str
    title: str
    depth: int
    items: Sequence[Item]
    anchor: str
    kind: str = ""
    """Either "summary" or "appendix" for the two that begin a page."""


@dataclass(frozen=True)
class Cover:
    title: str
    form: str
    author: str
    logo: bytes | None
    marks: Sequence[str]
    """Stamps for every page: draft, illustrative."""
    items: Sequence[Item]
    notice: str
    header: str
    footer: str


@dataclass(frozen=True)
class Document:
    """What `declarisk.compose` gives."""

    language: str
    cover: Cover
    sections: Sequence[Section]
    colour: str
    css: str


def numbered(summary: Outline, chapters: Sequence[Outline], appendix: Outline) -> list[Section]:
    counts: Counter[str] = Counter()

    def label(block: Block) -> str:
        if isinstance(block, Formula):
            counts["formula"] += 1
            return f"({counts['formula']})"
        if isinstance(block, Table) and block.caption:
            counts["table"] += 1
            return _("Table {n}.", n=str(counts["table"]))
        if isinstance(block, Figure | Picture):
            counts["figure"] += 1
            return _("Figure {n}.", n=str(counts["figure"]))
        return ""

    def flat(outline: Outline, number: str, depth: int, kind: str = "") -> Iterator[Section]:
        counts["section"] += 1
        items = [Item(block, label(block)) for block in outline.blocks]
        yield Section(number, outline.title, depth, items, f"section-{counts['section']}", kind)
        for at, child in enumerate(_filled(outline.children), start=1):
            yield from flat(child, f"{number}.{at}", depth + 1)

    sections = list(flat(summary, "", 1, "summary"))
    for at, chapter in enumerate(_filled(chapters), start=1):
        sections += flat(chapter, str(at), 1)
    return [*sections, *flat(appendix, "A", 1, "appendix")]


def _filled(outlines: Iterable[Outline]) -> list[Outline]:
    return [outline for outline in outlines if outline.blocks or _filled(outline.children)]
