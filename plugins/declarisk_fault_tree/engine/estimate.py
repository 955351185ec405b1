"""A probability, with how far it can be trusted."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` equal `value` when it is exact.

    With `bounds` the truth is proven to lie between them, and `value` is their middle. With
    `sampling` they are a 95 % confidence interval from `trials` random trials; if no trial
    failed, `value` is `high`, never a plain zero.
    """

    value: float
    low: float
    high: float
    basis: Literal["exact", "bounds", "sampling"]
    trials: int = 0
