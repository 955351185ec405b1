"""Common-cause groups: the share of a member's total probability that each joint failure takes."""

from __future__ import annotations

import math

from declarisk_fault_tree.expressions import Node, call
from declarisk_fault_tree.sheets import ALPHA_FACTOR, BETA_FACTOR, MGL, PHI_FACTOR, CommonCauseRow

MOST_MEMBERS = 10
"""For models with an event for every subset of the members. A beta-factor group has no limit."""


def shares(group: CommonCauseRow, factors: tuple[Node, ...]) -> dict[int, Node]:
    """Q_k / Q_t for each k, where Q_k is the probability that k given members fail together."""
    n = len(group.members)
    if group.model == BETA_FACTOR:
        return {1: call("sub", 1.0, factors[0]), n: factors[0]}
    if group.model == PHI_FACTOR:
        return dict(enumerate(factors, start=1))
    split: list[Node]
    if group.model == MGL:
        # ρ_1 ··· ρ_k (1 - ρ_k+1), with ρ_1 = 1 and ρ_n+1 = 0.
        rho = (1.0, *factors, 0.0)
        split = [call("mul", *rho[:k], call("sub", 1.0, rho[k])) for k in range(1, len(rho))]
    elif group.model == ALPHA_FACTOR and not group.staggered:
        # k α_k / Σ j α_j
        weighted = [call("mul", float(k), alpha) for k, alpha in enumerate(factors, start=1)]
        split = [call("div", weight, call("add", *weighted)) for weight in weighted]
    else:
        split = list(factors)
    # A member takes part in C(n-1, k-1) of the joint failures of k.
    return {
        k: call("div", share, float(math.comb(n - 1, k - 1)))
        for k, share in enumerate(split, start=1)
    }
