"""The formulas of the report: only those that a tree uses."""

from __future__ import annotations

from collections.abc import Iterator

from declarisk import Block, Formula, Paragraph, translator
from declarisk_fault_tree.causes import Causes
from declarisk_fault_tree.formulas import LAW
from declarisk_fault_tree.mission import Mission
from declarisk_fault_tree.sheets import ALPHA_FACTOR, BETA_FACTOR, MGL, CommonCauseRow

_ = translator(__name__)


def explanation(mission: Mission, causes: Causes) -> Iterator[Block]:
    yield Paragraph(
        _(
            "A fault tree leads from a top event, through gates, down to basic events. In the "
            "drawings an arch with & is an AND gate, a pointed arch with ≥1 an OR, with ≥K a vote "
            "and with a double foot an exclusive OR; a hexagon is an inhibit gate and a box with a "
            "ring a NOT. A circle is a basic event (β: in a common-cause group; ×N: N units in "
            "parallel), an oval a condition and a house a fixed state. Triangles of the same number "
            "join the pieces of a tree."
        ),
        role="method",
    )
    yield Formula(
        r"Q = q_i \, Q_{i=1} + (1 - q_i) \, Q_{i=0}",
        _(
            "The probability Q of the top event is found on a binary decision diagram, by splitting "
            "on one event i of probability q after another. No cut set is dropped and no rare-event "
            "approximation is made. Unlike multiplying gate by gate, this stays exact where an "
            "event stands under several gates:"
        ),
    )
    yield from _event_models(mission)
    for group in mission.model.groups:
        yield _group_formula(group)
    yield from _classified_figure(mission)
    if causes.shown and causes.importance:
        yield Formula(
            r"I^{B}_i = Q_{i=1} - Q_{i=0}, \quad I^{C}_i = \dfrac{q_i I^{B}_i}{Q}, \quad "
            r"I^{FV}_i = \dfrac{P(\cup_{C \ni i}\, C)}{Q}, \quad "
            r"\mathrm{RAW}_i = \dfrac{Q_{i=1}}{Q}, \quad \mathrm{RRW}_i = \dfrac{Q}{Q_{i=0}}",
            _(
                "A minimal cut set C is a least set of events that together cause the top; a "
                "minimal path set is a least set whose absence prevents it. The importance measures "
                "are Birnbaum's, criticality, Fussell-Vesely, and the risk achievement and "
                "reduction worths. Fussell-Vesely is the share of Q in which some cut set with the "
                "event occurs; the simpler q/Q equals it only for an event that alone causes the top."
            ),
        )


def _event_models(mission: Mission) -> Iterator[Block]:
    model = mission.model
    nodes = {model.nodes[model.events[column].rows[0].id] for column in mission.varying}
    used = {name for node in nodes for name in model.formulas.uses(node)}
    if used & {"exponential", "Weibull"} or any(name.startswith(LAW) for name in used):
        yield Formula(
            r"q(t) = 1 - e^{-\lambda t}, \qquad q(t) = F(t)",
            _("A part that stays failed has a constant failure rate λ, or a lifetime law F:"),
        )
    if "GLM" in used:
        yield Formula(
            r"q(t) = \dfrac{\lambda}{\lambda + \mu} \left(1 - e^{-(\lambda + \mu) t}\right)",
            _(
                "A part whose failure is seen at once, and repaired in the mean time 1/μ, is down with:"
            ),
        )
    if "periodic_test" in used:
        yield Formula(
            r"q = 1 - e^{-\lambda s}",
            _(
                "A failure of a tested part stays hidden until the next test. Where the part has a "
                "repair time, the chance that it is still under repair is added. At the time s "
                "since the last test, and with an instant repair:"
            ),
        )
    if model.formulas.histories:
        text = _(
            "An event that takes another method's result follows that result's course in time."
        )
        yield Paragraph(text, role="method")


def _group_formula(group: CommonCauseRow) -> Formula:
    text = _(
        "In a common-cause group of n members, each of total probability q, every set of k members "
        "has an event of its own for failing together. Under the model '{model}' its probability is:",
        model=_(group.model),
    )
    ways = r"\binom{n-1}{k-1}"
    if group.model == BETA_FACTOR:
        latex = r"q_1 = (1 - \beta) \, q, \qquad q_n = \beta \, q"
    elif group.model == MGL:
        latex = (
            rf"q_k = \rho_1 \cdots \rho_k \, (1 - \rho_{{k+1}}) \, q \, / {ways}, \qquad "
            r"\rho = 1, \beta, \gamma, \ldots, 0"
        )
    elif group.model == ALPHA_FACTOR and group.staggered:
        latex = rf"q_k = \alpha_k \, q \, / {ways}"
    elif group.model == ALPHA_FACTOR:
        latex = rf"q_k = \dfrac{{k \, \alpha_k}}{{\sum_j j \, \alpha_j}} \, q \, / {ways}"
    else:
        latex = r"q_k = \varphi_k \, q"
    return Formula(latex, text)


def _classified_figure(mission: Mission) -> Iterator[Block]:
    if mission.measure == "pfd":
        yield Formula(
            r"\mathrm{PFD} = \dfrac{1}{T} \int_0^T Q(t) \, dt",
            _(
                "A protective function is judged by its mean probability of failure on demand over "
                "the mission T. It meets SIL 1 below 0.1, and each further level at a tenth of the "
                "last (IEC 61508, low demand). Architecture and systematic faults are not assessed."
            ),
        )
    elif mission.initiated:
        yield Formula(
            r"f = \dfrac{1}{T} \int_0^T \sum_j f_j \, Q_j(t) \, dt",
            _(
                "With initiating events of frequency f, the top is a frequency too. Each is weighed "
                "by the probability Q that it leads to the top, and the sum is averaged over the "
                "mission T:"
            ),
        )
    elif mission.measure == "frequency":
        yield Formula(
            r"f = \dfrac{1}{T} \left[ -\ln(1 - Q(0)) + \int_0^T "
            r"\dfrac{\sum_i I^{B}_i(t) \, w_i(t)}{1 - Q(t)} \, dt \right]",
            _(
                "Where parts are repaired or tested, or act through a negation, the top event can "
                "come and go, and its probability at one moment would understate the risk. It is "
                "then classified by how often it comes about over the mission T (Vesely's rate), "
                "from each event's Birnbaum importance and its failures w per unit of time:"
            ),
        )
