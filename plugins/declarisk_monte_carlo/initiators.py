"""Trials of a gate that is a frequency: each trial is one initiating event.

The frequency of the gate is that of all initiating events times its probability in such a trial.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from declarisk_fault_tree import Gate, Logic


def one_initiator(logic: Logic, frequencies: Mapping[str, float]) -> tuple[Logic, dict[str, float]]:
    """The logic in which just one initiating event occurs, and the new events that pick it.

    The initiating events are offered in turn, the rarest first, each with its share of the
    frequency that is left. No ID holds a comma, so the new names are free.
    """
    gates, lots = dict(logic.gates), {}
    waiting = sorted(frequencies, key=frequencies.__getitem__)
    none_yet = ", none yet"
    gates[none_yet] = Gate("true")
    for at, name in enumerate(waiting):
        lot, passed, none_since = (f"{name}, {word}" for word in ("lot", "passed", "none yet"))
        left = math.fsum(frequencies[other] for other in waiting[at:])
        lots[lot] = frequencies[name] / left if left else 0.0
        gates[name] = Gate("and", (none_yet, lot))
        gates[passed] = Gate("not", (lot,))
        gates[none_since] = Gate("and", (none_yet, passed))
        none_yet = none_since
    events = [name for name in logic.events if name not in frequencies]
    return Logic((*events, *lots), gates), lots
