"""Placing the scenarios on the user's likelihood-severity matrix."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from declarisk import Interval, Judgement, Kind, Output, Result, Study, translator
from declarisk_farmer.curves import Accidents, Array
from declarisk_farmer.damage import Measure
from declarisk_farmer.section import matrix as section

_ = translator(__name__)


def outputs(
    study: Study, measure: Measure, accidents: Accidents, safe: Collection[str], sort: Interval
) -> Iterator[Output]:
    """Each scenario in its worst cell. Those in `safe` are no accidents, and need damage to count."""
    if not (scales := study.criteria.scales(measure.matrix_risk)):
        return
    columns = sorted({band.severity for bands in scales for band in bands})
    placed: list[tuple[str, Result, Judgement]] = []
    for name, own in zip(accidents.names, accidents.entries_by_scenario(), strict=True):
        damage, frequencies = accidents.damage[own], accidents.frequencies[:, own]
        counts = (frequencies[2] > 0) & ((damage > 0) | (columns[0] == 0 and name not in safe))
        title = _(
            "Scenario {name} on the matrix ({measure})",
            name=accidents.title(name),
            measure=_(measure.name),
        )
        candidates = []
        for severity in _least_in_each_column(damage[counts], columns):
            value, low, high = frequencies[:, damage >= severity].sum(axis=1).tolist()
            result = study.result(
                f"{name}.matrix_{measure.key}",
                Kind.FREQUENCY,
                value,
                title,
                risk=measure.matrix_risk,
                severity=severity,
                listed=False,
                interval=replace(sort, low=low, high=high) if low < high else None,
            )
            if judgement := study.criteria.judge(result):
                candidates.append((name, result, judgement))
        if candidates:
            placed.append(min(reversed(candidates), key=lambda candidate: candidate[2].order))
    yield from (result for _name, result, _judgement in placed)
    if placed and not study.brief:
        placed.sort(key=lambda entry: entry[2].order)
        axis = measure.axis_label(study.currency)
        yield from section.blocks(_(measure.name), axis, scales[0], placed)


def _least_in_each_column(damage: Array, columns: Sequence[float]) -> list[float]:
    levels = np.unique(damage)
    column = np.maximum(np.searchsorted(columns, levels * (1 + 1e-12), side="right"), 1)
    return [float(level) for level in levels[np.unique(column, return_index=True)[1]]]
