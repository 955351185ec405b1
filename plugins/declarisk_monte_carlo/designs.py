"""Points spread over the unit cube: one coordinate for each uncertain input."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np

from declarisk_monte_carlo.bits import Floats
from declarisk_monte_carlo.sheets import LATIN, SOBOL

MOST_SOBOL_INPUTS = 21_201
_EDGE = 2.0**-53


def points(design: str, samples: int, inputs: int, block: int, seed: int) -> Iterator[Floats]:
    """The points, at most `block` at a time. Each block of a Latin hypercube is one itself."""
    random = np.random.default_rng([seed, 2])
    if design == SOBOL:
        from scipy.stats import qmc

        sequence = qmc.Sobol(inputs, bits=52, seed=random)
    for start in range(0, samples, block):
        size = min(block, samples - start)
        if design == SOBOL:
            with warnings.catch_warnings():
                # The blocks need not be powers of two, since their total is.
                warnings.simplefilter("ignore", UserWarning)
                cube = sequence.random(size)
        else:
            cube = random.random((size, inputs))
        if design == LATIN:
            strata = random.permuted(np.tile(np.arange(size), (inputs, 1)), axis=1)
            cube = (cube + strata.T) / size
        yield np.clip(cube, _EDGE, 1 - _EDGE)


def sample_size(design: str, samples: int) -> int:
    """A Sobol sequence is balanced only at a power of two."""
    return 1 << (samples - 1).bit_length() if design == SOBOL else samples
