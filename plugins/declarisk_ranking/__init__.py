"""Expert point ranking of units and departments."""

from __future__ import annotations

import declarisk

DECLARISK_API = 1


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_ranking.method import Ranking

    return [Ranking()]
