"""Tables made ready for a page: cells as text, and columns given widths that fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real

from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.language import NBSP, format_value, translator
from declarisk.reporting.blocks import PAGE_WIDTH, Table
from declarisk.reporting.fonts import text_width
from declarisk.reporting.palette import ClassLook
from declarisk.reporting.wording import class_text, shortened

_ = translator(__name__)
MINOR_SCALE = 0.86
_SIZES = (8.5, 8.0, 7.5, 7.0)
_PADDING = 2.9
_MM_PER_POINT = 25.4 / 72
# In ems. A longer word, such as a name without spaces, is broken rather than given the room.
_LONGEST_WORD = 13.0
_MOST_CHARACTERS = 2000


class Stacked(str):
    """A cell with a second, smaller line. As a plain text it is the two lines."""

    main: str
    minor: str

    def __new__(cls, main: str, minor: str) -> Stacked:
        stacked = super().__new__(cls, "\n".join(filter(None, [main, minor])))
        stacked.main, stacked.minor = main, minor
        return stacked


@dataclass(frozen=True)
class Printed:
    text: str
    minor: str = ""
    level: str = ""


@dataclass(frozen=True)
class Part:
    """A table or, if it is too wide for a page, some of its columns."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Printed]]
    numeric: Sequence[bool]
    shares: Sequence[float]
    font_size: float
    note: str

    def is_tall(self, row: Sequence[Printed]) -> bool:
        """Whether a row may need most of a page, and so must be allowed to break."""
        pairs = zip(row, self.shares, strict=True)
        return any(
            len(cell.text) > 2000 * share or cell.text.count("\n") > 15 for cell, share in pairs
        )


def printed(value: object, digits: int) -> Printed:
    if isinstance(value, Judgement | Verdict):
        mark = ClassLook.of(value.level).mark
        return Printed(f"{mark}{NBSP}{class_text(value)}", level=value.level or "unclassified")
    if isinstance(value, Stacked):
        return Printed(value.main, value.minor)
    return Printed(shortened(format_value(value, digits), _MOST_CHARACTERS))


def table_parts(table: Table) -> Iterator[Part]:
    shown = table.rows[: table.most_rows]
    rows = [[printed(value, table.digits) for value in row] for row in shown]
    everything = range(len(table.headers))
    numeric = [_is_numeric([row[at] for row in shown]) for at in everything]
    needs = [_needs(table.headers[at], [row[at] for row in rows]) for at in everything]
    note = table.note
    if len(shown) < len(table.rows):
        cut = _(
            "The first {shown} of {total} rows. The results workbook (--format xlsx) has them all.",
            shown=len(shown),
            total=len(table.rows),
        )
        note = f"{cut} {note}".strip()
    groups = _column_groups([least for least, _most in needs])
    for number, group in enumerate(groups, start=1):
        size, widths = _fitted([needs[at] for at in group])
        caption = table.caption
        if len(groups) > 1:
            caption = _("{caption} (part {n} of {m})", caption=caption, n=number, m=len(groups))
        yield Part(
            caption=caption if table.caption else "",
            headers=[table.headers[at] for at in group],
            rows=[[row[at] for at in group] for row in rows],
            numeric=[numeric[at] for at in group],
            shares=[width / sum(widths) for width in widths],
            font_size=size,
            note=note if number == len(groups) else "",
        )


def _is_numeric(values: Sequence[object]) -> bool:
    numbers = sum(isinstance(v, Real) and not isinstance(v, bool) for v in values)
    return 2 * numbers >= sum(v not in (None, "") for v in values) and numbers > 0


def _needs(header: str, cells: Sequence[Printed]) -> tuple[float, float]:
    """The widths, in ems, of a column's longest word and of its longest line."""
    bold = 1.09
    texts = {(header, bold), *((c.text, bold if c.level else 1.0) for c in cells)}
    texts |= {(cell.minor, MINOR_SCALE) for cell in cells}
    lines = [(line, scale) for text, scale in texts for line in text.split("\n")]
    word = max(text_width(word) * scale for line, scale in lines for word in line.split(" "))
    # A header may wrap, so only half of its length counts.
    line = max(text_width(line) * scale * (0.5 if line == header else 1) for line, scale in lines)
    least = min(word, _LONGEST_WORD)
    # Long prose in a column as narrow as its longest word would run on for pages.
    return max(least, min(line / 5, _LONGEST_WORD)), max(least, line)


def _millimetres(ems: float, size: float) -> float:
    return ems * size * _MM_PER_POINT + _PADDING


def _column_groups(least: Sequence[float]) -> list[list[int]]:
    """The columns of each part. Every part repeats the first one."""
    widths = [_millimetres(ems, _SIZES[-1]) for ems in least]
    if sum(widths) <= PAGE_WIDTH:
        return [list(range(len(widths)))]
    room = PAGE_WIDTH - widths[0]
    even = sum(widths[1:]) / -(-sum(widths[1:]) // room)
    groups, used = [[0]], 0.0
    for at, width in enumerate(widths[1:], start=1):
        if used + width > room or used >= even:
            groups.append([0])
            used = 0.0
        groups[-1].append(at)
        used += width
    return groups


def _fitted(needs: Sequence[tuple[float, float]]) -> tuple[float, list[float]]:
    """The largest type that leaves some air, and each column's width in it."""
    for size in _SIZES:
        least = [_millimetres(low, size) for low, _high in needs]
        most = [_millimetres(high, size) for _low, high in needs]
        if sum(most) <= PAGE_WIDTH:
            spare = (PAGE_WIDTH - sum(most)) / len(most)
            return size, [
                width + spare / 2 + spare / 2 * len(most) * width / sum(most) for width in most
            ]
        if sum(least) <= PAGE_WIDTH * 0.85:
            break
    # Short columns are served in full first, so that names and numbers stay on one line.
    widths, spare = list(least), PAGE_WIDTH - sum(least)
    waiting = sorted(range(len(needs)), key=lambda at: most[at] - least[at])
    for position, at in enumerate(waiting):
        weights = [(most[other] - least[other]) ** 0.5 for other in waiting[position:]]
        fair = spare * max(weights[0] / (sum(weights) or 1), 0.6 / len(weights))
        extra = min(most[at] - least[at], max(fair, 0))
        widths[at] += extra
        spare -= extra
    return size, widths
