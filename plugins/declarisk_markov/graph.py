"""The states that a model can reach and the events between them: the paper's figure 2."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from declarisk_markov.causes import Cause, causes_of, keys
from declarisk_markov.logic import Logic, States
from declarisk_markov.model import Flags, Floats, Indices, Model, TooLargeError
from declarisk_markov.relevance import Pruner

MAX_CELLS = 40_000_000  # states times the elements of one
TRANSITIONS_PER_STATE = 10  # on average, at the state limit
BATCH_CELLS = 20_000_000


@dataclass(frozen=True)
class StateGraph:
    model: Model
    states: States
    initial: Floats
    speeds: Floats  # parts by states
    in_use: Flags  # parts by states: working, and its age still matters
    failed: Flags
    causes: list[Cause]
    cause: Indices  # of each failed state; -1 for the others
    source: Indices
    target: Indices
    part: Indices
    is_repair: Flags
    share: Floats  # below 1 where a probabilistic dependency splits the event

    @property
    def size(self) -> int:
        return len(self.initial)


def explore(model: Model, limit: int, *, merge: bool, absorbing: bool = True) -> StateGraph:
    """Generate the states breadth first; raise `TooLargeError` past `limit` of them.

    With `merge`, states that differ only in what no longer matters are one, and so are all failed
    states of an absorbing graph: this is the smallest graph, but it cannot tell the causes apart.
    """
    search = _Search(model, limit, merge, absorbing)
    logic = search.logic
    start = logic.start()
    first = search.number(start.states)
    batch = max(1, BATCH_CELLS // (logic.height * logic.part_count))
    visited, speeds, in_use, events = [], [], [], []
    done = transitions = 0
    while search.waiting:
        states = search.waiting.popleft()
        if states.shape[1] > batch:
            search.waiting.appendleft(states[:, batch:])
        states = np.ascontiguousarray(states[:, :batch])
        moving = search.pruner.relevance(states).open[: logic.part_count]
        if absorbing:
            moving &= states[logic.top] == 0
        visited.append(states)
        speeds.append(logic.speeds(states) * moving)
        in_use.append(moving & (states[: logic.part_count] == 0))
        for is_repair, rates in enumerate([speeds[-1], logic.repair_rates(states) * moving]):
            part, source = np.nonzero(rates)
            step = logic.repair if is_repair else logic.fail
            after, origin, share = step(np.take(states, source, axis=1), part)
            kinds = np.full(len(origin), bool(is_repair))
            events.append((done + source[origin], search.number(after), part[origin], kinds, share))
            transitions += len(origin)
        if transitions > max(TRANSITIONS_PER_STATE * limit, 100_000):
            raise TooLargeError
        done += states.shape[1]

    states = np.hstack(visited)
    failed = states[logic.top] == 1
    cause = np.where(failed, 0, -1)
    causes: list[Cause] = [()]
    if not merge and failed.any():
        causes, cause[failed] = causes_of(logic, states[:, failed])
    initial = np.bincount(first, start.probability, done).astype(float)
    columns = (np.concatenate(column) for column in zip(*events, strict=True))
    return StateGraph(
        model,
        states,
        initial,
        np.hstack(speeds),
        np.hstack(in_use),
        failed,
        causes,
        cause,
        *columns,
    )


class _Search:
    """Gives each state a number when it is first seen, and queues it."""

    def __init__(self, model: Model, limit: int, merge: bool, absorbing: bool) -> None:
        self.logic = Logic(model)
        self.pruner = Pruner(self.logic)
        self.limit = min(limit, MAX_CELLS // self.logic.height)
        self.merge, self.absorbing = merge, absorbing
        self.numbers: dict[bytes, int] = {}
        self.waiting: deque[States] = deque()

    def number(self, states: States) -> Indices:
        signature = states
        if self.merge:
            signature = self.pruner.signature(states)
            if self.absorbing:
                signature *= 1 - states[self.logic.top]
        numbers, known = self.numbers, len(self.numbers)
        found = np.array(
            [numbers.setdefault(key, len(numbers)) for key in keys(signature).tolist()], np.intp
        )
        if len(numbers) > self.limit:
            raise TooLargeError
        if len(numbers) > known:
            new = np.flatnonzero(found >= known)
            _, first = np.unique(found[new], return_index=True)
            self.waiting.append(np.take(states, new[first], axis=1))
        return found
