"""How the fault-tree engine's time grows with a tree's size and shape. Prints Markdown tables.

    python benchmarks/tree_scaling.py

Times are CPU seconds of the engine alone, with its kernels already compiled.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from declarisk_fault_tree.engine import Gate, Logic, compile_tree


def chain(depth: int) -> Logic:
    gates = {f"g{i}": Gate(("or", "and")[i % 2], (f"e{i}", f"g{i + 1}")) for i in range(depth)}
    gates[f"g{depth}"] = Gate("or", ("last",))
    return Logic([*(f"e{i}" for i in range(depth)), "last"], {**gates, "top": Gate("or", ("g0",))})


def tangled_chain(depth: int) -> Logic:
    """Each event is used again three gates down, so that no gate is a module."""
    gates = {
        f"g{i}": Gate(("or", "and")[i % 2], (f"g{i + 1}", f"pair{i}")) for i in range(depth)
    } | {f"pair{i}": Gate(("and", "or")[i % 2], (f"e{i}", f"e{i + 3}")) for i in range(depth)}
    gates |= {f"g{depth}": Gate("or", ("e0",)), "top": Gate("or", ("g0",))}
    return Logic([f"e{i}" for i in range(depth + 3)], gates)


def wide_or(count: int) -> Logic:
    events = [f"e{i}" for i in range(count)]
    return Logic(events, {"top": Gate("or", events)})


def subtrees(count: int) -> Logic:
    """An OR of independent systems of ten events: two of three trains, with shared supplies."""
    events, gates = [], {}
    for system in range(count // 10):
        own = [f"e{system}.{i}" for i in range(10)]
        trains = [f"t{system}.{i}" for i in range(3)]
        for i, train in enumerate(trains):
            gates[f"{train}.supply"] = Gate("and", (own[6 + i], own[7 + i]))
            gates[train] = Gate("or", (own[2 * i], own[2 * i + 1], f"{train}.supply"))
        gates[f"s{system}"] = Gate("vote", trains, 2)
        events += own
    gates["top"] = Gate("or", [f"s{system}" for system in range(count // 10)])
    return Logic(events, gates)


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def analyse(logic: Logic) -> list[float]:
    p = np.full(len(logic.events), 1e-3)
    start = time.process_time()
    tree = compile_tree(logic, "top")
    tree.probability(p)
    return [
        time.process_time() - start,
        timed(lambda: (tree.cut_sets().by_order, tree.cut_sets().most_probable(p, 100))),
        timed(lambda: (tree.path_sets().by_order, tree.path_sets().most_probable(p, 100))),
        timed(lambda: tree.importance(p)),
    ]


def main() -> None:
    for _ in range(2):  # enough work to load the compiled kernels
        analyse(subtrees(5000))
    cases = {
        "Chain of 5,000 gates": chain(5000),
        "Chain of 5,000 gates with repeated events": tangled_chain(5000),
        "OR of 20,000 events": wide_or(20_000),
        **{f"{n:,} events in independent subtrees": subtrees(n) for n in (500, 5000, 50_000)},
    }
    print("| Tree | Probability, s | Cut sets, s | Path sets, s | Importance, s |")
    print("|---|--:|--:|--:|--:|")
    for name, logic in cases.items():
        print(f"| {name} | " + " | ".join(f"{x:.3f}" for x in analyse(logic)) + " |", flush=True)

    tree = compile_tree(subtrees(500), "top")
    matrix = np.random.default_rng(0).uniform(0, 0.01, (10_000, 500))
    one = timed(lambda: [tree.probability(row) for row in matrix[:1000]])
    print("\n| Compiled tree of 500 events | ms |\n|---|--:|")
    print(f"| One vector | {one:.3f} |")
    print(f"| 10,000 vectors | {1000 * timed(partial(tree.probabilities, matrix)):.0f} |")


if __name__ == "__main__":
    main()
