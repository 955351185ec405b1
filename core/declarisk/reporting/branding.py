"""A firm's own colour and stylesheets."""

from __future__ import annotations

import base64
import mimetypes
import re
from pathlib import PurePosixPath

from declarisk.problems import InputError, Place, Problem
from declarisk.project.project import Project
from declarisk.project.settings import COLOUR, FORM, STYLESHEET
from declarisk.reporting.forms import Form

_URL = re.compile(r"""url\(\s*["']?([^"')]*)["']?\s*\)""", re.IGNORECASE)


def colour_of(project: Project) -> str:
    colour = project.setting(COLOUR)
    if not re.fullmatch("#?[0-9a-fA-F]{6}", colour):
        raise InputError(
            project.problem(COLOUR, f"'{colour}' is not a colour", "write it as #1f3a5f")
        )
    return "#" + colour.removeprefix("#")


def data_url(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def own_css(project: Project, form: Form) -> str:
    """The form's and the project's stylesheets, with the files that they name written into them."""
    named = [(form.stylesheet, FORM), (project.setting(STYLESHEET), STYLESHEET)]
    return "\n".join(
        _whole(project, name, project.problem(s, "").place) for name, s in named if name
    )


def _whole(project: Project, name: str, named_at: Place) -> str:
    css = project.files.read(name, named_at).decode("utf-8-sig", errors="replace")
    folder = PurePosixPath(name.replace("\\", "/")).parent

    def place(position: int) -> Place:
        return Place(name, line=css.count("\n", 0, position) + 1)

    def embedded(match: re.Match[str]) -> str:
        target = match[1].strip()
        if target.startswith(("data:", "#")):
            return match[0]
        if ":" in target or target.startswith("/"):
            what = f"'{target}' lies outside the project's folder, and is never fetched"
            raise InputError(Problem(place(match.start()), what, "copy it beside the stylesheet"))
        data = project.files.read(str(folder / target), place(match.start()))
        return f'url("{data_url(data, mimetypes.guess_type(target)[0] or "font/ttf")}")'

    if found := re.search("@import", css, re.IGNORECASE):
        raise InputError(
            Problem(place(found.start()), "@import is not read", "copy its rules here")
        )
    # The text goes inside a style element, which a literal "</style>" would end.
    return _URL.sub(embedded, css).replace("</", "<\\/")
