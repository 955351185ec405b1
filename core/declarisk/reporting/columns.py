"""Choosing the widths of a table's columns. WeasyPrint would let a wide table run off the page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from declarisk.laws import Array
from declarisk.reporting.blocks import PAGE_WIDTH
from declarisk.reporting.fonts import text_width

MINOR_SCALE = 0.86
MM_PER_POINT = 25.4 / 72
_SIZES = (8.0, 7.5, 7.0)
_PADDING, _ROW_PADDING, _LINE_HEIGHT = 3.4, 1.7, 1.25
# In ems. A longer word, such as a name without spaces, is broken rather than given the room.
_LONGEST_WORD = 13.0


@dataclass(frozen=True)
class Measured:
    """A column, in ems."""

    least: float
    """Its longest word."""
    lengths: Array
    """For the header and each row: the length of its text and of its smaller second line."""

    def lines(self, width: float) -> Array:
        # Text that wraps leaves the end of each line empty.
        wrapped = np.where(self.lengths > width, self.lengths / width * 1.1, self.lengths > 0)
        lines: Array = np.ceil(wrapped) @ np.array([1.0, MINOR_SCALE])
        return lines


def measured(header: str, cells: Sequence[tuple[str, str]]) -> Measured:
    words = [text_width(word, "Bold") for word in header.split(" ")]
    for text, minor in set(cells):
        words += (text_width(word) for word in text.replace("\n", " ").split(" "))
        words += (text_width(word) * MINOR_SCALE for word in minor.split(" "))
    lengths = [(text_width(text), text_width(minor) * MINOR_SCALE) for text, minor in cells]
    table = np.array([(text_width(header, "Bold"), 0.0), *lengths])
    # Long prose in a column as narrow as its longest word would run on for pages.
    return Measured(min(max(*words, table.max() / 6, 1), _LONGEST_WORD), table)


def _millimetres(ems: float, size: float) -> float:
    return ems * size * MM_PER_POINT + _PADDING


def page_wide_groups(columns: Sequence[Measured]) -> list[list[int]]:
    """The columns of each part of a table. Every part repeats the first one."""
    widths = [_millimetres(column.least, _SIZES[-1]) for column in columns]
    if sum(widths) <= PAGE_WIDTH:
        return [list(range(len(widths)))]
    room = PAGE_WIDTH - widths[0]
    even = sum(widths[1:]) / math.ceil(sum(widths[1:]) / room)
    groups, used = [[0]], 0.0
    for at, width in enumerate(widths[1:], start=1):
        if used + width > room or used >= even:
            groups.append([0])
            used = 0.0
        groups[-1].append(at)
        used += width
    return groups


def fitted(columns: Sequence[Measured]) -> tuple[float, list[float], float]:
    """The largest type that leaves some air, each column's width, and the table's height in mm."""
    roomy = (
        s for s in _SIZES if sum(_millimetres(c.least, s) for c in columns) <= 0.88 * PAGE_WIDTH
    )
    size = next(roomy, _SIZES[-1])
    em = size * MM_PER_POINT
    widths = [column.least for column in columns]
    spare = _widen(columns, widths, (PAGE_WIDTH - _PADDING * len(columns)) / em - sum(widths))
    widths = [width + spare * (1 / len(widths) + width / sum(widths)) / 2 for width in widths]
    lines = np.max([c.lines(width) for c, width in zip(columns, widths, strict=True)], axis=0)
    height = float(np.sum(lines * _LINE_HEIGHT * em + _ROW_PADDING))
    return size, [_millimetres(width, size) for width in widths], height


def _widen(columns: Sequence[Measured], widths: list[float], spare: float) -> float:
    """Give out the spare width where each em of it saves most lines, and return what is left."""

    def cost(lines: Sequence[Array]) -> float:
        # A row is as high as its highest cell. The smaller term breaks ties between such cells.
        return float(np.max(lines, axis=0).sum() + 0.2 * np.sum(lines))

    lines = [column.lines(width) for column, width in zip(columns, widths, strict=True)]
    while spare > 0:
        now, offers = cost(lines), []
        for at, column in enumerate(columns):
            lacking = float(column.lengths.max()) - widths[at] + 0.01
            for step in {min(step, lacking, spare) for step in (1.5, 3, 6, 12, 24)}:
                if step > 0.005:
                    trial = [*lines[:at], column.lines(widths[at] + step), *lines[at + 1 :]]
                    offers.append(((now - cost(trial)) / step, at, step))
        gain, at, step = max(offers, default=(0.0, 0, 0.0))
        if gain <= 0:
            break
        widths[at] += step
        lines[at] = columns[at].lines(widths[at])
        spare -= step
    return spare
