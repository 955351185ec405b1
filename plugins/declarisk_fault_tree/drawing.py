"""The tree in the standard symbols, on as many pages as keep it legible. Lengths are millimetres."""

from __future__ import annotations

import heapq
import math
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from declarisk import Block, Figure, Paragraph, translator
from declarisk_fault_tree.layout import COLUMNS, Node, Page, Part, paginate
from declarisk_fault_tree.sheets import GateRow
from declarisk_fault_tree.structure import Structure, inputs_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
Line = Sequence[tuple[float, float]]
WIDTH, HEIGHT, WIDEST_COLUMN = 170.0, 215.0, 36.0
POINTS, LEADING, MOST_LINES = 7, 2.9, 7
_EM = POINTS * 25.4 / 72
_STEM, _SYMBOL, _BELOW, _MARGIN = 1.2, 6.6, 7.2, 1.3
_SIGNS = {"AND": "&", "OR": "≥1", "NOT": "1"}


def figures(
    tree: Structure, top: str, caption: str, value_of: Callable[[str], str], most_pages: int
) -> Iterator[Block]:
    """`value_of` gives the text under a symbol. A gate with a role has a drawing of its own."""
    own = {name: g.inputs for name, g in tree.gates.items() if name == top or not g.role}
    names = inputs_first([top], lambda name: own.get(name, ()))
    inputs = {name: own[name] for name in names if name in own}
    # The longest label settles the height of a row, and so how many rows a page has.
    longest = heapq.nlargest(
        60, (_row(tree, name) for name in names), key=lambda r: len(r[0] + r[1])
    )
    lines = max(sum(map(len, _label(*row, WIDTH / COLUMNS, MOST_LINES))) for row in longest)
    pages = paginate(top, inputs, int(HEIGHT // _row_height(lines)), most_pages)
    drawn = {n.part: at for at, page in enumerate(pages, start=1) for n in page.nodes if n.opened}
    ends = [n for page in pages for n in page.nodes if n.name in inputs and not n.opened]
    targets = dict.fromkeys(node.part for node in ends if node.part in drawn)
    transfers = {part: (number, drawn[part]) for number, part in enumerate(targets, start=1)}
    for at, page in enumerate(pages, start=1):
        numbered = _("{caption}. Sheet {at} of {count}", caption=caption, at=at, count=len(pages))
        sheet = _Sheet(tree, page, transfers, value_of, lines)
        yield Figure(
            numbered if len(pages) > 1 else caption,
            partial(_Sheet.draw, sheet),
            width=min(sheet.column_width * page.columns, WIDTH),
            height=_row_height(sheet.lines) * page.rows - 1,
            diagram=True,
            topic="causes",
        )
    if not pages or any(node.part not in drawn for node in ends):
        text = _(
            "The drawing of {top} stops at the limit of {pages} sheets (the setting "
            "fault_tree.drawn_pages). It opens {drawn} of the {gates} gates. Every gate is in the "
            "calculation, and in the table 'gates' of the results file.",
            top=top,
            pages=most_pages,
            drawn=len({name for name, _start in drawn}),
            gates=len(inputs),
        )
        yield Paragraph(text, topic="causes")


def _row(tree: Structure, name: str) -> tuple[str, str]:
    row = tree.gates.get(name) or tree.events[name]
    return row.id, row.description


def _label(name: str, text: str, column: float, most_lines: int) -> tuple[list[str], list[str]]:
    """The lines of an ID, which are bold and so a tenth wider, and those of its description."""
    width = column - 2 * _MARGIN - 1
    bold = wrapped(name, width / 1.1, min(2 if text else 4, most_lines))
    return bold, wrapped(text, width, most_lines - len(bold))


def _box_height(lines: int) -> float:
    return lines * LEADING + 1.6


def _row_height(lines: int) -> float:
    return _box_height(lines) + _STEM + _SYMBOL + _BELOW


def text_width(text: str) -> float:
    """An estimate that errs on the wide side."""
    return _EM * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "iljtfrіїI.,:;'!|()[]-/ ":
        return 0.36
    if letter in "mwMWшщжюфмыШЩЖЮФМЫ@%…—" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.74 if letter.isupper() else 0.59


def wrapped(text: str, width: float, most_lines: int) -> list[str]:
    """Lines within `width`. What does not fit ends in an ellipsis."""
    rest, lines = " ".join(text[:400].split()), list[str]()
    while rest and len(lines) < most_lines:
        end, used = 0, 0.0
        while end < len(rest) and (used := used + text_width(rest[end])) <= width:
            end += 1
        if end < len(rest) and len(lines) == most_lines - 1:
            return [*lines, rest[: max(end - 2, 1)].rstrip() + "…"]
        if end < len(rest):
            end = max(rest.rfind(" ", 0, end + 1), rest.rfind("-", 0, end) + 1) or end
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return lines


def _arc(x: float, y: float, rx: float, ry: float, start: float = 0, end: float = 360) -> Line:
    """Angles run anticlockwise from the right, as seen on the page."""
    angles = (math.radians(start + (end - start) * step / 24) for step in range(25))
    return [(x + rx * math.cos(angle), y - ry * math.sin(angle)) for angle in angles]


def _box(left: float, top: float, right: float, bottom: float) -> Line:
    return [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]


def _triangle(x: float, y: float, size: float) -> Line:
    return [(x, y), (x + 0.62 * size, y + size), (x - 0.62 * size, y + size), (x, y)]


def _gate_symbol(kind: str, x: float, y: float) -> tuple[list[Line], float]:
    """The outlines under the point (x, y), and the height at which the inputs join."""
    half, bottom = 3.7, y + _SYMBOL
    if kind == "AND":
        arch = _arc(x, y + half, half, half, 0, 180)
        return [[(x + half, bottom), *arch, (x - half, bottom), (x + half, bottom)]], bottom
    if kind == "NOT":
        return [_arc(x, y + 0.8, 0.8, 0.8), _box(x - 2.8, y + 1.6, x + 2.8, bottom)], bottom
    if kind == "INHIBIT":
        corners = (math.radians(90 + 60 * step) for step in range(7))
        middle, radius = y + _SYMBOL / 2, _SYMBOL / 2
        return [
            [(x + radius * math.cos(a), middle - radius * math.sin(a)) for a in corners]
        ], bottom
    side = [(half * (1 - (1 - step / 12) ** 2.8), y + _SYMBOL * step / 12) for step in range(13)]
    outline = [[(x + sign * dx, height) for dx, height in side] for sign in (-1, 1)]
    curves = [0.0, 0.9] if kind == "XOR" else [0.0]
    feet = [_arc(x, bottom + drop, half, 1.2, 0, 180) for drop in curves]
    return [*outline, *feet], bottom - 1.2 + curves[-1]


def _sign(gate: GateRow) -> str:
    if gate.type == "XOR":
        return "=1" if len(gate.inputs) == 2 else ""
    return f"≥{gate.k}" if gate.type == "VOTE" else _SIGNS.get(gate.type, "")


class _Sheet:
    def __init__(
        self,
        tree: Structure,
        page: Page,
        transfers: dict[Part, tuple[int, int]],
        value_of: Callable[[str], str],
        most_lines: int,
    ) -> None:
        self.tree, self.page, self.transfers, self.value_of = tree, page, transfers, value_of
        self.column_width = min(WIDTH / page.columns, WIDEST_COLUMN)
        self.half = self.column_width / 2 - _MARGIN
        self.texts = {
            node.name: _label(*_row(tree, node.name), self.column_width, most_lines)
            for node in page.nodes
        }
        self.lines = max(len(bold) + len(plain) for bold, plain in self.texts.values())

    def draw(self, axes: Axes) -> None:
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        boxes: list[Line] = []
        strokes: list[Line] = []
        conditions = {
            id(node.children[1])
            for node in self.page.nodes
            if node.opened and self.tree.gates[node.name].type == "INHIBIT"
        }
        for node in self.page.nodes:
            x, top = self._origin(node)
            bottom = top + _box_height(self.lines)
            boxes.append(_box(x - self.half, top, x + self.half, bottom))
            strokes.append([(x, bottom), (x, bottom + _STEM)])
            self._fill_box(axes, node, x, (top + bottom) / 2)
            strokes += self._symbol(axes, node, x, bottom + _STEM, id(node) in conditions)
        for lines, fill in ((boxes, "#f3f6fa"), (strokes, "none")):
            path = Path.make_compound_path(*(Path(line) for line in lines))
            axes.add_artist(PathPatch(path, facecolor=fill, edgecolor="C0", linewidth=0.6))

    def _origin(self, node: Node) -> tuple[float, float]:
        return (node.column + 0.5) * self.column_width, node.row * _row_height(self.lines) + 0.5

    def _fill_box(self, axes: Axes, node: Node, x: float, middle: float) -> None:
        name, lines = self.texts[node.name]
        first = middle - LEADING * (len(name) + len(lines) - 1) / 2
        for at, line in enumerate([*name, *lines]):
            _write(axes, x, first + LEADING * at, line, bold=at < len(name))

    def _symbol(
        self, axes: Axes, node: Node, x: float, y: float, condition: bool
    ) -> Iterator[Line]:
        middle, under, radius = y + _SYMBOL / 2, y + _SYMBOL + 2, _SYMBOL / 2
        if event := self.tree.events.get(node.name):
            if event.house is None:
                yield _arc(x, middle, radius * (1.7 if condition else 1), radius)
            else:
                eaves, floor = y + 2.6, y + _SYMBOL
                walls = [(x + 3, eaves), (x + 3, floor), (x - 3, floor), (x - 3, eaves)]
                yield [(x, y), *walls, (x, y)]
            marks = "β" * (event.id in self.tree.group_of) + f"×{event.units}" * (event.units > 1)
            _write(axes, x, middle, marks)
            _write(axes, x, under, self.value_of(node.name))
            return
        number, sheet = self.transfers.get(node.part, (0, 0))
        if not node.opened:
            yield _triangle(x, y, _SYMBOL)
            if self.tree.gates[node.name].role and not node.start:
                _write(axes, x, under, _("see its tree"))
                return
            _write(axes, x, middle + 1.5, str(number or "…"))
            _write(axes, x, under, _("sheet {at}", at=sheet) if number else _("not drawn"))
            return
        gate = self.tree.gates[node.name]
        outlines, joint = _gate_symbol(gate.type, x, y)
        yield from outlines
        _write(axes, x, middle + (0.8 if gate.type == "NOT" else 0.3), _sign(gate))
        if number:
            yield [(x, y - _STEM / 2), (x - 8.3, y - _STEM / 2), (x - 8.3, y)]
            yield _triangle(x - 8.3, y, 5.8)
            _write(axes, x - 8.3, y + 4.3, str(number))
        text = _("continued") if node.start else self.value_of(node.name)
        _write(axes, x + 0.8, under + 0.4, text, align="left")
        yield from self._links(node, x, joint)

    def _links(self, gate: Node, x: float, joint: float) -> Iterator[Line]:
        bar = (gate.row + 1) * _row_height(self.lines) - 1.6
        yield [(x, joint), (x, bar)]
        for child in gate.children:
            child_x, top = self._origin(child)
            rail = child_x - self.column_width / 2 + 0.3
            way = [(rail, bar), (rail, top - 1.6), (child_x, top - 1.6)] if child.stacked else []
            yield [(x, bar), *(way or [(child_x, bar)]), (child_x, top)]


def _write(
    axes: Axes, x: float, y: float, text: str, bold: bool = False, align: str = "center"
) -> None:
    """A line of text whose middle is at the height y."""
    if text:
        weight = "bold" if bold else "normal"
        axes.text(x, y + 0.35 * _EM, text, fontsize=POINTS, fontweight=weight, ha=align)
