"""Checks on the probabilities that callers pass."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .jit import Floats


def checked(
    probabilities: ArrayLike, complements: ArrayLike | None, events: Sequence[str], ndim: int
) -> tuple[Floats, Floats]:
    """P(true) and P(false), with the events along the last of `ndim` axes."""
    p = np.asarray(probabilities, np.float64)
    q = 1.0 - p if complements is None else np.asarray(complements, np.float64)
    if p.ndim != ndim or p.shape[-1] != len(events) or q.shape != p.shape:
        wanted = "a vector" if ndim == 1 else "a matrix with rows"
        raise ValueError(f"expected {wanted} of {len(events)} probabilities, not shape {p.shape}")
    valid = (p >= 0) & (p <= 1)
    if complements is not None:
        valid &= (q >= 0) & (np.abs(p + q - 1) < 1e-9)
    if not valid.all():
        where = tuple(np.argwhere(~valid)[0])
        raise ValueError(
            f"event {events[where[-1]]!r} cannot have the probability {p[where]}"
            + ("" if complements is None else f" with the complement {q[where]}")
        )
    return p, q


def checked_vector(
    probabilities: ArrayLike, complements: ArrayLike | None, events: Sequence[str]
) -> tuple[Floats, Floats]:
    return checked(probabilities, complements, events, 1)
