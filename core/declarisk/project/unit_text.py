"""Units as headers and cell formats write them: in brackets, after a comma, with a multiplier."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from declarisk.units import Kind, unit_factor

_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DASHES = str.maketrans("−–—‐‑‒⁄", "------/")
_BRACKETS = re.compile(r"(.*?)[\s,]*[(\[（]([^()\[\]]*)[)\]）]", re.DOTALL)
_TRAILING = re.compile(r"(.*?)(?:\s*,\s*(.+)|\s*((?:%|1?/|\bper\s|[×·*]\s*10).*))", re.DOTALL)
_MULTIPLIER = re.compile(r"(?:[×xх·⋅*]\s*)?(?:10\s*\^?\(?|1?[eE])(-\d{1,2})\)?(?!\d)[\s,]*(.*)")
_PER_MANY = re.compile(
    r"(?:1?\s*/|per |на )\s*(?:10\^(\d)|1e\+?0?(\d)|1(0+)|(million|млн))\s*(\D+)"
)
_PIECES = {"pcs", "pc", "pieces", "units", "people", "persons", "шт", "од", "осіб", "чел", "-"}


def plain_signs(text: str) -> str:
    """The text with plain digits, spaces and minus signs, and with 10⁻⁵ as 10^-5."""
    if not text.isascii():
        text = _SUPERSCRIPT.sub(lambda raised: f"^{raised[0]}", text)
        # Digits are set apart from ½ and its like, which would else lengthen them: 1½ is not 11/2.
        text = re.sub("[¼-¾⅐-⅞]", r" \g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return " ".join(text.split())


def shifted(number: float, places: int) -> float:
    """The number times a power of ten, with the digits that it was typed with: 0.7 % is 0.007."""
    return float(Decimal(repr(float(number))).scaleb(places))


def readings(header: str) -> Iterator[tuple[str, str]]:
    """The ways to take a header as a name and a unit, the likeliest first."""
    header = header.strip(" *:")
    yield header, ""
    if len(header) > 200:
        return
    if match := _BRACKETS.fullmatch(header):
        yield match[1], match[2].strip()
    if match := _TRAILING.fullmatch(header):
        yield match[1], match[2] or match[3]


@lru_cache(maxsize=1024)
def split_multiplier(unit: str) -> tuple[int, str]:
    """The power of ten and the bare unit: -6 and "/h" for "×10⁻⁶ /h", and for "per 10⁶ h".

    A positive power is not taken: tables use "×10⁶" both for "times" and for "was multiplied by".
    """
    text = plain_signs(unit)
    if match := _MULTIPLIER.fullmatch(text):
        return int(match[1]), match[2]
    if match := _PER_MANY.fullmatch(text.lower()):
        return -int(match[1] or match[2] or len(match[3] or "") or 6), f"/{match[5]}"
    return 0, unit


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether the text is a unit or a multiplier that changes what a number means."""
    if len(text) > 40 or text.strip() in ("", "-"):
        return False
    places, unit = split_multiplier(text)
    return bool(places) or any(unit_factor(unit, kind, "uk") is not None for kind in Kind)


def counts_pieces(unit: str) -> bool:
    return unit.casefold().rstrip(".") in _PIECES
