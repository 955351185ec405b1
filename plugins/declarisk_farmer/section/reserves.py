"""The safety index in the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from declarisk import Band, Block, Figure, Formula, Paragraph, Table, shade_classes, translator
from declarisk_farmer.safety_index import Reserve, index_of
from declarisk_farmer.sheets import Wear

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ = translator(__name__)
_DASHES = ("--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (9, 3)))


def label(row: Wear) -> str:
    words = ", ".join(word for word in (row.element, row.process) if word and word != row.id)
    return f"{words} ({row.id})" if words else row.id


def blocks(
    name: str, rows: Sequence[Wear], reserve: Reserve, reliability: float, bands: Sequence[Band]
) -> Iterator[Block]:
    yield Formula(
        r"\beta_{ij} = \lg \dfrac{n_{0R}}{n_{\Sigma(1-R)}}, \qquad "
        r"\beta_\Sigma = -\lg \sum_{i,j} u_{ij} \, 10^{-\beta_{ij}}",
        _(
            "The safety index β of element i under damaging process j sets the life that is reached "
            "with the reliability R against the service so far; where that is uncertain, against "
            "the service that is exceeded with the probability 1 − R. Its limit is 0. The system's "
            "index weighs the parts by their criticality u and can hide a worn part, so each part "
            "is classified as well:"
        ),
    )
    order, indices, left = reserve.repair_order(), reserve.indices, reserve.hours_left
    renewed, first, soonest = reserve.index_after_renewal(), order[0], int(np.argmin(left))
    if reserve.contributions.any():
        repair = _(
            "Repair {first} first: renewing it takes the system's index from {now} to {then}.",
            first=label(rows[first]),
            now=reserve.index,
            then=renewed[first],
        )
        if left[soonest] > 0:
            limit = _(
                "The first part to reach its own limit is {part}, after {hours} h more.",
                part=rows[soonest].id,
                hours=left[soonest],
            )
        else:
            limit = _("Parts that have reached their limit: {n}.", n=int((left <= 0).sum()))
        yield Paragraph(f"{repair} {limit}")
    headers = [_("Order of repair"), _("Element"), _("Guaranteed life, h"), _("Service, h")]
    headers += [_("Criticality u"), _("Index β"), _("Service left, h"), _("System β if renewed")]
    numbers = [reserve.life, reserve.service, reserve.criticality, indices, left, renewed]
    yield Table(
        _("Safety index of each element and damaging process: {name}", name=name),
        headers,
        [
            (rank, label(rows[at]), *(float(column[at]) for column in numbers))
            for rank, at in enumerate(order, start=1)
        ],
        note=_(
            "At the reliability R = {r}. Service left is in hours of the system's operation, and "
            "is negative where the limit is past.",
            r=reliability,
        ),
    )
    caption = _("Safety index against further service, without repair: {name}", name=name)
    yield Figure(caption, partial(_draw, name, rows, reserve, bands), height=78)


def _draw(
    name: str, rows: Sequence[Wear], reserve: Reserve, bands: Sequence[Band], axes: Axes
) -> None:
    left = reserve.system_hours_left
    span = 1.3 * max(left, 0.3 * float((reserve.life / reserve.usage).min()))
    hours = np.linspace(0, span, 200)
    damage = reserve.damage_after(hours)
    system = index_of(damage @ reserve.criticality)
    axes.plot(hours, system, color="C0", linewidth=2, label=name, zorder=4)
    shown = np.argsort(reserve.hours_left)[: len(_DASHES) if len(rows) > 1 else 0]
    for number, at in enumerate(shown):
        style = {"color": f"C{number + 1}", "linestyle": _DASHES[number], "linewidth": 1.1}
        axes.plot(hours, index_of(damage[:, at]), label=label(rows[at]), **style)  # type: ignore[arg-type]
    drawn = np.column_stack([system, index_of(damage[:, shown])])
    finite = drawn[np.isfinite(drawn)]
    axes.set_xlim(0, span)
    axes.set_ylim(min(finite.min(), 0) - 0.08, max(min(finite.max(), 2.0), 0) + 0.12)
    shade_classes(axes, bands)
    axes.axhline(0, color="0.2", linewidth=0.8)
    if left > 0:
        axes.plot(left, 0, "o", color="C0", markerfacecolor="white", markersize=6, zorder=5)
        text = _("{hours} h left", hours=left)
        axes.annotate(text, (left, 0), xytext=(3, 6), textcoords="offset points", fontsize=8)
    axes.set_xlabel(_("Further service, h"))
    axes.set_ylabel(_("Index β"))
    axes.figure.legend(loc="outside lower center", ncols=2)
