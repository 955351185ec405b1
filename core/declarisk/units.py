"""Kinds of quantity, and the units in which people write them."""

from __future__ import annotations

import re
from enum import StrEnum

YEAR = 8760.0
"""Hours in a year."""


class Kind(StrEnum):
    """What a number is. A reference fits a cell only if the kinds agree."""

    PROBABILITY = "probability"
    PROBABILITY_PER_DEMAND = "probability_per_demand"
    FREQUENCY = "frequency"
    RATE = "rate"
    TIME = "time"
    LENGTH = "length"
    MONEY = "money"
    COUNT = "count"
    NUMBER = "number"

    @property
    def unit(self) -> str:
        """The unit in which values of this kind are held, and in which a bare number is read."""
        return _BASE_UNITS.get(self, "")

    @property
    def words(self) -> str:
        return self.replace("_", " ")

    def accepts(self, other: Kind) -> bool:
        """Whether a result of the other kind may stand in a cell of this kind."""
        return other in _STAND_INS.get(self, (self,))


_BASE_UNITS = {Kind.FREQUENCY: "/year", Kind.RATE: "/h", Kind.TIME: "h", Kind.LENGTH: "m"}
_PROBABILITIES = (Kind.PROBABILITY, Kind.PROBABILITY_PER_DEMAND)
_STAND_INS = {
    Kind.PROBABILITY: _PROBABILITIES,
    Kind.PROBABILITY_PER_DEMAND: _PROBABILITIES,
    Kind.NUMBER: (Kind.NUMBER, Kind.COUNT),
}


def _spelled(table: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in table.items() for word in words.split()}


# "m" (month or minute) and "г" (year in Russian, hour in Ukrainian) are ambiguous, and left out.
_HOURS = _spelled(
    {
        "s sec second seconds с сек": 1 / 3600,
        "min minute minutes хв хвилина хвилини хвилин мин минут": 1 / 60,
        "h hr hrs hour hours година години годин годину ч час часа часов": 1.0,
        "d day days доба доби діб добу день дні днів сут сутки суток дня дней": 24.0,
        "wk week weeks тиждень тижні тижнів неделя недели недель неделю": 168.0,
        "mo month months міс місяць місяці місяців мес месяц месяца месяцев": YEAR / 12,
        "y yr yrs a year years annum рік роки років року года лет": YEAR,
    }
)
# "год" is an hour in Ukrainian and a year in Russian: only the project's language settles it.
_HOUR_OR_YEAR = "год"
_METRES = _spelled({"m м metre metres meter meters": 1.0, "km км": 1000.0})
_SHARES = {"%": 0.01, "percent": 0.01, "per cent": 0.01, "‰": 0.001, "ppm": 1e-6, "-": 1.0}
_PER_DEMAND = {"demand", "вимогу", "запит", "требование", "запрос"}
_PER = re.compile(r"(?:1?\s*/|per |a |an |на |за |в |у )\s*(.+)|(.+?)\s*(?:\^?-1|⁻¹)")

EXAMPLES = {
    Kind.PROBABILITY: "0.01 or 1 %",
    Kind.PROBABILITY_PER_DEMAND: "0.01 or 1 %",
    Kind.FREQUENCY: "2 /year or 1e-4 /h",
    Kind.RATE: "1e-4 /h or 2 /year",
    Kind.TIME: "500 h, 6 months or 2 years",
    Kind.LENGTH: "250 m or 1.5 km",
}


class AmbiguousUnit(ValueError):
    """The unit has two meanings. The message says how to write each."""


def unit_factor(unit: str, kind: Kind, language: str = "en") -> float | None:
    """What a number in `unit` is multiplied by to be in the kind's own unit; None if it cannot."""
    word = " ".join(unit.casefold().split()).rstrip(".")
    per = _PER.fullmatch(word)
    divisor = (per[1] or per[2]).rstrip(".") if per else None
    match kind:
        case Kind.TIME:
            return _hours(word, language)
        case Kind.RATE | Kind.FREQUENCY:
            hours = 1e9 if word == "fit" else _hours(divisor, language) if divisor else None
            return hours and (YEAR if kind is Kind.FREQUENCY else 1.0) / hours
        case Kind.LENGTH:
            return _METRES.get(word)
        case Kind.PROBABILITY | Kind.PROBABILITY_PER_DEMAND:
            return 1.0 if divisor in _PER_DEMAND else _SHARES.get(word)
        case Kind.NUMBER:
            return _SHARES.get(word)
    return None


def _hours(word: str, language: str) -> float | None:
    if word != _HOUR_OR_YEAR:
        return _HOURS.get(word)
    if language != "uk":
        raise AmbiguousUnit("write 'h' or 'year', or set the language to 'uk' if it means hours")
    return 1.0
