"""The colours of charts, and the look of the three classes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from declarisk.criteria.sets import Band, Level

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SERIES = ("#1f3a5f", "#d1731f", "#4c9aa8", "#8a4f7d", "#8c9a3c", "#7a7a7a", "#b5443a", "#9db8dc")
"""The colours "C0" to "C7" of every chart."""


@dataclass(frozen=True)
class ClassLook:
    """The fills darken with the class and the marks differ, so black and white tells them apart."""

    ink: str
    fill: str
    mark: str

    @staticmethod
    def of(level: Level | None) -> ClassLook:
        return _LOOKS[level]


_LOOKS = {
    Level.ACCEPTABLE: ClassLook("#1e6b3a", "#eef7f0", "○"),
    Level.CONDITIONAL: ClassLook("#7a5200", "#f9e3a8", "◐"),
    Level.UNACCEPTABLE: ClassLook("#9c1c1c", "#e9aaa4", "●"),
    None: ClassLook("#555555", "#f1f1f1", "–"),
}


def shade_classes(axes: Axes, bands: Sequence[Band], along: Literal["x", "y"] = "y") -> None:
    """Shade and name the classes of a scale behind a chart. Call it once the limits are set."""
    start, end = axes.get_xlim() if along == "x" else axes.get_ylim()
    lower = -math.inf
    for band in bands:
        low, high, lower = max(lower, start), min(band.upper, end), band.upper
        if low >= high:
            continue
        look = ClassLook.of(band.level)
        span, line = (axes.axvspan, axes.axvline) if along == "x" else (axes.axhspan, axes.axhline)
        span(low, high, color=look.fill, alpha=0.6, linewidth=0, zorder=0)
        if high < end:
            line(high, color="#555555", linewidth=0.6, linestyle="--", zorder=1)
        scale = (axes.xaxis if along == "x" else axes.yaxis).get_transform()
        ends = scale.transform([start, low, high, end]).ravel()
        if (ends[2] - ends[1]) / (ends[3] - ends[0]) < (0.04 if along == "x" else 0.08):
            continue
        axes.annotate(
            band.name,
            (low, 1) if along == "x" else (0, high),
            xycoords=("data", "axes fraction") if along == "x" else ("axes fraction", "data"),
            xytext=(3, -3),
            textcoords="offset points",
            rotation=90 if along == "x" else 0,
            va="top",
            fontsize=7,
            color=look.ink,
        )
    (axes.set_xlim if along == "x" else axes.set_ylim)(start, end)
