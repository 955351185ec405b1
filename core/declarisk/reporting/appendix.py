"""The appendix: all that it takes to reproduce the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from declarisk.language import format_value, translator
from declarisk.project import settings
from declarisk.project.binding import is_empty
from declarisk.project.cells import Choice
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Column, Row, plain_cell
from declarisk.project.settings import Setting
from declarisk.reporting.blocks import Block, Bullets, Heading, Paragraph, Table
from declarisk.reporting.calculations import method_title
from declarisk.reporting.cells import Stacked
from declarisk.reporting.document import Outline
from declarisk.reporting.inputs import header_of
from declarisk.reporting.wording import with_unit
from declarisk.results.assessment import Assessment
from declarisk.results.results_file import input_digests, versions

_ = translator(__name__)
MOST_NOTES = 100


def appendix(assessment: Assessment, unprinted: Sequence[str]) -> Outline:
    """`unprinted` names the parts of the narrative that the form has no place for."""
    record = list(_record(assessment))
    if unprinted:
        text = _(
            "This form has no place for these parts of the narrative: {parts}.",
            parts=", ".join(unprinted),
        )
        record.append(Paragraph(text))
    return Outline(
        _("Appendix: the basis of the calculation"),
        children=[
            Outline(_("Assumptions"), list(_assumptions(assessment))),
            Outline(_("Warnings"), list(_notes(assessment.warnings))),
            Outline(_("Settings and defaults"), [_settings(assessment), *_defaults(assessment)]),
            Outline(_("Input and versions"), record),
        ],
    )


def _assumptions(assessment: Assessment) -> Iterator[Block]:
    """Under the method that makes them, since each speaks of its own models and source."""
    makers = {
        n.text: method_title(o.task.method) for o in assessment.outcomes[::-1] for n in o.notes
    }
    groups: dict[str, list[str]] = {}
    for text in assessment.assumptions:
        groups.setdefault(makers.get(text, _("Input")), []).append(text)
    for title, texts in groups.items():
        yield Heading(title)
        yield from _notes(texts)
    if not groups:
        yield from _notes([])


def _notes(texts: Sequence[str]) -> Iterator[Block]:
    yield Bullets(texts[:MOST_NOTES]) if texts else Paragraph(_("None."))
    if len(texts) > MOST_NOTES:
        yield Paragraph(_("The results file lists all of them: {n}.", n=len(texts)))


def _settings(assessment: Assessment) -> Table:
    project = assessment.project
    always: list[Setting[Any]] = [settings.MISSION_TIME, settings.CRITERIA, settings.FORM]
    read = [setting for outcome in assessment.outcomes for setting in outcome.settings]
    rows = []
    for setting in dict.fromkeys([*always, settings.LANGUAGE, settings.SEED, *read]):
        translate = translator(project.registry.settings.modules.get(setting, __name__))
        value, given = project.setting(setting), project.settings.get(setting.key)
        if value in (None, ()) and setting not in always:
            continue
        if isinstance(value, float) and isinstance(setting.type, Quantity):
            value = with_unit(value, setting.type.unit, 8)
        elif isinstance(value, tuple):
            value = ", ".join(value)
        elif isinstance(value, str) and isinstance(setting.type, Choice):
            value = translate(value)
        source = (given.place.within_file or "--set") if given else _("default")
        shown = str(value) if setting is settings.SEED else format_value(value, 8)
        rows.append((translate(setting.key), shown or "–", source))
    return Table(_("Settings in force"), [_("Setting"), _("Value"), _("Given at")], rows)


def _defaults(assessment: Assessment) -> Iterator[Block]:
    """The columns whose empty cells stood for a value."""
    used = {id(row): row for outcome in assessment.outcomes for row in outcome.task.model.rows}
    found: dict[tuple[type[Row], str], Row] = {}
    for row in used.values():
        for column in row.sheet.columns.values():
            meaningful = not column.required and column.default not in (None, "", ())
            if meaningful and (type(row), column.name) not in found and _was_empty(row, column):
                found[type(row), column.name] = row
    rows = [
        (
            translator(row.sheet.module)(row.sheet.name),
            header_of(row.sheet.columns[name], row.sheet.module),
            format_value(plain_cell(row, row.sheet.columns[name]), 8),
        )
        for (_type, name), row in found.items()
    ]
    if rows:
        yield Table(_("Defaults used for empty cells"), [_("Sheet"), _("Column"), _("Value")], rows)


def _was_empty(row: Row, column: Column) -> bool:
    if row.origin is None or getattr(row, column.name) != column.default:
        return False
    layout, line = row.origin
    cells, at = layout.grid.rows[line], layout.columns.get(column.name)
    return at is None or at >= len(cells) or is_empty(cells[at])


def _record(assessment: Assessment) -> Iterator[Block]:
    yield Paragraph(
        _(
            "The PDF of this report has its input and its results file attached. The command "
            "'declarisk verify REPORT.pdf' computes the results again from that input, and says "
            "whether the recorded ones hold."
        )
    )
    digests = [
        (Stacked(name, f"SHA-256 {sha}"),)
        for name, sha in input_digests(assessment.project).items()
    ]
    yield Table(_("Input files"), [_("File")], digests)
    named = [f"{name} {version}".strip() for name, version in versions(assessment).items()]
    yield Paragraph(_("Versions: {versions}.", versions=", ".join(named)))
    if assessment.project.setting(settings.LANGUAGE) != "en":
        yield Paragraph(
            _("The fixed text of this report is a model-written translation from English.")
        )
