"""What the core itself brings, offered through the same hooks as any plugin's."""

from __future__ import annotations

import pkgutil
from functools import partial
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from declarisk.hookspecs import hookimpl

if TYPE_CHECKING:
    import click

    from declarisk.project.grid import Reader
    from declarisk.project.project import Project
    from declarisk.project.rows import Row
    from declarisk.reporting.renderer import Renderer
    from declarisk.results.assessment import Assessment

_RENDERERS = {
    "pdf": "reporting.pdf:render_pdf",
    "json": "results.results_file:render_json",
    "html": "reporting.html:render_html",
    "docx": "reporting.word:render_word",
    "xlsx": "reporting.workbook:render_workbook",
}


def templates() -> Path:
    """The folder of the forms, styles, fonts, criteria sets and samples."""
    return Path(str(resources.files("declarisk_templates")))


def core_sheets() -> list[type[Row]]:
    from declarisk.criteria.sheet import CriterionRow
    from declarisk.measures.sheets import CatalogueRow, MeasureRow
    from declarisk.project.settings import SettingRow
    from declarisk.reporting.sheets import NarrativeRow, PastAccident, Signatory, Substance

    narrative = [NarrativeRow, Substance, PastAccident, Signatory]
    return [SettingRow, CriterionRow, MeasureRow, CatalogueRow, *narrative]


@hookimpl
def declarisk_readers() -> list[Reader]:
    from declarisk.project.formats.csv_folder import SUFFIXES, read_tables
    from declarisk.project.formats.workbooks import read_workbooks
    from declarisk.project.grid import Reader

    def write_workbook(project: Project) -> bytes:
        from declarisk.project.conversion import plain_workbook

        return plain_workbook(project)

    return [
        Reader("Excel workbooks", (".xlsx",), read_workbooks, write_workbook),
        Reader("other workbooks", (".xlsm", ".xlsb", ".xls", ".ods"), read_workbooks),
        Reader("CSV tables", SUFFIXES, read_tables),
    ]


@hookimpl
def declarisk_criteria() -> list[Path]:
    return sorted((templates() / "criteria").glob("*.toml"))


@hookimpl
def declarisk_forms() -> list[Path]:
    return sorted((templates() / "forms").glob("*.toml"))


@hookimpl
def declarisk_renderers() -> list[Renderer]:
    from declarisk.reporting.renderer import Renderer

    return [Renderer(format, partial(_render, target)) for format, target in _RENDERERS.items()]


def _render(target: str, assessment: Assessment) -> bytes:
    # Each renderer needs a heavy library of its own, so it is imported only when asked for.
    rendered: bytes = pkgutil.resolve_name(f"declarisk.{target}")(assessment)
    return rendered


@hookimpl
def declarisk_commands() -> list[click.Command]:
    from declarisk.cli import check, convert, diff, new, new_plugin, plugins, run, verify

    return [
        run.run,
        check.check,
        new.new,
        convert.convert,
        verify.verify,
        diff.diff,
        plugins.plugins,
        new_plugin.new_plugin,
    ]
