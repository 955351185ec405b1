"""The homogeneous Markov chain, and how a state graph is split into one by phases of age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from declarisk_markov.graph import StateGraph
from declarisk_markov.model import Flags, Floats, Indices, TooLargeError
from declarisk_markov.phases import Coxian

MAX_TRANSITIONS = 12_000_000


@dataclass(frozen=True)
class Chain:
    rates: sparse.csr_array  # from row to column; the diagonal is empty
    initial: Floats
    outcome: Indices  # 0 for a working state, 1 + the number of its cause for a failed one
    outcomes: int

    @property
    def size(self) -> int:
        return len(self.initial)


def make_chain(
    source: Indices, target: Indices, rate: Floats, initial: Floats, outcome: Indices, outcomes: int
) -> Chain:
    """A chain of the states that can be reached."""
    real = (source != target) & (rate > 0)
    rates = sparse.csr_array((rate[real], (source[real], target[real])), shape=(len(initial),) * 2)
    kept = reachable(rates, initial > 0)
    if not kept.all():
        rates = rates[kept][:, kept]
    return Chain(rates, initial[kept], outcome[kept], outcomes)


def reachable(rates: sparse.csr_array, start: Flags) -> Flags:
    size = len(start)
    # One more state, which leads to all those of the start.
    targets = np.append(rates.indices, np.flatnonzero(start))
    sources = np.repeat(np.arange(size + 1), np.append(np.diff(rates.indptr), start.sum()))
    edges = np.ones(len(targets)), (sources, targets)
    with_root: Any = sparse.csr_array(edges, shape=(size + 1, size + 1))
    found = np.zeros(size + 1, np.bool_)
    found[breadth_first_order(with_root, size, return_predecessors=False)] = True
    return found[:size]


def split_by_phases(graph: StateGraph, fits: Mapping[str, Coxian], limit: int) -> Chain:
    """Give each state a copy for every combination of its parts' phases.

    This is the paper's Kronecker sum, A_S = sum of k_i (E x ... x A_i x ... x E), built by index
    arithmetic. A load factor k_i scales the rates of part i and leaves its phase, and so its age,
    alone. Unlike in the paper, a part that is failed, unused or past mattering has one phase only.
    """
    lives = [fits.get(part.name) or Coxian.exponential(part.law) for part in graph.model.parts]
    ageing = [row for row, life in enumerate(lives) if life.phases > 1]
    stride, radix = {}, {}
    copies = np.ones(graph.size)
    for row in ageing:
        radix[row] = np.where(_may_have_aged(graph, row), lives[row].phases, 1)
        stride[row] = copies.astype(np.intp)
        copies = copies * radix[row]
        if copies.sum() > limit:
            raise TooLargeError
    if copies[graph.source].sum() + copies.sum() * len(ageing) > MAX_TRANSITIONS:
        raise TooLargeError
    count = copies.astype(np.intp)
    offset = np.cumsum(count) - count
    state, place = _spread(count)
    phase = {row: place // stride[row][state] % radix[row][state] for row in ageing}

    # Failures and repairs, from every copy of their source. The other parts keep their phases.
    event, copy = _spread(count[graph.source])
    before, after, part = graph.source[event], graph.target[event], graph.part[event]
    source, target = offset[before] + copy, offset[after]
    hazard = np.array([life.failure[0] for life in lives])[part]
    for row in ageing:
        own = part == row
        hazard[own] = lives[row].failure[phase[row][source[own]]]
        target += np.where(radix[row][after] > 1, phase[row][source] * stride[row][after], 0)
    repair = np.array([part.repair_rate for part in graph.model.parts])[part]
    rate = np.where(graph.is_repair[event], repair, hazard * graph.speeds[part, before])
    moves = [(source, target, rate * graph.share[event])]

    for row in ageing:  # growing older within a state
        rate = lives[row].ageing[phase[row]] * graph.speeds[row, state]
        source = np.flatnonzero(rate)
        moves.append((source, source + stride[row][state[source]], rate[source]))

    initial = np.zeros(len(state))
    initial[offset] = graph.initial
    source, target, rate = (np.concatenate(column) for column in zip(*moves, strict=True))
    return make_chain(source, target, rate, initial, graph.cause[state] + 1, len(graph.causes) + 1)


def _spread(counts: Indices) -> tuple[Indices, Indices]:
    """For counts (2, 3): owners (0, 0, 1, 1, 1) and places (0, 1, 0, 1, 2)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _may_have_aged(graph: StateGraph, row: int) -> Flags:
    in_use = graph.in_use[row]
    keeps_age = in_use[graph.source] & in_use[graph.target]
    edges = graph.source[keeps_age], graph.target[keeps_age]
    links = sparse.csr_array((np.ones(len(edges[0])), edges), shape=(graph.size,) * 2)
    return reachable(links, graph.speeds[row] > 0)
