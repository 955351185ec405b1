"""The summary page: the verdict, the margins, what drives the risk and what would mend it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from declarisk.criteria.sets import Level
from declarisk.language import format_percent, translator
from declarisk.reporting.blocks import (
    Block,
    Bullets,
    Figure,
    Heading,
    Paragraph,
    RichText,
    Span,
    Table,
)
from declarisk.reporting.cells import Stacked
from declarisk.reporting.classes import against_limit, banner, reasons
from declarisk.reporting.document import Outline
from declarisk.reporting.margins import ROW_HEIGHT, draw_margins
from declarisk.reporting.options import cost_text
from declarisk.reporting.wording import class_text, compared_text, shortened
from declarisk.results.assessment import Assessment
from declarisk.results.result import Result

_ = translator(__name__)
# These keep the summary to one page.
MOST_RESULTS, MOST_LISTED, MOST_WARNINGS = 6, 3, 2


def summary(assessment: Assessment) -> Outline:
    shown = _headlines(assessment)
    blocks: list[Block] = [banner(assessment), reasons(assessment), *_results(assessment, shown)]
    blocks += [*_drivers(shown), *_remedies(assessment, shown), *_warnings(assessment)]
    return Outline(_("Summary"), blocks)


def _headlines(assessment: Assessment) -> list[Result]:
    """The worst result of each kind of risk, then the next worst, as far as there is room."""
    risks = assessment.risks or list(assessment.results.values())
    judged = [result for result in risks if result.id in assessment.judgements] or risks
    leading = {result.risk: result.id for result in reversed(judged)}.values()
    chosen = {r.id for r in sorted(risks, key=lambda r: r.id not in leading)[:MOST_RESULTS]}
    return [result for result in risks if result.id in chosen]


def _results(assessment: Assessment, shown: Sequence[Result]) -> Iterator[Block]:
    judgements = assessment.judgements
    rows = [
        [
            str(number),
            Stacked(shortened(result.title, 100), shortened(result.id, 48)),
            *against_limit(assessment, result),
            judgements.get(result.id) or _("not classified"),
        ]
        for number, result in enumerate(shown, start=1)
    ]
    headers = [_("No."), _("Result"), _("Value"), _("Limit"), _("Margin"), _("Class")]
    kept = slice(None) if judgements else slice(3)
    total, note = len(assessment.risks), ""
    if total > len(shown):
        note = _("The worst of each kind among {n} risks; 'Risk levels' lists the rest.", n=total)
    yield Table(_("Main results"), headers[kept], [row[kept] for row in rows], note=note)
    drawn = [(at + 1, judgements[r.id]) for at, r in enumerate(shown) if r.id in judgements]
    if drawn := [(number, judgement) for number, judgement in drawn if judgement.limit is not None]:
        caption = _("The results against their limits. Darker is worse; a bar is an interval.")
        height = ROW_HEIGHT * len(drawn)
        yield Figure(caption, partial(draw_margins, drawn), height=height, diagram=True)


def _drivers(shown: Sequence[Result]) -> Iterator[Block]:
    items: dict[str, RichText] = {}
    for number, result in enumerate(shown, start=1):
        shares = [
            f"{shortened(name, 45)} ({format_percent(s, 2)})" for name, s in result.drivers[:3]
        ]
        if text := "; ".join(shares):
            items.setdefault(text, [Span(_("Result {n}:", n=number) + " ", bold=True), Span(text)])
    if items:
        yield Heading(_("What drives the risk"))
        yield Bullets(list(items.values())[:MOST_LISTED])


def _remedies(assessment: Assessment, shown: Sequence[Result]) -> Iterator[Block]:
    level = assessment.verdict.level
    if level in (None, Level.ACCEPTABLE):
        return
    needs = []
    for number, result in enumerate(shown, start=1):
        judgement = assessment.judgements.get(result.id)
        if judgement is None or judgement.level is Level.ACCEPTABLE:
            continue
        target = judgement.boundary(Level.ACCEPTABLE)
        if target is None:
            needs.append(_("Result {n} has no acceptable class under these criteria.", n=number))
        elif judgement.rising:
            text = compared_text(result, judgement, target)
            needs.append(_("Result {n} must fall below {target}.", n=number, target=text))
        else:
            text = compared_text(result, judgement, target)
            needs.append(_("Result {n} must rise above {target}.", n=number, target=text))
    yield Heading(_("What would make it acceptable"))
    yield Bullets([*filter(None, [" ".join(needs)]), *_best_measures(assessment)])


def _best_measures(assessment: Assessment) -> Iterator[str]:
    now = assessment.verdict.level
    assert now is not None
    reached = [(o.after.verdict.level or now, o) for o in assessment.options]
    better = [(level, option) for level, option in reached if level.rank < now.rank]
    better.sort(key=lambda pair: (pair[0].rank, pair[1].cost is None, pair[1].cost))
    for _level, option in better[:2]:
        facts = filter(None, [shortened(option.description, 110), cost_text(assessment, option)])
        yield _(
            "With the measure {measure} the verdict becomes: {name}.",
            measure=shortened(option.id, 30) + "".join(f" ({t})" for t in ["; ".join(facts)] if t),
            name=class_text(option.after.verdict),
        )
    if not assessment.options:
        yield _("No measure was assessed. List some on the Measures sheet to compare them.")
    elif not better:
        yield _("None of the measures assessed improves the verdict.")


def _warnings(assessment: Assessment) -> Iterator[Block]:
    if warnings := assessment.warnings:
        yield Heading(_("Warnings"))
        yield Bullets([shortened(text, 220) for text in warnings[:MOST_WARNINGS]])
        if len(warnings) > MOST_WARNINGS:
            yield Paragraph(_("The appendix lists all warnings: {n}.", n=len(warnings)))
