"""Confidence intervals for a count of failures, which never cover less than they say."""

from __future__ import annotations

from dataclasses import dataclass

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """Where nothing was seen, `value` is the upper bound."""

    value: float
    low: float
    high: float

    @property
    def is_bound(self) -> bool:
        return self.low == 0 < self.value == self.high

    @property
    def width(self) -> float:
        return self.high - self.low

    @property
    def relative_error(self) -> float:
        """The longer arm of the interval, as a share of the value."""
        return max(self.high - self.value, self.value - self.low) / self.value

    def covers(self, exact: float) -> bool:
        return self.low * (1 - 1e-9) <= exact <= self.high * (1 + 1e-9)


def proportion(
    hits: int, trials: int, weight: float = 1.0, confidence: float = CONFIDENCE
) -> Estimate:
    """P = weight · hits / trials, with the interval of Clopper and Pearson."""
    tail = (1 - confidence) / 2
    low = _beta_quantile(hits, trials - hits + 1, tail) if hits else 0.0
    high = _beta_quantile(hits + 1, trials - hits, 1 - tail) if hits < trials else 1.0
    value = hits / trials if hits else high
    return Estimate(*(min(weight * x, 1.0) for x in (value, low, high)))


def _beta_quantile(a: int, b: int, share: float) -> float:
    from scipy.special import betaincinv, gammaincinv, ndtri

    if a > b:
        return 1 - _beta_quantile(b, a, 1 - share)
    # The general routine loses its accuracy at vast counts, where these limits have gained theirs.
    if a > 10**8:
        mean = a / (a + b)
        return float(mean + ndtri(share) * (mean * (1 - mean) / (a + b)) ** 0.5)
    if b > 10**6 * a:
        x = float(gammaincinv(a, share))
        return x / (b + (a - 1 + x) / 2)
    return float(betaincinv(a, b, share))
