"""The fault trees' part of the report."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from declarisk import (
    YEAR,
    Block,
    Figure,
    Paragraph,
    Risk,
    Table,
    format_number,
    format_percent,
    shade_classes,
    translator,
)
from declarisk_fault_tree import drawing
from declarisk_fault_tree.causes import Causes, EventImportance
from declarisk_fault_tree.engine import Listing, MinimalSets
from declarisk_fault_tree.explanation import explanation
from declarisk_fault_tree.mission import INSTANT, Mission
from declarisk_fault_tree.sheets import DRAWN_PAGES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
MOST_SETS, MOST_EVENTS, MOST_ORDERS, MOST_NAMES = 20, 40, 15, 24
MOST_VALUED_GATES, MOST_VALUED_NODES = 30, 2_000


def blocks(mission: Mission, causes: Causes) -> Iterator[Block]:
    model = mission.model
    yield from explanation(mission, causes)
    pages, values = model.study.setting(DRAWN_PAGES), _Values(mission, causes)
    yield from drawing.figures(
        model.structure, mission.top, _caption(mission, causes), values.text, pages
    )
    if not causes.asked:
        yield Paragraph(_("Minimal cut sets and importance measures were not asked for."))
    if not causes.shown:
        return
    if not mission.tree.coherent and causes.listings:
        text = _(
            "The tree has negations. Its probability counts them exactly, while its minimal "
            "sets leave out the events that must not occur."
        )
        yield Paragraph(text)
    for paths, listing in causes.listings.items():
        sets = causes.sets(paths)
        assert sets is not None
        yield from _set_blocks(causes, sets, listing, paths)
    if len(causes.importance) > 1:
        yield _importance_table(causes)
    if mission.varying and mission.tree.exact:
        caption = _("Probability of {top} against time", top=mission.top)
        if mission.initiated:
            caption = _("Frequency of {top} against time", top=mission.top)
        yield Figure(caption, partial(_draw_history, mission), height=55)


def _caption(mission: Mission, causes: Causes) -> str:
    top, gates, events = mission.top, len(mission.model.gates), len(mission.model.nodes)
    tree = _(
        "Fault tree of {top} (gates: {gates}; basic events: {events})",
        top=top,
        gates=gates,
        events=events,
    )
    if causes.averaged:
        return _("{tree}, with means over the mission", tree=tree)
    return (
        _("{tree}, with values at the end of the mission", tree=tree) if mission.varying else tree
    )


class _Values:
    """The numbers in the drawing. A large tree shows those of its events only."""

    def __init__(self, mission: Mission, causes: Causes) -> None:
        self.mission, self.causes, self.model = mission, causes, mission.model
        few = len(self.model.gates) <= MOST_VALUED_GATES and mission.tree.exact
        self.for_gates = few and mission.tree.nodes <= MOST_VALUED_NODES

    @cached_property
    def of_events(self) -> dict[str, float]:
        """A member of a group has its total, from all causes."""
        found: dict[str, float] = defaultdict(float)
        for event, p in zip(self.model.events, self.causes.state[0].tolist(), strict=True):
            for row in event.rows:
                found[row.id] += p / INSTANT if event.nature == "initiating" else p
        return found

    def text(self, name: str) -> str:
        if event := self.model.structure.events.get(name):
            if event.house is not None:
                return _("holds") if event.house else _("does not hold")
            value = self.of_events[name]
        elif self.for_gates and (gate := self.model.mission(name)).tree.exact:
            at_end = partial(gate.course, np.array([gate.end]))
            value = float((gate.mean() if self.causes.averaged else at_end()).item())
        else:
            return ""
        return (
            _("{value} /year", value=value)
            if self.model.is_frequency(name)
            else format_number(value)
        )


def _names(events: Sequence[str], causes: Causes) -> str:
    if len(events) == 1:
        return causes.titled(events[0])
    return "; ".join(events[:MOST_NAMES]) + ("; …" if len(events) > MOST_NAMES else "")


def _set_blocks(
    causes: Causes, sets: MinimalSets, listing: Listing, paths: bool
) -> Iterator[Block]:
    top, shown = causes.mission.top, listing.sets[:MOST_SETS]
    notes = []
    if orders := sets.by_order:
        counts = [
            _("{count} of order {order}", count=n, order=order) for order, n in orders.items()
        ]
        text = "; ".join(counts[:MOST_ORDERS]) + ("; …" if len(counts) > MOST_ORDERS else "")
        notes.append(_("Sets by their number of events: {counts}.", counts=text))
    if len(shown) < sets.count:
        notes.append(
            _(
                "The {shown} most probable of {count} are shown, and the results file has {listed}.",
                shown=len(shown),
                count=sets.count,
                listed=len(listing.sets),
            )
        )
    if not shown:
        yield from [Paragraph(" ".join(notes))] if notes else []
        return
    rows: list[list[str | int | float]] = [
        [at, _names(entry.events, causes) or _("no event is needed"), len(entry.events)]
        for at, entry in enumerate(shown, start=1)
    ]
    headers = [_("Rank"), _("Events"), _("Order")]
    if paths:
        if not causes.mission.initiated:
            headers.append(_("Probability that none occurs"))
            rows = [[*row, entry.probability] for row, entry in zip(rows, shown, strict=True)]
        caption = _("Minimal path sets of {top}", top=top)
        yield Table(caption, headers, rows, note=" ".join(notes), digits=4)
        return
    shares = [entry.probability / (listing.total or 1) for entry in shown]
    if len(shown) < sets.count and 0 < listing.total < math.inf:
        notes.append(
            _(
                "Of the sum over all cut sets, those shown cover {shown} and those in the file {listed}.",
                shown=format_percent(min(math.fsum(shares), 1)),
                listed=format_percent(listing.share),
            )
        )
    if causes.averaged:
        notes.append(
            _(
                "A set's value is the product of its events' means, which serves to rank it. Parts "
                "that age or are tested together fail together more often, as the results count."
            )
        )
    headers += [
        _("Frequency a year") if causes.mission.initiated else _("Probability"),
        _("Share (%)"),
    ]
    for row, entry, share in zip(rows, shown, shares, strict=True):
        row += [entry.probability * causes.scale, 100 * share]
    caption = _("Minimal cut sets of {top}", top=top)
    yield Table(caption, headers, rows, note=" ".join(notes), topic="causes")


def _fussell_vesely(row: EventImportance) -> str | float | None:
    low, high = row.fussell_vesely_low, row.fussell_vesely_high
    if row.fussell_vesely is not None or low is None or high is None:
        return row.fussell_vesely
    ends = dict.fromkeys([format_number(low), format_number(high)])
    return " – ".join(ends)


def _short(ratio: str | float | None) -> str | float | None:
    """Left alone, a ratio next to 1 would be printed with all its nines."""
    return float(f"{ratio:.4g}") if isinstance(ratio, float) else ratio


def _importance_table(causes: Causes) -> Table:
    shown = causes.importance[:MOST_EVENTS]
    rows = [
        (
            causes.titled(row.event),
            row.probability if row.frequency is None else _("{value} /year", value=row.frequency),
            *map(_short, (row.birnbaum, row.criticality, _fussell_vesely(row), row.raw, row.rrw)),
        )
        for row in shown
    ]
    notes = []
    if len(shown) < len(causes.importance):
        notes.append(
            _(
                "The {shown} most important of {count} events are shown. The results file has all.",
                shown=len(shown),
                count=len(causes.importance),
            )
        )
    if any(" – " in str(row[4]) for row in rows):
        notes.append(_("A range gives proven bounds, where the exact value outgrew the budget."))
    if causes.averaged:
        notes.append(_("The events are taken at their means over the mission."))
    if not causes.mission.tree.coherent:
        notes.append(_("Cut sets leave out negated events, so Fussell-Vesely may exceed 1."))
    if causes.rounded:
        notes.append(
            _("Criticalities below 1e-7, and their Birnbaum values, may have few true digits.")
        )
    if causes.mission.initiated:
        notes.append(
            _("Birnbaum is a frequency a year, but for an initiating event a probability.")
        )
    if any(event.group for event in causes.mission.model.events):
        notes.append(
            _(
                "GROUP[A, B] is the joint failure of those members. A member's own ID stands for "
                "its independent failure."
            )
        )
    headers = [_("Event"), _("Probability"), _("Birnbaum"), _("Criticality"), _("Fussell-Vesely")]
    caption = _("Importance of the events for {top}", top=causes.mission.top)
    return Table(caption, [*headers, "RAW", "RRW"], rows, note=" ".join(notes))


def _draw_history(mission: Mission, axes: Axes) -> None:
    times, values = np.array(mission.history).T
    in_years = mission.end >= 3 * YEAR
    unit = YEAR if in_years else 1.0
    axes.plot(times / unit, values, color="C0", linewidth=1.1, label=_("At that time"))
    axes.set_xlabel(_("Time (years)") if in_years else _("Time (h)"))
    axes.set_ylabel(_("Frequency a year") if mission.initiated else _("Probability"))
    axes.set_xlim(0, mission.end / unit)
    axes.set_ylim(0, 1.08 * values.max() or 1)
    if mission.measure != "probability":
        label = _("Mean over the mission")
        axes.axhline(mission.mean().item(), color="C1", linestyle="-.", label=label)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    if mission.risk is Risk.DEMAND:
        for bands in mission.model.study.criteria.scales(mission.risk)[:1]:
            shade_classes(axes, bands)
