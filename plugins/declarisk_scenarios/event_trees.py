"""The shape of the event trees: every way from an initiating event to a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from declarisk_scenarios.sheets import Branch, Initiator

R = TypeVar("R")
Barriers = Mapping[str, Sequence[Branch]]


def grouped(rows: Iterable[R], name: Callable[[R], str]) -> dict[str, list[R]]:
    groups: dict[str, list[R]] = {}
    for row in rows:
        groups.setdefault(name(row), []).append(row)
    return groups


def barriers_of(branches: Iterable[Branch]) -> Barriers:
    return grouped(branches, lambda branch: branch.barrier)


@dataclass(frozen=True, eq=False)
class Path:
    """One sequence of an event tree."""

    initiator: Initiator
    branches: tuple[Branch, ...]

    @property
    def scenario(self) -> str:
        return (self.branches[-1] if self.branches else self.initiator).leads_to


def paths_from(initiator: Initiator, barriers: Barriers) -> Iterator[Path]:
    """In the order of the drawing, from the top."""
    stack = [Path(initiator, ())]
    while stack:
        path = stack.pop()
        if path.scenario in barriers:
            onward = reversed(barriers[path.scenario])
            stack += [Path(initiator, (*path.branches, branch)) for branch in onward]
        else:
            yield path


def typed_probability(branch: Branch, barrier: Sequence[Branch]) -> float:
    """The probability of a branch of a barrier that has no gate."""
    if branch.probability is not None:
        return branch.probability
    rest = math.fsum([1.0, *(-(other.probability or 0.0) for other in barrier)])
    # Decimals that sum to 1 may leave a rest of rounding, which is no way to an accident.
    return rest if rest > 2**-52 else 0.0
