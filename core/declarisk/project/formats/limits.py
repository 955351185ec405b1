"""How large an input may be. Each limit lies well above any real project."""

from __future__ import annotations

from declarisk.problems import InputError, Place, Problem
from declarisk.project.grid import column_letters

MOST_UNPACKED_BYTES = 500 * 2**20
MOST_PARTS = 10_000
MOST_DEPTH = 100
MOST_ROWS = 500_000
MOST_COLUMNS = 16_384
MOST_CELLS = 10_000_000
"""In one file, counting each sheet from A1 to its last filled row and column."""
MOST_CHARACTERS = 200_000_000
"""In one file. A workbook stores a repeated text once, so its size alone does not bound this."""


def refusal(file: str, what: str, remedy: str) -> InputError:
    return InputError(Problem(Place(file), what, remedy))


class Extent:
    """The area that a file's values fill, which is measured before any memory is taken for it."""

    def __init__(self, file: str) -> None:
        self.file, self.sheet = file, ""
        self.rows = self.columns = self._earlier_cells = self._characters = 0

    def begin(self, sheet: str) -> None:
        self._earlier_cells += self.rows * self.columns
        self.sheet, self.rows, self.columns = sheet, 0, 0

    def reach(self, row: int, column: int, characters: int = 0) -> None:
        """Count a filled cell. Raises `InputError` at the first one past a limit."""
        self._characters += characters
        if self._characters > MOST_CHARACTERS:
            raise self._past(row, column, f"{MOST_CHARACTERS:,} characters in a file")
        if row < self.rows and column < self.columns:
            return
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        if self.rows > MOST_ROWS:
            raise self._past(row, column, f"{MOST_ROWS:,} rows on a sheet")
        if self.columns > MOST_COLUMNS:
            raise self._past(row, column, f"{MOST_COLUMNS:,} columns on a sheet")
        if self._earlier_cells + self.rows * self.columns > MOST_CELLS:
            raise self._past(row, column, f"{MOST_CELLS:,} cells in a file")

    def _past(self, row: int, column: int, limit: str) -> InputError:
        place = Place(self.file, self.sheet, f"{column_letters(column)}{row + 1}")
        remedy = "delete stray cells far from the table, or split the project"
        return InputError(Problem(place, f"this cell is past the limit of {limit}", remedy))
