"""`declarisk new-plugin`."""

from __future__ import annotations

import re
from pathlib import Path
from string import Template

import click

from declarisk.cli import options
from declarisk.problems import InputError, Place, Problem

# With " hazards", the sheet's name stays within Excel's 31 characters.
LONGEST_NAME = 23
_FILES = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "plugin.py.in": "src/$package/__init__.py",
    "test.py.in": "tests/test_$method.py",
    "Project.csv.in": "project/Project.csv",
    "hazards.csv.in": "project/$sheet.csv",
}


@click.command("new-plugin")
@click.argument("folder", type=options.PATH, metavar="NAME")
def new_plugin(folder: Path) -> None:
    """Start a plugin: a package with a working method, its tests and a project, in a new folder."""
    from importlib import metadata

    from declarisk.atomic import write_files
    from declarisk.builtin import templates
    from declarisk.hookspecs import API_VERSION

    method = _method_name(folder)
    title = method.replace("_", " ").capitalize()
    values = {
        "method": method,
        "package": f"declarisk_{method}",
        "distribution": f"declarisk-{method.replace('_', '-')}",
        "title": title,
        "sheet": f"{title} hazards",
        "class_name": f"{title.title().replace(' ', '')}Method",
        "api": API_VERSION,
        "version": metadata.version("declarisk"),
    }
    files = {}
    for source, target in _FILES.items():
        text = Template((templates() / "plugin" / source).read_text(encoding="utf-8"))
        files[folder / Template(target).substitute(values)] = text.substitute(values).encode()
    write_files(files)
    click.echo(
        f"Wrote {folder}. The method is in {folder / 'src' / f'declarisk_{method}' / '__init__.py'}.\n"
        f"Next, in that folder:\n"
        '  python -m pip install -e ".[test]"\n'
        "  python -m pytest\n"
        "  declarisk run project"
    )


def _method_name(folder: Path) -> str:
    from importlib.util import find_spec

    from declarisk.registry import installed

    name = folder.name.lower().replace("-", "_").removeprefix("declarisk_")
    if not re.fullmatch("[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > LONGEST_NAME:
        what = "this cannot name a plugin"
        remedy = f"use up to {LONGEST_NAME} Latin letters, digits and hyphens, a letter first"
    elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
        what, remedy = "this exists already", "choose another name"
    elif name in {*installed().plugins, *installed().methods, "measures"} or find_spec(
        f"declarisk_{name}"
    ):
        what, remedy = f"the name '{name}' is taken", "choose another"
    else:
        return name
    raise InputError(Problem(Place(str(folder)), what, remedy))
