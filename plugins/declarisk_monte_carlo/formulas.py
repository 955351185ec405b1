"""A system's logic as AND and OR over failed and sound elements, with negations pushed down."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from declarisk_monte_carlo.system import Step, System

FALSE, TRUE = 0, 1
AND, OR, LEAF = "and", "or", "leaf"
_LARGEST_VOTE = 20_000
_MOST_MERGED = 200


def literal(element: int, failed: bool) -> int:
    return 2 + 2 * element + failed


class Formulas:
    """Numbered formulas, each stored once and after its inputs."""

    def __init__(self, elements: int) -> None:
        self.support = [0, 0, *(1 << (at // 2) for at in range(2 * elements))]
        """The elements on which each depends, as the bits of a number."""
        self.kind = [LEAF] * len(self.support)
        self.inputs: list[tuple[int, ...]] = [()] * len(self.support)
        self.work = 0
        self._numbers: dict[tuple[str, tuple[int, ...]], int] = {}
        self._splits: dict[int, dict[int, tuple[int, int]]] = {}

    def join(self, kind: str, inputs: Iterable[int]) -> int:
        neutral, decisive = (TRUE, FALSE) if kind == AND else (FALSE, TRUE)
        members: set[int] = set()
        for formula in inputs:
            if self.kind[formula] == kind and len(self.inputs[formula]) < _MOST_MERGED:
                members.update(self.inputs[formula])
            else:
                members.add(formula)
        self.work += len(members) + 4
        members.discard(neutral)
        if decisive in members:
            return decisive
        if len(members) < 2:
            return members.pop() if members else neutral
        key = kind, tuple(sorted(members))
        if key not in self._numbers:
            self._numbers[key] = len(self.kind)
            support = 0
            for formula in members:
                support |= self.support[formula]
            self.kind.append(kind)
            self.inputs.append(key[1])
            self.support.append(support)
        return self._numbers[key]

    def split(self, formula: int, element: int) -> tuple[int, int]:
        """What is left of a formula if the element is sound, and if it has failed."""
        sound, failed = literal(element, False), literal(element, True)
        known = self._splits.setdefault(element, {sound: (TRUE, FALSE), failed: (FALSE, TRUE)})
        touched, stack, bit = set(), [formula], 1 << element
        while stack:
            at = stack.pop()
            if at not in known and at not in touched and self.support[at] & bit:
                touched.add(at)
                stack += self.inputs[at]
        for at in sorted(touched):
            if_sound, if_failed = zip(*(known.get(x, (x, x)) for x in self.inputs[at]), strict=True)
            known[at] = self.join(self.kind[at], if_sound), self.join(self.kind[at], if_failed)
        return known[formula]

    def failure_of(self, system: System) -> int:
        """A formula that holds whenever the system fails."""
        pairs = [
            {0: (TRUE, FALSE), 1: (FALSE, TRUE)}.get(p, (literal(at, False), literal(at, True)))  # type: ignore[call-overload]
            for at, p in enumerate(system.probabilities)
        ]
        for step in system.steps:
            pairs.append(self._gate(step, [pairs[at] for at in step.inputs]))
        return int(pairs[-1][1])

    def _gate(self, step: Step, inputs: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """The formulas for a gate being false and true, from those of its inputs."""
        if not inputs:
            return (FALSE, TRUE) if step.kind == "true" else (TRUE, FALSE)
        false, true = zip(*inputs, strict=True)
        if step.kind == "not":
            return true[0], false[0]
        if step.kind == "and":
            return self.join(OR, false), self.join(AND, true)
        if step.kind == "or":
            return self.join(AND, false), self.join(OR, true)
        if step.kind == "vote":
            return self._at_least(len(false) - step.k + 1, false), self._at_least(step.k, true)
        even, odd = TRUE, FALSE
        for no, yes in inputs:
            even, odd = self._either(no, even, yes, odd), self._either(no, odd, yes, even)
        return even, odd

    def _either(self, a: int, b: int, c: int, d: int) -> int:
        """(a and b) or (c and d)."""
        return self.join(OR, [self.join(AND, [a, b]), self.join(AND, [c, d])])

    def _at_least(self, k: int, inputs: Sequence[int]) -> int:
        if k * (len(inputs) - k + 1) > _LARGEST_VOTE:
            return TRUE
        reached = [TRUE] + [FALSE] * k
        for seen, formula in enumerate(inputs, start=1):
            # An element's opposite is at hand, and keeps the two cases from overlapping.
            otherwise = formula ^ 1 if self.kind[formula] == LEAF else TRUE
            for j in range(min(k, seen), max(k - len(inputs) + seen - 1, 0), -1):
                reached[j] = self._either(formula, reached[j - 1], otherwise, reached[j])
        return reached[k]
