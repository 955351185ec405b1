"""A revision of a project, as a report, a results file or an input holds it."""

from __future__ import annotations

import hashlib
import io
import json
import logging
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from declarisk.pipeline import evaluate, load
from declarisk.problems import InputError, Place, Problem
from declarisk.project.grid import Files
from declarisk.project.project import Project
from declarisk.registry import registry_with
from declarisk.results.results_file import ATTACHED_AS, FORMAT, results_record

Record = dict[str, Any]
MOST_ATTACHMENTS = 500


@dataclass(frozen=True)
class Revision:
    record: Record
    """The contents of its results file."""
    project: Project | None


def open_revision(path: Path, plugins: Sequence[object]) -> Revision:
    """A PDF or a results file gives what it recorded; an input is evaluated now."""
    if path.suffix.lower() == ".pdf":
        record, attached = read_report(path)
        return Revision(record, attached_project(path, record, attached, plugins))
    if path.suffix.lower() == ".json":
        return Revision(_record(path, _bytes(path)), None)
    project = load(path, plugins=plugins)
    return Revision(results_record(evaluate(project)), project)


def _bytes(path: Path) -> bytes:
    return Files(path.resolve().parent).read(path.resolve().name)


def _refusal(path: Path, what: str) -> InputError:
    return InputError(Problem(Place(str(path)), what, "give a file as 'declarisk run' wrote it"))


def read_report(path: Path) -> tuple[Record, dict[str, bytes]]:
    """The results that a PDF recorded, and its other attachments."""
    from pypdf import PdfReader

    data = _bytes(path)
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        listed = PdfReader(io.BytesIO(data)).attachments
        if len(listed) > MOST_ATTACHMENTS:
            raise ValueError
        attached = {name: listed[name][0] for name in listed}
    except Exception:  # A damaged PDF raises errors of every class.
        raise _refusal(path, "this is not a PDF that can be read") from None
    if ATTACHED_AS not in attached:
        raise _refusal(path, "the PDF has no results attached; printing to PDF drops attachments")
    return _record(path, attached.pop(ATTACHED_AS)), attached


def _record(path: Path, data: bytes) -> Record:
    try:
        record: Record = json.loads(data)
        if record["format"] > FORMAT:
            what = f"these results have format {record['format']}, from a later Declarisk"
            raise InputError(Problem(Place(str(path)), what, "install that release"))
        source = record["input"]
        whole = [
            all(
                isinstance(r["id"], str) and {"value", "class"} <= r.keys()
                for r in record["results"]
            ),
            all(isinstance(name, str) for name in [*source["inputs"], *source["set"].values()]),
            source["inputs"] and set(source["inputs"]) <= source["sha256"].keys(),
            "class" in record["verdict"] and isinstance(record["versions"], dict),
            all(
                isinstance(m["id"], str) and list(m["results"]) is not None
                for m in record["measures"]
            ),
        ]
        if not all(whole):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise _refusal(path, "these are not whole results of Declarisk") from None
    return record


def altered_inputs(record: Record, attached: Mapping[str, bytes]) -> list[str]:
    """The inputs that are not attached as they were when the results were computed."""
    return [
        name
        for name, digest in record["input"]["sha256"].items()
        if name not in attached or hashlib.sha256(attached[name]).hexdigest() != digest
    ]


def attached_project(
    path: Path, record: Record, attached: Mapping[str, bytes], plugins: Sequence[object]
) -> Project:
    registry = registry_with(plugins)
    used = [
        name.removeprefix("plugin ") for name in record["versions"] if name.startswith("plugin ")
    ]
    if absent := [name for name in used if name not in registry.plugins]:
        what = f"the report was made with the plugin '{absent[0]}', which is not here"
        raise InputError(
            Problem(Place(str(path)), what, "install it, or give its file with --plugin")
        )
    with tempfile.TemporaryDirectory() as folder:
        for name in record["input"]["sha256"]:
            parts = PurePosixPath(name).parts
            if not parts or name.startswith("/") or ".." in parts or set(name) & set("\\:\0"):
                raise _refusal(path, f"the attachment '{name}' does not lie in a project's folder")
            if name not in attached:
                raise _refusal(path, f"the input '{name}' is no longer attached")
            target = Path(folder, *parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(attached[name])
        inputs = [Path(folder, name) for name in record["input"]["inputs"]]
        return load(*inputs, settings=record["input"]["set"], plugins=plugins)
