"""From a project to one Open-PSA file.

What another tool would get wrong is refused. What it need not know, such as settings and the
sheets of other methods, travels in attributes, so that the way back gives equal results.
"""

from __future__ import annotations

import datetime
import itertools
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from declarisk import InputError, Place, Problem, Project, Row
from declarisk_fault_tree.expressions import FUNCTIONS, TIME, Call, Name, Node, call, walk
from declarisk_fault_tree.formulas import LAW, event_formula, factor_formulas, parameter_formula
from declarisk_fault_tree.open_psa.elements import OWN
from declarisk_fault_tree.open_psa.reading import MODELS
from declarisk_fault_tree.sheets import (
    ALPHA_FACTOR,
    BETA_FACTOR,
    MGL,
    CommonCauseRow,
    EventRow,
    GateRow,
    ParameterRow,
)
from declarisk_fault_tree.structure import Structure
from declarisk_fault_tree.values import formula_cell

_OWN_SHEETS = (EventRow, GateRow, ParameterRow, CommonCauseRow)
_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9_À-ÖØ-öø-ÿЁ-ЌЎ-яё-ќў-џҐґ-]")


def write_model(project: Project) -> bytes:
    tree = Structure(project)
    if problems := list(_inexpressible(project, tree)):
        raise InputError(*problems)
    writer = _Writer(tree)
    root = Element("opsa-mef")
    settings = {key: given.value for key, given in project.settings.items() if key != "include"}
    title = settings.pop("title", "")
    carried = {f"sheet-{at}": table for at, table in enumerate(_other_sheets(project), start=1)}
    if settings:
        carried["settings"] = [[key, _cell(value)] for key, value in settings.items()]
    _annotate(root, title, {k: json.dumps(v, ensure_ascii=False) for k, v in carried.items()})
    name = _legal(PurePath(project.name).stem)
    fault_tree, data = SubElement(root, "define-fault-tree", name=name), Element("model-data")
    for gate in tree.gates.values():
        writer.gate(fault_tree, gate)
    for group in tree.groups:
        writer.group(fault_tree, group)
    for event in tree.events.values():
        if event.id not in tree.group_of:
            writer.event(data, event)
    for parameter in tree.parameters.values():
        defined = writer.define(data, "define-parameter", parameter, writer.parameters)
        writer.expression(defined, parameter_formula(parameter))
    root.append(data)
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _inexpressible(project: Project, tree: Structure) -> Iterator[Problem]:
    def refused(row: Row, name: str, what: str) -> Problem:
        return row.problem(
            name, f"Open-PSA cannot express {what}", "keep the project as a workbook"
        )

    if not tree.gates:
        yield Problem(Place(project.name), "there is no fault tree to write", "add a Gates sheet")
    valued: list[EventRow | ParameterRow] = [*tree.events.values(), *tree.parameters.values()]
    for row in valued:
        if references := list(row.references()):
            yield from (refused(row, name, f"the reference @{to}") for name, to in references)
        elif isinstance(row, ParameterRow):
            if _has_triangular(parameter_formula(row)):
                yield refused(row, formula_cell(row), "a triangular distribution")
        elif row.id in tree.frequencies:
            yield refused(row, "frequency", "an initiating frequency in a fault tree")
        elif row.law not in (None, "exponential", "Weibull"):
            yield refused(row, "law", f"the {row.law} lifetime law")
        elif _has_triangular(event_formula(row, tree.parameters)):
            yield refused(row, formula_cell(row), "a triangular distribution")
    for group in tree.groups:
        members = [tree.events[name] for name in group.members]
        if group.staggered and group.model == ALPHA_FACTOR:
            yield refused(group, "staggered", "alpha factors for staggered tests")
        if len({m.first_test for m in members}) > 1 or any(m.units > 1 for m in members):
            yield refused(group, "members", "members with their own first tests or parallel units")
        if any(map(_has_triangular, factor_formulas(group))):
            yield refused(group, "factors", "a triangular distribution")
    remedies = {
        given.place: f"add --set {key}="
        for key, given in project.settings.items()
        if isinstance(given.value, bytes)
    }
    for grid in project.grids:
        for line, cells in enumerate(grid.rows):
            for at in (at for at, cell in enumerate(cells) if isinstance(cell, bytes)):
                remedies[grid.place(line, at)] = "remove it"
    for place, remedy in remedies.items():
        yield Problem(place, "Open-PSA cannot hold a picture", remedy)


def _has_triangular(node: Node) -> bool:
    """PERT is a scaled beta deviate, as long as its arguments are plain numbers."""
    return any(
        part.function == "triangular"
        or (part.function == "PERT" and not all(isinstance(a, float) for a in part.arguments))
        for part in walk(node)
        if isinstance(part, Call)
    )


def _other_sheets(project: Project) -> Iterator[list[list[object]]]:
    """Each as its name, and then its rows."""
    grids = {
        id(row.origin[0].grid): row.origin[0].grid
        for row_type, rows in project.tables.items()
        if row_type not in _OWN_SHEETS and row_type.sheet.name != "Project"
        for row in rows
        if row.origin
    }
    for grid in grids.values():
        yield [[grid.name], *([_cell(value) for value in row] for row in grid.rows)]


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float) and type(value) is not float:
        return f"{100 * value:.15g} %"  # a cell that is shown as per cent
    return value if isinstance(value, str | int | float) else None


