"""Numbers and dates that people typed as text."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

from declarisk.project.dates import day_orders, read_date
from declarisk.project.grid import Grid
from declarisk.project.unit_text import plain_signs

_PLAIN = re.compile(r"-?(?:0\.\d+|[1-9]\d{0,14}|\d\.\d+[eE][+-]\d\d)", re.ASCII)
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
    (?: 10\ ?(?:\^|\*\*)\ ?[({]?(?P<power>[+-]?\d{1,4})[)}]?
      | (?P<digits>[1-9]\d{0,2}(?:[\ '’]\d{3})+(?!\d)(?:[.,]\d+)? | \d+(?:[.,]\d+)*\.? | [.,]\d+)
        (?: \ ?[eEеЕ](?P<exponent>[+-]?\d{1,4})
          | \ ?[·⋅∙•×xXхХ*]\ ?10\ ?(?:\^|\*\*|(?=-))\ ?[({]?(?P<times>[+-]?\d{1,4})[)}]?
          | \ ?/\ ?(?P<divisor>[1-9]\d*(?:\ \d{3})*)(?![\d.,^eE]|\ ?[^\W\d])
        )?
    )\ ?(?P<unit>.*)""",
    re.VERBOSE,
)
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_OTHER = {".": ",", ",": "."}
_LONGEST = 200


class CellError(ValueError):
    """A cell that cannot be read. The caller knows its address."""

    def __init__(self, what: str, remedy: str = "") -> None:
        super().__init__(what, remedy)
        self.what, self.remedy = what, remedy


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers and dates, as far as its own cells settle it."""

    decimal_signs: frozenset[str] = frozenset()
    points_group: bool = False
    """Some number has points between its thousands, as 1.234,5 has."""
    day_orders: frozenset[str] = frozenset()

    @classmethod
    def of(cls, grids: Iterable[Grid]) -> Notation:
        """As all the cells show it. Where it is known which cells are numbers, use `shown_by`."""
        return cls.shown_by(c for g in grids for row in g.rows for c in row if isinstance(c, str))

    @classmethod
    def shown_by(cls, texts: Iterable[str]) -> Notation:
        """As those numbers and dates show it that can be read in one way only."""
        signs, orders, points_group = set(), set(), False
        for typed in set(texts):
            if _PLAIN.fullmatch(typed):
                signs.add("." if "." in typed else "")
                continue
            text = plain_signs(typed[:_LONGEST])
            if (order := day_orders(text)) is not None:
                orders |= order
            elif (match := _NUMBER.fullmatch(text)) and (sign := _decimal_sign(match)):
                signs.add(sign)
                points_group |= sign == "," and "." in match["digits"]
        return cls(frozenset(signs - {""}), points_group, frozenset(orders))

    @classmethod
    def joined(cls, notations: Iterable[Notation]) -> Notation:
        parts = list(notations)
        return cls(
            frozenset(sign for part in parts for sign in part.decimal_signs),
            any(part.points_group for part in parts),
            frozenset(order for part in parts for order in part.day_orders),
        )

    def falling_back_on(self, wider: Notation) -> Notation:
        numbers = self if self.decimal_signs else wider
        orders = self.day_orders or wider.day_orders
        return Notation(numbers.decimal_signs, numbers.points_group, orders)

    def number(self, text: str) -> tuple[float, str]:
        """The number with which the text begins, and the unit that follows it."""
        if _PLAIN.fullmatch(text):
            return float(text), ""
        plain = plain_signs(text).lstrip("'’") if len(text) <= _LONGEST else ""
        if match := _DURATION.fullmatch(plain):
            return int(match[1]) + int(match[2]) / 60 + float(match[3] or 0) / 3600, "h"
        match = _NUMBER.fullmatch(plain)
        sign = _decimal_sign(match) if match else None
        if match is None or sign is None or re.match(r"[-+.,:^]|\d(?!\s*/\s*\D)", match["unit"]):
            raise CellError(f"'{text}' is not a number", "write it as 0.001 or 1e-3")
        digits = re.sub("[ '’]", "", match["digits"] or "1")
        if not sign and _EITHER_WAY.fullmatch(digits):
            sign = self._settled(digits, text)
        digits = digits.replace(_OTHER[sign], "").replace(sign, ".") if sign else digits
        exponent = match["power"] or match["exponent"] or match["times"] or 0
        number = float(f"{match['sign']}{digits}e{exponent}")
        if number == 0 and float(digits) != 0:
            raise CellError(f"'{text}' is too small to be held", "type 0, or at least 1e-300")
        return number / int((match["divisor"] or "1").replace(" ", "")), match["unit"]

    def _settled(self, digits: str, text: str) -> str:
        """The decimal sign of a number such as 1,000 or 1.000."""
        if "," in digits and len(self.decimal_signs) == 1:
            return next(iter(self.decimal_signs))
        # Many who write decimal commas also type a decimal point, so that alone settles nothing.
        if "." in digits and self.decimal_signs != {","}:
            if not self.points_group:
                return "."
        elif "." in digits and self.points_group:
            return ","
        whole, fraction = re.split("[.,]", digits)
        what = (
            f"'{text}' may mean {whole}{fraction} or {float(f'{whole}.{fraction}'):g}, "
            "and the file's other numbers do not settle which"
        )
        raise CellError(what, f"write {whole}{fraction} or {whole}{digits[-4]}{fraction}0")

    def date(self, text: str) -> datetime.datetime:
        try:
            candidates = read_date(plain_signs(text[:_LONGEST]))
        except ValueError:
            raise CellError(f"'{text}' is not a date", "write it as 2026-03-31") from None
        if len(set(candidates.values())) == 1:
            return next(iter(candidates.values()))
        if len(self.day_orders) == 1:
            return candidates[next(iter(self.day_orders))]
        one, other = (moment.date() for moment in candidates.values())
        what = (
            f"'{text}' may mean {one.day} {one:%B} or {other.day} {other:%B}, "
            "and the file's other dates do not settle which"
        )
        raise CellError(what, f"write {one} or {other}")


def _decimal_sign(match: re.Match[str]) -> str | None:
    """The decimal sign that a number itself shows; empty if it shows none; None if malformed."""
    digits = match["digits"] or ""
    signs = re.findall("[.,]", digits)
    if len(signs) > 1:
        return _OTHER[signs[0]] if _GROUPED.fullmatch(digits) else None
    if not signs or (_EITHER_WAY.fullmatch(digits) and not (match["exponent"] or match["times"])):
        return ""
    return str(signs[0])
