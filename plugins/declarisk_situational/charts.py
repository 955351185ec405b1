"""The accident's probability over calendar time, and the units' wear trajectories."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from declarisk import Figure, format_number, translator
from declarisk_situational.equipment import Equipment
from declarisk_situational.prediction import Prediction, alarm_level, hours_at
from declarisk_situational.sheets import REPLACEMENT, ROLLING, means_all
from declarisk_situational.wear import Floats, ReferenceLaws, probability_of, wear_hazard

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
MOST_UNITS, MOST_LEGS, MOST_LABELS, MOST_CURVES = 3, 10, 25, 6
_POINTS = 400


def probability_figure(steps: Sequence[Prediction]) -> Figure:
    caption = _(
        "Predicted probability of {accident} over calendar time.", accident=steps[0].accident
    )
    if len(steps) <= MOST_LABELS:
        caption += " " + _("The numbers are the steps.")
    return Figure(caption, partial(_draw_probability, steps), height=88)


def _predicted(step: Prediction, until: float, points: int) -> tuple[Floats, Floats]:
    """The predictions that would be made from a step up to the hour `until`, with nothing changed."""
    interval = step.target.interval
    times = np.linspace(step.hours[0], until, points)
    if step.target.horizon == ROLLING:
        return times, step.state.probabilities(times, times + interval)
    # Each interval is drawn on its own, from its beginning to just before its end.
    first = step.hours[1]
    ends = first + interval * np.arange(max(np.ceil((until - first) / interval - 1e-9), 0) + 1)
    begins = np.append(step.hours[0], ends[:-1])
    shares = np.linspace(0, 0.9999, max(points // len(ends), 3))
    times = (begins[:, None] + (np.minimum(ends, until) - begins)[:, None] * shares).ravel()
    return times, step.state.probabilities(times, np.repeat(ends, len(shares)))


def _draw_probability(steps: Sequence[Prediction], axes: Axes) -> None:
    target, last = steps[0].target, steps[-1]

    def dates(hours: Any) -> Any:
        return np.datetime64(target.start, "s") + np.round(np.multiply(hours, 3600)).astype(int)

    heights = [*(step.probability for step in steps), alarm_level(target), target.threshold]
    points, most = max(_POINTS // len(steps), 3), 0.0
    if past := [_predicted(step, later.hours[0], points) for step, later in pairwise(steps)]:
        times, values = (np.concatenate(part) for part in zip(*past, strict=True))
        times, values = np.append(times, last.hours[0]), np.append(values, last.probability)
        axes.plot(dates(times), values, "C0", label=_("Prediction"))
        most = values.max()
    # The coming alarm is shown if that leaves the timeline a fair part of the width.
    until, coming = last.hours[1], None if last.alarm else last.alarm_date
    if coming is not None and hours_at(target, coming) > until + min(
        3 * until, 40 * target.interval
    ):
        coming = None
    if coming is not None:
        until = max(until, hours_at(target, coming) + target.interval / 4)
    times, values = _predicted(last, until, _POINTS // 2)
    axes.plot(dates(times), values, "C0--", linewidth=1, label=_("If nothing changes"))
    for alarm, marker, colour in ((False, "o", "C0"), (True, "^", "C6")):
        if shown := [step for step in steps if step.alarm == alarm]:
            x, y = dates([step.hours[0] for step in shown]), [step.probability for step in shown]
            size = (6 if alarm else 4) if len(steps) <= 100 else 2
            label = _("Step with the alarm on") if alarm else _("Step")
            axes.plot(x, y, marker, color=colour, markersize=size, label=label, zorder=4)
    if coming is not None:
        at = np.array([hours_at(target, coming)])
        heights += list(last.state.probabilities(at, at + target.interval))
        style = {"markersize": 6, "markerfacecolor": "white", "label": _("Coming alarm")}
        axes.plot(dates(at), heights[-1:], "C6^", zorder=4, **style)  # type: ignore[arg-type]
    label = _("Threshold, {value}", value=format_number(target.threshold))
    axes.axhline(target.threshold, color="C6", linewidth=1, label=label)
    if target.margin:
        label = _("Alarm level, {value}", value=format_number(alarm_level(target)))
        axes.axhline(alarm_level(target), color="C1", linewidth=1, linestyle=":", label=label)
    least, most = min(height for height in heights if height > 0), max(most, values.max(), *heights)
    if most > 20 * least:
        axes.set_yscale("log")
        axes.set_ylim(max(least / 3, most * 1e-12), most * 2.5)
    else:
        axes.set_ylim(0, most * 1.15)
    for step in steps if len(steps) <= MOST_LABELS else ():
        _label(axes, str(step.step), dates(step.hours[0]), step.probability, (4, 4))
    rolling = target.horizon == ROLLING
    axes.set_ylabel(
        _("Probability over the next interval")
        if rolling
        else _("Probability up to the interval's end")
    )
    _legend(axes, 4)


def _label(axes: Axes, text: str, x: Any, y: float, offset: tuple[int, int]) -> None:
    side = "left" if offset[0] > 0 else "right"
    axes.annotate(text, (x, y), offset, textcoords="offset points", fontsize=7, ha=side, zorder=5)


def _legend(axes: Axes, columns: int) -> None:
    """Below the chart, with each label once."""
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    axes.figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns)


@dataclass(frozen=True)
class Leg:
    """The stretch of one curve along which a unit went, from the step that put it there."""

    step: int
    eta: tuple[float, ...]
    left: float
    right: float
    new: bool
    """Whether it began with a replacement."""


def legs_of(steps: Sequence[Prediction], unit: int) -> list[Leg]:
    name = steps[0].state.equipment.fleet.names[unit]
    turns = [(steps[0], False)]
    for before, step in pairwise(steps):
        entry, eta = step.entry, step.state.equipment.eta[unit]
        named = entry is not None and (means_all(entry.units) or name in entry.units)
        new = named and step.cause == REPLACEMENT
        if new or (eta != before.state.equipment.eta[unit]).any():
            turns.append((step, new))
    ends = [(steps[step.step - 1], step.hours[0]) for step, _new in turns[1:]]
    ends.append((steps[-1], steps[-1].hours[0]))
    return [
        Leg(
            step.step,
            tuple(step.state.equipment.eta[unit]),
            _age(step.state.equipment, unit, step.hours[0]),
            _age(ending.state.equipment, unit, time),
            new,
        )
        for (step, new), (ending, time) in zip(turns, ends, strict=True)
    ]


def _age(equipment: Equipment, unit: int, time: float) -> float:
    return float(equipment.ages(time)[unit])


def wear_figures(steps: Sequence[Prediction]) -> Iterator[Figure]:
    """For the units whose probability went highest, those that changed curves first."""
    states = [step.state.equipment for step in steps]
    moved = np.any([(state.eta != states[0].eta).any(axis=1) for state in states], axis=0)
    peak = np.max(
        [[0 if u.failed else u.probability for u in step.units] for step in steps], axis=0
    )
    for unit in np.lexsort((-peak, ~moved))[:MOST_UNITS].tolist():
        caption = _(
            "Wear trajectory of {unit}. At a change of situation, numbered by its step, the unit "
            "keeps its wear and moves to another curve.",
            unit=states[0].fleet.names[unit],
        )
        legs = legs_of(steps, unit)
        if len(legs) > MOST_LEGS:
            caption += " " + _("It is drawn from step {step} on.", step=legs[-MOST_LEGS].step)
        if np.isfinite([leg.right for leg in legs[-MOST_LEGS:]]).any():
            yield Figure(
                caption, partial(_draw_wear, steps[-1], unit, legs[-MOST_LEGS:]), height=84
            )


def _framed(values: Sequence[float]) -> tuple[float, float]:
    """Limits that leave some air round the path, which is often a small part of its curves."""
    air = 0.1 * ((max(values) - min(values)) or max(values) or 1.0)
    return max(min(values) - air, 0.0), max(values) + air


def _draw_wear(last: Prediction, unit: int, every: Sequence[Leg], axes: Axes) -> None:
    equipment = last.state.equipment
    law = ReferenceLaws([equipment.fleet.laws.laws[unit]])

    def wear(eta: Sequence[float], ages: Any) -> Floats:
        return probability_of(wear_hazard(law, np.array([eta]), np.array(ages)[:, None]))[:, 0]

    # A unit that was worn out at a change has no place on the new curve.
    legs = [leg for leg in every if np.isfinite(leg.right)]
    final, ahead = legs[-1], _age(equipment, unit, last.hours[1])
    ahead = ahead if final is every[-1] else final.right
    stops = [(leg.eta, age) for leg in legs for age in (leg.left, leg.right)] + [(final.eta, ahead)]
    across = _framed([age for _eta, age in stops])
    upward = _framed([wear(eta, [age])[0] for eta, age in stops])
    whole = np.linspace(*across, 120)
    for eta in list(dict.fromkeys(leg.eta for leg in legs))[-MOST_CURVES:]:
        axes.plot(whole, wear(eta, whole), "C5", linewidth=0.5, label=_("Curve of a situation"))
    labelled: list[Floats] = []
    for leg in reversed(legs):
        ages = np.linspace(leg.left, leg.right, 30)
        values = wear(leg.eta, ages)
        axes.plot(ages, values, "C0", linewidth=2.2, label=_("Path of the unit"), zorder=3)
        axes.plot(ages[:1], values[:1], "C0o", zorder=4, clip_on=False)
        # Where the numbers would run into each other, the later step keeps its own.
        place = np.array([ages[0] / np.ptp(across), values[0] / np.ptp(upward)])
        if all(
            (abs(place - other) > (0.012 * len(str(leg.step)), 0.04)).any() for other in labelled
        ):
            labelled.append(place)
            _label(axes, str(leg.step), ages[0], values[0], (3, 5) if leg.left == 0 else (-4, 3))
    for one, other in pairwise(legs):
        x = [one.right, other.left]
        y = [wear(one.eta, x[:1])[0], wear(other.eta, x[1:])[0]]
        colour, style, label = (
            ("C2", ":", _("Replacement")) if other.new else ("C1", "--", _("Jump at equal wear"))
        )
        axes.plot(x, y, color=colour, linestyle=style, linewidth=1, label=label)
        head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 13}
        axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=head)
    ages = np.linspace(final.right, ahead, 30)
    label = _("Predicted to the interval's end")
    axes.plot(ages, wear(final.eta, ages), "C0", linestyle=(0, (1, 1)), linewidth=2.2, label=label)
    axes.set(xlim=across, ylim=(upward[0], min(upward[1], 1.02)))
    axes.set(xlabel=_("Equivalent operating time, h"), ylabel=_("Wear"))
    _legend(axes, 3)
