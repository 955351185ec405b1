"""Report forms: which sections there are, and what fills each. A form is a TOML file."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from declarisk.language import CORE
from declarisk.problems import InputError, Place, Problem, did_you_mean
from declarisk.project.project import Project
from declarisk.project.settings import CORE_SETTINGS, FORM
from declarisk.registry import Registry

CONTENTS = (
    *("identity", "substances", "past_accidents", "criteria", "risks", "measures", "methods"),
    *("calculations", "conclusion", "signatures"),
)
"""What the core can show in a section. Any other word of `show` is a topic of blocks."""
TOPICS = ("causes", "scenarios", "effect_zones", "site_plan", "risk_levels", "losses")
_MOST_DEPTH = 4
_FORM_KEYS = {"title": str, "notice": str, "settings": list, "stylesheet": str, "section": list}
_SECTION_KEYS = {
    "title": str,
    "parts": list,
    "guidance": str,
    "optional": bool,
    "show": list,
    "topics": list,
    "section": list,
}


@dataclass(frozen=True)
class Slot:
    """A section of a form. Without a title, its contents join the section above."""

    title: str
    parts: tuple[str, ...]
    """The parts of the Narrative sheet that it prints. It is a gap while it has none of them."""
    guidance: str
    optional: bool
    show: tuple[str, ...]
    slots: tuple[Slot, ...]

    def walk(self) -> Iterator[Slot]:
        yield self
        for slot in self.slots:
            yield from slot.walk()


@dataclass(frozen=True)
class Form:
    title: str
    notice: str
    settings: tuple[str, ...]
    """The settings that a finished report must give."""
    stylesheet: str
    """A CSS file in the project's folder."""
    slots: tuple[Slot, ...]
    module: str = CORE

    def walk(self) -> Iterator[Slot]:
        for slot in self.slots:
            yield from slot.walk()


def form_of(project: Project) -> Form:
    """The form that the project names. Raises `InputError`."""
    name, registry = project.setting(FORM), project.registry
    if name.lower().endswith(".toml"):
        data = project.files.read(name, project.problem(FORM, "").place)
        return _parsed(data, name, CORE)
    if name.lower() not in registry.forms:
        remedy = did_you_mean(name, registry.forms)
        raise InputError(project.problem(FORM, f"there is no form '{name}'", remedy))
    return installed_form(registry, name.lower())


def installed_form(registry: Registry, name: str) -> Form:
    return _installed(registry.forms[name], registry.owner("forms", name).module)


@cache
def _installed(path: Path, module: str) -> Form:
    return _parsed(path.read_bytes(), path.name, module)


def _parsed(data: bytes, file: str, module: str) -> Form:
    try:
        table = tomllib.loads(data.decode("utf-8-sig"))
        _check_keys(table, _FORM_KEYS)
        known = [setting.key for setting in CORE_SETTINGS]
        for key in set(table.get("settings", ())) - set(known):
            raise ValueError(f"'{key}' is not a setting; {did_you_mean(key, known)}")
        if "title" not in table:
            raise ValueError("the form has no title")
        slots = tuple(_slot(entry, 1) for entry in table.get("section", ()))
    except (ValueError, RecursionError) as error:
        raise InputError(Problem(Place(file), f"this is not a valid form: {error}")) from None
    stylesheet = table.get("stylesheet", "")
    form = Form(
        title=table["title"],
        notice=table.get("notice", ""),
        settings=tuple(table.get("settings", ())),
        stylesheet=stylesheet and str(PurePosixPath(file.replace("\\", "/")).parent / stylesheet),
        slots=slots,
        module=module,
    )
    if not any("calculations" in slot.show for slot in form.walk()):
        what = "the form has no place for the methods' results"
        raise InputError(Problem(Place(file), what, 'add a section with show = ["calculations"]'))
    return form


def _slot(table: Any, depth: int) -> Slot:
    _check_keys(table, _SECTION_KEYS)
    if depth > _MOST_DEPTH:
        raise ValueError(f"its sections are more than {_MOST_DEPTH} deep")
    if depth == 1 and not table.get("title"):
        raise ValueError("a top-level section has no title")
    for word in set(table.get("show", ())) - {*CONTENTS, *TOPICS}:
        raise ValueError(f"it cannot show '{word}'; {did_you_mean(word, [*CONTENTS, *TOPICS])}")
    return Slot(
        title=table.get("title", ""),
        parts=tuple(table.get("parts", ())),
        guidance=table.get("guidance", ""),
        optional=table.get("optional", False),
        show=(*table.get("show", ()), *table.get("topics", ())),
        slots=tuple(_slot(entry, depth + 1) for entry in table.get("section", ())),
    )


def _check_keys(table: Any, types: Mapping[str, type]) -> None:
    if not isinstance(table, dict):
        raise ValueError("a section is written as [[section]]")
    for key, value in table.items():
        if key not in types:
            raise ValueError(f"'{key}' is not a key here; {did_you_mean(key, types)}")
        words = value if isinstance(value, list) and key != "section" else ()
        if not isinstance(value, types[key]) or not all(isinstance(word, str) for word in words):
            wanted = {str: "text in quotes", bool: "true or false", list: "a list in brackets"}
            raise ValueError(f"'{key}' must be {wanted[types[key]]}")
