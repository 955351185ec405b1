"""The results workbook: every result and every table in full, with real numbers in its cells."""

from __future__ import annotations

import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment

from declarisk.batch.inputs import OUTPUT_MARK
from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.language import format_number, translator
from declarisk.project.grid import column_letters
from declarisk.reporting.blocks import Table
from declarisk.reporting.composition import compose
from declarisk.reporting.wording import class_text, interval_sort
from declarisk.results.assessment import Assessment
from declarisk.spreadsheet import as_header, link, put

_ = translator(__name__)
_MOST_CHARACTERS = 32_767


@dataclass(frozen=True)
class _Sheet:
    name: str
    caption: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Any]]


def render_workbook(assessment: Assessment) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.category = OUTPUT_MARK
    sheets = list(_sheets(assessment))
    document = compose(assessment)
    overview = [
        (_("Verdict"), assessment.verdict),
        (_("Criteria"), assessment.verdict.criteria),
        *((mark, None) for mark in document.cover.marks),
        *((_("Warning"), text) for text in assessment.warnings),
        (),
    ]
    listing = [*overview, *((sheet.name, sheet.caption) for sheet in sheets)]
    first = _Sheet(_("Summary"), "", [_("Summary"), document.cover.title], listing)
    for sheet in [first, *sheets]:
        _write(book, sheet)
    for row, sheet in enumerate(sheets, start=len(overview) + 2):
        link(put(book.worksheets[0], row, 1, sheet.name), sheet.name)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _sheets(assessment: Assessment) -> Iterator[_Sheet]:
    yield _results(assessment)
    if assessment.options:
        headers = [_("Measure"), _("Cost"), _("Verdict"), "ID", _("Before"), _("After"), _("Class")]
        rows = [
            (
                *(option.id, option.cost, option.after.verdict, effect.result.id),
                *(effect.amount_before, effect.amount_after, effect.after, effect.removed_per_cost),
            )
            for option in assessment.options
            for effect in option.effects
        ]
        headers.append(_("Risk removed per unit of cost"))
        yield _Sheet(_("Measures"), _("Risks before and after each measure"), headers, rows)
    for section in compose(assessment).sections:
        for item in section.items:
            if isinstance(table := item.block, Table) and item.label:
                yield _Sheet(
                    _tab(item.label, table.caption), table.caption, table.headers, table.rows
                )
    for number, (name, dataset) in enumerate(assessment.datasets.items(), start=1):
        yield _Sheet(_tab(f"D{number}", dataset.name), name, dataset.columns, dataset.rows)


def _tab(label: str, caption: str) -> str:
    """Such as "12 Minimal cut sets of A-1", within what Excel allows of a name."""
    number = label.rstrip(".").rpartition(" ")[2]
    return re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "", f"{number} {caption}")[:31].rstrip()


def _results(assessment: Assessment) -> _Sheet:
    headers = [
        "ID",
        _("Result"),
        _("Value"),
        _("Unit of measure"),
        _("Low"),
        _("High"),
        _("Interval"),
    ]
    headers += [_("Class"), _("Value compared"), _("Limit"), _("Source cells")]
    rows = [
        (
            *(r.id, r.title, r.value, r.unit and _(r.unit), r.low, r.high, interval_sort(r)),
            *((judged, judged.compared, judged.limit) if judged else (None,) * 3),
            ", ".join(r.sources),
        )
        for r in assessment.results.values()
        for judged in [assessment.judgements.get(r.id)]
    ]
    return _Sheet(
        _("Results"), _("Every result, with its interval, class and source cells"), headers, rows
    )


def _write(book: Workbook, sheet: _Sheet) -> None:
    page = book.create_sheet(sheet.name)
    page.freeze_panes = "A2"
    widths = [min(len(header), 18) for header in sheet.headers]
    for at, header in enumerate(sheet.headers, start=1):
        cell = put(page, 1, at, str(header))
        as_header(cell)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    for row, values in enumerate(sheet.rows, start=2):
        for at, value in enumerate(map(_cell_value, values)):
            if value is None:
                continue
            cell = put(page, row, at + 1, value)
            if isinstance(value, float) and 0 < abs(value) < 1e-3:
                cell.number_format = "0.000E+00"
            widths[at] = max(widths[at], len(value) if isinstance(value, str) else 17)
    for at, width in enumerate(widths):
        page.column_dimensions[column_letters(at)].width = min(width + 3, 80)


def _cell_value(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") and not hasattr(value, "__len__") else value
    if value is None or isinstance(value, bool | datetime.date):
        return value
    if isinstance(value, Judgement | Verdict):
        return class_text(value)
    if isinstance(value, int):
        return (
            value
            if abs(value) < 2**53
            else float(value)
            if abs(value) < 1e307
            else format_number(value)
        )
    if isinstance(value, Real):
        return None if math.isnan(value) else float(value) if math.isfinite(value) else str(value)
    text = value if isinstance(value, str) else ", ".join(map(str, value))
    return str(text)[:_MOST_CHARACTERS] or None
