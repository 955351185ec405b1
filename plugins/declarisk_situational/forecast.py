"""The first time at which something holds, among a long run of whole steps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from declarisk_situational.wear import Flags, Indices

FORESIGHT_YEARS = 30
_SCANNED, _AT_ONCE = 48, 16


def first_step(holds: Callable[[Indices], Flags], first: int, last: int) -> int | None:
    """The least step from `first` to `last` for which `holds`, or None.

    A hazard may rise and fall again, so the range is scanned, more closely at its near end, before
    the first crossing is narrowed down. A spell shorter than the spacing of the scan can be missed.
    """
    spread = np.linspace(0, 1, _SCANNED) ** 2 * max(last - first, 0)
    scan = np.unique(first + np.round(spread).astype(np.intp))
    quiet = first - 1
    for start in range(0, len(scan), _AT_ONCE):
        quiet, found = _crossing(holds, scan[start : start + _AT_ONCE], quiet)
        if found is not None:
            break
    else:
        return None
    while found - quiet > 1:
        between = np.unique(np.linspace(quiet + 1, found - 1, _AT_ONCE // 2).astype(np.intp))
        quiet, earlier = _crossing(holds, between, quiet)
        found = found if earlier is None else earlier
    return found


def _crossing(
    holds: Callable[[Indices], Flags], steps: Indices, quiet: int
) -> tuple[int, int | None]:
    """The last step before any that holds, and the first that does."""
    for step, held in zip(steps.tolist(), holds(steps), strict=True):
        if held:
            return quiet, step
        quiet = step
    return quiet, None
