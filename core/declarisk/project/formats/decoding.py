"""The text of a file whose encoding nobody states."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

from declarisk.problems import InputError, Place, Problem

CYRILLIC, WESTERN = "Windows-1251", "Windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 2**20
_WORD = re.compile(r"[^\W\d_]{2,}")


def unicode_encoding(data: bytes) -> str | None:
    """The form of Unicode that the bytes are meant to be in; None for a Windows code page."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > min(len(data), 4096) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    # In a code page, few letters happen to pair up as UTF-8 does.
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return "utf-8" if valid >= invalid else None


def code_page(contents: Iterable[bytes]) -> tuple[str, bool]:
    """The likelier code page of some files, and whether their words leave no doubt of it.

    Cyrillic letters make whole words, where accented Latin ones stand among plain letters.
    """
    cyrillic = western = odd = 0
    for data in contents:
        for word in _WORD.findall(data[:_SAMPLE].decode(CYRILLIC, "replace")):
            if word.isascii():
                continue
            is_cyrillic = 3 * len(word.encode("ascii", "ignore")) < len(word)
            meant = word if is_cyrillic else word.encode(CYRILLIC).decode(WESTERN, "replace")
            if meant.isalpha() and (meant.islower() or meant.isupper() or meant.istitle()):
                cyrillic, western = cyrillic + is_cyrillic, western + (not is_cyrillic)
            else:
                odd += 1
    votes = max(cyrillic, western)
    sure = votes >= max(3, 0.9 * (cyrillic + western + odd))
    return CYRILLIC if cyrillic > western else WESTERN, sure


def decoded(file: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        known = f"UTF-8, UTF-16, {CYRILLIC} or {WESTERN}"
        what = f"the file mixes encodings, or is not in {known}"
        problem = Problem(Place(file, line=line), what, "save it from Excel as CSV UTF-8")
        raise InputError(problem) from None
