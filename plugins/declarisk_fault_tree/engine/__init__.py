"""The mathematics of fault trees, for independent basic events.

>>> logic = Logic(
...     events=("A", "B", "C"),
...     gates={"TOP": Gate("or", ("A", "BC")), "BC": Gate("and", ("B", "C"))},
... )
>>> tree = compile_tree(logic, "TOP")
>>> round(tree.probability([0.1, 0.1, 0.1]), 6)
0.109
>>> tree.cut_sets().count
2
"""

from .budget import Budget, OverBudget, Progress
from .estimate import Estimate
from .importance import Importance
from .logic import Gate, GateKind, Logic
from .minimal_sets import Listing, MinimalSet, MinimalSets
from .tree import CompiledTree, compile_tree

__all__ = [
    "Budget",
    "CompiledTree",
    "Estimate",
    "Gate",
    "GateKind",
    "Importance",
    "Listing",
    "Logic",
    "MinimalSet",
    "MinimalSets",
    "OverBudget",
    "Progress",
    "compile_tree",
]
