"""What the reader must be told beside the numbers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from declarisk import Assumption, Caveat, translator
from declarisk_situational.equipment import Fleet
from declarisk_situational.knowledge import EVERY_UNIT
from declarisk_situational.prediction import Prediction
from declarisk_situational.wording import doubt_text, some

_ = translator(__name__)
SUM_TOLERANCE = 0.011
"""Lets weights that were rounded to two decimals, such as 0.33 three times, pass as summing to 1."""


def notes(steps: Sequence[Prediction], brief: bool) -> Iterator[Caveat | Assumption]:
    yield from standing_caveats(steps[0])
    last = steps[-1]
    first_doubts: dict[str, tuple[Prediction, dict[str, None]]] = {}
    for step in [last] if brief else steps:
        for doubt, units in step.doubts.items():
            first_doubts.setdefault(doubt, (step, {}))[1].update(dict.fromkeys(units))
    for doubt, (step, names) in first_doubts.items():
        yield Caveat(doubt_text(doubt, list(names), step))
    if last.alarm:
        text = _(
            "The alarm for {accident} is on at the last step, {date}.",
            accident=last.accident,
            date=last.date,
        )
        yield Caveat(text)
    if not brief:
        yield from _worse_before(steps)
        yield from _assumptions(last)


def standing_caveats(step: Prediction) -> Iterator[Caveat]:
    """What is doubtful whatever the timeline holds."""
    accident = step.state.accident
    yield from _knowledge_caveats(step.state.equipment.fleet)
    if (
        "fixed" in accident.others.natures.values()
        and step.target.interval > step.study.mission_time
    ):
        yield Caveat(
            _(
                "The prediction interval of {accident} is longer than the mission time. A fixed "
                "probability that refers to the mission time understates its event: give a rate.",
                accident=step.accident,
            )
        )
    if not accident.tree.coherent:
        yield Caveat(
            _(
                "The tree of {accident} has negated events. Its prediction is the probability that "
                "it holds at the end of the interval, which may be less than at some earlier time.",
                accident=step.accident,
            )
        )


def _knowledge_caveats(fleet: Fleet) -> Iterator[Caveat]:
    knowledge = fleet.knowledge
    tables = {unit: knowledge.amendments(unit) for unit in fleet.names}
    by_sum: dict[float, list[str]] = defaultdict(list)
    for unit, table in tables.items():
        if table and not math.isclose(
            total := knowledge.normal_sum(table), 1, abs_tol=SUM_TOLERANCE
        ):
            by_sum[round(total, 6)].append(unit)
    for total, units in list(by_sum.items())[:10]:
        yield Caveat(
            _(
                "The amendments of the normal situation sum to {total}, not 1, for {units}: even "
                "in that situation the probability is about {total} times that of the reference law.",
                total=total,
                units=some(units),
            )
        )
    if unamended := [fleet.names[at] for at in np.flatnonzero(fleet.unamended)]:
        text = _(
            "No amendment is given for {units}: the reference law is followed in every situation.",
            units=some(unamended),
        )
        yield Caveat(text)
    acting = {factor for table in tables.values() for factor, _level in table}
    acting |= {row.factor for rows in knowledge.typed.values() for row in rows}
    acting |= {factor for owner in knowledge.compared for factor in knowledge.weighed(owner)}
    if idle := [factor for factor in knowledge.factors if factor not in acting]:
        text = _(
            "These factors have no amendments, and change nothing: {factors}.", factors=some(idle)
        )
        yield Caveat(text)
    for (owner, factor), weights in knowledge.weights.items():
        units_text = _("all units") if owner == EVERY_UNIT else owner
        yield from weights.caveats(
            _("the levels of {factor} ({units})", factor=factor, units=units_text)
            if factor
            else _("the situation factors ({units})", units=units_text)
        )


def _worse_before(steps: Sequence[Prediction]) -> Iterator[Caveat]:
    judged = [(step.judgement, step) for step in steps if step.judgement]
    if not judged:
        return
    worst, step = max(judged, key=lambda pair: pair[0].level.rank)
    if worst.level.rank > judged[-1][0].level.rank:
        yield Caveat(
            _(
                "The verdict takes {accident} as it stands at the last step. At an earlier one, on "
                "{date}, its class was worse: {name}.",
                accident=step.accident,
                date=step.date,
                name=worst.name,
            )
        )


def _assumptions(last: Prediction) -> Iterator[Assumption]:
    yield Assumption(
        _(
            "Situational prediction takes the timeline as complete: a part that it does not report "
            "as failed is working, and no repair is foreseen before it is entered."
        )
    )
    natures = set(last.state.accident.others.natures.values())
    if "fixed" in natures:
        text = _(
            "In situational prediction, an event with a fixed probability keeps all of it, however "
            "short the interval."
        )
        yield Assumption(text)
    if "repaired" in natures:
        text = _(
            "In situational prediction, a repaired or tested part that is not monitored has its "
            "highest unavailability, as just before a test. This errs on the safe side."
        )
        yield Assumption(text)
