"""The chart of margins: each result on a strip of its classes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from declarisk.criteria.judgement import Judgement
from declarisk.language import format_number, translator
from declarisk.reporting.blocks import PAGE_WIDTH, Figure
from declarisk.reporting.palette import ClassLook

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
ROW_HEIGHT = 6.8
_LEFT, _RIGHT, _THICKNESS = 7.0, PAGE_WIDTH - 1, 3.0
_MOST_DECADES, _MOST_ROWS = 4, 30


def margins_figure(numbered: Sequence[tuple[int, Judgement]]) -> Iterator[Figure]:
    """The chart of the first of these results that have a limit, if any has."""
    if drawn := [pair for pair in numbered if pair[1].limit is not None][:_MOST_ROWS]:
        caption = _("The results against their limits. Darker is worse; a bar is an interval.")
        yield Figure(caption, partial(_draw, drawn), height=ROW_HEIGHT * len(drawn), diagram=True)


def _draw(numbered: Sequence[tuple[int, Judgement]], axes: Axes) -> None:
    for row, (number, judgement) in enumerate(numbered):
        alike = [other for _number, other in numbered if other.bands == judgement.bands]
        _draw_strip(axes, row * ROW_HEIGHT + 0.6, number, judgement, _scale(alike))


def _scale(alike: Sequence[Judgement]) -> Callable[[float], float]:
    """From a value to millimetres, for all results that have the same limits.

    A value far from every limit stops at the strip's end.
    """
    judgement = alike[0]
    limits = [band.upper for band in judgement.bands if math.isfinite(band.upper)]
    logarithmic = judgement.rising and min(limits) > 0

    def warp(value: float) -> float:
        return (math.log10(value) if value > 0 else -math.inf) if logarithmic else value

    least, most = warp(min(limits)), warp(max(limits))
    reach = _MOST_DECADES if logarithmic else math.inf
    values = [warp(v) for j in alike for v in (j.low, j.high) if math.isfinite(warp(v))]
    start, end = max(min([least, *values]), least - reach), min(max([most, *values]), most + reach)
    pad = 0.7 if logarithmic else 0.3 * (end - start) or 1.0
    start, end = start - pad, end + pad
    return lambda v: _LEFT + (_RIGHT - _LEFT) * min(max((warp(v) - start) / (end - start), 0), 1)


def _draw_strip(
    axes: Axes, top: float, number: int, judgement: Judgement, x: Callable[[float], float]
) -> None:
    from matplotlib.patches import Rectangle

    middle, bottom = top + _THICKNESS / 2, top + _THICKNESS
    axes.text(1.3, middle, str(number), va="center_baseline", fontsize=8.5, fontweight="bold")
    left = _LEFT
    for band in judgement.bands:
        right, fill = x(band.upper), ClassLook.of(band.level).fill
        axes.add_artist(
            Rectangle((left, top), right - left, _THICKNESS, fc=fill, ec="0.45", lw=0.4)
        )
        if math.isfinite(band.upper):
            label = format_number(band.upper)
            axes.text(right, bottom + 0.5, label, ha="center", va="top", fontsize=6.5, color="0.25")
        left = right
    if x(judgement.high) - x(judgement.low) > 0.5:
        ends = [x(judgement.low), x(judgement.high)]
        axes.plot(ends, [middle, middle], color="black", linewidth=1, marker="|", markersize=5)
    at = x(judgement.compared)
    marker = "<" if at == _LEFT else ">" if at == _RIGHT else "D"
    at = min(max(at, _LEFT + 1.2), _RIGHT - 1.2)
    axes.plot(at, middle, marker, color="black", markeredgecolor="white", markersize=6, mew=0.5)
