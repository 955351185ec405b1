"""Each method's part of the report: its input, its formulas, and the results of each model."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from declarisk.language import translator
from declarisk.project.rows import Row
from declarisk.reporting.blocks import Block, Paragraph, Table
from declarisk.reporting.cells import Stacked
from declarisk.reporting.document import Outline
from declarisk.reporting.inputs import sheet_table
from declarisk.reporting.wording import interval_text, listed, sources_text, value_text
from declarisk.results.assessment import Assessment
from declarisk.results.evaluation import Outcome
from declarisk.results.method import Method

_ = translator(__name__)
MOST_MODELS, MOST_RESULTS = 30, 40


def method_title(method: Method) -> str:
    return translator(type(method).__module__)(method.title)


def _by_method(assessment: Assessment) -> list[tuple[Method, list[Outcome]]]:
    groups = itertools.groupby(assessment.outcomes, key=lambda outcome: outcome.task.method)
    return [(method, list(outcomes)) for method, outcomes in groups]


def method_overview(assessment: Assessment) -> Iterator[Block]:
    """Which methods were used, and how they feed one another."""
    rows = []
    for method, outcomes in _by_method(assessment):
        tasks = [outcome.task for outcome in outcomes]
        taken = [
            name for task in tasks for name in (*(u.target for u in task.uses), *task.providers)
        ]
        models = listed([task.id for task in tasks], 8)
        rows.append((method_title(method), models, listed(list(dict.fromkeys(taken)), 8) or "–"))
    yield Table(_("Methods used"), [_("Method"), _("Models"), _("Takes results from")], rows)


def calculations(assessment: Assessment, lifted: Collection[str]) -> list[Outline]:
    """A section for each method. The blocks of the `lifted` topics stand elsewhere."""
    inputs = _input_rows(assessment)
    outlines = []
    for method, outcomes in _by_method(assessment):
        shown = _most_important(assessment, outcomes)
        blocks = [b for outcome in shown for b in outcome.blocks if b.topic not in lifted]
        tables = [
            sheet_table(rows, _("The sheet '{name}'", name=_sheet_name(rows[0])))
            for rows in inputs[method.name]
        ]
        explanation: list[Block] = []
        for block in blocks:
            if block.role == "method" and block not in explanation:
                explanation.append(block)
        outline = Outline(method_title(method))
        if len(shown) < len(outcomes):
            text = _(
                "Of {total} models, the {shown} with the worst results are shown. The results file "
                "has them all.",
                total=len(outcomes),
                shown=len(shown),
            )
            outline.blocks.append(Paragraph(text))
        outline.children = [
            Outline(_("Input"), [*tables, *(block for block in blocks if block.role == "input")]),
            Outline(_("Method"), explanation),
            *(_model_outline(assessment, outcome, lifted) for outcome in shown),
        ]
        outlines.append(outline)
    return outlines


def _sheet_name(row: Row) -> str:
    return translator(row.sheet.module)(row.sheet.name)


def _most_important(assessment: Assessment, outcomes: Sequence[Outcome]) -> list[Outcome]:
    place = {result.id: at for at, result in enumerate(assessment.risks)}
    worst = sorted(
        outcomes,
        key=lambda o: min((place.get(i, len(place)) for i in o.results), default=len(place)),
    )
    return sorted(worst[:MOST_MODELS], key=lambda outcome: outcome.task.number)


def _input_rows(assessment: Assessment) -> dict[str, list[list[Row]]]:
    """The rows that any model read, sheet by sheet, under the method that declares the sheet."""
    used = {id(row) for outcome in assessment.outcomes for row in outcome.task.model.rows}
    tasks = [outcome.task for outcome in assessment.outcomes]
    readers = {type(row): task.method for task in reversed(tasks) for row in task.model.rows}
    owners = {row_type: task.method for task in reversed(tasks) for row_type in task.method.sheets}
    inputs = defaultdict(list)
    for row_type in assessment.project.registry.row_types:
        if rows := [row for row in assessment.project.rows(row_type) if id(row) in used]:
            inputs[owners.get(row_type, readers[row_type]).name].append(rows)
    return inputs


def _model_outline(assessment: Assessment, outcome: Outcome, lifted: Collection[str]) -> Outline:
    model = outcome.task.model
    name = model.title or ("" if model.name == "all" else model.name)
    outline = Outline(_("Results: {model}", model=name) if name else _("Results"))
    results = [assessment.results[result_id] for result_id in outcome.results]
    results = [result for result in results if result.listed]
    judged = any(result.id in assessment.judgements for result in results)
    # Where most results rest on the same cells, those are named once.
    sources = [sources_text(result) for result in results]
    common = len(set(sources)) == 1
    rows = [
        [
            Stacked(result.title, result.id),
            Stacked(value_text(result), interval_text(result)),
            *([assessment.judgements.get(result.id)] if judged else []),
            *([] if common else [Stacked("", cells)]),
        ]
        for result, cells in zip(results, sources, strict=True)
    ]
    if rows:
        headers = [
            _("Result"),
            _("Value"),
            *[_("Class")] * judged,
            *[_("Source cells")] * (not common),
        ]
        note = _("Source cells: {cells}.", cells=sources[0]) if common else ""
        caption = _("Results of {model}", model=outcome.task.id)
        outline.blocks.append(Table(caption, headers, rows, note=note, most_rows=MOST_RESULTS))
    outline.blocks += (b for b in outcome.blocks if b.role == "result" and b.topic not in lifted)
    return outline
