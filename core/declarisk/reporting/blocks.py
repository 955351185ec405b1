"""The pieces of a report. All text in them is plain text, in every output."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

from declarisk.criteria.judgement import Judgement, Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cell = str | int | float | datetime.date | Judgement | Verdict | None
Role = Literal["input", "method", "result"]
PAGE_WIDTH = 170.0
PAGE_HEIGHT = 225.0
"""The most room that a figure can have, in millimetres."""


@dataclass(frozen=True)
class Block:
    """The base of all blocks.

    The report of a method shows its sheets and "input" blocks, then its "method" blocks (each only
    once, however many models give it), then each model's results and "result" blocks. A form may
    take the blocks of a `topic` out of there, into a section of its own.
    """

    _: KW_ONLY
    role: Role = "result"
    topic: str = ""


@dataclass(frozen=True)
class Heading(Block):
    """A small, unnumbered heading."""

    text: str


@dataclass(frozen=True)
class Span:
    """A stretch of text with emphasis."""

    text: str
    bold: bool = False
    italic: bool = False


RichText = str | Sequence[Span]


@dataclass(frozen=True)
class Paragraph(Block):
    text: RichText


@dataclass(frozen=True)
class Bullets(Block):
    items: Sequence[RichText]
    numbered: bool = False


@dataclass(frozen=True)
class Formula(Block):
    """A formula in the part of LaTeX that Matplotlib's mathtext knows, without dollar signs.

    It must hold nothing that a user typed. `text` stands above it and says what it gives.
    """

    latex: str
    text: str = ""
    _: KW_ONLY
    role: Role = "method"


@dataclass(frozen=True)
class Table(Block):
    """Cells are text, dates, judgements, or numbers, which are printed to `digits` digits.

    A page shows the first `most_rows` rows and says so; the results workbook has them all.
    """

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    note: str = ""
    digits: int = 3
    most_rows: int = 60

    def __post_init__(self) -> None:
        if any(len(row) != len(self.headers) for row in self.rows):
            raise ValueError(f"a row of the table '{self.caption}' does not fit its headers")


@dataclass(frozen=True)
class Figure(Block):
    """A chart, which `draw` puts on Matplotlib axes if and when an output needs it.

    Fonts, colours and the numbers on the axes are set for it; text is never read as mathematics.
    With `diagram`, the axes are hidden and fill the figure, in millimetres from its top left.
    """

    caption: str
    draw: Callable[[Axes], object]
    _: KW_ONLY
    height: float = 70.0
    width: float = PAGE_WIDTH
    diagram: bool = False

    def __post_init__(self) -> None:
        if not (0 < self.width <= PAGE_WIDTH and 0 < self.height <= PAGE_HEIGHT):
            raise ValueError(f"a figure is at most {PAGE_WIDTH} by {PAGE_HEIGHT} mm")


@dataclass(frozen=True)
class Picture(Block):
    """A PNG or JPEG picture."""

    caption: str
    data: bytes
