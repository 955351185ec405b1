"""Plain random trials of a graph, 64 to a machine word: the last resort for a huge tree."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .budget import Budget, Meter, OverBudget, Progress
from .estimate import Estimate
from .graph import AND, VOTE, Graph
from .jit import Floats

Bits = NDArray[np.uint64]

_ENOUGH = 40_000  # failures, for an interval of 1 % either way
_WORK = 5e11  # gate inputs times trials: under a minute


def sample(
    graph: Graph, root: int, p: Floats, seed: int, budget: Budget, progress: Progress | None
) -> Estimate:
    from scipy.special import betaincinv

    gates = graph.gates_under(root)
    events = sorted({x >> 1 for g in gates for x in graph.inputs[g]} - set(gates))
    words = max(min(2**24 // (len(gates) + len(events)), 2**13, budget.trials // 64), 1)
    # A gate counts its inputs in binary; an event costs by how often it has to be placed.
    work = sum(len(graph.inputs[g]) * (8 if graph.kind[g] == VOTE else 1) for g in gates)
    work += int(2000 * sum(min(p[e - 1], 1 - p[e - 1], 0.1) for e in events))
    most = int(min(budget.trials, _WORK / work))
    meter = Meter("sampling", replace(budget, steps=most), progress)
    random = np.random.default_rng(seed)
    trials = failures = 0
    while failures < _ENOUGH:
        state = {event: _draw(random, p[event - 1], words) for event in events}
        for gate in gates:
            inputs = [~state[x >> 1] if x & 1 else state[x >> 1] for x in graph.inputs[gate]]
            state[gate] = _gate(graph.kind[gate], graph.k[gate], inputs)
        top = state[root >> 1]
        failures += int(np.bitwise_count(~top if root & 1 else top).sum())
        trials += 64 * words
        try:
            meter.spend(64 * words)
        except OverBudget:
            break
    # Clopper and Pearson's interval, which never covers less than it says.
    low = float(betaincinv(failures, trials - failures + 1, 0.025)) if failures else 0.0
    high = float(betaincinv(failures + 1, trials - failures, 0.975)) if failures < trials else 1.0
    return Estimate(failures / trials if failures else high, low, high, "sampling", trials)


def _draw(random: np.random.Generator, p: float, words: int) -> Bits:
    rarer, count = min(p, 1 - p), 64 * words
    if rarer > 0.1:
        return np.packbits(random.random(count) < p).view(np.uint64)
    # Poisson hits at the rate -ln(1 - p) leave each trial hit with probability p, independently.
    hit = np.zeros(count, np.bool_)
    hit[random.integers(count, size=random.poisson(-np.log1p(-rarer) * count))] = True
    bits = np.packbits(hit).view(np.uint64)
    return bits if p < 0.5 else ~bits


def _gate(kind: int, k: int, inputs: list[Bits]) -> Bits:
    if kind != VOTE:
        result = inputs[0].copy()
        for bits in inputs[1:]:
            (np.bitwise_and if kind == AND else np.bitwise_xor)(result, bits, out=result)
        return result
    # A binary counter that starts k short of overflowing.
    width = k.bit_length()
    result = np.zeros_like(inputs[0])
    digits = [~result if (2**width - k) >> i & 1 else result.copy() for i in range(width)]
    for carry in inputs:
        for i in range(width):
            digits[i], carry = digits[i] ^ carry, digits[i] & carry
        result |= carry
    return result
