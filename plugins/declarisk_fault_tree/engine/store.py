"""Programs of diagram operations, and the memory in which they run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import operations
from .budget import Meter, OverBudget
from .diagram import TERMINAL_LEVEL, Diagram
from .jit import Ints
from .operations import COMBINE, COUNT, DEPTH, FRAME, LEFT, NEXT, RIGHT, STEPS

Operation = Literal["and", "difference", "without supersets"]

_SLICE = 1_000_000  # steps between chances to show progress or to stop


@dataclass(frozen=True)
class Program:
    """Straight-line code. Line i makes a node at `levels[i]`, or combines its two operands.

    An operand is twice the number of an earlier line, plus one to negate it. Line 0 is false.
    `outputs` are the operands whose diagrams are wanted.
    """

    levels: Ints
    lefts: Ints
    rights: Ints
    outputs: Ints

    @classmethod
    def of(cls, lines: ArrayLike, outputs: ArrayLike) -> "Program":
        """From rows of (level, left, right)."""
        levels, lefts, rights = np.asarray(lines, np.int32).reshape(-1, 3).T.copy()
        return cls(levels, lefts, rights, np.asarray(outputs, np.int32))

    def pruned(self) -> "Program":
        """The same program, with the lines that no output needs turned into no work."""
        needed = np.zeros(len(self.levels), np.uint8)
        needed[self.outputs >> 1] = 1
        operations.mark_lines(len(needed) // 8, self.lefts, self.rights, needed)
        return Program(self.levels, self.lefts * needed, self.rights * needed, self.outputs)

    def last_uses(self) -> Ints:
        lines = np.arange(len(self.levels), dtype=np.int32)
        last = np.zeros_like(lines)
        np.maximum.at(last, self.lefts >> 1, lines)
        np.maximum.at(last, self.rights >> 1, lines)
        last[self.outputs >> 1] = len(lines)
        return last


FALSE_LINE = (COMBINE, 0, 0)


class Store:
    """A program in the middle of its run, with the nodes that it still needs."""

    def __init__(self, program: Program, operation: Operation = "and") -> None:
        self.program = program
        self.operation = operation
        self.spent = 0
        self._depth = int(program.levels.max()) + 2
        self._last_uses = program.last_uses()
        self._values = np.zeros(len(program.levels), np.int32)
        self._stack = np.zeros(FRAME * self._depth, np.int32)
        self._state = np.zeros(6, np.int64)
        self._state[COUNT] = 1
        self._nodes = np.array([TERMINAL_LEVEL, 0, 0, 0], np.int32)
        self._allocate(min(4 * len(program.levels) + 32, 4096))

    @property
    def line(self) -> int:
        return int(self._state[NEXT])

    @property
    def done(self) -> bool:
        return self.line == len(self._values)

    @property
    def capacity(self) -> int:
        return len(self._nodes) // 4

    @property
    def _count(self) -> int:
        return int(self._state[COUNT])

    @property
    def _free(self) -> int:
        # Each frame on the stack is a step already paid for that has yet to make its node.
        return self.capacity - self._count - int(self._state[DEPTH]) // FRAME - 1

    def advance(self, meter: Meter, steps: int, nodes: int) -> None:
        """Run for `steps` steps or to the end, in no more than `nodes` nodes."""
        until = self.spent + steps
        while not self.done and self.spent < until:
            # Many steps that make no new node mean that the cache is too small.
            thrashing = self.spent - self._allocated_at > 2 * self.capacity
            if self._free <= self.capacity // 16 or (thrashing and self.capacity < nodes):
                self._make_room(meter, nodes)
            allowed = min(until - self.spent, self._free, meter.left + 1, _SLICE)
            self._state[STEPS] = allowed
            self._run(allowed)
            used = allowed - int(self._state[STEPS])
            self.spent += used
            meter.spend(used)

    def _run(self, steps: int) -> None:
        program = self.program
        memory = (self._nodes, self._buckets, self._cache, self._stack, self._state)
        code = (program.levels, program.lefts, program.rights, self._values)
        if self.operation == "and":
            operations.run_functions(steps, *memory, *code)
        else:
            operations.run_families(steps, *memory, *code, self.operation != "difference")

    def _make_room(self, meter: Meter, limit: int) -> None:
        self._collect()
        needed = self.capacity - self._free
        capacity = self.capacity
        # Collecting empties the cache, so a long run is given more room even if little is alive.
        if 3 * needed > capacity or self.spent > capacity:
            capacity = max(capacity, min(capacity * (4 if capacity < 2**20 else 2), limit))
        self._allocate(capacity)  # even if too small: the run may go on when given more room
        if 4 * needed > 3 * capacity:
            raise OverBudget(meter.stage, "nodes")

    def _collect(self) -> None:
        """Drop the nodes that neither a later line nor the paused operation needs."""
        self._values[self._last_uses < self.line] = 0
        frames = self._stack[: self._state[DEPTH]].reshape(-1, FRAME)
        holders: Sequence[np.ndarray] = (
            self._values,
            frames[:, :-1],
            self._state[LEFT : RIGHT + 1],
        )
        if not len(frames):
            holders[2][:] = 0
        moved = np.zeros(self._count, np.int32)
        for edges in holders:
            moved[edges[edges > 1] >> 1] = 1
        self._state[COUNT] = operations.compact(self._count // 8, self._nodes, self._count, moved)
        for edges in holders:
            old = edges[edges > 1]
            edges[edges > 1] = 2 * moved[old >> 1] + (old & 1)

    def _allocate(self, capacity: int) -> None:
        self._buckets = self._cache = np.empty(0, np.int32)  # free them before the nodes grow
        if capacity != self.capacity:
            kept = self._nodes[: 4 * self._count]
            self._nodes = np.empty(4 * capacity, np.int32)
            self._nodes[: len(kept)] = kept
        self._allocated_at = self.spent
        size = 1 << (capacity - 1).bit_length()
        self._buckets = np.zeros(size, np.int32)
        self._cache = np.zeros(3 * max(size // 2, 1), np.int32)
        operations.rehash(self._count // 4, self._nodes, self._count, self._buckets)

    def export(self) -> tuple[Diagram, Ints]:
        """The outputs as a diagram without negating edges, and their nodes in it."""
        self._buckets = self._cache = np.empty(0, np.int32)
        outputs = self.program.outputs
        roots = self._values[outputs >> 1] ^ (outputs & 1)
        marked = np.zeros(2 * self._count, np.uint8)
        marked[roots] = marked[:2] = 1
        operations.mark_edges(self._count // 8, self._nodes, self._count, marked)
        edges = np.flatnonzero(marked).astype(np.int32)
        number = np.empty(len(marked), np.int32)
        number[edges] = np.arange(len(edges), dtype=np.int32)
        nodes, sign = self._nodes.reshape(-1, 4)[edges >> 1], edges & 1
        high, low = number[nodes[:, 1] ^ sign], number[nodes[:, 2] ^ sign]
        return Diagram(nodes[:, 0].copy(), high, low), number[roots]


def run(program: Program, meter: Meter, operation: Operation = "and") -> tuple[Diagram, Ints]:
    store = Store(program, operation)
    store.advance(meter, meter.left + 1, meter.budget.nodes)
    return store.export()
