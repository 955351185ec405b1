"""Monte Carlo simulation of fault trees and block structures, and the uncertainty of their inputs."""

from __future__ import annotations

import declarisk

DECLARISK_API = 1


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_monte_carlo.method import MonteCarlo

    return [MonteCarlo()]
