"""Formulas in cells: their functions, and reading and writing them. Nothing is ever executed."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from declarisk import did_you_mean
from declarisk_fault_tree import failure_models as models

MOST_LETTERS, MOST_DEPTH = 8_000, 60


@dataclass(frozen=True)
class Name:
    """The value of a parameter."""

    id: str


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Node, ...] = ()


Node = float | Name | Call
TIME = Call("t")


def call(function: str, *arguments: Node) -> Call:
    return Call(function, arguments)


@dataclass(frozen=True)
class Function:
    tag: str
    """Its element in Open-PSA, if it has one."""
    counts: range | tuple[int, ...]
    """The numbers of arguments that it takes."""
    compute: Callable[..., Any] | None = None
    """None for a distribution."""


def _folded(operation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(operation, values)


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: 1.0 * test(*values)


_ANY = range(1, MOST_LETTERS)
_OF_ONE = {
    "abs": np.abs,
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "neg": np.negative,
}
_OF_ONE |= {n: getattr(np, n) for n in "cos cosh exp log log10 sin sinh tan tanh sqrt".split()}  # noqa: SIM905
_OF_ONE |= {"ceil": np.ceil, "floor": np.floor}
_OF_MANY = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide}
_OF_MANY |= {"min": np.minimum, "max": np.maximum}
_TESTS = {"eq": np.equal, "df": np.not_equal, "lt": np.less, "gt": np.greater}
_TESTS |= {"leq": np.less_equal, "geq": np.greater_equal}
FUNCTIONS = {
    **{name: Function(name, (1,), f) for name, f in _OF_ONE.items()},
    **{name: Function(name, _ANY, _folded(f)) for name, f in _OF_MANY.items()},
    **{name: Function(name, (2,), _truth(f)) for name, f in _TESTS.items()},
    "mean": Function("mean", _ANY, lambda *values: sum(values) / len(values)),
    "pow": Function("pow", (2,), np.power),
    "mod": Function("mod", (2,), np.fmod),
    "not": Function("not", (1,), _truth(np.logical_not)),
    "and": Function("and", _ANY, _truth(lambda *x: reduce(np.logical_and, x, True))),
    "or": Function("or", _ANY, _truth(lambda *x: reduce(np.logical_or, x, False))),
    "ite": Function("ite", (3,), np.where),
    "exponential": Function("exponential", (2,), lambda rate, t: models.failed(rate * t)),
    "Weibull": Function("Weibull", (4,), lambda *x: models.failed(models.weibull_hazard(*x))),
    "GLM": Function("GLM", (4,), models.repairable),
    "periodic_test": Function("periodic-test", (4, 5, 11), models.periodic_test),
    **{name: Function(f"{name}-deviate", (2,)) for name in ("uniform", "normal", "gamma", "beta")},
    "lognormal": Function("lognormal-deviate", (2, 3)),
    "histogram": Function("histogram", range(3, MOST_LETTERS, 2)),
    "triangular": Function("", (3,)),
    "PERT": Function("", (3,)),
}
DEVIATES = frozenset(name for name, function in FUNCTIONS.items() if function.compute is None)

_SPELLINGS = {name.casefold(): name for name in FUNCTIONS}
_OPERATORS: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "div",
    ast.Pow: "pow",
    ast.Eq: "eq",
    ast.NotEq: "df",
    ast.Lt: "lt",
    ast.Gt: "gt",
    ast.LtE: "leq",
    ast.GtE: "geq",
}
_SIGNS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)(?P<percent>\s*%)?"
    rf"|(?P<word>{_WORD}|\[[^\[\]]+\])|(?P<sign>[<>=!]=|\*\*|[-+*/^(),;<>])|(?P<other>\S))"
)


class ExpressionError(ValueError):
    """Its arguments are what is wrong, and how to mend it."""


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    nodes = parse_list(text)
    if len(nodes) != 1:
        raise ExpressionError("the cell holds several values", "write decimals with a point")
    return nodes[0]


@lru_cache(maxsize=256)
def parse_list(text: str) -> tuple[Node, ...]:
    """The formulas of a cell, which commas or semicolons separate."""
    if len(text) > MOST_LETTERS:
        what = f"the expression is longer than {MOST_LETTERS} characters"
        raise ExpressionError(what, "move parts of it to parameters")
    if comma := _decimal_comma(text):
        what = f"the comma in '{comma}' would part two numbers"
        raise ExpressionError(what, "write decimals with a point, and a space after a comma")
    # Python's parser sees only signs and placeholders, so any word may name a parameter.
    atoms: dict[str, str | float] = {}
    pieces = []
    for token in _TOKEN.finditer(text):
        if token["other"]:
            what = f"'{token['other']}' cannot stand in an expression"
            raise ExpressionError(what, "put an ID with such signs in square brackets")
        pieces.append({"^": "**", ";": ","}.get(token["sign"], token["sign"]) or f"_{len(atoms)}")
        if token["number"]:
            atoms[pieces[-1]] = float(token["number"]) / (100 if token["percent"] else 1)
        elif token["word"]:
            atoms[pieces[-1]] = token["word"]
    try:
        tree = ast.parse(" ".join(pieces), mode="eval").body
        return tuple(
            _node(e, atoms, 0) for e in (tree.elts if isinstance(tree, ast.Tuple) else [tree])
        )
    except (SyntaxError, RecursionError, MemoryError):
        shown = text if len(text) < 60 else f"{text[:57]}..."
        remedy = "check its brackets and signs; numbers in it take no unit"
        raise ExpressionError(f"'{shown}' is not an expression", remedy) from None


def _decimal_comma(text: str) -> str | None:
    """Many functions take any number of arguments, so 0,001 would pass as 0 and 1."""
    # Where semicolons part the arguments, no comma between digits does.
    fraction = r"\d+" if ";" in text else r"0\d+"
    found = re.search(rf"(?<![\w.])\d+,{fraction}", text)
    return found[0] if found else None


def _node(tree: ast.expr, atoms: dict[str, str | float], depth: int) -> Node:
    if depth > MOST_DEPTH:
        what = f"the expression is nested more than {MOST_DEPTH} deep"
        raise ExpressionError(what, "move parts of it to parameters")
    match tree:
        case ast.Name(id=placeholder):
            atom = atoms[placeholder]
            if not isinstance(atom, str):
                return atom
            constants: dict[str, Node] = {"t": TIME, "pi": math.pi}
            return constants.get(atom, Name(" ".join(atom.strip("[]").split())))
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
            inner = _node(operand, atoms, depth + 1)
            if isinstance(sign, ast.UAdd):
                return inner
            return -inner if isinstance(inner, float) else call("neg", inner)
        case (
            ast.BinOp(left=left, op=sign, right=right)
            | ast.Compare(left=left, ops=[sign], comparators=[right])
        ) if type(sign) in _OPERATORS:
            function, operands = _OPERATORS[type(sign)], [left, right]
        case ast.Call(func=ast.Name(id=placeholder), args=operands, keywords=[]):
            function = _function(str(atoms[placeholder]), len(operands))
        case _:
            raise SyntaxError
    return Call(function, tuple(_node(operand, atoms, depth + 1) for operand in operands))


def _function(typed: str, count: int) -> str:
    name = _SPELLINGS.get(typed.casefold())
    if name is None:
        raise ExpressionError(f"there is no function '{typed}'", did_you_mean(typed, FUNCTIONS))
    counts = FUNCTIONS[name].counts
    if count not in counts:
        allowed = ", ".join(map(str, counts[:3])) + (", ..." if len(counts) > 3 else "")
        raise ExpressionError(f"{name} has {count} arguments", f"give it {allowed}")
    return name


def text_of(node: Node, bracketed: bool = False) -> str:
    """The formula as it is typed in a cell."""
    if isinstance(node, Name):
        plain = re.fullmatch(_WORD, node.id) and node.id not in ("t", "pi")
        return node.id if plain else f"[{node.id}]"
    if not isinstance(node, Call):
        return repr(node).removesuffix(".0")
    if node == TIME:
        return "t"
    if node.function in _SIGNS and len(node.arguments) == 2:
        text = _SIGNS[node.function].join(text_of(part, True) for part in node.arguments)
        return f"({text})" if bracketed else text
    return f"{node.function}({', '.join(text_of(part) for part in node.arguments)})"


def walk(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from walk(argument)


def names_in(node: Node) -> list[str]:
    return [part.id for part in walk(node) if isinstance(part, Name)]
