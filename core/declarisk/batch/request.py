"""Refusing options that no project could be run with, before any work is done."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from declarisk.batch.job import Request
from declarisk.problems import InputError, Place, Problem, did_you_mean
from declarisk.registry import Registry, registry_with


def checked_request(
    folder: Path, formats: str, settings: Mapping[str, str], plugins: tuple[Path, ...]
) -> Request:
    """Raises `InputError`, with every problem of the options."""
    registry = registry_with(plugins)
    names = (name.strip().lower().removeprefix(".") for name in formats.split(","))
    wanted = tuple(dict.fromkeys(filter(None, names)))
    if problems := [
        *_format_problems(wanted, registry),
        *_folder_problems(folder, registry),
        *(_setting_problems(settings, registry) if settings else ()),
    ]:
        raise InputError(*problems)
    return Request(folder, wanted, settings, plugins)


def _format_problems(formats: tuple[str, ...], registry: Registry) -> Iterator[Problem]:
    place = Place("--format")
    if not formats:
        yield Problem(place, "no format is named", f"use some of: {', '.join(registry.renderers)}")
    for name in formats:
        if name not in registry.renderers:
            what = f"there is no output format '{name}'"
            registry.refuse_if_broken(what)
            yield Problem(place, what, did_you_mean(name, registry.renderers))


def _folder_problems(folder: Path, registry: Registry) -> Iterator[Problem]:
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), None)
    if nearest is None or not nearest.is_dir():
        yield Problem(Place(str(nearest or folder)), "this is not a folder", "give -o a folder")
    elif nearest != folder and folder.suffix.lower().removeprefix(".") in registry.renderers:
        remedy = "give it a folder; the files are named for the input"
        yield Problem(Place(str(folder)), "-o does not take the name of a file", remedy)
    elif not os.access(nearest, os.W_OK):
        yield Problem(Place(str(nearest)), "this folder is protected", "give -o another one")


def _setting_problems(settings: Mapping[str, str], registry: Registry) -> Iterator[Problem]:
    from declarisk.criteria.sheet import OWN
    from declarisk.language import CORE
    from declarisk.project.cells import Context, Image
    from declarisk.project.names import Names
    from declarisk.project.settings import CRITERIA, read_settings

    # A picture lies in each project's own folder, and Ukrainian has the most units: what only a
    # project can settle is left to it.
    common = {
        key: value
        for key, value in settings.items()
        if not isinstance(getattr(registry.settings.find(key), "type", None), Image)
    }
    given, problems = read_settings([], common, registry.settings, Context(language="uk"))
    yield from problems
    if criteria := given.get(CRITERIA.key):
        known = Names((name, name, (), CORE) for name in [*registry.criteria, OWN])
        for name in criteria.value:
            if not known.find(name):
                remedy = did_you_mean(name, registry.criteria)
                yield Problem(criteria.place, f"there is no criteria set '{name}'", remedy)
