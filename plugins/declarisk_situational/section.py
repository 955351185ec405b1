"""Situational prediction's part of the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from declarisk import (
    Block,
    Formula,
    Heading,
    Paragraph,
    Table,
    format_number,
    format_percent,
    translator,
)
from declarisk_situational import charts
from declarisk_situational.equipment import Fleet
from declarisk_situational.forecast import FORESIGHT_YEARS
from declarisk_situational.knowledge import EVERY_UNIT
from declarisk_situational.prediction import Prediction, alarm_level
from declarisk_situational.results import alarm_level_date
from declarisk_situational.sheets import HOUR, ROLLING
from declarisk_situational.wording import action_text, cause_text, some

_ = translator(__name__)
ACTIONS_SHOWN = 4


def blocks(steps: Sequence[Prediction]) -> Iterator[Block]:
    last = steps[-1]
    yield from _method(recurring=bool(last.state.accident.others.flows.any()))
    yield Paragraph(_forecast_text(last))
    yield charts.probability_figure(steps)
    yield _steps_table(steps)
    yield Heading(_("Alarms"))
    if any(step.alarm for step in steps):
        yield _alarm_log(steps)
        yield _actions_table(steps)
    else:
        yield Paragraph(_("No prediction set off the alarm."))
    yield Heading(_("Wear of the units"))
    yield _units_table(last)
    yield from charts.wear_figures(steps)
    yield from _knowledge_tables(last.state.equipment.fleet)


def _method(recurring: bool) -> Iterator[Block]:
    yield Formula(
        r"F(t) = 1 - \prod_j \left[ 1 - \min(1,\ \eta_j \, F_N(t)) \right]",
        _(
            "The method is that of O. M. Serebrovsky (2014). A situation gives each hazard factor j "
            "a level, and the level an amendment η. The wear F of a unit after the operating time t "
            "follows from its reference lifetime law:"
        ),
    )
    yield Formula(
        r"P = \dfrac{F(t_R) - F(t_L)}{1 - F(t_L)}, \qquad t_R = t_L + K_U \, (\tau_R - \tau)",
        _(
            "Between the present date τ and the end of the prediction interval, a unit of "
            "utilisation K runs from the left (L) to the right (R) end of a range of operating time. "
            "The probability that it fails meanwhile is"
        ),
    )
    yield Formula(
        r"F^b(t_L^b) = F^a(\bar{t}), \qquad t_R^b = t_L^b + (t_R^a - \bar{t})",
        _(
            "When the situation changes from a to b, the unit keeps its wear and the operating time "
            "that is left, and moves to the equivalent age on the new curve:"
        ),
    )
    yield Formula(
        r"\dfrac{P_{TH} - P(S)}{P_{TH}} \leq \sigma",
        _(
            "The fault tree turns these probabilities into that of the accident, P(S). The "
            "alarm is on when P(S) is within the margin σ of the threshold, or above it:"
        ),
    )
    if recurring:
        yield Formula(
            r"P(S) = 1 - (1 - Q) \exp\left(-\sum_i n_i B_i\right)",
            _(
                "An initiating event or a repaired part can fail many times in an interval. Each of "
                "its n expected failures sets off the accident with the probability B, its Birnbaum "
                "importance. This is added to the probability Q that the tree gives:"
            ),
        )
    for text in (
        _(
            "A failed unit has probability 1 and does not run; a repair keeps its wear, and a "
            "replacement makes it new. The other events of the tree keep their ordinary models over "
            "the same interval. When an interval ends, the next begins."
        ),
        _(
            "A probability over a shrinking interval cannot be held against a yearly limit. So the "
            "class at each step is that of the probability over one whole mission time from that "
            "date, with nothing changed, taken as a frequency a year. The last step counts in the "
            "verdict."
        ),
        _(
            "Departures from the source: the equivalent age is found by Newton's method to full "
            "precision, not in fixed steps; each term is capped at 1; a derived amendment is the "
            "factor's weight times the level's severity relative to normal, so that those of the "
            "normal situation sum to 1. The date of the coming alarm and the ranking of actions are "
            "additions."
        ),
    ):
        yield Paragraph(text, role="method")


def _forecast_text(last: Prediction) -> str:
    values = {"date": last.date, "p": last.probability, "level": alarm_level(last.target)}
    if last.alarm:
        return _(
            "On {date} the prediction is {p}, and the alarm, whose level is {level}, is on.",
            **values,
        )
    now = _("On {date} the prediction is {p}, below the alarm level of {level}.", **values)
    if last.alarm_date is None:
        ahead = _("If nothing changes, no alarm comes within {years} years.", years=FORESIGHT_YEARS)
    elif last.target.horizon == ROLLING:
        ahead = _("If nothing changes, the alarm will come on {date}.", date=last.alarm_date)
    else:
        ahead = _(
            "If nothing changes, the alarm will come with the interval that begins on {date}.",
            date=last.alarm_date,
        )
    if (reached := alarm_level_date(last)) is None:
        return f"{now} {ahead}"
    summed = _(
        "Counted from the last step without a break, the probability reaches that level on {date}.",
        date=reached,
    )
    return f"{now} {ahead} {summed}"


def _steps_table(steps: Sequence[Prediction]) -> Table:
    judged = steps[0].judgement is not None
    headers = [_("Step"), _("Date"), _("What happened"), _("Hours ahead"), _("Probability")]
    headers += [_("Alarm"), _("Frequency a year"), *[_("Class")] * judged]
    rows = [
        (
            *(
                step.step,
                step.date,
                cause_text(step),
                (step.end - step.date) / HOUR,
                step.probability,
            ),
            _("ALARM") if step.alarm else "–",
            step.outlook.yearly(),
            *[step.judgement] * judged,
        )
        for step in steps
    ]
    caption = _("Predictions of {accident} at each step", accident=steps[0].accident)
    note = _(
        "The probability is that over the hours ahead. The frequency, which gives the class, is "
        "that over one mission time from the step."
    )
    return Table(caption, headers, rows, note=note)


def _alarm_log(steps: Sequence[Prediction]) -> Table:
    rows = []
    ended = None
    for step in reversed(steps):
        if not step.alarm:
            ended = step
            continue
        rows.append(
            (
                *(step.step, step.date, cause_text(step), step.probability),
                format_percent(step.probability / step.target.threshold),
                _("{date}, step {step}", date=ended.date, step=ended.step)
                if ended
                else _("still on"),
            )
        )
    headers = [_("Step"), _("Date"), _("What happened"), _("Probability")]
    return Table(_("Log of alarms"), [*headers, _("Of the threshold"), _("Ended")], rows[::-1])


def _actions_table(steps: Sequence[Prediction]) -> Table:
    rows: list[Sequence[str | float | None]] = []
    for step in (step for step in steps if step.alarm):
        if not step.actions:
            rows.append((step.step, None, _("No single action lowers the prediction"), *[None] * 3))
        rows += (
            (
                *(step.step, rank, action_text(action), action.probability),
                format_percent(action.removed / step.probability),
                _("yes") if action.ends_alarm else _("no"),
            )
            for rank, action in enumerate(step.actions[:ACTIONS_SHOWN], start=1)
        )
    headers = [_("Step"), _("Rank"), _("Action"), _("Probability after"), _("Risk removed")]
    caption = _("Single actions at each alarm, by the risk that they remove")
    note = _("The best {shown} are shown; the results file has up to ten.", shown=ACTIONS_SHOWN)
    return Table(caption, [*headers, _("Ends the alarm")], rows, note=note)


def _units_table(last: Prediction) -> Table:
    equipment = last.state.equipment
    factors = equipment.fleet.knowledge.factors.values()
    rows = []
    for unit, levels in zip(last.units, equipment.levels, strict=True):
        pairs = ((f, f.levels[level]) for f, level in zip(factors, levels, strict=True))
        abnormal = [f"{f.name} = {level}" for f, level in pairs if level != f.normal]
        situation = _("failed") if unit.failed else some(abnormal) or _("Normal situation")
        left, right = (round(t) if 100 < t < 1e12 else t for t in (unit.left, unit.right))
        rows.append((unit.unit, situation, unit.wear, left, right, unit.probability))
    headers = [_("Unit"), _("Situation"), _("Wear"), _("Equivalent age, h")]
    headers += [_("At the interval's end, h"), _("Probability of failure")]
    rows.sort(key=lambda row: -row[-1])
    return Table(_("The units on {date}", date=last.date), headers, rows)


def _knowledge_tables(fleet: Fleet) -> Iterator[Table]:
    """What was derived. Typed amendments stand among the input."""
    knowledge = fleet.knowledge
    if not knowledge.compared:
        return
    alike: dict[tuple[tuple[tuple[str, str], float], ...], list[str]] = {}
    for unit in fleet.names:
        alike.setdefault(tuple(knowledge.amendments(unit).items()), []).append(unit)
    rows = [
        (some(units), factor, _listed({level: eta for (own, level), eta in table if own == factor}))
        for table, units in alike.items()
        for factor in dict.fromkeys(pair[0] for pair, _eta in table)
    ]
    headers = [_("Unit"), _("Factor"), _("Amendment at each level")]
    yield Table(_("Amendments η in use"), headers, rows)
    yield Table(
        _("Weights from the pairwise comparisons"),
        [_("Unit"), _("Compared"), _("Weights"), _("Consistency ratio")],
        [
            (
                _("All units") if owner == EVERY_UNIT else owner,
                _("Levels of {factor}", factor=factor) if factor else _("The factors"),
                _listed(found.weights),
                found.consistency_ratio,
            )
            for (owner, factor), found in knowledge.weights.items()
        ],
    )


def _listed(values: Mapping[str, float]) -> str:
    return "; ".join(f"{name}: {format_number(value)}" for name, value in values.items())
