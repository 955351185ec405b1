"""The distributions of uncertain inputs: the deviates of Open-PSA, with triangular and PERT."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class UncertainInput:
    """A named distribution.

    ==========  ==========================================================================
    family      arguments
    ==========  ==========================================================================
    uniform     least, greatest
    normal      mean, standard deviation
    lognormal   mean, error factor, its level; or the mean and deviation of the logarithm
    gamma       shape, scale
    beta        alpha, beta
    triangular  least, most likely, greatest
    PERT        least, most likely, greatest
    histogram   lower end; then each bin's upper end and value. Its width is its weight.
    ==========  ==========================================================================
    """

    name: str
    family: str
    arguments: tuple[float, ...]

    def fault(self) -> str | None:
        """What is wrong with the arguments, if anything. NaN, a value not yet known, passes."""
        match self.family, self.arguments:
            case _, arguments if any(map(math.isinf, arguments)):
                return "finite arguments"
            case "uniform", (low, high) if low > high:
                return "its least value first"
            case "normal" | "lognormal", (_, deviation) if deviation < 0:
                return "a standard deviation that is not negative"
            case "lognormal", (mu, sigma) if mu + sigma * sigma / 2 > 700:
                return "a finite mean"
            case "lognormal", (mean, factor, level) if (
                mean <= 0 or factor < 1 or level <= 0.5 or level >= 1
            ):
                return "a mean above 0, an error factor of 1 or more, and a level such as 0.95"
            case "gamma" | "beta", (first, second) if first <= 0 or second <= 0:
                return "arguments above 0"
            case "triangular" | "PERT", (low, mode, high) if low > mode or mode > high:
                return "its least, most likely and greatest values, in that order"
            case "histogram", (low, *bins):
                if len(bins) % 2 or any(a >= b for a, b in itertools.pairwise([low, *bins[::2]])):
                    return "a lower end, and then a rising upper end and a value for each bin"
        return None

    @property
    def sigma(self) -> float:
        """For a lognormal, the standard deviation of the logarithm."""
        if len(self.arguments) == 2:
            return self.arguments[1]
        return lognormal_sigma(*self.arguments[1:])

    @property
    def mean(self) -> float:
        match self.family, self.arguments:
            case "uniform", (low, high):
                return (low + high) / 2
            case "lognormal", (mu, sigma):
                return math.exp(mu + sigma**2 / 2)
            case "gamma", (shape, scale):
                return shape * scale
            case "beta", (alpha, beta):
                return alpha / (alpha + beta)
            case "triangular", (low, mode, high):
                return (low + mode + high) / 3
            case "PERT", (low, mode, high):
                return (low + 4 * mode + high) / 6
            case "histogram", _:
                values, shares = self._bins()
                return float(shares @ values)
        return self.arguments[0]

    def ppf(self, quantiles: ArrayLike) -> Array:
        """The values below which these shares of the distribution lie."""
        from scipy.special import betaincinv, gammaincinv, ndtri

        u = np.asarray(quantiles, dtype=float)
        match self.family, self.arguments:
            case "uniform", (low, high):
                x = low + (high - low) * u
            case "normal", (mean, deviation):
                x = mean + deviation * ndtri(u)
            case "lognormal", _:
                x = self.mean * np.exp(self.sigma * ndtri(u) - self.sigma**2 / 2)
            case "gamma", (shape, scale):
                x = scale * gammaincinv(shape, u)
            case "beta", (alpha, beta):
                x = betaincinv(alpha, beta, u)
            case "triangular", (low, mode, high):
                rising = low + np.sqrt(u * (high - low) * (mode - low))
                falling = high - np.sqrt((1 - u) * (high - low) * (high - mode))
                x = np.where(rising <= mode, rising, falling) if mode > low else falling
            case "PERT", (low, mode, high):
                peak = (mode - low) / (high - low) if high > low else 0.5
                x = low + (high - low) * betaincinv(1 + 4 * peak, 5 - 4 * peak, u)
            case _:
                values, shares = self._bins()
                x = values[np.searchsorted(np.cumsum(shares)[:-1], u)]
        return np.asarray(x, dtype=float)

    def _bins(self) -> tuple[Array, Array]:
        """The values in rising order, and the chance of each."""
        values = np.array(self.arguments[2::2])
        widths = np.diff([self.arguments[0], *self.arguments[1::2]])
        order = np.argsort(values)
        return values[order], widths[order] / widths.sum()


def lognormal_sigma(error_factor: float, level: float = 0.95) -> float:
    """The error factor is the percentile at `level` divided by the median."""
    return math.log(error_factor) / NormalDist().inv_cdf(level)


def mean_over_median(error_factor: float) -> float:
    return math.exp(lognormal_sigma(error_factor) ** 2 / 2)
