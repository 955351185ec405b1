"""The simulation's part of the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from declarisk import (
    N_,
    Block,
    Dataset,
    Figure,
    Formula,
    Paragraph,
    Table,
    format_number,
    format_percent,
    translator,
)
from declarisk_monte_carlo.agreement import Agreement, agreement
from declarisk_monte_carlo.importance import PLAIN_SHARE
from declarisk_monte_carlo.intervals import Estimate, proportion
from declarisk_monte_carlo.sheets import DamageRow
from declarisk_monte_carlo.simulation import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
_WAYS = {"plain": N_("Plain trials"), "importance": N_("Importance sampling")}
_AGREEMENTS = {
    Agreement.WITHIN: N_("agrees"),
    Agreement.BY_CHANCE: N_("within chance"),
    Agreement.NONE: N_("DISAGREES"),
}
_MOST_NUMBERS = 12


def formulas(forced: bool, with_damage: bool) -> Iterator[Block]:
    yield Formula(
        r"P = \dfrac{N^{*}}{N}",
        _(
            "In each of N trials every element fails with its own probability, and the gates are "
            "evaluated one by one, without the decision diagram that gives the exact figure. With "
            "N* failures seen:"
        ),
    )
    yield Paragraph(
        _(
            "The source gives no intervals. Those here are the exact binomial ones of Clopper and "
            "Pearson, at 95 %. Where no failure is seen, the upper end of the interval is given in "
            "place of 0. The simulation is a check: the class follows from the exact figure."
        ),
        role="method",
    )
    if forced:
        yield Formula(
            r"P = w \, \dfrac{N^{*}}{N}, \qquad \dfrac{1}{w} = \dfrac{1 - \alpha}{S} + \alpha",
            _(
                "Importance sampling goes beyond the source. Patterns of failed elements are found "
                "of which every failure of the system shows at least one; their probabilities sum "
                "to S. A trial is forced into one, drawn in proportion to its probability, and "
                "counts if the system fails and no earlier pattern is shown. A share α = {share} of "
                "the trials is left plain. Every failure then has the same weight w, so the "
                "binomial interval still holds:",
                share=PLAIN_SHARE,
            ),
        )
    if with_damage:
        yield Formula(
            r"R = R_\mathrm{N} + R_\mathrm{E} = \sum_i P_i \, U_i",
            _(
                "The expected damage is summed over the normal (N) and emergency (E) modes, from "
                "each damage U and the simulated probability P that it is suffered:"
            ),
        )


def shown(estimate: Estimate) -> float | str:
    return f"<\u00a0{format_number(estimate.high)}" if estimate.is_bound else estimate.value


def span(low: float, high: float) -> str:
    """An interval, with the digits that it takes to tell its ends apart."""
    digits = next((n for n in range(3, 12) if high - low > 3 * 10.0 ** (1 - n) * abs(high)), 3)
    return _("{low} to {high}", low=format_number(low, digits), high=format_number(high, digits))


def trial(name: str, frequency: float | None, varies: bool) -> Iterator[Paragraph]:
    if frequency is not None:
        text = _(
            "{system} is a frequency. Each trial is one initiating event, of which there are "
            "{frequency} a year in all, so the probabilities below are those at such an event.",
            system=name,
            frequency=frequency,
        )
        yield Paragraph(text)
    if varies:
        yield Paragraph(_("The trials take the elements as they are at the end of the mission."))


def comparison(name: str, simulation: Simulation, calculated: Estimate) -> Table:
    exact, low, high = calculated.value, calculated.low, calculated.high
    way = _("Exact calculation") if low == high else _("Bounded calculation")
    rows: list[list[str | float | None]] = [
        [way, None, None, exact, None if low == high else span(low, high), None, None]
    ]
    for key, run in simulation.runs.items():
        own, tally = run.estimate(), run.tally
        off = format_percent(own.value / exact - 1, 2) if exact and not own.is_bound else None
        row = _(_WAYS[key]), tally.trials, tally.hits, shown(own), span(own.low, own.high), off
        rows.append([*row, _(_AGREEMENTS[agreement(run, calculated)])])
    headers = [_("Found by"), _("Trials"), _("Failures"), _("Probability"), _("95 % interval")]
    notes = [
        _(
            "One sound run in twenty misses its 95 % interval, which is within chance. A miss of "
            "the 99.99 % interval is a disagreement."
        )
    ]
    if simulation.forced:
        notes.append(_("A forced failure has the weight {w}.", w=simulation.forced.weight))
    caption = _("Simulation of {system} beside the calculation", system=name)
    return Table(caption, [*headers, _("Difference"), _("Check")], rows, note=" ".join(notes))


def elements(name: str, data: Dataset, trials: int) -> Table:
    rows = [
        (element, given, failures, shown(Estimate(*found)), span(*found[1:]), stoppages, idle)
        for element, given, failures, stoppages, idle, *found in data.rows
    ]
    headers = [_("Element"), _("Given probability"), _("Failures"), _("Simulated probability")]
    return Table(
        _("Elements of {system} in {trials} plain trials", system=name, trials=trials),
        [*headers, _("95 % interval"), _("Stoppages"), _("Idle")],
        rows,
        note=_(
            "An element is idle when it is sound and the system is down. It is stopped, as the "
            "source counts, if an element above it in this table has failed too."
        ),
        most_rows=30,
    )


def by_number(name: str, data: Dataset, probabilities: Sequence[float]) -> Table:
    last = len(data.rows) - 1
    seen = [k for k, _exact, trials, *_found in data.rows if trials]
    listed = range(last + 1) if last <= _MOST_NUMBERS else range(seen[0], seen[-1] + 2)
    possible = range(probabilities.count(1), last - probabilities.count(0) + 1)
    rows = [
        (
            k,
            f"<\u00a0{format_number(1e-300)}" if exact < 1e-300 and k in possible else exact,
            trials,
            shown(Estimate(*found)),
            span(*found[1:]),
        )
        for k, exact, trials, *found in data.rows
        if k in listed or k == last
    ]
    headers = ["k", _("Exact probability"), _("Trials"), _("Simulated probability")]
    caption = _("The chance that exactly k elements of {system} fail", system=name)
    return Table(caption, [*headers, _("95 % interval")], rows, most_rows=30)


def damage(
    name: str, rows: Sequence[DamageRow], chances: Sequence[Estimate], currency: str
) -> Table:
    cells = [
        (
            _(row.mode),
            row.description,
            row.element,
            row.damage,
            shown(p),
            shown(expected),
            span(expected.low, expected.high),
        )
        for row, p in zip(rows, chances, strict=True)
        for expected in [Estimate(*(row.damage * x for x in (p.value, p.low, p.high)))]
    ]
    headers = [_("Mode"), _("Description"), _("Element"), _("Damage U"), _("Probability P")]
    notes = [_("Sums are in {currency}.", currency=currency)] if currency else []
    if any(p.is_bound for p in chances):
        notes.append(_("A damage that no trial showed enters the sum at its upper bound."))
    caption = _("Expected damage of {system} over the mission time", system=name)
    return Table(
        caption, [*headers, "P·U", _("95 % interval")], cells, note=" ".join(notes), topic="losses"
    )


def convergence(name: str, simulation: Simulation, exact: float) -> Figure:
    caption = _("Convergence of the estimate of {system}, with its 95 % interval", system=name)
    return Figure(caption, partial(_draw_convergence, simulation, exact), height=55)


def _draw_convergence(simulation: Simulation, exact: float, axes: Axes) -> None:
    runs = {way: run for way, run in simulation.runs.items() if run.tally.hits}
    ends = []
    for way, run in runs.items():
        colour, marker = ("C0", "o") if way == "plain" else ("C1", "s")
        points = [(n, proportion(hits, n, run.weight)) for n, hits in run.history if hits]
        # The first few failures would stretch the scale and hide the rest.
        points = [point for point in points[:-1] if point[1].relative_error < 0.7] + points[-1:]
        trials, values = [n for n, _p in points], [p.value for _n, p in points]
        lows, highs = [p.low for _n, p in points], [p.high for _n, p in points]
        axes.fill_between(trials, lows, highs, color=colour, alpha=0.15, linewidth=0)
        axes.vlines(trials, lows, highs, color=colour, linewidth=0.5)
        axes.plot(trials, values, color=colour, marker=marker, markersize=3, label=_(_WAYS[way]))
        ends += [*lows, *highs]
    if not runs:
        run = simulation.best
        trials = [n for n, _hits in run.history]
        ends = [proportion(0, n, run.weight).high for n in trials]
        axes.plot(trials, ends, color="C0", marker="v", markersize=3, label=_("Upper bound"))
    if exact:
        axes.axhline(exact, color="black", linewidth=0.8, linestyle="--", label=_("Exact value"))
    axes.set_xscale("log")
    if max(*ends, exact) > 4 * min(filter(None, [*ends, exact])):
        axes.set_yscale("log")
    axes.set_xlabel(_("Trials"))
    axes.set_ylabel(_("Probability"))
    axes.figure.legend(loc="outside lower center", ncols=3)
