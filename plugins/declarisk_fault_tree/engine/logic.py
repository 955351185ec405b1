"""Named gates over named events: what the engine is given."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

GateKind = Literal["and", "or", "vote", "not", "xor", "true", "false"]


@dataclass(frozen=True)
class Gate:
    """A connective over gates and events, given by name.

    `vote` is true when at least `k` inputs are, `xor` when an odd number are; in both, an input
    listed twice counts twice. `true` and `false` take no inputs and stand for house events.
    """

    kind: GateKind
    inputs: Sequence[str] = ()
    k: int = 0

    def __post_init__(self) -> None:
        count = len(self.inputs)
        if self.kind not in get_args(GateKind):
            raise ValueError(f"unknown kind of gate {self.kind!r}")
        if self.kind in ("true", "false"):
            if count:
                raise ValueError("a constant takes no inputs")
        elif not count or (self.kind == "not" and count > 1):
            raise ValueError(f"a gate of kind {self.kind!r} cannot have {count} inputs")
        if self.kind == "vote" and not 1 <= self.k <= count:
            raise ValueError(f"a vote over {count} inputs needs k from 1 to {count}, not {self.k}")


@dataclass(frozen=True)
class Logic:
    """Gates over events. Every vector of probabilities follows the order of `events`."""

    events: Sequence[str]
    gates: Mapping[str, Gate]

    def __post_init__(self) -> None:
        names = Counter([*self.events, *self.gates])
        for name, count in names.items():
            if count > 1:
                raise ValueError(f"{name!r} is defined twice")
        for name, gate in self.gates.items():
            for source in gate.inputs:
                if source not in names:
                    raise ValueError(f"gate {name!r} has an unknown input {source!r}")

    def gates_under(self, top: str) -> list[str]:
        """The gates that `top` depends on, itself included, each after all of its inputs."""
        if top not in self.gates:
            if top not in self.events:
                raise ValueError(f"unknown top event {top!r}")
            return []
        done: dict[str, None] = {}
        path = {top: iter(self.gates[top].inputs)}
        stack = [top]
        while stack:
            for source in path[stack[-1]]:
                if source in path:
                    cycle = [*stack[stack.index(source) :], source]
                    raise ValueError("the gates form a cycle: " + " -> ".join(cycle))
                if source in self.gates and source not in done:
                    path[source] = iter(self.gates[source].inputs)
                    stack.append(source)
                    break
            else:
                del path[stack[-1]]
                done[stack.pop()] = None
        return list(done)
