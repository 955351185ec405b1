"""What a column may hold. Each type reads a raw cell, and describes itself for the template."""

from __future__ import annotations

import datetime
import io
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Generic, TypeVar

from declarisk.language import CORE, INPUT_LANGUAGES, N_, lookup, translator
from declarisk.problems import InputError
from declarisk.project.dates import stated_order
from declarisk.project.grid import Files, Percent, Value, WithUnit
from declarisk.project.names import Names
from declarisk.project.notation import CellError, Notation
from declarisk.project.unit_text import (
    counts_pieces,
    is_unit,
    plain_signs,
    shifted,
    split_multiplier,
)
from declarisk.units import EXAMPLES, AmbiguousUnit, Kind, unit_factor

_ = translator(__name__)
T = TypeVar("T")
MOST_PIXELS = 50_000_000
_AS_TEXT = "format the cell as text and type it again"
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Context:
    """What a cell's surroundings add to its meaning."""

    notation: Notation = field(default_factory=Notation)
    language: str = "en"
    """The language that the file is written in; empty if it mixes two."""
    files: Files | None = None
    unit: str = ""
    """The unit that the header gives in brackets."""
    module: str = CORE
    """Where the column is declared: its catalogue translates the keywords."""


class Reference(float):
    """`@method.model.measure` in a numeric cell. It reads as NaN until the core resolves it."""

    target: str

    def __new__(cls, target: str) -> Reference:
        reference = super().__new__(cls, math.nan)
        reference.target = target
        return reference

    def __reduce__(self) -> tuple[type[Reference], tuple[str]]:
        return Reference, (self.target,)


class CellType(Generic[T]):
    """The base of all column types."""

    def parse(self, value: Value, context: Context) -> T:
        """The meaning of a cell that is not empty. Raises `CellError`."""
        raise NotImplementedError

    def describe(self) -> str:
        """What to type, in a few words."""
        raise NotImplementedError

    def check_header(self, context: Context) -> None:
        """Raise `CellError` if the cells cannot honour what the header's brackets hold."""
        if len(context.unit) > 1 and is_unit(context.unit):
            what = f"the header gives the unit '{context.unit}', but this column takes no number"
            raise CellError(what, "take the unit out of the header")


def as_text(value: Value) -> str:
    """A cell as the text that Excel shows: 101, not 101.0."""
    if isinstance(value, bytes):
        raise CellError("a picture lies on this cell", "move it, or type text here")
    if isinstance(value, Percent):
        return f"{100 * value:.13g} %"
    if isinstance(value, WithUnit):
        return f"{value:.15g} {value.unit}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    text = str(value)
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text.replace("\r\n", "\n")))
    return text.strip()


class Text(CellType[str]):
    """Free text. The template offers the `suggestions` in a drop-down."""

    def __init__(self, *, suggestions: Sequence[str] = ()) -> None:
        self.suggestions = tuple(suggestions)

    def parse(self, value: Value, context: Context) -> str:
        return as_text(value)

    def describe(self) -> str:
        return _("text")


def _identifier(value: Value) -> str:
    if isinstance(value, datetime.date):
        raise CellError("a date stands here, not an ID", _AS_TEXT)
    if isinstance(value, int | float) and abs(value) >= 1e15:
        raise CellError("the ID is stored as a number, which keeps only 15 digits", _AS_TEXT)
    return " ".join(as_text(value).split())


class Key(CellType[str]):
    """The ID of its row, unique in its sheet and in the sheets named in `shared_with`."""

    def __init__(self, *, shared_with: Sequence[str] = ()) -> None:
        self.shared_with = tuple(shared_with)

    def parse(self, value: Value, context: Context) -> str:
        name = _identifier(value)
        if "," in name or ";" in name:
            raise CellError(f"the ID '{name}' holds a comma or a semicolon", "leave that out")
        return name

    def describe(self) -> str:
        return _("a unique ID")


class Link(CellType[str]):
    """The ID of a row of one of the named sheets; the core checks that there is one.

    With no sheets named it is any short name, which may repeat.
    """

    def __init__(self, *sheets: str) -> None:
        self.sheets = sheets

    def parse(self, value: Value, context: Context) -> str:
        return _identifier(value)

    def describe(self) -> str:
        return _("an ID") if self.sheets else _("a name")


