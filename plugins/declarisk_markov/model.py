"""A system of parts, gates and load rules, and which of them can influence which."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from declarisk import Law

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

GateKind = Literal["and", "or", "vote", "pand", "por", "spare", "fdep", "seq", "mutex"]
STATIC = ("and", "or", "vote")
PRIORITY = ("pand", "por")
RESTRICTIONS = ("seq", "mutex")
# These gates have no output: they force or forbid the failure of their inputs.
CONSTRAINTS = ("fdep", *RESTRICTIONS)


class TooLargeError(Exception):
    """The work asked for is past a limit; raised before the memory or the time is spent."""


@dataclass(frozen=True)
class Part:
    name: str
    law: Law | None  # None: it never fails by itself
    repair_rate: float = 0.0
    dormancy: float = 1.0  # speed of ageing while it waits as a spare
    failed_at_start: float = 0.0

    @property
    def ages(self) -> bool:
        """Whether the chance of failing depends on the age."""
        if self.law is None or self.law.family == "exponential":
            return False
        return not (self.law.family in ("weibull", "gamma") and self.law.shape == 1)


@dataclass(frozen=True)
class Gate:
    name: str
    kind: GateKind
    inputs: tuple[str, ...]  # of a dependency: the trigger, then the dependent parts
    k: int = 0
    probability: float = 1.0  # that a dependency passes its trigger's failure on
    load_exponent: float = 0.0  # m of n working inputs each age (n/m)^exponent times as fast
    added: int = 0  # inputs that share the load but do not count in n

    @property
    def threshold(self) -> int:
        """How many inputs must have failed, at the least, for the gate to fail."""
        return {"or": 1, "por": 1, "vote": self.k}.get(self.kind, len(self.inputs))


@dataclass(frozen=True)
class Rule:
    """While `condition` is failed (or working), `part` ages `factor` times as fast."""

    part: str
    condition: str
    while_failed: bool
    factor: float


@dataclass(frozen=True)
class Model:
    top: str
    parts: tuple[Part, ...]
    gates: tuple[Gate, ...] = ()
    rules: tuple[Rule, ...] = ()
    first_to_fail: tuple[str, ...] = ()  # precedence among parts that one trigger brings down

    @cached_property
    def part(self) -> dict[str, Part]:
        return {part.name: part for part in self.parts}

    @cached_property
    def gate(self) -> dict[str, Gate]:
        return {gate.name: gate for gate in self.gates}

    def gates_of(self, *kinds: str) -> list[Gate]:
        return [gate for gate in self.gates if gate.kind in kinds]

    @cached_property
    def bottom_up(self) -> list[Gate]:
        """The gates that have an output, each after its inputs."""
        logic = {g.name: g.inputs for g in self.gates if g.kind not in CONSTRAINTS}
        return [
            self.gate[name] for name in TopologicalSorter(logic).static_order() if name in logic
        ]

    @property
    def has_repair(self) -> bool:
        return any(part.repair_rate > 0 for part in self.parts)

    def beneath(self, *names: str, through_spares: bool = True) -> set[str]:
        """The elements named and all that feeds them."""
        found, waiting = set(names), list(names)
        while waiting:
            gate = self.gate.get(waiting.pop())
            if gate and (through_spares or gate.kind != "spare"):
                waiting += [name for name in gate.inputs if name not in found]
                found.update(gate.inputs)
        return found

    @cached_property
    def spare_unit(self) -> dict[str, str]:
        """For each element that can be dormant, the input of a spare gate that it belongs to.

        A unit that the top event also uses directly is in service from the start, as in Storm.
        """
        in_service = self.beneath(self.top, through_spares=False)
        units: dict[str, str] = {}
        for gate in self.gates_of("spare"):
            for unit in gate.inputs:
                members = self.beneath(unit, through_spares=False)
                if not members & in_service:
                    units.update(dict.fromkeys(sorted(members), unit))
        return units

    @cached_property
    def claimants(self) -> dict[str, list[Gate]]:
        """For each input of a spare gate, the spare gates that may take it."""
        found: dict[str, list[Gate]] = {}
        for gate in self.gates_of("spare"):
            for unit in gate.inputs:
                found.setdefault(unit, []).append(gate)
        return found

    @cached_property
    def influences(self) -> dict[str, set[str]]:
        """For each element, the elements whose state directly decides its future."""
        found: dict[str, set[str]] = {part.name: set() for part in self.parts}
        found |= {gate.name: set(gate.inputs) for gate in self.bottom_up}
        for rule in self.rules:
            found[rule.part].add(rule.condition)
        for name, unit in self.spare_unit.items():
            waits = self.part[name].dormancy != 1 if name in self.part else False
            if waits or (name in self.gate and self.gate[name].kind == "spare"):
                found[name].update(gate.name for gate in self.claimants[unit])
        for gate in self.gates:
            if gate.kind == "fdep":
                for name in gate.inputs[1:]:
                    found[name].add(gate.inputs[0])
            elif gate.kind == "spare":
                for unit in gate.inputs:
                    found[gate.name].update(rival.name for rival in self.claimants[unit])
            elif gate.kind in RESTRICTIONS or gate.load_exponent:
                for name in self.beneath(*gate.inputs) & self.part.keys():
                    found[name].update(gate.inputs)
        return found

    @cached_property
    def reversible(self) -> set[str]:
        """The elements that a repair can bring back."""
        found = {part.name for part in self.parts if part.repair_rate > 0}
        while more := {g.name for g in self.bottom_up if self.influences[g.name] & found} - found:
            found |= more
        return found

    def closure(self, names: Iterable[str]) -> set[str]:
        """The elements named and everything that can influence them."""
        found = set(names)
        waiting = list(found)
        while waiting:
            new = self.influences[waiting.pop()] - found
            found |= new
            waiting += new
        return found

    def narrowed_to(self, top: str) -> Model:
        """The model of one event, without what cannot influence it."""
        kept = replace(self, top=top).closure([top])
        gates = []
        for gate in self.gates:
            if gate.kind == "fdep":
                if dependents := [name for name in gate.inputs[1:] if name in kept]:
                    gates.append(replace(gate, inputs=(gate.inputs[0], *dependents)))
            elif gate.name in kept or (
                (gate.kind in RESTRICTIONS or gate.load_exponent) and kept.issuperset(gate.inputs)
            ):
                gates.append(gate)
        parts = tuple(part for part in self.parts if part.name in kept)
        rules = tuple(rule for rule in self.rules if rule.part in kept)
        return Model(top, parts, tuple(gates), rules, self.first_to_fail)

    @property
    def shares_load(self) -> bool:
        return any(r.factor > 1 for r in self.rules) or any(g.load_exponent for g in self.gates)

    def without_load_sharing(self) -> Model:
        """The same system if no part ever aged faster than normal. Standby is kept."""
        rules = tuple(replace(rule, factor=min(rule.factor, 1.0)) for rule in self.rules)
        gates = tuple(replace(gate, load_exponent=0.0) for gate in self.gates)
        return replace(self, rules=rules, gates=gates)
