"""The part of the report on the uncertainty of inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from declarisk import (
    Band,
    Block,
    Figure,
    Paragraph,
    Table,
    format_number,
    shade_classes,
    translator,
)
from declarisk_monte_carlo.bits import Floats
from declarisk_monte_carlo.spread import Influence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from declarisk_fault_tree import UncertainInput

_ = translator(__name__)
_BINS = 48


def method() -> Iterator[Block]:
    yield Paragraph(
        _(
            "Uncertainty goes beyond the source. The uncertain inputs are drawn independently, but "
            "events that share a parameter share its draw, and the top event is calculated exactly "
            "for each draw. A probability drawn above 1 is taken as 1, and one below 0 as 0. The "
            "intervals are those of independent draws, which is on the safe side for a Latin "
            "hypercube or a Sobol sequence. The verdict rests on the inputs' means; a warning is "
            "given where a worse class has a chance of 5 % or more, or holds the mean."
        ),
        role="method",
    )


def sample(name: str, inputs: int, draws: int, design: str, clipped: int) -> Paragraph:
    text = _(
        "The uncertain inputs of {system}, {inputs} in all, were drawn {draws} times ({design}).",
        system=name,
        inputs=inputs,
        draws=draws,
        design=_(design),
    )
    if clipped:
        text += " " + _(
            "In {n} of the draws a probability had to be brought back between 0 and 1.", n=clipped
        )
    return Paragraph(text)


def influences(name: str, ranked: Sequence[tuple[UncertainInput, Influence]]) -> Table:
    rows = [
        (
            entry.name,
            round(rho.value, 2),
            _("{low} to {high}", low=round(rho.low, 2), high=round(rho.high, 2)),
            influence.when_low,
            influence.when_high,
        )
        for entry, influence in ranked
        for rho in [influence.correlation]
    ]
    headers = [_("Input"), _("Rank correlation"), _("95 % interval")]
    return Table(
        _("The inputs whose uncertainty matters most to {system}", system=name),
        [*headers, _("Median if it is low"), _("Median if it is high")],
        rows,
        note=_(
            "The correlation is Spearman's, with the top event. The medians are those of the top "
            "event over the draws in which the input is in its lowest or its highest tenth."
        ),
        digits=2,
        most_rows=12,
    )


def histogram(name: str, label: str, values: Floats, point: float, bands: Sequence[Band]) -> Figure:
    caption = _("How {system} is spread by the uncertainty of its inputs", system=name)
    return Figure(caption, partial(_draw, label, values, point, bands), height=62)


def _draw(label: str, values: Floats, point: float, bands: Sequence[Band], axes: Axes) -> None:
    drawable = values[(values > 0) & np.isfinite(values)]
    low, high = np.quantile(drawable, [0.001, 0.999])
    low, high = max(low, high * 1e-12) / 1.05, high * 1.05
    # The end bins take in the tails, so that the bars sum to 100 %.
    counts, edges = np.histogram(values.clip(low, high), np.geomspace(low, high, _BINS + 1))
    axes.stairs(
        100 * counts / len(values),
        edges,
        fill=True,
        facecolor="C7",
        edgecolor="C0",
        linewidth=0.6,
        zorder=2,
    )
    p05, p50, p95 = np.quantile(values.clip(max=1e300), [0.05, 0.5, 0.95])
    for marks, style, colour, text in [
        ([p05, p95], ":", "black", _("5th and 95th percentiles")),
        ([p50], "-.", "black", _("Median")),
        ([float(values.mean())], "-", "C1", _("Mean")),
        ([point], "--", "C0", _("Point value, {value}", value=format_number(point))),
    ]:
        for at, mark in enumerate(mark for mark in marks if 0 < mark < 1e300):
            width = 2.2 if style == "-" else 1.0
            axes.axvline(mark, linestyle=style, color=colour, lw=width, label=None if at else text)
    limits = [band.upper for band in bands if 0 < band.upper < np.inf]
    nearest = [
        *[limit / 3 for limit in limits if limit < low][-1:],
        *[limit * 3 for limit in limits if limit > high][:1],
    ]
    reach = [low / 1.5, high * 1.5, *nearest, *([point] if 0 < point < np.inf else [])]
    axes.set_xscale("log")
    axes.set_xlim(min(reach), max(reach))
    axes.set_ylim(0, 125 * counts.max() / len(values))
    shade_classes(axes, bands, along="x")
    axes.set_xlabel(label)
    axes.set_ylabel(_("Share of draws, %"))
    axes.figure.legend(loc="outside lower center", ncols=4)
