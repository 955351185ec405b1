"""How two revisions differ, in words."""

from __future__ import annotations

import difflib
import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from declarisk.audit.revision import Record
from declarisk.project.cells import Untyped
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import number_and_unit
from declarisk.project.rows import Column, Row, plain_cell
from declarisk.project.settings import SettingRow
from declarisk.reporting.wording import shortened

TOLERANCE = 1e-6
"""Relative. It allows for another processor or library, and is far below the digits of a report."""


def _same(old: Any, new: Any) -> bool:
    if (
        isinstance(old, float | int)
        and isinstance(new, float | int)
        and float in (type(old), type(new))
    ):
        return math.isclose(old, new, rel_tol=TOLERANCE)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    return bool(old == new)


def _shown(value: Any) -> str:
    if isinstance(value, bytes):
        return f"picture {hashlib.sha256(value).hexdigest()[:8]}"
    if isinstance(value, float):
        return f"{value:.9g}"
    return "(empty)" if value in (None, "", ()) else shortened(" ".join(str(value).split()), 60)


def _step(old: Any, new: Any) -> str:
    if isinstance(old, str) and isinstance(new, str) and max(len(old), len(new)) > 60:
        # Of a long text, show the place where it begins to differ.
        same = next(
            (at for at, (a, b) in enumerate(zip(old, new, strict=False)) if a != b),
            min(len(old), len(new)),
        )
        old, new = ("…" * (same > 20) + text[max(same - 20, 0) :] for text in (old, new))
    return f"{_shown(old)} → {_shown(new)}"


def _by_id(record: Record) -> dict[str, Mapping[str, Any]]:
    results = {result["id"]: result for result in record["results"]}
    for measure in record["measures"]:
        results |= {f"{r['id']} with measure {measure['id']}": r for r in measure["results"]}
    return results


def result_changes(old: Record, new: Record) -> Iterator[str]:
    before, after = _by_id(old), _by_id(new)
    for name in dict.fromkeys([*before, *after]):
        if name not in after:
            yield f"{name}: no longer given (was {_shown(before[name]['value'])})"
        elif name not in before:
            yield f"{name}: new, {_shown(after[name]['value'])}"
        elif not _same(was := before[name]["value"], now := after[name]["value"]):
            yield f"{name}: {_step(was, now)}"
        else:
            for key in ("low", "high", "worst_year", "curve"):
                if not _same(was := before[name].get(key), now := after[name].get(key)):
                    yield f"{name}, {key}: {_step(was, now)}"


def _class(entry: Mapping[str, Any]) -> str:
    undecided = entry.get("undecided") or (entry.get("classification") or {}).get("undecided")
    return f"{entry['class'] or 'not classified'}{' (undecided)' if undecided else ''}"


def class_changes(old: Record, new: Record) -> Iterator[str]:
    def classes(record: Record) -> dict[str, str]:
        verdicts = {f"verdict with measure {m['id']}": m.get("verdict") for m in record["measures"]}
        entries = {"verdict": record["verdict"], **verdicts, **_by_id(record)}
        return {name: _class(entry) for name, entry in entries.items() if entry}

    if old["verdict"].get("criteria") != new["verdict"].get("criteria"):
        yield f"criteria: {_step(old['verdict'].get('criteria'), new['verdict'].get('criteria'))}"
    before, after = classes(old), classes(new)
    for name in (name for name in before if name in after and before[name] != after[name]):
        yield f"{name}: {before[name]} → {after[name]}"


def input_changes(old: Project, new: Project) -> Iterator[str]:
    """By meaning, not by bytes: a row that only moved, or 0.05 typed as 5 %, is no change."""
    for key in dict.fromkeys([*old.settings, *new.settings]):
        was, now = (p.settings[key].value if key in p.settings else None for p in (old, new))
        if was != now:
            was, now = (", ".join(v) if isinstance(v, tuple) else v for v in (was, now))
            yield f"Project, {key}: {_step(was, now)}"
    for row_type in dict.fromkeys([*old.tables, *new.tables]):
        if row_type is not SettingRow:
            yield from _sheet_changes(old.rows(row_type), new.rows(row_type))


def _cells(row: Row) -> tuple[Any, ...]:
    return tuple(_meaning(row, column) for column in row.sheet.columns.values())


def _meaning(row: Row, column: Column) -> Any:
    if isinstance(cell := getattr(row, column.name), Untyped):
        with suppress(CellError):
            number, unit = number_and_unit(cell.value, cell.context)
            return number / 100 if unit == "%" else f"{number:.15g} {unit}" if unit else number
    return plain_cell(row, column)


def _pairs(old: Sequence[Row], new: Sequence[Row]) -> Iterator[tuple[Row | None, Row | None]]:
    """Rows are matched by ID or, in a sheet without IDs, by their place among the unchanged."""
    if any(row.key for row in [*old[:1], *new[:1]]):
        before, after = ({row.key: row for row in rows} for rows in (old, new))
        yield from ((before.get(key), after.get(key)) for key in before | after)
        return
    matcher = difflib.SequenceMatcher(None, list(map(_cells, old)), list(map(_cells, new)))
    for _kind, a, b, c, d in matcher.get_opcodes():
        if b - a == d - c:
            yield from zip(old[a:b], new[c:d], strict=True)
        else:
            yield from [*((row, None) for row in old[a:b]), *((None, row) for row in new[c:d])]


def _sheet_changes(old: Sequence[Row], new: Sequence[Row]) -> Iterator[str]:
    for before, after in _pairs(old, new):
        if before is None or after is None:
            row = before or after
            assert row is not None
            cells = ", ".join(_shown(cell) for cell in _cells(row) if cell not in (None, ""))
            yield f"{row.at().within_file}: row {'added' if after else 'removed'}: {shortened(cells, 120)}"
            continue
        for column, was, now in zip(
            after.sheet.columns.values(), _cells(before), _cells(after), strict=True
        ):
            if was != now:
                name = ", ".join(filter(None, [after.key, column.header]))
                yield f"{after.at(column.name).within_file} ({name}): {_step(was, now)}"
