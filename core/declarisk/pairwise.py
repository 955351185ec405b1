"""Saaty's weights from pairwise comparisons."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from declarisk.language import translator
from declarisk.results.notes import Caveat

_ = translator(__name__)
CONSISTENT = 0.1
# Saaty's random index for 3 to 10 items. Past 10 the last stands, which overstates the ratio a little.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)

Comparison = tuple[str, str, float]


@dataclass(frozen=True)
class PairwiseWeights:
    """The principal eigenvector of a comparison matrix, summing to 1, and its consistency."""

    weights: Mapping[str, float]
    eigenvalue: float
    consistency_ratio: float
    worst: Comparison | None
    """The judgement that lies furthest from the ratio of the weights."""

    def caveats(self, subject: str) -> list[Caveat]:
        """A warning that names the worst judgement, if the ratio is above 0.1."""
        if self.consistency_ratio <= CONSISTENT or self.worst is None:
            return []
        first, second, ratio = self.worst
        text = _(
            "The pairwise comparisons for {subject} are inconsistent: the consistency ratio is "
            "{ratio}, above 0.1. The most inconsistent is '{first}' against '{second}', judged "
            "{judged} where the weights imply {implied}.",
            subject=subject,
            ratio=self.consistency_ratio,
            first=first,
            second=second,
            judged=ratio,
            implied=self.weights[first] / self.weights[second],
        )
        return [Caveat(text)]

    @staticmethod
    def faults(
        comparisons: Sequence[Comparison], items: Iterable[str] = ()
    ) -> list[tuple[int, str, str]]:
        """What keeps the comparisons from giving weights: (index of one, what, remedy)."""
        faults: list[tuple[int, str, str]] = []
        seen: set[frozenset[str]] = set()
        for at, (first, second, _ratio) in enumerate(comparisons):
            pair = frozenset((first, second))
            if first == second:
                faults.append((at, f"'{first}' is compared with itself", "remove the row"))
            elif pair in seen:
                faults.append((at, f"'{first}' and '{second}' are compared twice", "keep one row"))
            seen.add(pair)
        names = _names(comparisons, items)
        joined = set(names[:1])
        while reached := {name for pair in seen if pair & joined for name in pair} - joined:
            joined |= reached
        if apart := [name for name in names if name not in joined]:
            what = f"no chain of comparisons leads from '{names[0]}' to '{apart[0]}'"
            faults.append((0, what, "add a row that compares them"))
        return faults

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], items: Iterable[str] = ()) -> PairwiseWeights:
        """Each comparison is (first, second, how many times the first outweighs the second).

        Pairs may be left out while all items stay connected (Harker's method).
        """
        names = _names(comparisons, items)
        if faults := cls.faults(comparisons, names):
            raise ValueError(faults[0][1])
        size, index = len(names), {name: at for at, name in enumerate(names)}
        matrix = np.zeros((size, size))
        for first, second, ratio in comparisons:
            matrix[index[first], index[second]] = ratio
            matrix[index[second], index[first]] = 1 / ratio
        np.fill_diagonal(matrix, (matrix == 0).sum(axis=1))
        values, vectors = np.linalg.eig(matrix)
        principal = int(np.argmax(values.real))
        vector = np.abs(vectors[:, principal].real)
        weights = dict(zip(names, (vector / vector.sum()).tolist(), strict=True))
        eigenvalue = float(values[principal].real)
        if size < 3:
            return cls(weights, eigenvalue, 0.0, None)
        ratio = (eigenvalue - size) / (size - 1) / _RANDOM_INDEX[min(size, 10) - 3]
        worst = max(comparisons, key=lambda c: abs(math.log(c[2] * weights[c[1]] / weights[c[0]])))
        return cls(weights, eigenvalue, ratio if ratio > 1e-12 else 0.0, worst)


def _names(comparisons: Sequence[Comparison], items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys([*items, *(name for c in comparisons for name in c[:2])]))
