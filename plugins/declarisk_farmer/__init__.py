"""The Farmer diagram, hierarchy weights and the safety index."""

from __future__ import annotations

from pathlib import Path

import declarisk

DECLARISK_API = 1


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_farmer.method import Farmer

    return [Farmer()]


@declarisk.hookimpl
def declarisk_criteria() -> list[Path]:
    return [Path(__file__).parent / "criteria" / "safety-index.toml"]
