"""The title page, and the tables that describe the facility."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from declarisk.language import N_, format_value, translator
from declarisk.project import settings
from declarisk.project.project import Project
from declarisk.project.settings import Setting
from declarisk.reporting.blocks import Block
from declarisk.reporting.document import Cover, Facts, Gap, Item, Signatures
from declarisk.reporting.forms import Form
from declarisk.reporting.inputs import sheet_table
from declarisk.reporting.narrative import gaps, lacking_settings
from declarisk.reporting.sheets import PastAccident, Signatory, Substance
from declarisk.reporting.wording import shortened
from declarisk.results.assessment import Assessment

_ = translator(__name__)
_FACILITY: Sequence[tuple[Setting[Any], str]] = (
    (settings.FACILITY, N_("Facility")),
    (settings.OPERATOR, N_("Operator")),
    (settings.ADDRESS, N_("Address")),
)
_DOCUMENT: Sequence[tuple[Setting[Any], str]] = (
    (settings.DOCUMENT, N_("Document")),
    (settings.REVISION, N_("Revision")),
    (settings.DATE, N_("Date")),
)


def cover(assessment: Assessment, form: Form) -> Cover:
    project, translate = assessment.project, translator(form.module)
    title = project.setting(settings.TITLE) or PurePath(project.name).stem
    marks = [_("DRAFT")] if gaps(project) else []
    if project.setting(settings.ILLUSTRATIVE):
        marks.append(_("ILLUSTRATIVE DATA"))
    blocks = list(_facts(project, [*_FACILITY, *_DOCUMENT]))
    if lacking := lacking_settings(project, form):
        text = _("Missing from the Project sheet: {names}.", names=", ".join(map(_, lacking)))
        blocks.append(Gap(text))
    references = [f"{label} {value}" for label, value in _given(project, _DOCUMENT[:2])]
    return Cover(
        title=title,
        form=translate(form.title),
        author=project.setting(settings.AUTHOR),
        logo=project.setting(settings.LOGO),
        marks=marks,
        items=[Item(block) for block in [*blocks, *signatures(assessment)]],
        notice=translate(form.notice),
        header=shortened(title, 110),
        footer=shortened(" · ".join([translate(form.title), *references]), 110),
    )


def _given(project: Project, named: Sequence[tuple[Setting[Any], str]]) -> list[tuple[str, str]]:
    return [(_(label), format_value(project.setting(s))) for s, label in named if project.gives(s)]


def _facts(project: Project, named: Sequence[tuple[Setting[Any], str]]) -> Iterator[Block]:
    if rows := _given(project, named):
        yield Facts("", ["", ""], rows)


def identity(assessment: Assessment) -> Iterator[Block]:
    return _facts(assessment.project, _FACILITY)


def substances(assessment: Assessment) -> Iterator[Block]:
    if rows := assessment.project.rows(Substance):
        yield sheet_table(rows, _("Dangerous substances"), in_full=True)


def past_accidents(assessment: Assessment) -> Iterator[Block]:
    if rows := assessment.project.rows(PastAccident):
        yield sheet_table(rows, _("Past accidents"), in_full=True)


def signatures(assessment: Assessment) -> Iterator[Block]:
    signatories = assessment.project.rows(Signatory)
    if not signatories:
        yield Gap(_("Missing: who signs the report, on the Signatories sheet."))
    # Fixed spaces keep the empty columns wide enough to write in.
    blank = "\u00a0" * 28
    rows = [(s.role, s.position, s.name or blank, blank, blank[:18]) for s in signatories]
    rows = rows or [
        (role, blank, blank, blank, blank[:18]) for role in (_("Prepared by"), _("Approved by"))
    ]
    yield Signatures(
        "", [_("Role"), _("Position"), _("Full name"), _("Signature"), _("Date")], rows
    )
