"""Columns of numbers: quantities with units and limits, and whole numbers."""

from __future__ import annotations

import datetime
import math
import re

from declarisk.language import INPUT_LANGUAGES, lookup, translator
from declarisk.project.cells import CellType, Context, Reference, as_text, identifier
from declarisk.project.grid import Percent, Value, WithUnit
from declarisk.project.notation import CellError
from declarisk.project.unit_text import (
    counts_pieces,
    plain_signs,
    shifted,
    split_multiplier,
)
from declarisk.units import EXAMPLES, AmbiguousUnit, Kind, unit_factor

_ = translator(__name__)
_RESULT_ID = re.compile(r"[a-z]\w*\..+\.[a-z]\w*")


def number_and_unit(value: Value, context: Context) -> tuple[float, str]:
    """A cell's number, and its own unit or else the header's. A multiplier is in the number."""
    if isinstance(value, datetime.date):
        remedy = "Excel makes a date of 1/3 or 1.5: format the cell as General and type it again"
        raise CellError("a date stands here, not a number", remedy)
    if isinstance(value, Percent):
        if context.unit and unit_factor(context.unit, Kind.PROBABILITY) not in (0.01, 1.0):
            what = f"the cell is formatted as per cent, but its header says '{context.unit}'"
            raise CellError(what, "format it as a number, and see that it shows what you mean")
        number, unit = shifted(value, 2), "%"
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number, unit = float(value), value.unit if isinstance(value, WithUnit) else ""
    else:
        number, unit = context.notation.number(as_text(value))
    if unit and split_multiplier(context.unit)[0]:
        what = f"'{as_text(value)}' has a unit, and its header has the multiplier '{context.unit}'"
        raise CellError(what, "write the number alone, or take the multiplier out of the header")
    places, unit = split_multiplier(unit or context.unit)
    if not math.isfinite(number):
        raise CellError(f"'{as_text(value)}' is too large, or not a number", "type a finite number")
    return shifted(number, places) if places else number, unit


