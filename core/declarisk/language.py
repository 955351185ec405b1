"""The language of the report: translated text, and numbers and dates in that language's forms."""

from __future__ import annotations

import datetime
import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import cache
from importlib import resources
from numbers import Integral, Real
from pathlib import Path
from typing import Protocol

LOCALES = {"en": "en_GB", "uk": "uk_UA"}
"""The languages in which a report can be written."""
INPUT_LANGUAGES = ("uk", "ru")
"""Catalogues whose sheet names, headers and keywords are accepted beside the English ones."""

CORE = "declarisk"
NBSP = "\u00a0"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_language: ContextVar[str] = ContextVar("language", default="en")
_limits: ContextVar[tuple[float, ...]] = ContextVar("limits", default=())


@contextmanager
def writing_in(language: str, limits: Iterable[float] = ()) -> Iterator[None]:
    """Write text in `language`, and round no number onto or across one of the `limits`."""
    language_token, limits_token = _language.set(language), _limits.set(tuple(limits))
    try:
        yield
    finally:
        _limits.reset(limits_token)
        _language.reset(language_token)


def current_language() -> str:
    return _language.get()


class Translate(Protocol):
    def __call__(self, message: str, /, **values: object) -> str: ...


def translator(module: str) -> Translate:
    """The `_` function for a module: `_ = translator(__name__)`.

    `_("Top event {name}: {p}", name=..., p=...)` looks the message up in the `locale/<language>.po`
    of the module's package, then in the core's, and writes numbers and dates in the report's forms.
    """

    def translate(message: str, /, **values: object) -> str:
        text = lookup(message, module, current_language()) or message
        if not values:
            return text
        return text.format(**{name: format_value(value) for name, value in values.items()})

    return translate


def N_(message: str) -> str:
    """Mark a constant for translation. It is translated where it is used, by `_(constant)`."""
    return message


def lookup(message: str, module: str, language: str) -> str | None:
    if language == "en":
        return message
    package = module.partition(".")[0]
    return _catalogue(package, language).get(message) or _catalogue(CORE, language).get(message)


def catalogue_path(package: str, language: str) -> Path | None:
    if package == CORE:
        return Path(str(resources.files("declarisk_templates"))) / "locale" / f"{language}.po"
    folders = list(getattr(sys.modules.get(package), "__path__", ()))
    return Path(folders[0]) / "locale" / f"{language}.po" if folders else None


@cache
def _catalogue(package: str, language: str) -> dict[str, str]:
    path = catalogue_path(package, language)
    if path is None or not path.is_file():
        return {}
    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id}


@cache
def _separators(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    locale = LOCALES[language]
    return str.maketrans({".": get_decimal_symbol(locale), ",": get_group_symbol(locale), "-": "−"})


def same_number(one: float, other: float) -> bool:
    """Equal but for the rounding of arithmetic, as 1e-3 * 1e-2 and 1e-5 are."""
    return math.isclose(one, other, rel_tol=1e-12)


def format_number(value: float, digits: int = 3) -> str:
    """A number as the report prints it: 4.6 × 10⁻⁵, 0.0676, 50,000.

    It gets more digits where rounding would put it on or across a limit of the criteria, or on 1.
    """
    separators = _separators(current_language())
    if isinstance(value, Integral) and abs(int(value)) < 10**15:
        return f"{int(value):,}".translate(separators)
    if isinstance(value, int) and value.bit_length() > 1000:
        exponent = math.floor(math.log10(value))
        return _scientific(f"{value / 10**exponent:.{digits - 1}f}", exponent)
    value = float(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    digits = _digits_keeping_side(value, digits)
    mantissa, _, exponent_text = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(exponent_text)
    if not -3 < exponent < 9:
        return _scientific(mantissa, exponent)
    # A whole number was most likely typed or counted, and keeps all its digits.
    return format_decimal(value if value.is_integer() else round(value, digits - 1 - exponent))


def format_decimal(value: float) -> str:
    """A number with no exponent and no rounding."""
    text = _trimmed(f"{Decimal(repr(value + 0.0)):,f}")
    return text.translate(_separators(current_language()))


def _digits_keeping_side(value: float, digits: int) -> int:
    limits = [limit for limit in (*_limits.get(), 1.0) if not same_number(limit, value)]
    while digits < 16:
        rounded = float(f"{value:.{digits - 1}e}")
        if all((rounded - limit) * math.copysign(1, value - limit) > 0 for limit in limits):
            break
        digits += 1
    return digits


def _trimmed(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".") if "." in decimal else decimal


def _scientific(mantissa: str, exponent: int) -> str:
    factor = _trimmed(mantissa).translate(_separators(current_language()))
    return f"{factor}{NBSP}×{NBSP}{power_of_ten(exponent)}"


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def format_percent(share: float, digits: int = 3) -> str:
    """A share as per cent: 0.0523 is 5.23 %."""
    with writing_in(current_language(), [100.0]):
        return f"{format_number(100 * share, digits)}{NBSP}%"


def format_date(moment: datetime.date) -> str:
    """A date, with the time of day unless that is midnight."""
    from babel.dates import format_date as in_locale

    language = current_language()
    day = in_locale(moment, "d MMM y" if language == "en" else "dd.MM.y", LOCALES[language])
    if isinstance(moment, datetime.datetime) and moment.time() != datetime.time():
        return f"{day} {moment:%H:%M}"
    return day


def format_names(names: Iterable[str], most: int = 10) -> str:
    """The first of some names, with a mark if there are more: A, B, …"""
    first = list(itertools.islice(names, most + 1))
    return ", ".join(first[:most]) + (", …" if len(first) > most else "")


def format_value(value: object, digits: int = 3) -> str:
    """Any value of a table or a message, as the report prints it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Real):
        return format_number(value, digits)  # type: ignore[arg-type]
    if isinstance(value, datetime.date):
        return format_date(value)
    return str(value)


_ = translator(__name__)
