"""Names for the outputs, so that none replaces another or an input."""

from __future__ import annotations

import itertools
import os
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from declarisk.batch.inputs import BESIDE_INPUT, is_output
from declarisk.problems import InputError, Place, Problem
from declarisk.registry import Registry

PORTFOLIO = "portfolio"


def stem_of(path: Path) -> str:
    whole = _absolute(path)
    return (whole.name if path.is_dir() else whole.stem) or "project"


def unique_names(paths: Sequence[Path]) -> list[str]:
    """Each path's stem. Equal ones gain their suffix or their folders: north-plant, south-plant."""
    wholes = [_absolute(path) for path in paths]
    names = [stem_of(path) for path in paths]
    twins = Counter((whole.parent, _key(name)) for whole, name in zip(wholes, names, strict=True))
    for at, whole in enumerate(wholes):
        if twins[whole.parent, _key(names[at])] > 1 and not whole.is_dir():
            names[at] += whole.suffix.replace(".", "-")
    folders = [list(whole.parts[1:-1]) for whole in wholes]
    while True:
        homes: dict[str, set[Path]] = {_key(PORTFOLIO): {Path()}}
        for name, whole in zip(names, wholes, strict=True):
            homes.setdefault(_key(name), set()).add(whole.parent)
        clashing = [at for at, name in enumerate(names) if len(homes[_key(name)]) > 1]
        if not any(folders[at] for at in clashing):
            return _numbered(names)
        for at in clashing:
            if folders[at]:
                names[at] = f"{folders[at].pop()}-{names[at]}"


def _numbered(names: Sequence[str]) -> list[str]:
    """The last resort, for names that no folder tells apart."""
    taken, unique = {_key(PORTFOLIO)}, []
    for name in names:
        candidates = itertools.chain([name], (f"{name}-{n}" for n in itertools.count(2)))
        unique.append(next(other for other in candidates if _key(other) not in taken))
        taken.add(_key(unique[-1]))
    return unique


def _absolute(path: Path) -> Path:
    # Not resolve(): the outputs of a link are named for the link.
    return Path(os.path.normpath(path.absolute()))


def _key(name: str) -> str:
    """What the name is to Windows and macOS, and with the ending that its outputs may gain."""
    return unicodedata.normalize("NFC", name).casefold().removesuffix(BESIDE_INPUT)


def output_path(
    folder: Path, name: str, format: str, registry: Registry, inputs: Collection[Path]
) -> Path:
    """`<name>.<format>`, or `<name>.results.<format>` where an input of this or any run stands.

    `inputs` are resolved paths.
    """
    may_be_project = f".{format}" in registry.readers
    for path in (folder / f"{name}.{format}", folder / f"{name}{BESIDE_INPUT}.{format}"):
        # Path.is_file() would raise for a name that is too long, which writing reports better.
        is_foreign = may_be_project and os.path.isfile(path) and not is_output(path)  # noqa: PTH113
        if not is_foreign and path.resolve() not in inputs:
            return path
    what = "this output would replace an input"
    raise InputError(Problem(Place(str(path)), what, "write to another folder, with -o"))
