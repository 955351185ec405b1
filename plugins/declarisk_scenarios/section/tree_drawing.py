"""Event trees, drawn as steps from the initiating event down to the right."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any

from declarisk import Block, Bullets, Figure, Paragraph, format_names, format_number, translator
from declarisk_scenarios.event_trees import Path, grouped
from declarisk_scenarios.section import tables
from declarisk_scenarios.sequences import EventTrees
from declarisk_scenarios.sheets import Branch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
# In millimetres.
WIDTH, START, SCENARIO, FREQUENCY, HEADER, ROW, LETTER = 170.0, 24.0, 28.0, 19.0, 12.0, 9.0, 1.36
NUMBER = 14.0
BOLD, CAPITAL, WIDE_CAPITAL = 1.1, 1.25, 1.75  # as multiples of LETTER
MOST_ROWS, MOST_NAMED_COLUMNS, MOST_COLUMNS, MOST_FIGURES = 22, 7, 24, 12


@dataclass(frozen=True)
class Limb:
    """A branch at one place of the tree. Rows are counted in sequences from the top."""

    branch: Branch
    row: int
    parent_row: int
    probability: float | None


@dataclass(frozen=True)
class Drawing:
    paths: Sequence[Path]
    frequencies: Sequence[float]
    columns: dict[str, int]
    """Each barrier stands to the right of all that can come before it."""
    limbs: Sequence[Limb]
    titles: Mapping[str, str]
    """Of the scenarios."""

    @property
    def barriers(self) -> list[list[str]]:
        """Those of each column."""
        count = max(self.columns.values()) + 1
        return [
            [name for name, at in self.columns.items() if at == column] for column in range(count)
        ]


def figures(trees: EventTrees, titles: Mapping[str, str]) -> Iterator[Block]:
    drawn, left_out, abridged = 0, [], False
    for name, own in grouped(
        range(len(trees.paths)), lambda at: trees.paths[at].initiator.id
    ).items():
        paths = [trees.paths[at] for at in own]
        if not paths[0].branches:
            continue
        pages = [range(at, min(at + MOST_ROWS, len(own))) for at in range(0, len(own), MOST_ROWS)]
        if (
            drawn + len(pages) > MOST_FIGURES
            or max((columns := _columns(paths)).values()) >= MOST_COLUMNS
        ):
            left_out.append(name)
            continue
        drawn += len(pages)
        frequencies = [float(trees.frequencies[at][0]) for at in own]
        drawing = Drawing(
            paths, frequencies, columns, list(_limbs(trees, paths, frequencies)), titles
        )
        description = paths[0].initiator.description
        title = f"{name} ({description})" if description else name
        for rows in pages:
            caption = _("Event tree of {name}", name=title)
            if rows.start:
                caption = _("Event tree of {name}, continued", name=name)
            draw, height = partial(_draw, drawing, rows), HEADER + ROW * len(rows) + 2
            yield Figure(caption, draw, height=height, diagram=True, topic="scenarios")
        if len(drawing.barriers) > MOST_NAMED_COLUMNS:
            abridged = True
            key = [" / ".join(names) for names in drawing.barriers]
            yield Bullets(key, numbered=True, topic="scenarios")
    if left_out:
        names = format_names(left_out)
        text = _(
            "Too large or too many to draw, and listed as sequences only: {names}.", names=names
        )
        yield Paragraph(text, topic="scenarios")
    if left_out or abridged:
        yield tables.sequences(trees)


def _columns(paths: Sequence[Path]) -> dict[str, int]:
    columns: dict[str, int] = {}
    moved = True
    while moved:
        moved = False
        for path in paths:
            least = 0
            for branch in path.branches:
                if columns.get(branch.barrier, -1) < least:
                    columns[branch.barrier], moved = least, True
                least = columns[branch.barrier] + 1
    return columns


def _limbs(
    trees: EventTrees, paths: Sequence[Path], frequencies: Sequence[float]
) -> Iterator[Limb]:
    rows: dict[tuple[int, ...], list[int]] = {}
    for row, path in enumerate(paths):
        for depth in range(len(path.branches) + 1):
            rows.setdefault(tuple(map(id, path.branches[:depth])), []).append(row)
    for way, own in rows.items():
        if way:
            branch, parent = paths[own[0]].branches[len(way) - 1], rows[way[:-1]]
            probability, reached = trees.probability(branch), sum(frequencies[at] for at in parent)
            if probability is None and reached:
                probability = sum(frequencies[at] for at in own) / reached
            yield Limb(branch, own[0], parent[0], probability)


def _fit(text: str, width: float, lines: int = 1) -> str:
    widths = [WIDE_CAPITAL if c in "MWЖМФШЩЮ" else CAPITAL if c.isupper() else 1 for c in text]
    letters = max(int((width - 1.5) / (LETTER * fmean(widths or [1]))), 2)
    wrapped = textwrap.wrap(text, letters) if lines > 1 else [text]
    kept = wrapped[:lines]
    if kept and (len(wrapped) > lines or len(kept[-1]) > letters):
        kept[-1] = kept[-1][: letters - 1] + "…"
    return "\n".join(kept)


def _draw(drawing: Drawing, rows: range, axes: Axes) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Rectangle

    names = drawing.barriers
    count = len(names)
    room = SCENARIO + 7 * max(6 - max(count, 3), 0)
    end = WIDTH - room - FREQUENCY
    step, bottom = (end - START) / count, HEADER + ROW * len(rows) + 2

    def y(row: int) -> float:
        return min(max(HEADER + ROW * (row - rows.start + 0.6), HEADER), bottom)

    def write(x: float, height: float, text: str, **style: Any) -> None:
        axes.text(x, height, text, fontsize=7, va="center", **style)

    edges = [0, *(START + step * at for at in range(count)), end, WIDTH - FREQUENCY, WIDTH]
    numbered = count > MOST_NAMED_COLUMNS
    titles = [str(at + 1) if numbered else " / ".join(own) for at, own in enumerate(names)]
    titles = [_("Initiating event"), *titles, _("Scenario"), _("Frequency a year")]
    for left, right, title in zip(edges, edges[1:], titles, strict=False):
        axes.add_patch(Rectangle((left, 0), right - left, HEADER - 1, fc="C0", ec="white", lw=0.8))
        write(
            (left + right) / 2,
            HEADER / 2 - 0.5,
            _fit(title, (right - left) / 1.08, 3),
            ha="center",
            color="white",
        )
    guides = [[(x, HEADER), (x, bottom)] for x in edges[1:-1]]
    axes.add_collection(LineCollection(guides, colors="0.88", linewidths=0.5))
    lines = []
    if not rows.start:
        lines.append([(0.5, y(0)), (START, y(0))])
        write(1, y(0) - 2, _fit(drawing.paths[0].initiator.id, START / BOLD), weight="bold")
        write(1, y(0) + 2.2, format_number(sum(drawing.frequencies)), color="0.3")
    for limb in drawing.limbs:
        if limb.row < rows.start or limb.parent_row >= rows.stop:
            continue
        column = drawing.columns[limb.branch.barrier]
        left, height = START + step * column, y(limb.row)
        lines.append([(left, y(limb.parent_row)), (left, height)])
        if limb.row in rows:
            right = START + step * drawing.columns.get(limb.branch.leads_to, count)
            lines.append([(left, height), (right, height)])
            shared = len(names[column]) > 1
            label = f"{limb.branch.label} ({limb.branch.barrier})" if shared else limb.branch.label
            write(left + 1, height - 2, _fit(label, right - left))
            if limb.probability is not None and right - left >= NUMBER:
                write(left + 1, height + 2.2, format_number(limb.probability), color="0.3")
    axes.add_collection(LineCollection(lines, colors="C0", linewidths=1, capstyle="projecting"))
    for row in rows:
        name = drawing.paths[row].scenario
        title = _fit(drawing.titles[name], room / 1.1, 2)
        write(end + 1.2, y(row), _fit(name, room / 1.1, 2) if title.endswith("…") else title)
        write(WIDTH - 1, y(row), format_number(drawing.frequencies[row]), ha="right")
