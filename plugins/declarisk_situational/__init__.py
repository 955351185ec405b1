"""Situational prediction: the probability of an accident, kept up to date as conditions change.

`Monitor` and `Prediction` are imported when they are first used, so that the command line starts
at once.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

import declarisk

if TYPE_CHECKING:
    import click

    from declarisk_situational.monitor import Monitor as Monitor
    from declarisk_situational.prediction import Prediction as Prediction

DECLARISK_API = 1

if not TYPE_CHECKING:
    __all__ = ["Monitor", "Prediction"]

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"{__name__}.{name.lower()}"), name)


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_situational.method import Situational

    return [Situational()]


@declarisk.hookimpl
def declarisk_commands() -> list[click.Command]:
    from declarisk_situational.command import monitor

    return [monitor]
