"""Faults that span cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from declarisk import PairwiseWeights, Problem, Project, Row
from declarisk_farmer.sheets import (
    EXPOSURE,
    HIERARCHY,
    RECORDS,
    SCENARIOS,
    Comparison,
    Record,
    Step,
    Wear,
)

R = TypeVar("R")
MOST_ROWS, MOST_ITEMS = 20_000, 100
_SERVICE_SHAPES = {"normal": (0, 1), "lognormal": (0, 10), "Weibull": (0.05, 100)}


def grouped(rows: Iterable[R], name: Callable[[R], str]) -> dict[str, list[R]]:
    groups: dict[str, list[R]] = {}
    for row in rows:
        groups.setdefault(name(row), []).append(row)
    return groups


def problems(project: Project) -> Iterator[Problem]:
    for sheet in (Record, Step, Comparison, Wear):
        if len(rows := project.rows(sheet)) > MOST_ROWS:
            what = f"the sheet has {len(rows):,} rows, above the limit of {MOST_ROWS:,}"
            yield rows[MOST_ROWS].problem("", what, "split the project")
            return
    yield from _record_problems(project, project.rows(Record))
    yield from _step_problems(project.rows(Step))
    yield from _comparison_problems(project.rows(Comparison))
    yield from _wear_problems(project.rows(Wear))
    yield from _name_problems(project.rows(Wear), project.rows(Comparison))


def _record_problems(project: Project, records: Sequence[Record]) -> Iterator[Problem]:
    exposure = project.setting(EXPOSURE)
    if not records:
        if exposure is not None:
            what = "there is an exposure time, but no accident records"
            yield project.problem(EXPOSURE, what, "fill in the sheet Accident records")
        return
    if exposure is None:
        remedy = "add the setting farmer.exposure to the Project sheet, such as 120 years"
        yield records[0].problem("", "the records have no exposure time", remedy)
    if all(r.deaths is None and r.loss is None for r in records):
        yield records[0].problem("deaths", "no record has deaths or a loss", "give either")
    for name in ("deaths", "loss", "date", "time"):
        empty = [record for record in records if getattr(record, name) is None]
        if len(empty) < len(records):
            remedy = "give it, or 0 for none" if name in ("deaths", "loss") else "give it"
            for record in empty:
                yield record.problem(name, "this is empty, where other records have it", remedy)
    for record in records:
        if record.date is not None and record.time is not None:
            yield record.problem("time", "there is both a date and an operating time", "keep one")
        elif record.time is not None and exposure is not None and record.time > exposure:
            what = f"the accident lies after the exposure time of {exposure:g} h"
            yield record.problem("time", what, "correct it, or the setting farmer.exposure")


def _step_problems(steps: Sequence[Step]) -> Iterator[Problem]:
    for name, own in grouped(steps, lambda step: step.scenario).items():
        seen = set()
        for step in own:
            if step.damage in seen and not math.isnan(step.damage):
                yield step.problem("damage", f"'{name}' has this step twice", "keep one row")
            seen.add(step.damage)
        total = math.fsum(step.probability for step in own)
        if total == 0:
            what = f"'{name}' has no risk, so it would take the whole weight"
            yield own[0].problem("probability", what, "remove the scenario")
        elif total > 1 + 1e-9:
            what = f"the steps of '{name}' have probabilities that sum to {total:.6g}"
            yield own[0].problem("probability", what, "give each step's own, not a cumulative one")


def _comparison_problems(comparisons: Sequence[Comparison]) -> Iterator[Problem]:
    for subject, own in grouped(comparisons, lambda row: row.subject).items():
        items = {name for row in own for name in (row.first, row.second)}
        if len(items) > MOST_ITEMS:
            what = f"'{subject}' has {len(items)} items, above the limit of {MOST_ITEMS}"
            yield own[0].problem("subject", what, "weigh them in groups")
            continue
        for at, what, remedy in PairwiseWeights.faults([(r.first, r.second, r.ratio) for r in own]):
            yield own[at].problem("second", what, remedy)


def _wear_problems(rows: Sequence[Wear]) -> Iterator[Problem]:
    for row in rows:
        if row.law is None and row.scale is None and row.shape is None:
            yield row.problem("law", "the life is not given", "fill in Law, Scale and Shape")
        if row.service_law is None:
            if row.service_shape is not None:
                yield row.problem("service_law", "a shape is given, but no law", "choose the law")
            continue
        least, most = _SERVICE_SHAPES.get(row.service_law, (0.05, 100))
        if row.service_shape is None:
            yield row.problem("service_shape", "the service law has no shape", "give it")
        elif row.service_shape < least or row.service_shape > most:
            what = f"the shape of a {row.service_law} law lies between {least:g} and {most:g}"
            yield row.problem("service_shape", what, "see the help of the column Shape")
        if row.service == 0:
            yield row.problem("service", "a law needs a scale above 0", "empty the service law")
    for own in grouped(rows, lambda row: row.system).values():
        if any(row.criticality is not None for row in own):
            for row in (row for row in own if row.criticality is None):
                what = "this is empty, where other rows of the system have a criticality"
                yield row.problem("criticality", what, "give it in all of them or in none")


def _name_problems(wears: Sequence[Wear], comparisons: Sequence[Comparison]) -> Iterator[Problem]:
    """Each name becomes the middle of result IDs, so it can stand for only one thing."""
    claims: list[tuple[str, str, Row, str]] = []
    for name, own in grouped(comparisons, lambda row: row.subject).items():
        claims.append((name, "a subject of comparisons", own[0], "subject"))
    for name, members in grouped(wears, lambda row: row.system).items():
        claims.append((name, "a system", members[0], "system"))
        for element, rows in grouped(members, lambda row: row.element).items():
            if element and len(rows) > 1:
                claims.append((element, f"an element of '{name}'", rows[0], "element"))
    claims += [(row.id, "an ID", row, "id") for row in wears]
    meanings = dict.fromkeys([SCENARIOS, RECORDS, HIERARCHY], "a part of the method")
    for name, meaning, row, attribute in claims:
        if meanings.setdefault(name, meaning) != meaning:
            yield row.problem(attribute, f"'{name}' already names {meanings[name]}", "rename it")
