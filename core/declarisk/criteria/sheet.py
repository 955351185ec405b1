"""The criteria that a project names, and its own Criteria sheet."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from declarisk.criteria.judgement import Criteria, matches
from declarisk.criteria.sets import Band, CriteriaSet, Level, Scale, ascending, read_set
from declarisk.language import CORE, N_, translator
from declarisk.problems import InputError, Problem, did_you_mean
from declarisk.project.cells import Choice, Deferred, Text, Untyped, YesNo
from declarisk.project.names import Names
from declarisk.project.notation import CellError
from declarisk.project.project import Project
from declarisk.project.quantities import Quantity, number_and_unit
from declarisk.project.rows import Row, column
from declarisk.project.settings import CRITERIA
from declarisk.registry import blaming
from declarisk.results.notes import Caveat
from declarisk.results.result import Result, Risk
from declarisk.units import Kind

_ = translator(__name__)
OWN = "own"
RISK_NAMES = Names((risk, str(risk), (), CORE) for risk in Risk)


class CriterionRow(
    Row,
    sheet="Criteria",
    help="Your own limits: bands, F-N lines or a likelihood-severity matrix. One row for each class.",
):
    applies_to: str = column(
        "Applies to",
        Text(suggestions=list(Risk)),
        "A kind of risk from the list, or the ID of any result, with * for any part of it.",
    )
    level: str = column(
        "Class",
        Choice(*Level, aliases={"conditionally acceptable": "conditional"}),
        "The class of this band.",
    )
    upper: Untyped | None = column(
        "Up to",
        Deferred(),
        "Where the band ends; it begins where the one below ends. Leave it empty for the highest "
        "band. Frequencies are a year. For an F-N line: its height at the severity where it begins.",
        default=None,
    )
    inclusive: bool = column(
        "Limit included", YesNo(), "Whether the limit itself belongs to this band.", default=True
    )
    severity: float | None = column(
        "Severity from",
        Quantity(at_least=0),
        "For an F-N line: the deaths or loss at which it begins (1 if empty). For a matrix: the "
        "least deaths or loss of this column.",
        default=None,
    )
    slope: float | None = column(
        "Slope",
        Quantity(at_least=0),
        "For an F-N line: the exponent a of F ~ 1/N^a; 1 is neutral and 2 is risk-averse.",
        default=None,
    )
    name: str = column("Name", Text(), "Your own name for the class.", default="")
    source: str = column("Source", Text(), "Where the limit comes from.", default="")


def criteria_of(project: Project) -> Criteria:
    """The sets in force. Raises `InputError`."""
    registry, rows = project.registry, project.rows(CriterionRow)
    shipped = {}
    for name, path in registry.criteria.items():
        plugin = registry.owner("criteria", name)
        with blaming(f"the criteria set '{name}' of the plugin '{plugin.name}'"):
            shipped[name] = read_set(path, plugin.module)
    names = Names((s, name, (), CORE) for name, s in shipped.items())
    sets: list[CriteriaSet] = []
    problems: list[Problem] = []
    for name in project.setting(CRITERIA):
        if named := names.find(name):
            sets.append(replace(named, companion=False))
        elif not (name.lower() == OWN and rows):
            remedy = did_you_mean(name, shipped)
            problems.append(project.problem(CRITERIA, f"there is no criteria set '{name}'", remedy))
    if rows:
        sets.append(_own_set(rows, problems))
    if problems:
        raise InputError(*problems)
    covered = {scale.applies_to for s in sets for scale in s.scales}
    companions = [
        s
        for s in shipped.values()
        if sets and s.companion and not any(scale.applies_to in covered for scale in s.scales)
    ]
    return Criteria(tuple(dict.fromkeys([*sets, *companions])))


def unused_patterns(criteria: Criteria, result_ids: Sequence[str]) -> Iterator[Problem]:
    """A limit that the user set and that met no result would otherwise pass for one that holds."""
    for scale in (scale for s in criteria.sets for scale in s.scales):
        pattern = scale.applies_to
        if not isinstance(pattern, Risk) and not any(matches(scale, i) for i in result_ids):
            remedy = did_you_mean(pattern, result_ids)
            yield Problem(scale.place, f"no result is called '{pattern}'", remedy)


def untested_limits(criteria: Criteria, results: Iterable[Result]) -> Iterator[Caveat]:
    measured = {result.risk for result in results}
    for scale in (scale for s in criteria.sets if s.name == OWN for scale in s.scales):
        if isinstance(scale.applies_to, Risk) and scale.applies_to not in measured:
            text = _(
                "{cell}: the limits for '{risk}' were not tested, as no result is of that kind.",
                cell=scale.place.within_file,
                risk=_(scale.applies_to),
            )
            yield Caveat(text)


def _own_set(rows: Sequence[CriterionRow], problems: list[Problem]) -> CriteriaSet:
    groups: dict[Risk | str, list[CriterionRow]] = defaultdict(list)
    for row in rows:
        subject = RISK_NAMES.find(row.applies_to) or row.applies_to.removeprefix("@")
        if isinstance(subject, Risk) or "." in subject:
            groups[subject].append(row)
        else:
            what = f"'{subject}' is neither a kind of risk nor the ID of a result"
            problems.append(row.problem("applies_to", what, RISK_NAMES.hint(subject)))
    scales = [_scale(subject, group, problems) for subject, group in groups.items()]
    source = "; ".join(dict.fromkeys(row.source for row in rows if row.source))
    return CriteriaSet(OWN, N_("The project's own criteria"), source, OWN, tuple(scales))


def _scale(subject: Risk | str, rows: Sequence[CriterionRow], problems: list[Problem]) -> Scale:
    risk = subject if isinstance(subject, Risk) else None
    before = len(problems)
    bands: list[tuple[CriterionRow, Band]] = []
    kinds: set[Kind | None] = set()
    for row in rows:
        problems += _shape_problems(row, risk)
        try:
            upper, kind = _limit(row.upper, risk)
        except CellError as error:
            problems.append(row.problem("upper", error.what, error.remedy))
            continue
        if row.upper is not None:
            kinds.add(kind)
        severity = row.severity if row.severity is not None else 1.0
        name = row.name or (
            "conditionally acceptable" if row.level == Level.CONDITIONAL else row.level
        )
        bands.append(
            (row, Band(Level(row.level), name, upper, row.inclusive, severity, row.slope or 0))
        )
    if len(kinds) > 1:
        what = f"the limits for '{subject}' have units of different kinds, or only some have one"
        problems.append(rows[0].problem("upper", what, "give them all the same kind of unit"))
    if len(problems) > before:
        return Scale(subject, ())
    columns: dict[float, list[tuple[CriterionRow, Band]]] = defaultdict(list)
    for row, band in bands:
        columns[band.severity if risk and risk.is_matrix else 0].append((row, band))
    for members in columns.values():
        problems += _coverage_problems(members, subject)
    ordered = ascending([band for _row, band in bands], subject)
    return Scale(subject, ordered, next(iter(kinds), None), rows[0].at("applies_to"))


def _limit(cell: Untyped | None, risk: Risk | None) -> tuple[float, Kind | None]:
    if cell is None:
        return math.inf, None
    number, unit = number_and_unit(cell.value, cell.context)
    if risk is None and not unit:
        return number, None
    if risk is None:
        candidates = [Kind.FREQUENCY, Kind.TIME, Kind.LENGTH, Kind.PROBABILITY]
    else:
        other = Kind.PROBABILITY if risk is Risk.DEMAND else Kind.NUMBER
        candidates = [Kind.FREQUENCY if risk.yearly else other]
    for kind in candidates[:-1]:
        try:
            return Quantity(kind).parse(cell.value, cell.context), kind
        except CellError:
            continue
    return Quantity(candidates[-1]).parse(cell.value, cell.context), candidates[-1]


def _shape_problems(row: CriterionRow, risk: Risk | None) -> Iterator[Problem]:
    curve, matrix = bool(risk and risk.is_curve), bool(risk and risk.is_matrix)
    for name, _target in row.references():
        yield row.problem(name, "a limit cannot refer to a result", "type the number")
    if curve and row.upper is not None and row.slope is None:
        yield row.problem("slope", "the F-N line has no slope", "give 1 if it is neutral")
    if curve and row.severity == 0:
        yield row.problem("severity", "an F-N line cannot begin at 0", "give 1 or more")
    if matrix and row.severity is None:
        yield row.problem("severity", "a cell of a matrix needs a severity", "give its least one")
    if row.slope is not None and not curve:
        yield row.problem("slope", "only an F-N line has a slope", "empty the cell")
    if row.severity is not None and not (curve or matrix):
        yield row.problem("severity", "only a line or a matrix has a severity", "empty the cell")


def _coverage_problems(
    members: Iterable[tuple[CriterionRow, Band]], subject: Risk | str
) -> Iterator[Problem]:
    rows = {}
    seen: set[tuple[float, float]] = set()
    for row, band in members:
        rows[band] = row
        end = (band.upper, band.severity if math.isfinite(band.upper) else 0)
        if end in seen:
            yield row.problem("upper", "another band ends at the same limit", "keep one of them")
        seen.add(end)
    bands = ascending(list(rows), subject)
    if math.isfinite(bands[-1].upper):
        what = f"values above {bands[-1].upper:g} have no class"
        yield rows[bands[-1]].problem("upper", what, "add a row for them, with 'Up to' empty")
    ranks = [band.level.rank for band in bands]
    falling = subject is Risk.SAFETY_INDEX or (
        not isinstance(subject, Risk) and ranks[0] > ranks[-1]
    )
    if ranks != sorted(ranks, reverse=falling):
        what = "the classes are out of order: a band is better than one on its safe side"
        remedy = "'Up to' is where a band ends, not where it begins"
        yield rows[bands[0]].problem("level", what, remedy)
