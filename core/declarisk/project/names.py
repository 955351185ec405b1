"""Recognising the names of sheets, headers, settings and keywords, however they are typed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from declarisk.language import INPUT_LANGUAGES, lookup
from declarisk.problems import did_you_mean, nearest

T = TypeVar("T")
_GAPS = re.compile(r"[\s_\-–'’ʼ`\u200b\ufeff]+")


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, spaces, hyphens and apostrophes."""
    return _GAPS.sub("", unicodedata.normalize("NFKC", name).casefold()).replace("ё", "е")


class Names(Generic[T]):
    """Things known by an English name, its translations, and aliases."""

    def __init__(self, entries: Iterable[tuple[T, str, Iterable[str], str]]) -> None:
        """Each entry is the thing, its name, its aliases, and the module that declares it."""
        self._entries = list(entries)
        self._plain = {
            folded(spelling): thing
            for thing, name, aliases, _ in self._entries
            for spelling in (*aliases, name)
        }

    @cached_property
    def _translations(self) -> dict[str, T]:
        # The catalogues are read only once a name is met that is not English.
        return {
            translated: thing
            for language in reversed(INPUT_LANGUAGES)
            for thing, name, _, module in self._entries
            if (translated := lookup(name, module, language))
        }

    @cached_property
    def _foreign(self) -> dict[str, T]:
        return {folded(name): thing for name, thing in self._translations.items()}

    def find(self, typed: str) -> T | None:
        key = folded(typed)
        if key in self._plain or key.isascii():
            return self._plain.get(key)
        return self._foreign.get(key)

    def _spellings(self, typed: str) -> list[str]:
        english = [name for _, name, _, _ in self._entries]
        return english if typed.isascii() else [*self._translations, *english]

    def near_miss(self, typed: str) -> str | None:
        """The name that `typed` is too like to be meant as something else."""
        return nearest(typed, self._spellings(typed), cutoff=0.8)

    def hint(self, typed: str, otherwise: str = "") -> str:
        return did_you_mean(typed, self._spellings(typed), otherwise)
