"""A run that is paused, collected and refused memory must end as an undisturbed one does."""

import contextlib

import numpy as np
import pytest

from declarisk_fault_tree.engine import Budget, OverBudget
from declarisk_fault_tree.engine.budget import Meter
from declarisk_fault_tree.engine.diagram import probabilities
from declarisk_fault_tree.engine.operations import COMBINE
from declarisk_fault_tree.engine.store import FALSE_LINE, Program, Store

VARIABLES = 16


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(2))
def test_a_run_survives_pauses_and_refusals(seed):
    random = np.random.default_rng(seed)
    states = np.arange(2**VARIABLES)
    lines, truth = [FALSE_LINE], [states < 0]

    def line(level, left, right, values):
        lines.append((level, left, right))
        truth.append(values)
        return 2 * len(lines) - 2

    def both(a, b):
        return line(COMBINE, a, b, (truth[a >> 1] ^ bool(a & 1)) & (truth[b >> 1] ^ bool(b & 1)))

    for level in range(VARIABLES):
        line(level, 1, 0, states >> level & 1 == 1)
    none = 1
    for _ in range(60):
        a, b, c, d, e = random.integers(2, 2 * VARIABLES + 2, 5).tolist()
        none = both(none, both(both(both(a, b), both(c, d)), e) ^ 1)

    store, meter = Store(Program.of(lines, [none])), Meter("test", Budget(steps=10**6), None)
    store._allocate(64)
    limit = 64
    while not store.done:
        with contextlib.suppress(OverBudget):
            store.advance(meter, int(random.integers(1, 200)), limit)
        limit += 16
        assert meter.left > 0

    diagram, (root,) = store.export()
    half = np.full(VARIABLES, 0.5)
    assert probabilities(diagram, half, half)[0][root] == truth[none >> 1].mean()
    nodes = np.c_[diagram.level, diagram.high, diagram.low]
    assert len(np.unique(nodes, axis=0)) == len(nodes)
