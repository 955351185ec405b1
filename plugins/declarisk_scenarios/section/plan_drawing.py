"""Drawing a site plan to scale."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from declarisk import format_number, format_percent, translator
from declarisk_scenarios.lethality import Rose, Zone
from declarisk_scenarios.presence import Array
from declarisk_scenarios.risk_map import Box, RiskMap
from declarisk_scenarios.sheets import PUBLIC, WORKERS, SitePicture
from declarisk_scenarios.site import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from PIL.Image import Image

_ = translator(__name__)
ASPECT = 1.2
LARGE, SMALL = 150.0, 100.0
"""Heights in millimetres. Two small plans fit on a page, each with its legend beside it."""
MOST_LABELS, MOST_PIXELS, MOST_LETTERS, MOST_LEGEND_ZONES = 40, 1600, 22, 8
# Each power of ten looks the same in every report; the dashes tell them apart in black and white.
_CONTOURS: dict[int, tuple[str, Any]] = {
    -3: ("#5e0d2b", "-"),
    -4: ("#b3261e", (0, (7, 1.5))),
    -5: ("#d9661a", (0, (6, 1.5, 1, 1.5))),
    -6: ("#a88400", "-"),
    -7: ("#2f8a6b", (0, (3, 2))),
    -8: ("#3a6ea8", (0, (1, 1.5))),
}
_LABEL = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}


@dataclass(frozen=True)
class Backdrop:
    """What every plan shows: the picture and the people."""

    site: Site
    picture: SitePicture | None

    @cached_property
    def _image(self) -> Image:
        from PIL import Image, ImageOps

        assert self.picture is not None
        return ImageOps.exif_transpose(Image.open(io.BytesIO(self.picture.picture)))

    @cached_property
    def box(self) -> Box | None:
        if (row := self.picture) is None:
            return None
        height = row.width * self._image.height / self._image.width
        return Box(row.east, row.east + row.width, row.north, row.north + height)

    def draw(self, axes: Axes, view: Box, sources: Sequence[tuple[float, float]]) -> None:
        if box := self.box:
            image = self._image.convert("RGBA")
            image.thumbnail((MOST_PIXELS, MOST_PIXELS))
            extent = (box.west, box.east, box.south, box.north)
            axes.imshow(np.asarray(image), extent=extent, alpha=0.8, zorder=1)
        axes.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect="equal")
        axes.set(xlabel=_("East, m"), ylabel=_("North, m"))
        axes.spines[:].set_visible(True)
        few = len(sources) < 50
        style = {"ms": 9 if few else 3, "mec": "white", "mew": 0.5 * few, "label": _("Source")}
        axes.plot(*zip(*sources, strict=True), "*", color="0.1", zorder=6, **style)  # type: ignore[arg-type]
        self._draw_people(axes, view, sources)
        _draw_scale(axes, view)

    def _draw_people(self, axes: Axes, view: Box, sources: Sequence[tuple[float, float]]) -> None:
        seen = [place for place in self.site.people if view.holds(place.east, place.north)]
        for kind, marker, face in ((WORKERS, "^", "C0"), (PUBLIC, "o", "white")):
            if points := [(place.east, place.north) for place in seen if place.kind == kind]:
                east, north = zip(*points, strict=True)
                axes.plot(
                    east,
                    north,
                    marker,
                    mfc=face,
                    mec="C0",
                    mew=1,
                    ms=5,
                    label=_(kind).capitalize(),
                    zorder=7,
                )
        # In widths of the plan, so that the room for a label is known before it is drawn.
        spots = [
            ((p.east - view.west) / view.width, (p.north - view.south) / view.width) for p in seen
        ]
        scale = 1.35 if _is_small(axes) else 1.0
        stars = [((x - view.west) / view.width, (y - view.south) / view.width) for x, y in sources]
        taken = [(x - 0.006, y - 0.006, 0.012, 0.012) for x, y in [*spots, *stars]]
        middle = sum(x for x, _y in stars) / len(stars)
        for at in sorted(range(len(seen)), key=lambda at: -seen[at].number)[:MOST_LABELS]:
            place = seen[at]
            name = place.description if 0 < len(place.description) <= MOST_LETTERS else place.group
            name = name if len(name) <= MOST_LETTERS else name[:MOST_LETTERS] + "…"
            text = f"{name} ({format_number(place.number)})"
            if room := _room(spots[at], (0.0098 * len(text) * scale, 0.023 * scale), taken, middle):
                taken.append(room)
                x, y = view.west + room[0] * view.width, view.south + room[1] * view.width
                axes.text(x, y, text, fontsize=7, va="bottom", bbox=_LABEL, zorder=8, clip_on=True)


Room = tuple[float, float, float, float]


def _is_small(axes: Axes) -> bool:
    return bool(axes.figure.bbox.height / axes.figure.dpi * 25.4 < (LARGE + SMALL) / 2)


def _legend(axes: Axes, first: Sequence[Any] = ()) -> None:
    handles = [*first, *axes.get_legend_handles_labels()[0]]
    labels = [str(handle.get_label()) for handle in handles]
    if _is_small(axes):
        labels = [textwrap.fill(label, 22, max_lines=3, placeholder="…") for label in labels]
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.8)
    else:
        axes.figure.legend(handles, labels, loc="outside lower center", ncols=3, handlelength=3)


def _room(
    spot: tuple[float, float], size: tuple[float, float], taken: Sequence[Room], middle: float
) -> Room | None:
    """A free rectangle beside a point, as (left, bottom, width, height); away from `middle` if it can."""
    width, height = size
    gap = 0.6 * height
    beside = [(gap, -height / 2), (-gap - width, -height / 2)]
    if spot[0] < middle:
        beside.reverse()
    for dx, dy in (
        *beside,
        (-width / 2, gap),
        (-width / 2, -gap - height),
        (0, gap),
        (0, -gap - height),
    ):
        x, y = spot[0] + dx, spot[1] + dy
        within = 0 < x < 1 - width and 0 < y < 1 / ASPECT - height
        if within and not any(
            a - width < x < a + w and b - height < y < b + h for a, b, w, h in taken
        ):
            return x, y, width, height
    return None


def _draw_scale(axes: Axes, view: Box) -> None:
    power = 10.0 ** math.floor(math.log10(view.width / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= view.width / 4.99)
    x, y = view.west + 0.03 * view.width, view.south + 0.03 * view.height
    for part in range(4):
        style = {"color": "white" if part % 2 else "0.1", "edgecolor": "0.1", "linewidth": 0.5}
        axes.barh(y, length / 4, 0.01 * view.height, x + part * length / 4, zorder=9, **style)  # type: ignore[arg-type]
    text = _("{length} m", length=length)
    axes.text(
        x + length / 2,
        y + 0.015 * view.height,
        text,
        ha="center",
        va="bottom",
        fontsize=7,
        bbox=_LABEL,
        zorder=9,
    )
    arrow = {"arrowstyle": "-|>", "color": "0.1", "linewidth": 1, "relpos": (0.5, 1)}
    axes.annotate(
        _("N"),
        (0.04, 0.98),
        (0.04, 0.89),
        "axes fraction",
        arrowprops=arrow,
        ha="center",
        weight="bold",
        zorder=9,
    )


def _draw_rose(axes: Axes, rose: Rose) -> None:
    """Petals point to where the wind comes from, as on a weather map."""
    from matplotlib.patches import Circle, Wedge

    inset = axes.inset_axes((0.85, 0.79, 0.125, 0.125 * ASPECT), zorder=9)
    inset.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1))
    inset.set_axis_off()
    inset.add_patch(Circle((0, 0), 1.05, facecolor="white", edgecolor="0.6", lw=0.5, alpha=0.9))
    half = 0.4 * min(rose.spacing, 45)
    for bearing, length in zip(rose.bearings, rose.shares / rose.shares.max(), strict=True):
        inset.add_patch(
            Wedge((0, 0), length, 90 - bearing - half, 90 - bearing + half, color="C0", lw=0)
        )
    inset.text(0, 1.12, _("Wind from"), ha="center", va="bottom", fontsize=7, bbox=_LABEL)


def _outline(inside: Array) -> Array:
    """A field whose half level runs smoothly between the cells inside and those outside."""
    soft = np.pad(inside, 3, mode="edge")
    for _pass in range(3):
        soft = (soft[:-2] + 2 * soft[1:-1] + soft[2:]) / 4
        soft = (soft[:, :-2] + 2 * soft[:, 1:-1] + soft[:, 2:]) / 4
    return np.asarray(np.maximum(soft, 0.51 * inside), dtype=float)


def draw_contours(
    backdrop: Backdrop,
    sources: Sequence[tuple[float, float]],
    levels: Sequence[float],
    view: Box,
    risk_map: Callable[[], RiskMap],
    axes: Axes,
) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    risk = risk_map()
    handles: list[Any] = []
    lift = max(-8 - round(math.log10(levels[0])), 0) if levels else 0
    fields = [_outline(risk.reaches(level)) for level in levels]
    for level, field, higher in zip(levels, fields, [*fields[1:], None], strict=False):
        if field.max() < 0.5:
            continue
        colour, dashes = _CONTOURS[round(math.log10(level)) + lift]
        fill = to_rgba(colour, 0.1 + 0.04 * len(handles))
        band = field if higher is None else np.minimum(field, 1 - higher)
        axes.contourf(risk.east, risk.north, band, [0.5, 2], colors=[fill], zorder=2)
        style: dict[str, Any] = {
            "colors": [colour],
            "linestyles": [dashes],
            "linewidths": 1.2,
            "zorder": 3,
        }
        if field.min() < 0.5:
            axes.contour(risk.east, risk.north, field, [0.5], **style)
        label = _("{level} a year or more", level=level)
        handles.append(
            Patch(facecolor=fill, edgecolor=colour, linestyle=dashes, lw=1.2, label=label)
        )
    backdrop.draw(axes, view, sources)
    site = backdrop.site
    if any(zone.is_sector for zones in site.zones.values() for zone in zones):
        _draw_rose(axes, site.typed_rose)
    _legend(axes, handles[::-1])


def draw_zones(
    backdrop: Backdrop, view: Box, zones: Sequence[Zone], wind: float, axes: Axes
) -> None:
    """The zones of one scenario, with the wind from the bearing `wind`."""
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Circle, Wedge

    # Matplotlib counts degrees anticlockwise from east.
    downwind = 90 - (wind + 180)
    ranked = sorted(zones, key=lambda zone: (-zone.lethality, zone.radius))
    for at, zone in enumerate(ranked):
        colour, dashes = _CONTOURS[-4 - at % 5][0], _CONTOURS[(-3, -4, -5, -7, -8)[at % 5]][1]
        label = _(
            "Lethality {share} to {radius}\u00a0m",
            share=format_percent(zone.lethality),
            radius=zone.radius,
        )
        style: dict[str, Any] = {
            "facecolor": to_rgba(colour, 0.16 + 0.24 * zone.lethality),
            "edgecolor": colour,
            "linestyle": dashes,
            "linewidth": 1.2,
            "zorder": 4 - at / len(ranked),
            "label": f"{label} ({zone.effect})" if zone.effect else label,
        }
        style |= {} if at < MOST_LEGEND_ZONES else {"label": ""}
        source, half = (zone.east, zone.north), zone.angle / 2
        if zone.is_sector:
            axes.add_patch(Wedge(source, zone.radius, downwind - half, downwind + half, **style))
        else:
            axes.add_patch(Circle(source, zone.radius, **style))
    if sectors := [zone for zone in zones if zone.is_sector]:
        far, label = max(sectors, key=lambda zone: zone.radius), _("Reach in other winds")
        axes.add_patch(
            Circle(
                (far.east, far.north),
                far.radius,
                fill=False,
                ec="0.35",
                ls=":",
                label=label,
                zorder=3,
            )
        )
        dx, dy = (
            0.04 * math.cos(math.radians(downwind)),
            0.04 * ASPECT * math.sin(math.radians(downwind)),
        )
        arrow = {"arrowstyle": "simple", "color": "C0", "mutation_scale": 14}
        tip, tail = (0.93 + dx, 0.9 + dy), (0.93 - dx, 0.9 - dy)
        axes.annotate("", tip, tail, "axes fraction", arrowprops=arrow, zorder=9)
        axes.annotate(
            _("Wind"),
            (0.93, 0.955),
            xycoords="axes fraction",
            ha="center",
            fontsize=7,
            bbox=_LABEL,
            zorder=9,
        )
    backdrop.draw(axes, view, list(dict.fromkeys((zone.east, zone.north) for zone in zones)))
    _legend(axes)
