"""F-N curves, from the outcomes of scenarios or from accident records."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from declarisk import (
    YEAR,
    Assumption,
    Caveat,
    Dataset,
    InputError,
    Interval,
    Kind,
    Output,
    Place,
    Problem,
    Result,
    Study,
    translator,
)
from declarisk_farmer import curves
from declarisk_farmer.curves import Accidents, Array, Curve
from declarisk_farmer.damage import DEATHS, LOSS, Measure
from declarisk_farmer.results import matrix, trend
from declarisk_farmer.section import diagrams as section
from declarisk_farmer.section.diagrams import Diagram
from declarisk_farmer.sheets import (
    AVERSION,
    DESCRIPTIONS,
    EXPOSURE,
    OUTCOME_SOURCES,
    OUTCOMES,
    SCENARIOS,
    Record,
)

_ = translator(__name__)
CONFIDENCE = 0.95


def of_scenarios(study: Study) -> Iterator[Output]:
    outcomes = [record for table in study.datasets(OUTCOMES) for record in table.records()]
    cells = tuple(row[0] for table in study.datasets(OUTCOME_SOURCES) for row in table.rows)
    for thing in _scenario_outputs(study, outcomes):
        yield replace(thing, sources=cells) if isinstance(thing, Result) else thing


def _scenario_outputs(study: Study, outcomes: Sequence[Mapping[str, Any]]) -> Iterator[Output]:
    safe = {str(o["scenario"]) for o in outcomes if not o.get("accident", True)}
    descriptions = {row[0]: row[1] for table in study.datasets(DESCRIPTIONS) for row in table.rows}
    sampled = any(o.get("interval") == "sampling" for o in outcomes)
    for measure in (DEATHS, LOSS):
        if (accidents := _accidents(outcomes, measure)) is None:
            continue
        accidents = replace(accidents, descriptions=descriptions)
        limits = None
        if (accidents.frequencies != accidents.frequency).any():
            low, high = (Curve.of(accidents.damage, bound) for bound in accidents.frequencies[1:])
            limits = low.at(accidents.curve.damage), high.at(accidents.curve.damage)
        sort = Interval(0, 0, "sampling", CONFIDENCE) if sampled else Interval(0, 0, "bounds")
        subject = _("{measure}, from scenarios", measure=_(measure.name))
        yield from _unplotted(subject, accidents)
        yield from _diagram(study, measure, subject, accidents, limits, sort)
        yield from matrix.outputs(study, measure, accidents, safe, sort)


def _unplotted(subject: str, accidents: Accidents) -> Iterator[Caveat]:
    """A frequency estimated as 0 makes no corner, so its upper bound is held against no line."""
    bounds = accidents.frequencies[2] * ((accidents.frequency == 0) & (accidents.damage > 0))
    if bounds.any():
        yield Caveat(
            _(
                "F-N curve ({subject}): scenarios such as {name} are estimated at 0 and left out, "
                "yet may be as frequent as {frequency} a year.",
                subject=subject,
                name=accidents.shares(bounds)[0][0],
                frequency=float(bounds.sum()),
            )
        )


def _accidents(outcomes: Sequence[Mapping[str, Any]], measure: Measure) -> Accidents | None:
    """None if no outcome gives that measure of damage."""
    if not (given := [o for o in outcomes if o.get(measure.key) is not None]):
        return None
    names = [str(o["scenario"]) for o in given]
    damage, frequency, low, high = (
        np.array([o.get(key, o["frequency"]) for o in given], dtype=float)
        for key in (measure.key, "frequency", "low", "high")
    )
    sound = (damage >= 0) & (low >= 0) & (low <= frequency) & (frequency <= high)
    if not (sound := sound & np.isfinite(damage + high)).all():
        name = names[int(sound.argmin())]
        what = f"a plugin gives the scenario '{name}' an impossible frequency or {measure.key}"
        raise InputError(Problem(Place(), what, "check that plugin's input"))
    accidents = Accidents.of(names, damage, np.array([frequency, low, high]))
    return accidents.in_whole_numbers() if measure is DEATHS else accidents


def of_records(study: Study) -> Iterator[Output]:
    records, years = study.rows(Record), (study.setting(EXPOSURE) or math.nan) / YEAR
    yield Assumption(
        _(
            "The accident records are complete for {years} facility-years, and this facility is "
            "like those observed. Only their F-N curves carry intervals; the other figures from them "
            "are point estimates.",
            years=years,
        )
    )
    yield study.result("accidents", Kind.COUNT, len(records), _("Accidents on record"))
    if years < 1:
        yield Caveat(_("The records cover less than a year: a bare farmer.exposure is in hours."))
    outcomes = [
        {"scenario": r.kind or "–", "frequency": 1 / years, "deaths": r.deaths, "loss": r.loss}
        for r in records
    ]
    for measure in (DEATHS, LOSS):
        if (accidents := _accidents(outcomes, measure)) is None:
            continue
        subject = _("{measure}, from records", measure=_(measure.name))
        yield Caveat(
            _(
                "F-N curve ({subject}): the records show nothing above N = {n}, yet such accidents "
                "may be as frequent as {frequency} a year (95 % confidence).",
                subject=subject,
                n=float(accidents.damage.max()),
                frequency=-math.log(1 - CONFIDENCE) / years,
            )
        )
        # A curve of no accidents would pass every line, which so short a record cannot show.
        if len(accidents.curve.damage):
            low, high = curves.poisson_limits(accidents.curve.cumulative * years, CONFIDENCE)
            sort = Interval(0, 0, "sampling", CONFIDENCE)
            yield from _diagram(
                study, measure, subject, accidents, (low / years, high / years), sort
            )
    yield from trend.outputs(study, records)


def _diagram(
    study: Study,
    measure: Measure,
    subject: str,
    accidents: Accidents,
    limits: tuple[Array, Array] | None,
    sort: Interval,
) -> Iterator[Output]:
    """All that follows from one curve. `limits` are those of its corners, and are of that `sort`."""
    curve, key = accidents.curve, measure.key

    def from_corner(
        at: int, name: str, title: str, corners: Sequence[tuple[float, float]]
    ) -> Result:
        return study.result(
            name,
            Kind.FREQUENCY,
            curve.cumulative[at] if corners else 0.0,
            title,
            risk=measure.curve_risk,
            curve=corners,
            interval=replace(sort, low=float(limits[0][at]), high=float(limits[1][at]))
            if limits and corners
            else None,
        )

    corners = curve.corners
    whole = from_corner(0, measure.curve_id, _("F-N curve ({subject})", subject=subject), corners)
    judged = study.criteria.judge(whole)
    least = judged if judged and judged.limit is not None and corners else None
    causes = accidents.shares(
        accidents.frequency * (accidents.damage >= (least.at or 0) if least else accidents.damage)
    )
    yield replace(whole, drivers=tuple(causes[:5]))
    if judged and limits and corners:
        # The core scales a curve by one interval, but the rare corners are the least certain.
        upper = list(zip(curve.damage.tolist(), limits[1].tolist(), strict=True))
        doubt = study.criteria.judge(replace(whole, curve=upper, interval=None))
        if doubt and doubt.at is not None and doubt.level.rank > judged.level.rank:
            at = int(np.searchsorted(curve.damage, doubt.at))
            title = _("F-N curve ({subject}) at N = {n}", subject=subject, n=doubt.at)
            yield from_corner(at, f"{measure.curve_id}_tail", title, corners[at : at + 1])
    title = _("Expected damage a year ({subject})", subject=subject)
    interval = None
    if study.name == SCENARIOS and limits:
        low, high = (accidents.frequencies[1:] @ accidents.damage).tolist()
        interval = replace(sort, low=low, high=high)
    yield study.result(f"expected_{key}", measure.kind, curve.area, title, interval=interval)
    if not corners:
        return
    if least and least.at is not None and least.limit is not None:
        title = _("N with the least margin ({subject})", subject=subject)
        yield study.result(f"{key}_least_margin_at", measure.kind, least.at, title, listed=False)
        title = _("Line divided by curve at that N ({subject})", subject=subject)
        yield study.result(
            f"{key}_least_margin", Kind.NUMBER, least.limit / least.compared, title, listed=False
        )
    if fit := curve.fitted():
        title = _("Fitted aversion exponent ({subject})", subject=subject)
        yield study.result(f"{key}_exponent", Kind.NUMBER, fit[1], title)
    aversion, total = study.setting(AVERSION), study.setting(measure.total)
    each = curves.significance(accidents, study.mission_time / YEAR, aversion, total)
    if total is not None and each.damage.max() > total * (1 + 1e-12):
        yield Caveat(
            _(
                "The scenario {name} does more damage than the setting {setting} gives for the "
                "whole system, so its criticality is above 1.",
                name=accidents.names[int(each.damage.argmax())],
                setting=measure.total.key,
            )
        )
    title = _("Aversion-weighted risk at a = {a} ({subject})", a=aversion, subject=subject)
    yield study.result(
        f"{key}_weighted_risk", measure.kind, each.weighted.sum(), title, listed=False
    )
    title = _("Risk within the mission, the sum of Q·S ({subject})", subject=subject)
    yield study.result(
        f"{key}_system_risk", measure.kind, float(each.probability @ each.damage), title
    )
    title = _("Dimensionless risk ({subject})", subject=subject)
    yield study.result(
        f"{key}_dimensionless_risk", Kind.NUMBER, each.dimensionless.sum(), title, listed=False
    )
    if study.brief:
        return
    steps = np.column_stack([curve.damage, curve.frequency, curve.cumulative]).tolist()
    yield Dataset(f"{key}_curve", ["n", "frequency", "cumulative"], steps)
    columns = ["scenario", "frequency", "probability", "damage", "criticality", "weighted_risk"]
    numbers = [each.frequency, each.probability, each.damage, each.criticality, each.weighted]
    rows = zip(accidents.names, *(column.tolist() for column in numbers), strict=True)
    yield Dataset(f"{key}_criticality", columns, list(rows))
    lines = study.criteria.scales(measure.curve_risk)
    axis = measure.axis_label(study.currency)
    yield from section.blocks(
        Diagram(subject, axis, measure is DEATHS, accidents, limits, lines, least),
        causes,
        each,
        aversion,
    )
