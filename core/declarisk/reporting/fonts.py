"""The bundled typeface, which covers Latin, Cyrillic and Greek."""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path

from declarisk.builtin import templates

FAMILY = "Declarisk Sans"
STYLES = {
    "Regular": ("normal", "normal"),
    "Bold": ("bold", "normal"),
    "Italic": ("normal", "italic"),
    "BoldItalic": ("bold", "italic"),
}
"""The CSS weight and slant of each file."""


def font_file(style: str) -> Path:
    return templates() / "fonts" / f"DeclariskSans-{style}.ttf"


@cache
def _advances(style: str) -> dict[int, float]:
    from fontTools.ttLib import TTFont

    with TTFont(font_file(style), lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {code: metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@lru_cache(maxsize=20_000)
def text_width(text: str, style: str = "Regular") -> float:
    """In ems."""
    advances = _advances(style)
    return sum(advances.get(ord(letter), 1.0) for letter in text)
