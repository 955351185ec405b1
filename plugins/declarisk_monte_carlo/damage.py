"""Expected damage R = Σ P·U over normal and emergency modes: the paper's equations 8 and 10."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from declarisk_monte_carlo.intervals import CONFIDENCE, Estimate, proportion
from declarisk_monte_carlo.simulation import Simulation


@dataclass(frozen=True)
class Loss:
    """Damage that is suffered in one mode, or only if a certain element has failed too."""

    emergency: bool
    element: int | None
    damage: float


def chance(simulation: Simulation, loss: Loss, confidence: float = CONFIDENCE) -> Estimate:
    """The probability that the loss is suffered."""
    best, plain = simulation.best, simulation.plain.tally
    if loss.element is None:
        down = best.estimate(confidence)
        return down if loss.emergency else Estimate(1 - down.value, 1 - down.high, 1 - down.low)
    if loss.emergency:
        hits = int(best.tally.involved[loss.element])
        return proportion(hits, best.tally.trials, best.weight, confidence)
    hits = int(plain.failures[loss.element] - plain.involved[loss.element])
    return proportion(hits, plain.trials, confidence=confidence)


def expected_damage(simulation: Simulation, losses: Sequence[Loss]) -> Estimate:
    """The sum over the losses. Its interval holds whenever all of theirs do (Bonferroni)."""
    events = {(loss.element, loss.element is None or loss.emergency) for loss in losses}
    confidence = 1 - (1 - CONFIDENCE) / len(events)
    values = [loss.damage * chance(simulation, loss).value for loss in losses]
    ends = [(loss.damage, chance(simulation, loss, confidence)) for loss in losses]
    return Estimate(
        math.fsum(values),
        math.fsum(damage * p.low for damage, p in ends),
        math.fsum(damage * p.high for damage, p in ends),
    )
