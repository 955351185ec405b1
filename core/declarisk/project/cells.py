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

from declarisk.language import CORE, N_, translator
from declarisk.problems import InputError
from declarisk.project.dates import stated_order
from declarisk.project.grid import Files, Percent, Value, WithUnit
from declarisk.project.names import Names
from declarisk.project.notation import CellError, Notation
from declarisk.project.unit_text import (
    is_unit,
)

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


def identifier(value: Value) -> str:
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
        name = identifier(value)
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
        return identifier(value)

    def describe(self) -> str:
        return _("an ID") if self.sheets else _("a name")


class Links(CellType[tuple[str, ...]]):
    """Several IDs, separated by commas, semicolons or line breaks, each checked as a `Link` is."""

    def __init__(self, *sheets: str) -> None:
        self.sheets = sheets

    def parse(self, value: Value, context: Context) -> tuple[str, ...]:
        text = value if isinstance(value, str) else identifier(value)
        if isinstance(value, float) and not value.is_integer():
            # With a decimal comma, Excel takes the list 1,20 for the number 1.2.
            what = f"the cell holds the number {text}, which may have been typed as a list of IDs"
            raise CellError(what, _AS_TEXT)
        names = tuple(name for part in re.split("[,;\n]", text) if (name := identifier(part)))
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
