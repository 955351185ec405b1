"""A project as plain sheets that mean the same in any format.

What only a cell's surroundings settled is written into it: merged values, decimal signs, the order
of day and month, pictures named by file, `--set` values. A sheet that several files give becomes
one. Otherwise every cell keeps its address, and the user's own columns and sheets are kept.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from declarisk.project.cells import CellType, Context, Date, Deferred, Image, Reference, as_text
from declarisk.project.grid import Grid, Percent, Value, is_empty
from declarisk.project.headers import Header
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import Quantity, Whole, number_and_unit
from declarisk.project.settings import INCLUDE, LANGUAGE, SettingRow
from declarisk.project.surroundings import contexts_of, table_of, type_at
from declarisk.project.table import Table
from declarisk.project.unit_text import shifted

_NOTES = "# Notes"
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_Cells = dict[str, Value]


class _Number(float):
    """A number in a cell for a number, where in another cell it might be an ID."""


def plain_grids(project: Project) -> list[Grid]:
    registry = project.registry
    contexts = contexts_of(project.grids, registry, project.files, project.setting(LANGUAGE))
    tables: dict[str, list[Table]] = defaultdict(list)
    others = []
    for grid in project.grids:
        if table := table_of(grid, registry):
            tables[table.sheet.name].append(table)
        elif registry.sheets.find(grid.name) is None:
            others.append(Grid("", grid.name, grid.rows))
    if project.overrides and SettingRow.sheet.name not in tables:
        empty = Grid(project.grids[0].file, SettingRow.sheet.name, [["Setting", "Value"]])
        tables[empty.name] = list(filter(None, [table_of(empty, registry)]))
    return [*(_Joined(own, project, contexts).grid() for own in tables.values()), *others]


def cell_text(value: Value) -> str:
    """A cell of `plain_grids` for a text file, with all the digits of a number."""
    if isinstance(value, _Number):
        return _number_text(value)
    if isinstance(value, Percent):
        return f"{_number_text(shifted(value, 2))} %"
    return value if isinstance(value, str) else "" if value is None else as_text(value)


def _number_text(number: float) -> str:
    text = repr(float(number)).removesuffix(".0")
    # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
    return f"{text}0" if _EITHER_WAY.fullmatch(text) else text


class _Joined:
    """The tables of one sheet as one."""

    def __init__(self, tables: Sequence[Table], project: Project, contexts: dict[str, Context]):
        self.tables, self.project, self.contexts = tables, project, contexts
        units: dict[str, set[str]] = defaultdict(set)
        for column, _at, unit in (found for table in tables for found in table.columns):
            units[column.name].add(unit)
        self.mixed_units = {name for name, given in units.items() if len(given) > 1}
        self.headers: _Cells = {}

    def grid(self) -> Grid:
        first = self.tables[0]
        rows = [row for table in self.tables for row in self._rows(table)]
        if first.sheet is SettingRow.sheet:
            rows = self._with_overrides(rows)
        body = [[row.get(key) for key in self.headers] for row in rows]
        titles = first.grid.rows[: first.header_line]
        return Grid("", first.grid.name, [*titles, list(self.headers.values()), *body])

    def _keys(self, table: Table) -> list[str]:
        """What names each of a table's columns among those of all the tables."""
        headers = {header.at: header for header in table.headers}
        units = {found.at: found.unit for found in table.columns}
        keys: list[str] = []
        for at in range(max(map(len, table.grid.rows))):
            _at, typed, column, _unit = headers.get(at, Header(at, "", None, ""))
            key = column.name if column else f"{typed or at} "
            keys.append(f"{key}{at}" if key in keys else key)
            if column and column.name in self.mixed_units:
                typed = column.header
            elif column and units[at] not in typed:
                typed = f"{typed} ({units[at]})"
            self.headers.setdefault(keys[-1], typed or None)
        return keys

    def _rows(self, table: Table) -> Iterator[_Cells]:
        keys, context = self._keys(table), self.contexts[table.grid.file]
        body = dict(table.body(context))
        context = replace(context, module=table.sheet.module)
        contexts = [replace(context, unit=found.unit) for found in table.columns]
        for line in range(table.first_line, len(table.grid.rows)):
            row = dict(zip(keys, table.grid.rows[line], strict=False))
            typed = [row.pop(found.column.name, None) for found in table.columns]
            if line in body:
                for found, own, cell in zip(table.columns, contexts, body[line], strict=True):
                    cell_type = type_at(table, found, line, self.project.registry)
                    name = found.column.name
                    row[name] = _plain(cell, cell_type, own, name in self.mixed_units)
            elif words := [as_text(c) for c in typed if isinstance(c, str | float) and c != ""]:
                # A heading or a row of totals, which could not be told from data any more.
                self.headers.setdefault(_NOTES, _NOTES)
                row[_NOTES] = " ".join(words).strip()
            yield row

    def _with_overrides(self, rows: list[_Cells]) -> list[_Cells]:
        """The rows with one value for each setting, and none for the files that they now hold."""
        names, settled = self.project.registry.settings, {INCLUDE}
        self.headers.setdefault("value", "Value")
        row_of = {names.named(str(row.get("setting")))[0]: row for row in reversed(rows)}
        overridden = []
        for name, text in self.project.overrides.items():
            setting = names.named(name)[0]
            if setting is not None and setting not in settled:
                settled.add(setting)
                if setting not in row_of:
                    rows.append(row_of.setdefault(setting, {}))
                value = _plain(text, setting.type, Context(files=self.project.files), False)
                row_of[setting].update(setting=name, value=value)
                overridden.append(id(row_of[setting]))
        for row in rows:
            setting = names.named(str(row.get("setting")))[0]
            if setting is not None and id(row) not in overridden and row.get("value") is not None:
                row["value"] = None if setting in settled else row["value"]
                settled.add(setting)
        return rows


def _plain(cell: Value, cell_type: CellType[Any], context: Context, own_unit: bool) -> Value:
    """The cell, in need of no other to be read. With `own_unit`, not even of its header."""
    if is_empty(cell):
        return None
    with suppress(CellError):
        if isinstance(cell_type, Date | Image):
            return cell_type.parse(cell, context)
        if own_unit and isinstance(cell_type, Quantity):
            number = cell_type.parse(cell, context)
            return f"@{number.target}" if isinstance(number, Reference) else _Number(number)
        if isinstance(cell, Percent) or not isinstance(cell_type, Quantity | Whole | Deferred):
            return cell
        # A deferred 1,2 may be a list of IDs: there, only what could be misread is rewritten.
        doubtful = r"\d[.,]\d{3}(?!\d)" + ("" if isinstance(cell_type, Deferred) else "|,")
        if own_unit or not isinstance(cell, str) or re.search(doubtful, cell):
            number, unit = number_and_unit(cell, context if own_unit else replace(context, unit=""))
            return f"{_number_text(number)} {unit}" if unit else _Number(number)
    return cell
