"""The site: zones from the sheet and from other plugins, the wind, and the people."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from declarisk import InputError, Place, Problem, Study, did_you_mean
from declarisk_scenarios.checks import MOST_ZONES, ambiguous_deaths
from declarisk_scenarios.lethality import ANY_WIND, FULL_TURN, Rose, Zone, by_wind, rose_for
from declarisk_scenarios.presence import Array, Crowds, Deaths
from declarisk_scenarios.sheets import (
    EFFECT_ZONES,
    FARTHEST,
    LONGEST,
    WIND_STEPS,
    ZONES,
    People,
    Scenario,
    Toll,
    Wind,
    ZoneRow,
)

MOST_WORK = 2e9
"""Wind directions times places, summed over all zones. A toll costs as much as ten places."""
_RANGES = {"east": (-FARTHEST, FARTHEST), "north": (-FARTHEST, FARTHEST), "radius": (0.01, LONGEST)}
_RANGES |= {"lethality": (0, 1), "angle": (1, FULL_TURN)}


@dataclass(frozen=True)
class Strike:
    """What one scenario's zones do to the people."""

    rose: Rose
    lethality: Array
    """At each place, as the mean over the winds."""
    mean_by_wind: Array
    greatest_by_wind: Array
    deaths: Deaths


@dataclass(frozen=True)
class Site:
    zones: Mapping[str, Sequence[Zone]]
    """By scenario."""
    supplied: int
    """How many of them came from other plugins."""
    typed_rose: Rose
    steps: int
    people: Sequence[People]

    @classmethod
    def of(cls, study: Study) -> Site:
        zones: dict[str, list[Zone]] = {}
        for row in study.rows(ZoneRow):
            zone = Zone(
                row.east, row.north, row.radius, row.lethality, row.angle or FULL_TURN, row.effect
            )
            for name in dict.fromkeys(row.scenarios):
                zones.setdefault(name, []).append(zone)
        records = [record for table in study.datasets(EFFECT_ZONES) for record in table.records()]
        scenarios, winds, people = study.rows(Scenario), study.rows(Wind), study.rows(People)
        names = dict.fromkeys(scenario.id for scenario in scenarios)
        if problems := [p for record in records for p in _supply_problems(record, names)]:
            raise InputError(*dict.fromkeys(problems))
        for record in records:
            numbers = {key: float(record[key]) for key in _RANGES if record.get(key) is not None}
            zone = Zone(**numbers, effect=str(record.get("effect") or ""))
            zones.setdefault(record["scenario"], []).append(zone)
        rose = ANY_WIND
        if blowing := [wind for wind in winds if wind.bearing is not None]:
            shares = np.array([wind.share for wind in blowing])
            rose = Rose(np.array([wind.bearing for wind in blowing]), shares / shares.sum())
        site = cls(zones, len(records), rose, study.setting(WIND_STEPS) if winds else 1, people)
        problems = [*ambiguous_deaths(scenarios, study.rows(Toll), zones, bool(people))]
        if problems := [*problems, *site._problems(scenarios, bool(winds))]:
            raise InputError(*problems)
        return site

    def _problems(self, scenarios: Sequence[Scenario], has_rose: bool) -> Iterator[Problem]:
        """What cannot be checked until the other plugins have given their zones."""
        work = 0
        for scenario in scenarios:
            zones = self.zones.get(scenario.id, ())
            if zones:
                winds = len(rose_for(zones, self.rose).shares)
                work += winds * (len(zones) * len(self.people) + 10 * len(self.crowds.share))
            if not zones and scenario.deaths_from == ZONES:
                yield scenario.problem("deaths_from", "it has no effect zones", "give them")
            if len(zones) > MOST_ZONES:
                what = f"'{scenario.id}' has more than the limit of {MOST_ZONES} zones"
                yield scenario.problem("id", what, "join some, or split the scenario")
            if not has_rose and any(zone.is_sector for zone in zones):
                what = f"a plugin gives '{scenario.id}' a sector, which needs a wind rose"
                yield scenario.problem("id", what, "add the sheet Wind rose")
        if work > MOST_WORK:
            what = (
                f"zones, winds and people make {work:,} cases, above the limit of {MOST_WORK:,.0f}"
            )
            yield self.people[0].problem("", what, "join groups, or give fewer wind steps")

    @cached_property
    def rose(self) -> Rose:
        return self.typed_rose.split(self.steps)

    @cached_property
    def places(self) -> tuple[Array, Array]:
        return np.array([p.east for p in self.people]), np.array([p.north for p in self.people])

    @cached_property
    def crowds(self) -> Crowds:
        return Crowds.of(self.people)

    def strike(self, scenario: str) -> Strike:
        zones, crowds = self.zones[scenario], self.crowds
        rose = rose_for(zones, self.rose)
        lethality = by_wind(zones, *self.places, rose.downwind)
        struck = lethality.any(axis=0)
        tolls = lethality[:, struck] @ crowds.exposed[struck]
        deaths = Deaths.of(tolls, np.outer(rose.shares, crowds.share))
        return Strike(
            rose, rose.shares @ lethality, tolls @ crowds.share, tolls.max(axis=1), deaths
        )

    def by_direction(self, strike: Strike) -> list[tuple[float | None, float, float, float]]:
        """For each direction of the typed rose: its bearing and share, the mean and greatest deaths."""
        if strike.rose is ANY_WIND:
            return [(None, 1.0, float(strike.mean_by_wind[0]), float(strike.greatest_by_wind[0]))]
        mean = strike.mean_by_wind.reshape(-1, self.steps).mean(axis=1)
        greatest = strike.greatest_by_wind.reshape(-1, self.steps).max(axis=1)
        columns = (self.typed_rose.bearings, self.typed_rose.shares, mean, greatest)
        return list(zip(*(column.tolist() for column in columns), strict=True))


def _supply_problems(record: Mapping[str, Any], scenarios: Mapping[str, None]) -> Iterator[Problem]:
    name = record.get("scenario")
    lead = f"a plugin supplies an effect zone for '{name}'"
    if name not in scenarios:
        remedy = did_you_mean(str(name), scenarios, "add it to the Scenarios sheet")
        yield Problem(Place(sheet="Scenarios"), f"{lead}, which is no scenario", remedy)
    for key, (least, most) in _RANGES.items():
        value = record.get(key)
        number = float(value) if isinstance(value, Real) else math.nan
        if not least <= number <= most and not (key == "angle" and value is None):
            what = f"{lead} whose {key} is {value}, not from {least:g} to {most:g}"
            yield Problem(Place(sheet="Scenarios"), what, "check that plugin's input")
