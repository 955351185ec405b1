"""Dates that people typed as text."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress

DAY_FIRST, MONTH_FIRST = "day first", "month first"
# How each month's name begins in English, Ukrainian and Russian.
_MONTHS = (
    *("jan січ янв", "feb лют фев", "mar бер мар", "apr кві апр", "may тра май мая"),
    *("jun чер июн", "jul лип июл", "aug сер авг", "sep вер сен", "oct жов окт"),
    *("nov лис ноя", "dec гру дек"),
)
_MONTH_NUMBERS = {name: at for at, names in enumerate(_MONTHS, 1) for name in names.split()}
_TIME = r"(?: ?[рг]\.?| року| года)?(?:,? (\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)?"
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})" + _TIME)
_YEAR_FIRST = re.compile(r"(\d{4})([./-])(\d\d?)\2(\d\d?)" + _TIME)
_DAY, _NAME = r"(\d\d?)(?:st|nd|rd|th)?", r"([^\W\d_]{3,9})\.?"
_DAY_THEN_NAME = re.compile(rf"{_DAY}([ -]){_NAME},?\2(\d{{4}}){_TIME}")
_NAME_THEN_DAY = re.compile(rf"{_NAME}( ){_DAY},? (\d{{4}}){_TIME}")


def read_date(text: str) -> dict[str, datetime.datetime]:
    """What the text may mean, by the order of day and month. Raises `ValueError` if nothing."""
    with suppress(ValueError):
        return {"": datetime.datetime.fromisoformat(text)}
    text = text.lower()
    if match := _YEAR_FIRST.fullmatch(text):
        return {"": _moment(match, match[1], match[3], match[4])}
    if match := _DAY_THEN_NAME.fullmatch(text):
        return {"": _moment(match, match[4], _MONTH_NUMBERS.get(match[3][:3], 0), match[1])}
    if match := _NAME_THEN_DAY.fullmatch(text):
        return {"": _moment(match, match[4], _MONTH_NUMBERS.get(match[1][:3], 0), match[3])}
    match = _YEAR_LAST.fullmatch(text)
    if match and match[2] == ".":
        # Wherever dates are written with points, the day comes first.
        return {"": _moment(match, match[4], match[3], match[1])}
    meanings = {}
    if match:
        for order, month, day in (DAY_FIRST, match[3], match[1]), (MONTH_FIRST, match[1], match[3]):
            with suppress(ValueError):
                meanings[order] = _moment(match, match[4], month, day)
    if not meanings:
        raise ValueError(text)
    return meanings


def day_orders(text: str) -> set[str] | None:
    """The order of day and month that the text proves, if any; None if it is no date."""
    try:
        orders = set(read_date(text)) - {""}
    except ValueError:
        return None
    return orders if len(orders) == 1 else set()


def stated_order(pattern: str) -> str | None:
    """The order that a header states in its brackets, as dd/mm/yyyy does."""
    if re.match(r"(dd?|дд)\W(mm?|мм)\W", pattern.lower()):
        return DAY_FIRST
    return MONTH_FIRST if re.match(r"(mm?|мм)\W(dd?|дд)\W", pattern.lower()) else None


def _moment(match: re.Match[str], year: str, month: str | int, day: str) -> datetime.datetime:
    hour_text, minute, second, half = match.groups()[-4:]
    hour = int(hour_text or 0)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError(match[0])
        hour = hour % 12 + (12 if half == "pm" else 0)
    seconds, microseconds = divmod(round(1e6 * float(second or 0)), 10**6)
    return datetime.datetime(
        int(year), int(month), int(day), hour, int(minute or 0), seconds, microseconds
    )
