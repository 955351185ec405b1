"""What goes wrong, where, and how to mend it."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

# Cyrillic letters, and the Latin ones that they cannot be told from.
_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТХУІЈЅаеорсухіјѕ", "ABEKMHOPCTXYIJSaeopcyxijs")
_MOST_CANDIDATES = 5_000


@dataclass(frozen=True)
class Place:
    """A spot in the input: a cell as Excel shows it, a line of a text file, or a whole file."""

    file: str = ""
    sheet: str = ""
    cell: str = ""
    line: int | None = None

    def __str__(self) -> str:
        return ", ".join(part for part in (self.file, self.within_file) if part)

    @property
    def within_file(self) -> str:
        if self.line is not None:
            return f"line {self.line}"
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet


@dataclass(frozen=True)
class Problem:
    """One fault of the input."""

    place: Place
    what: str
    remedy: str = ""

    def __str__(self) -> str:
        text = f"{self.what}; {self.remedy}" if self.remedy else self.what
        return f"{self.place}: {text}" if str(self.place) else text


class InputError(Exception):
    """The input cannot be assessed. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class PluginError(Exception):
    """A plugin, or the program's own surroundings, failed. The input may be sound."""


def latin_form(name: str) -> str:
    """The name with Cyrillic letters that look Latin made Latin."""
    return name.translate(_LOOK_ALIKES)


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` most likely misspells, if any is near enough."""
    wanted = latin_form(name).casefold()
    folded = {latin_form(other).casefold(): other for other in known}
    if wanted in folded:
        return folded[wanted]
    candidates = list(folded)
    if len(candidates) > _MOST_CANDIDATES:
        candidates = [other for other in candidates if other[:4] == wanted[:4]][:_MOST_CANDIDATES]
    matches = difflib.get_close_matches(wanted, candidates, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown name: the nearest known one, else `otherwise`, else a short list."""
    names = list(known)
    match = nearest(name, names)
    if match is None:
        listed = ", ".join(names[:15]) + (", ..." if len(names) > 15 else "")
        return otherwise or (f"use one of: {listed}" if names else "none is defined")
    if match != name and latin_form(match) == latin_form(name):
        return f"did you mean '{match}'? {look_alike_difference(name, match)}"
    return f"did you mean '{match}'?"


def look_alike_difference(one: str, other: str) -> str:
    """Say which letter tells two names apart that look the same."""
    mine, theirs = next((a, b) for a, b in zip(one, other, strict=True) if a != b)
    script, other_script = (unicodedata.name(c).split()[0].title() for c in (mine, theirs))
    return f"They look alike, but this cell has a {script} '{mine}' for the {other_script} one"
