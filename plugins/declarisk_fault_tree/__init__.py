"""Fault trees.

The names here are what other methods may build on. Each is imported when it is first used, so that
the command line starts at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

import declarisk

if TYPE_CHECKING:
    from declarisk_fault_tree.causes import drivers_of as drivers_of
    from declarisk_fault_tree.compiled import compile_tree as compile_tree
    from declarisk_fault_tree.distributions import UncertainInput as UncertainInput
    from declarisk_fault_tree.engine import CompiledTree as CompiledTree
    from declarisk_fault_tree.engine import Gate as Gate
    from declarisk_fault_tree.engine import Logic as Logic
    from declarisk_fault_tree.engine import OverBudget as OverBudget
    from declarisk_fault_tree.model import TreeModel as TreeModel
    from declarisk_fault_tree.notes import notes_on as notes_on
    from declarisk_fault_tree.sheets import EventRow as EventRow
    from declarisk_fault_tree.sheets import GateRow as GateRow
    from declarisk_fault_tree.structure import assessed_gates as assessed_gates
    from declarisk_fault_tree.structure import rows_under as rows_under
    from declarisk_fault_tree.structure import uncertain_gates as uncertain_gates

DECLARISK_API = 1

_HOMES = {
    "causes": "drivers_of",
    "compiled": "compile_tree",
    "distributions": "UncertainInput",
    "engine": "CompiledTree Gate Logic OverBudget",
    "model": "TreeModel",
    "notes": "notes_on",
    "sheets": "EventRow GateRow",
    "structure": "assessed_gates rows_under uncertain_gates",
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return value


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_fault_tree.method import FaultTree

    return [FaultTree()]


@declarisk.hookimpl
def declarisk_readers() -> list[declarisk.Reader]:
    def read(names: Sequence[str], files: declarisk.Files) -> list[declarisk.Grid]:
        from declarisk_fault_tree.open_psa.reading import read_models

        return read_models(names, files)

    def write(project: declarisk.Project) -> bytes:
        from declarisk_fault_tree.open_psa.writing import write_model

        return write_model(project)

    return [declarisk.Reader("Open-PSA", (".xml", ".opsa"), read, write)]
