"""What a column may hold. Each type reads a raw cell, and describes itself for the template."""

from __future__ import annotations

import datetime
import io
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Generic, TypeVar

from declarisk.language import CORE, N_, translator
from declarisk.problems import InputError
from declarisk.project.grid import Files, Percent, Value
from declarisk.project.names import Names
from declarisk.project.notation import CellError, Notation
from declarisk.units import EXAMPLES, AmbiguousUnit, Kind, unit_factor

_ = translator(__name__)
T = TypeVar("T")
MOST_PIXELS = 50_000_000
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Context:
    """What a cell's surroundings add to its meaning."""

    notation: Notation = field(default_factory=Notation)
    language: str = "en"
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


def as_text(value: Value) -> str:
    """A cell as the text that Excel shows: 101, not 101.0."""
    if isinstance(value, bytes):
        raise CellError("a picture lies on this cell", "move it, or type text here")
    if isinstance(value, Percent):
        return f"{100 * value:.13g} %"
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
        raise CellError(
            "a date stands here, not an ID", "format the cell as text and type it again"
        )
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
    """A cell's number, and its own unit or else the header's."""
    if isinstance(value, datetime.date):
        remedy = "Excel makes a date of 1/3 or 1.5: format the cell as General and type it again"
        raise CellError("a date stands here, not a number", remedy)
    if isinstance(value, Percent):
        return 100 * value, "%"
    if isinstance(value, int | float) and not isinstance(value, bool):
        number, unit = float(value), ""
    else:
        number, unit = context.notation.number(as_text(value))
    if not math.isfinite(number):
        raise CellError(f"'{as_text(value)}' is too large, or not a number", "type a finite number")
    return number, unit or context.unit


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
        if isinstance(value, str) and value.lstrip().startswith("@"):
            return Reference(_identifier(value)[1:].strip())
        number, unit = number_and_unit(value, context)
        factor = self.factor(unit, context)
        # Per cent is divided, not multiplied by 0.01, so that 7 % is exactly 0.07.
        converted = number / 100 if factor == 0.01 else number * factor
        return self.within_limits(float(value) if isinstance(value, Percent) else converted)

    def factor(self, unit: str, context: Context) -> float:
        """What a number in `unit` is multiplied by."""
        if not unit or unit == self.unit:
            return 1.0
        if self.kind is Kind.MONEY and unit == context.unit and _is_currency(unit):
            return 1.0
        try:
            factor = unit_factor(unit, self.kind, context.language)
        except AmbiguousUnit as error:
            raise CellError(f"the unit '{unit}' may mean hours or years", str(error)) from None
        if factor is None or (self.kind is Kind.NUMBER and self.unit):
            example = EXAMPLES.get(self.kind)
            remedy = f"write it as {example}" if example else "write the number alone"
            raise CellError(f"'{unit}' is not a unit of a {self.kind.words}", remedy)
        return factor

    def within_limits(self, number: float) -> float:
        shown = f"the {self.kind.words} {number:.12g} {self.unit}".rstrip()
        if self.above is not None and not number > self.above:
            raise CellError(f"{shown} is not above {self.above:g}", "give a larger value")
        if self.at_least is not None and number < self.at_least:
            raise CellError(f"{shown} is below {self.at_least:g}", "give a larger value")
        if self.at_most is not None and number > self.at_most:
            share = self.at_most == 1 and number <= 100
            remedy = f"did you mean {number:g} %?" if share else "give a smaller value"
            raise CellError(f"{shown} is above {self.at_most:g}", remedy)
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
        if unit or not number.is_integer():
            raise CellError(
                f"'{as_text(value)}' is not a whole number", "write it as 3, with no unit"
            )
        if not self.at_least <= number <= self.at_most:
            side = f"below {self.at_least}" if number < self.at_least else f"above {self.at_most}"
            raise CellError(f"{number:.15g} is {side}", "give a number within that limit")
        return int(number)

    def describe(self) -> str:
        return _("a whole number")


class Date(CellType[datetime.datetime]):
    """A date, with or without a time of day. A time with a zone is taken to UTC."""

    def parse(self, value: Value, context: Context) -> datetime.datetime:
        if isinstance(value, datetime.datetime):
            moment = value
        elif isinstance(value, datetime.date):
            moment = datetime.datetime.combine(value, datetime.time())
        elif isinstance(value, str):
            moment = context.notation.date(as_text(value))
        else:
            raise CellError(f"'{as_text(value)}' is not a date", "write it as 2026-03-31")
        return moment.astimezone(datetime.UTC).replace(tzinfo=None) if moment.tzinfo else moment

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

    def describe(self) -> str:
        return _("a value")
