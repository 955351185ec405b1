"""Cumulative damage against time, from the accident records."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from declarisk import YEAR, Caveat, Kind, Output, Study, translator
from declarisk_farmer import kinetics
from declarisk_farmer.damage import DEATHS, LOSS
from declarisk_farmer.section import trend as section
from declarisk_farmer.sheets import SLOPE_RISE, Record

_ = translator(__name__)
_YEAR = datetime.timedelta(hours=YEAR)


def outputs(study: Study, records: Sequence[Record]) -> Iterator[Output]:
    start = min((record.date for record in records if record.date), default=None)
    if start is None and records[0].time is None:
        return
    measure = LOSS if any(record.loss for record in records) else DEATHS
    years = [
        (r.date - start) / _YEAR if r.date and start else (r.time or 0) / YEAR for r in records
    ]
    order = np.argsort(years, kind="stable")
    times = np.array(years)[order]
    damage = np.array([getattr(record, measure.key) or 0.0 for record in records])[order]
    if not damage.any() or not times[-1]:
        return
    # Dated records begin with an accident, which no time led up to: it is no part of any slope.
    skipped = 0 if start is None else int((times == 0).sum())
    bend = kinetics.bend(times[skipped:], damage[skipped:])
    flagged = bend is not None and bend.rise >= study.setting(SLOPE_RISE)
    if bend is not None:
        title = _("Damage a year before the bend of the cumulative damage")
        yield study.result("slope_before", measure.kind, bend.slope_before, title)
        title = _("Damage a year after the bend of the cumulative damage")
        yield study.result("slope_after", measure.kind, bend.slope_after, title)
        title = _("Ratio of the slopes of the cumulative damage")
        yield study.result("slope_rise", Kind.NUMBER, bend.rise, title)
    if bend is not None and flagged:
        chance = kinetics.chance_of_bend(times[skipped:], damage[skipped:], bend.at, study.seed)
        last = records[order[skipped + bend.at]]
        yield Caveat(
            _(
                "Damage accumulates faster after {when}: {after} a year against {before}, which "
                "calls for repair. A steady risk would bend the curve as far with a probability "
                "of about {chance}.",
                when=last.date or _("{hours} h", hours=last.time),
                after=bend.slope_after,
                before=bend.slope_before,
                chance=float(f"{chance:.1g}") if chance < 0.1 else round(chance, 1),
            )
        )
    if not study.brief:
        corners = [] if bend is None else [skipped - 1, skipped + bend.at, len(times) - 1]
        axis = measure.axis_label(study.currency)
        yield from section.blocks(times, damage, corners, flagged, start, axis)
