"""The likelihood-severity matrix in the report."""

from __future__ import annotations

import bisect
import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from declarisk import (
    Band,
    Block,
    ClassLook,
    Figure,
    Judgement,
    Paragraph,
    Result,
    Table,
    format_number,
    translator,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
Placed = Sequence[tuple[str, Result, Judgement]]
MOST_LETTERS = 24


def blocks(measure: str, axis: str, bands: Sequence[Band], placed: Placed) -> Iterator[Block]:
    yield Paragraph(
        _(
            "A scenario whose damage varies is tried in each column of the matrix that it reaches, "
            "with the frequency of that damage or more, and stands in the cell of least margin. "
            "Damage below the first column counts in it."
        ),
        role="method",
    )
    limits = sorted({band.upper for band in bands if math.isfinite(band.upper)})
    caption = _("Likelihood-severity matrix ({measure})", measure=measure)
    height = min(28 + 12 * (len(limits) + 1), 200)
    yield Figure(
        caption, partial(_draw, axis, bands, limits, placed), height=height, topic="risk_levels"
    )
    yield Table(
        _("Scenarios on the matrix ({measure})", measure=measure),
        [_("Scenario"), axis, _("Frequency of N or more, per year"), _("Class")],
        [(name, result.severity, result.value, judged) for name, result, judged in placed],
        topic="risk_levels",
    )


def _row(judged: Judgement, limits: Sequence[float]) -> int:
    """The row of the frequency, on the side of a limit that its class puts it."""
    lower = max((b.upper for b in judged.bands if b.upper < judged.band.upper), default=-1.0)
    row = bisect.bisect_left(limits, judged.worst * (1 - 1e-12))
    first, last = bisect.bisect_right(limits, lower), bisect.bisect_left(limits, judged.band.upper)
    return min(max(row, first), last)


def _draw(
    axis: str, bands: Sequence[Band], limits: Sequence[float], placed: Placed, axes: Axes
) -> None:
    from matplotlib.patches import Patch, Rectangle

    columns = sorted({band.severity for band in bands})
    names: dict[tuple[int, int], list[str]] = defaultdict(list)
    for name, result, judged in placed:
        column = max(bisect.bisect_right(columns, (result.severity or 0) * (1 + 1e-12)) - 1, 0)
        shown = name if len(name) <= MOST_LETTERS else name[: MOST_LETTERS - 1] + "…"
        names[column, _row(judged, limits)].append(shown)
    width = max(6, 80 // len(columns))
    for x, severity in enumerate(columns):
        for y, top in enumerate([*limits, math.inf]):
            band = next(b for b in bands if b.severity == severity and b.upper >= top)
            look = ClassLook.of(band.level)
            axes.add_patch(Rectangle((x, y), 1, 1, facecolor=look.fill, edgecolor="white", lw=1.5))
            axes.text(x + 0.03, y + 0.93, look.mark, color=look.ink, fontsize=7, va="top")
            if own := names.get((x, y)):
                lines = textwrap.wrap(", ".join(own), width)
                if len(lines) > 3:
                    lines = [*lines[:2], _("… {n} in all", n=len(own))]
                axes.text(
                    x + 0.53, y + 0.5, "\n".join(lines), ha="center", va="center", fontsize=7.5
                )
    starts = [f"≥ {format_number(severity)}" for severity in columns]
    axes.set_xticks([x + 0.5 for x in range(len(columns))], starts)
    axes.set_yticks(range(1, len(limits) + 1), [format_number(limit) for limit in limits])
    axes.set(xlim=(0, len(columns)), ylim=(0, len(limits) + 1), xlabel=axis)
    axes.set_ylabel(_("Frequency a year"))
    axes.grid(visible=False)
    classes = {band.name: ClassLook.of(band.level) for band in bands}
    handles = [
        Patch(color=look.fill, label=f"{look.mark} {name}") for name, look in classes.items()
    ]
    axes.figure.legend(handles=handles, loc="outside lower center", ncols=3)
