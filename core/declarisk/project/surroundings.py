"""What the rest of a file settles about a cell: its notation, its language, and its picture."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from declarisk.language import translator
from declarisk.project.cells import CellType, Context, Date, Deferred, Image
from declarisk.project.grid import Files, Grid, is_empty
from declarisk.project.headers import header_names
from declarisk.project.notation import Notation
from declarisk.project.quantities import is_numeric
from declarisk.project.settings import SettingRow
from declarisk.project.table import Found, Table
from declarisk.project.unit_text import readings
from declarisk.registry import Registry
from declarisk.results.notes import Caveat

_ = translator(__name__)
_RUSSIAN_LETTERS, _UKRAINIAN_LETTERS = re.compile("[ыэъё]"), re.compile("[іїєґ]")


def table_of(grid: Grid, registry: Registry) -> Table | None:
    """None for a sheet that is empty, or that no method reads."""
    row_type = registry.sheets.find(grid.name)
    return Table.on(grid, row_type.sheet) if row_type else None


def type_at(table: Table, found: Found, line: int, registry: Registry) -> CellType[Any]:
    """The type of a cell: that of its column or, for the value of a setting, of that setting."""
    if table.sheet is SettingRow.sheet and isinstance(found.column.type, Deferred):
        names = (table.grid.cell(line, f.at) for f in table.columns if f.column.name == "setting")
        if setting := registry.settings.named(str(next(names, "")))[0]:
            return setting.type
    return found.column.type


def contexts_of(
    grids: Sequence[Grid], registry: Registry, files: Files, language: str
) -> dict[str, Context]:
    """The context of each file's cells. CSV files stand in for one another, as sheets do."""
    texts: dict[str, list[str]] = defaultdict(list)
    books: dict[str, list[Table]] = defaultdict(list)
    book_of = {grid.file: "" if grid.separator else grid.file for grid in grids}
    for grid in grids:
        if table := table_of(grid, registry):
            texts[grid.file] += _typed_numbers(table, registry)
            books[book_of[grid.file]].append(table)
    own = {file: Notation.shown_by(texts[file]) for file in book_of}
    folder = Notation.joined(own[file] for file, book in book_of.items() if not book)
    languages = {book: _language(books[book], registry, language) for book in {*book_of.values()}}
    return {
        file: Context(
            own[file] if book else own[file].falling_back_on(folder), languages[book], files
        )
        for file, book in book_of.items()
    }


def _typed_numbers(table: Table, registry: Registry) -> Iterator[str]:
    """The text in cells for numbers and dates. An ID or a clause such as 1.2 proves nothing."""

    def counts(cell_type: CellType[Any]) -> bool:
        return is_numeric(cell_type) or isinstance(cell_type, Deferred | Date)

    for found in (found for found in table.columns if counts(found.column.type)):
        for line in range(table.first_line, len(table.grid.rows)):
            cell = table.grid.cell(line, found.at)
            if isinstance(cell, str) and counts(type_at(table, found, line, registry)):
                yield cell


def _language(tables: Sequence[Table], registry: Registry, of_report: str) -> str:
    """The language that a file is written in, or an empty text if it mixes two.

    It matters because "год" is an hour in Ukrainian and a year in Russian, and a workbook in
    Russian may well be reported in Ukrainian.
    """
    found = set()
    for table in tables:
        found.add(registry.sheets.language_of(table.grid.name))
        names = header_names(table.sheet)
        typed = (name for h in table.headers if h.column for name, _unit in readings(h.typed))
        found |= set(map(names.language_of, typed))
    languages = {language for language in found if language} or {of_report}
    if languages == {"uk"}:
        cells = (cell for table in tables for row in table.grid.rows for cell in row)
        text = " ".join(c for c in cells if isinstance(c, str) and not c.isascii()).lower()
        if len(_RUSSIAN_LETTERS.findall(text)) > len(_UKRAINIAN_LETTERS.findall(text)):
            languages.add("ru")
    return languages.pop() if len(languages) == 1 else ""


def with_pictures(grid: Grid, registry: Registry) -> tuple[Grid, list[Caveat]]:
    """The grid with each picture as the value of its cell, where that cell is one for a picture."""
    table = table_of(grid, registry) if grid.pictures else None
    if table is None:
        return grid, []
    rows, caveats = list(grid.rows), []
    columns = {found.at: found for found in table.columns}
    for line, at, picture in grid.pictures:
        if not table.first_line <= line < len(rows):
            continue
        cells = [*rows[line], *[None] * (at + 1 - len(rows[line]))]
        wanted = [
            f.at for f in table.columns if isinstance(type_at(table, f, line, registry), Image)
        ]
        in_table = any(not is_empty(grid.cell(line, other)) for other in columns)
        if at in wanted and in_table and is_empty(cells[at]):
            cells[at] = picture
            rows[line] = cells
        elif wanted:
            text = _(
                "{cell}: the picture is not used. Its top left corner must lie on an empty cell "
                "for a picture, in a row of the table.",
                cell=grid.place(line, at).within_file,
            )
            caveats.append(Caveat(text))
    return replace(grid, rows=rows, pictures=()), caveats
