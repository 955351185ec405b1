"""The ranking as a method: from rows to results."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from declarisk import (
    YEAR,
    Assumption,
    Caveat,
    Dataset,
    Kind,
    Method,
    Model,
    Output,
    Problem,
    Project,
    Risk,
    Row,
    Study,
    format_names,
    translator,
)
from declarisk_ranking import section
from declarisk_ranking.checks import WHOLE, opinion_problems, unit_problems
from declarisk_ranking.levels import RankedUnit, accident_probability, factor_points, ranked
from declarisk_ranking.panel import Panel, combine
from declarisk_ranking.scale import standard_scale
from declarisk_ranking.sheets import Opinion, ScaleFactor, Unit, UnitFactor

_ = translator(__name__)
LEAST_AGREEMENT, SIGNIFICANCE = 0.5, 0.05


class Ranking(Method):
    name = "ranking"
    title = "Expert point ranking"
    sheets = (Unit, UnitFactor, ScaleFactor, Opinion)
    position = 10

    def starting_rows(self) -> Iterable[Row]:
        return standard_scale()

    def check(self, project: Project) -> Iterable[Problem]:
        factors = project.rows(UnitFactor)
        yield from unit_problems(project.rows(Unit), factors, _scale(project.rows(ScaleFactor)))
        yield from opinion_problems(project.rows(Opinion), {row.unit for row in factors})

    def models(self, project: Project) -> Iterable[Model]:
        if units := project.rows(Unit):
            used = {row.factor for row in project.rows(UnitFactor)}
            scale = [factor for factor in project.rows(ScaleFactor) if factor.id in used]
            rows = [*units, *project.rows(UnitFactor), *scale, *project.rows(Opinion)]
            names = [name for unit in units for name in (unit.id, unit.department) if name]
            yield Model(WHOLE, rows, parts=names)

    def evaluate(self, study: Study) -> Iterable[Output]:
        scale = _scale(study.rows(ScaleFactor))
        earned = factor_points(study.rows(UnitFactor), scale)
        by_scale = {unit: math.fsum(points.values()) for unit, points in earned.items()}
        panel = combine(opinions, by_scale) if (opinions := study.rows(Opinion)) else None
        units = ranked(study.rows(Unit), earned, panel.points if panel else {})
        departments = dict.fromkeys(e.unit.department for e in units if e.unit.department)
        groups = {name: [e for e in units if e.unit.department == name] for name in departments}
        if len(groups) != 1 or not all(entry.unit.department for entry in units):
            groups[WHOLE] = units
        for name, members in groups.items():
            yield from _department_results(study, name, members)
        yield from _unit_results(study, units)
        yield from _gaps(units)
        if earned:
            yield Assumption(
                _(
                    "The source gives a factor's points only at a reference amount. Other amounts "
                    "earn points in proportion, unless the point scale says capped or presence."
                )
            )
        if panel is not None:
            yield from _panel_results(study, panel)
        yield from section.blocks(units, scale, study.rows(UnitFactor), panel, study.mission_time)


def _scale(own: Sequence[ScaleFactor]) -> dict[str, ScaleFactor]:
    return {factor.id: factor for factor in [*standard_scale(), *own]}


def _unit_results(study: Study, units: Sequence[RankedUnit]) -> Iterator[Output]:
    years, factors = study.mission_time / YEAR, study.rows(UnitFactor)
    scale, opinions = study.rows(ScaleFactor), study.rows(Opinion)
    of_unit: dict[str, list[Row]] = {}
    for row in factors:
        of_unit.setdefault(row.unit, []).append(row)
    table = []
    for entry in units:
        unit, probability = entry.unit, None
        if entry.score is not None and entry.level is not None:
            own = [factor for factor in scale if factor.id in entry.by_factor]
            rows = [unit, *own, *of_unit.get(unit.id, opinions)]
            for measure, value, title in [
                ("score", entry.score, _("Hazard score of one {unit}", unit=unit.id)),
                ("level", entry.level, _("Hazard level of all {unit}", unit=unit.id)),
            ]:
                yield study.result(
                    measure, Kind.NUMBER, value, title, of=unit.id, listed=False, sources=rows
                )
        if unit.frequency is not None:
            probability = accident_probability(unit.frequency, years)
            yield study.result(
                "probability",
                Kind.PROBABILITY,
                probability,
                _("Probability of an accident of one {unit}", unit=unit.id),
                of=unit.id,
                period=study.mission_time,
                listed=False,
                sources=[unit],
            )
        table.append((unit.id, unit.department, unit.number, entry.score, entry.level, probability))
    yield Dataset("units", ["unit", "department", "number", "score", "level", "probability"], table)


def _department_results(study: Study, name: str, units: Sequence[RankedUnit]) -> Iterator[Output]:
    where = _("the whole facility") if name == WHOLE else name
    if levels := [entry.level for entry in units if entry.level is not None]:
        title = _("Hazard level: {department}", department=where)
        yield study.result("level", Kind.NUMBER, math.fsum(levels), title, of=name)
    rated = [entry.unit for entry in units if entry.unit.frequency is not None]
    if not rated:
        return
    frequencies = {unit.id: unit.number * (unit.frequency or 0) for unit in rated}
    total = math.fsum(frequencies.values())
    shares = [(unit, frequency / total) for unit, frequency in frequencies.items() if frequency]
    yield study.result(
        "probability",
        Kind.PROBABILITY,
        accident_probability(total, study.mission_time / YEAR),
        _("Probability of at least one accident: {department}", department=where),
        of=name,
        risk=Risk.ACCIDENT,
        drivers=sorted(shares, key=lambda share: -share[1])[:5],
        sources=rated,
    )


def _gaps(units: Sequence[RankedUnit]) -> Iterator[Caveat]:
    unscored = [entry.unit.id for entry in units if entry.score is None]
    unrated = [entry.unit.id for entry in units if entry.unit.frequency is None]
    if 0 < len(unscored) < len(units):
        text = _(
            "The hazard levels leave out units with no score: {units}.",
            units=format_names(unscored),
        )
        yield Caveat(text)
    if 0 < len(unrated) < len(units):
        yield Caveat(
            _(
                "The probability of an accident leaves out units with no frequency: {units}.",
                units=format_names(unrated),
            )
        )


def _panel_results(study: Study, panel: Panel) -> Iterator[Output]:
    yield from panel.caveats
    mean_points = [panel.points.get(unit) for unit in panel.units]
    rows = list(zip(panel.units, panel.mean_ranks, mean_points, strict=True))
    yield Dataset("panel", ["unit", "mean_rank", "mean_score"], rows)
    if panel.agreement is None:
        return
    w, p, opinions = panel.agreement.w, panel.agreement.p_value, study.rows(Opinion)
    title = _("Agreement of the panel, Kendall's W")
    yield study.result("concordance", Kind.NUMBER, w, title, sources=opinions)
    title = _("Chance of that agreement from random answers")
    yield study.result("concordance_p_value", Kind.PROBABILITY, p, title, sources=opinions)
    if w < LEAST_AGREEMENT:
        yield Caveat(_("The panel disagrees: Kendall's W is {w}, below 0.5 (p = {p}).", w=w, p=p))
    elif p > SIGNIFICANCE:
        text = _("The panel's agreement may be chance: Kendall's W is {w}, but p = {p}.", w=w, p=p)
        yield Caveat(text)
