"""Random trees against their truth tables."""

from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declarisk_fault_tree.engine import Budget, Gate, Logic, bounds, compile_tree, diagram

pytestmark = pytest.mark.usefixtures("either_way")

COHERENT = ["and"] * 5 + ["or"] * 5 + ["vote"] * 2
ANY = [*COHERENT, *COHERENT, "not", "not", "not", "not", "xor", "xor", "true", "false"]


@st.composite
def cases(draw):
    """A logic whose top is its last gate, and probabilities for its events."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    events = [f"e{i}" for i in range(random.integers(1, 11))]
    kinds = COHERENT if random.random() < 0.5 else ANY
    sharing = random.choice([0.1, 0.4, 0.8])
    names, unused, gates = list(events), list(events), {}

    def pick():
        if unused and random.random() > sharing:
            return unused.pop(random.integers(len(unused)))
        return names[random.integers(len(names))]

    for number in range(random.integers(1, 16)):
        kind = str(random.choice(kinds))
        count = {"not": 1, "true": 0, "false": 0}.get(kind, random.integers(2, 5))
        k = int(random.integers(1, count + 1)) if kind == "vote" else 0
        gates[f"g{number}"] = Gate(kind, tuple(pick() for _ in range(count)), k)
        names.append(f"g{number}")
        unused.append(f"g{number}")
    gates["top"] = Gate(str(random.choice(["and", "or"])), tuple(unused[-3:]))
    p = random.uniform(0.01, 0.99, len(events))
    if random.random() < 0.4:
        p = np.where(random.random(len(p)) < 0.5, random.choice([0, 1, 1e-9, 1e-20], len(p)), p)
    return Logic(events, gates), p


class Table:
    """Every state of the events; state s has event i if bit i of s is set."""

    def __init__(self, logic, p):
        self.events, self.p = logic.events, p
        self.states = np.arange(2 ** len(p))
        self.bits = (self.states[:, None] >> np.arange(len(p)) & 1).astype(bool)
        self.factors = np.where(self.bits, p, 1 - p)
        self.weights = self.factors.prod(axis=1)
        value = dict(zip(logic.events, self.bits.T, strict=True))
        for name, gate in logic.gates.items():
            true = sum((value[x].astype(int) for x in gate.inputs), np.zeros_like(self.states))
            value[name] = {
                "and": true == len(gate.inputs),
                "or": true > 0,
                "vote": true >= gate.k,
                "not": true == 0,
                "xor": true % 2 == 1,
                "true": true == 0,
                "false": true != 0,
            }[gate.kind]
        self.top = value["top"]
        self.probability = self.weights[self.top].sum()

    def minimal(self, solves):
        found = []
        for state in np.flatnonzero(solves).tolist():
            if not any(state & smaller == smaller for smaller in found):
                found.append(state)
        return found

    def names(self, state):
        return tuple(name for i, name in enumerate(self.events) if state >> i & 1)

    def split_on(self, i):
        """The weights of the other events' states, and the top without and with event i."""
        without = self.states[~self.bits[:, i]]
        weights = np.delete(self.factors[without], i, axis=1).prod(axis=1)
        return weights, self.top[without], self.top[without | 1 << i]

    def union(self, i):
        occurs = np.zeros_like(self.top)
        for cut in self.minimal(self.top):
            if cut >> i & 1:
                occurs |= self.states & cut == cut
        return self.weights[occurs].sum()


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


@settings(max_examples=300)
@given(cases())
def test_probability(case):
    logic, p = case
    assert compile_tree(logic, "top").probability(p) == close(Table(logic, p).probability)


@given(cases(), st.sampled_from([3, 40]))
def test_many_vectors_equal_one_at_a_time(case, rows):
    logic, p = case
    tree = compile_tree(logic, "top")
    matrix = p * np.random.default_rng(0).random((rows, len(p)))
    assert tree.probabilities(matrix).tolist() == [tree.probability(row) for row in matrix]
    with mock.patch.object(diagram, "_SMALL", 2):
        assert tree.probabilities(matrix).tolist() == [tree.probability(row) for row in matrix]
    one_by_one = np.array([tree.birnbaum(row) for row in matrix])
    assert tree.birnbaum(matrix) == pytest.approx(one_by_one, rel=1e-7, abs=1e-15)


