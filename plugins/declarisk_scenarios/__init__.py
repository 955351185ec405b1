"""Accident scenarios: event trees, effect zones, and the risk to people."""

from __future__ import annotations

import declarisk

DECLARISK_API = 1


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_scenarios.method import Scenarios

    return [Scenarios()]
