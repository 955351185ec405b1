"""From sequences and zones to the frequency and the harm of each scenario."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from declarisk import Study
from declarisk_scenarios.event_trees import grouped
from declarisk_scenarios.lethality import Zone
from declarisk_scenarios.presence import Array, Deaths
from declarisk_scenarios.sequences import EventTrees
from declarisk_scenarios.sheets import TYPED, People, Scenario, Toll
from declarisk_scenarios.site import Site, Strike


def described(name: str, description: str) -> str:
    return f"{description} ({name})" if description else name


@dataclass(frozen=True)
class Outcome:
    """A scenario. Frequencies here are three numbers: the value, its lower and its upper bound."""

    row: Scenario
    by_cause: Mapping[str, Array]
    zones: Sequence[Zone]
    strike: Strike | None
    deaths: Deaths | None
    """None where nothing gives them."""

    @cached_property
    def frequencies(self) -> Array:
        return sum(self.by_cause.values(), np.zeros(3))

    @property
    def frequency(self) -> float:
        return float(self.frequencies[0])

    @property
    def title(self) -> str:
        return described(self.row.id, self.row.description)

    @property
    def mean_deaths(self) -> float:
        return self.deaths.mean if self.deaths else 0.0

    @property
    def is_accident(self) -> bool:
        row = self.row
        if row.accident is not None:
            return row.accident
        harms = (self.mean_deaths, row.injuries, row.loss, self.zones)
        return row.frequency is not None or any(harms)


@dataclass(frozen=True)
class Group:
    """People, with the places where they are in turn."""

    name: str
    places: Sequence[People]
    location_risk: Array
    """At the worst of its places."""
    by_scenario: Array
    """Each zoned scenario's part of the individual risk, with its bounds."""

    @property
    def title(self) -> str:
        return described(self.name, self.places[0].description if len(self.places) == 1 else "")

    @property
    def individual_risk(self) -> Array:
        return np.asarray(self.by_scenario.sum(axis=0), dtype=float)


def outcomes(study: Study, trees: EventTrees, site: Site) -> Iterator[Outcome]:
    reached = grouped(range(len(trees.paths)), lambda at: trees.paths[at].scenario)
    tolls = grouped(study.rows(Toll), lambda toll: toll.scenario)
    for done, row in enumerate(study.rows(Scenario)):
        if done % 100 == 99:
            study.progress(f"scenario {done + 1}")
        by_cause = {} if row.frequency is None else {row.cause or "": np.full(3, row.frequency)}
        for at in reached.get(row.id, ()):
            cause = trees.paths[at].initiator.cause or row.cause or ""
            by_cause[cause] = by_cause.get(cause, 0.0) + trees.frequencies[at]
        zones = site.zones.get(row.id, ())
        strike = site.strike(row.id) if zones and site.people else None
        typed = [(toll.deaths, toll.probability) for toll in tolls.get(row.id, ())]
        typed += [] if row.deaths is None else [(row.deaths, 1.0)]
        deaths = Deaths.of(*np.array(typed).T) if typed else None
        if strike and row.deaths_from != TYPED:
            deaths = strike.deaths
        yield Outcome(row, by_cause, zones, strike, deaths)


def groups(people: Sequence[People], zoned: Sequence[Outcome]) -> Iterator[Group]:
    frequencies = np.array([outcome.frequencies for outcome in zoned])
    lethality = np.array([outcome.strike.lethality for outcome in zoned if outcome.strike])
    at_places = lethality.T @ frequencies
    for name, own in grouped(range(len(people)), lambda at: people[at].group).items():
        places = [people[at] for at in own]
        chance = lethality[:, own] @ np.array([place.exposure for place in places])
        yield Group(name, places, at_places[own].max(axis=0), chance[:, None] * frequencies)
