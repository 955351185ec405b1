"""The Galileo text format of dynamic fault trees, as Storm reads it, turned into sheets."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from declarisk import Files, Grid, InputError, Place, Problem
from declarisk_markov.sheets import ACCIDENT, NO_RESULTS, GateRow, PartRow

_TOKEN = re.compile(
    r"""(?P<skip> \s+ | //[^\n]* | /\*.*?\*/ )
      | (?P<end> ; )
      | "(?P<quoted> [^"\n]* )"
      | (?P<word> (?: [^\s;"/=] | /(?![/*]) | =[ \t]* | [ \t]+(?==) )+ )
      | (?P<stray> /\* | . )""",
    re.VERBOSE | re.DOTALL,
)
_TYPES = {
    **dict.fromkeys(("pand", "pand-inc", "pand<="), "PAND"),
    **dict.fromkeys(("por", "por-inc", "por<="), "POR"),
    # In Storm only dorm= sets a spare's dormancy, whatever its gate is called.
    **dict.fromkeys(("spare", "csp", "wsp", "hsp"), "spare"),
    **{kind: kind.upper() for kind in ("and", "or", "fdep", "seq", "mutex")},
}
_NO_OUTPUT = ("FDEP", "PDEP", "SEQ", "MUTEX")
_ATTRIBUTES = ("lambda", "dorm", "prob", "phases", "repair")
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0}
MOST_BYTES = 2_000_000

Cells = dict[str, Any]


class _StatementError(Exception):
    """Its arguments are what is wrong and how to mend it."""


def read_trees(names: Sequence[str], files: Files) -> Iterator[Grid]:
    problems: list[Problem] = []
    for name in names:
        try:
            yield from _grids(name, files.read(name))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def _grids(file: str, data: bytes) -> Iterator[Grid]:
    if len(data) > MOST_BYTES:
        what = f"the file is larger than the limit of {MOST_BYTES // 10**6} MB"
        raise InputError(Problem(Place(file), what, "split the tree"))
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Problem(Place(file), "this is not UTF-8 text", "save it so")) from None
    parts, gates = _elements(file, text)
    for row_type, rows in (PartRow, parts), (GateRow, gates):
        if rows:
            columns = row_type.sheet.columns
            used = [name for name in columns if any(name in cells for _, cells in rows)]
            table = [[cells.get(name) for name in used] for _, cells in rows]
            header = [columns[name].header for name in used]
            lines = [rows[0][0], *(line for line, _ in rows)]
            yield Grid(file, row_type.sheet.name, [header, *table], lines)


def _elements(file: str, text: str) -> tuple[list[tuple[int, Cells]], list[tuple[int, Cells]]]:
    """The parts and the gates, each with its line."""
    parts: list[tuple[int, Cells]] = []
    gates: list[tuple[int, Cells]] = []
    problems: list[Problem] = []
    top, top_line = "", 1
    for line, (name, *words) in _statements(file, text, problems):
        try:
            if name.lower() == "toplevel":
                if top or len(words) != 1:
                    raise _StatementError("a file has one top event", 'write toplevel "NAME"; once')
                top, top_line = words[0], line
            elif not words:
                raise _StatementError(f"'{name}' stands alone", "give its gate type or lambda=")
            elif name == "param":
                raise _StatementError("parameters are not read", "put numbers in their place")
            elif "=" in words[0] and not words[0].lower().startswith(("pdep=", "pand<=", "por<=")):
                parts.append((line, _part(name, words)))
            else:
                gates.append((line, _gate(name, words[0].lower(), words[1:])))
        except _StatementError as error:
            problems.append(Problem(Place(file, line=line), *error.args))
    if not problems and top not in (cells["id"] for _, cells in parts + gates):
        what = f"the top event '{top}' is not defined" if top else "there is no top event"
        problems.append(Problem(Place(file, line=top_line), what, 'write toplevel "NAME";'))
    if problems:
        raise InputError(*problems)
    _mark_top(top, [cells for _, cells in parts], [cells for _, cells in gates])
    return parts, gates


def _mark_top(top: str, parts: list[Cells], gates: list[Cells]) -> None:
    # Files often hang dependencies under a gate, only so that the drawing is connected.
    dummies = {gate["id"] for gate in gates if gate["type"] in _NO_OUTPUT}
    used = {name for gate in gates if gate["id"] not in dummies for name in gate["inputs"]}
    for gate in gates:
        if gate["id"] not in dummies:
            gate["inputs"] = [name for name in gate["inputs"] if name not in dummies]
            if gate["id"] not in used:
                gate["role"] = NO_RESULTS
        gate["inputs"] = ", ".join(gate["inputs"])
    for element in parts + gates:
        if element["id"] == top:
            element["role"] = ACCIDENT


def _statements(file: str, text: str, problems: list[Problem]) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    line = first = 1
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "stray":
            problems.append(
                Problem(Place(file, line=line), f"{token[0]} is not closed", "close it")
            )
            return
        if token.lastgroup == "end" and words:
            yield first, words
            words = []
        elif token.lastgroup in ("quoted", "word"):
            first = first if words else line
            words.append(token["quoted"] if token["word"] is None else "".join(token[0].split()))
        line += token[0].count("\n")
    if words:
        problems.append(Problem(Place(file, line=first), "the statement has no end", "add a ;"))


def _gate(name: str, kind: str, inputs: list[str]) -> Cells:
    cells = {"id": name, "inputs": inputs}
    if kind in _TYPES:
        return cells | {"type": _TYPES[kind]}
    if kind.startswith("pdep="):
        return cells | {"type": "PDEP", "probability": _number(kind)}
    if vote := re.fullmatch(r"vot(\d{1,6})|(\d{1,6})of(\d{1,6})", kind):
        if vote[3] and int(vote[3]) != len(inputs):
            raise _StatementError(f"the gate '{kind}' has {len(inputs)} inputs", "correct either")
        return cells | {"type": "VOTE", "k": int(vote[1] or vote[2])}
    remedy = "use and, or, 2of3, pand, por, csp, wsp, hsp, fdep, pdep=0.5, seq or mutex"
    raise _StatementError(f"gates of the type '{kind}' are not read", remedy)


def _part(name: str, words: list[str]) -> Cells:
    given: dict[str, float] = {}
    for word in words:
        key = word.partition("=")[0].lower()
        if "=" not in word:
            raise _StatementError(f"'{word}' follows the attributes of '{name}'", "add a ;")
        if key in given:
            raise _StatementError(f"'{name}' has {key}= twice", "keep one")
        if key not in _ATTRIBUTES and (key not in _NEUTRAL or _number(word) != _NEUTRAL[key]):
            remedy = f"use {', '.join(_ATTRIBUTES)}; give other laws in a workbook"
            raise _StatementError(f"'{word}' is not read", remedy)
        given[key] = _number(word)
    if ("lambda" in given) == ("prob" in given):  # tools disagree on what the two together mean
        raise _StatementError(f"'{name}' needs either lambda= or prob=", "give one of them")
    rate, phases = given.get("lambda"), given.get("phases", 1.0)
    cells: Cells = {"id": name, "failure_rate": rate}
    if rate and phases != 1:
        cells = {"id": name, "law": "gamma", "scale": 1 / rate, "shape": phases}
    columns = {"dorm": "dormancy", "prob": "failed_at_start", "repair": "repair_rate"}
    return cells | {column: given[key] for key, column in columns.items() if key in given}


def _number(word: str) -> float:
    try:
        number = float(word.partition("=")[2])
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise _StatementError(f"'{word}' holds no number", "write it as 0.5 or 1e-4")
    return number
