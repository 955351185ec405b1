"""How results, intervals and classes are put into words, in every output alike."""

from __future__ import annotations

from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.language import N_, NBSP, format_number, format_percent, translator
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


def interval_text(result: Result) -> str:
    """The interval and its sort, with digits enough to tell its ends apart."""
    interval = result.interval
    if interval is None:
        return ""
    confidence = format_percent(interval.confidence or 0.95)
    sort = {
        "bounds": _("proven bounds"),
        "sampling": _("{level} confidence interval", level=confidence),
        "numerical": _("numerical error"),
        "percentiles": _("central {level} of the uncertainty", level=confidence),
        "propagated": _("carried over from its inputs"),
    }[interval.sort]
    for digits in range(3, 7):
        low, high = format_number(interval.low, digits), format_number(interval.high, digits)
        if low != high:
            break
    return _("{low} to {high} ({sort})", low=low, high=high, sort=sort)


def class_text(judged: Judgement | Verdict | None) -> str:
    if judged is None or judged.level is None:
        return _("not classified")
    name = judged.name if isinstance(judged, Judgement) else _(judged.level)
    return _("{name} (undecided)", name=name) if judged.undecided else name
