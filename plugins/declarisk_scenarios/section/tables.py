"""The tables of the scenarios."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from declarisk import Table, format_names, format_number, format_percent, translator
from declarisk_scenarios.harm import Group, Outcome
from declarisk_scenarios.lethality import ANY_WIND
from declarisk_scenarios.sequences import EventTrees
from declarisk_scenarios.sheets import BEARINGS, CAUSES, CIRCLE, SECTOR
from declarisk_scenarios.site import Site

_ = translator(__name__)
MOST_WIND_COLUMNS = 6
_POINTS = {bearing: point for point, bearing in BEARINGS.items()}


def direction(bearing: float) -> str:
    degrees = f"{format_number(bearing, 4)}°"
    return f"{_(_POINTS[bearing])} ({degrees})" if bearing in _POINTS else degrees


def _in(header: str, currency: str) -> str:
    return f"{header}, {currency}" if currency else header


def _filled(
    caption: str,
    headers: Sequence[str],
    rows: Sequence[Sequence[str | float | None]],
    topic: str,
    note: str = "",
) -> Table:
    """A table without the columns that are empty throughout."""
    kept = [at for at in range(len(headers)) if any(row[at] not in (None, "") for row in rows)]
    cells = [[row[at] for at in kept] for row in rows]
    return Table(caption, [headers[at] for at in kept], cells, topic=topic, note=note)


def causes(outcomes: Sequence[Outcome], currency: str) -> Table:
    lethal = any(outcome.deaths for outcome in outcomes)
    priced = any(outcome.row.loss is not None for outcome in outcomes)
    rows: list[Sequence[str | float | None]] = []
    for cause in (*CAUSES, ""):
        own = [(o, float(o.by_cause[cause][0])) for o in outcomes if cause in o.by_cause]
        accidents = sorted((entry for entry in own if entry[0].is_accident), key=lambda e: -e[1])
        names = format_names((o.row.id for o, _f in accidents), 8)
        if own:
            deaths = sum(f * o.mean_deaths for o, f in own) if lethal else None
            loss = sum(f * (o.row.loss or 0.0) for o, f in own) if priced else None
            name = _(cause) if cause else _("not stated")
            rows.append((name, names, sum(f for _o, f in accidents), deaths, loss))
        elif cause and any(any(outcome.by_cause) for outcome in outcomes):
            rows.append((_(cause), _("none considered"), None, None, None))
    headers = [_("Cause group"), _("Scenarios"), _("Frequency a year"), _("Deaths a year")]
    headers.append(_in(_("Loss a year"), currency))
    return _filled(_("Accidents by cause group"), headers, rows, "causes")


def scenarios(outcomes: Sequence[Outcome], currency: str) -> Table:
    headers = [_("Scenario"), _("Frequency a year"), _("Mean deaths"), _("Most deaths")]
    headers += [_("Injuries"), _in(_("Loss"), currency)]
    rows = [
        (
            o.title,
            o.frequency,
            o.deaths.mean if o.deaths else None,
            o.deaths.greatest if o.deaths else None,
            o.row.injuries,
            o.row.loss,
        )
        for o in sorted(outcomes, key=lambda o: (not o.is_accident, -o.frequency))
    ]
    return _filled(_("Scenarios: frequency and harm"), headers, rows, "scenarios")


def sequences(trees: EventTrees) -> Table:
    rows = [
        (
            path.initiator.id,
            "; ".join(f"{branch.barrier}: {branch.label}" for branch in path.branches),
            path.scenario,
            float(frequencies[0]),
        )
        for path, frequencies in zip(trees.paths, trees.frequencies, strict=True)
    ]
    headers = [_("Initiating event"), _("Branches"), _("Scenario"), _("Frequency a year")]
    return Table(_("Sequences of the event trees"), headers, rows)


def reaches(site: Site, outcomes: Sequence[Outcome]) -> Table:
    rows = []
    for outcome in (outcome for outcome in outcomes if outcome.zones):
        own, strike = outcome.zones, outcome.strike
        struck = strike.lethality.nonzero()[0].tolist() if strike else []
        names = list(dict.fromkeys(site.people[at].group for at in struck))
        rows.append(
            (
                outcome.title,
                ", ".join(dict.fromkeys(zone.effect for zone in own if zone.effect)),
                max((zone.radius for zone in own if zone.lethality >= 0.5), default=None),
                max(zone.radius for zone in own),
                format_names(names, 8),
            )
        )
    headers = [_("Scenario"), _("Effect"), _("Lethality of 50 % or more to, m")]
    headers += [_("Farthest zone to, m"), _("Groups within reach")]
    return _filled(_("How far each scenario reaches"), headers, rows, "effect_zones")


def zones(outcomes: Sequence[Outcome]) -> Table:
    rows = [
        (
            outcome.row.id,
            zone.effect,
            f"{format_number(zone.east, 9)}; {format_number(zone.north, 9)}",
            f"{_(SECTOR)}, {format_number(zone.angle)}°" if zone.is_sector else _(CIRCLE),
            zone.radius,
            100 * zone.lethality,
        )
        for outcome in outcomes
        for zone in outcome.zones
    ]
    headers = [_("Scenario"), _("Effect"), _("Source: east; north, m"), _("Shape"), _("Radius, m")]
    return _filled(
        _("Effect zones of each scenario"), [*headers, _("Lethality, %")], rows, "effect_zones"
    )


def deaths_by_wind(site: Site, outcomes: Sequence[Outcome]) -> Iterator[Table]:
    borne = [(o, o.strike) for o in outcomes if o.strike and o.strike.rose is not ANY_WIND]
    borne.sort(key=lambda entry: -entry[0].frequency * entry[1].deaths.mean)
    if not (shown := borne[:MOST_WIND_COLUMNS]):
        return
    rows = [
        (
            direction(winds[0][0] or 0.0),
            format_percent(winds[0][1]),
            *(_mean_and_most(mean, most) for _bearing, _share, mean, most in winds),
        )
        for winds in zip(*(site.by_direction(strike) for _o, strike in shown), strict=True)
    ]
    note = _("The mean toll from the zones; in brackets, the greatest.")
    if len(borne) > len(shown):
        note += " " + _("The results file has the other scenarios.")
    headers = [_("Wind from"), _("Probability"), *(outcome.row.id for outcome, _strike in shown)]
    yield Table(_("Deaths for each wind direction"), headers, rows, note=note, topic="effect_zones")


def _mean_and_most(mean: float, most: float) -> str:
    one, other = format_number(mean), format_number(most)
    return one if one == other else f"{one} ({other})"


def people(groups: Sequence[Group]) -> Table:
    rows = [
        (
            group.name,
            "; ".join(place.description for place in group.places if place.description),
            _(group.places[0].kind),
            max(place.number for place in group.places),
            float(group.location_risk[0]),
            float(group.individual_risk[0]),
        )
        for group in sorted(groups, key=lambda group: -group.individual_risk[0])
    ]
    headers = [_("Group"), _("Description"), _("Type"), _("People")]
    headers += [_("Location risk a year"), _("Individual risk a year")]
    return _filled(_("Risk to each group of people"), headers, rows, "risk_levels")


def losses(outcomes: Sequence[Outcome], currency: str) -> Iterator[Table]:
    rows: list[tuple[str, list[float | None]]] = []
    for o in outcomes:
        amounts = (o.deaths.mean if o.deaths else None, o.row.injuries, o.row.loss)
        if any(amounts):
            rows.append((o.title, [None if x is None else o.frequency * x for x in amounts]))
    if not rows:
        return
    rows.sort(key=lambda row: (-(row[1][0] or 0), -(row[1][2] or 0)))
    given = [[row[at] for _name, row in rows if row[at] is not None] for at in range(3)]
    totals = [sum(x or 0.0 for x in column) if column else None for column in given]
    cells = [(_("All scenarios"), *totals), *((name, *row) for name, row in rows)]
    headers = [
        _("Scenario"),
        _("Deaths a year"),
        _("Injuries a year"),
        _in(_("Loss a year"), currency),
    ]
    yield _filled(_("Expected losses"), headers, cells, "losses")
