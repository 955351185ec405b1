"""A gate over the mission time, and the one figure by which it is classified.

The probability at the end of the mission says how likely an accident was only if nothing is ever
repaired. A repaired part that fails often has a small probability at any moment, so for such trees
the figure is how often the top event comes about.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from declarisk import YEAR, Kind, Risk
from declarisk_fault_tree import estimates, negation, quadrature
from declarisk_fault_tree.compiled import compile_tree
from declarisk_fault_tree.distributions import Array
from declarisk_fault_tree.engine import CompiledTree
from declarisk_fault_tree.sheets import ACCIDENT, PROTECTIVE

if TYPE_CHECKING:
    from declarisk_fault_tree.model import TreeModel

Measure = Literal["probability", "frequency", "pfd"]
INSTANT = 2.0**-80
"""Years. Initiating events get their chance within so short a time that no two of them occur, so
the probability of the top is its frequency times this, to all digits."""
_CELLS_AT_ONCE = 1_000_000
_ORDER_FOR_DRAWS, _MOST_CORNERS = 4, 2_000


@dataclass(frozen=True)
class Figures:
    """For each draw, or for the means of the inputs."""

    value: Array
    compared: Array
    """What is held against limits: the frequency in the worst year, or the mean PFD."""
    uneven: NDArray[np.bool_]
    """Whether some year is worse than the mean."""


class Mission:
    def __init__(self, model: TreeModel, top: str) -> None:
        self.model, self.top, self.end = model, top, model.mission_time
        self.tree = model.compile(top)
        self.role = model.structure.role(top)
        self.initiated = model.is_frequency(top)
        self.natures = np.array([event.nature for event in model.events], dtype=str)
        self._last: tuple[Array, Figures] | None = None

    @cached_property
    def signs(self) -> dict[str, set[bool]]:
        return negation.signs(self.model.logic, self.model.node(self.top))

    @cached_property
    def varying(self) -> list[int]:
        """The columns of the events under the top whose probability changes with time."""
        columns = np.flatnonzero(np.isin(self.natures, ["ageing", "repaired"])).tolist()
        return [column for column in columns if self.model.events[column].name in self.signs]

    @cached_property
    def negated(self) -> list[int]:
        return [c for c in self.varying if False in self.signs[self.model.events[c].name]]

    @cached_property
    def two_sided(self) -> dict[int, CompiledTree | None]:
        """The changing events that act both plainly and negated, each with the tree of the states
        in which its failure brings the top about; None where that cannot be had."""
        model = self.model
        found: dict[int, CompiledTree | None] = {}
        for column in self.negated:
            name = model.events[column].name
            if len(self.signs[name]) == 2 and len(found) < negation.MOST_TWO_SIDED:
                logic = negation.critical_logic(model.logic, model.node(self.top), name)
                tree = compile_tree(model.study, logic, negation.CRITICAL)
                found[column] = tree if tree.exact else None
            elif len(self.signs[name]) == 2:
                found[column] = None
        return found

    @cached_property
    def recovers(self) -> bool:
        """Whether the top event can come and go."""
        if self.negated or "repaired" in self.natures[self.varying]:
            return True
        events = (self.model.events[column] for column in self.varying)
        if all(event.rows[0].rate is not None or event.rows[0].law for event in events):
            return False
        p, _q = self.model.probabilities(np.linspace(0, self.end, 211))
        return bool((np.diff(p, axis=0) < -1e-9 * p[1:])[:, self.varying].any())

    @property
    def measure(self) -> Measure:
        if self.role == PROTECTIVE:
            return "pfd"
        return "frequency" if self.initiated or self.recovers else "probability"

    @property
    def kind(self) -> Kind:
        kinds = {"pfd": Kind.PROBABILITY_PER_DEMAND, "frequency": Kind.FREQUENCY}
        return kinds.get(self.measure, Kind.PROBABILITY)

    @property
    def risk(self) -> Risk | None:
        return {ACCIDENT: Risk.ACCIDENT, PROTECTIVE: Risk.DEMAND}.get(self.role)

    @property
    def times(self) -> Array:
        return self.model.time_grid()[0]

    @property
    def weights(self) -> Array:
        return self.model.time_grid()[1]

    @property
    def has_years(self) -> bool:
        """Whether one year of the mission can differ from another."""
        return bool(self.varying) and self.end > YEAR * (1 + 1e-6)

    @cached_property
    def at_end(self) -> estimates.Estimated:
        return estimates.at_end(self)

    @cached_property
    def estimate(self) -> tuple[estimates.Estimated, float | None]:
        return estimates.over_mission(self)

    def keywords(self) -> dict[str, Any]:
        """The classified result, as arguments of `Study.result`."""
        figure, worst = self.estimate
        more: dict[str, Any] = {}
        if self.measure == "probability":
            known = self.varying and self.tree.exact
            more = {
                "period": self.end,
                "worst_year": worst,
                "history": self.history if known else (),
            }
        elif worst is not None:
            figure = figure.scaled(worst / figure.value if 0 < figure.value < worst else 1.0)
        interval = figure.interval
        return {
            "kind": self.kind,
            "value": figure.value,
            "risk": self.risk,
            "interval": interval,
        } | more

    @cached_property
    def history(self) -> list[tuple[float, float]]:
        """The course of the top, with both sides of each test as long as those are few."""
        times = np.linspace(0, self.end, 101)
        if self.recovers:
            edges = self.model.panel_edges[:-1]
            edges = edges[:: len(edges) // _MOST_CORNERS + 1]
            times = np.unique(np.concatenate([times, edges, edges * (1 + 1e-11)]))
        return list(zip(times.tolist(), self.course(times)[0].tolist(), strict=True))

    def values(self, draws: ArrayLike | None = None) -> Array:
        """The figure of `measure` for each row of draws; without draws, one for the means."""
        return self.figures(draws).value

    def compared(self, draws: ArrayLike | None = None) -> Array:
        return self.figures(draws).compared

    def figures(self, draws: ArrayLike | None = None, order: int | None = None) -> Figures:
        if draws is None:
            return self._figures(None, order or quadrature.ORDER)
        matrix = np.atleast_2d(np.asarray(draws, dtype=float))
        if self._last is not None and np.array_equal(self._last[0], matrix):
            return self._last[1]
        times = len(self._edges) * _ORDER_FOR_DRAWS if self.varying else 1
        step, parts = max(_CELLS_AT_ONCE // (times * len(self.natures) + 1), 1), []
        for at in range(0, len(matrix), step):
            self.model.study.progress(f"draw {at + 1} of {len(matrix)}")
            parts.append(self._figures(matrix[at : at + step, None, :], _ORDER_FOR_DRAWS))
        columns = zip(*((part.value, part.compared, part.uneven) for part in parts), strict=True)
        found = Figures(*map(np.concatenate, columns))
        self._last = matrix.copy(), found
        return found

    def state(self, times: ArrayLike, draws: Array | None = None) -> tuple[Array, Array]:
        """The events' probabilities, with initiating events as in `INSTANT`."""
        p, q = self.model.probabilities(times, draws)
        if self.initiated:
            starts = self.natures == "initiating"
            p[..., starts], q[..., starts] = self.model.frequencies(draws)[..., starts] * INSTANT, 1
        return p, q

    def course(self, times: Array, draws: Array | None = None) -> Array:
        """The probability of the top at each time, or its frequency; a row for each draw."""
        found = self._in_pieces(times, lambda t: self._top(*self.state(t, draws)))
        return found / INSTANT if self.initiated else found

    def mean(self, draws: Array | None = None, order: int = quadrature.ORDER) -> Array:
        """The mean of `course` over the mission."""
        if not self.varying:
            return self.course(np.array([self.end]), draws)[:, 0]
        return np.asarray(self._by_panel(self.course, draws, order).sum(axis=1) / self.end)

    def mean_state(self) -> tuple[Array, Array]:
        """The mean of `state` over the mission."""
        times, weights = self.model.time_grid()
        step = max(_CELLS_AT_ONCE // (len(self.natures) + 1), 1)
        pieces = (slice(at, at + step) for at in range(0, len(times), step))
        p = np.minimum(sum(weights[piece] @ self.state(times[piece])[0] for piece in pieces), 1)
        return p, 1 - p

    def onsets(self) -> Array:
        """For each event, how often over the mission it is the one that brings the top about."""
        p, q = self.state(0.0)
        found = np.maximum(self.tree.birnbaum(p, q), 0) * p
        if found.any():
            found *= self.tree.probability(p, q) / found.sum()
        times, weights = (x.ravel() for x in quadrature.nodes(self._edges, _ORDER_FOR_DRAWS))
        step = max(_CELLS_AT_ONCE // len(self.natures), 1)
        for piece in (slice(at, at + step) for at in range(0, len(times), step)):
            found += weights[piece] @ self._flows(times[piece], None)[0]
        return np.asarray(found)

    def _figures(self, draws: Array | None, order: int) -> Figures:
        if self.measure == "pfd":
            pfd = np.minimum(self.mean(draws, order), 1)
            return Figures(pfd, pfd, np.zeros(len(pfd), bool))
        if self.initiated and not self.varying:
            frequency = self.mean(draws)
            return Figures(frequency, frequency, np.zeros(len(frequency), bool))
        edges, years = self._edges, self.end / YEAR
        if self.initiated:
            steps = self._by_panel(self.course, draws, order) / YEAR
            hazard = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
        else:
            at_edges = self.course(edges, draws)
            with np.errstate(divide="ignore"):
                hazard = -np.log1p(-at_edges)
            if self.recovers:
                steps = self._occurrences(at_edges, draws, order)
                hazard = np.cumsum(np.concatenate([hazard[:, :1], steps], axis=1), axis=1)
        worst = mean = hazard[:, -1] / years
        if len(starts := self._year_starts):
            first, last = (np.searchsorted(edges, t * (1 - 2e-9)) for t in (starts, starts + YEAR))
            with np.errstate(invalid="ignore"):
                # What is there from the start has no date, and is spread over the whole mission.
                rise = np.fmax.reduce(hazard[:, last] - hazard[:, first], axis=1)
                worst = np.fmax(rise + hazard[:, 0] / years, mean)
            worst = np.where(worst > mean * (1 + 1e-6), worst, mean)
        return Figures(
            at_edges[:, -1] if self.measure == "probability" else mean, worst, worst > mean
        )

    def _occurrences(self, at_edges: Array, draws: Array | None, order: int) -> Array:
        """How often the top comes about in each panel, given that it does not hold before."""

        def rate(times: Array, draws: Array | None) -> Array:
            return self._in_pieces(times, lambda t: self._flows(t, draws).sum(axis=-1))

        def rise(before: Array, after: Array) -> Array:
            return np.maximum(after - before, 0) / np.maximum(1 - before, 1e-9)

        # A flow cannot show a jump, such as that of a part which its own test takes out of service.
        just_after = self.course(self._edges[:-1] * (1 + 1e-11), draws)
        within = np.maximum(self._by_panel(rate, draws, order), rise(just_after, at_edges[:, 1:]))
        return rise(at_edges[:, :-1], just_after) + within

    def _flows(self, times: Array, draws: Array | None) -> Array:
        """The terms of Vesely's failure rate, B_i(t) w_i(t) / (1 - Q(t)), per hour."""
        p, q = self.model.probabilities(times, draws)
        step = 1e-6 * times

        def slope(later: Callable[[Array], Array]) -> Array:
            return (4 * (later(step) - p) - (later(2 * step) - p)) / (2 * step[:, None])

        failing = slope(lambda dt: np.clip(self.model.unclipped(times, draws, ahead=dt)[0], 0, 1))
        flat = [x.reshape(-1, x.shape[-1]) for x in (p, q)]
        birnbaum = self.tree.birnbaum(*flat).reshape(p.shape)
        critical = np.maximum(birnbaum, 0)
        for column, tree in self.two_sided.items():
            if tree is not None:
                critical[..., column] = tree.probabilities(*flat).reshape(p.shape[:-1])
        flows = critical * np.maximum(failing, 0)
        if self.negated:
            # Under a negation it is a repair that brings the top about.
            change = slope(lambda dt: self.model.probabilities(times + dt, draws)[0])
            flows += np.maximum(critical - birnbaum, 0) * np.maximum(
                np.maximum(failing, 0) - change, 0
            )
        return np.asarray(flows / np.maximum(1 - self._top(p, q), 1e-9)[..., None])

    def _top(self, p: Array, q: Array) -> Array:
        count = int(np.prod(p.shape[:-1]))
        flat = (x.reshape(count, x.shape[-1]) for x in (p, q))
        return self.tree.probabilities(*flat).reshape(-1, p.shape[-2])

    def _in_pieces(self, times: Array, function: Callable[[Array], Array]) -> Array:
        step = max(_CELLS_AT_ONCE // (len(self.natures) + 1), 1)
        pieces = []
        for at in range(0, len(times), step):
            if at:
                self.model.study.progress(f"time {at} of {len(times)}")
            pieces.append(function(times[at : at + step]))
        return np.concatenate(pieces, axis=1)

    def _by_panel(
        self, function: Callable[[Array, Array | None], Array], draws: Array | None, order: int
    ) -> Array:
        times, weights = quadrature.nodes(self._edges, order)
        values = function(times.ravel(), draws).reshape(-1, *times.shape)
        return np.asarray((values * weights).sum(axis=2))

    @cached_property
    def _year_starts(self) -> Array:
        """The years that may be the worst: those of the calendar, those that end with the mission
        or with a test, and others evenly spread where that costs little."""
        last = self.end - YEAR
        if not self.has_years or self.measure == "pfd":
            return np.empty(0)
        starts = [np.arange(0, last, YEAR)[:200], np.array([last])]
        if self.measure == "probability":
            starts.append(np.linspace(0, last, 49))
        starts += [
            dates - YEAR for dates in self.model.test_dates() if len(dates) < last / YEAR + 3
        ]
        found = np.unique(np.concatenate(starts))
        return found[(found >= 0) & (found <= last)]

    @cached_property
    def _edges(self) -> Array:
        if not self.varying:
            return np.array([0.0, self.end])
        own = [] if self.measure == "probability" else [self.model.panel_edges]
        return quadrature.merged([*own, self._year_starts, self._year_starts + YEAR], self.end)
