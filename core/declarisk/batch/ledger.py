"""The record that lets `--resume` skip a project: what it read, under which conditions, and gave."""

from __future__ import annotations

import hashlib
import json
import platform
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from declarisk.batch.job import Delivery, Job, Request, digest
from declarisk.batch.summary import Summary
from declarisk.project.loading import tables_in
from declarisk.registry import Registry

FOLDER = ".declarisk"


class Ledger:
    """One small file for each project, so that an interrupted batch keeps all that it finished."""

    def __init__(self, request: Request, registry: Registry) -> None:
        self._folder = request.folder / FOLDER
        # Taken before any work: a plugin that is edited meanwhile must not pass for the one used.
        self._conditions = digest(json.dumps(_conditions(request, registry)).encode())

    def record(
        self, job: Job, delivery: Delivery, outputs: Mapping[Path, bytes]
    ) -> dict[Path, bytes]:
        """The file to write together with the outputs."""
        record = {
            "conditions": self._conditions,
            "inputs": _given(job),
            "read": delivery.read,
            "outputs": {path.name: digest(data) for path, data in outputs.items()},
            "summary": asdict(delivery.summary),
        }
        return {self._path(job): json.dumps(record, indent=1).encode()}

    def unchanged(self, job: Job) -> tuple[Summary, list[Path]] | None:
        """The summary and the outputs of an earlier run, if this one would only repeat it."""
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            record = json.loads(self._path(job).read_bytes())
            read = {Path(name): known for name, known in record["read"].items()}
            outputs = {job.request.folder / name: d for name, d in record["outputs"].items()}
            tables = [table for path in job.paths if path.is_dir() for table in tables_in(path)]
            if (
                (record["conditions"], record["inputs"]) == (self._conditions, _given(job))
                and all(table.resolve() in read for table in tables)
                and all(_file_digest(path) == known for path, known in (read | outputs).items())
            ):
                return Summary(**record["summary"]), list(outputs)
        return None

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.name}.json"


def _given(job: Job) -> list[str]:
    return [str(path.resolve()) for path in job.paths]


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _conditions(request: Request, registry: Registry) -> list[object]:
    """All that an output depends on, beside the project's own files."""
    data = [*registry.criteria.values(), *registry.forms.values()]
    return [
        sorted(request.formats),
        sorted(request.settings.items()),
        platform.python_version(),
        sorted(_library_versions()),
        [(plugin.name, plugin.version) for plugin in registry.plugins.values()],
        [(path.name, _file_digest(path)) for path in (*_plugin_files(registry), *data)],
    ]


def _plugin_files(registry: Registry) -> Iterator[Path]:
    """A plugin that is being written changes without a new version, so its files count too."""
    for plugin in registry.plugins.values():
        if plugin.built_in:
            continue
        folders = getattr(plugin.source, "__path__", ())
        files = [path for folder in folders for path in sorted(Path(folder).rglob("*"))]
        if not files and (file := getattr(plugin.source, "__file__", None)):
            files = [Path(file)]
        yield from (path for path in files if path.is_file() and "__pycache__" not in path.parts)


def _library_versions() -> Iterator[tuple[str, str]]:
    for requirement in metadata.requires("declarisk") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                yield name, metadata.version(name)
