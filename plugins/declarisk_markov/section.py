"""A Markov model's part of the report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from declarisk import (
    YEAR,
    Block,
    Figure,
    Formula,
    Paragraph,
    Table,
    format_number,
    format_percent,
    translator,
)
from declarisk_markov.analysis import Analysis
from declarisk_markov.causes import Cause
from declarisk_markov.drawing import Diagram, draw_causes, draw_reliability
from declarisk_markov.graph import StateGraph
from declarisk_markov.mission import Mission
from declarisk_markov.model import CONSTRAINTS, PRIORITY, Model
from declarisk_markov.refinement import Options
from declarisk_markov.written_chain import WrittenChain

_ = translator(__name__)
MOST_LISTED_STATES, MOST_CURVES = 40, 4
TABLE_POINTS = (2, 10, 20, 50, 100)  # per cent of the mission


def cause_name(cause: Cause) -> str:
    return " + ".join(cause)


def generated_blocks(
    model: Model, found: Analysis, options: Options, *, short: bool
) -> Iterator[Block]:
    """A `short` section, for a model that only feeds another, leaves out what is said twice."""
    yield from _generation_method(model)
    yield from _chain_method()
    yield from _solution_method(found)
    yield from _findings(model.top, found)
    if found.graph and found.graph.size <= MOST_LISTED_STATES:
        yield from _states(found.graph)
    elif found.size:
        text = _("The states are too many to list: {count}.", count=found.size[0])
        yield Paragraph(text)
    if found.modules > 1:
        text = _("Independent modules that were solved apart: {count}.", count=found.modules)
        yield Paragraph(text)
    yield from _curves(model.top, found, short)
    yield from _fits(model.top, found.mission, options)


def written_blocks(name: str, written: WrittenChain, found: Analysis) -> Iterator[Block]:
    yield from _chain_method()
    yield from _findings(name, found)
    ends = zip(written.source.tolist(), written.target.tolist(), strict=True)
    diagram = Diagram(
        [(state, "") for state in written.names],
        written.failed.tolist(),
        np.flatnonzero(written.initial).tolist(),
        [(source, target, False) for source, target in ends],
    )
    if diagram.fits:
        caption = _("State graph of {model}. Failed states are dark", model=name)
        yield Figure(caption, diagram.draw, height=diagram.height, diagram=True)
    yield from _curves(name, found, short=False)


def _generation_method(model: Model) -> Iterator[Block]:
    yield Paragraph(
        _(
            "The states and transitions are generated from the parts, gates and load rules. A part "
            "that can no longer change the outcome is dropped, and independent modules are solved "
            "apart. Each failure of the system is charged to one cause: a minimal cut set among the "
            "parts that are down at that moment."
        ),
        role="method",
    )
    if model.gates_of("spare", *PRIORITY, *CONSTRAINTS):
        yield Paragraph(
            _(
                "Dynamic gates follow the semantics of the Storm model checker. Inputs of a priority "
                "gate that fail in the same instant count as in order. A spare gate takes its first "
                "sound input that no other gate is using. Dependent parts fail just after their "
                "trigger. A part does not age while a sequence or an exclusion forbids its failure."
            ),
            role="method",
        )
    yield Formula(
        r"\dfrac{\mathrm{d}a_i}{\mathrm{d}t} = k_i(S), \qquad h_i(t) = k_i(S) \, h_i^{0}(a_i)",
        _(
            "In the state S a part ages k times as fast as at normal load, and keeps its age a when "
            "the load changes. Its hazard h follows from that of its lifetime law:"
        ),
    )


def _chain_method() -> Iterator[Block]:
    yield Formula(
        r"\dfrac{\mathrm{d}\mathbf{p}}{\mathrm{d}t} = \mathbf{p} \, \mathbf{A}, \qquad "
        r"F(t) = \sum_{S \in D} p_S(t), \qquad R = 1 - F, \qquad "
        r"T = \int_0^{\infty} R(t) \, \mathrm{d}t",
        _(
            "The probabilities p of the states follow from the matrix A of transition rates. With "
            "no way back from the failed states D, they give the probability of failure F, the "
            "reliability R and the mean time to failure T:"
        ),
    )
    yield Formula(
        r"f = \max_t \; \dfrac{1}{\tau} \ln \dfrac{R(t)}{R(t + \tau)}",
        _(
            "The frequency in the worst year is the greatest over any span τ of one year within the "
            "mission, or over the whole of a shorter mission:"
        ),
    )


def _solution_method(found: Analysis) -> Iterator[Block]:
    if found.mission.rounds and found.mission.rounds[-1].fits:
        yield Formula(
            r"\sum_j w_j^2 \left( \ln \hat{H}(a_j) - \ln H(a_j) \right)^2 \rightarrow \min",
            _(
                "A life that is not exponential is split into phases (a Coxian law), so that the "
                "chain remembers each part's age. The source paper uses two phases. Here they are "
                "added until the result settles, and what error remains is its interval. They are "
                "fitted to the cumulative hazard H, with weights w on the ages that the part really "
                "reaches; a fit to the mean and the variance can be far off at those ages."
            ),
        )
    if found.cross_check or found.causes.simulated:
        yield Paragraph(
            _(
                "The simulation follows histories with the true lifetime laws and uses no phases. "
                "It forces rare failures and weights them by their probability. Its 95 % "
                "confidence interval comes from 32 independent batches."
            ),
            role="method",
        )


def _findings(name: str, found: Analysis) -> Iterator[Block]:
    mission, total = found.mission, found.mission.unreliability
    if not total.value:
        return
    hours, starts = float(mission.times[-1]), mission.worst_year_starts
    sentences = [
        _(
            "The probability that {model} fails within {hours} h is {probability}.",
            model=name,
            hours=hours,
            probability=total.value,
        )
    ]
    if hours > YEAR:
        sentences.append(
            _(
                "The worst year runs from {start} h to {end} h.",
                start=round(starts),
                end=round(starts + YEAR),
            )
        )
    sentences += [
        _(
            "At about {time} h the most probable cause changes from {before} to {after}.",
            time=float(f"{change.time.value:.2g}"),
            before=cause_name(change.before),
            after=cause_name(change.after),
        )
        for change in found.causes.changes[:3]
    ]
    if len(found.causes.curves) > 1 and not (found.causes.changes or found.causes.simulated):
        sentences.append(_("The most probable cause is the same throughout the mission."))
    if found.without_sharing:
        sentences.append(
            _(
                "If no part aged faster under load, the probability would be {probability}, or "
                "{share} of the result.",
                probability=found.without_sharing.value,
                share=format_percent(found.without_sharing.value / total.value, 2),
            )
        )
    if (check := found.cross_check) and check.settled and found.cross_check_agrees:
        sentences.append(
            _(
                "An independent simulation gives {low} to {high}, which bears out the settled result.",
                low=check.low,
                high=check.high,
            )
        )
    yield Paragraph(" ".join(sentences))


def _states(graph: StateGraph) -> Iterator[Block]:
    name, parts = graph.model.top, [part.name for part in graph.model.parts]
    down = [
        ", ".join(parts[row] for row in np.flatnonzero(state[: len(parts)]))
        for state in graph.states.T
    ]
    columns = graph.source, graph.target, graph.is_repair, graph.part, graph.share
    events = list(zip(*(column.tolist() for column in columns), strict=True))
    diagram = Diagram(
        [(f"S{state + 1}", names) for state, names in enumerate(down)],
        graph.failed.tolist(),
        np.flatnonzero(graph.initial).tolist(),
        [event[:3] for event in events],
    )
    if diagram.fits:
        caption = _(
            "State graph of {model}. Each box lists the failed parts, and is dark where the system "
            "has failed. Solid arrows are failures, dashed ones repairs",
            model=name,
        )
        yield Figure(caption, diagram.draw, height=diagram.height, diagram=True)
    leaving: dict[tuple[int, bool], list[str]] = {}
    for source, target, is_repair, part, share in events:
        odds = f" ({format_percent(share)})" if share < 1 else ""
        text = f"{parts[part]}\u00a0→\u00a0S{target + 1}{odds}"
        leaving.setdefault((source, is_repair), []).append(text)
    rows = [
        (
            f"S{state + 1}",
            down[state] or None,
            _("failed") if graph.failed[state] else _("working"),
            "; ".join(
                f"{part}\u00a0×{format_number(speed)}"
                for part, speed in zip(parts, graph.speeds[:, state], strict=True)
                if speed
            )
            or None,
            "; ".join(leaving.get((state, False), ())) or None,
            "; ".join(leaving.get((state, True), ())) or None,
        )
        for state in range(graph.size)
    ]
    headers = [
        *(_("State"), _("Failed parts"), _("System")),
        *(_("Speed of ageing"), _("Failures"), _("Repairs")),
    ]
    note = _(
        "States: {states}, of which working: {working}. Transitions: {transitions}. A part with no "
        "speed shown does not age in that state, or no longer matters.",
        states=graph.size,
        working=int((~graph.failed).sum()),
        transitions=len(events),
    )
    if not graph.is_repair.any():
        headers.pop()
    yield Table(
        _("States and transitions of {model}", model=name),
        headers,
        [row[: len(headers)] for row in rows],
        note=note,
    )


def _curves(name: str, found: Analysis, short: bool) -> Iterator[Block]:
    mission, causes = found.mission, found.causes
    total = mission.unreliability.value
    if not total:
        return
    named = [(cause_name(cause), curve) for cause, curve in causes.curves.items()]
    drawn = named[:MOST_CURVES] if len(named) > 1 else []
    if total > 1e-9 and not short:  # below this the curve cannot be told from 1
        caption = _("Reliability of {model} against time", model=name)
        yield Figure(caption, partial(draw_reliability, mission), height=48)
    draw = partial(draw_causes, mission, drawn, [change.time.value for change in causes.changes])
    yield Figure(_("Probability of failure of {model} against time", model=name), draw, height=68)
    exact = mission.unreliability.basis == "exact"
    headers = [_("Time, h"), _("Probability of failure"), *[_("Error, ±")] * (not exact)]
    rows = [
        (
            float(mission.times[point]),
            float(mission.failed[point]),
            *[float(f"{mission.error[point]:.1e}")] * (not exact),
            *(float(curve[point]) for _name, curve in drawn[:3]),
        )
        for point in TABLE_POINTS
    ]
    caption = _("Probability of failure of {model}, in all and by leading cause", model=name)
    yield Table(caption, [*headers, *(cause for cause, _curve in drawn[:3])], rows)
    if not named or (short and 1 < len(named) <= 3):
        return
    shares = [(cause, float(p[-1]), format_percent(min(p[-1] / total, 1))) for cause, p in named]
    simulated = _(
        "The shares are simulated: a rare cause may be missing, and near ones out of order."
    )
    yield Table(
        _("Causes of failure of {model} over the mission", model=name),
        [_("Cause"), _("Probability"), _("Share")],
        shares,
        note=simulated if causes.simulated else "",
        most_rows=12,
        topic="causes",
    )


def _fits(name: str, mission: Mission, options: Options) -> Iterator[Block]:
    if not mission.rounds or not mission.rounds[-1].fits:
        return
    rows = [
        (
            number,
            ", ".join(f"{part}:\u00a0{fit.phases}" for part, fit in each.fits.items()),
            each.equations,
            float(each.values[-3]),
        )
        for number, each in enumerate(mission.rounds, start=1)
    ]
    ages = "; ".join(f"{part}: {format_number(a.typical, 2)}" for part, a in mission.ages.items())
    note = _(
        "Rough operating hours of each part when the system fails, to which its phases are fitted: {ages}.",
        ages=ages,
    )
    if options.fit == "moments":
        note = _("As the settings ask, the phases are fitted to the mean and the variance.")
    headers = [_("Round"), _("Phases of each part"), _("Equations"), _("Probability of failure")]
    caption = _("Phases of {model} and the result that they give", model=name)
    yield Table(caption, headers, rows, note=note, digits=4)
