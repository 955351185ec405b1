"""Faults that span cells."""

from __future__ import annotations

import graphlib
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from declarisk import Problem, Project, Row, did_you_mean
from declarisk_scenarios.event_trees import Barriers, barriers_of, grouped
from declarisk_scenarios.presence import stays
from declarisk_scenarios.sheets import (
    SECTOR,
    WHOLE,
    WIND_STEPS,
    ZONES,
    Branch,
    Initiator,
    People,
    Scenario,
    SitePicture,
    Toll,
    Wind,
    ZoneRow,
)

MOST_ROWS: dict[type[Row], int] = {Scenario: 20_000, Initiator: 5_000, Branch: 20_000}
MOST_ROWS |= {Toll: 100_000, ZoneRow: 60_000, People: 2_000, Wind: 361, SitePicture: 1}
MOST_SEQUENCES, MOST_BARRIERS_IN_TURN, MOST_ZONES, MOST_DIRECTIONS = 20_000, 50, 50, 720
SUM_TOLERANCE, ROSE_TOLERANCE = 1e-9, 0.01


def problems(project: Project) -> Iterator[Problem]:
    for sheet, most in MOST_ROWS.items():
        if len(rows := project.rows(sheet)) > most:
            what = f"the sheet has {len(rows):,} rows, above the limit of {most:,}"
            yield rows[most].problem("", what, "remove rows, or split the project")
            return
    scenarios, barriers = project.rows(Scenario), barriers_of(project.rows(Branch))
    initiators, zones = project.rows(Initiator), project.rows(ZoneRow)
    people, tolls = project.rows(People), project.rows(Toll)
    if not scenarios:
        for row in [*people[:1], *project.rows(Wind)[:1], *project.rows(SitePicture)]:
            yield row.problem(
                "", "there are no scenarios for this sheet", "add the sheet Scenarios"
            )
    yield from _tree_problems(initiators, barriers, scenarios)
    yield from _source_problems(scenarios, initiators, project.rows(Branch))
    yield from _toll_problems(scenarios, tolls)
    yield from _zone_problems(zones, bool(project.rows(Wind)))
    zoned = {name for zone in zones for name in zone.scenarios}
    yield from ambiguous_deaths(scenarios, tolls, zoned, bool(people))
    yield from _rose_problems(project, project.rows(Wind))
    yield from _people_problems(people)
    names: list[tuple[Row, str, str]] = [(row, "id", row.id) for row in scenarios]
    names += [(row, "id", row.id) for row in initiators] + [(p, "group", p.group) for p in people]
    for named, attribute, name in names:
        if name == WHOLE:
            yield named.problem(attribute, f"'{WHOLE}' stands for the whole facility", "rename it")


