"""Finished decision diagrams, and their probabilities."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .jit import Buffer, Floats, Ints, Kernel

TERMINAL_LEVEL = 2**30
_SMALL = 1500  # nodes


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes 0 and 1 are false and true; every other node comes after both of its children."""

    level: Ints
    high: Ints
    low: Ints

    @classmethod
    def of(cls, nodes: list[tuple[int, int, int]]) -> "Diagram":
        """From the (level, high, low) of nodes 2, 3 and so on."""
        terminals = [(TERMINAL_LEVEL, 0, 0), (TERMINAL_LEVEL, 1, 1)]
        return cls(*np.array(terminals + nodes, np.int32).T.copy())

    def __len__(self) -> int:
        return len(self.level)


@dataclass(frozen=True)
class Module:
    """An independent part of the tree: its levels, and the level that stands for it above."""

    levels: slice
    variable: int


@dataclass(frozen=True, eq=False)
class Forest:
    """The diagrams of all modules in one, each module before the one that uses it.

    A level is an event or a whole module. One more level, the last, stands for the top event.
    """

    diagram: Diagram
    modules: tuple[Module, ...]
    roots: Ints
    """The node of each module."""
    event_at: Ints
    """The event of each level, or -1 for a module."""

    @cached_property
    def feeds(self) -> Ints:
        """For the root of a module, the level that it stands for; -1 for other nodes."""
        feeds = np.full(len(self.diagram), -1, np.int32)
        feeds[self.roots] = [module.variable for module in self.modules]
        return feeds

    @cached_property
    def event_levels(self) -> Ints:
        return np.flatnonzero(self.event_at >= 0).astype(np.int32)

    def by_level(self, by_event: Floats) -> Floats:
        values = np.zeros((len(self.event_at), *by_event.shape[1:]))
        values[self.event_levels] = by_event[self.event_at[self.event_levels]]
        return values

    def by_event(self, by_level: Floats, events: int, absent: float = 0.0) -> Floats:
        values = np.full((events, *by_level.shape[1:]), absent)
        values[self.event_at[self.event_levels]] = by_level[self.event_levels]
        return values

    def evaluate(self, p: Floats, q: Floats) -> "Evaluation":
        """Given P(true) and P(false) of each event, as vectors or with a column for each case."""
        p, q = self.by_level(p), self.by_level(q)
        true, false = probabilities(self.diagram, p, q, self.feeds)
        p[-1], q[-1] = true[self.roots[-1]], false[self.roots[-1]]  # the top may be a constant
        return Evaluation(p, q, true, false)

    def batches(self, cases: int) -> Iterator[Any]:
        """Indices that split many cases into those to be evaluated together.

        numpy takes a small diagram through all cases at once, so it needs no compiler; a large
        one goes through the compiled kernel case by case, which keeps it in the processor's cache.
        """
        if len(self.diagram) > _SMALL or cases < 16:
            return iter(range(cases))
        width = 2_000_000 // len(self.diagram)
        return (slice(start, start + width) for start in range(0, cases, width))

    def top_probabilities(self, p: Floats, q: Floats) -> Floats:
        """For matrices with a row for each case."""
        diagram, top = self.diagram, np.empty(len(p))
        width = min(len(p), 32, 2**24 // len(diagram))
        if len(diagram) <= _SMALL or width < 4:
            for rows in self.batches(len(p)):
                top[rows] = self.evaluate(p[rows].T, q[rows].T).p[-1]
            return top
        true, false = np.zeros((2, len(diagram) * width))
        true[width : 2 * width] = false[:width] = 1.0
        for start in range(0, len(p), width):
            start = min(start, len(p) - width)
            p_now, q_now = (self.by_level(x[start : start + width].T).ravel() for x in (p, q))
            arrays = (diagram.level, diagram.high, diagram.low, self.feeds, p_now, q_now)
            _shannon_abreast(len(true), width, *arrays, true, false)
            top[start : start + width] = true[self.roots[-1] * width :][:width]
        return top


@dataclass(frozen=True)
class Evaluation:
    """P(true) and P(false) of each level (p, q) and of each node."""

    p: Floats
    q: Floats
    true: Floats
    false: Floats


def sweep(kernel: Kernel, diagram: Diagram, *arrays: Any) -> None:
    """Run a pass over a diagram. Matrices go through it a row at a time, as numbers would."""
    arguments = (diagram.level, diagram.high, diagram.low, *arrays)
    if arrays[-1].ndim == 2:
        kernel.interpreted(*arguments)
    else:
        kernel(len(diagram) // 4, *arguments)


def probabilities(
    diagram: Diagram, p: Floats, q: Floats, feeds: Ints | None = None
) -> tuple[Floats, Floats]:
    """P(true) and P(false) of every node. The roots in `feeds` fill in their levels of p and q."""
    if feeds is None:
        feeds = np.full(len(diagram), -1, np.int32)
    true, false = np.empty((2, len(diagram), *p.shape[1:]))
    true[0] = false[1] = 0.0
    true[1] = false[0] = 1.0
    sweep(_shannon, diagram, feeds, p, q, true, false)
    return true, false


@Kernel
def _shannon(
    level: Buffer,
    high: Buffer,
    low: Buffer,
    feeds: Buffer,
    p: Buffer,
    q: Buffer,
    true: Buffer,
    false: Buffer,
) -> None:
    # Both outcomes are sums of products of positive numbers, so neither loses digits.
    for node in range(2, len(level)):
        p_node, q_node, one, zero = p[level[node]], q[level[node]], high[node], low[node]
        true[node] = p_node * true[one] + q_node * true[zero]
        false[node] = p_node * false[one] + q_node * false[zero]
        if feeds[node] >= 0:
            p[feeds[node]] = true[node]
            q[feeds[node]] = false[node]


@Kernel
def _shannon_abreast(
    width: int,
    level: Buffer,
    high: Buffer,
    low: Buffer,
    feeds: Buffer,
    p: Buffer,
    q: Buffer,
    true: Buffer,
    false: Buffer,
) -> None:
    """The same for `width` cases side by side, which the processor takes several at a time."""
    for node in range(2, len(level)):
        p_node, q_node = p[level[node] * width :], q[level[node] * width :]
        for outcome, fed in ((true, p), (false, q)):
            own = outcome[node * width :]
            one, zero = outcome[high[node] * width :], outcome[low[node] * width :]
            for case in range(width):
                own[case] = p_node[case] * one[case] + q_node[case] * zero[case]
            if feeds[node] >= 0:
                for case in range(width):
                    fed[feeds[node] * width + case] = own[case]


def reach(diagram: Diagram, roots: Ints, p: Floats, q: Floats) -> Floats:
    """The probability that the way down from its root meets each node."""
    met = np.zeros((len(diagram), *p.shape[1:]))
    met[roots] = 1.0
    sweep(_descend, diagram, p, q, met)
    return met


@Kernel
def _descend(level: Buffer, high: Buffer, low: Buffer, p: Buffer, q: Buffer, met: Buffer) -> None:
    for node in range(len(level) - 1, 1, -1):
        met[high[node]] += met[node] * p[level[node]]
        met[low[node]] += met[node] * q[level[node]]
