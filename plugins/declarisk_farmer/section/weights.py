"""The hierarchy weighting and Saaty's weights in the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from declarisk import Block, Formula, Paragraph, Table, translator
from declarisk_farmer.hierarchy import Hierarchy

_ = translator(__name__)


def hierarchy_blocks(names: Sequence[str], hierarchy: Hierarchy) -> Iterator[Block]:
    yield Formula(
        r"u_i = \dfrac{N_i}{\sum_k N_k}, \quad \rho_j = \sum_i Q_{ij} u_i, \quad "
        r"u_{ij} = \dfrac{1/\rho_j}{\sum_k 1/\rho_k} \, u_i, \quad "
        r"\rho_\Sigma = \sum_{i,j} Q_{ij} u_{ij}",
        _(
            "In the hierarchy weighting, scenario j reaches the step of damage N with the "
            "probability Q. The criticalities u, each scenario's dimensionless risk ρ and the "
            "generalised risk are"
        ),
    )
    yield Paragraph(
        _(
            "The source divides N by the greatest step, yet needs the criticalities to sum to 1; "
            "here it is divided by the sum of the steps. The generalised risk is a harmonic mean, "
            "which leans to the mildest scenario, so the worst scenario is the one classified."
        ),
        role="method",
    )
    risks, weights = hierarchy.risks.tolist(), hierarchy.weights.tolist()
    yield Table(
        _("Dimensionless risk and weight of each scenario"),
        [_("Scenario"), _("Dimensionless risk ρ"), _("Weight")],
        sorted(zip(names, risks, weights, strict=True), key=lambda row: -row[1]),
        note=_(
            "The generalised risk is {generalised}; the worst scenario has {worst}.",
            generalised=hierarchy.generalised_risk,
            worst=max(risks),
        ),
    )
    local, total = hierarchy.criticality, hierarchy.total_criticality
    yield Table(
        _("Criticality of each damage step"),
        [_("Scenario"), _("Damage N"), _("Probability Q"), _("Criticality u"), _("Weighted u")],
        [
            (names[j], hierarchy.damage[i], hierarchy.probability[j, i], local[i], total[j, i])
            for j, i in zip(*hierarchy.probability.nonzero(), strict=True)
        ],
    )


def saaty_formula() -> Block:
    return Formula(
        r"A w = \lambda_{\max} w, \qquad \mathrm{CR} = \dfrac{\lambda_{\max} - n}{(n - 1) \, "
        r"\mathrm{RI}}",
        _(
            "Saaty's weights w of n items are the principal eigenvector of the matrix A of their "
            "pairwise ratios. The judgements are taken as consistent while the ratio CR, with the "
            "random index RI, is at most 0.1:"
        ),
    )