class Links(CellType[tuple[str, ...]]):
    """Several IDs, separated by commas, semicolons or line breaks, each checked as a `Link` is."""

    def __init__(self, *sheets: str) -> None:
        self.sheets = sheets

    def parse(self, value: Value, context: Context) -> tuple[str, ...]:
        text = value if isinstance(value, str) else _identifier(value)
        if isinstance(value, float) and not value.is_integer():
            # With a decimal comma, Excel takes the list 1,20 for the number 1.2.
            what = f"the cell holds the number {text}, which may have been typed as a list of IDs"
            raise CellError(what, _AS_TEXT)
        names = tuple(name for part in re.split("[,;\n]", text) if (name := _identifier(part)))
        if not names:
            raise CellError(f"'{text}' names nothing", "list the IDs, separated by commas")
        return names

    def describe(self) -> str:
        return _("IDs separated by commas")


class Choice(CellType[str]):
    """One of some keywords, in any case or input language. `aliases` maps other words to them."""

    def __init__(self, *keywords: str, aliases: Mapping[str, str] | None = None) -> None:
        self.keywords = keywords
        self.aliases = dict(aliases or {})

    def parse(self, value: Value, context: Context) -> str:
        typed, names = as_text(value), _keyword_names(self, context.module)
        keyword = names.find(typed)
        if keyword is None:
            raise CellError(f"'{typed}' is not a choice here", names.hint(typed))
        return keyword

    def describe(self) -> str:
        return _("a choice from the list")


@cache
def _keyword_names(choice: Choice, module: str) -> Names[str]:
    return Names(
        (keyword, keyword, [a for a, meant in choice.aliases.items() if meant == keyword], module)
        for keyword in choice.keywords
    )


class YesNo(CellType[bool]):
    """Yes or no; also true or false, 1 or 0."""

    choice = Choice(
        N_("yes"),
        N_("no"),
        aliases=dict.fromkeys(["y", "true", "1", "on", "истина", "істина"], "yes")
        | dict.fromkeys(["n", "false", "0", "off", "ложь", "хибність"], "no"),
    )

    def parse(self, value: Value, context: Context) -> bool:
        return self.choice.parse(value, Context()) == "yes"

    def describe(self) -> str:
        return _("yes or no")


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
            text = _identifier(value).lstrip("'’")
            if text.startswith("@"):
                return Reference(text[1:].strip())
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


class Date(CellType[datetime.datetime]):
    """A date, with or without a time of day. A time with a zone is taken to UTC."""

    def parse(self, value: Value, context: Context) -> datetime.datetime:
        if isinstance(value, datetime.datetime):
            moment = value
        elif isinstance(value, datetime.date):
            moment = datetime.datetime.combine(value, datetime.time())
        elif isinstance(value, str):
            notation = context.notation
            if order := stated_order(context.unit):
                notation = replace(notation, day_orders=frozenset([order]))
            moment = notation.date(as_text(value))
        else:
            raise CellError(f"'{as_text(value)}' is not a date", "write it as 2026-03-31")
        if moment.tzinfo is None:
            return moment
        try:
            return moment.astimezone(datetime.UTC).replace(tzinfo=None)
        except OverflowError:
            raise CellError(f"the date {moment} is out of range", "correct its year") from None

    def describe(self) -> str:
        return _("a date, such as 2026-03-31")


class Image(CellType[bytes]):
    """A PNG or JPEG picture: placed on the cell, or named as a file in the project's folder."""

    def parse(self, value: Value, context: Context) -> bytes:
        from PIL import Image as pillow

        try:
            if not isinstance(value, bytes):
                assert context.files is not None
                value = context.files.read(as_text(value))
            with pillow.open(io.BytesIO(value), formats=["PNG", "JPEG"]) as picture:
                if picture.width * picture.height > MOST_PIXELS:
                    raise pillow.DecompressionBombError
                picture.load()
        except InputError as error:
            raise CellError(error.problems[0].what, error.problems[0].remedy) from None
        except pillow.DecompressionBombError:
            what = f"the picture has more than {MOST_PIXELS:,} pixels"
            raise CellError(what, "save a smaller copy") from None
        except (OSError, SyntaxError, ValueError):
            raise CellError("this is not a whole PNG or JPEG picture", "save it as one") from None
        return value

    def describe(self) -> str:
        return _("a PNG or JPEG picture on the cell, or its file name")


@dataclass(frozen=True)
class Untyped:
    """A cell whose type depends on its row, such as the value of a setting."""

    value: Value
    context: Context = field(compare=False)


class Deferred(CellType[Untyped]):
    """Leaves the cell to be read later, by the type that the rest of its row calls for."""

    def parse(self, value: Value, context: Context) -> Untyped:
        return Untyped(value, context)

    def check_header(self, context: Context) -> None:
        """The type that reads the cell later is given the header's unit."""

    def describe(self) -> str:
        return _("a value")
