"""What two steps of a sequence have in common behind `@` references, where no logic can see it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from declarisk import Result, Row, Study
from declarisk_fault_tree import EventRow
from declarisk_scenarios.method import subject_of

if TYPE_CHECKING:
    from declarisk_scenarios.combined_logic import CombinedLogic

Cause = tuple[str, str | int]
"""An event or a model by its name, or a row of another method by its sheet and its number."""
Carriers = dict[Cause, set[int]]
"""For each cause: the `id` of the rows through which it enters a step."""

_RANGE = re.compile(r"(.+)![A-Z]+(\d+):[A-Z]+(\d+)")


class HiddenLinks:
    def __init__(self, study: Study, logic: CombinedLogic) -> None:
        self._study, self._logic = study, logic
        self._behind: dict[str, set[Cause]] = {}

    def of_gate(self, name: str) -> Carriers:
        carriers: Carriers = {}
        for row in self._logic.rows_under(name):
            for cause in self._causes(row):
                carriers.setdefault(cause, set()).add(id(row))
        return carriers

    def of_reference(self, row: Row, result: Result) -> Carriers:
        if self._logic.has(subject := subject_of(result.id)):
            return self.of_gate(subject)
        return {cause: {id(row)} for cause in self._causes_of(result)}

    def _causes(self, row: Row) -> Iterator[Cause]:
        if isinstance(row, EventRow) and row.house is None:
            yield "event", row.id
        for name in ("probability", "frequency"):
            if result := self._study.referenced(row, name):
                yield from self._causes_of(result)

    def _causes_of(self, result: Result) -> set[Cause]:
        if result.id not in self._behind:
            causes = self._behind[result.id] = {("model", result.id.rpartition(".")[0])}
            if self._logic.has(subject := subject_of(result.id)):
                causes.update(self.of_gate(subject))
            else:
                causes.update(_rows_in(result.sources))
        return self._behind[result.id]


def linked(one: Carriers, other: Carriers) -> bool:
    """A cause that enters both through one and the same event is solved with the logic."""
    return any(len(one[cause] | other[cause]) > 1 for cause in one.keys() & other.keys())


def _rows_in(sources: Iterable[str]) -> Iterator[Cause]:
    """Settings are single cells, not ranges, and so link nothing."""
    for found in filter(None, map(_RANGE.fullmatch, sources)):
        yield from ((found[1], row) for row in range(int(found[2]), int(found[3]) + 1))
