"""The whole plugin contract.

A plugin is a module that is named in the entry-point group `declarisk`, or given with `--plugin`.
It implements any of the hooks below, each marked `@declarisk.hookimpl`. A hook takes no arguments
and returns a list; it is called once in a process, when its things are first needed, so it should
do its imports inside.

Nothing wins over anything else. A plugin whose hook is misspelled or fails, or which offers a name
that is taken, is set aside and named by `declarisk plugins`. It stops only a project with a sheet,
a file or a setting that no other plugin reads.

A plugin states the version of this contract that it was written for: `DECLARISK_API = 1`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    import click

    from declarisk.project.grid import Reader
    from declarisk.reporting.renderer import Renderer
    from declarisk.results.method import Method

API_VERSION = 1
"""Rises only when a plugin written for the earlier number could give a wrong result."""

hookspec = pluggy.HookspecMarker("declarisk")
hookimpl = pluggy.HookimplMarker("declarisk")


@hookspec
def declarisk_readers() -> Iterable[Reader]:
    """File formats. Load: the reader that has an input's suffix turns it into sheets of cells."""
    raise NotImplementedError


@hookspec
def declarisk_methods() -> Iterable[Method]:
    """Methods. Load: their sheets and settings are read and checked. Evaluate: each of their models
    is evaluated after the models that it refers to."""
    raise NotImplementedError


@hookspec
def declarisk_criteria() -> Iterable[Path]:
    """Criteria sets, as TOML files named for the set. Classify: the core holds the results against
    the sets that the `criteria` setting names."""
    raise NotImplementedError


@hookspec
def declarisk_forms() -> Iterable[Path]:
    """Report forms, as TOML files named for the form. Report: the form that the `form` setting names
    arranges the narrative and the methods' blocks into a document."""
    raise NotImplementedError


@hookspec
def declarisk_renderers() -> Iterable[Renderer]:
    """Output formats. Report: each renderer that `--format` names gives the bytes of one file, which
    the core writes once all have succeeded."""
    raise NotImplementedError


@hookspec
def declarisk_commands() -> Iterable[click.Command]:
    """Subcommands of `declarisk`. Called for `--help` too, so it must be quick. An `InputError` or
    a `PluginError` from the command is printed plainly, with exit status 2 or 1."""
    raise NotImplementedError
