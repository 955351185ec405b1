"""XML as elements that know their line. No entity is expanded, and nothing is fetched."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from declarisk import InputError, Place, Problem

MOST_DEPTH = 200
OWN = "declarisk-"
"""Begins the name of each Open-PSA attribute that carries what the format has no place for."""


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def problem(self, what: str, remedy: str = "") -> Problem:
        return Problem(Place(self.file, line=self.line), what, remedy)

    def fault(self, what: str, remedy: str = "") -> InputError:
        return InputError(self.problem(what, remedy))

    def required(self, name: str) -> str:
        value = self.attributes.get(name, "").strip()
        if not value:
            raise self.fault(f"<{self.tag}> has no '{name}'", "add that attribute")
        return value

    def whole(self, name: str) -> int:
        value = self.required(name)
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise self.fault(f"the {name} '{value}' is not a whole number", "write it as 2")
        return int(value)

    @property
    def body(self) -> list[Element]:
        """Its children, without those that only annotate it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    def exactly(self, count: int) -> list[Element]:
        body = self.body
        if len(body) != count:
            raise self.fault(f"<{self.tag}> holds {len(body)} elements", f"give it {count}")
        return body

    @property
    def label(self) -> str:
        return next((child.text.strip() for child in self.children if child.tag == "label"), "")

    @property
    def own(self) -> dict[str, str]:
        """The attributes that Declarisk wrote."""
        return {
            name.removeprefix(OWN): entry.attributes.get("value", "")
            for child in self.children
            if child.tag == "attributes"
            for entry in child.children
            if (name := entry.attributes.get("name", "")).startswith(OWN)
        }


def parse_xml(data: bytes, file: str) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, file, 0)]

    def fault(what: str, remedy: str) -> InputError:
        return InputError(Problem(Place(file, line=parser.CurrentLineNumber), what, remedy))

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MOST_DEPTH:
            raise fault(f"elements are nested more than {MOST_DEPTH} deep", "name some gates")
        element = Element(tag, attributes, file, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    def text(content: str) -> None:
        if stack[-1].tag == "label":
            stack[-1].text += content
        elif not content.isspace():
            stack[-1].text = content.strip()

    def end(tag: str) -> None:
        element = stack.pop()
        if element.text and tag != "label" and stack[1:2] and stack[1].tag == "opsa-mef":
            what = f"<{tag}> holds the text '{element.text[:30]}'"
            raise element.fault(what, "only a <label> may hold text")

    def entity(name: str, *_details: object) -> None:
        remedy = "write its text in place, or join files with <include file=...>"
        raise fault(f"the entity '{name}' is not read", remedy)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        what = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(Problem(Place(file, line=error.lineno), what, "mend the file")) from None
    except (ValueError, LookupError):
        raise fault("the encoding of this file is not known", "save it as UTF-8") from None
    return stack[0].children[0]
