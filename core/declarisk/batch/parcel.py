"""A project packed to be assessed on a machine that cannot see its files."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from declarisk.batch.job import Delivery, Job, deliver, digests
from declarisk.batch.worker import Worker
from declarisk.problems import PluginError
from declarisk.registry import Registry, registry_with


@dataclass(frozen=True)
class Parcel:
    """Only text and bytes: the two machines may not have the same kind of path."""

    name: str
    inputs: tuple[str, ...]
    contents: Mapping[str, bytes]
    settings: Mapping[str, str]
    formats: tuple[str, ...]
    plugin_files: tuple[tuple[str, bytes], ...]
    versions: Mapping[str, str]


def pack(job: Job) -> tuple[Parcel, dict[str, str]]:
    """The parcel, and the digests of its files. Only loading a project tells which files it has."""
    project, request = job.load(), job.request
    contents = dict(project.files.contents)
    parcel = Parcel(
        name=project.name,
        inputs=project.inputs,
        contents=contents,
        settings=request.settings,
        formats=request.formats,
        plugin_files=tuple(
            (_plugin_file_name(path), path.read_bytes()) for path in request.plugins
        ),
        versions=_versions(project.registry),
    )
    return parcel, digests(project.files.folder, contents)


def _plugin_file_name(path: Path) -> str:
    """With its folder, for which a plugin in an `__init__.py` is named."""
    return Path(path.resolve().parent.name, path.name).as_posix()


_own = threading.local()


def assess_parcel(parcel: Parcel) -> Delivery:
    """The task of a Dask worker. Each of its threads hands the work to a process of its own: the
    libraries that draw are not safe in threads, and a crash must not take the Dask worker along."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    with tempfile.TemporaryDirectory(prefix="declarisk-") as folder:
        return worker.call(_unpack_and_assess, (parcel, Path(folder)))


def _unpack_and_assess(task: tuple[Parcel, Path]) -> Delivery:
    from declarisk.pipeline import evaluate, load

    parcel, folder = task
    files = {name: _put(folder / "project" / name, data) for name, data in parcel.contents.items()}
    plugins = [
        _put(folder / f"plugin {at}" / name, data)
        for at, (name, data) in enumerate(parcel.plugin_files)
    ]
    _refuse_other_versions(parcel.versions, _versions(registry_with(plugins)))
    inputs = [files[name] for name in parcel.inputs]
    project = load(*inputs, settings=parcel.settings, plugins=plugins)
    return deliver(evaluate(replace(project, name=parcel.name)), parcel.formats)


def _put(path: Path, data: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def _versions(registry: Registry) -> dict[str, str]:
    return {plugin.name: plugin.version or "present" for plugin in registry.plugins.values()}


def _refuse_other_versions(wanted: Mapping[str, str], here: Mapping[str, str]) -> None:
    """A worker that lacked a plugin would leave its sheets out of the verdict."""
    if differences := [
        f"{name} is {wanted.get(name, 'absent')} here and {here.get(name, 'absent')} there"
        for name in {**wanted, **here}
        if wanted.get(name) != here.get(name)
    ]:
        raise PluginError(
            f"the Dask worker has other plugins than this machine ({'; '.join(differences)}); "
            "install the same versions on both"
        )
