"""The work on one project, as a worker process does it."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from declarisk.batch.summary import Summary

if TYPE_CHECKING:
    from declarisk.project.project import Project
    from declarisk.results.assessment import Assessment


@dataclass(frozen=True)
class Request:
    """What one `run` asks of each of its projects."""

    folder: Path
    formats: tuple[str, ...]
    settings: Mapping[str, str]
    plugins: tuple[Path, ...]


@dataclass(frozen=True)
class Job:
    name: str
    """The stem of its outputs, unique in the batch."""
    paths: tuple[Path, ...]
    request: Request

    def load(self) -> Project:
        from declarisk.pipeline import load

        return load(*self.paths, settings=self.request.settings, plugins=self.request.plugins)


@dataclass(frozen=True)
class Delivery:
    """A finished job. A worker writes nothing, so its death can leave nothing half-written."""

    summary: Summary
    outputs: Mapping[str, bytes] = field(default_factory=dict)
    """By format."""
    read: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that the project read, by its full path."""


def perform(job: Job) -> Delivery:
    from declarisk.pipeline import evaluate

    return deliver(evaluate(job.load()), job.request.formats)


def deliver(assessment: Assessment, formats: tuple[str, ...]) -> Delivery:
    from declarisk.reporting.outputs import render

    outputs = {format: render(assessment, format) for format in formats}
    files = assessment.project.files
    return Delivery(Summary.of(assessment), outputs, digests(files.folder, files.contents))


def digests(folder: Path, contents: Mapping[str, bytes]) -> dict[str, str]:
    return {str(folder / name): digest(data) for name, data in contents.items()}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