class Quantity(CellType[float]):
    """A number of some kind, with an optional unit, or an `@` reference to a result of that kind.

    The value is in the kind's own unit: hours, per hour for a rate, per year for a frequency.
    Probabilities lie in [0, 1]; only a number or a length may be negative. `unit` names the fixed
    unit of a plain number, such as "°".
    """

    def __init__(
        self,
        kind: Kind = Kind.NUMBER,
        *,
        above: float | None = None,
        at_least: float | None = None,
        at_most: float | None = None,
        unit: str = "",
    ) -> None:
        signed = kind in (Kind.NUMBER, Kind.LENGTH)
        self.kind, self.above, self.unit = kind, above, unit or kind.unit
        self.at_least = 0.0 if at_least is None and not signed else at_least
        self.at_most = 1.0 if at_most is None and kind.accepts(Kind.PROBABILITY) else at_most

    def parse(self, value: Value, context: Context) -> float:
        if isinstance(value, str) and "@" in value:
            # Only Excel hides the apostrophe that it needs before an @.
            text = identifier(value).lstrip("'’")
            if text.startswith("@"):
                return Reference(text[1:].strip())
        if isinstance(value, str) and _RESULT_ID.fullmatch(value):
            raise CellError(f"'{value}' is not a number", f"for a reference, write '@{value}'")
        number, unit = number_and_unit(value, context)
        factor = self.factor(unit, context)
        if factor == 0.01:
            number = float(value) if isinstance(value, Percent) else shifted(number, -2)
        elif math.isinf(number := number * factor):
            raise CellError(f"'{as_text(value)}' is too large", "type a finite number")
        return self.within_limits(number)

    def check_header(self, context: Context) -> None:
        try:
            self.factor(split_multiplier(context.unit)[1], context)
        except CellError as error:
            if "год" in context.unit.lower():
                raise
            like = f"as in {EXAMPLES[self.kind]}" if self.kind in EXAMPLES else self.unit or "none"
            remedy = f"a header gives only a unit ({like}) and a multiplier such as ×10⁻⁶"
            raise CellError(error.what, remedy) from None

    def factor(self, unit: str, context: Context) -> float:
        """What a number in `unit` is multiplied by."""
        if not unit or unit == self.unit:
            return 1.0
        if self.kind is Kind.MONEY and unit == context.unit and _is_currency(unit):
            return 1.0
        if self.kind in (Kind.NUMBER, Kind.COUNT) and self._is_own_unit(unit, context):
            return 1.0
        meant = re.sub(r"(?i)\bгод\b", "year", unit) if context.language == "ru" else unit
        try:
            factor = unit_factor(plain_signs(meant), self.kind, context.language)
        except AmbiguousUnit as error:
            remedy = str(error) if context.language else "write 'h' or 'year'"
            raise CellError(f"the unit '{unit}' may mean hours or years", remedy) from None
        if factor is None or (self.kind is Kind.NUMBER and self.unit):
            example = EXAMPLES.get(self.kind)
            remedy = f"write it as {example}" if example else "write the number alone"
            raise CellError(f"'{unit}' is not a unit of a {self.kind.words}", remedy)
        return factor

    def _is_own_unit(self, unit: str, context: Context) -> bool:
        if not self.unit:
            return counts_pieces(unit)
        translations = (lookup(self.unit, context.module, other) for other in INPUT_LANGUAGES)
        return plain_signs(unit) == plain_signs(self.unit) or (
            not unit.isascii() and unit in translations
        )

    def _fault(self, number: float, what: str, remedy: str) -> CellError:
        shown = f"the {self.kind.words} {number:.12g} {self.unit}".rstrip()
        return CellError(f"{shown} {what}", remedy)

    def within_limits(self, number: float) -> float:
        if self.above is not None and not number > self.above:
            raise self._fault(number, f"is not above {self.above:g}", "give a larger value")
        if self.at_least is not None and number < self.at_least:
            raise self._fault(number, f"is below {self.at_least:g}", "give a larger value")
        if self.at_most is not None and number > self.at_most:
            share = self.at_most == 1 and number <= 100
            remedy = f"did you mean {number:g} %?" if share else "give a smaller value"
            raise self._fault(number, f"is above {self.at_most:g}", remedy)
        return number

    def describe(self) -> str:
        example = EXAMPLES.get(self.kind)
        return _("a number, such as {example}", example=example) if example else _("a number")


def _is_currency(unit: str) -> bool:
    """A currency's sign or code. Anything longer may hide a multiplier, such as kEUR."""
    is_code = len(unit) == 3 and unit.isascii() and unit.isupper() and unit not in ("MLN", "MIO")
    return is_code or unit.rstrip(".") in ("$", "€", "£", "₴", "грн")


class Whole(CellType[int]):
    """A whole number."""

    def __init__(self, *, at_least: int = 0, at_most: int = 2**53) -> None:
        self.at_least, self.at_most = at_least, at_most

    def parse(self, value: Value, context: Context) -> int:
        number, unit = number_and_unit(value, context)
        if (unit and not counts_pieces(unit)) or not number.is_integer():
            raise CellError(
                f"'{as_text(value)}' is not a whole number", "write it as 3, with no unit"
            )
        if not self.at_least <= number <= self.at_most:
            side = f"below {self.at_least}" if number < self.at_least else f"above {self.at_most}"
            raise CellError(f"{number:.15g} is {side}", "give a number within that limit")
        return int(number)

    def check_header(self, context: Context) -> None:
        if not counts_pieces(context.unit):
            what = f"the header says '{context.unit}', but this column takes a plain whole number"
            raise CellError(what, "take that out of the header")

    def describe(self) -> str:
        return _("a whole number")


def is_numeric(cell_type: object) -> bool:
    return isinstance(cell_type, Quantity | Whole)
