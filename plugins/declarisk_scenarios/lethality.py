"""The chance of death at a point, from a scenario's effect zones and the wind.

Bearings are degrees clockwise from north. The edge of a zone belongs to it, and so does its source.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from declarisk_scenarios.presence import Array

FULL_TURN = 360.0
# Rounding must not move a point that is on an edge out of the zone.
_DEGREES_SLACK, _METRES_SLACK = 1e-7, 1e-7
_BATCH = 500_000


@dataclass(frozen=True)
class Zone:
    east: float
    north: float
    radius: float
    lethality: float
    angle: float = FULL_TURN
    """The whole opening of a sector, whose axis points downwind."""
    effect: str = ""

    @property
    def is_sector(self) -> bool:
        return self.angle < FULL_TURN


@dataclass(frozen=True)
class Rose:
    """The directions that the wind comes from, and their probabilities."""

    bearings: Array
    shares: Array

    @property
    def downwind(self) -> Array:
        return (self.bearings + 180) % FULL_TURN

    @property
    def spacing(self) -> float:
        """The least angle between neighbours."""
        ordered = np.sort(self.bearings)
        return float(np.diff(ordered, append=ordered[0] + FULL_TURN).min())

    def split(self, steps: int) -> Rose:
        """Each direction as several, spread evenly over its own part of the circle."""
        offsets = ((np.arange(steps) + 0.5) / steps - 0.5) * self.spacing
        bearings = (self.bearings[:, None] + offsets).ravel() % FULL_TURN
        return Rose(bearings, np.repeat(self.shares / steps, steps))

    @cached_property
    def _unrolled(self) -> tuple[Array, Array]:
        """Three turns of the downwind directions, and the running sum of their shares."""
        order = np.argsort(self.downwind)
        turns = np.concatenate([self.downwind[order] + turn * FULL_TURN for turn in (-1, 0, 1)])
        return turns, np.append(0.0, np.cumsum(np.tile(self.shares[order], 3)))

    def blowing_towards(self, bearing: Array, half_angle: float) -> Array:
        """The probability that the wind blows to within `half_angle` of each bearing."""
        turns, running = self._unrolled
        last = np.searchsorted(turns, bearing + half_angle + _DEGREES_SLACK)
        first = np.searchsorted(turns, bearing - half_angle - _DEGREES_SLACK)
        return np.minimum(running[last] - running[first], 1.0)


ANY_WIND = Rose(np.zeros(1), np.ones(1))
"""Stands for the rose where there are only circles."""


def rose_for(zones: Sequence[Zone], rose: Rose) -> Rose:
    return rose if any(zone.is_sector for zone in zones) else ANY_WIND


def _polar(zone: Zone, east: Array, north: Array) -> tuple[Array, Array]:
    dx, dy = east - zone.east, north - zone.north
    return np.sqrt(dx * dx + dy * dy), np.degrees(np.arctan2(dx, dy)) % FULL_TURN


def _combined(zones: Sequence[Zone], inside: Sequence[Array]) -> Array:
    """The greatest lethality of each effect, and the effects as independent chances of death."""
    effects: dict[str, Array] = {}
    for zone, within in zip(zones, inside, strict=True):
        effect = zone.effect.casefold()
        effects[effect] = np.maximum(effects.get(effect, 0.0), zone.lethality * within)
    total, *others = effects.values()
    for other in others:
        total = total + other * (1 - total)
    return total


def by_wind(zones: Sequence[Zone], east: Array, north: Array, downwind: Array) -> Array:
    """The lethality with the wind blowing towards each direction (rows) at each point (columns)."""
    inside = []
    seen: dict[tuple[float, float], tuple[Array, Array]] = {}
    for zone in zones:
        if (source := (zone.east, zone.north)) not in seen:
            distance, bearing = _polar(zone, east, north)
            off_axis = 180 - abs(abs(bearing - downwind[:, None]) - 180)
            seen[source] = distance, off_axis * (distance > _METRES_SLACK)
        distance, off_axis = seen[source]
        near = distance <= zone.radius + _METRES_SLACK
        inside.append(near & (off_axis <= zone.angle / 2 + _DEGREES_SLACK))
    return _combined(zones, inside)  # type: ignore[arg-type]


def _one_source(zones: Sequence[Zone]) -> bool:
    return len({(zone.east, zone.north) for zone in zones}) == 1


def _around_source(zones: Sequence[Zone], distance: Array, bearing: Array, rose: Rose) -> Array:
    """The mean lethality over the winds, in a time that does not grow with their number.

    It changes with the wind only where the point passes the edge of a sector, so it is a sum over
    the bands of angle between those edges.
    """
    mean, narrower = np.zeros(np.broadcast_shapes(distance.shape, bearing.shape)), np.zeros(1)
    near = [distance <= zone.radius + _METRES_SLACK for zone in zones]
    for angle in sorted({zone.angle for zone in zones}):
        covered = rose.blowing_towards(bearing, angle / 2) if angle < FULL_TURN else np.ones(1)
        covered = np.where(distance > _METRES_SLACK, covered, 1.0)
        inside = [
            1.0 * within * (zone.angle >= angle) for zone, within in zip(zones, near, strict=True)
        ]
        mean += _combined(zones, inside) * (covered - narrower)
        narrower = covered
    return mean


def at_points(zones: Sequence[Zone], east: Array, north: Array, rose: Rose) -> Array:
    """The mean lethality over the winds at each point."""
    if _one_source(zones):
        return _around_source(zones, *_polar(zones[0], east, north), rose)
    rose = rose_for(zones, rose)
    size = max(_BATCH // len(rose.shares), 1)
    batches = [slice(start, start + size) for start in range(0, len(east), size)]
    return np.concatenate(
        [rose.shares @ by_wind(zones, east[at], north[at], rose.downwind) for at in batches]
    )


def on_grid(zones: Sequence[Zone], east: Array, north: Array, rose: Rose) -> Array:
    """The mean lethality with a row for each of `north` and a column for each of `east`."""
    if not _one_source(zones):
        x, y = np.meshgrid(east, north)
        reached = np.zeros(x.shape, dtype=bool)
        for zone in zones:
            reached |= (x - zone.east) ** 2 + (y - zone.north) ** 2 <= zone.radius**2
        mean = np.zeros(x.shape)
        if reached.any():
            mean[reached] = at_points(zones, x[reached], y[reached], rose)
        return mean
    # It is level between the radii and between the sectors' edges: look it up in a small table.
    dx, dy = east - zones[0].east, (north - zones[0].north)[:, None]
    radii = np.unique([zone.radius for zone in zones])
    squared = dx * dx + dy * dy
    ring = np.zeros(squared.shape, dtype=np.uint8)
    for radius in radii:
        ring += squared > radius * radius
    halves = np.array([side * z.angle / 2 for z in zones if z.is_sector for side in (-1, 1)])
    edges = (rose.downwind[:, None] + halves + 180).ravel() % FULL_TURN - 180
    edges = np.unique(np.append(edges.round(4), [-180.0, 180.0]))
    middles = (edges[1:] + edges[:-1]) / 2 % FULL_TURN
    table = _around_source(zones, np.append(radii, np.inf)[:, None], middles, rose)
    if not len(halves):
        return table[:, 0].take(ring)
    wedge = np.searchsorted(np.radians(edges[1:-1]), np.arctan2(dx, dy))
    return np.asarray(table.take(ring * np.intp(table.shape[1]) + wedge), dtype=float)
