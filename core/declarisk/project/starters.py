"""Workbooks to start from: the blank one, and the samples, which are shipped as CSV files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from declarisk.builtin import core_sheets, templates
from declarisk.language import translator, writing_in
from declarisk.pipeline import load
from declarisk.project.grid import Value
from declarisk.project.project import Project
from declarisk.project.rows import Row
from declarisk.project.settings import CORE_SETTINGS, FORM, LANGUAGE, SettingRow
from declarisk.project.template import blank_grids, cells_of, setting_rows, workbook_of
from declarisk.registry import Registry
from declarisk.reporting.forms import installed_form
from declarisk.reporting.sheets import NarrativeRow


def sample_sources() -> dict[str, Path]:
    return {
        path.name: path for path in sorted((templates() / "samples").iterdir()) if path.is_dir()
    }


def project_workbook(project: Project) -> bytes:
    """The project's own sheets as a workbook like the template, in the template's order."""
    registry = project.registry
    order = {row_type: at for at, row_type in enumerate(registry.row_types)}
    declared = [(registry.sheets.find(grid.name), grid) for grid in project.grids]
    declared.sort(key=lambda pair: order[pair[0]] if pair[0] else len(order))
    with writing_in(project.setting(LANGUAGE)):
        return workbook_of([grid for _, grid in declared], registry, project.files)


def sample_workbook(name: str) -> bytes:
    return project_workbook(load(sample_sources()[name]))


def blank_workbook(registry: Registry, method_names: Sequence[str], language: str) -> bytes:
    methods = [registry.methods[name] for name in method_names]
    wanted = {*core_sheets(), *(row_type for method in methods for row_type in method.sheets)}
    settings = [*CORE_SETTINGS, *(setting for method in methods for setting in method.settings)]
    with writing_in(language):
        rows: dict[type[Row], list[list[Value]]] = {SettingRow: setting_rows(registry, settings)}
        for row in (row for method in methods for row in method.starting_rows()):
            rows.setdefault(type(row), []).append(cells_of(row))
        rows[NarrativeRow] = _narrative_rows(registry)
        rows[SettingRow][settings.index(LANGUAGE)][1] = language
        grids = blank_grids([t for t in registry.row_types if t in wanted], rows)
        return workbook_of(grids, registry)


def _narrative_rows(registry: Registry) -> list[list[Value]]:
    """A row to fill in for each part that the default form asks for."""
    form = installed_form(registry, FORM.default)
    translate = translator(form.module)
    slots = [slot for slot in form.walk() if slot.parts]
    return [[translate(slot.parts[0]), None, None, translate(slot.guidance)] for slot in slots]
