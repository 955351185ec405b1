"""How results, intervals and classes are put into words, in every output alike."""

from __future__ import annotations

import math
from collections.abc import Sequence

from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.criteria.sets import Level
from declarisk.language import N_, NBSP, format_number, format_percent, same_number, translator
from declarisk.results.result import Result
from declarisk.units import YEAR

_ = translator(__name__)
UNITS = (N_("/year"), N_("/h"), N_("h"), N_("m"), N_("t"))


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    return (
        f"{format_number(value, digits)}{NBSP}{_(unit)}" if unit else format_number(value, digits)
    )


def value_text(result: Result) -> str:
    return with_unit(result.value, result.unit)


def duration_text(hours: float) -> str:
    if hours == YEAR:
        return _("1 year")
    if hours > YEAR and hours % YEAR == 0:
        return _("{n} years", n=int(hours // YEAR))
    return with_unit(hours, "h", 6)


def interval_sort(result: Result) -> str:
    if result.interval is None:
        return ""
    confidence = format_percent(result.interval.confidence or 0.95)
    return {
        "bounds": _("proven bounds"),
        "sampling": _("{level} confidence interval", level=confidence),
        "numerical": _("numerical error"),
        "percentiles": _("central {level} of the uncertainty", level=confidence),
        "propagated": _("carried over from its inputs"),
    }[result.interval.sort]


def interval_text(result: Result) -> str:
    """The interval and its sort."""
    interval = result.interval
    if interval is None:
        return ""
    span = _range_text(result.value, interval.low, interval.high)
    return f"{span} ({interval_sort(result)})"


def _range_text(value: float, low: float, high: float) -> str:
    """The ends, or the greater distance to one where that is too small to read off them."""
    share = max(high - value, value - low) / abs(value) if 0 < abs(value) < math.inf else math.inf
    if share < 0.01:
        step = 10.0 ** math.floor(math.log10(max(share, 1e-4)))
        return f"±{NBSP}{format_percent(math.ceil(max(share / step, 1)) * step)}"
    return _("{low} to {high}", low=low, high=high)


def level_text(level: Level) -> str:
    return _("conditionally acceptable") if level is Level.CONDITIONAL else _(level)


def class_text(judged: Judgement | Verdict | None) -> str:
    if judged is None or judged.level is None:
        return _("not classified")
    name = judged.name if isinstance(judged, Judgement) else level_text(judged.level)
    return _("{name} (undecided)", name=name) if judged.undecided else name


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def listed(names: Sequence[str], most: int) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return _("{names} and {n} more", names=", ".join(names[:most]), n=len(names) - most)


def sources_text(result: Result) -> str:
    """The cells that a result rests on, and the results that it takes."""
    sheets: dict[str, list[str]] = {}
    for source in result.sources:
        sheet, mark, cells = source.rpartition("!")
        sheets.setdefault(sheet + mark, []).append(cells)
    named = [sheet + listed(cells, 12) for sheet, cells in sheets.items()]
    return "; ".join(filter(None, [*named, listed([f"@{name}" for name in result.depends_on], 8)]))


def compared_text(result: Result, judgement: Judgement, value: float | None = None) -> str:
    """A value on the scale of a result's limits; by default, the one that was compared."""
    unit = "/year" if judgement.yearly else result.unit
    return with_unit(judgement.compared if value is None else value, unit)


def basis_text(result: Result, judgement: Judgement) -> str:
    """How the compared value follows from the result, and its range."""
    over = {"p": result.value, "period": duration_text(result.period or YEAR)}
    words = {
        "value": "" if result.severity is None else _("at N = {n}", n=result.severity),
        "mission": _("from P = {p} in {period}", **over),
        "worst year": _("worst year; P = {p} in {period}", **over),
        "curve": _("at N = {n}", n=judgement.at),
    }[judgement.basis]
    # A bare ± 0.01 % would pass for the accuracy of the risk. The method's section says what it is.
    narrow = math.isclose(judgement.low, judgement.high, rel_tol=0.02) and not judgement.undecided
    span = "" if narrow else _("{low} to {high}", low=judgement.low, high=judgement.high)
    return "; ".join(filter(None, [span, words.replace(" = ", f"{NBSP}={NBSP}")]))


def margin_text(judgement: Judgement) -> str:
    """How far the worse end of the result lies from the limit that matters."""
    limit, value = judgement.limit, judgement.worst
    if limit is None:
        return "–"
    if same_number(value, limit):
        return _("at the limit")
    if not (judgement.rising and limit > 0 and 0 < value < math.inf):
        distance = abs(value - limit)
        text = _("{d} above", d=distance) if value > limit else _("{d} below", d=distance)
        return text.replace(" ", NBSP)
    # Rounded to two digits, a ratio just above 1 would read as 1.
    ratio = format_number(max(value, limit) / min(value, limit), 2)
    text = _("{n} × above", n=ratio) if value > limit else _("{n} × below", n=ratio)
    return text.replace(" ", NBSP)
