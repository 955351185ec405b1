"""The definitions of a model, gathered from its files and containers, and found again by name."""

from __future__ import annotations

import json
import posixpath
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from declarisk import Files, InputError, Place, Problem, did_you_mean
from declarisk_fault_tree.open_psa.elements import MOST_DEPTH, Element, parse_xml

_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
_CONTAINERS = ("opsa-mef", "define-fault-tree", "define-component", "model-data")
_UNSUPPORTED = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-consequence", "define-consequence-group", "define-rule", "define-alignment"),
    *("define-substitution", "define-extern-library", "define-extern-function", "xi:include"),
    *("extern-function", "test-initiating-event", "test-functional-event"),
)


def unsupported(element: Element, expected: Sequence[str]) -> InputError:
    remedy = "take it out of the model"
    if element.tag not in _UNSUPPORTED:
        remedy = did_you_mean(element.tag, expected, remedy)
        return element.fault(f"<{element.tag}> is not supported here", remedy)
    if element.tag == "xi:include":
        remedy = "write <include file=...>"
    return element.fault(f"<{element.tag}> is not supported", remedy)


@dataclass(slots=True, eq=False)
class Definition:
    kind: str
    id: str
    """Its name; its full path if it is private."""
    element: Element
    scope: str
    """The path of its container, with a final dot."""
    description: str = ""
    group: Definition | None = None


class Definitions:
    """Events share one name space, and parameters have another."""

    def __init__(self, names: Sequence[str], files: Files) -> None:
        self.all: list[Definition] = []
        self.roots: list[Element] = []
        self.problems: list[Problem] = []
        self._files = files
        self._read: set[str] = set()
        self._public: dict[tuple[bool, str], Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        for name in names:
            with self.collecting():
                self._file(name, None, "", private=False, depth=0)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note a fault and go on, so that one run reports them all."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def find(self, name: str, scope: str, parameter: bool = False) -> Definition | None:
        """By a path from the innermost container outwards, or else by a public name."""
        while scope:
            if found := self._by_path.get((parameter, scope + name)):
                return found
            scope = scope[: scope.rfind(".", 0, -1) + 1]
        return self._public.get((parameter, name)) or self._by_path.get((parameter, name))

    def _file(self, name: str, by: Element | None, scope: str, private: bool, depth: int) -> None:
        if name in self._read:
            return
        self._read.add(name)
        named_at = Place(by.file, line=by.line) if by else None
        root = parse_xml(self._files.read(name, named_at), name)
        if root.tag == "opsa-mef":
            self.roots.append(root)
        elif by is None:
            what = f"this is not an Open-PSA model: it begins with <{root.tag}>"
            raise root.fault(what, "give a file that begins with <opsa-mef>")
        self._element(root, scope, private, depth)

    def _element(self, element: Element, scope: str, private: bool, depth: int) -> None:
        tag, role = element.tag, element.attributes.get("role")
        if role not in (None, "private", "public"):
            raise element.fault(f"there is no role '{role}'", "write private or public")
        if depth > MOST_DEPTH:
            raise element.fault(f"files are nested more than {MOST_DEPTH} deep", "join some")
        private = role == "private" if role else private
        if tag.startswith("define-") and tag[7:] in _KINDS:
            defined = self._define(tag[7:], element, scope, private)
            if defined.kind == "CCF-group":
                self._members(defined, private)
        elif tag in _CONTAINERS:
            inner = f"{scope}{element.required('name')}." if tag.startswith("define-") else scope
            for child in element.body:
                with self.collecting():
                    self._element(child, inner, private, depth + 1)
        elif tag == "include":
            named = element.required("file").replace("\\", "/")
            path = posixpath.normpath(posixpath.join(posixpath.dirname(element.file), named))
            self._file(path, element, scope, private, depth + 1)
        else:
            raise unsupported(element, [*(f"define-{kind}" for kind in _KINDS), *_CONTAINERS])

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        name = element.required("name")
        if any(sign in name for sign in ",;[]\n"):
            raise element.fault(f"'{name}' cannot be a name", "use letters, digits, _ and -")
        own_id = element.own.get("id") or (scope + name if private else name)
        if kind == "parameter" and own_id in ("t", "pi"):
            own_id += "-parameter"
        defined = Definition(kind, own_id, element, scope, element.label)
        self.all.append(defined)
        if kind != "CCF-group":
            self._by_path.setdefault((kind == "parameter", scope + name), defined)
            if not private:
                self._public.setdefault((kind == "parameter", name), defined)
        return defined

    def _members(self, group: Definition, private: bool) -> None:
        """A group defines its members."""
        lists = [child for child in group.element.children if child.tag == "members"]
        written = own_table(group.element, "members")
        for at, element in enumerate(member for part in lists for member in part.children):
            if element.tag != "basic-event":
                raise unsupported(element, ["basic-event"])
            member = self._define("member", element, group.scope, private)
            member.group, member.description = group, group.description
            if at < len(written) and len(written[at]) == 2:
                member.id, member.description = map(str, written[at])


def own_table(element: Element, name: str) -> list[list[str | float | bool | None]]:
    """An attribute in which Declarisk wrote rows of cells."""
    try:
        rows = json.loads(element.own.get(name, "[]"))
        if isinstance(rows, list) and all(isinstance(row, list) for row in rows):
            cells = (cell for row in rows for cell in row)
            if not any(isinstance(cell, list | dict) for cell in cells):
                return rows
    except (ValueError, RecursionError):
        pass
    raise element.fault(
        f"the attribute 'declarisk-{name}' is damaged", "convert the workbook again"
    )
