"""The results, datasets and notes of the scenarios."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from declarisk import Dataset, Interval, Kind, Output, Result, Risk, Study, translator
from declarisk_scenarios import harm
from declarisk_scenarios.cautions import cautions
from declarisk_scenarios.event_trees import grouped
from declarisk_scenarios.harm import Group, Outcome
from declarisk_scenarios.presence import Array
from declarisk_scenarios.sequences import EventTrees
from declarisk_scenarios.sheets import PUBLIC
from declarisk_scenarios.site import Site

_ = translator(__name__)
MOST_DRIVERS = 5


@dataclass(frozen=True)
class Figures:
    """Makes results of values that come with their bounds."""

    study: Study
    sampled: bool

    def result(self, measure: str, kind: Kind, values: Array, title: str, **more: Any) -> Result:
        value, low, high = values.tolist()
        interval = (
            Interval(low, high, "sampling", 0.95) if self.sampled else Interval(low, high, "bounds")
        )
        # The tables of the section show the parts' values, but not their intervals.
        listed = "of" not in more or low < high
        return self.study.result(
            measure,
            kind,
            value,
            title,
            interval=interval if low < high else None,
            listed=listed,
            **more,
        )

    def total(
        self,
        measure: str,
        kind: Kind,
        parts: Array,
        over: Sequence[Outcome],
        title: str,
        **more: Any,
    ) -> Result:
        """The sum of one part for each scenario, the largest of which are its drivers."""
        total = parts.sum(axis=0)
        largest = np.argsort(-parts[:, 0], kind="stable")[:MOST_DRIVERS]
        drivers = [(over[at].title, parts[at, 0] / total[0]) for at in largest if parts[at, 0] > 0]
        return self.result(measure, kind, total, title, drivers=drivers, **more)


def outputs(study: Study) -> Iterator[Output]:
    site, trees = Site.of(study), EventTrees(study)
    outcomes = list(harm.outcomes(study, trees, site))
    zoned = [outcome for outcome in outcomes if outcome.strike]
    groups = list(harm.groups(site.people, zoned)) if zoned else []
    figures = Figures(study, trees.logic is not None and trees.logic.sampled)
    totals = list(_totals(figures, outcomes))
    yield from totals
    yield from _group_results(figures, groups, zoned)
    yield from _parts(figures, trees, outcomes)
    yield _outcome_table(outcomes, figures.sampled)
    descriptions = [(outcome.row.id, outcome.row.description) for outcome in outcomes]
    yield Dataset("outcome_descriptions", ["scenario", "description"], descriptions)
    yield Dataset("outcome_sources", ["cells"], [(cells,) for cells in totals[0].sources])
    yield from trees.notes
    yield from cautions(study, site, outcomes, groups)
    if not study.brief:
        from declarisk_scenarios.section import blocks

        yield from _details(trees, site, zoned)
        yield from blocks(study, trees, site, outcomes, groups)


def _totals(figures: Figures, outcomes: Sequence[Outcome]) -> Iterator[Result]:
    frequencies = np.array([outcome.frequencies for outcome in outcomes])

    def summed(
        measure: str, kind: Kind, each: Sequence[float | None], title: str, **more: Any
    ) -> Result:
        parts = frequencies * np.array([amount or 0.0 for amount in each])[:, None]
        return figures.total(measure, kind, parts, outcomes, title, **more)

    accidents = [outcome.is_accident for outcome in outcomes]
    title = _("Frequency of accidents, over all scenarios")
    # With no accident among the outcomes, a frequency of 0 would pass for an acceptable risk.
    risk = Risk.ACCIDENT if any(accidents) else None
    yield summed("accident_frequency", Kind.FREQUENCY, accidents, title, risk=risk)
    if any(outcome.deaths for outcome in outcomes):
        deaths = [outcome.mean_deaths for outcome in outcomes]
        yield summed("expected_deaths", Kind.NUMBER, deaths, _("Expected loss of life a year"))
    injuries, losses = [o.row.injuries for o in outcomes], [o.row.loss for o in outcomes]
    if any(amount is not None for amount in injuries):
        yield summed("expected_injuries", Kind.NUMBER, injuries, _("Expected injuries a year"))
    if any(amount is not None for amount in losses):
        yield summed("expected_loss", Kind.MONEY, losses, _("Expected loss of money a year"))


def _group_results(
    figures: Figures, groups: Sequence[Group], zoned: Sequence[Outcome]
) -> Iterator[Result]:
    if public := [group.location_risk for group in groups if group.places[0].kind == PUBLIC]:
        title = _("Highest location risk where the public is")
        highest = np.max(public, axis=0)
        yield figures.result(
            "public_location_risk", Kind.FREQUENCY, highest, title, risk=Risk.LOCATION
        )
    for group in sorted(groups, key=lambda group: -group.individual_risk[0]):
        risk = Risk.PUBLIC if group.places[0].kind == PUBLIC else Risk.WORKER
        title = _("Individual risk: {group}", group=group.title)
        yield figures.total(
            "individual_risk",
            Kind.FREQUENCY,
            group.by_scenario,
            zoned,
            title,
            of=group.name,
            risk=risk,
        )
    for group in groups:
        title = _("Location risk: {group}", group=group.title)
        yield figures.result(
            "location_risk", Kind.FREQUENCY, group.location_risk, title, of=group.name
        )


def _parts(figures: Figures, trees: EventTrees, outcomes: Sequence[Outcome]) -> Iterator[Result]:
    for outcome in outcomes:
        row = outcome.row
        if figures.study.wants("frequency", row.id):
            title = _("Frequency of the scenario {name}", name=outcome.title)
            yield figures.result("frequency", Kind.FREQUENCY, outcome.frequencies, title, of=row.id)
    for name, own in grouped(
        range(len(trees.paths)), lambda at: trees.paths[at].initiator.id
    ).items():
        event = trees.paths[own[0]].initiator
        if event.gate and trees.logic and figures.study.wants("frequency", name):
            title = _(
                "Frequency of the initiating event {name}",
                name=harm.described(name, event.description),
            )
            frequencies = trees.logic.solve(event, event.gate, frozenset())
            yield figures.result("frequency", Kind.FREQUENCY, frequencies, title, of=name)


def _outcome_table(outcomes: Sequence[Outcome], sampled: bool) -> Dataset:
    """One row for each scenario and death toll."""
    rows = []
    for outcome in outcomes:
        row, deaths, bounds = outcome.row, outcome.deaths, outcome.frequencies.tolist()
        sort = None if bounds[1] == bounds[2] else "sampling" if sampled else "bounds"
        rest = (sort, row.injuries, row.loss, outcome.is_accident)
        tolls: Any = [(None, 1.0)]
        if deaths:
            tolls = zip(deaths.numbers.tolist(), deaths.probabilities.tolist(), strict=True)
        rows += [(row.id, n, *(p * bound for bound in bounds), *rest) for n, p in tolls]
    columns = ["scenario", "deaths", "frequency", "low", "high", "interval", "injuries", "loss"]
    return Dataset("outcomes", [*columns, "accident"], rows)


def _details(trees: EventTrees, site: Site, zoned: Sequence[Outcome]) -> Iterator[Dataset]:
    if trees.paths:
        sequences = [
            (
                path.initiator.id,
                " > ".join(b.label for b in path.branches),
                path.scenario,
                float(f[0]),
            )
            for path, f in zip(trees.paths, trees.frequencies, strict=True)
        ]
        yield Dataset(
            "sequences", ["initiating_event", "branches", "scenario", "frequency"], sequences
        )
    if zoned:
        rows = [
            (o.row.id, *wind) for o in zoned if o.strike for wind in site.by_direction(o.strike)
        ]
        columns = ["scenario", "wind_from", "probability", "mean_deaths", "greatest_deaths"]
        yield Dataset("deaths_by_wind", columns, rows)