@settings(max_examples=200)
@given(cases(), st.booleans())
def test_minimal_sets(case, paths):
    logic, p = case
    table, tree = Table(logic, p), compile_tree(logic, "top")
    sets = tree.path_sets() if paths else tree.cut_sets()
    states = table.minimal(~table.top[::-1] if paths else table.top)
    chances = {table.names(s): np.prod((1 - p if paths else p)[table.bits[s]]) for s in states}

    assert sets.count == len(states)
    assert sets.by_order == Counter(map(len, chances))
    whole = sets.most_probable(p, 1000)
    assert len(whole.sets) == len(states)
    assert {item.events: item.probability for item in whole.sets} == close(chances)
    assert (whole.total, whole.share) == close((sum(chances.values()), 1))
    best, listed = sorted(chances.values(), reverse=True)[:2], sets.most_probable(p, 2)
    assert [item.probability for item in listed.sets] == close(best)
    assert listed.share * whole.total == close(sum(best))


@settings(max_examples=200)
@given(cases())
def test_importance(case):
    logic, p = case
    table, tree = Table(logic, p), compile_tree(logic, "top")
    found, top = tree.importance(p), table.probability
    assert not found.birnbaum_rounded.any()
    for i in range(len(p)):
        weights, without, with_it = table.split_on(i)
        rise, fall = weights[with_it & ~without].sum(), weights[without & ~with_it].sum()
        assert found.given_true[i] == close(weights[with_it].sum())
        assert found.given_false[i] == close(weights[without].sum())
        assert abs(found.birnbaum[i] - (rise - fall)) <= 1e-8 * (rise + fall)
        if top:
            assert found.criticality[i] == close(found.birnbaum[i] * p[i] / top)
            assert found.raw[i] == close(weights[with_it].sum() / top)
            assert 1 / found.rrw[i] == close(weights[without].sum() / top)
            assert found.fussell_vesely[i] == close(table.union(i) / top, 1e-8)


@settings(max_examples=100)
@given(cases(), st.sampled_from([0, 30, 100]), st.booleans())
def test_fussell_vesely_bounds_hold_the_truth(case, steps, cut_sets):
    logic, p = case
    table = Table(logic, p)
    found = compile_tree(logic, "top", Budget(importance_steps=steps)).importance(
        p, cut_sets=cut_sets
    )
    for i in range(len(p) if table.probability else 0):
        truth = table.union(i) / table.probability
        assert found.fussell_vesely_low[i] <= truth * (1 + 1e-8)
        assert found.fussell_vesely_high[i] >= truth * (1 - 1e-8)


@settings(max_examples=150)
@given(cases(), st.sampled_from([1, 3, 8]))
def test_proven_bounds_hold_the_truth_however_much_is_cut(case, size):
    logic, p = case
    tree = compile_tree(logic, "top", Budget(steps=10))
    tree.budget = Budget(trials=0)
    with mock.patch.multiple(bounds, _FIRST_SIZE=size, _TIGHT=0.9):
        found = tree.estimate(p)
    truth = Table(logic, p).probability
    if tree.exact:
        assert found.value == close(truth)
    else:
        assert found.basis == "bounds"
        assert found.low <= truth <= found.high * (1 + 1e-15)
        assert found.low >= 0.099 * found.high


@given(cases())
def test_sampling_agrees(case):
    logic, p = case
    found = compile_tree(logic, "top", Budget(steps=0, trials=20_000)).estimate(p)
    margin = found.high - found.low + 1e-12  # about six standard errors in all
    assert found.low - margin <= Table(logic, p).probability <= found.high + margin
    assert margin < 0.02
