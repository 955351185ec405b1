"""The Narrative sheet as blocks, and what a form still lacks."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from declarisk.criteria.sheet import CriterionRow
from declarisk.problems import InputError
from declarisk.project.names import Names
from declarisk.project.project import Project
from declarisk.project.settings import CRITERIA
from declarisk.reporting.blocks import Block, Bullets, Paragraph, Picture, RichText, Span
from declarisk.reporting.forms import Form, Slot, form_of, installed_form
from declarisk.reporting.sheets import NarrativeRow, PastAccident, Signatory, Substance

Narrative = Mapping[str, Sequence[NarrativeRow]]
_BULLET = re.compile(r"[-•*–]\s+")
_NUMBERED = re.compile(r"(\d{1,2})[.)]\s+")
# Stars count only around whole words, so that 2*3*4 stays as it is.
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3})([^\s*](?:[^*]*[^\s*])?)\1(?![\w*])")


def narrative_of(project: Project, form: Form) -> Narrative:
    """The rows of each part. A part that no form knows is an error, not a silent loss."""
    registry = project.registry
    forms = [*(installed_form(registry, name) for name in registry.forms), form]
    slots = [(slot, other.module) for other in forms for slot in other.walk()]
    names = Names((part, part, (), module) for slot, module in slots for part in slot.parts)
    parts: dict[str, list[NarrativeRow]] = defaultdict(list)
    problems = []
    for row in project.rows(NarrativeRow):
        part = names.find(row.part)
        if part is None:
            problems.append(
                row.problem("part", f"no form has a part '{row.part}'", names.hint(row.part))
            )
        elif row.text or row.picture:
            parts[part].append(row)
    if problems:
        raise InputError(*problems)
    return dict(parts)


def is_gap(slot: Slot, narrative: Narrative, project: Project) -> bool:
    tables = {"substances": project.rows(Substance), "past_accidents": project.rows(PastAccident)}
    filled = any(part in narrative for part in slot.parts) or any(map(tables.get, slot.show))
    return bool(slot.parts) and not slot.optional and not filled


def lacking_settings(project: Project, form: Form) -> list[str]:
    own_criteria = [CRITERIA.key] if project.rows(CriterionRow) else []
    return [key for key in form.settings if key not in (*project.settings, *own_criteria)]


def gaps(project: Project) -> list[str]:
    """What the project's form lacks, each with where to give it. The report is a draft until none."""
    form = form_of(project)
    narrative = narrative_of(project, form)
    lacking = [f"Project: the setting '{key}'" for key in lacking_settings(project, form)]
    if not project.rows(Signatory):
        lacking.append("Signatories: who signs the report")
    slots = (slot for slot in form.walk() if is_gap(slot, narrative, project))
    return lacking + [f"Narrative: the part '{s.parts[0]}'. {s.guidance}".strip() for s in slots]


def narrative_blocks(rows: Sequence[NarrativeRow]) -> Iterator[Block]:
    for is_picture, group in itertools.groupby(rows, key=lambda row: row.picture is not None):
        if is_picture:
            yield from (Picture(row.text, row.picture) for row in group if row.picture)
        else:
            yield from _text_blocks(
                [line.strip() for row in group for line in row.text.split("\n")]
            )


def _text_blocks(lines: Sequence[str]) -> Iterator[Block]:
    def marker(line: str) -> re.Pattern[str] | None:
        return next((pattern for pattern in (_BULLET, _NUMBERED) if pattern.match(line)), None)

    for pattern, group in itertools.groupby(lines, key=marker):
        members = list(filter(None, group))
        numbers = [int(found[1]) for line in members if (found := _NUMBERED.match(line))]
        # A list is numbered from 1, so lines that count otherwise keep their own numbers.
        if pattern is None or numbers != list(range(1, len(numbers) + 1)):
            yield from (Paragraph(emphasised(line)) for line in members)
        else:
            items = [emphasised(pattern.sub("", line, count=1)) for line in members]
            yield Bullets(items, numbered=pattern is _NUMBERED)


def emphasised(line: str) -> RichText:
    """*italic*, **bold** and ***both***. Nothing else has any meaning."""
    spans, end = [], 0
    for match in _EMPHASIS.finditer(line):
        stars = len(match[1])
        spans += [Span(line[end : match.start()]), Span(match[2], stars > 1, stars != 2)]
        end = match.end()
    return [span for span in [*spans, Span(line[end:])] if span.text] if spans else line
