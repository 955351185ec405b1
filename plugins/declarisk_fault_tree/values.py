"""Evaluating the formulas of a set of rows, for many times or many draws at once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from declarisk import InputError, Law, Row
from declarisk_fault_tree import failure_models
from declarisk_fault_tree.distributions import Array, UncertainInput
from declarisk_fault_tree.expressions import (
    DEVIATES,
    FUNCTIONS,
    TIME,
    Call,
    Name,
    Node,
    call,
    names_in,
    walk,
)
from declarisk_fault_tree.failure_models import Values, failed, weibull_hazard
from declarisk_fault_tree.formulas import LAW, parameter_formula
from declarisk_fault_tree.sheets import ParameterRow
from declarisk_fault_tree.structure import inputs_first, parameters_of

REPAIRED = {"GLM": 1, "periodic_test": 0}
"""The models in which a part comes back, each with the place of its failure rate."""
_MODELS = {*REPAIRED, "exponential", "Weibull"}
_DRAW, _HISTORY = " draw", " history"


class Formulas:
    """Holds the parameters, and the uncertain inputs and histories that formulas refer to."""

    def __init__(self, parameters: Mapping[str, ParameterRow]) -> None:
        self.inputs: list[UncertainInput] = []
        self.histories: list[tuple[Array, Array]] = []
        self.parameters: dict[str, Node] = {}
        self._uses: dict[str, frozenset[str]] = {}
        self._at_means = self._latest = Evaluation(self, math.nan)
        for name in inputs_first(parameters, lambda name: parameters_of(parameters[name])):
            row = parameters[name]
            node = self.parameters[name] = self.bound(parameter_formula(row), row)
            self._uses[name] = self.uses(node)
            self._at_means.known[name] = self._at_means.value(node)

    def bound(self, node: Node, row: Row) -> Node:
        """The formula with each deviate entered among the uncertain inputs, under the row's ID."""
        if not isinstance(node, Call):
            return node
        arguments = tuple(self.bound(argument, row) for argument in node.arguments)
        cell = formula_cell(row)
        if node.function in _MODELS and cell != "distribution":
            values = [self.constant(argument) for argument in arguments[:-1]]
            if fault := failure_models.fault(node.function, values):
                raise InputError(row.problem(cell, f"{node.function} needs {fault}", "correct it"))
        if node.function not in DEVIATES:
            return Call(node.function, arguments)
        if any(self.uses(argument) & {_DRAW, TIME.function} for argument in arguments):
            what = f"an argument of {node.function} is itself uncertain, or varies with time"
            raise InputError(row.problem(cell, what, "give the distribution fixed arguments"))
        name, taken = str(row.key), [entry.name for entry in self.inputs[-50:]]
        if earlier := sum(other.partition(", ")[0] == name for other in taken):
            name = f"{name}, {earlier + 1}"
        entry = UncertainInput(name, node.function, tuple(map(self.constant, arguments)))
        if fault := entry.fault():
            raise InputError(row.problem(cell, f"{node.function} needs {fault}", "correct it"))
        self.inputs.append(entry)
        return call(_DRAW, float(len(self.inputs) - 1))

    def following(self, final: Node, history: Sequence[tuple[float, float]]) -> Node:
        """A probability that reaches `final` along the course of another method's result."""
        times, probabilities = np.array(history).T
        self.histories.append((times, probabilities))
        course = call(_HISTORY, float(len(self.histories) - 1), TIME)
        return call("mul", final, course)

    def uses(self, node: Node) -> frozenset[str]:
        """The functions that a formula calls, also through parameters."""
        found: set[str] = set()
        for part in walk(node):
            if isinstance(part, Call):
                found.add(part.function)
            elif isinstance(part, Name):
                found |= self._uses[part.id]
        return frozenset(found)

    def varies(self, node: Node) -> bool:
        return not isinstance(node, float) and TIME.function in self.uses(node)

    def constant(self, node: Node) -> float:
        """The value at the means of the uncertain inputs; NaN if it varies with time."""
        return float(self._at_means.value(node))

    def at(self, time: float) -> Evaluation:
        if self._latest.time != time:
            self._latest = Evaluation(self, time)
        return self._latest

    def expanded(self, *nodes: Node) -> Iterator[Call]:
        """Every call in some formulas, and in the parameters that they rest on."""
        named = (name for node in nodes for name in names_in(node))
        names = inputs_first(named, lambda name: names_in(self.parameters[name]))
        for node in dict.fromkeys([*nodes, *(self.parameters[name] for name in names)]):
            yield from (part for part in walk(node) if isinstance(part, Call))


