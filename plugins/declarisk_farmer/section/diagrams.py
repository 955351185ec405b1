"""The f-N and F-N diagrams in the report."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from declarisk import (
    Band,
    Block,
    ClassLook,
    Figure,
    Formula,
    Judgement,
    Paragraph,
    Table,
    format_percent,
    translator,
)
from declarisk_farmer.curves import Accidents, Array, Significance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
MARKERS = "osD^vP"
MOST_MARKED_CORNERS, MOST_GREY_POINTS, MOST_DECADES = 40, 1500, 12


@dataclass(frozen=True)
class Diagram:
    subject: str
    axis: str
    of_deaths: bool
    accidents: Accidents
    limits: tuple[Array, Array] | None
    """The interval of each corner."""
    scales: Sequence[Sequence[Band]]
    least: Judgement | None
    """The corner with the least margin, if a line applies to any."""


def blocks(
    diagram: Diagram, causes: Sequence[tuple[str, float]], each: Significance, aversion: float
) -> Iterator[Block]:
    yield from _formulas()
    subject, topic = diagram.subject, "risk_levels" if diagram.of_deaths else "losses"
    caption = _("Cumulative F-N diagram ({subject})", subject=subject)
    yield Figure(caption, partial(_draw_cumulative, diagram), height=102, topic=topic)
    yield Paragraph(_margin(diagram, causes), topic=topic)
    caption = _(
        "f-N diagram ({subject}); the dotted lines join points of equal risk", subject=subject
    )
    yield Figure(caption, partial(_draw_points, diagram), height=84)
    risk = each.frequency * each.damage
    numbers = [
        each.frequency,
        each.damage,
        risk,
        each.criticality,
        each.dimensionless,
        each.weighted,
    ]
    headers = [_("Scenario"), _("Frequency f a year"), _("Mean damage S"), _("Risk f·S a year")]
    headers += [_("Criticality u"), _("Dimensionless risk ρ"), _("Aversion-weighted risk")]
    accidents = diagram.accidents
    rows: list[Sequence[str | float | None]] = [
        (accidents.title(accidents.names[at]), *(float(column[at]) for column in numbers))
        for at in np.argsort(-risk, kind="stable")
        if risk[at] > 0
    ]
    totals = [None if column is each.damage else float(column.sum()) for column in numbers]
    yield Table(
        _("Risk and criticality of each scenario ({subject})", subject=subject),
        headers,
        [(_("All scenarios together"), *totals), *rows],
        note=_("f and S are those of the cases in which the scenario does any damage.")
        + " "
        + _("The aversion exponent is {a}.", a=aversion),
        most_rows=25,
    )


def _formulas() -> Iterator[Block]:
    yield Formula(
        r"F(N) = \sum_{N_i \geq N} f_i, \qquad \int_0^\infty F \, dN = \sum_i f_i N_i, \qquad "
        r"F = F_1 N^{-a}",
        _(
            "F(N) is the yearly frequency of a damage of N or more, and the area under it is the "
            "expected damage. The steps are level while a criterion line falls, so testing every "
            "corner tests the whole curve. The aversion exponent a is fitted to the logarithms of "
            "the corners by least squares:"
        ),
    )
    yield Formula(
        r"Q_i = 1 - e^{-f_i t}, \quad u_i = \dfrac{S_i}{S_\Sigma}, \quad \rho = \sum_i Q_i u_i, "
        r"\quad i_a = \sum_i Q_i^{1/a} S_i",
        _(
            "A scenario of damage S has the probability Q within the mission time t. Its "
            "criticality u is its share of the damage from losing the whole system; unless that is "
            "given, of the sum over the scenarios. The dimensionless risk ρ and the "
            "aversion-weighted risk follow; the latter grows as scenarios are divided more finely, "
            "so it compares only variants of one study:"
        ),
    )


def _margin(diagram: Diagram, causes: Sequence[tuple[str, float]]) -> str:
    least = diagram.least
    shares = "; ".join(f"{name}, {format_percent(share)}" for name, share in causes[:5])
    if least is None or least.limit is None:
        state = (
            _("The curve ends before the criterion lines begin.")
            if diagram.scales
            else _("The criteria have no line for this curve.")
        )
        return state + " " + _("Most of the expected damage comes from: {shares}.", shares=shares)
    values = {"n": least.at, "f": least.compared, "line": least.limit}
    if least.compared > least.limit * (1 + 1e-12):
        state = _(
            "The curve is furthest above a line at N = {n}: {f} a year against {line}.", **values
        )
    else:
        state = _("The margin is least at N = {n}: {f} a year against a line at {line}.", **values)
    return state + " " + _("That frequency comes from: {shares}.", shares=shares)


def _decades(low: float, high: float) -> tuple[float, float]:
    """Whole decades around a range, with room at both ends."""
    return 10.0 ** math.floor(math.log10(low) - 0.1), 10.0 ** math.ceil(math.log10(high) + 0.1)


def _frame(axes: Axes, diagram: Diagram, damage: Sequence[float], heights: Sequence[float]) -> None:
    left, right = _decades(min(damage), max(damage))
    bottom, top = _decades(min(heights), max(heights))
    axes.set(xscale="log", yscale="log", xlabel=diagram.axis)
    axes.set_xlim(0.8 if diagram.of_deaths else left, right)
    axes.set_ylim(bottom, top)
    axes.grid(visible=True, which="major", color="0.5", alpha=0.25, linewidth=0.4)


def _draw_cumulative(diagram: Diagram, axes: Axes) -> None:
    curve, least = diagram.accidents.curve, diagram.least
    n, f = curve.damage, curve.cumulative
    lines = [band for bands in diagram.scales for band in bands if 0 < band.upper < math.inf]
    heights = [f[0], max(f[-1], f[0] * 10.0**-MOST_DECADES)]
    heights += [line.limit_at(max(line.severity, n[0])) for line in lines]
    heights += [least.compared, least.limit] if least and least.limit else []
    heights += [diagram.limits[1][0]] if diagram.limits else []
    _frame(
        axes,
        diagram,
        [n[0], n[-1], *(line.severity for line in lines if diagram.of_deaths)],
        heights,
    )
    (left, _right), (bottom, _top) = axes.get_xlim(), axes.get_ylim()
    x = np.concatenate([[left], n, n[-1:]])
    y = np.concatenate([f[:1], f, [bottom / 10]])
    axes.step(x, y, where="pre", color="C0", linewidth=1.9, label=_("F-N curve"), zorder=5)
    if len(n) <= MOST_MARKED_CORNERS:
        axes.plot(n, f, "o", color="C0", markersize=3.2, zorder=5)
    if diagram.limits:
        low, high = (np.maximum(np.append(end[0], end), bottom / 10) for end in diagram.limits)
        label = _("Interval of the curve")
        axes.fill_between(
            x[:-1], low, high, step="pre", color="C0", alpha=0.16, lw=0, label=label, zorder=3
        )
    if fit := curve.fitted():
        ends = n[[0, -1]]
        fitted, label = 10 ** (fit[0] - fit[1] * np.log10(ends)), _("Fit, a = {a}", a=fit[1])
        axes.plot(ends, fitted, ":", color="C0", linewidth=1, label=label, zorder=4)
    if least and least.at and least.limit:
        axes.plot([least.at] * 2, [least.compared, least.limit], color="0.1", lw=0.8, zorder=6)
        label = _("Least margin, N = {n}", n=least.at)
        axes.plot(
            least.at, least.compared, "D", color="0.1", mfc="white", ms=6, label=label, zorder=7
        )
    for number, bands in enumerate(diagram.scales):
        _draw_criteria(axes, bands, shaded=number == 0)
    axes.set_ylabel(_("Frequency of N or more, per year"))
    axes.figure.legend(loc="outside lower center", ncols=2)


def _draw_criteria(axes: Axes, bands: Sequence[Band], shaded: bool) -> None:
    """The lines of one set. Each class is painted over the better ones, from its line upwards."""
    from matplotlib.colors import to_rgb

    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for at, band in enumerate(bands):
        below = bands[at - 1] if at else None
        start = max(left, below.severity if below else min(b.severity for b in bands[:-1] or bands))
        if start >= right:
            continue
        x, look = [start, right], ClassLook.of(band.level)
        y = [max(below.limit_at(n), 1e-300) if below else bottom for n in x]
        if shaded:
            fill = tuple(0.3 + 0.7 * part for part in to_rgb(look.fill))
            label = f"{look.mark} {band.name}"
            axes.fill_between(x, y, max(top, *y), facecolor=fill, lw=0, label=label, zorder=0)
        if below:
            label = "" if shaded else f"{look.mark} {band.name}"
            style = "-" if shaded else "--"
            axes.plot(x, y, style, color=look.ink, linewidth=1.1, label=label, zorder=2)


def _draw_points(diagram: Diagram, axes: Axes) -> None:
    accidents = diagram.accidents
    n, f = accidents.damage, accidents.frequency
    shown = (n > 0) & (f > 0)
    shown &= f > f[shown].max() * 10.0**-MOST_DECADES
    curve = accidents.curve
    heights = [f[shown].min(), curve.frequency.max()]
    _frame(axes, diagram, [n[shown].min(), n[shown].max()], heights)
    if len(curve.damage) < shown.sum():
        label = _("All scenarios together")
        axes.plot(
            curve.damage, curve.frequency, "_", color="0.1", ms=9, mew=1.2, label=label, zorder=5
        )
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for power in range(math.ceil(math.log10(left * bottom)), round(math.log10(right * top))):
        risk = 10.0**power
        axes.plot([left, right], [risk / left, risk / right], ":", color="0.6", linewidth=0.6)
    risks = accidents.by_scenario(f * n)
    leading = [at for at in np.argsort(-risks, kind="stable")[: len(MARKERS)] if risks[at] > 0]
    for number, at in enumerate(leading):
        own = shown & (accidents.scenario == at)
        size, colour = 5 if own.sum() < 10 else 3, f"C{(0, 1, 2, 3, 4, 6)[number]}"
        label = textwrap.shorten(accidents.title(accidents.names[at]), 60, placeholder="…")
        axes.plot(n[own], f[own], MARKERS[number], color=colour, ms=size, label=label, zorder=4)
    if (rest := shown & ~np.isin(accidents.scenario, leading)).any():
        dense = bool(rest.sum() > MOST_GREY_POINTS)
        axes.plot(n[rest], f[rest], ".", color="0.55", ms=3, label=_("Others"), rasterized=dense)
    axes.set_ylabel(_("Frequency of N, per year"))
    axes.figure.legend(loc="outside lower center", ncols=2 if accidents.descriptions else 3)
