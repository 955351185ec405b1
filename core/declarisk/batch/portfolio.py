"""Every project's verdict or error in one table, as a workbook and as JSON."""

from __future__ import annotations

import io
import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from declarisk.batch.inputs import OUTPUT_MARK
from declarisk.batch.running import Entry
from declarisk.batch.summary import WORST_FIRST

FORMAT = 1
_MOST_CELL_TEXT = 32_000
_FILLS = {
    "fault": "D9D9D9",
    "bad input": "D9D9D9",
    "unacceptable": "F4B6B6",
    "conditional": "FCE8A6",
    "acceptable": "C9E7C9",
}
_COLUMN_WIDTHS = {
    "Project": 26,
    "Verdict": 24,
    "Title": 36,
    "Criteria": 14,
    "Worst result": 36,
    "Value": 12,
    "Unit": 8,
    "Errors": 60,
    "Warnings": 60,
    "Input": 36,
    "Outputs": 30,
}


def worst_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.summary.order, entry.job.name))


def counts(entries: Iterable[Entry]) -> dict[str, int]:
    counted = Counter(entry.summary.outcome for entry in entries)
    return {outcome: counted[outcome] for outcome in WORST_FIRST}


def portfolio_json(entries: Sequence[Entry]) -> bytes:
    record = {"format": FORMAT, "counts": counts(entries), "projects": list(map(_record, entries))}
    text = json.dumps(record, ensure_ascii=False, allow_nan=False, indent=1)
    return f"{text}\n".encode(errors="replace")


def _record(entry: Entry) -> dict[str, Any]:
    summary = entry.summary
    verdict = {
        "criteria": summary.criteria or None,
        "class": summary.level,
        "undecided": summary.undecided,
    }
    worst = {"id": summary.worst, "value": _value(summary.value), "unit": summary.unit}
    return {
        "name": entry.job.name,
        "input": str(entry.job.paths[0]),
        "title": summary.title,
        "status": summary.status,
        "verdict": verdict if summary.status == "done" else None,
        "worst": worst if summary.worst else None,
        "risks_without_limit": summary.without_limit,
        "errors": summary.errors,
        "warnings": summary.warnings,
        "outputs": [path.name for path in entry.outputs],
        "resumed": entry.resumed,
    }


def _value(value: float | None) -> float | str | None:
    """Neither strict JSON nor Excel has infinity."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def portfolio_workbook(entries: Sequence[Entry]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, PatternFill

    from declarisk.spreadsheet import as_header, put

    book = Workbook()
    book.properties.category = OUTPUT_MARK
    page = book.worksheets[0]
    page.title = "Portfolio"
    for column, (header, width) in enumerate(_COLUMN_WIDTHS.items(), start=1):
        cell = put(page, 1, column, header)
        as_header(cell)
        page.column_dimensions[cell.column_letter].width = width
    wrapped = Alignment(vertical="top", wrap_text=True)
    for row, entry in enumerate(entries, start=2):
        values = _row(entry)
        for column, header in enumerate(_COLUMN_WIDTHS, start=1):
            cell = put(page, row, column, _fitting(values[header]))
            cell.alignment = wrapped
            if header == "Value":
                cell.number_format = "0.00E+00"
            elif header == "Verdict" and (colour := _FILLS.get(entry.summary.outcome)):
                cell.fill = PatternFill("solid", fgColor=colour)
    page.freeze_panes = "B2"
    page.auto_filter.ref = page.dimensions
    book.save(file := io.BytesIO())
    return file.getvalue()


def _row(entry: Entry) -> dict[str, object]:
    summary = entry.summary
    return {
        "Project": entry.job.name,
        "Verdict": summary.outcome_text,
        "Title": summary.title,
        "Criteria": summary.criteria,
        "Worst result": summary.worst,
        "Value": _value(summary.value),
        "Unit": summary.unit,
        "Errors": "\n".join(summary.errors),
        "Warnings": "\n".join(summary.warnings),
        "Input": str(entry.job.paths[0]),
        "Outputs": "\n".join(path.name for path in entry.outputs),
    }


def _fitting(value: object) -> object:
    if not isinstance(value, str):
        return value
    # A file's name may hold bytes that are no text.
    text = value.encode(errors="replace").decode()
    return f"{text[:_MOST_CELL_TEXT]} ..." if len(text) > _MOST_CELL_TEXT else text or None