def formula_cell(row: Row) -> str:
    """The attribute that is to blame for a fault in the row's formula."""
    return next(
        (name for name in ("factors", "expression") if getattr(row, name, "")), "distribution"
    )


class Evaluation:
    """The formulas at `time` and `draws`, whose last axis follows the uncertain inputs.

    With `ahead`, it looks that many hours further on, during which nothing is repaired. The rise
    over a short such look is the flow of failures.
    """

    def __init__(
        self, formulas: Formulas, time: Values, draws: Array | None = None, ahead: Values = 0.0
    ) -> None:
        self.formulas, self.time, self.draws, self.ahead = formulas, time, draws, ahead
        self.known: dict[str, Values] = {}
        for name, node in formulas.parameters.items():
            self.known[name] = self.value(node)

    def value(self, node: Node) -> Values:
        with np.errstate(all="ignore"):
            return self._value(node)

    def with_complement(self, node: Node) -> tuple[Values, Values]:
        """A probability and 1 minus it, each with all its digits where the hazard is known."""
        with np.errstate(all="ignore"):
            if isinstance(node, Call) and (hazard := self._hazard(node)) is not None:
                return failed(hazard), np.exp(-hazard)
            value = self._value(node)
            return value, 1 - value

    def _hazard(self, node: Call) -> Values | None:
        if node.function == "exponential":
            return np.multiply(*map(self._value, node.arguments))
        if node.function == "Weibull":
            return weibull_hazard(*map(self._value, node.arguments))
        if not node.function.startswith(LAW):
            return None
        scale, shape, t = map(self._value, node.arguments)
        law = Law(node.function.removeprefix(LAW), 1.0, shape)  # type: ignore[arg-type]
        return law.cumulative_hazard(np.asarray(t / scale))

    def _value(self, node: Node) -> Values:
        if isinstance(node, Name):
            return self.known[node.id]
        if not isinstance(node, Call):
            return np.float64(node)
        if node.function == TIME.function:
            return np.add(self.time, self.ahead)
        if node.function == _DRAW:
            at = int(cast(float, node.arguments[0]))
            return (
                np.float64(self.formulas.inputs[at].mean)
                if self.draws is None
                else self.draws[..., at]
            )
        if (hazard := self._hazard(node)) is not None:
            return failed(hazard)
        arguments = [self._value(argument) for argument in node.arguments]
        if node.function == _HISTORY:
            return _course(*self.formulas.histories[int(arguments[0])], arguments[1])
        compute = FUNCTIONS[node.function].compute
        assert compute is not None
        if node.function not in REPAIRED or not np.any(self.ahead):
            return compute(*arguments)
        if not self.formulas.varies(node.arguments[-1]):
            return compute(*arguments)
        down = compute(*arguments[:-1], arguments[-1] - self.ahead)
        return down + (1 - down) * failed(arguments[REPAIRED[node.function]] * self.ahead)


def _course(times: Array, probabilities: Array, t: Values) -> Values:
    """A history at time t, as a share of its last value.

    Between its points the cumulative hazard is a power of time, which is exact for a Weibull life
    and does not flatten the last year as a straight line would.
    """
    hazards = -np.log1p(-np.minimum(probabilities, 1 - 1e-16))
    if times[0] > 0:
        times, hazards = np.append(0.0, times), np.append(0.0, hazards)
    at = np.clip(np.searchsorted(times, t), 1, len(times) - 1)
    powers = np.diff(np.log(hazards)) / np.diff(np.log(times))
    if hazards[0] == 0 and len(powers) > 1 and powers[1] > 0:
        powers[0] = powers[1]
    curved = hazards[at] * (t / times[at]) ** powers[at - 1]
    hazard = np.where(np.isfinite(powers[at - 1]), curved, np.interp(t, times, hazards))
    return failed(hazard) / failed(hazards[-1])
