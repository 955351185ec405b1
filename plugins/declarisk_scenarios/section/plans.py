"""Which site plans the report has, and what each covers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from declarisk import Dataset, Figure, Output, Paragraph, Study, Table, format_names, translator
from declarisk_scenarios.harm import Outcome
from declarisk_scenarios.lethality import rose_for
from declarisk_scenarios.risk_map import Box, RiskMap
from declarisk_scenarios.section import plan_drawing
from declarisk_scenarios.section.plan_drawing import ASPECT, LARGE, SMALL, Backdrop
from declarisk_scenarios.section.tables import direction
from declarisk_scenarios.sheets import GRID, WORKERS, SitePicture
from declarisk_scenarios.site import Site

_ = translator(__name__)
TOPIC, MARGIN = "site_plan", 0.05
CLOSE_UP = 2.5
"""A site this many times smaller than the whole plan gets a plan of its own."""


def blocks(study: Study, site: Site, outcomes: Sequence[Outcome]) -> Iterator[Output]:
    zoned = [outcome for outcome in outcomes if outcome.zones]
    backdrop = Backdrop(site, next(iter(study.rows(SitePicture)), None))
    zones = [zone for outcome in zoned for zone in outcome.zones]
    reach = Box.around((zone.east, zone.north, zone.radius) for zone in zones)
    box = _view(reach, backdrop)
    hazards, cells = [(o.frequency, o.zones) for o in zoned if o.frequency], study.setting(GRID)

    def mapped(view: Box) -> RiskMap:
        return RiskMap.of(hazards, site.rose, view, cells, lambda n: study.progress(f"map, {n}"))

    risk = mapped(box)
    if risk.levels:
        # The rarest zones may reach far beyond the outermost contour: spend the cells within it.
        tighter = _view(risk.extent(risk.levels[0]), backdrop)
        if tighter.width < 0.8 * box.width:
            box, risk = tighter, mapped(tighter)
    sources = list(dict.fromkeys((zone.east, zone.north) for zone in zones))
    draw = partial(plan_drawing.draw_contours, backdrop, sources, risk.levels)
    caption = _("Site plan with the contours of location risk")
    yield Figure(caption, partial(draw, box, lambda: risk), height=LARGE, topic=TOPIC)
    text = _(
        "The map has cells of {cell} m; a smaller zone may not show. The risk to people is "
        "worked out at their own positions, not from this grid.",
        cell=risk.cell,
    )
    yield Paragraph(text, topic=TOPIC)
    if areas := [(level, risk.area(level)) for level in reversed(risk.levels)]:
        yield Dataset("contours", ["level", "area", "cell"], [(*row, risk.cell) for row in areas])
        yield Table(
            _("Area within each contour of location risk"),
            [_("Location risk of at least, per year"), _("Area, ha")],
            [(level, area / 1e4) for level, area in areas],
            topic=TOPIC,
        )
    staff = [(place.east, place.north, 0.0) for place in site.people if place.kind == WORKERS]
    works = Box.around([*((*source, 0.0) for source in sources), *staff])
    near = works.padded(0.3, ASPECT)
    if backdrop.box and backdrop.box.width < box.width / CLOSE_UP:
        near = backdrop.box.padded(0.0, ASPECT)
    if 20 < near.width < box.width / CLOSE_UP:
        caption = _("The contours of location risk on the site itself")
        yield Figure(caption, partial(draw, near, partial(mapped, near)), height=SMALL, topic=TOPIC)
    yield from _scenario_plans(site, backdrop, outcomes)


def _view(reach: Box, backdrop: Backdrop) -> Box:
    """The zones, with the people and the picture unless those lie far beyond them."""
    wide = reach.padded(1.0)
    near = [(p.east, p.north, 0.0) for p in backdrop.site.people if wide.holds(p.east, p.north)]
    if picture := backdrop.box:
        east, north = (reach.west + reach.east) / 2, (reach.south + reach.north) / 2
        if picture.width < 1.5 * reach.width:
            near += [corner for corner in picture.corners if wide.holds(*corner[:2])]
        if picture.holds(east, north):
            # Enough of the picture to tell where a small zone lies.
            least = min(
                max(picture.width / 8, 2.5 * reach.width), picture.height / 2, picture.width / 2
            )
            near += [(east, north, least)] if reach.width < picture.width / 4 else []
    return Box.around([*reach.corners, *near]).padded(MARGIN, ASPECT)


def _severity(outcome: Outcome) -> tuple[float, float, float]:
    lethal_area = max((z.lethality * z.angle * z.radius**2 for z in outcome.zones), default=0.0)
    return outcome.deaths.greatest if outcome.deaths else 0.0, outcome.mean_deaths, lethal_area


def _scenario_plans(
    site: Site, backdrop: Backdrop, outcomes: Sequence[Outcome]
) -> Iterator[Output]:
    possible = [outcome for outcome in outcomes if outcome.frequency]
    if not (zoned := [outcome for outcome in possible if outcome.zones]):
        return
    worst, likely = max(zoned, key=_severity), max(zoned, key=lambda outcome: outcome.frequency)
    rose = rose_for(worst.zones, site.rose)
    tolls = worst.strike.greatest_by_wind if worst.strike else np.zeros(len(rose.shares))
    wind = rose.bearings[np.lexsort((rose.shares, tolls.round(9), rose.shares > 0))[-1]]
    caption = _("Effect zones of the worst scenario, {name}", name=worst.title)
    yield from _scenario_plan(caption, backdrop, worst, float(wind), _("the most lethal"))
    prevailing = float(site.typed_rose.bearings[site.typed_rose.shares.argmax()])
    caption = _("Effect zones of the most likely scenario, {name}", name=likely.title)
    yield from _scenario_plan(caption, backdrop, likely, prevailing, _("the most frequent"))
    if beyond := [
        o.row.id
        for o in possible
        if not o.zones
        and o.is_accident
        and (o.frequency > likely.frequency or _severity(o)[0] > _severity(worst)[0])
    ]:
        text = _(
            "These accidents are worse or more likely than those drawn, but have no zones: {names}.",
            names=format_names(beyond),
        )
        yield Paragraph(text, topic=TOPIC)


def _scenario_plan(
    caption: str, backdrop: Backdrop, outcome: Outcome, wind: float, which: str
) -> Iterator[Output]:
    box = _view(
        Box.around((zone.east, zone.north, zone.radius) for zone in outcome.zones), backdrop
    )
    facts = [_("Frequency: {f} a year.", f=outcome.frequency)]
    if outcome.deaths:
        facts.append(
            _(
                "Deaths: {mean} on average, up to {most}.",
                mean=outcome.mean_deaths,
                most=outcome.deaths.greatest,
            )
        )
    if any(zone.is_sector for zone in outcome.zones):
        facts.append(_("Wind from {direction}, {which}.", direction=direction(wind), which=which))
    draw = partial(plan_drawing.draw_zones, backdrop, box, outcome.zones, wind)
    yield Figure(f"{caption}. {' '.join(facts)}", draw, height=SMALL, topic=TOPIC)
