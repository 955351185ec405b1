"""Compiled trees, kept so that measures and other methods do not solve the same logic again."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from declarisk import Study, format_percent
from declarisk_fault_tree.engine import Budget, CompiledTree, Logic
from declarisk_fault_tree.engine import compile_tree as compile_afresh
from declarisk_fault_tree.sheets import MEMORY, STEPS, TIME_LIMIT, TRIALS

_BYTES_PER_NODE = 30
_MOST_KEPT, _MOST_NODES_KEPT = 256, 2_000_000
_kept: dict[object, CompiledTree] = {}


def budget_of(study: Study) -> Budget:
    megabytes = study.setting(MEMORY)
    limits: dict[str, Any] = {
        "nodes": megabytes and megabytes * 2**20 // _BYTES_PER_NODE,
        "steps": study.setting(STEPS),
        "trials": study.setting(TRIALS),
        "seconds": study.setting(TIME_LIMIT),
    }
    return replace(Budget(), **{name: limit for name, limit in limits.items() if limit})


def compile_tree(study: Study, logic: Logic, top: str) -> CompiledTree:
    """The decision diagram of `top`, within the project's budget and showing its progress."""

    def progress(stage: str, share: float) -> None:
        study.progress(f"{stage}, {format_percent(share)} of the budget")

    budget = budget_of(study)
    gates = ((name, logic.gates[name]) for name in logic.gates_under(top))
    key = top, budget, tuple(logic.events), tuple((n, g.kind, g.k, *g.inputs) for n, g in gates)
    tree = _kept.pop(key, None)
    if tree is None:
        _make_room()
        tree = compile_afresh(logic, top, budget, progress)
    tree.progress = progress
    _kept[key] = tree
    return tree


def _make_room() -> None:
    """Forget the trees that were used longest ago."""
    size = sum(tree.nodes + len(tree.events) for tree in _kept.values())
    while _kept and (len(_kept) >= _MOST_KEPT or size > _MOST_NODES_KEPT):
        oldest = _kept.pop(next(iter(_kept)))
        size -= oldest.nodes + len(oldest.events)
