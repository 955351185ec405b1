"""Cutting a tree into pieces that fit a page, and placing every node on a grid.

The gates that a piece opens stand side by side. The events and transfers under a gate are stacked in
columns, as deep as is needed to keep the piece within the page's width.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

COLUMNS = 7
Part = tuple[str, int]
"""A gate, and the first of its inputs to show: a gate with very many is continued elsewhere."""


@dataclass
class Node:
    name: str
    start: int = 0
    opened: bool = False
    """Its inputs are drawn under it. A gate that is not opened is a transfer."""
    children: list[Node] = field(default_factory=list)
    column: float = 0.0
    row: int = 0
    stacked: bool = False
    """It hangs from a line down the side of its column."""

    @property
    def part(self) -> Part:
        return self.name, self.start

    def levels(self, level: int = 0) -> Iterator[tuple[Node, int]]:
        """Itself and all under it, each with the number of gates above it."""
        yield self, level
        for child in self.children:
            yield from child.levels(level + 1)


@dataclass
class Page:
    roots: list[Node] = field(default_factory=list)
    columns: int = 0
    rows: int = 0
    shelf: int = 0
    """The row at which the latest pieces stand side by side, over `filled` columns."""
    filled: int = 0

    def corner_for(self, width: int, height: int, rows: int) -> tuple[int, int] | None:
        """The column and row at which one more piece fits, if it does."""
        if self.filled + width <= COLUMNS and self.shelf + height <= rows:
            return self.filled, self.shelf
        return (0, self.rows) if self.rows + height <= rows else None

    @property
    def nodes(self) -> list[Node]:
        return [node for root in self.roots for node, _ in root.levels()]


def paginate(
    top: str, inputs: Mapping[str, Sequence[str]], rows: int, most_pages: int
) -> list[Page]:
    """Pages of at most `rows` rows, from the top down. Each gate is opened once, if there is room."""
    pages: list[Page] = []
    waiting, opened, order = [(0, 0, (top, 0))], set[Part](), itertools.count(1)
    while waiting and most_pages:
        level, _, part = heapq.heappop(waiting)
        if part in opened:
            continue
        root = _piece(part, inputs, rows, opened)
        depth = next(d for d in range(1, rows + 1) if _fits(root, d, rows))
        width, height = _size(root, depth, rows)
        if not (pages and pages[-1].corner_for(width, height, rows)):
            if len(pages) == most_pages:
                break
            pages.append(Page())
        page = pages[-1]
        left, page.shelf = page.corner_for(width, height, rows) or (0, 0)
        _place(root, depth, rows, left, page.shelf)
        page.roots.append(root)
        page.filled = left + width
        page.columns, page.rows = (
            max(page.columns, page.filled),
            max(page.rows, page.shelf + height),
        )
        for node, below in root.levels():
            if node.name in inputs and not node.opened:
                heapq.heappush(waiting, (level + below, next(order), node.part))
    return pages


def _piece(part: Part, inputs: Mapping[str, Sequence[str]], rows: int, opened: set[Part]) -> Node:
    """Open gates level by level, each as long as the piece still fits."""
    root = Node(*part)
    candidates = deque([root])
    while candidates:
        node = candidates.popleft()
        if node.part in opened or node.name not in inputs:
            continue
        room, names = COLUMNS * (rows - 1), inputs[node.name]
        node.opened = True
        node.children = [Node(name) for name in names[node.start : node.start + room + 1]]
        if node is root and len(node.children) > room:
            node.children[room - 1 :] = [Node(node.name, node.start + room - 1)]
        if _fits(root, rows, rows):
            opened.add(node.part)
            candidates += node.children
        else:
            node.opened, node.children = False, []
    return root


def _fits(root: Node, depth: int, rows: int) -> bool:
    width, height = _size(root, depth, rows)
    return width <= COLUMNS and height <= rows


def _stacks(node: Node, depth: int, rows: int) -> list[list[Node]]:
    """A gate's children by column, in their order. `rows` are left from its own down."""
    ends = [child for child in node.children if not child.opened]
    count = math.ceil(len(ends) / max(min(depth, rows - 1), 1))
    stacks = [[child] for child in node.children if child.opened]
    stacks += [ends[len(ends) * at // count : len(ends) * (at + 1) // count] for at in range(count)]
    place = {id(child): at for at, child in enumerate(node.children)}
    return sorted(stacks, key=lambda stack: place[id(stack[0])])


def _size(node: Node, depth: int, rows: int) -> tuple[int, int]:
    if not node.opened:
        return 1, 1
    sizes = [
        _size(stack[0], depth, rows - 1) if stack[0].opened else (1, len(stack))
        for stack in _stacks(node, depth, rows)
    ]
    return sum(width for width, _ in sizes), 1 + max(height for _, height in sizes)


def _place(node: Node, depth: int, rows: int, left: int, row: int) -> None:
    node.column, node.row = left, row
    if not node.opened:
        return
    stacks = _stacks(node, depth, rows)
    for stack in stacks:
        for below, child in enumerate(stack, start=1):
            child.stacked = below > 1
            _place(child, depth, rows - 1, left, row + below)
        left += _size(stack[0], depth, rows - 1)[0]
    node.column = (stacks[0][0].column + stacks[-1][0].column) / 2
