"""Large trees, budgets, progress and bad arguments."""

import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from declarisk_fault_tree.engine import Budget, Gate, Logic, OverBudget, compile_tree


def vote(k, n):
    events = [f"e{i}" for i in range(n)]
    return Logic(events, {"top": Gate("vote", events, k)})


def binomial_tail(k, n, p):
    return math.fsum(math.comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k, n + 1))


def test_a_chain_5000_gates_deep():
    depth, p = 5000, 0.3
    gates = {f"g{i}": Gate(("or", "and")[i % 2], (f"e{i}", f"g{i + 1}")) for i in range(depth)}
    tree = compile_tree(Logic([*(f"e{i}" for i in range(depth)), f"g{depth}"], gates), "g0")
    fixed_point = p / (1 - (1 - p) * p)  # of x = p + (1 - p) p x
    assert tree.probability([p] * (depth + 1)) == pytest.approx(fixed_point, rel=1e-12)
    assert tree.cut_sets().count == depth // 2 + 1
    assert tree.importance([p] * (depth + 1)).fussell_vesely[0] == pytest.approx(p / fixed_point)


def test_a_deep_chain_with_no_modules():
    """No two neighbours in a row of 3,000 fail: Fibonacci's recurrence, with weights."""
    count, p = 3000, 0.01
    gates = {"g0": Gate("false")}
    for i in range(1, count):
        gates[f"pair{i}"] = Gate("and", (f"e{i - 1}", f"e{i}"))
        gates[f"g{i}"] = Gate("or", (f"pair{i}", f"g{i - 1}"))
    tree = compile_tree(Logic([f"e{i}" for i in range(count)], gates), f"g{count - 1}")
    last_works, last_failed = 1 - p, p
    for _ in range(1, count):
        last_works, last_failed = (last_works + last_failed) * (1 - p), last_works * p
    assert tree.probability([p] * count) == pytest.approx(1 - last_works - last_failed, rel=1e-9)
    assert tree.cut_sets().by_order == {2: count - 1}


def test_an_or_of_20000_events():
    tree, p = compile_tree(vote(1, 20_000), "top"), np.full(20_000, 1e-6)
    top = -math.expm1(20_000 * math.log1p(-1e-6))
    assert tree.probability(p) == pytest.approx(top, rel=1e-10)
    assert tree.cut_sets().most_probable(p, 200).share == pytest.approx(0.01)
    assert tree.path_sets().by_order == {20_000: 1}
    assert tree.importance(p).fussell_vesely == pytest.approx(p / top, rel=1e-10)


@pytest.mark.parametrize(
    ("budget", "limit"),
    [(Budget(steps=500), "steps"), (Budget(nodes=10), "nodes"), (Budget(seconds=-1), "seconds")],
)
def test_past_the_budget_there_is_an_interval_and_no_exact_figure(budget, limit):
    tree = compile_tree(vote(20, 100), "top", replace(budget, trials=64_000))
    assert not tree.exact
    for refused in (tree.cut_sets, tree.path_sets, lambda: tree.probability([0.2] * 100)):
        with pytest.raises(OverBudget, match=f"diagram: the budget of {limit}"):
            refused()
    found = tree.estimate([0.2] * 100)
    assert found.basis == "sampling"
    assert found.value == pytest.approx(binomial_tail(20, 100, 0.2), rel=0.05)
    assert tree.estimate([0.2] * 100) == found


@pytest.mark.parametrize(("k", "p"), [(2, 0.03), (3, 0.3), (9, 0.95)])
def test_sampling_intervals_cover_95_percent(k, p):
    tree = compile_tree(vote(k, 10), "top", Budget(steps=0, trials=6400))
    found = [tree.estimate([p] * 10, seed=seed) for seed in range(150)]
    assert 135 <= sum(x.low <= binomial_tail(k, 10, p) <= x.high for x in found) < 150


def test_no_failure_seen_is_an_upper_bound_and_not_zero():
    found = compile_tree(vote(5, 10), "top", Budget(steps=0, trials=6400)).estimate([1e-6] * 10)
    assert found.low == 0
    assert found.value == found.high == pytest.approx(1 - 0.025 ** (1 / found.trials))


