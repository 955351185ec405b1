"""A cover of a system's failures: patterns of which every failure shows at least one.

The patterns are held as nested sums of products. The factors of a product share no element, so the
sum S of the patterns' probabilities is plain arithmetic, and a pattern is easily drawn.

An OR is the sum of its inputs, and an AND of independent inputs is their product. An AND whose
inputs share elements is at first covered loosely, by some of them that share none. Where that adds
much to S, it is split on a shared element. The work may stop at any point: a loose cover wastes
trials, but never misses a failure.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from declarisk_monte_carlo.formulas import AND, FALSE, LEAF, OR, TRUE, Formulas, literal
from declarisk_monte_carlo.system import System

Terms = Sequence[tuple[int, ...]]
MOST_WORK = 3_000_000
_TIGHT_ENOUGH = 0.25


@dataclass(frozen=True)
class Cover:
    """Each node is a sum of terms, and each term a product of earlier nodes and literals."""

    root: int
    terms: Mapping[int, Terms]
    mass: Mapping[int, float]
    """For each node and literal: the sum of the probabilities of its patterns."""


def cover_of(system: System, most_work: int = MOST_WORK) -> Cover:
    return _Search(system).tightened(most_work)


class _Search:
    def __init__(self, system: System) -> None:
        self.formulas = Formulas(len(system.elements))
        self.root = self.formulas.failure_of(system)
        self.mass = {FALSE: 0.0, TRUE: 1.0}
        for at, p in enumerate(system.probabilities):
            self.mass |= {literal(at, False): 1 - p, literal(at, True): p}
        self.terms: dict[int, Terms] = {}
        self.loose: set[int] = set()
        self.formulas.work = 0

    def tightened(self, most_work: int) -> Cover:
        self._open(self.root)
        while True:
            order = self._order()
            shares = self._weigh(order)
            waste = self._waste(order, shares)
            if sum(waste.values()) <= 1 - _TIGHT_ENOUGH or self.formulas.work > most_work:
                break
            least = max(waste.values()) / 30
            for node in sorted(waste, key=lambda node: -waste[node]):
                if waste[node] < least or self.formulas.work > most_work:
                    break
                self._split(node)
        # A sum that reaches 1 says nothing, and the empty pattern does better.
        self.terms |= {node: [()] for node in order if self.mass[node] >= 1}
        return Cover(self.root, {node: self.terms[node] for node in self._order()}, self.mass)

    def _open(self, formula: int) -> None:
        """Give a formula, and all that is under it, its first terms."""
        stack = [formula]
        while stack:
            node = stack[-1]
            if node in self.mass:
                stack.pop()
                continue
            inputs = self.formulas.inputs[node]
            groups = self._groups(inputs) if self.formulas.kind[node] == AND else inputs
            parts = groups if len(groups) > 1 else inputs
            if unopened := [part for part in parts if part not in self.mass]:
                stack += unopened
                continue
            if self.formulas.kind[node] == OR:
                self.terms[node] = [(part,) for part in sorted(parts, key=lambda x: -self.mass[x])]
            elif len(groups) > 1:
                self.terms[node] = [tuple(groups)]
            else:
                self.terms[node] = [self._independent(inputs)]
                self.loose.add(node)
            self._shares(node)

    def _groups(self, inputs: Sequence[int]) -> Sequence[int]:
        """The inputs of an AND, joined into groups that share no element."""
        groups: dict[int, list[int]] = {}
        seen = 0
        for formula in inputs:
            support, members = self.formulas.support[formula], [formula]
            if support & seen:
                self.formulas.work += len(groups) // 4
                for other in [other for other in groups if other & support]:
                    support |= other
                    members += groups.pop(other)
            groups[support] = members
            seen |= support
        return [m[0] if len(m) == 1 else self.formulas.join(AND, m) for m in groups.values()]

    def _independent(self, inputs: Sequence[int]) -> tuple[int, ...]:
        """Some inputs that share no element, the least likely first."""
        chosen, seen = [], 0
        for formula in sorted(inputs, key=self.mass.__getitem__):
            if not self.formulas.support[formula] & seen:
                chosen.append(formula)
                seen |= self.formulas.support[formula]
        return tuple(chosen)

    def _split(self, node: int) -> None:
        element = self._most_shared(self.formulas.inputs[node])
        cases = zip((False, True), self.formulas.split(node, element), strict=True)
        self.terms[node] = [(literal(element, state), rest) for state, rest in cases if rest]
        self.loose.remove(node)
        for _state, rest in self.terms[node]:
            self._open(rest)

    def _most_shared(self, inputs: Sequence[int]) -> int:
        """The element in most of the inputs; of equals, the one that stands highest in them."""
        formulas = self.formulas
        in_at_least = [-1]
        for formula in inputs:
            support = formulas.support[formula]
            rows = zip([*in_at_least[1:], 0], in_at_least, strict=True)
            in_at_least = [-1, *filter(None, (more | fewer & support for more, fewer in rows))]
        level = list(inputs)
        while True:
            level = [x for x in level if formulas.support[x] & in_at_least[-1]]
            formulas.work += len(level)
            if leaves := Counter(formulas.support[x] for x in level if formulas.kind[x] == LEAF):
                return leaves.most_common(1)[0][0].bit_length() - 1
            level = [x for formula in dict.fromkeys(level) for x in formulas.inputs[formula]]

    def _order(self) -> list[int]:
        """The nodes in use, each after its factors: those have fewer elements, or are older."""
        found, stack = set(), [self.root]
        while stack:
            node = stack.pop()
            if node in self.terms and node not in found:
                found.add(node)
                for term in self.terms[node]:
                    stack += term
        return sorted(found, key=lambda node: (self.formulas.support[node].bit_count(), node))

    def _shares(self, node: int) -> list[float]:
        """Set the mass of a node, and give each term's share of it."""
        masses = [math.prod(map(self.mass.__getitem__, term)) for term in self.terms[node]]
        total = sum(masses)
        self.mass[node] = min(total, 1.0)
        self.formulas.work += len(masses) + 2
        return [mass / total if total else 0.0 for mass in masses]

    def _weigh(self, order: Sequence[int]) -> dict[int, list[float]]:
        return {node: self._shares(node) for node in order}

    def _waste(self, order: Sequence[int], shares: Mapping[int, list[float]]) -> dict[int, float]:
        """The share of S that passes through each of the uppermost loose nodes."""
        flow: dict[int, float] = defaultdict(float, {self.root: 1.0})
        for node in reversed(order):
            if node in flow and node not in self.loose:
                for term, share in zip(self.terms[node], shares[node], strict=True):
                    for factor in term:
                        flow[factor] += flow[node] * share
        return {node: share for node, share in flow.items() if node in self.loose}
