"""Applying the rows of a measure to a project."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from declarisk.builtin import core_sheets
from declarisk.measures.sheets import ADD, MULTIPLY, SET, SWAP, CatalogueRow, MeasureRow
from declarisk.problems import InputError, did_you_mean
from declarisk.project.binding import header_names
from declarisk.project.cells import Context, Key, Links, Reference, Untyped, as_text
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import Quantity, Whole
from declarisk.project.rows import Column, Row
from declarisk.project.settings import CORE_SETTINGS, MISSION_TIME, Given, SettingRow
from declarisk.registry import blaming
from declarisk.results.plan import culprit, methods_at_work

MOST_UNITS = 20


def applied(project: Project, steps: Sequence[MeasureRow]) -> Project:
    """The project with the rows of one measure applied in turn. Raises `InputError`."""
    for step in steps:
        if step.value is None and step.action != ADD:
            raise InputError(step.problem("value", f"'{step.action}' needs a value", "give it"))
        for name, _target in step.references():
            raise InputError(step.problem(name, "a cost cannot refer to a result", "type the sum"))
        try:
            if _names_setting(project, step):
                project = _with_setting(project, step)
                continue
            for name in Links().parse(step.target, Context()):
                for row in _target_rows(project, step, name):
                    project = _changed(project, step, row)
        except CellError as error:
            raise InputError(step.problem("value", error.what, error.remedy)) from None
    return project


def _names_setting(project: Project, step: MeasureRow) -> bool:
    if step.target_sheet:
        return project.registry.sheets.find(step.target_sheet) is SettingRow
    known = project.registry.settings.find(step.target) is not None
    return known and step.action == SET and not step.target_column


def _with_setting(project: Project, step: MeasureRow) -> Project:
    assert step.value is not None
    names = project.registry.settings
    setting = names.find(step.target)
    if setting is None:
        what = f"'{step.target}' is not a setting"
        raise InputError(step.problem("target", what, names.hint(step.target)))
    if step.action != SET or (setting in CORE_SETTINGS and setting is not MISSION_TIME):
        what = "a measure can only set mission_time or a method's setting"
        raise InputError(step.problem("target", what, "use --set to try another one"))
    given = Given(names.parse(step.target, step.value)[1], step.at("value"))
    return replace(project, settings={**project.settings, setting.key: given})


def _names_of(row: Row) -> tuple[str, ...]:
    first = row.key or getattr(row, next(iter(row.sheet.columns)))
    return first if isinstance(first, tuple) else (first,) if isinstance(first, str) else ()


def _target_rows(project: Project, step: MeasureRow, name: str) -> list[Row]:
    """The row of that ID or, on a sheet without IDs, all that have it in their first column."""
    sheets = [row_type for row_type in project.tables if row_type not in core_sheets()]
    if step.target_sheet:
        named = project.registry.sheets.find(step.target_sheet)
        if named is None or named not in sheets:
            what = f"no method has a sheet '{step.target_sheet}' in this project"
            remedy = did_you_mean(step.target_sheet, [t.sheet.name for t in sheets])
            raise InputError(step.problem("target_sheet", what, remedy))
        sheets = [named]
    rows = [row for row_type in sheets for row in project.rows(row_type)]
    found = [row for row in rows if name in _names_of(row)]
    if len(found) > 1 and step.target_column:
        found = [r for r in found if header_names(r.sheet).find(step.target_column)] or found
    if len(found) > 1 and not step.target_column:
        found = [row for row in found if row.key] or found
    if not found:
        remedy = did_you_mean(
            name, (n for row in rows for n in _names_of(row)), "give the ID of a row"
        )
        raise InputError(step.problem("target", f"no row has the ID '{name}'", remedy))
    if other := next((row for row in found if type(row) is not type(found[0])), None):
        what = f"'{name}' stands at both {found[0].at().within_file} and {other.at().within_file}"
        raise InputError(step.problem("target", what, "name the sheet"))
    return found


def _changed(project: Project, step: MeasureRow, row: Row) -> Project:
    cell = step.value
    if step.action == ADD:
        units = Whole(at_least=1, at_most=MOST_UNITS).parse(cell.value, cell.context) if cell else 1
        return _with_redundancy(project, step, row, units)
    assert cell is not None
    values: dict[str, Any]
    if step.action == SWAP:
        values = _catalogue_values(project, step, row, as_text(cell.value))
    elif step.action == MULTIPLY:
        column = _column(step, row)
        values = {column.name: _multiplied(row, column, cell)}
    else:
        column = _column(step, row)
        values = {column.name: _read(row, column, cell)}
    return project.edited([(row, replace(row, **values))])


def _column(step: MeasureRow | CatalogueRow, row: Row) -> Column:
    names = header_names(row.sheet)
    column = names.find(step.target_column)
    if column is None:
        what = f"the sheet {row.sheet.name} has no column '{step.target_column}'"
        what = what if step.target_column else "the column to change is not named"
        raise InputError(step.problem("target_column", what, names.hint(step.target_column)))
    if isinstance(column.type, Key):
        raise InputError(step.problem("target_column", "an ID cannot be changed", "name another"))
    return column


def _read(row: Row, column: Column, cell: Untyped) -> Any:
    """The cell as if it stood in the column, whose header's unit is then its own too."""
    if cell.value == "-":
        if column.required:
            raise CellError(f"'{column.header}' cannot be empty", "give a value")
        return column.default
    unit = cell.context.unit or (row.origin[0].units.get(column.name, "") if row.origin else "")
    return column.type.parse(cell.value, replace(cell.context, unit=unit, module=row.sheet.module))


def _multiplied(row: Row, column: Column, cell: Untyped) -> float:
    old, factor = getattr(row, column.name), Quantity(at_least=0).parse(cell.value, cell.context)
    place = row.at(column.name).within_file
    if old is None:
        raise CellError(
            f"'{column.header}' is empty at {place}", "name the column that has the value"
        )
    referred = isinstance(old, Reference) or isinstance(factor, Reference)
    if referred or not isinstance(column.type, Quantity):
        raise CellError(
            f"{place} and the factor must both be typed quantities", "use the action 'set'"
        )
    if math.isnan(old):
        return math.nan  # The cell is faulty, and is named as such already.
    try:
        return column.type.within_limits(old * factor)
    except CellError as error:
        raise CellError(f"{place} times this factor: {error.what}", "give another factor") from None


def _catalogue_values(project: Project, step: MeasureRow, row: Row, name: str) -> dict[str, Any]:
    catalogue = project.rows(CatalogueRow)
    values: dict[str, Any] = {}
    for entry in (entry for entry in catalogue if entry.type == name):
        column = _column(entry, row)
        try:
            if column.name in values:
                raise CellError(f"the type '{name}' gives '{column.header}' twice", "keep one row")
            values[column.name] = _read(row, column, entry.value)
        except CellError as error:
            raise InputError(entry.problem("value", error.what, error.remedy)) from None
    if not values:
        remedy = did_you_mean(name, dict.fromkeys(entry.type for entry in catalogue))
        raise InputError(step.problem("value", f"the Catalogue has no type '{name}'", remedy))
    return values


def _with_redundancy(project: Project, step: MeasureRow, row: Row, units: int) -> Project:
    for method in methods_at_work(project):
        with blaming(culprit(project, method)):
            changed = method.add_redundancy(project, row, units)
        if changed is not None:
            return changed
    what = f"no method can add a redundant unit to {row.at().within_file}"
    raise InputError(step.problem("action", what, "use the action 'set' on its numbers"))
