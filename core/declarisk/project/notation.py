"""Numbers and dates that people typed as text."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

from declarisk.project.grid import Grid

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:/(\d+))?\s*(.*)", re.DOTALL)


class CellError(ValueError):
    """A cell that cannot be read. The caller knows its address."""

    def __init__(self, what: str, remedy: str = "") -> None:
        super().__init__(what, remedy)
        self.what, self.remedy = what, remedy


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers and dates, as far as its own cells settle it."""

    @classmethod
    def of(cls, grids: Iterable[Grid]) -> Notation:
        return cls()

    def number(self, text: str) -> tuple[float, str]:
        """The number with which the text begins, and the unit that follows it."""
        match = _NUMBER.fullmatch(text.strip())
        if match is None or match[2] == "0":
            raise CellError(f"'{text}' is not a number", "write it as 0.001 or 1e-3")
        return float(match[1]) / int(match[2] or 1), match[3]

    def date(self, text: str) -> datetime.datetime:
        try:
            return datetime.datetime.fromisoformat(text.strip())
        except ValueError:
            raise CellError(f"'{text}' is not a date", "write it as 2026-03-31") from None