def test_cut_sets_may_outgrow_the_budget_while_the_probability_stays_exact():
    tree, p = compile_tree(vote(3, 12), "top"), [0.1] * 12
    tree.budget = Budget(steps=5)
    with pytest.raises(OverBudget, match="cut sets"):
        tree.cut_sets()
    top = binomial_tail(3, 12, 0.1)
    assert tree.estimate(p).value == pytest.approx(top)
    found = tree.importance(p)
    assert np.isnan(found.fussell_vesely).all()
    assert found.fussell_vesely_high == pytest.approx([0.1 * binomial_tail(2, 11, 0.1) / top] * 12)


def test_cancelled_digits_are_flagged_when_they_cannot_be_restored():
    gates = {"top": Gate("vote", "xyAA", 2), "x": Gate("or", "BD"), "y": Gate("or", "CD")}
    tree = compile_tree(Logic("ABCD", gates), "top", Budget(importance_steps=0))
    found = tree.importance([0.5, 1e-20, 1e-20, 0.5])
    right = np.isclose(found.birnbaum, [0.5, 0.25e-20, 0.25e-20, 0.5], rtol=1e-8, atol=0)
    assert found.birnbaum_rounded.any()
    assert (right | found.birnbaum_rounded).all()


def test_progress_is_told_and_can_stop_the_solve():
    calls = []

    def stop_at_third(stage, share):
        calls.append((stage, share))
        if len(calls) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compile_tree(vote(50, 200), "top", progress=stop_at_third)
    assert [stage for stage, _ in calls] == ["diagram"] * 3
    assert 0 < calls[0][1] < calls[1][1] < calls[2][1] < 1


def test_a_compiled_tree_can_go_to_another_process():
    tree = pickle.loads(pickle.dumps(compile_tree(vote(3, 4), "top")))
    assert tree.probability([0.1] * 4) == pytest.approx(0.0037)


def test_a_small_tree_does_not_load_numba():
    script = """
import sys, numpy as np
from declarisk_fault_tree.engine import Gate, Logic, compile_tree
events, p = [f"e{i}" for i in range(20)], np.full(20, 0.1)
tree = compile_tree(Logic(events, {"top": Gate("vote", events, 4)}), "top")
tree.importance(p), tree.path_sets().by_order, tree.cut_sets().most_probable(p, 100)
tree.probabilities(np.tile(p, (10_000, 1)))
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Gate("nand", "AB"), "unknown kind"),
        (lambda: Gate("and"), "0 inputs"),
        (lambda: Gate("not", "AB"), "2 inputs"),
        (lambda: Gate("true", "A"), "no inputs"),
        (lambda: Gate("vote", "AB", 3), "k from 1 to 2"),
        (lambda: Logic("AA", {}), "'A' is defined twice"),
        (lambda: Logic("A", {"G": Gate("or", "AB")}), "unknown input 'B'"),
        (lambda: compile_tree(Logic("A", {}), "G"), "unknown top event 'G'"),
        (
            lambda: compile_tree(Logic("A", {"G": Gate("or", "AH"), "H": Gate("not", "G")}), "G"),
            "cycle: G -> H -> G",
        ),
    ],
)
def test_bad_logic_is_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.1],), "a vector of 2"),
        (([0.1, 1.5],), "'e1' cannot have the probability 1.5"),
        (([math.nan, 0.1],), "'e0' cannot have the probability nan"),
        (([0.1, 0.1], [0.9, 0.5]), "with the complement 0.5"),
    ],
)
def test_bad_probabilities_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        compile_tree(vote(1, 2), "top").probability(*arguments)


def test_many_vectors_when_a_large_module_turns_out_not_to_matter():
    events = [f"e{i}" for i in range(100)]
    gates = {
        "large": Gate("vote", events, 40),
        "no": Gate("not", ["large"]),
        "top": Gate("vote", ["large", "no", "large", "no"], 2),
    }
    tree = compile_tree(Logic(events, gates), "top")
    assert tree.probabilities(np.full((50, 100), 0.3)).tolist() == [1] * 50
