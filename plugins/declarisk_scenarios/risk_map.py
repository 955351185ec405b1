"""Location risk over a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from declarisk_scenarios.lethality import Rose, Zone, on_grid
from declarisk_scenarios.presence import Array

Hazards = Sequence[tuple[float, Sequence[Zone]]]
"""Each scenario's frequency and zones."""


@dataclass(frozen=True)
class Box:
    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, circles: Iterable[tuple[float, float, float]]) -> Box:
        """The least box that holds the circles, each given as (east, north, radius)."""
        x, y, r = np.array(list(circles)).T
        return cls(float(min(x - r)), float(max(x + r)), float(min(y - r)), float(max(y + r)))

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def corners(self) -> list[tuple[float, float, float]]:
        return [(self.west, self.south, 0), (self.east, self.north, 0)]

    def holds(self, east: float, north: float) -> bool:
        return self.west <= east <= self.east and self.south <= north <= self.north

    def padded(self, share: float, aspect: float = 1.0) -> Box:
        """With a margin, and widened or heightened until its width is `aspect` times its height."""
        half = max(self.width, aspect * self.height, 1.0) * (0.5 + share)
        x, y = (self.west + self.east) / 2, (self.south + self.north) / 2
        return Box(x - half, x + half, y - half / aspect, y + half / aspect)


@dataclass(frozen=True)
class RiskMap:
    east: Array
    north: Array
    risk: Array
    """At the middle of each cell, with a row for each of `north`."""

    @classmethod
    def of(
        cls,
        hazards: Hazards,
        rose: Rose,
        box: Box,
        cells: int,
        progress: Callable[[int], None] = lambda done: None,
    ) -> RiskMap:
        middles = (np.arange(cells) + 0.5) / cells
        east, north = box.west + middles * box.width, box.south + middles * box.height
        risk = np.zeros((cells, cells))
        for done, (frequency, zones) in enumerate(hazards):
            reach = Box.around((zone.east, zone.north, zone.radius) for zone in zones)
            columns = slice(*np.searchsorted(east, [reach.west, reach.east]))
            rows = slice(*np.searchsorted(north, [reach.south, reach.north]))
            risk[rows, columns] += frequency * on_grid(zones, east[columns], north[rows], rose)
            if done % 100 == 99:
                progress(done + 1)
        return cls(east, north, risk)

    @property
    def cell(self) -> float:
        return float(max(self.east[1] - self.east[0], self.north[1] - self.north[0]))

    @property
    def levels(self) -> list[float]:
        """The powers of ten to draw, ascending: from 1e-8 to 1e-3, or the three below a lower peak."""
        if not (peak := float(self.risk.max())) > 1e-30:
            return []
        top = min(math.floor(math.log10(peak) + 1e-9), -3)
        return [10.0**power for power in range(min(-8, top - 2), top + 1)]

    def reaches(self, level: float) -> Array:
        """1 in the cells whose risk is at least `level`, and 0 in the others."""
        return (self.risk >= level * (1 - 1e-9)).astype(float)

    def extent(self, level: float) -> Box:
        """Around the cells that reach a level of `levels`."""
        rows, columns = self.reaches(level).nonzero()
        corners = [(columns.min(), rows.min()), (columns.max(), rows.max())]
        return Box.around((self.east[i], self.north[j], self.cell) for i, j in corners)

    def area(self, level: float) -> float:
        cell = (self.east[1] - self.east[0]) * (self.north[1] - self.north[0])
        return float(self.reaches(level).sum() * cell)