def _legal(name: str) -> str:
    """The nearest Open-PSA identifier."""
    name = re.sub("-(?=-|$)", "_", _NOT_IN_NAMES.sub("_", name))
    return name if name[:1].isalpha() or name[:1] == "_" else f"_{name}"


def _legal_names(ids: Iterable[str]) -> dict[str, str]:
    names = {name: _legal(name) for name in ids}
    taken, numbers = {name for name in names if names[name] == name}, itertools.count(2)
    for name, stem in names.items():
        while stem != name and names[name] in taken:
            names[name] = f"{stem}_{next(numbers)}"
        taken.add(names[name])
    return names


def _annotate(element: Element, label: str, own: dict[str, str]) -> None:
    if label:
        SubElement(element, "label").text = label
    if own:
        attributes = SubElement(element, "attributes")
        for name, value in own.items():
            SubElement(attributes, "attribute", name=OWN + name, value=value)


class _Writer:
    def __init__(self, tree: Structure) -> None:
        self.tree = tree
        self.names = _legal_names([*tree.events, *tree.gates])
        self.parameters = _legal_names(tree.parameters)
        self.groups = _legal_names(group.id for group in tree.groups)

    def define(
        self,
        parent: Element,
        tag: str,
        row: EventRow | GateRow | ParameterRow | CommonCauseRow,
        names: dict[str, str],
        **own: str | None,
    ) -> Element:
        element = SubElement(parent, tag, name=names[row.id])
        own["id"] = row.id if names[row.id] != row.id else None
        _annotate(element, row.description, {name: value for name, value in own.items() if value})
        return element

    def gate(self, parent: Element, gate: GateRow) -> None:
        inhibit = gate.type if gate.type == "INHIBIT" else None
        element = self.define(parent, "define-gate", gate, self.names, role=gate.role, type=inhibit)
        tag, inputs = "and" if inhibit else gate.type.lower(), gate.inputs
        if tag == "vote":
            tag = "or" if gate.k == 1 else "and" if gate.k == len(inputs) else "atleast"
        if tag in ("and", "or"):
            inputs = tuple(dict.fromkeys(inputs))
        if len(inputs) > 1 or tag == "not":
            element = SubElement(element, tag, {"min": str(gate.k)} if tag == "atleast" else {})
        for name in inputs:
            event = self.tree.events.get(name)
            kind = "gate" if not event else "basic-event" if event.house is None else "house-event"
            SubElement(element, kind, name=self.names[name])

    def event(self, parent: Element, event: EventRow) -> None:
        if event.house is not None:
            element = self.define(parent, "define-house-event", event, self.names)
            SubElement(element, "constant", value=str(event.house).lower())
            return
        node = event_formula(event, self.tree.parameters)
        node = call("pow", node, float(event.units)) if event.units > 1 else node
        self.expression(self.define(parent, "define-basic-event", event, self.names), node)

    def group(self, parent: Element, group: CommonCauseRow) -> None:
        rows = [self.tree.events[name] for name in group.members]
        described = json.dumps([[row.id, row.description] for row in rows], ensure_ascii=False)
        element = self.define(parent, "define-CCF-group", group, self.groups, members=described)
        element.set("model", next(tag for tag, model in MODELS.items() if model == group.model))
        members = SubElement(element, "members")
        for row in rows:
            SubElement(members, "basic-event", name=self.names[row.id])
        distribution = event_formula(rows[0], self.tree.parameters)
        self.expression(SubElement(element, "distribution"), distribution)
        factors = SubElement(element, "factors")
        first = {BETA_FACTOR: len(rows), MGL: 2}.get(group.model, 1)
        for level, factor in enumerate(factor_formulas(group), start=first):
            self.expression(SubElement(factors, "factor", level=str(level)), factor)

    def expression(self, parent: Element, node: Node) -> None:
        if isinstance(node, Name):
            SubElement(parent, "parameter", name=self.parameters[node.id])
        elif not isinstance(node, Call):
            SubElement(parent, "float", value=repr(node))
        elif node == TIME:
            SubElement(parent, "system-mission-time")
        elif (plain := _in_standard_terms(node)) is not node:
            self.expression(parent, plain)
        else:
            element = holder = SubElement(parent, FUNCTIONS[node.function].tag)
            for at, argument in enumerate(node.arguments):
                if node.function == "histogram" and at % 2:
                    holder = SubElement(element, "bin")
                self.expression(holder, argument)


def _in_standard_terms(node: Call) -> Node:
    match node.function.removeprefix(LAW), node.arguments:
        case "exponential", (scale, _, t):
            return call("Weibull", scale, 1.0, 0.0, t)
        case "weibull", (scale, shape, t):
            return call("Weibull", scale, shape, 0.0, t)
        case "PERT", (float(low), float(mode), float(high)):
            peak = (mode - low) / (high - low) if high > low else 0.5
            return call(
                "add", low, call("mul", high - low, call("beta", 1 + 4 * peak, 5 - 4 * peak))
            )
        case "add" | "sub" | "mul" | "div" | "min" | "max" | "mean", (only,):
            return only
    return node
