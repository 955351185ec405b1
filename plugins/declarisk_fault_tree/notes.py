"""The warnings and assumptions that go with the results of a gate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from declarisk import (
    Assumption,
    Caveat,
    Kind,
    Row,
    format_names,
    translator,
)
from declarisk_fault_tree.causes import Causes
from declarisk_fault_tree.expressions import Node
from declarisk_fault_tree.mission import Mission
from declarisk_fault_tree.model import TreeModel
from declarisk_fault_tree.sheets import BY_MEDIAN, PART, EventRow, ParameterRow
from declarisk_fault_tree.structure import Structure, parameters_of
from declarisk_fault_tree.values import REPAIRED

_ = translator(__name__)


def unused(structure: Structure, used: Sequence[Row]) -> Iterator[Caveat]:
    """The rows that came with the model only to be named here."""
    known = set(map(id, used))
    if events := [name for name, row in structure.events.items() if id(row) not in known]:
        yield Caveat(
            _(
                "No gate uses these events, so no result counts them: {ids}.",
                ids=format_names(events),
            )
        )
    if names := [name for name, row in structure.parameters.items() if id(row) not in known]:
        yield Caveat(_("No event of a tree uses these parameters: {ids}.", ids=format_names(names)))


def notes_on(mission: Mission) -> Iterator[Caveat | Assumption]:
    """What the reader must know along with the classified figure."""
    yield from _caveats(mission)
    yield from _assumptions(mission)


def _caveats(mission: Mission) -> Iterator[Caveat]:
    model, top = mission.model, mission.top
    gates = (gate for gate in model.gates if len(set(gate.inputs)) < len(gate.inputs))
    if names := [gate.id for gate in gates]:
        yield Caveat(
            _(
                "These gates list an input twice; a VOTE or XOR counts it twice: {ids}.",
                ids=format_names(names),
            )
        )
    if names := [entry.name for entry in model.inputs if entry.family == "histogram"]:
        yield Caveat(
            _(
                "A histogram is read as the Open-PSA standard defines it: each bin gives a value, "
                "and its width is its weight. Some tools mean bounds and weights: check {ids}.",
                ids=format_names(names),
            )
        )
    if mission.measure == "frequency" and not mission.initiated:
        unsolved = (column for column, tree in mission.two_sided.items() if tree is None)
        if names := [model.events[column].name for column in unsolved]:
            yield Caveat(
                _(
                    "The frequency of {top} may be too low, since these events change with time and "
                    "act both plainly and negated: {ids}.",
                    top=top,
                    ids=format_names(names),
                )
            )
    if mission.measure == "probability" and mission.role != PART:
        frozen = (name for name, node in model.nodes.items() if not isinstance(node, float))
        if names := [
            name for name in frozen if model.formulas.uses(model.nodes[name]) & REPAIRED.keys()
        ]:
            yield Caveat(
                _(
                    "{top} is classified by a probability that may understate how often it occurs, "
                    "since these repaired parts are taken at a fixed time and not at t: {ids}.",
                    top=top,
                    ids=format_names(names),
                )
            )
    if names := [name for name, node in model.nodes.items() if _outlasts(mission, node)]:
        yield Caveat(
            _(
                "The mission ends before a whole test interval of these parts, so {top} is shown "
                "better than it will be later. Lengthen the mission time: {ids}.",
                top=top,
                ids=format_names(names),
            )
        )
    if not mission.tree.exact and mission.has_years and mission.measure != "pfd":
        yield Caveat(
            _("The worst year of {top} could not be found, and may be above the mean.", top=top)
        )
    for row in model.rows:
        if isinstance(row, EventRow | ParameterRow):
            yield from _reference_caveats(mission, row)
    yield from _event_caveats(model)


def _event_caveats(model: TreeModel) -> Iterator[Caveat]:
    events = [row for row in model.rows if isinstance(row, EventRow)]
    if names := [row.id for row in events if row.test_interval and row.test_interval < 24]:
        yield Caveat(
            _(
                "These parts are tested more than once a day. If months or years are meant, write "
                "the unit: {ids}.",
                ids=format_names(names),
            )
        )
    takers: dict[str, list[str]] = {}
    for row in events:
        if result := model.study.referenced(row, "probability"):
            takers.setdefault(result.id, []).append(row.id)
    for result_id, names in takers.items():
        if len(names) > 1:
            yield Caveat(
                _(
                    "Several events take {result}, and count as that many independent systems. If "
                    "there is only one, use one event throughout: {ids}.",
                    result=result_id,
                    ids=format_names(names),
                )
            )


def _outlasts(mission: Mission, node: Node) -> bool:
    """Whether the mission ends before the part has gone untested for as long as it ever does."""
    formulas = mission.model.formulas
    if "periodic_test" not in formulas.uses(node):
        return False
    tests = (part for part in formulas.expanded(node) if part.function == "periodic_test")
    for part in tests:
        dates = part.arguments[3:5] if len(part.arguments) == 11 else part.arguments[-3:-1]
        interval, first = map(formulas.constant, dates)
        longest_ends = first if first >= interval * (1 - 1e-9) else first + interval
        if longest_ends > mission.end * (1 + 1e-9):
            return True
    return False


def _reference_caveats(mission: Mission, row: EventRow | ParameterRow) -> Iterator[Caveat]:
    study, structure = mission.model.study, mission.model.structure
    result = study.referenced(row, "probability") or study.referenced(row, "frequency")
    if result is None:
        return
    if gate := structure.gate_of(result.id):
        yield from _shared_events(mission.model, row, result.id, gate)
    momentary = result.kind is Kind.PROBABILITY and result.period is None
    if momentary and mission.measure != "pfd" and not mission.initiated and mission.role != PART:
        yield Caveat(
            _(
                "{event} takes {result}, which refers to no period. If it is the unavailability of "
                "a repaired system, {top} may occur more often than is shown.",
                event=row.id,
                result=result.id,
                top=mission.top,
            )
        )
    elif momentary and gate and result.id.endswith(".probability") and _tested(structure, gate):
        yield Caveat(
            _(
                "{event} takes {result}, the state of tested parts at one moment, which may be far "
                "below their mean. Refer to pfd or unavailability, or make that gate an input.",
                event=row.id,
                result=result.id,
            )
        )
    elif result.worst_year and (not result.history or _in_formula(mission.model, row)):
        text = _(
            "{event} takes {result} as a mean, without its worst year.",
            event=row.id,
            result=result.id,
        )
        yield Caveat(text)


def _tested(structure: Structure, gate: str) -> bool:
    rows = (row for row in structure.rows_under([gate]) if isinstance(row, EventRow | ParameterRow))
    return any(
        "periodic_test" in row.expression.casefold()
        or (isinstance(row, EventRow) and row.test_interval is not None)
        for row in rows
    )


def _in_formula(model: TreeModel, row: EventRow | ParameterRow) -> bool:
    """An expression reads a parameter as one number, and so does not follow its history."""
    return isinstance(row, ParameterRow) and any(
        isinstance(other, EventRow | ParameterRow)
        and other.expression
        and row.id in parameters_of(other)
        for other in model.rows
    )


def _shared_events(
    model: TreeModel, row: EventRow | ParameterRow, result: str, gate: str
) -> Iterator[Caveat]:
    """A reference hides from the diagram what the other tree has in common with the rest."""

    def events_of(rows: Sequence[Row]) -> set[str]:
        return {other.id for other in rows if isinstance(other, EventRow) and other.house is None}

    def targets(other: Row) -> list[str]:
        taken = (model.study.referenced(other, name) for name in ("probability", "frequency"))
        return [result.id for result in taken if result]

    structure = model.structure
    siblings = (structure.gate_of(to) for o in model.rows if o is not row for to in targets(o))
    rest = [*model.rows, *structure.rows_behind(filter(None, siblings), targets)]
    if shared := events_of(structure.rows_behind([gate], targets)) & events_of(rest):
        yield Caveat(
            _(
                "{event} takes {result} as an independent event, though the trees share events, so "
                "the result may be too low. Make that gate an input instead. Shared: {ids}.",
                event=row.id,
                result=result,
                ids=format_names(sorted(shared)),
            )
        )


def limit_caveats(mission: Mission, causes: Causes) -> Iterator[Caveat]:
    top = mission.top
    if not mission.tree.exact:
        yield Caveat(
            _(
                "{top} outgrows the budget of a solve. Its figures are intervals, and it has no "
                "minimal sets or importance measures.",
                top=top,
            )
        )
        return
    if causes.asked and causes.sets(paths=False) is None:
        yield Caveat(
            _(
                "The minimal cut sets of {top} outgrow the budget. Its probability is exact.",
                top=top,
            )
        )
    if causes.paths_asked and causes.sets(paths=True) is None:
        yield Caveat(
            _(
                "The minimal path sets of {top} outgrow the budget. Its probability is exact.",
                top=top,
            )
        )
    p, _q = causes.state
    if (
        mission.estimate[0].value == 0
        and np.all(p > 0)
        and (sets := causes.sets(paths=False))
        and sets.count
    ):
        yield Caveat(
            _(
                "{top} is shown as 0, but is only too small for the arithmetic: below 1e-300.",
                top=top,
            )
        )
    elif mission.estimate[0].value == 0:
        yield Caveat(
            _("{top} comes to 0. Check its house events, negations and zero values.", top=top)
        )


def _assumptions(mission: Mission) -> Iterator[Assumption]:
    model = mission.model
    yield Assumption(_("Basic events are independent, except within a common-cause group."))
    if "fixed" in mission.natures and mission.measure == "probability":
        yield Assumption(
            _(
                "A probability typed for a basic event refers to the whole mission of {hours} h, "
                "or to a demand. It is not scaled with the mission time.",
                hours=mission.end,
            )
        )
    if "fixed" in mission.natures and mission.varying:
        yield Assumption(
            _(
                "An event with a fixed probability holds, or does not, from the start of the mission."
            )
        )
    if "repaired" in mission.natures:
        yield Assumption(
            _("Every part is new at the start. Each is repaired on its own, to as good as new.")
        )
    rows = [row for row in model.rows if isinstance(row, EventRow | ParameterRow)]
    if names := [row.id for row in rows if isinstance(row, EventRow) and row.units > 1]:
        yield Assumption(
            _(
                "Units in parallel fail independently, but for the joint failures of a group that "
                "their event is in: {ids}.",
                ids=format_names(names),
            )
        )
    taken = ((row.id, model.study.referenced(row, "probability")) for row in rows)
    if names := [name for name, result in taken if result]:
        text = _(
            "Events that take another result are independent of the rest of their tree: {ids}.",
            ids=format_names(names),
        )
        yield Assumption(text)
    shifted = (BY_MEDIAN, "uniform", "triangular", "PERT")
    if names := [row.id for row in rows if row.distribution in shifted]:
        yield Assumption(
            _(
                "Point results use the mean of each distribution, which may differ from the value "
                "typed for: {ids}.",
                ids=format_names(names),
            )
        )
