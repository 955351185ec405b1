"""Cumulative damage against time in the report."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from declarisk import Block, Figure, Paragraph, translator
from declarisk_farmer.curves import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)


def blocks(
    times: Array,
    damage: Array,
    corners: Sequence[int],
    flagged: bool,
    start: datetime.datetime | None,
    axis: str,
) -> Iterator[Block]:
    """`corners` are the records at the ends of the two straight stretches; -1 is the origin."""
    yield Paragraph(
        _(
            "The slope of cumulative damage against time is the risk; a steady slope shows settled "
            "operation and a rise calls for repair. The source gives no rule for finding a rise. "
            "Here the curve is split at the record that lies furthest below its chord, with at "
            "least two records on each side, and the mean slopes are compared."
        ),
        role="method",
    )
    if not corners:
        yield Paragraph(_("There are too few records to look for a rise of the slope."))
    elif not flagged:
        yield Paragraph(_("The slope of the cumulative damage shows no marked rise."))
    x, y = np.append(0, times), np.append(0, np.cumsum(damage))

    def draw(axes: Axes) -> None:
        axes.step(x, y, where="post", color="C0", linewidth=1.5, label=_("Cumulative damage"))
        if ends := [corner + 1 for corner in corners]:
            label = _("Mean slope before the bend")
            axes.plot(x[ends[:2]], y[ends[:2]], "o--", color="C2", markersize=4, label=label)
            colour, label = "C6" if flagged else "C5", _("Mean slope after the bend")
            axes.plot(x[ends[1:]], y[ends[1:]], "s-.", color=colour, markersize=4, label=label)
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        axes.set_xlabel(_("Years from {date}", date=start) if start else _("Years of operation"))
        axes.set_ylabel(axis)
        axes.legend(loc="upper left")

    yield Figure(_("Cumulative damage against time"), draw)
