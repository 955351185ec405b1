"""One copy of each kernel, interpreted while the work is small and compiled after that.

Kernels take integers and flat arrays, allocate nothing and do not recurse. Both ways of running
them do the same arithmetic in the same order, so no result depends on which was used.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Buffer = Any
"""An array when compiled; a memoryview, a list or the rows of a matrix when interpreted."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_helpers: list[Callable[..., Any]] = []


class Kernel:
    """A function to be called as `kernel(work, *arguments)`, `work` being its rough step count."""

    allowance: float = 150_000
    """Steps that this process may still interpret: about half the time it takes to load numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted = function

    def __call__(self, work: int, *arguments: Any) -> Any:
        Kernel.allowance -= work
        if Kernel.allowance < 0:
            return self._compiled(*arguments)
        # A memoryview yields plain Python numbers: faster than numpy's, and they cannot overflow.
        return self.interpreted(*[a.data if isinstance(a, np.ndarray) else a for a in arguments])

    @functools.cached_property
    def _compiled(self) -> Any:
        import numba
        from numba.extending import register_jitable

        # Nothing is allocated, so reference counting (_nrt) would only slow the inner loops.
        while _helpers:
            register_jitable(_nrt=False, forceinline=True)(_helpers.pop())
        try:
            return numba.njit(cache=True, nogil=True, _nrt=False)(self.interpreted)
        except RuntimeError:  # no folder where the cache can be written
            return numba.njit(nogil=True, _nrt=False)(self.interpreted)


def helper(function: _Function) -> _Function:
    """Let kernels call this function. Keep it in their file: numba's cache watches only that."""
    _helpers.append(function)
    return function
