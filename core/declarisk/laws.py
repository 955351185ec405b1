"""Lifetime laws, each given by a scale in hours and a dimensionless shape."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

Family = Literal["exponential", "weibull", "lognormal", "gamma", "normal", "dn", "dm"]
Array = NDArray[np.float64]


def _special() -> Any:
    import scipy.special

    return scipy.special


@dataclass(frozen=True)
class Law:
    """The distribution of a life. Methods take a number or an array, and keep small values' digits.

    ===========  =========================  =============================================
    family       scale                      shape
    ===========  =========================  =============================================
    exponential  mean life                  not used
    weibull      characteristic life        exponent
    lognormal    median                     standard deviation of the logarithm
    gamma        scale (mean / shape)       shape
    normal       mean, before truncation    coefficient of variation; truncated at zero
    dn           mean (inverse Gaussian)    coefficient of variation
    dm           median (Birnbaum-Saunders) shape
    ===========  =========================  =============================================
    """

    family: Family
    scale: float
    shape: float = 1.0

    def __post_init__(self) -> None:
        if not (0 < self.scale < math.inf and 0 < self.shape < math.inf):
            raise ValueError("a lifetime law needs a scale and a shape above zero")

    @overload
    def cumulative_hazard(self, t: float) -> float: ...
    @overload
    def cumulative_hazard(self, t: Array) -> Array: ...
    def cumulative_hazard(self, t: float | Array) -> float | Array:
        """H(t) = -ln(1 - F(t))."""
        x = np.maximum(np.asarray(t, dtype=float), 0.0) / self.scale
        with np.errstate(all="ignore"):
            hazard = np.where(np.isinf(x), np.inf, self._hazard(x))
        return _like(t, hazard)

    @overload
    def cdf(self, t: float) -> float: ...
    @overload
    def cdf(self, t: Array) -> Array: ...
    def cdf(self, t: float | Array) -> float | Array:
        """The probability of failure by age `t`."""
        return _like(t, -np.expm1(-self.cumulative_hazard(t)))

    @overload
    def sf(self, t: float) -> float: ...
    @overload
    def sf(self, t: Array) -> Array: ...
    def sf(self, t: float | Array) -> float | Array:
        """The probability of surviving to age `t`."""
        return _like(t, np.exp(-self.cumulative_hazard(t)))

    @overload
    def age_at_hazard(self, hazard: float) -> float: ...
    @overload
    def age_at_hazard(self, hazard: Array) -> Array: ...
    def age_at_hazard(self, hazard: float | Array) -> float | Array:
        """The age at which the cumulative hazard reaches `hazard`."""
        h = np.asarray(hazard, dtype=float)
        with np.errstate(all="ignore"):
            x = np.where(h <= 0, 0.0, np.where(np.isinf(h), np.inf, self._age(h)))
        return _like(hazard, self.scale * x)

    @overload
    def quantile(self, p: float) -> float: ...
    @overload
    def quantile(self, p: Array) -> Array: ...
    def quantile(self, p: float | Array) -> float | Array:
        """The age by which the share `p` has failed."""
        with np.errstate(divide="ignore"):
            return _like(p, self.age_at_hazard(-np.log1p(-np.asarray(p, dtype=float))))

    @property
    def mean(self) -> float:
        return self.scale * self._moments()[0]

    @property
    def variance(self) -> float:
        return self.scale**2 * self._moments()[1]

    def _moments(self) -> tuple[float, float]:
        v = self.shape
        match self.family:
            case "exponential":
                return 1.0, 1.0
            case "weibull":
                mean = math.gamma(1 + 1 / v)
                return mean, math.gamma(1 + 2 / v) - mean**2
            case "lognormal":
                return math.exp(v**2 / 2), math.expm1(v**2) * math.exp(v**2)
            case "gamma":
                return v, v
            case "normal":
                kept = math.erfc(-1 / v / math.sqrt(2)) / 2
                mills = math.exp(-0.5 / v**2) / math.sqrt(2 * math.pi) / kept
                return 1 + v * mills, v**2 * (1 - mills / v - mills**2)
            case "dn":
                return 1.0, v**2
            case "dm":
                return 1 + v**2 / 2, v**2 * (1 + 1.25 * v**2)

    def _hazard(self, x: Array) -> Any:
        v = self.shape
        if self.family == "exponential":
            return x
        if self.family == "weibull":
            return x**v
        special = _special()
        log_phi = special.log_ndtr
        match self.family:
            case "lognormal":
                return -log_phi(-np.log(x) / v)
            case "dm":
                return -log_phi((1 - x) / (v * np.sqrt(x)))
            case "gamma":
                failed = special.gammainc(v, x)
                return np.where(failed < 0.5, -np.log1p(-failed), -np.log(special.gammaincc(v, x)))
            case "normal":
                # Near zero the difference of two logarithms loses its digits: take the midpoint rule.
                z = (x / 2 - 1) / v
                slope = np.exp(-z * z / 2 - log_phi(-z)) / (v * math.sqrt(2 * math.pi))
                return np.where(x < 1e-5 * v**2, x * slope, log_phi(1 / v) - log_phi((1 - x) / v))
            case "dn":
                z = (x - 1) / (v * np.sqrt(x))
                mirrored = 2 / v**2 + log_phi(-(x + 1) / (v * np.sqrt(x)))
                failed = special.ndtr(z) + np.exp(mirrored)
                log_survival = log_phi(-z) + np.log1p(-np.exp(mirrored - log_phi(-z)))
                return np.where(failed < 0.5, -np.log1p(-failed), -log_survival)

    def _age(self, h: Array) -> Any:
        v = self.shape
        if self.family == "exponential":
            return h
        if self.family == "weibull":
            return h ** (1 / v)
        special = _special()
        if self.family == "gamma":
            early = special.gammaincinv(v, -np.expm1(-h))
            return np.where(h < 0.7, early, special.gammainccinv(v, np.exp(-h)))
        z = -special.ndtri_exp(-h)
        if self.family == "lognormal":
            return np.exp(v * z)
        if self.family == "dm":
            return np.exp(2 * np.arcsinh(v * z / 2))
        return self._age_by_bisection(h)

    def _age_by_bisection(self, h: Array) -> Array:
        low, high = np.full(h.shape, 1e-300), np.full(h.shape, 1e12)
        for _ in range(64):
            middle = np.sqrt(low) * np.sqrt(high)
            short = self._hazard(middle) < h
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high


def _like(argument: float | Array, answer: Any) -> float | Array:
    return float(answer) if np.ndim(argument) == 0 else np.asarray(answer, dtype=float)
