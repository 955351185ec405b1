"""The knowledge base (section 3.1): factors, their levels, and each unit's amendments."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from declarisk import PairwiseWeights
from declarisk_situational.sheets import Amendment, FactorComparison, FactorLevel, means_all

EVERY_UNIT = WEIGHTS = ""
Table = dict[tuple[str, str], float]
"""η by factor and level."""
Groups = dict[str, list[FactorComparison]]
"""Comparisons by the factor whose levels they compare; those of the factors under WEIGHTS."""


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[str, ...]
    normal: str
    at_start: str


def factors_of(rows: Iterable[FactorLevel]) -> dict[str, Factor]:
    by_factor: dict[str, list[FactorLevel]] = defaultdict(list)
    for row in rows:
        by_factor[row.factor].append(row)
    factors = {}
    for name, own in by_factor.items():
        normal = next((row.level for row in own if row.normal), own[0].level)
        at_start = next((row.level for row in own if row.at_start), normal)
        levels = tuple(dict.fromkeys(row.level for row in own))
        factors[name] = Factor(name, levels, normal, at_start)
    return factors


def level_pair(text: str) -> tuple[str, str]:
    """The factor and the level of `factor=level`."""
    factor, _, level = text.partition("=")
    return factor.strip(), level.strip()


def owners(row: Amendment | FactorComparison) -> tuple[str, ...]:
    return (EVERY_UNIT,) if means_all(row.units) else tuple(dict.fromkeys(row.units))


def judgements(rows: Sequence[FactorComparison]) -> list[tuple[str, str, float]]:
    return [(row.first, row.second, row.ratio) for row in rows]


class KnowledgeBase:
    """A unit's η come from the rows for all units, typed before derived, unless it has comparisons
    of its own. Its own typed rows come before everything."""

    def __init__(
        self,
        levels: Iterable[FactorLevel],
        amendments: Iterable[Amendment],
        comparisons: Iterable[FactorComparison],
    ) -> None:
        self.factors = factors_of(levels)
        self.typed: dict[str, list[Amendment]] = defaultdict(list)
        self.compared: dict[str, Groups] = {}
        for amendment in amendments:
            for owner in owners(amendment):
                self.typed[owner].append(amendment)
        for row in comparisons:
            for owner in owners(row):
                self.compared.setdefault(owner, {}).setdefault(row.factor, []).append(row)

    def groups(self, owner: str) -> Groups:
        """The comparisons for a unit: its own, and the common ones for what it does not compare."""
        return self.compared.get(EVERY_UNIT, {}) | self.compared.get(owner, {})

    def weighed(self, owner: str) -> list[str]:
        """The factors that get their amendments from comparisons."""
        own = self.compared.get(owner, {})
        source = own if WEIGHTS in own else self.groups(owner)
        named = (name for row in source.get(WEIGHTS, ()) for name in (row.first, row.second))
        return [name for name in dict.fromkeys([*named, *source]) if name != WEIGHTS]

    @cached_property
    def weights(self) -> Mapping[tuple[str, str], PairwiseWeights]:
        """Saaty's weights of each group of comparisons, by its owner and its factor."""
        return {
            (owner, factor): PairwiseWeights.of(judgements(rows))
            for owner, groups in self.compared.items()
            for factor, rows in groups.items()
        }

    def amendments(self, unit: str) -> Table:
        if unit in self.compared:
            return self._derived(unit) | self._typed(unit)
        return self._derived(EVERY_UNIT) | self._typed(EVERY_UNIT) | self._typed(unit)

    def normal_sum(self, table: Table) -> float:
        return math.fsum(table.get((name, f.normal), 0.0) for name, f in self.factors.items())

    def _typed(self, owner: str) -> Table:
        return {(row.factor, row.level): row.eta for row in self.typed.get(owner, ())}

    def _derived(self, owner: str) -> Table:
        """η = the factor's weight × the severity of the level relative to the normal one."""

        def share(group: str, item: str) -> float:
            found = self.weights.get((owner, group)) or self.weights.get((EVERY_UNIT, group))
            # A lone factor, or a lone level, needs no comparison.
            return found.weights[item] if found else 1.0

        return {
            (name, level): share(WEIGHTS, name) * (share(name, level) / share(name, factor.normal))
            for name in self.weighed(owner)
            for factor in [self.factors[name]]
            for level in factor.levels
        }
