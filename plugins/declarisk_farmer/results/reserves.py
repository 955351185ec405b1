"""The safety index of one system."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from declarisk import (
    Assumption,
    Caveat,
    Dataset,
    InputError,
    Kind,
    Law,
    Output,
    Risk,
    Study,
    translator,
)
from declarisk_farmer.checks import grouped
from declarisk_farmer.safety_index import Reserve, index_of
from declarisk_farmer.section import reserves as section
from declarisk_farmer.sheets import RELIABILITY, Wear

_ = translator(__name__)


def of_system(study: Study) -> Iterator[Output]:
    rows, reliability = study.rows(Wear), study.setting(RELIABILITY)
    reserve = Reserve(
        life=np.array([_life(row, reliability) for row in rows]),
        service=np.array([_service(row, reliability) for row in rows]),
        usage=np.array([row.usage for row in rows]),
        criticality=np.array([row.criticality or 1 / len(rows) for row in rows]),
    )
    name = _("system") if study.name == "system" else study.name
    terms, order = reserve.contributions, reserve.repair_order()
    shares = [
        (section.label(rows[at]), terms[at] / terms.sum())
        for at in np.argsort(-terms)[:5]
        if terms[at]
    ]
    title = _("Safety index: {name}", name=name)
    yield study.result(
        "safety_index", Kind.NUMBER, reserve.index, title, risk=Risk.SAFETY_INDEX, drivers=shares
    )
    title = _("Service left until the safety index is 0: {name}", name=name)
    yield study.result("service_left", Kind.TIME, max(reserve.system_hours_left, 0.0), title)
    indices, left = reserve.indices.tolist(), reserve.hours_left.tolist()
    for row, index in zip(rows, indices, strict=True):
        # The system's index is a weighted mean, which can hide a part that is past its limit.
        title = _("Safety index: {name}", name=section.label(row))
        yield study.result(
            "safety_index",
            Kind.NUMBER,
            index,
            title,
            of=row.id,
            risk=Risk.SAFETY_INDEX,
            sources=[row],
            listed=False,
        )
    yield from _element_results(study, rows, reserve)
    yield from _notes(name, rows, reserve)
    columns = ["id", "life", "service", "criticality", "safety_index", "hours_left", "repair_rank"]
    numbers = np.column_stack([reserve.life, reserve.service, reserve.criticality, indices, left])
    table = [(rows[at].id, *numbers[at].tolist(), rank) for rank, at in enumerate(order, start=1)]
    yield Dataset("elements", columns, table)
    if not study.brief:
        scales = study.criteria.scales(Risk.SAFETY_INDEX)
        yield from section.blocks(name, rows, reserve, reliability, scales[0] if scales else ())


def _life(row: Wear, reliability: float) -> float:
    assert row.life is not None
    life = row.life.age_at_hazard(-math.log(reliability))
    if not life > 0:
        what = "the life at this reliability is too short to be told from 0"
        raise InputError(row.problem("shape", what, "check the shape and farmer.reliability"))
    return life


def _service(row: Wear, reliability: float) -> float:
    if row.service_law is None or row.service_shape is None:
        return row.service
    law = Law(cast(Any, row.service_law.lower()), row.service, row.service_shape)
    return law.quantile(reliability)


def _element_results(study: Study, rows: Sequence[Wear], reserve: Reserve) -> Iterator[Output]:
    """Equation 12 over the processes of one element, as if it were the whole system."""
    terms = reserve.contributions
    for element, own in grouped(range(len(rows)), lambda at: rows[at].element).items():
        if element and len(own) > 1:
            index = index_of(terms[own].sum(keepdims=True) / reserve.criticality[own].sum())[0]
            title = _("Safety index of {name} over all its processes", name=element)
            sources = [rows[at] for at in own]
            yield study.result(
                "safety_index", Kind.NUMBER, index, title, of=element, sources=sources
            )


def _notes(name: str, rows: Sequence[Wear], reserve: Reserve) -> Iterator[Output]:
    total = math.fsum(reserve.criticality)
    if rows[0].criticality is None and len(rows) > 1:
        yield Assumption(
            _("Safety index, {name}: the criticalities are taken as equal.", name=name)
        )
    elif abs(total - 1) > 1e-6:
        yield Caveat(
            _(
                "Safety index, {name}: the criticalities sum to {total}, not 1. They are used as "
                "given; scaled to 1, they would give the index {index}.",
                name=name,
                total=total,
                index=reserve.index + math.log10(total),
            )
        )
