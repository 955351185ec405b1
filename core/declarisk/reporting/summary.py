"""The summary page: the verdict, the margins, what drives the risk and what would mend it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from declarisk.criteria.judgement import Judgement
from declarisk.criteria.sets import Level
from declarisk.language import format_percent, translator
from declarisk.reporting.blocks import (
    PAGE_WIDTH,
    Block,
    Bullets,
    Figure,
    Heading,
    Paragraph,
    RichText,
    Span,
    Table,
)
from declarisk.reporting.cells import table_parts
from declarisk.reporting.classes import (
    SURE_ON_SUMMARY,
    against_limit,
    banner,
    reasons,
    risk_headers,
)
from declarisk.reporting.columns import MM_PER_POINT
from declarisk.reporting.document import Banner, Outline
from declarisk.reporting.fonts import text_width
from declarisk.reporting.margins import margins_figure
from declarisk.reporting.options import cost_text
from declarisk.reporting.wording import basis_text, class_text, compared_text, shortened
from declarisk.results.assessment import Assessment
from declarisk.results.result import Result, Risk

_ = translator(__name__)
Numbered = Sequence[tuple[int, Result]]
MOST_RESULTS, MOST_LISTED = 8, 3
_ROOM = 232.0
"""Millimetres of the page under the heading, less a reserve for the error of the estimate."""


def summary(assessment: Assessment) -> Outline:
    """As many results as leave the whole on one page."""
    for count in range(MOST_RESULTS, SURE_ON_SUMMARY - 1, -1):
        shown = _headlines(assessment, count)
        blocks: list[Block] = [
            banner(assessment),
            reasons(assessment),
            *_results(assessment, shown),
        ]
        blocks += [*_drivers(shown), *_remedies(assessment, shown), *_warnings(assessment)]
        if sum(map(_height, blocks)) <= _ROOM:
            break
    return Outline(_("Summary"), blocks)


def _height(block: Block) -> float:
    def lines(text: RichText, width: float = PAGE_WIDTH) -> float:
        plain = text if isinstance(text, str) else "".join(span.text for span in text)
        return 4.2 * math.ceil(1.04 * text_width(plain) * 9 * MM_PER_POINT / width)

    match block:
        case Banner():
            return 15
        case Paragraph():
            return lines(block.text) + 2
        case Bullets():
            return sum(lines(text, PAGE_WIDTH - 7) + 0.4 for text in block.items) + 2
        case Table():
            return sum(part.height + 8 for part in table_parts(block)) + lines(block.note)
        case Figure():
            return block.height + 8
    return 6.5


def _headlines(assessment: Assessment, count: int) -> Numbered:
    """By class, and within one the worst of each kind of risk first; with their places among all."""
    risks = assessment.risks or list(assessment.results.values())
    judged = assessment.judgements
    leading = {result.risk: result.id for result in reversed(risks)}.values()
    kinds = [*Risk, None]

    def priority(result: Result) -> tuple[int, bool, int]:
        rank = judged[result.id].level.rank if result.id in judged else -1
        first = result.id in leading
        return -rank, not first, kinds.index(result.risk) if first else 0

    chosen = {result.id for result in [*risks[:1], *sorted(risks[1:], key=priority)][:count]}
    return [(number, r) for number, r in enumerate(risks, start=1) if r.id in chosen]


def _results(assessment: Assessment, shown: Numbered) -> Iterator[Block]:
    judgements = assessment.judgements
    rows = [
        [
            str(number),
            shortened(result.title, 110),
            *against_limit(assessment, result),
            judgements.get(result.id) or _("not classified"),
        ]
        for number, result in shown
    ]
    kept = slice(None) if judgements else slice(3)
    note = ""
    if total := len(assessment.risks):
        note = _(
            "'Risk levels' lists all risks ({n}), with their methods and source cells.", n=total
        )
    yield Table(_("Main results"), risk_headers()[kept], [row[kept] for row in rows], note=note)
    yield from margins_figure([(n, judgements[r.id]) for n, r in shown if r.id in judgements])


def _drivers(shown: Numbered) -> Iterator[Block]:
    items: dict[str, RichText] = {}
    for number, result in shown:
        shares = [
            f"{shortened(name, 60)} ({format_percent(s, 2)})" for name, s in result.drivers[:3]
        ]
        if text := "; ".join(shares):
            items.setdefault(text, [Span(_("Result {n}:", n=number) + " ", bold=True), Span(text)])
    if items:
        yield Heading(_("What drives the risk"))
        yield Bullets(list(items.values())[:2])


def _remedies(assessment: Assessment, shown: Numbered) -> Iterator[Block]:
    level = assessment.verdict.level
    if level in (None, Level.ACCEPTABLE):
        return
    failing = [
        (n, r) for n, r in shown if assessment.class_of(r.id) not in (None, Level.ACCEPTABLE)
    ]
    needs = [_need(assessment, number, result) for number, result in failing]
    yield Heading(_("What would make it acceptable"))
    yield Bullets([*filter(None, [" ".join(needs)]), *_best_measures(assessment)])


def _need(assessment: Assessment, number: int, result: Result) -> str:
    """What the result must reach to be acceptable under every set that has a limit for it."""
    targets: list[tuple[float, float, Judgement]] = []
    for judgement in [assessment.judgements[result.id], *assessment.criteria.by_each_set(result)]:
        if judgement.level is Level.ACCEPTABLE:
            continue
        target = judgement.boundary(Level.ACCEPTABLE)
        if target is None:
            return _("Result {n} has no acceptable class under these criteria.", n=number)
        targets.append((target / (abs(judgement.worst) or 1), target, judgement))
    strictest = min if assessment.judgements[result.id].rising else max
    _share, target, judgement = strictest(targets, key=lambda entry: entry[0])
    text = compared_text(result, judgement, target)
    if judgement.at is not None:
        text += f" ({basis_text(result, judgement)})"
    if judgement.rising:
        return _("Result {n} must fall below {target}.", n=number, target=text)
    return _("Result {n} must rise above {target}.", n=number, target=text)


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
        yield Heading(_("Warnings ({n}; the appendix has them in full)", n=len(warnings)))
        yield Bullets([shortened(text, 210) for text in warnings[:MOST_LISTED]])
