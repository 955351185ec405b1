"""Tables made ready for a page: cells as text, in parts that fit its width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real

from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.language import NBSP, format_value, translator
from declarisk.reporting.blocks import Table
from declarisk.reporting.columns import fitted, measured, page_wide_groups
from declarisk.reporting.document import Signatures
from declarisk.reporting.palette import ClassLook
from declarisk.reporting.wording import class_text, shortened

_ = translator(__name__)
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
    height: float
    """Roughly, in millimetres."""
    note: str

    @property
    def is_short(self) -> bool:
        """Whether it is kept on one page."""
        return len(self.rows) <= 8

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
    # A column that is empty throughout says nothing.
    filled = [
        at for at in range(len(table.headers)) if any(r[at] not in (None, "") for r in table.rows)
    ]
    if 0 < len(filled) < len(table.headers) and not isinstance(table, Signatures):
        kept = [[row[at] for at in filled] for row in table.rows]
        table = replace(table, headers=[table.headers[at] for at in filled], rows=kept)
    shown = table.rows[: table.most_rows]
    rows = [[printed(value, table.digits) for value in row] for row in shown]
    everything = range(len(table.headers))
    numeric = [_is_numeric([row[at] for row in shown]) for at in everything]
    columns = [
        measured(table.headers[at], [(r[at].text, r[at].minor) for r in rows]) for at in everything
    ]
    note = table.note
    if len(shown) < len(table.rows):
        cut = _(
            "The first {shown} of {total} rows. The results workbook (--format xlsx) has them all.",
            shown=len(shown),
            total=len(table.rows),
        )
        note = f"{cut} {note}".strip()
    groups = page_wide_groups(columns)
    for number, group in enumerate(groups, start=1):
        size, widths, height = fitted([columns[at] for at in group])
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
            height=height,
            note=note if number == len(groups) else "",
        )


def _is_numeric(values: Sequence[object]) -> bool:
    numbers = sum(isinstance(v, Real) and not isinstance(v, bool) for v in values)
    return 2 * numbers >= sum(v not in (None, "") for v in values) and numbers > 0
