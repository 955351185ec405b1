"""Giving any plugin's chart the report's numbers and dates, and labels that fit."""

from __future__ import annotations

import datetime
import math
import textwrap
from collections.abc import Sequence

from matplotlib import dates, ticker
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from declarisk.language import format_date, format_decimal, format_number, power_of_ten
from declarisk.reporting.fonts import text_width
from declarisk.reporting.wording import shortened

# In ems. Two columns of a legend, or a legend beside the labels of an axis, must fit a page.
_WIDEST_TICK, _WIDEST_LEGEND, _LEGEND_LETTERS = 20.0, 26.0, 48


def tidy(figure: Figure) -> None:
    for axes in figure.axes:
        if axes.axison:
            _format(axes.xaxis)
            _format(axes.yaxis)
    for legend in [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]:
        for label in legend.get_texts():
            text = label.get_text()
            lines = text.split("\n") if "\n" in text else textwrap.wrap(text, _LEGEND_LETTERS)
            label.set_text(_fitted(lines, _WIDEST_LEGEND))


def _fitted(lines: Sequence[str], ems: float) -> str:
    """At most three lines, none of them wider than `ems`."""
    kept = [*lines[:2], " ".join(lines[2:])] if len(lines) > 3 else list(lines)
    for at, line in enumerate(kept):
        letters = min(len(line), 100)
        while text_width(shortened(line, letters)) > ems:
            letters -= 1
        kept[at] = shortened(line, letters)
    return "\n".join(kept)


def _format(axis: Axis) -> None:
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ticker.LogFormatter):
        _format_logarithmic(axis)
    elif isinstance(formatter, ticker.ScalarFormatter):
        axis.set_major_formatter(_Linear())
    elif isinstance(formatter, dates.AutoDateFormatter | dates.ConciseDateFormatter):
        axis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
        axis.set_major_formatter(lambda days, _at: format_date(_moment(days)))
    elif not isinstance(formatter, ticker.NullFormatter):
        axis.set_major_formatter(_Shortened(formatter))


def _moment(days: float) -> datetime.datetime:
    moment: datetime.datetime = dates.num2date(days)  # type: ignore[no-untyped-call]
    return moment.replace(tzinfo=None)


def _format_logarithmic(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low) if low > 0 else math.inf
    plain = low >= 5e-3 and high < 2e6

    def label(value: float, _at: float) -> str:
        exponent = round(math.log10(value)) if value > 0 else 0
        is_power = math.isclose(value, 10.0**exponent)
        if plain:
            return format_decimal(float(f"{value:.6g}"))
        return power_of_ten(exponent) if is_power else format_number(value, 4)

    axis.set_major_formatter(label)
    # Each tick is an object of its own: a hundred minor ones would double the time of a chart.
    axis.set_minor_locator(ticker.NullLocator())
    if decades < 2:
        wide = ticker.LogLocator(subs=(1, 2, 5))
        axis.set_major_locator(wide if decades > 0.7 else ticker.MaxNLocator(5))


class _Linear(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return format_number(x, 6)

    def format_ticks(self, values: list[float]) -> list[str]:
        step = abs(values[1] - values[0]) if len(values) > 1 else 0
        # Rounded to the step, so that the tick at 0.30000000000000004 or 1e-17 reads 0.3 or 0.
        places = 3 - math.floor(math.log10(step)) if step else 15
        rounded = [round(float(value), places) for value in values]
        if 1e-2 <= max(map(abs, rounded), default=0) < 1e9:
            return [format_decimal(value) for value in rounded]
        return [format_number(value, 12) for value in rounded]


class _Shortened(ticker.Formatter):
    def __init__(self, inner: ticker.Formatter) -> None:
        self.inner = inner

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.inner(x, pos)

    def format_ticks(self, values: list[float]) -> list[str]:
        labels = self.inner.format_ticks(values)
        return [_fitted(str(label).split("\n"), _WIDEST_TICK) for label in labels]
