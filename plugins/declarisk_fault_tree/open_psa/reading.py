"""From Open-PSA files to the sheets that a workbook would have."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from declarisk import YEAR, Files, Grid, InputError, Row, did_you_mean
from declarisk_fault_tree.expressions import FUNCTIONS, TIME, Call, Name, Node, call, text_of
from declarisk_fault_tree.open_psa.definitions import (
    Definition,
    Definitions,
    own_table,
    unsupported,
)
from declarisk_fault_tree.open_psa.elements import Element
from declarisk_fault_tree.sheets import (
    ALPHA_FACTOR,
    BETA_FACTOR,
    MGL,
    PHI_FACTOR,
    CommonCauseRow,
    EventRow,
    GateRow,
    ParameterRow,
)

MODELS = {"beta-factor": BETA_FACTOR, "MGL": MGL}
MODELS |= {"alpha-factor": ALPHA_FACTOR, "phi-factor": PHI_FACTOR}
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_BY_TAG = {function.tag: name for name, function in FUNCTIONS.items() if function.tag}
_PLAIN_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
Cells = dict[str, Any]
Formula = tuple[str, list[str], int | None]
"""A gate's type, inputs and K."""


def read_models(names: Sequence[str], files: Files) -> list[Grid]:
    definitions = Definitions(names, files)
    sheets = _Sheets(definitions)
    for defined in definitions.all:
        with definitions.collecting():
            sheets.add(defined)
    grids = list(sheets.grids())
    for root in definitions.roots:
        with definitions.collecting():
            grids += _carried_sheets(root)
    if definitions.problems:
        raise InputError(*definitions.problems)
    return grids


def _carried_sheets(root: Element) -> Iterator[Grid]:
    """The settings and other sheets that came along from a workbook."""
    settings = own_table(root, "settings")
    if root.label:
        settings.append(["title", root.label])
    tables = [["Project", [["Setting", "Value"], *settings]]] if settings else []
    for name in root.own:
        if name.startswith("sheet-") and (table := own_table(root, name)) and table[0]:
            tables.append([str(table[0][0]), table[1:]])
    for title, rows in tables:
        yield Grid(root.file, str(title), rows, [root.line] * len(rows))  # type: ignore[arg-type]