def _tree_problems(
    initiators: Sequence[Initiator], barriers: Barriers, scenarios: Sequence[Scenario]
) -> Iterator[Problem]:
    ends = {scenario.id for scenario in scenarios}
    steps: list[Initiator | Branch] = [*initiators, *(b for own in barriers.values() for b in own)]
    lost = [step for step in steps if step.leads_to not in ends and step.leads_to not in barriers]
    for number, step in enumerate(lost):
        remedy = "add it to Scenarios or Branches, or correct it"
        remedy = did_you_mean(step.leads_to, [*ends, *barriers], remedy) if number < 30 else remedy
        yield step.problem("leads_to", f"'{step.leads_to}' is no barrier and no scenario", remedy)
    for event in initiators:
        if (event.frequency is None) == (event.gate is None):
            yield event.problem("frequency", "this needs a frequency or a gate", "give just one")
    reached = {step.leads_to for step in steps}
    for name, own in barriers.items():
        yield from _barrier_problems(name, own)
        if name in ends:
            yield own[0].problem("barrier", f"'{name}' is also a scenario", "rename one")
        elif name not in reached:
            yield own[0].problem("barrier", f"nothing leads to '{name}'", "name it in a 'Leads to'")
    onward = {
        name: [b.leads_to for b in own if b.leads_to in barriers] for name, own in barriers.items()
    }
    try:
        order = list(graphlib.TopologicalSorter(onward).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        closing = next(branch for branch in barriers[cycle[0]] if branch.leads_to == cycle[1])
        what = f"the barriers form a cycle: {' → '.join(cycle)}"
        yield closing.problem("leads_to", what, "let every way end in a scenario")
        return
    sequences: dict[str, int] = {}
    depth: dict[str, int] = {}
    for name in order:
        count = sum(sequences.get(branch.leads_to, 1) for branch in barriers[name])
        sequences[name] = min(count, MOST_SEQUENCES + 1)
        depth[name] = 1 + max(depth.get(branch.leads_to, 0) for branch in barriers[name])
    if sum(sequences.get(event.leads_to, 1) for event in initiators) > MOST_SEQUENCES:
        largest = max(initiators, key=lambda event: sequences.get(event.leads_to, 1))
        what = f"the event trees have more than the limit of {MOST_SEQUENCES:,} sequences"
        yield largest.problem("leads_to", what, "join barriers in a fault tree")
    for event in (e for e in initiators if depth.get(e.leads_to, 0) > MOST_BARRIERS_IN_TURN):
        what = f"a sequence passes more than the limit of {MOST_BARRIERS_IN_TURN} barriers"
        yield event.problem("leads_to", what, "join barriers in a fault tree")


def _barrier_problems(name: str, own: Sequence[Branch]) -> Iterator[Problem]:
    for same in grouped(own, lambda branch: branch.label).values():
        if len(same) > 1:
            yield same[1].problem("label", f"'{name}' has this branch twice", "rename one")
    rest = [b for b in own if b.probability is None and b.gate is None]
    if both := [b for b in own if b.probability is not None and b.gate is not None]:
        yield both[0].problem("gate", "this has both a probability and a gate", "keep one")
    elif gated := [branch for branch in own if branch.gate is not None]:
        if len(own) != 2 or len(rest) != 1:
            what = f"the branches of '{name}' cannot be seen to sum to 1"
            remedy = "beside a gate, give one other branch, with no probability and no gate"
            yield gated[0].problem("gate", what, remedy)
    elif len(rest) > 1 or len(rest) == len(own):
        what = f"'{name}' lacks a probability here"
        yield rest[0].problem("probability", what, "only one of several branches may take the rest")
    else:
        total = math.fsum(branch.probability or 0.0 for branch in own)
        if total > 1 + SUM_TOLERANCE or (total < 1 - SUM_TOLERANCE and not rest):
            what = f"the branches of '{name}' sum to {total:.10g}, not 1"
            yield own[0].problem("probability", what, "correct them; an empty one takes the rest")


def _source_problems(
    scenarios: Sequence[Scenario], initiators: Sequence[Initiator], branches: Sequence[Branch]
) -> Iterator[Problem]:
    barriers = barriers_of(branches)
    reached = {event.leads_to for event in initiators} | {branch.leads_to for branch in branches}
    causes: dict[str, set[str]] = {}
    stack = [(event.leads_to, event.cause) for event in initiators if event.cause]
    while stack:
        name, cause = stack.pop()
        if cause not in causes.setdefault(name, set()):
            causes[name].add(cause)
            stack += [(branch.leads_to, cause) for branch in barriers.get(name, ())]
    for scenario in scenarios:
        if scenario.frequency is None and scenario.id not in reached:
            what = f"'{scenario.id}' has no frequency, and no event tree leads to it"
            yield scenario.problem("frequency", what, "give it one, or name it in a 'Leads to'")
        elif scenario.frequency is not None and scenario.id in reached:
            what = f"an event tree leads to '{scenario.id}' and gives its frequency"
            yield scenario.problem("frequency", what, "empty the cell")
        if scenario.cause and (others := causes.get(scenario.id, set()) - {scenario.cause}):
            what = f"an initiating event of the group '{min(others)}' leads to this scenario"
            yield scenario.problem("cause", what, "empty the cell: each keeps its own group")


def _toll_problems(scenarios: Sequence[Scenario], tolls: Sequence[Toll]) -> Iterator[Problem]:
    typed = {scenario.id for scenario in scenarios if scenario.deaths is not None}
    for name, own in grouped(tolls, lambda toll: toll.scenario).items():
        if name in typed:
            yield own[0].problem("scenario", f"'{name}' also has deaths in Scenarios", "keep one")
        if abs((total := math.fsum(toll.probability for toll in own)) - 1) > SUM_TOLERANCE:
            what = f"the tolls of '{name}' have probabilities that sum to {total:.10g}, not 1"
            yield own[0].problem("probability", what, "correct them, or add a row for 0 deaths")


def _zone_problems(zones: Sequence[ZoneRow], has_rose: bool) -> Iterator[Problem]:
    counts: Counter[str] = Counter()
    for zone in zones:
        if zone.shape == SECTOR and zone.angle is None:
            yield zone.problem("angle", "the sector has no angle", "give its opening in degrees")
        elif zone.shape != SECTOR and zone.angle is not None:
            yield zone.problem("angle", "a circle has no angle", "empty it, or choose 'sector'")
        for name in dict.fromkeys(zone.scenarios):
            counts[name] += 1
            if counts[name] == MOST_ZONES + 1:
                what = f"'{name}' has more than the limit of {MOST_ZONES} zones"
                yield zone.problem("scenarios", what, "join some, or split the scenario")
    if not has_rose and (sector := next((z for z in zones if z.shape == SECTOR), None)):
        yield sector.problem("shape", "a sector needs a wind rose", "add the sheet Wind rose")


def ambiguous_deaths(
    scenarios: Sequence[Scenario], tolls: Sequence[Toll], zoned: Collection[str], has_people: bool
) -> Iterator[Problem]:
    """`zoned` has the scenarios that are known to have effect zones."""
    distributed = {toll.scenario for toll in tolls}
    for scenario in scenarios:
        typed = scenario.deaths is not None or scenario.id in distributed
        if scenario.deaths_from is None and typed and has_people and scenario.id in zoned:
            what = f"'{scenario.id}' has typed deaths, and its effect zones give deaths too"
            remedy = "remove the typed deaths, or choose in the column 'Deaths from'"
            yield scenario.problem("deaths", what, remedy)
        elif scenario.deaths_from == ZONES and not has_people:
            yield scenario.problem("deaths_from", "there are no people", "add the sheet People")
        elif scenario.deaths_from not in (None, ZONES) and not typed:
            yield scenario.problem("deaths_from", "no deaths are typed", "give them")


def _rose_problems(project: Project, winds: Sequence[Wind]) -> Iterator[Problem]:
    if not winds:
        return
    seen: set[float | None] = set()
    for wind in winds:
        if (wind.point is None) == (wind.degrees is None):
            yield wind.problem("point", "this needs a compass point or degrees", "give just one")
        elif wind.bearing in seen and not math.isnan(wind.bearing or 0):
            what = "the rose has this direction twice"
            yield wind.problem("point" if wind.point else "degrees", what, "sum the two rows")
        else:
            seen.add(wind.bearing)
    total, directions = math.fsum(wind.share for wind in winds), len(seen - {None})
    if abs(total - 1) > ROSE_TOLERANCE + 1e-12:
        what = f"the wind rose sums to {total:.6g}, not 1"
        yield winds[0].problem("share", what, "correct it, or add a row for calm")
    elif all(wind.share == 0 for wind in winds if wind.bearing is not None):
        yield winds[0].problem("share", "the wind never blows", "give the directions' shares")
    steps = project.setting(WIND_STEPS)
    if steps * directions > MOST_DIRECTIONS:
        what = f"this makes {steps * directions} directions, above the limit of {MOST_DIRECTIONS}"
        yield project.problem(WIND_STEPS, what, "give fewer steps")
    elif steps > 1 and directions == 1:
        what = "a rose of one direction does not tell how wide that is"
        yield project.problem(WIND_STEPS, what, "list its neighbours with the probability 0")


def _people_problems(people: Sequence[People]) -> Iterator[Problem]:
    for row in people:
        if row.personal is not None and row.personal > row.present:
            what = "one person is there for longer than the group"
            yield row.problem("personal", what, "give no more than in 'Present'")
    for name, own in grouped(people, lambda row: row.group).items():
        remedy = "give different people different names"
        if other := next((row for row in own if row.kind != own[0].kind), None):
            yield other.problem("kind", f"'{name}' is both workers and public", remedy)
        spans = sorted(stays(own))
        starts = [*(start for start, _length in spans[1:]), spans[0][0] + 1]
        if any(a + length > b + 1e-9 for (a, length), b in zip(spans, starts, strict=True)):
            yield own[-1].problem("present", f"'{name}' is in two places at once", remedy)
    if any(row.arrives is not None for row in people):
        for own in grouped(people, lambda row: row.group).values():
            if own[0].arrives is None and sum(row.present for row in own) < 1 - 1e-9:
                what = "this group is there part of the time, and others have an hour of arrival"
                yield own[0].problem("arrives", what, "give its hour too")
