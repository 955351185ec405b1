"""A chain that the user has written out, state by state."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from declarisk_markov.analysis import Analysis, Causes
from declarisk_markov.causes import Cause
from declarisk_markov.chain import Chain, make_chain
from declarisk_markov.estimates import Curve, Estimate, Timeline, averaging_nodes
from declarisk_markov.mission import mission_figures, mission_of
from declarisk_markov.model import Flags, Floats, Indices, TooLargeError
from declarisk_markov.refinement import Options, Refined, Round
from declarisk_markov.solver import mean_time_to_failure, transient

MOST_CAUSES = 200


@dataclass(frozen=True)
class WrittenChain:
    names: Sequence[str]
    failed: Flags
    initial: Floats
    source: Indices
    target: Indices
    rate: Floats

    @property
    def repairable(self) -> bool:
        return bool((self.failed[self.source] & ~self.failed[self.target] & (self.rate > 0)).any())

    def chain(self, *, absorbing: bool) -> Chain:
        """Each failed state is a cause of its own, unless they are too many to tell apart."""
        outcome = np.where(self.failed, np.minimum(self.failed.cumsum(), MOST_CAUSES + 1), 0)
        rate = np.where(absorbing & self.failed[self.source], 0.0, self.rate)
        return make_chain(self.source, self.target, rate, self.initial, outcome, outcome.max() + 1)


def analyse_written(written: WrittenChain, hours: float) -> Analysis:
    timeline = Timeline(hours)
    chain = written.chain(absorbing=True)
    solved = transient(chain, timeline.times)
    fine, rough = mission_figures((_curve(solved.probability), _curve(solved.rough)), timeline)
    refined = Refined(np.abs(fine - rough), [Round({}, chain.size, fine)])
    mission = mission_of(refined, timeline, Options(), {})
    down = np.flatnonzero(written.failed)[:MOST_CAUSES].tolist()
    entered: list[Cause] = [(written.names[state],) for state in down]
    curves = dict(zip(entered, solved.probability[timeline.grid, 1:].T, strict=False))
    size = len(written.names), len(written.rate)
    found = Analysis(mission, causes=Causes.solved(curves, mission), size=size)
    with suppress(TooLargeError):
        found = replace(found, mttf=Estimate.around(mean_time_to_failure(chain), 0.0, "exact"))
    if written.repairable:
        with suppress(TooLargeError):
            found = replace(found, unavailability=_unavailability(written, hours))
    return found


def _curve(outcomes: Floats) -> Curve:
    return Curve(outcomes[:, 1:].sum(axis=1), outcomes[:, 0])


def _unavailability(written: WrittenChain, hours: float) -> tuple[Estimate, Estimate]:
    times, weights = averaging_nodes(hours)
    fine, rough = (_curve(p).failed for p in transient(written.chain(absorbing=False), times))
    mean = float(weights @ fine)
    return (
        Estimate.around(fine[-1], abs(fine[-1] - rough[-1]), "exact", most=1.0),
        Estimate.around(mean, abs(mean - float(weights @ rough)), "exact", most=1.0),
    )
