"""What the reader must be told of the gaps in the input, and of how it was read."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from declarisk import Assumption, Caveat, Output, Study, format_names, format_percent, translator
from declarisk_scenarios.harm import Group, Outcome
from declarisk_scenarios.lethality import Zone, at_points
from declarisk_scenarios.sheets import CALM, MOST_WIND_STEPS, TYPED, ZONES, Wind
from declarisk_scenarios.site import Site

_ = translator(__name__)
FINE_DEGREES, NOTABLE_RISE = 1.0, 1.1


def cautions(
    study: Study, site: Site, outcomes: Sequence[Outcome], groups: Sequence[Group]
) -> Iterator[Output]:
    yield from _gaps(site, outcomes)
    if any(zone.is_sector for outcome in outcomes for zone in outcome.zones):
        yield from _rose_notes(study.rows(Wind))
        if not study.brief:
            yield from _coarse_rose(site, outcomes, groups)
    if names := format_names(o.row.id for o in outcomes if _hides_a_zone(o.zones)):
        yield Caveat(
            _(
                "A zone lies wholly within a more lethal one of the same effect, and so does "
                "nothing, in: {names}. Check that radii and lethalities are not swapped.",
                names=names,
            )
        )
    if site.supplied:
        yield Assumption(_("Effect zones supplied by other methods: {n}.", n=site.supplied))
    part_time = [group for group in groups if sum(p.present for p in group.places) < 1]
    if len(part_time) > 1 and all(place.arrives is None for place in site.people):
        yield Assumption(
            _(
                "No hours of arrival are given, so groups that are present part of the time are "
                "taken to be there together as much as they can. That gives the largest tolls, and "
                "does not change individual risk or the expected loss of life."
            )
        )


def _gaps(site: Site, outcomes: Sequence[Outcome]) -> Iterator[Output]:
    has_zones, accidents = bool(site.zones), [o for o in outcomes if o.is_accident]
    if site.people and not has_zones:
        yield Caveat(_("There are people but no effect zones, so individual risk is not assessed."))
    if has_zones and not site.people:
        yield Caveat(_("There are effect zones but no people, so individual risk is not assessed."))
    if has_zones and (
        names := format_names(o.row.id for o in outcomes if o.mean_deaths and not o.zones)
    ):
        text = _(
            "Location and individual risk leave out scenarios that kill but have no effect zones: "
            "{names}.",
            names=names,
        )
        yield Caveat(text)
    if any(o.deaths for o in outcomes) and (
        names := format_names(o.row.id for o in accidents if not o.deaths)
    ):
        text = _(
            "No deaths are given for these accidents, so none are counted: {names}.", names=names
        )
        yield Caveat(text)
    priced = any(outcome.row.loss is not None for outcome in outcomes)
    if priced and (names := format_names(o.row.id for o in accidents if o.row.loss is None)):
        text = _("No loss is given for these accidents, so none is counted: {names}.", names=names)
        yield Caveat(text)
    if not accidents:
        yield Caveat(_("No scenario has any harm or counts as an accident, so none is classified."))
    elif names := format_names(o.row.id for o in outcomes if not o.is_accident):
        yield Assumption(_("These outcomes do not count as accidents: {names}.", names=names))
    if names := format_names(o.row.id for o in outcomes if o.strike and o.row.deaths_from == TYPED):
        yield Assumption(
            _("The typed deaths count, not those from the zones, in: {names}.", names=names)
        )
    if names := format_names(o.row.id for o in outcomes if o.row.deaths_from == ZONES):
        yield Assumption(
            _("The deaths from the zones count, not typed ones, in: {names}.", names=names)
        )


def _rose_notes(winds: Sequence[Wind]) -> Iterator[Output]:
    yield Assumption(
        _("The wind rose gives where the wind blows from; sectors point the other way.")
    )
    if abs((total := math.fsum(wind.share for wind in winds)) - 1) > 1e-9:
        text = _(
            "The wind rose sums to {total}; it is scaled to 100 %.", total=format_percent(total)
        )
        yield Caveat(text)
    if calm := sum(wind.share for wind in winds if wind.point == CALM):
        text = _(
            "Calm, {share} of the time, is shared among the wind directions in proportion.",
            share=format_percent(calm),
        )
        yield Assumption(text)


def _coarse_rose(
    site: Site, outcomes: Sequence[Outcome], groups: Sequence[Group]
) -> Iterator[Caveat]:
    """People between two directions of the rose can escape sectors that a real wind brings them."""
    rose = site.typed_rose
    if len(rose.shares) < 2:
        return
    steps = min(math.ceil(rose.spacing / FINE_DEGREES - 1e-9), MOST_WIND_STEPS)
    angles = [zone.angle for outcome in outcomes for zone in outcome.zones]
    if min(angles) < (spacing := rose.spacing / site.steps) * (1 - 1e-9):
        yield Caveat(
            _(
                "A sector of {angle}° is narrower than the {spacing}° between wind directions, "
                "which leaves false gaps in the risk. Set scenarios.wind_steps to {steps}.",
                steps=steps,
                angle=min(angles),
                spacing=spacing,
            )
        )
    if not groups or site.steps >= steps:
        return
    fine = rose.split(steps)
    risk = np.zeros(len(site.people))
    for outcome in (outcome for outcome in outcomes if outcome.zones):
        risk += outcome.frequency * at_points(outcome.zones, *site.places, fine)
    spread: dict[str, float] = {}
    for place, location_risk in zip(site.people, risk.tolist(), strict=True):
        spread[place.group] = spread.get(place.group, 0.0) + location_risk * place.exposure
    if low := [g for g in groups if spread[g.name] > NOTABLE_RISE * g.individual_risk[0]]:
        worst = max(low, key=lambda group: spread[group.name])
        yield Caveat(
            _(
                "With the wind spread evenly within each direction of the rose, individual risk is "
                "over 10 % higher for {names}; for {name}, {spread} a year and not {risk}. Set "
                "scenarios.wind_steps to {steps}.",
                steps=steps,
                names=format_names(group.name for group in low),
                name=worst.name,
                spread=spread[worst.name],
                risk=float(worst.individual_risk[0]),
            )
        )


def _hides_a_zone(zones: Sequence[Zone]) -> bool:
    return any(
        (inner.east, inner.north, inner.effect) == (outer.east, outer.north, outer.effect)
        and inner.radius <= outer.radius
        and inner.angle <= outer.angle
        and inner.lethality < outer.lethality
        for inner, outer in itertools.permutations(zones, 2)
    )
