"""The scenarios' part of the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from declarisk import Formula, Output, Paragraph, Study, translator
from declarisk_scenarios.harm import Group, Outcome
from declarisk_scenarios.section import plans, tables, tree_drawing
from declarisk_scenarios.sequences import EventTrees
from declarisk_scenarios.site import Site

_ = translator(__name__)


def blocks(
    study: Study,
    trees: EventTrees,
    site: Site,
    outcomes: Sequence[Outcome],
    groups: Sequence[Group],
) -> Iterator[Output]:
    yield from _method(trees, site, outcomes)
    yield tables.causes(outcomes, study.currency)
    yield tables.scenarios(outcomes, study.currency)
    yield from tree_drawing.figures(trees, {o.row.id: o.title for o in outcomes})
    if site.zones:
        yield tables.reaches(site, outcomes)
        if site.supplied:
            # Typed zones are printed with the input; these would be seen nowhere else.
            yield tables.zones(outcomes)
        yield from tables.deaths_by_wind(site, outcomes)
        yield from plans.blocks(study, site, outcomes)
    if groups:
        yield tables.people(groups)
    yield from tables.losses(outcomes, study.currency)


def _method(trees: EventTrees, site: Site, outcomes: Sequence[Outcome]) -> Iterator[Output]:
    if trees.paths:
        yield Formula(
            r"f_q = f_0 \, P(G_1 \cap \bar{G}_2 \cap \ldots \mid I) \prod_k p_k",
            _(
                "A sequence q starts with the initiating event I, of frequency f₀, and takes "
                "branches that are numbers p or fault-tree gates G. The gates and their negations "
                "are solved together with I as one logic, so that shared events count once. A "
                "scenario's frequency is the sum over the sequences that end in it."
            ),
        )
    if site.zones:
        yield Formula(
            r"\mathrm{LR}(x) = \sum_s f_s \sum_w p_w \, L_{sw}(x), \qquad "
            r"\mathrm{IR}_g = t_g \, (1 - c_g) \, \mathrm{LR}(x_g), \qquad "
            r"N_{sw} = \sum_g n_g \, (1 - c_g) \, L_{sw}(x_g)",
            _(
                "Scenario s has the lethality L at the point x in the wind w. Location risk LR is "
                "that of an unprotected person who never leaves the point. Individual risk IR takes "
                "in the share of time t that one person is there and the shelter c. The deaths N "
                "are summed over the groups, of n people each, that are present at the time:"
            ),
        )
        yield Paragraph(
            _(
                "A zone includes its edges. Where zones of one effect overlap, the greatest "
                "lethality stands; different effects act independently. A group is present or "
                "absent as a whole, and each wind direction and each stretch of the day gives a "
                "toll of its own. The moment of an accident and the wind do not depend on who is "
                "present."
            ),
            role="method",
        )
    if any(outcome.deaths for outcome in outcomes):
        yield Formula(
            r"\mathrm{PLL} = \sum_s f_s \sum_N N \, P_s(N)",
            _(
                "Each scenario keeps its distribution of deaths. A toll between two whole numbers "
                "is shared between them so that its mean stays: 0.3 deaths are one death three "
                "times in ten. The expected loss of life is"
            ),
        )