class _Sheets:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.rows: dict[tuple[str, type[Row]], list[tuple[int, Cells]]] = defaultdict(list)
        self.taken = {defined.id for defined in definitions.all}
        self.made: dict[object, str] = {}
        self.numbers: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))
        self.members: dict[Definition | None, list[Definition]] = defaultdict(list)
        for defined in definitions.all:
            self.members[defined.group].append(defined)

    def grids(self) -> Iterator[Grid]:
        for (file, row_type), rows in self.rows.items():
            filled = {name for _line, cells in rows for name, v in cells.items() if v is not None}
            columns = [c for name, c in row_type.sheet.columns.items() if name in filled]
            table = [[cells.get(column.name) for column in columns] for _line, cells in rows]
            lines = [rows[0][0], *(line for line, _cells in rows)]
            yield Grid(file, row_type.sheet.name, [[c.header for c in columns], *table], lines)

    def put(self, row_type: type[Row], element: Element, **cells: object) -> None:
        self.rows[element.file, row_type].append((element.line, cells))

    def add(self, defined: Definition) -> None:
        element = defined.element
        named: Cells = {"id": defined.id, "description": defined.description}
        match defined.kind:
            case "gate":
                kind, inputs, k = self.formula(element.exactly(1)[0], defined)
                own = element.own
                kind = "INHIBIT" if (kind, own.get("type")) == ("AND", "INHIBIT") else kind
                cells: Cells = {
                    "type": kind,
                    "inputs": ", ".join(inputs),
                    "k": k,
                    "role": own.get("role"),
                }
                self.put(GateRow, element, **named, **cells)
            case "house-event":
                holds = bool(element.body) and _truth(element.exactly(1)[0], "constant")
                self.put(EventRow, element, **named, house="yes" if holds else "no")
            case "basic-event":
                node = self.expression(element.exactly(1)[0], defined) if element.body else None
                self.put(EventRow, element, **named, **_event_cells(node))
            case "parameter":
                _refuse_unit(element)
                node = self.expression(element.exactly(1)[0], defined)
                cells = _value_cells(node, "number") or {"expression": text_of(node)}
                self.put(ParameterRow, element, **named, **cells)
            case "CCF-group":
                self.group(defined, named)

    def formula(self, element: Element, gate: Definition) -> Formula:
        """Connectives that the Gates sheet lacks are built from those that it has."""
        tag = element.tag
        if tag in _REFERENCES or tag == "constant":
            return "OR", [self.input(element, gate)], None
        if tag not in _CONNECTIVES:
            raise unsupported(element, [*_CONNECTIVES, *_REFERENCES])
        if tag in ("not", "imply"):
            element.exactly(1 if tag == "not" else 2)
        if not element.body:
            raise element.fault(f"<{tag}> is empty", "give it inputs")
        inputs = [self.input(child, gate) for child in element.body]

        def made(kind: str, inputs: list[str], k: int | None = None) -> str:
            return self.gate((kind, inputs, k), element, gate)

        match tag:
            case "atleast":
                return "VOTE", inputs, element.whole("min")
            case "nand" | "nor":
                return "NOT", [made(tag[1:].upper(), inputs)], None
            case "imply":
                return "OR", [made("NOT", inputs[:1]), inputs[1]], None
            case "iff":
                # It is associative, so each of its n - 1 steps negates the parity once.
                odd = len(inputs) % 2
                return ("XOR", inputs, None) if odd else ("NOT", [made("XOR", inputs)], None)
            case "cardinality":
                least, most = element.whole("min"), element.whole("max")
                if least > most:
                    raise element.fault("min is above max", "exchange them")
                parts = [made("VOTE", inputs, least)] if least else []
                if most < len(inputs):
                    parts.append(made("NOT", [made("VOTE", inputs, most + 1)]))
                if not parts:
                    # The inputs stay in, or the gates among them would become top events.
                    return "OR", [self.constant(True, element), *inputs], None
                return "AND", parts, None
        return tag.upper(), inputs, None

    def input(self, element: Element, gate: Definition) -> str:
        if element.tag == "constant":
            return self.constant(_truth(element, "constant"), element)
        if element.tag not in _REFERENCES:
            return self.gate(self.formula(element, gate), element, gate)
        name = element.required("name")
        if element.children:
            raise unsupported(element.children[0], [])
        found = self.definitions.find(name, gate.scope)
        if found is None:
            known = (d.id for d in self.definitions.all if d.kind not in ("parameter", "CCF-group"))
            remedy = "define it"
            if len(self.definitions.problems) < 30:
                remedy = did_you_mean(name, known, remedy)
            self.definitions.problems.append(element.problem(f"'{name}' is not defined", remedy))
            return name
        stated = element.attributes.get("type") if element.tag == "event" else element.tag
        kind = "basic-event" if found.kind == "member" else found.kind
        if stated not in (None, kind):
            raise element.fault(f"'{name}' is a {kind}, not a {stated}", f"write <{kind}>")
        return found.id

    def gate(self, formula: Formula, element: Element, within: Definition) -> str:
        """A gate for a formula that has no name."""
        kind, inputs, k = formula
        key = kind, k, *inputs
        if key not in self.made:
            stem = f"not-{inputs[0]}" if kind == "NOT" and len(inputs[0]) < 60 else None
            name = self.made[key] = self.free(stem, within.id)
            self.put(GateRow, element, id=name, type=kind, inputs=", ".join(inputs), k=k)
        return self.made[key]

    def constant(self, holds: bool, element: Element) -> str:
        if holds not in self.made:
            stem = "always" if holds else "never"
            name = self.made[holds] = self.free(stem, stem)
            self.put(EventRow, element, id=name, house="yes" if holds else "no")
        return self.made[holds]

    def free(self, name: str | None, stem: str) -> str:
        while name is None or name in self.taken:
            name = f"{stem}-{next(self.numbers[stem])}"
        self.taken.add(name)
        return name

    def expression(self, element: Element, within: Definition) -> Node:
        tag, parts = element.tag, element.body
        if tag in ("float", "int", "bool", "pi", "parameter", "system-mission-time"):
            element.exactly(0)
            return self.atom(element, within)
        if tag == "switch" and parts:
            node = self.expression(parts[-1], within)
            for case in reversed(parts[:-1]):
                node = call("ite", *self.pair(case, "case", within), node)
            if len(parts) > 50:
                raise element.fault("<switch> has more than 50 cases", "split it over parameters")
            return node
        if tag not in _BY_TAG:
            raise unsupported(element, [*_BY_TAG, "float", "parameter", "system-mission-time"])
        if tag == "histogram" and parts:
            bins = (node for part in parts[1:] for node in self.pair(part, "bin", within))
            arguments = (self.expression(parts[0], within), *bins)
        else:
            arguments = tuple(self.expression(part, within) for part in parts)
        counts = FUNCTIONS[_BY_TAG[tag]].counts
        if len(arguments) not in counts:
            allowed = " or ".join(map(str, counts)) if isinstance(counts, tuple) else "more"
            raise element.fault(f"<{tag}> has {len(arguments)} arguments", f"give it {allowed}")
        return Call(_BY_TAG[tag], arguments)

    def pair(self, element: Element, tag: str, within: Definition) -> list[Node]:
        if element.tag != tag:
            raise unsupported(element, [tag])
        return [self.expression(part, within) for part in element.exactly(2)]

    def atom(self, element: Element, within: Definition) -> Node:
        match element.tag:
            case "pi":
                return math.pi
            case "bool":
                return float(_truth(element, "bool"))
            case "system-mission-time" if element.attributes.get("unit") == "years":
                return call("div", TIME, YEAR)
            case "system-mission-time":
                _refuse_unit(element)
                return TIME
            case "parameter":
                _refuse_unit(element)
                name = element.required("name")
                if found := self.definitions.find(name, within.scope, parameter=True):
                    return Name(found.id)
                known = (d.id for d in self.definitions.all if d.kind == "parameter")
                remedy = did_you_mean(name, known, "define it")
                raise element.fault(f"the parameter '{name}' is not defined", remedy)
        typed = element.required("value")
        try:
            if math.isfinite(number := float(typed)):
                return number
        except ValueError:
            pass
        raise element.fault(f"'{typed}' is not a number", "write it as 0.001 or 1e-3")

    def group(self, group: Definition, named: Cells) -> None:
        element = group.element
        typed = element.required("model")
        if typed not in MODELS:
            raise element.fault(
                f"the model '{typed}' is not supported", did_you_mean(typed, MODELS)
            )
        distributions, factors = [], []
        for part in element.body:
            if part.tag == "distribution":
                distributions += part.body
            elif part.tag in ("factors", "factor"):
                factors += part.body if part.tag == "factors" else [part]
            elif part.tag != "members":
                raise unsupported(part, ["members", "distribution", "factors"])
        if len(distributions) != 1 or not factors or not self.members[group]:
            remedy = "give it <members>, one <distribution> and <factors>"
            raise element.fault(f"the group '{group.id}' is not complete", remedy)
        cells = _event_cells(self.expression(distributions[0], group))
        for member in self.members[group]:
            self.put(
                EventRow, member.element, id=member.id, description=member.description, **cells
            )
        members = ", ".join(member.id for member in self.members[group])
        text = "; ".join(map(text_of, self.factors(factors, MODELS[typed], group)))
        self.put(
            CommonCauseRow, element, **named, members=members, model=MODELS[typed], factors=text
        )

    def factors(self, elements: list[Element], model: str, group: Definition) -> list[Node]:
        """In the order of their levels, which must leave no gap."""
        first = {BETA_FACTOR: len(self.members[group]), MGL: 2}.get(model, 1)
        by_level: dict[int, Node] = {}
        level = first - 1
        for element in elements:
            if element.tag != "factor":
                raise unsupported(element, ["factor"])
            # The one factor of the beta model can only mean one thing, whatever level it names.
            stated = "level" in element.attributes and model != BETA_FACTOR
            level = element.whole("level") if stated else level + 1
            if level in by_level or not first <= level < first + len(elements):
                remedy = f"give each level once, from {first} on"
                raise element.fault(f"a factor of level {level} does not fit the others", remedy)
            by_level[level] = self.expression(element.exactly(1)[0], group)
        return [by_level[level] for level in sorted(by_level)]


