"""Rendering an assessment into files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from declarisk.atomic import write_files
from declarisk.language import writing_in
from declarisk.problems import InputError, Place, Problem, did_you_mean
from declarisk.project.project import Project
from declarisk.project.settings import LANGUAGE
from declarisk.registry import Registry, blaming
from declarisk.reporting.renderer import Renderer
from declarisk.results.assessment import Assessment


def renderer_for(registry: Registry, format: str) -> Renderer:
    if format.lower() not in registry.renderers:
        remedy = did_you_mean(format, registry.renderers)
        raise InputError(Problem(Place(), f"there is no output format '{format}'", remedy))
    return registry.renderers[format.lower()]


def render(assessment: Assessment, format: str) -> bytes:
    project = assessment.project
    renderer = renderer_for(project.registry, format)
    language, limits = project.setting(LANGUAGE), assessment.criteria.limits
    with writing_in(language, limits), blaming(f"the {renderer.format} renderer"):
        return renderer.render(assessment)


def refuse_overwriting_input(project: Project, paths: Sequence[Path]) -> None:
    inputs = [project.files.folder / name for name in project.files.contents]
    for path in paths:
        if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
            what = "this output would replace an input of the project"
            raise InputError(Problem(Place(str(path)), what, "write to another folder, with -o"))


def write_outputs(assessment: Assessment, paths: Sequence[Path]) -> None:
    refuse_overwriting_input(assessment.project, paths)
    write_files({path: render(assessment, path.suffix.removeprefix(".")) for path in paths})
