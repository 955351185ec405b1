"""The state graph and the curves."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from declarisk import translator
from declarisk_markov.model import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from declarisk_markov.mission import Mission

_ = translator(__name__)
WIDTH, ROW_HEIGHT, BOX_HEIGHT = 170.0, 17.0, 11.0  # mm
MOST_COLUMNS, MOST_ROWS, MOST_ARROWS = 7, 10, 90
_STYLES = ("--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


@dataclass(frozen=True)
class Diagram:
    """States in columns, by the number of events that it takes to reach them."""

    labels: Sequence[tuple[str, str]]  # the name of each state, and a few words under it
    failed: Sequence[bool]
    first: Sequence[int]
    arrows: Sequence[tuple[int, int, bool]]  # from, to, and whether it is a repair

    @cached_property
    def columns(self) -> list[list[int]]:
        columns, placed = [list(self.first)], set(self.first)
        while True:
            # Each state stands level with those that lead to it, so that few arrows cross.
            level = {state: row for row, state in enumerate(columns[-1])}
            parents: dict[int, list[int]] = {}
            for source, target, _repair in self.arrows:
                if source in level and target not in placed:
                    parents.setdefault(target, []).append(level[source])
            if not parents:
                return columns
            columns.append(sorted(parents, key=lambda s: (sum(parents[s]) / len(parents[s]), s)))
            placed.update(parents)

    @property
    def fits(self) -> bool:
        if len(self.arrows) > MOST_ARROWS:
            return False
        return len(self.columns) <= MOST_COLUMNS and max(map(len, self.columns)) <= MOST_ROWS

    @property
    def height(self) -> float:
        return ROW_HEIGHT * max(2, *map(len, self.columns))

    def draw(self, axes: Axes) -> None:
        from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

        pitch = WIDTH / len(self.columns)
        width = min(27.0, 0.7 * pitch)
        centres, boxes, depth = {}, {}, {}
        for column, states in enumerate(self.columns):
            for row, state in enumerate(states):
                x, y = centres[state] = (
                    pitch * (column + 0.5),
                    self.height * (row + 0.5) / len(states),
                )
                failed, depth[state] = self.failed[state], column
                boxes[state] = axes.add_patch(
                    FancyBboxPatch(
                        (x - width / 2, y - BOX_HEIGHT / 2),
                        width,
                        BOX_HEIGHT,
                        boxstyle="square,pad=0" if failed else "round,pad=0,rounding_size=2.5",
                        facecolor="C0" if failed else "#f1f4f8",
                        edgecolor="C0",
                        linewidth=0.7,
                        zorder=3,
                    )
                )
                name, words = self.labels[state]
                letters = int(width / 1.65)
                lines = textwrap.wrap(words, letters, max_lines=2, placeholder=" …")
                name = name if len(name) <= letters else name[: letters - 1] + "…"
                for place, line in enumerate([name, *lines]):
                    axes.text(
                        x,
                        y + 3.0 * (place - len(lines) / 2),
                        line,
                        ha="center",
                        va="center_baseline",
                        fontsize=7,
                        fontweight="normal" if place else "bold",
                        color="white" if failed else "black",
                        zorder=4,
                    )
        pairs = {(source, target) for source, target, _repair in self.arrows}
        for source, target, repair in dict.fromkeys(self.arrows):
            if source in boxes and source != target:
                arch = min(0.4, 28 / math.dist(centres[source], centres[target]))
                neighbours = abs(depth[source] - depth[target]) == 1
                bend = (0.09 if (target, source) in pairs else 0.0) if neighbours else arch
                axes.add_patch(
                    FancyArrowPatch(
                        centres[source],
                        centres[target],
                        patchA=boxes[source],
                        patchB=boxes[target],
                        connectionstyle=f"arc3,rad={bend}",
                        arrowstyle="-|>",
                        mutation_scale=8,
                        shrinkA=0,
                        shrinkB=0.5,
                        linewidth=0.7,
                        linestyle=(0, (4, 2)) if repair else "-",
                        color="C2" if repair else "#333333",
                    )
                )


def draw_reliability(mission: Mission, axes: Axes) -> None:
    working = 1 - mission.failed
    axes.plot(mission.times, working, color="C0")
    low, high = np.maximum(working - mission.error, 0), np.minimum(working + mission.error, 1)
    axes.fill_between(mission.times, low, high, color="C0", alpha=0.2, linewidth=0)
    axes.set(xlabel=_("Time, h"), ylabel=_("Reliability"), xlim=(0, mission.times[-1]))


def draw_causes(
    mission: Mission, causes: Sequence[tuple[str, Floats]], changes: Sequence[float], axes: Axes
) -> None:
    shown = mission.failed > 0
    times, failed, error = mission.times[shown], mission.failed[shown], mission.error[shown]
    axes.plot(times, failed, color="C0", label=_("All causes"))
    for number, ((name, curve), style) in enumerate(zip(causes, _STYLES, strict=False), start=1):
        seen = curve > 0
        axes.plot(mission.times[seen], curve[seen], color=f"C{number}", linestyle=style, label=name)
    axes.set(xlabel=_("Time, h"), ylabel=_("Probability of failure"), yscale="log")
    axes.set_xlim(0, times[-1])
    bottom, top = axes.get_ylim()
    axes.fill_between(times, failed - error, failed + error, color="C0", alpha=0.2, linewidth=0)
    axes.set_ylim(max(bottom, 1e-6 * failed[-1]), top)
    for number, time in enumerate(changes):
        label = None if number else _("The leading cause changes")
        axes.axvline(time, color="#555555", linewidth=0.6, label=label)
    axes.legend(loc="lower right")