def _truth(element: Element, tag: str) -> bool:
    if element.tag != tag:
        raise unsupported(element, [tag])
    value = element.required("value")
    if value not in ("true", "false"):
        raise element.fault(f"'{value}' is no truth value", "write true or false")
    return value == "true"


def _refuse_unit(element: Element) -> None:
    """The format does not say whether a unit converts its value, and the tools differ."""
    unit = element.attributes.get("unit")
    if unit not in _PLAIN_UNITS:
        remedy = "give the value in hours or per hour, or drop the unit if a formula converts it"
        raise element.fault(f"the unit '{unit}' is not supported", remedy)


def _value_cells(node: Node, name: str) -> Cells:
    """A number, or a lognormal deviate, in the columns that people use. Empty for all else."""
    match node:
        case float():
            return {name: node}
        case Call("lognormal", (float(mean), float(factor), 0.95)) if mean > 0:
            return {name: mean, "distribution": "lognormal", "error_factor": factor}
    return {}


def _event_cells(node: Node | None) -> Cells:
    if node is None:
        return {}
    value, name, others = node, "probability", Cells()
    if isinstance(node, Call) and node.arguments[-1:] == (TIME,):
        match node.function, node.arguments[:-1]:
            case "exponential", (value,):
                name = "rate"
            case "GLM", (0.0, value, float(mu)) if mu > 0:
                name, others = "rate", {"repair_time": 1 / mu}
            case "periodic_test", (value, float(interval), float(first)):
                name, others = "rate", {"test_interval": interval, "first_test": first}
            case "periodic_test", (value, float(mu), float(interval), float(first)) if mu > 0:
                name = "rate"
                others = {"repair_time": 1 / mu, "test_interval": interval, "first_test": first}
            case "Weibull", (value, float(shape), 0.0) if 0.05 <= shape <= 100:
                name, others = "scale", {"law": "Weibull", "shape": shape}
            case _:
                value = node
    cells = _value_cells(value, name)
    return cells | others if cells else {"expression": text_of(node)}
