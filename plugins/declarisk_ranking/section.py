"""The ranking's part of the report."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from declarisk import YEAR, Block, Figure, Formula, Paragraph, Table, format_number, translator
from declarisk_ranking.levels import RankedUnit, accident_probability
from declarisk_ranking.panel import Panel
from declarisk_ranking.sheets import ScaleFactor, UnitFactor

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
MOST_BARS, MOST_COLOURS, MOST_EXPERT_COLUMNS = 20, 8, 10


def blocks(
    units: Sequence[RankedUnit],
    scale: Mapping[str, ScaleFactor],
    factors: Sequence[UnitFactor],
    panel: Panel | None,
    mission_time: float,
) -> Iterator[Block]:
    yield from _formulas(units, panel)
    yield _ranking_table(units, mission_time)
    if scored := [entry for entry in units if entry.level][:MOST_BARS]:
        caption = _("What makes up the hazard level of the highest-ranked units")
        yield Figure(caption, partial(_draw_levels, scored, scale), height=38 + 6 * len(scored))
    if factors:
        yield _points_table(units, scale, factors)
    if panel is not None:
        yield _panel_table(panel)


def _formulas(units: Sequence[RankedUnit], panel: Panel | None) -> Iterator[Block]:
    yield Formula(
        r"X_i = \sum_k x_{ik}, \qquad L_i = X_i \, N_i, \qquad L = \sum_i L_i",
        _(
            "The score X of a unit is the sum of the points x of its hazard factors. The level of a "
            "type is the score times the number N of such units; that of a department is the sum "
            "over its types. Levels set an order of attention, and are not probabilities."
        ),
    )
    if any(entry.unit.frequency is not None for entry in units):
        yield Formula(
            r"W_i = 1 - e^{-\lambda_i \tau}, \qquad W = 1 - \prod_i (1 - W_i)^{N_i}",
            _(
                "With accidents at the constant frequency λ, independently in each unit, the "
                "probabilities of an accident within the time τ in a unit and in a department are"
            ),
        )
    if panel is None:
        return
    yield Paragraph(
        _(
            "Each expert's answers give an order of the units: by score, by stated place, by the "
            "number of pairs won, or by Saaty's weights where ratios are given. A midpoint is the "
            "mean of two scores and an analogy a multiple of one. The panel is combined by mean "
            "rank. A unit with no hazard factors takes the panel's mean score."
        ),
        role="method",
    )
    yield Formula(
        r"W_K = \dfrac{12 \sum_i (R_i - \bar{R})^2}{m^2 (n^3 - n) - m \sum (t^3 - t)}",
        _(
            "The agreement of m experts on n units is Kendall's coefficient, from the sums R of "
            "each unit's ranks and the sizes t of the groups of tied ranks:"
        ),
    )


def _ranking_table(units: Sequence[RankedUnit], mission_time: float) -> Table:
    headers = [_("Rank"), _("Unit"), _("Description"), _("Score X"), _("Number N"), _("Level L")]
    rows = [
        (
            None if entry.level is None else rank,
            entry.unit.id,
            entry.unit.description,
            entry.score,
            entry.unit.number,
            entry.level,
            None if frequency is None else accident_probability(frequency, mission_time / YEAR),
        )
        for rank, entry in enumerate(units, start=1)
        for frequency in [entry.unit.frequency]
    ]
    return Table(_("Units by hazard level"), [*headers, _("Accident probability of one")], rows)


def _points_table(
    units: Sequence[RankedUnit], scale: Mapping[str, ScaleFactor], factors: Sequence[UnitFactor]
) -> Table:
    earned = {entry.unit.id: entry.by_factor for entry in units}
    rows = [
        (
            row.unit,
            factor.description or factor.id,
            _amount(row.amount, factor),
            _(
                "{points} at {amount}",
                points=factor.points,
                amount=_amount(factor.reference, factor),
            ),
            _(factor.scaling),
            earned[row.unit][row.factor],
        )
        for row in factors
        for factor in [scale[row.factor]]
    ]
    headers = [_("Unit"), _("Factor"), _("Amount"), _("Point scale"), _("Scaling"), _("Points")]
    return Table(_("Points of each hazard factor"), headers, rows)


def _amount(amount: float, factor: ScaleFactor) -> str:
    return f"{format_number(amount, 6)} {factor.measured_in}".strip()


def _panel_table(panel: Panel) -> Table:
    experts = list(panel.rankings)[:MOST_EXPERT_COLUMNS]
    rows = [
        (unit, *(panel.rankings[expert][at] for expert in experts), mean, panel.points.get(unit))
        for mean, at, unit in sorted(
            zip(panel.mean_ranks, range(len(panel.units)), panel.units, strict=True)
        )
    ]
    notes = [_("Rank 1 is the most hazardous.")]
    if len(experts) < len(panel.rankings):
        notes.append(_("The means are over all {n} experts.", n=len(panel.rankings)))
    if panel.agreement is not None and panel.agreement.exact:
        notes.append(_("The significance of W is counted over all possible orders."))
    elif panel.agreement is not None:
        notes.append(_("The significance of W is from the chi-squared approximation."))
    headers = [_("Unit"), *experts, _("Mean rank"), _("Mean score")]
    return Table(_("Ranks given by the panel"), headers, rows, note=" ".join(notes))


def _draw_levels(units: Sequence[RankedUnit], scale: Mapping[str, ScaleFactor], axes: Axes) -> None:
    totals: Counter[str] = Counter()
    for entry in units:
        totals.update({name: x * entry.unit.number for name, x in entry.by_factor.items()})
    named = [name for name, _total in totals.most_common(MOST_COLOURS)]
    layers = [
        (scale[name].description or name, [e.by_factor.get(name, 0) for e in units], f"C{at}", "")
        for at, name in enumerate(named)
    ]
    others = [math.fsum(x for name, x in e.by_factor.items() if name not in named) for e in units]
    by_panel = [0 if entry.by_factor else entry.score or 0 for entry in units]
    layers += [
        (_("Other factors"), others, "0.85", ""),
        (_("Panel's score"), by_panel, "w", "////"),
    ]
    left = [0.0] * len(units)
    for label, scores, colour, hatch in layers:
        widths = [score * entry.unit.number for score, entry in zip(scores, units, strict=True)]
        if any(widths):
            edge = "0.3" if hatch else "white"
            style = {"color": colour, "hatch": hatch, "edgecolor": edge, "linewidth": 0.5}
            axes.barh(range(len(units)), widths, left=left, label=label, **style)  # type: ignore[arg-type]
            left = [start + width for start, width in zip(left, widths, strict=True)]
    axes.set_yticks(range(len(units)), [entry.unit.id for entry in units])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_xlabel(_("Level L"))
    axes.figure.legend(loc="outside lower center", ncols=2)
