"""A top event, compiled once and then evaluated for any probabilities."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import fussell_vesely
from .bounds import bounds
from .budget import Budget, Meter, OverBudget, Progress
from .build import Solved, build
from .diagram import Forest
from .estimate import Estimate
from .graph import graph_of
from .importance import Importance, Sensitivity
from .jit import Floats
from .logic import Logic
from .minimal_sets import MinimalSets, minimal_sets
from .modules import split
from .sampling import sample
from .simplify import simplify
from .vectors import checked, checked_vector

_CLOSE_ENOUGH = 0.1  # proven bounds within 10 % either way are preferred to any sample


def compile_tree(
    logic: Logic, top: str, budget: Budget | None = None, progress: Progress | None = None
) -> "CompiledTree":
    """Build the decision diagram of `top`, a gate or an event.

    A tree that outgrows the budget is still returned, with `exact` false. Then `estimate` gives
    an interval, and the other methods raise `OverBudget`.
    """
    return CompiledTree(logic, top, budget or Budget(), progress)


class CompiledTree:
    """Probabilities are given in the order of `events`, which is that of the whole logic.

    `complements`, where accepted, are the values of 1 - p. Pass them if some p is so near 1 that
    the subtraction would lose digits that a negation needs.
    """

    def __init__(self, logic: Logic, top: str, budget: Budget, progress: Progress | None) -> None:
        self.top = top
        self.events = tuple(logic.events)
        self.budget = budget
        self.progress = progress
        """Also told of later stages; set it to None before sending the tree to another process."""
        self._graph, root = graph_of(logic, top)
        self.coherent = self._graph.is_coherent(root)
        """No event is negated, so a failure never mends the system."""
        self._solved: dict[int, Solved] = {}
        self._root, modules = split(self._graph, simplify(self._graph, root))
        self._sets: dict[bool, MinimalSets | OverBudget] = {}
        self._solution: Forest | OverBudget
        try:
            meter = self._meter("diagram")
            self._solution = build(self._graph, self._root, modules, self._solved, meter)
            self._solved.clear()
        except OverBudget as over:
            self._solution = OverBudget(over.stage, over.limit)  # without the frames' memory

    @property
    def exact(self) -> bool:
        return isinstance(self._solution, Forest)

    @property
    def nodes(self) -> int:
        """The size of the diagram, or 0 if there is none."""
        return len(self._forest.diagram) - 2 if self.exact else 0

    def probability(self, probabilities: ArrayLike, complements: ArrayLike | None = None) -> float:
        """The exact probability of the top event."""
        p, q = checked_vector(probabilities, complements, self.events)
        return min(float(self._forest.evaluate(p, q).p[-1]), 1.0)

    def probabilities(self, matrix: ArrayLike, complements: ArrayLike | None = None) -> Floats:
        """The exact probability for each row of a matrix with a column for each event."""
        p, q = checked(matrix, complements, self.events, 2)
        return np.minimum(self._forest.top_probabilities(p, q), 1.0)

    def estimate(
        self, probabilities: ArrayLike, complements: ArrayLike | None = None, seed: int = 0
    ) -> Estimate:
        """The exact probability if there is a diagram; if not, an interval (a long solve)."""
        if self.exact:
            value = self.probability(probabilities, complements)
            return Estimate(value, value, value, "exact")
        p, q = checked_vector(probabilities, complements, self.events)
        low, high = bounds(self._graph, self._root, self._solved, p, q, self._meter("bounds"))
        proven = Estimate((low + high) / 2, low, high, "bounds")
        if high - low <= _CLOSE_ENOUGH * (high + low) or not self.budget.trials:
            return proven
        sampled = sample(self._graph, self._root, p, seed, self.budget, self.progress)
        if sampled.high - sampled.low >= high - low or sampled.high < low or sampled.low > high:
            return proven
        value, low, high = np.clip([sampled.value, sampled.low, sampled.high], low, high).tolist()
        return Estimate(value, low, high, "sampling", sampled.trials)

    def birnbaum(self, probabilities: ArrayLike, complements: ArrayLike | None = None) -> Floats:
        """P(top | event) - P(top | no event) for each event: for a vector, or for each row.

        See `Importance.birnbaum_rounded` for the accuracy of values far below P(top).
        """
        ndim = 2 if np.ndim(probabilities) == 2 else 1
        p, q = map(np.atleast_2d, checked(probabilities, complements, self.events, ndim))
        forest, slopes = self._forest, np.empty(p.shape)
        meter = self._importance_meter()
        for rows in forest.batches(len(p)):
            sensitivity = Sensitivity(forest, forest.evaluate(p[rows].T, q[rows].T))
            sensitivity.restore_digits(meter)
            slopes[rows] = forest.by_event(sensitivity.birnbaum(), len(self.events)).T
        return slopes if ndim == 2 else slopes[0]

    def importance(
        self,
        probabilities: ArrayLike,
        complements: ArrayLike | None = None,
        *,
        cut_sets: bool = True,
    ) -> Importance:
        """Every measure for every event.

        Only Fussell-Vesely needs the cut sets. Without them (`cut_sets` is false, or they outgrow
        the budget) it gets the bounds that follow from the other measures.
        """
        p, q = checked_vector(probabilities, complements, self.events)
        forest, count = self._forest, len(p)
        values = forest.evaluate(p, q)
        top = min(float(values.p[-1]), 1.0)
        sensitivity = Sensitivity(forest, values)
        sensitivity.restore_digits(self._importance_meter())
        birnbaum = forest.by_event(sensitivity.birnbaum(), count)
        rounded = forest.by_event(sensitivity.rounded(), count) > 0
        if_false, if_true = (forest.by_event(x, count, top) for x in sensitivity.conditionals())

        sets = self._minimal_sets(paths=False) if cut_sets else None
        if isinstance(sets, MinimalSets):
            slope = sensitivity.slope * ~sensitivity.cancelled if self.coherent else None
            unions = fussell_vesely.unions(sets.forest, values, slope, self._importance_meter())
            low, high = (forest.by_event(x, count) for x in unions)
        else:
            high = p * forest.by_event(np.ones_like(values.p), count)
            low = np.zeros(count)
            if self.coherent:
                high *= if_true
                low = np.clip(p * birnbaum * ~rounded, 0.0, high)

        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            most = 1.0 if self.coherent else np.inf
            return Importance(
                probability=top,
                given_true=if_true,
                given_false=if_false,
                birnbaum=birnbaum,
                criticality=birnbaum * p / top,
                raw=if_true / top,
                rrw=top / if_false,
                fussell_vesely_low=np.minimum(low / top, most),
                fussell_vesely_high=np.minimum(high / top, most),
                birnbaum_rounded=rounded,
            )

    def cut_sets(self) -> MinimalSets:
        """The least sets of events that cause the top when no other event occurs."""
        return _unless_over(self._minimal_sets(paths=False))

    def path_sets(self) -> MinimalSets:
        """The least sets of events whose absence prevents the top when every other occurs."""
        return _unless_over(self._minimal_sets(paths=True))

    @property
    def _forest(self) -> Forest:
        if isinstance(self._solution, OverBudget):
            raise OverBudget(*self._solution.args)
        return self._solution

    def _minimal_sets(self, paths: bool) -> MinimalSets | OverBudget:
        if paths not in self._sets:
            meter = self._meter("path sets" if paths else "cut sets")
            try:
                sets = minimal_sets(self._forest, paths, self.coherent, meter)
                self._sets[paths] = MinimalSets(sets, self.events, paths)
            except OverBudget as over:
                self._sets[paths] = OverBudget(*over.args)
        return self._sets[paths]

    def _meter(self, stage: str) -> Meter:
        return Meter(stage, self.budget, self.progress)

    def _importance_meter(self) -> Meter:
        budget = replace(self.budget, steps=self.budget.importance_steps)
        return Meter("importance", budget, self.progress)


def _unless_over(sets: MinimalSets | OverBudget) -> MinimalSets:
    if isinstance(sets, OverBudget):
        raise OverBudget(*sets.args)
    return sets
