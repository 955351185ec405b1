"""Faults of the sheets that span cells. The lines of a log are held to the same rules."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence

from declarisk import PairwiseWeights, Problem, Project, Row, did_you_mean
from declarisk_fault_tree import EventRow, GateRow, rows_under
from declarisk_situational.knowledge import (
    EVERY_UNIT,
    WEIGHTS,
    Factor,
    KnowledgeBase,
    factors_of,
    judgements,
    level_pair,
    owners,
)
from declarisk_situational.sheets import (
    ALL,
    CHANGE,
    CHECK,
    HOUR,
    MOST_YEARS,
    Amendment,
    Entry,
    FactorComparison,
    FactorLevel,
    MonitoredUnit,
    Target,
    means_all,
)

MOST_UNITS, MOST_FACTORS, MOST_LEVELS = 5_000, 30, 30
MOST_INTERVALS = 1_000
"""Between two entries. Each is a step, and so many more likely come from a mistyped year."""
MOST_STEPS, MOST_UNIT_STEPS = 5_000, 500_000
"""Of a report, which keeps every unit at every step. The monitor has no such limit."""
LAST_YEAR = datetime.MAXYEAR - 10 * MOST_YEARS
Factors = Mapping[str, Factor]


def project_problems(project: Project) -> Iterator[Problem]:
    targets, units = project.rows(Target), project.rows(MonitoredUnit)
    levels, entries = project.rows(FactorLevel), project.rows(Entry)
    amendments, comparisons = project.rows(Amendment), project.rows(FactorComparison)
    knowledge = KnowledgeBase(levels, amendments, comparisons)
    yield from _target_problems(targets)
    yield from (faults := list(_level_problems(levels, knowledge.factors)))
    yield from _unit_problems(units, knowledge.factors)
    yield from _tree_problems(project)
    yield from _knowledge_problems(
        knowledge, units, amendments, comparisons, look_for_gaps=not faults
    )
    rules = EntryRules(project, targets)
    for entry in entries:
        yield from rules.admit(entry)
    if targets:
        yield from _size_problems(entries, rules.latest, targets, len(units))
    elif rows := [*units, *entries]:
        what = "there is no accident to predict"
        yield rows[0].problem("", what, "name one, with its start, in the Predictions sheet")


def _tree_problems(project: Project) -> Iterator[Problem]:
    events, units = {row.id: row for row in project.rows(EventRow)}, project.rows(MonitoredUnit)
    for unit in units:
        if (event := events.get(unit.unit)) is None:
            continue
        if event.house is not None:
            yield unit.problem("unit", f"'{unit.unit}' is a house event", "name a basic event")
        elif unit.law is None and event.law is None:
            what = f"'{unit.unit}' has no lifetime law, here or in Events"
            yield unit.problem("law", what, "give its reference law")
    for target in project.rows(Target):
        if rows_under(project, [target.accident]) and not units_under(project, target):
            what = f"no monitored unit lies under '{target.accident}'"
            yield target.problem("accident", what, "list its events in Monitored units")


def units_under(project: Project, target: Target) -> list[MonitoredUnit]:
    gates = [row for row in rows_under(project, [target.accident]) if isinstance(row, GateRow)]
    inputs = {name for gate in gates for name in gate.inputs}
    return [unit for unit in project.rows(MonitoredUnit) if unit.unit in inputs]


def _target_problems(targets: Sequence[Target]) -> Iterator[Problem]:
    seen = set()
    for row in targets:
        if row.accident in seen:
            yield row.problem("accident", f"'{row.accident}' is predicted twice", "keep one row")
        seen.add(row.accident)
        if row.start != targets[0].start:
            what = "the hours run refer to the start, so all predictions must share it"
            yield row.problem("start", what, f"give the date of {targets[0].at('start').cell}")
        if row.start.year > LAST_YEAR:
            yield row.problem("start", f"the year is after {LAST_YEAR}", "correct the date")
        if row.margin >= 1:
            what = "with a margin of 1 the alarm is always on"
            yield row.problem("margin", what, "give a share such as 0.2")


def _level_problems(rows: Sequence[FactorLevel], factors: Factors) -> Iterator[Problem]:
    seen: set[tuple[str, str, str]] = set()
    for row in rows:
        for name in ("factor", "level"):
            if signs := [sign for sign in ",;=" if sign in getattr(row, name)]:
                yield row.problem(name, f"a name cannot hold '{signs[0]}'", "leave that out")
        marks = [("level", row.level, f"'{row.factor}' has the level '{row.level}' twice")]
        if row.normal:
            marks.append(("normal", "", f"'{row.factor}' has two normal levels"))
        if row.at_start:
            marks.append(("at_start", "", f"'{row.factor}' has two levels at the start"))
        for name, level, what in marks:
            if (name, row.factor, level) in seen:
                yield row.problem(name, what, "keep one")
            seen.add((name, row.factor, level))
    if len(factors) > MOST_FACTORS:
        what = f"there are {len(factors)} factors, above the limit of {MOST_FACTORS}"
        yield rows[-1].problem("factor", what, "merge some")
    for row in {row.factor: row for row in rows}.values():
        if (count := len(factors[row.factor].levels)) > MOST_LEVELS:
            what = f"'{row.factor}' has {count} levels, above the limit of {MOST_LEVELS}"
            yield row.problem("level", what, "merge some")


def _unknown_factor(row: Row, cell: str, factor: str, factors: Factors) -> list[Problem]:
    if factor in factors:
        return []
    return [row.problem(cell, f"there is no factor '{factor}'", did_you_mean(factor, factors))]


def _unknown_level(row: Row, cell: str, level: str, factor: Factor) -> list[Problem]:
    if level in factor.levels:
        return []
    what = f"the factor '{factor.name}' has no level '{level}'"
    return [row.problem(cell, what, did_you_mean(level, factor.levels))]


def _unknown_pair(
    row: Row, cells: tuple[str, str], factor: str, level: str, factors: Factors
) -> list[Problem]:
    unknown = _unknown_factor(row, cells[0], factor, factors)
    return unknown or _unknown_level(row, cells[1], level, factors[factor])


def _unknown_units(
    row: Amendment | FactorComparison | Entry, known: Collection[str], what: str
) -> Iterator[Problem]:
    for name in () if means_all(row.units) else row.units:
        if name not in known:
            yield row.problem("units", f"'{name}' is not {what}", did_you_mean(name, known))


def _unit_problems(units: Sequence[MonitoredUnit], factors: Factors) -> Iterator[Problem]:
    seen = set()
    if len(units) > MOST_UNITS:
        what = f"there are {len(units):,} monitored units, above the limit of {MOST_UNITS:,}"
        yield units[MOST_UNITS].problem("unit", what, "leave the lesser ones to the Events sheet")
    for row in units:
        if row.unit in seen:
            yield row.problem("unit", f"'{row.unit}' is listed twice", "keep one row")
        seen.add(row.unit)
        if means_all((row.unit,)):
            yield row.problem("unit", f"'{row.unit}' stands for every unit", "rename the event")
        pairs = [level_pair(text) for text in row.at_start]
        for text, (factor, level) in zip(row.at_start, pairs, strict=True):
            if not level:
                yield row.problem("at_start", f"'{text}' names no level", "write factor=level")
            else:
                yield from _unknown_pair(row, ("at_start", "at_start"), factor, level, factors)
        if len(dict(pairs)) < len(pairs):
            yield row.problem("at_start", "a factor is named twice", "give it one level")


def _knowledge_problems(
    knowledge: KnowledgeBase,
    units: Sequence[MonitoredUnit],
    amendments: Sequence[Amendment],
    comparisons: Sequence[FactorComparison],
    look_for_gaps: bool,
) -> list[Problem]:
    factors, names = knowledge.factors, dict.fromkeys(row.unit for row in units)
    problems: list[Problem] = []
    seen: set[tuple[str, str, str]] = set()
    for row in amendments:
        problems += _unknown_units(row, names, "a monitored unit")
        problems += _unknown_pair(row, ("factor", "level"), row.factor, row.level, factors)
        keys = {(owner, row.factor, row.level) for owner in owners(row)}
        if keys & seen:
            what = f"'{row.factor}' at '{row.level}' already has an amendment for this unit"
            problems.append(row.problem("level", what, "keep one row"))
        seen |= keys
    for pair in comparisons:
        problems += _unknown_units(pair, names, "a monitored unit")
        for cell, item in (("first", pair.first), ("second", pair.second)):
            if pair.factor:
                problems += _unknown_pair(pair, ("factor", cell), pair.factor, item, factors)
            else:
                problems += _unknown_factor(pair, cell, item, factors)
    # What is missing can be told only once the names are right.
    if look_for_gaps and not problems:
        problems += _comparison_gaps(knowledge)
    if look_for_gaps and not problems and all(pair.ratio > 0 for pair in comparisons):
        problems += _amendment_gaps(knowledge, names)
    return list(dict.fromkeys(problems))


def _comparison_gaps(knowledge: KnowledgeBase) -> Iterator[Problem]:
    for owner, own in knowledge.compared.items():
        groups, weighed = knowledge.groups(owner), knowledge.weighed(owner)
        first = next(iter(own.values()))[0]
        wanted = {WEIGHTS: weighed} | {
            name: list(knowledge.factors[name].levels) for name in weighed
        }
        for group, items in wanted.items():
            rows = groups.get(group, [])
            if rows:
                for at, what, remedy in PairwiseWeights.faults(judgements(rows), items):
                    yield rows[at].problem("second", what, remedy)
            elif len(items) > 1:
                subject = f"the levels of '{group}'" if group else "the factors"
                remedy = f"add a row that compares '{items[1]}' with '{items[0]}'"
                yield first.problem("factor", f"{subject} are not compared", remedy)


def _amendment_gaps(knowledge: KnowledgeBase, units: Collection[str]) -> Iterator[Problem]:
    """A factor that acts on a unit needs an η at every level, or a later change would have none."""
    for unit in units:
        table, own = knowledge.amendments(unit), knowledge.typed.get(unit, [])
        for name in dict.fromkeys(name for name, _level in table):
            if lacking := [v for v in knowledge.factors[name].levels if (name, v) not in table]:
                row = next(r for r in [*own, *knowledge.typed[EVERY_UNIT]] if r.factor == name)
                whose = f" for '{unit}'" if row in own else ""
                what = f"'{name}' has no amendment at the level '{lacking[0]}'{whose}"
                yield row.problem("factor", what, "add a row for each level")


class EntryRules:
    """Checks entries one after another."""

    def __init__(self, project: Project, targets: Sequence[Target]) -> None:
        self._targets, self._factors = targets, factors_of(project.rows(FactorLevel))
        self._units = dict.fromkeys(row.unit for row in project.rows(MonitoredUnit))
        self._events = dict.fromkeys(row.id for row in project.rows(EventRow) if row.house is None)
        self.latest = targets[0].start if targets else datetime.datetime.min
        """The date of the last sound entry."""

    def admit(self, entry: Entry) -> list[Problem]:
        """The faults of the next entry. One that has any is as if it had not been there."""
        problems = [*self._date_problems(entry), *self._problems(entry)]
        if not problems:
            self.latest = entry.date
        return problems

    def _problems(self, entry: Entry) -> Iterator[Problem]:
        if entry.action == CHANGE:
            yield from _unknown_units(entry, self._units, "a monitored unit")
            yield from _change_problems(entry, self._factors)
            return
        yield from _unknown_units(entry, self._events, "a basic event")
        if not entry.units and entry.action != CHECK:
            what = f"the {entry.action} names no unit"
            yield entry.problem("units", what, f"name it, or write '{ALL}'")
        if entry.factors or entry.levels:
            what = f"a {entry.action} takes no factor or level"
            cell = "factors" if entry.factors else "levels"
            yield entry.problem(cell, what, "give the change of situation an entry of its own")

    def _date_problems(self, entry: Entry) -> Iterator[Problem]:
        if not self._targets:
            return
        date, start, latest = entry.date, self._targets[0].start, self.latest
        if date < start:
            what = f"{date} is before the start, {start}"
            yield entry.problem("date", what, "correct the date, or begin earlier")
        elif date < latest:
            what = f"{date} is out of order: it follows {latest}"
            yield entry.problem("date", what, "put the entries in the order of their dates")
        elif date.year > start.year + MOST_YEARS:
            what = f"{date} is more than {MOST_YEARS} years after the start"
            yield entry.problem("date", what, "correct the date")
        elif (date - latest) / HOUR > MOST_INTERVALS * min(t.interval for t in self._targets):
            what = f"{date} is more than {MOST_INTERVALS:,} prediction intervals after {latest}"
            yield entry.problem("date", what, "correct the date, or put checks between the two")


def _change_problems(entry: Entry, factors: Factors) -> Iterator[Problem]:
    if not entry.factors:
        yield entry.problem("factors", "the change names no factor", "name it, or another action")
    elif len(entry.levels) != len(entry.factors):
        yield entry.problem("levels", "each factor needs one new level", "give them in that order")
    elif len(set(entry.factors)) < len(entry.factors):
        yield entry.problem("factors", "a factor is named twice", "give it one level")
    else:
        for factor, level in zip(entry.factors, entry.levels, strict=True):
            yield from _unknown_pair(entry, ("factors", "levels"), factor, level, factors)


def _size_problems(
    entries: Sequence[Entry], latest: datetime.datetime, targets: Sequence[Target], units: int
) -> Iterator[Problem]:
    intervals = (latest - targets[0].start) / HOUR / min(target.interval for target in targets)
    steps = len(entries) + intervals
    if steps > MOST_STEPS or steps * units > MOST_UNIT_STEPS:
        what = (
            f"{steps:,.0f} steps of {units:,} units are more than a report holds "
            f"({MOST_STEPS:,} steps, {MOST_UNIT_STEPS:,} steps times units)"
        )
        yield entries[-1].problem("date", what, "start later, or use declarisk monitor")
