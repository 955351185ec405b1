"""The criteria, the classified results and the verdict, in the report."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from declarisk.criteria.sets import Band, CriteriaSet, Level
from declarisk.language import NBSP, format_number, translator
from declarisk.reporting.blocks import Block, Bullets, Cell, Formula, Heading, Paragraph, Table
from declarisk.reporting.calculations import method_title
from declarisk.reporting.cells import Stacked
from declarisk.reporting.document import Banner
from declarisk.reporting.margins import margins_figure
from declarisk.reporting.palette import ClassLook
from declarisk.reporting.wording import (
    basis_text,
    class_text,
    compared_text,
    interval_text,
    level_text,
    listed,
    margin_text,
    shortened,
    sources_text,
    value_text,
)
from declarisk.results.assessment import Assessment
from declarisk.results.result import Result, Risk

_ = translator(__name__)
SURE_ON_SUMMARY = 4
"""So many results always fit on the summary page, which draws them."""


def set_title(criteria: CriteriaSet) -> str:
    return translator(criteria.module)(criteria.title)


def banner(assessment: Assessment) -> Banner:
    verdict = assessment.verdict
    mark = f"{ClassLook.of(verdict.level).mark}{NBSP}{NBSP}" if verdict.level else ""
    return Banner(mark + _("Verdict: {name}", name=class_text(verdict)), verdict.level)


def reasons(assessment: Assessment) -> Paragraph:
    """Why the verdict is what it is, and what it leaves out."""
    verdict, judgements = assessment.verdict, assessment.judgements
    if not assessment.criteria.sets:
        return _how_to_choose(assessment)
    titles = "; ".join(set_title(s) for s in assessment.criteria.sets if not s.companion)
    sentences = [_("Criteria: {titles}.", titles=titles)]
    if judgements:
        counts = Counter(judgement.level for judgement in judgements.values())
        tally = [
            f"{level_text(level)}: {counts[level]}" for level in reversed(Level) if counts[level]
        ]
        worst = assessment.risks[0]
        sentences.append(
            _(
                "The verdict is the worst class among the classified results ({tally}). It is set "
                "by '{title}', at {value}.",
                tally=", ".join(tally),
                title=shortened(worst.title, 120),
                value=compared_text(worst, judgements[worst.id]),
            )
        )
    if verdict.undecided:
        sentences.append(
            _("Its interval reaches across a limit, so the worse class is given, as undecided.")
        )
    uncovered = {_(r.risk): 0 for r in assessment.risks if r.risk and r.id not in judgements}
    if uncovered:
        text = _("These criteria have no limit for: {risks}.", risks=", ".join(uncovered))
        sentences.append(text + " " + _("Such results are not classified."))
    elif not judgements:
        sentences.append(_("The project has no result of a kind that these criteria limit."))
    return Paragraph(" ".join(sentences))


def _how_to_choose(assessment: Assessment) -> Paragraph:
    return Paragraph(
        _(
            "No criteria set is named, so no result is classified. To choose one, give the setting "
            "'criteria' of the Project sheet one of these values: {names}. Or put your own limits "
            "on a Criteria sheet.",
            names=", ".join(assessment.project.registry.criteria),
        )
    )


def conclusion(assessment: Assessment) -> Iterator[Block]:
    yield banner(assessment)
    yield reasons(assessment)


def criteria_blocks(assessment: Assessment) -> Iterator[Block]:
    if not assessment.criteria.sets:
        yield _how_to_choose(assessment)
    used = {judgement.criteria.name for judgement in assessment.judgements.values()}
    for criteria in assessment.criteria.sets:
        if not criteria.companion or criteria.name in used:
            yield from _set_blocks(criteria)
    bases = {judgement.basis for judgement in assessment.judgements.values()}
    if bases & {"mission", "worst year"}:
        yield Formula(
            r"f = -\dfrac{\ln (1 - P)}{T}",
            _(
                "A probability P over T years of 8,760 hours is classified as the frequency f a "
                "year. Where the hazard grows with age, the worst year is taken instead of the mean."
            ),
        )


def _set_blocks(criteria: CriteriaSet) -> Iterator[Block]:
    translate = translator(criteria.module)
    status = {
        "read": _("The text of the source itself was read."),
        "second-hand": _("Second-hand: only an account of the source was read."),
    }.get(criteria.status, _("The project's author answers for these limits."))
    source = _("Source: {source}.", source=criteria.source.rstrip(".")) if criteria.source else ""
    yield Heading(f"{set_title(criteria)} ({criteria.name})")
    yield Paragraph(f"{source} {status}".strip())
    if criteria.readings:
        yield Bullets([translate(reading) for reading in criteria.readings])
    alike: dict[tuple[Band, ...], list[Risk | str]] = {}
    for scale in criteria.scales:
        alike.setdefault(scale.bands, []).append(scale.applies_to)
    rows = []
    for bands, subjects in alike.items():
        names = "; ".join(_(s) if isinstance(s, Risk) else s for s in subjects)
        for at, band in enumerate(bands):
            level = f"{ClassLook.of(band.level).mark}{NBSP}{_(band.level)}"
            span = _range_text(bands, at, subjects[0])
            rows.append(("" if at else names, span, translate(band.name), level))
    headers = [_("Applies to"), _("Range"), _("Name"), _("Class")]
    yield Table(set_title(criteria), headers, rows, most_rows=len(rows))


def _range_text(bands: Sequence[Band], at: int, subject: Risk | str) -> str:
    band, risk = bands[at], subject if isinstance(subject, Risk) else None
    if risk is not None and risk.is_curve:
        if math.isinf(band.upper):
            return _("above the highest line")
        return _(
            "up to the line of slope −{slope} that begins at N = {n}, F = {f} /year",
            slope=band.slope,
            n=band.severity,
            f=band.upper,
        )
    below = bands[at - 1] if at and bands[at - 1].severity == band.severity else None
    ends = []
    if below is not None:
        ends.append(f"{'>' if below.inclusive else '≥'}{NBSP}{format_number(below.upper, 6)}")
    if math.isfinite(band.upper):
        ends.append(f"{'≤' if band.inclusive else '<'}{NBSP}{format_number(band.upper, 6)}")
    text = "; ".join(ends) + (f"{NBSP}{_('/year')}" if risk and risk.yearly and ends else "")
    if risk is not None and risk.is_matrix:
        return _("severity from {n}: {range}", n=band.severity, range=text or _("any"))
    return text or _("any")


def against_limit(assessment: Assessment, result: Result) -> list[Stacked | str]:
    """The cells Value, Limit and Margin of a result."""
    judgement = assessment.judgements.get(result.id)
    if judgement is None:
        return [Stacked(value_text(result), interval_text(result)), "–", "–"]
    limit = "–" if judgement.limit is None else compared_text(result, judgement, judgement.limit)
    value = Stacked(compared_text(result, judgement), basis_text(result, judgement))
    return [value, limit, margin_text(judgement)]


def risk_blocks(assessment: Assessment) -> Iterator[Block]:
    """Every risk against its limit, and then, once for all that share them, its method and cells."""
    methods = assessment.project.registry.methods
    origins: dict[tuple[str, str], list[str]] = {}
    rows: list[list[Cell]] = []
    for number, result in enumerate(assessment.risks, start=1):
        judged = assessment.judgements.get(result.id) or _("not classified")
        rows.append([str(number), result.title, *against_limit(assessment, result), judged])
        method = method_title(methods[result.id.partition(".")[0]])
        origins.setdefault((method, sources_text(result)), []).append(str(number))
    if not rows:
        return
    note = _("The limit is the next one towards a worse class, or else the last one passed.")
    yield Table(_("Risks against their limits, the worst first"), risk_headers(), rows, note=note)
    traced = [(listed(numbers, 30), *origin) for origin, numbers in origins.items()]
    headers = [_("No."), _("Method"), _("Source cells")]
    yield Table(_("Where each of those risks comes from"), headers, traced)
    if len(rows) > SURE_ON_SUMMARY:
        numbered = enumerate((assessment.judgements.get(r.id) for r in assessment.risks), start=1)
        yield from margins_figure([(number, judged) for number, judged in numbered if judged])


def risk_headers() -> list[str]:
    return [_("No."), _("Result"), _("Value"), _("Limit"), _("Margin"), _("Class")]
