"""Faults of the fault-tree sheets that span cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from declarisk import InputError, Problem, Project, Row, did_you_mean
from declarisk_fault_tree.common_cause import MOST_MEMBERS
from declarisk_fault_tree.distributions import mean_over_median
from declarisk_fault_tree.expressions import ExpressionError, names_in, parse
from declarisk_fault_tree.formulas import factor_formulas, way_of, ways_given
from declarisk_fault_tree.sheets import (
    ALPHA_FACTOR,
    BETA_FACTOR,
    BY_MEDIAN,
    MGL,
    MOST_UNITS,
    PHI_FACTOR,
    PROTECTIVE,
    CommonCauseRow,
    EventRow,
    GateRow,
    ParameterRow,
)
from declarisk_fault_tree.structure import Structure, inputs_first, parameters_of, structure_of
from declarisk_fault_tree.values import Formulas

MOST_ROWS, MOST_TOPS = 200_000, 1_000
_BOUNDS = ("low_factor", "high_factor")
_SPREADS = {
    **dict.fromkeys(["lognormal", BY_MEDIAN], ("error_factor",)),
    **dict.fromkeys(["beta", "gamma"], ("variation",)),
    **dict.fromkeys(["uniform", "triangular", "PERT"], _BOUNDS),
}
# Most events of a large tree are a bare probability, which the core has checked already.
_OTHERS = [
    name for name in EventRow.sheet.columns if name not in ("id", "description", "probability")
]
_besides_probability = attrgetter(*_OTHERS)
_EMPTY = _besides_probability(EventRow(id=""))


def problems(project: Project) -> Iterator[Problem]:
    for sheet in (EventRow, GateRow, ParameterRow):
        if rows := project.rows(sheet)[MOST_ROWS:]:
            yield rows[0].problem(
                "id", f"the sheet has over {MOST_ROWS:,} rows", "split the project"
            )
            return
    tree = structure_of(project)
    if surplus := tree.assessed[MOST_TOPS:]:
        what = f"more than {MOST_TOPS:,} gates are top events or have a role"
        yield surplus[0].problem("id", what, "join them under other gates, or split the project")
    for gate in project.rows(GateRow):
        yield from _gate_problems(gate, tree)
    yield from _cycles(tree.gates, tree.inputs, "inputs", "gates")
    faults = list(_cycles(tree.parameters, tree.parameter_inputs, "expression", "parameters"))
    for parameter in project.rows(ParameterRow):
        faults += _value_problems(parameter, tree)
        if parameter.id in ("t", "pi") or "[" in parameter.id or "]" in parameter.id:
            what = f"an expression cannot name a parameter '{parameter.id}'"
            faults.append(parameter.problem("id", what, "rename it"))
    yield from faults
    unfit: set[str] = set()
    for event in project.rows(EventRow):
        if event.probability is not None and _besides_probability(event) == _EMPTY:
            continue
        for problem in (*_value_problems(event, tree), *_event_problems(event, tree)):
            unfit.add(event.id)
            yield problem
    sound: list[EventRow | CommonCauseRow] = [
        event for event in tree.events.values() if event.expression and event.id not in unfit
    ]
    for group in tree.groups:
        found = list(_group_problems(group, tree))
        sound += [] if found else [group]
        yield from found
    if not faults:
        yield from _computed_problems(sound, tree, project.mission_time)


def _header(row: Row, name: str) -> str:
    return row.sheet.columns[name].header


def _gate_problems(gate: GateRow, tree: Structure) -> Iterator[Problem]:
    count = len(gate.inputs)
    if gate.type == "VOTE" and gate.k is None:
        yield gate.problem("k", "a VOTE gate has no K", "give how many inputs must fail")
    elif gate.type == "VOTE" and gate.k is not None and gate.k > count:
        what = f"K is {gate.k}, but the gate has only {count} inputs"
        yield gate.problem("k", what, f"give a K from 1 to {count}, or add inputs")
    elif gate.type != "VOTE" and gate.k is not None:
        yield gate.problem("k", f"a gate of type {gate.type} has no K", "empty it, or choose VOTE")
    if gate.type == "NOT" and count != 1:
        yield gate.problem("inputs", f"a NOT gate has {count} inputs", "give it one")
    if gate.type == "INHIBIT" and count != 2:
        what = f"an INHIBIT gate needs 2 inputs, not {count}"
        yield gate.problem("inputs", what, "give the event, and then its condition")
    if gate.id in tree.frequencies:
        yield from _frequency_problems(gate, tree)


def _frequency_problems(gate: GateRow, tree: Structure) -> Iterator[Problem]:
    """These rules leave exactly one initiating event in each cut set."""
    inputs = [
        name for name in dict.fromkeys(gate.inputs) if name in tree.events or name in tree.gates
    ]
    often = [name for name in inputs if name in tree.frequencies]
    others = [name for name in inputs if name not in tree.frequencies]
    if gate.type in ("AND", "INHIBIT"):
        if len(often) > 1:
            what = f"'{often[0]}' and '{often[1]}' are both frequencies, whose AND has no meaning"
            remedy = "give all but one as a probability, or as a failure rate with a repair time"
            yield gate.problem("inputs", what, remedy)
    elif gate.type != "OR":
        what = f"a {gate.type} gate cannot take the frequency '{often[0]}'"
        yield gate.problem("inputs", what, "give it as a probability or a failure rate")
    elif others:
        what = f"the frequency '{often[0]}' cannot be added to the probability '{others[0]}'"
        yield gate.problem("inputs", what, "give each input of this OR an initiating frequency")
    if gate.role == PROTECTIVE:
        what = f"a protective function cannot rest on the frequency '{often[0]}'"
        yield gate.problem("role", what, "put the demand in a gate above the function")


def _cycles(
    rows: Mapping[str, Row], inputs: Callable[[str], Iterable[str]], cell: str, plural: str
) -> Iterator[Problem]:
    cycles: list[list[str]] = []
    inputs_first(rows, inputs, cycles)
    for cycle in cycles:
        path = " → ".join(cycle if len(cycle) < 25 else [*cycle[:12], "…", *cycle[-12:]])
        remedy = f"take '{cycle[-1]}' out of this cell"
        yield rows[cycle[-2]].problem(cell, f"the {plural} form a cycle: {path}", remedy)


def _value_problems(row: EventRow | ParameterRow, tree: Structure) -> Iterator[Problem]:
    ways = ways_given(row)
    if not ways:
        remedy = "give a probability, a failure rate, or another of the sheet's ways"
        yield row.problem("probability", f"'{row.id}' has no value", remedy)
    elif len(ways) > 1:
        what = f"'{row.id}' has both {_header(row, ways[0])} and {_header(row, ways[1])}"
        yield row.problem(ways[1], what, "keep one")
    if row.expression:
        try:
            yield from _unknown(row, "expression", names_in(parse(row.expression)), tree)
        except ExpressionError as error:
            yield row.problem("expression", *error.args)
    needed = _SPREADS.get(row.distribution or "", ())
    for name in ("error_factor", "variation", *_BOUNDS):
        if name in needed and getattr(row, name) is None:
            what = f"the distribution {row.distribution} has no {_header(row, name)}"
            yield row.problem(name, what, "give it")
        elif name not in needed and getattr(row, name) is not None:
            what = f"{_header(row, name)} does not go with {row.distribution or 'no distribution'}"
            yield row.problem(name, what, "empty it, or choose a distribution that takes it")
    if row.distribution and ways:
        yield from _distribution_problems(row, ways[0])


def _distribution_problems(row: EventRow | ParameterRow, way: str) -> Iterator[Problem]:
    p = math.nan if row.probability is None else row.probability
    if way in ("house", "parameter", "expression"):
        what = f"a distribution needs a number in this row, not a {_header(row, way)}"
        yield row.problem("distribution", what, "give the uncertainty where the number stands")
    elif row.distribution == "beta" and way not in ("probability", "number"):
        yield row.problem("distribution", "beta is for probabilities", "choose gamma or lognormal")
    elif row.distribution == "beta" and row.variation and row.variation**2 * p >= 1 - p:
        what = f"no beta distribution has the mean {p:g} and so wide a variation"
        yield row.problem("variation", what, f"stay below {math.sqrt((1 - p) / p):.3g}")
    elif row.distribution == BY_MEDIAN and p * mean_over_median(row.error_factor or 1.0) > 1:
        what = "the mean of this distribution is above 1"
        yield row.problem("error_factor", what, "give a smaller factor, or choose beta")
    elif row.high_factor and row.high_factor * p > 1 + 1e-12:
        what = f"the greatest probability, {row.high_factor * p:g}, is above 1"
        yield row.problem("high_factor", what, "give a smaller factor")


def _unknown(row: Row, cell: str, names: Sequence[str], tree: Structure) -> Iterator[Problem]:
    for name in names:
        if name not in tree.parameters:
            remedy = did_you_mean(name, tree.parameters, "add it to the Parameters sheet")
            yield row.problem(cell, f"'{name}' is not a parameter", remedy)


def _event_problems(event: EventRow, tree: Structure) -> Iterator[Problem]:
    way = way_of(event, tree.parameters)
    if event.parameter and way in ("number", "expression") and not event.expression:
        what = f"the parameter '{event.parameter}' is no probability, failure rate or frequency"
        yield event.problem("parameter", what, "use it in the column Expression")
    for name in ("repair_time", "test_interval"):
        if getattr(event, name) is not None and way not in ("rate", "parameter", ""):
            what = f"{_header(event, name)} needs a failure rate"
            yield event.problem(name, what, "give the event by its rate, or empty this cell")
    if event.first_test is not None and event.test_interval is None:
        yield event.problem("first_test", "there is a first test but no interval", "give it")
    if event.units > 1 and way in ("house", "frequency"):
        what = "a house event or an initiating event has no redundant units"
        yield event.problem("units", what, "put a barrier under an AND gate with it")
    elif event.units > MOST_UNITS:
        yield event.problem("units", f"there are more than {MOST_UNITS} units", "give fewer")


def _likeness(event: EventRow) -> str:
    """What must agree among the members of a group."""
    same = replace(event, id="", description="", first_test=None, units=1)
    return f"{same!r} {list(event.references())}"


def _group_problems(group: CommonCauseRow, tree: Structure) -> Iterator[Problem]:
    n, members = len(group.members), [tree.events[m] for m in group.members if m in tree.events]
    if n < 2 or len(set(group.members)) < n:
        yield group.problem("members", "a group needs two or more members", "name each once")
    elif n > MOST_MEMBERS and group.model != BETA_FACTOR:
        what = f"a group of this model has at most {MOST_MEMBERS} members"
        yield group.problem("members", what, "use a beta factor")
    for member in members:
        if (other := tree.group_of[member.id]) is not group:
            what = f"'{member.id}' is also in the group '{other.id}'"
            yield group.problem("members", what, "keep it in one")
        elif way_of(member, tree.parameters) in ("house", "frequency"):
            what = f"'{member.id}' is a house event or an initiating event"
            yield group.problem("members", what, "take it out of the group")
        elif _likeness(member) != _likeness(members[0]):
            what = f"the members '{members[0].id}' and '{member.id}' have different values"
            yield group.problem("members", what, "the models need identical parts: give the same")
    try:
        count = len(factor_formulas(group))
    except ExpressionError as error:
        yield group.problem("factors", *error.args)
        return
    yield from _unknown(group, "factors", parameters_of(group), tree)
    needed = {BETA_FACTOR: 1, MGL: n - 1}.get(group.model, n)
    if count != needed and n > 1:
        what = f"{group.model} takes {needed} factors for {n} members, not {count}"
        yield group.problem("factors", what, "give them all, separated by semicolons")


def _computed_problems(
    rows: Sequence[EventRow | CommonCauseRow], tree: Structure, mission_time: float
) -> Iterator[Problem]:
    """Faults that show once formulas are evaluated. A value that waits for a reference passes."""
    try:
        formulas = Formulas(tree.parameters)
    except InputError as error:
        yield from error.problems
        return
    numbers = (getattr(row, name) for row in tree.parameters.values() for name in row.sheet.numeric)
    waiting = any(number is not None and math.isnan(number) for number in numbers)
    for row in rows:
        grouped = isinstance(row, CommonCauseRow)
        nodes = factor_formulas(row) if isinstance(row, CommonCauseRow) else [parse(row.expression)]
        try:
            nodes = [formulas.bound(node, row) for node in nodes]
        except InputError as error:
            yield from error.problems
            continue
        cell, at = "factors" if grouped else "expression", formulas.at(mission_time)
        values = [float(at.value(node)) for node in nodes]
        for value in values:
            if value < 0 or value > 1 + 1e-12 or (math.isnan(value) and not waiting):
                yield row.problem(cell, f"this comes to {value:.6g}", "it must lie between 0 and 1")
        if not isinstance(row, CommonCauseRow):
            continue
        if any(map(formulas.varies, nodes)):
            yield row.problem(cell, "a factor varies with time", "give a fixed one")
        elif row.model in (ALPHA_FACTOR, PHI_FACTOR) and abs(sum(values) - 1) > 0.01:
            yield row.problem(cell, f"the factors sum to {sum(values):.4g}", "they must sum to 1")
