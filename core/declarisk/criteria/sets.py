"""Criteria sets, and the TOML files that they are shipped as."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from declarisk.language import CORE
from declarisk.problems import Place
from declarisk.results.result import Risk
from declarisk.units import Kind


class Level(StrEnum):
    """The three classes onto which every set maps its own."""

    ACCEPTABLE = "acceptable"
    CONDITIONAL = "conditional"
    UNACCEPTABLE = "unacceptable"

    @property
    def rank(self) -> int:
        return list(Level).index(self)


@dataclass(frozen=True)
class Band:
    """A class that reaches from the band below it up to `upper`.

    For an F-N risk the limit is the line F = upper · (N / severity)^-slope, for N ≥ severity. For a
    matrix, the bands with one `severity` are the column of scenarios at least that severe.
    """

    level: Level
    name: str
    upper: float = math.inf
    inclusive: bool = True
    severity: float = 1.0
    slope: float = 0.0

    def limit_at(self, n: float) -> float:
        """The height of the F-N line at N; infinite before the line begins."""
        if n < self.severity * (1 - 1e-12):
            return math.inf
        return float(self.upper * (n / self.severity) ** -self.slope)


@dataclass(frozen=True)
class Scale:
    """The bands for a risk, or for the results whose IDs match a pattern, in ascending order."""

    applies_to: Risk | str
    bands: tuple[Band, ...]
    kind: Kind | None = None
    """For a pattern: the kind that the units of its limits imply."""
    place: Place = field(default_factory=Place)


@dataclass(frozen=True)
class CriteriaSet:
    name: str
    title: str
    source: str
    status: str
    """"read" if the act's own text was read, "second-hand" if an account of it, or "own"."""
    scales: tuple[Scale, ...]
    readings: tuple[str, ...] = ()
    """How the points that the source leaves open were settled."""
    companion: bool = False
    """A method's own limit, which joins any named set that is silent on its risk."""
    module: str = CORE


def ascending(bands: Sequence[Band], risk: Risk | str) -> tuple[Band, ...]:
    if isinstance(risk, Risk) and risk.is_curve:
        common = max(band.severity for band in bands)
        return tuple(sorted(bands, key=lambda band: band.limit_at(common)))
    return tuple(sorted(bands, key=lambda band: (band.severity, band.upper)))


def read_set(path: Path, module: str) -> CriteriaSet:
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    scales = []
    for entry in data["scale"]:
        bands = [Band(Level(band.pop("class")), **band) for band in entry["bands"]]
        if max(band.upper for band in bands) < math.inf:
            raise ValueError("the last band of a scale must have no upper limit")
        scales += [Scale(Risk(risk), ascending(bands, Risk(risk))) for risk in entry["risks"]]
    return CriteriaSet(
        name=path.stem,
        title=data["title"],
        source=data["source"],
        status=data["status"],
        scales=tuple(scales),
        readings=tuple(data.get("readings", ())),
        companion=data.get("companion", False),
        module=module,
    )


def sil_band(probability: float) -> int:
    """The SIL that a mean probability of failure on demand meets (IEC 61508); 0 for none."""
    return sum(probability < 10.0**-level * (1 - 1e-12) for level in (1, 2, 3, 4))
