"""Recognising the names of sheets, headers, settings and keywords, however they are typed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from declarisk.language import INPUT_LANGUAGES, lookup
from declarisk.problems import did_you_mean, latin_form, nearest
from declarisk.project.synonyms import SYNONYMS

T = TypeVar("T")
_GAPS = re.compile(r"[\s_\-–'’ʼ`\xad\u200b\ufeff]+")
_NOTES = re.compile(
    r"#.*|(?:my|own|user)?(?:notes?|comments?|remarks?|(?:data)?sources?|references?|ref|№.*|no"
    r"|примітк[аи]|нотатки|коментарі?|джерел[оа](?:даних)?|посилання"
    r"|примечани[ея]|заметки|комментари[ий]|источники?(?:данных)?|ссылк[аи])\d*(?:[(/&].*)?",
    re.DOTALL,
)


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, spaces, hyphens, apostrophes and final full stop."""
    plain = _GAPS.sub("", unicodedata.normalize("NFKC", name).casefold())
    return plain.replace("ё", "е").removesuffix(".")


def names_notes(name: str) -> bool:
    """Whether a name that is not known says that it heads the user's own notes."""
    return name.startswith("№") or bool(_NOTES.fullmatch(folded(name)))


def _as_it_looks(name: str) -> str:
    return folded(latin_form(name.upper()))


class Names(Generic[T]):
    """Things known by an English name, its translations, and aliases."""

    def __init__(self, entries: Iterable[tuple[T, str, Iterable[str], str]]) -> None:
        """Each entry is the thing, its name, its aliases, and the module that declares it."""
        self._entries = [
            (thing, name, tuple(more), module) for thing, name, more, module in entries
        ]
        self._english = {alias: thing for thing, _, more, _ in self._entries for alias in more}
        self._english |= {name: thing for thing, name, _, _ in self._entries}
        self._plain = {folded(spelling): thing for spelling, thing in self._english.items()}

    @cached_property
    def _by_language(self) -> dict[str, dict[str, T]]:
        # The catalogues are read only once a name is met that is not English.
        return {
            language: {
                translated: thing
                for thing, name, _, module in self._entries
                if (translated := lookup(name, module, language))
            }
            for language in reversed(INPUT_LANGUAGES)
        }

    @cached_property
    def _translations(self) -> dict[str, T]:
        synonyms = {
            synonym: thing
            for words in SYNONYMS.values()
            for thing, name, _, _ in self._entries
            for synonym in words.get(name, ())
        }
        return synonyms | {n: t for names in self._by_language.values() for n, t in names.items()}

    @cached_property
    def _foreign(self) -> dict[str, T]:
        return {folded(name): thing for name, thing in self._translations.items()}

    @cached_property
    def _looks(self) -> dict[str, T]:
        return {_as_it_looks(n): thing for n, thing in (self._translations | self._english).items()}

    def find(self, typed: str) -> T | None:
        key = folded(typed)
        if key in self._plain or key.isascii():
            return self._plain.get(key)
        if key in self._foreign:
            return self._foreign[key]
        # A Cyrillic К for K, or a Latin i within a Ukrainian word.
        return self._looks.get(_as_it_looks(typed))

    def language_of(self, typed: str) -> str | None:
        """The one input language that has this name, if it is not English and only one has."""
        key = folded(typed)
        if key.isascii() or key in self._plain:
            return None
        having = [
            language
            for language, names in self._by_language.items()
            if key in map(folded, names)
            or any(key == folded(word) for words in SYNONYMS[language].values() for word in words)
        ]
        return having[0] if len(having) == 1 else None

    def _spellings(self, typed: str) -> list[str]:
        english = [name for _, name, _, _ in self._entries]
        return english if typed.isascii() else [*self._translations, *english]

    def near_miss(self, typed: str) -> str | None:
        """The name that `typed` is too like to be meant as something else."""
        spellings = [*self._spellings(typed), *self._english]
        slips = (name for name in spellings if _one_slip(_as_it_looks(typed), _as_it_looks(name)))
        return next(slips, None) or nearest(typed[:100], spellings, cutoff=0.8)

    def hint(self, typed: str, otherwise: str = "") -> str:
        if nearest(typed[:100], self._spellings(typed)):
            return did_you_mean(typed[:100], self._spellings(typed))
        return did_you_mean(typed[:100], [name for _, name, _, _ in self._entries], otherwise)


def _one_slip(typed: str, name: str) -> bool:
    """Whether one letter left out, added or changed, or two swapped, would make them equal."""
    if len(name) < 3 or abs(len(typed) - len(name)) > 1:
        return False
    at = next((at for at, (a, b) in enumerate(zip(typed, name, strict=False)) if a != b), len(name))
    mine, its = typed[at:], name[at:]
    swapped = mine[:2] == its[:2][::-1] and mine[2:] == its[2:]
    # Another first letter makes another word: Date is no slip for Rate.
    changed = at > 0 and mine[1:] == its[1:]
    return swapped or changed or mine[1:] == its or mine == its[1:]
