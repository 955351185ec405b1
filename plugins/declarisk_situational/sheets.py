"""The sheets of situational prediction: the target, the knowledge base and the timeline."""

from __future__ import annotations

import datetime

from declarisk import (
    YEAR,
    Choice,
    Date,
    Kind,
    LifeRow,
    Link,
    Links,
    Quantity,
    Row,
    Text,
    YesNo,
    column,
)

CHANGE, REPLACEMENT, FAILURE, REPAIR, CHECK = "change", "replacement", "failure", "repair", "check"
FIXED, ROLLING = "fixed end", "rolling"
ALL = "all"
ALL_WORDS = (ALL, "усі", "всі", "все")
MOST_YEARS = 100
HOUR = datetime.timedelta(hours=1)


class Target(
    Row,
    sheet="Predictions",
    help="The accidents to predict as the situation changes, one on each row.",
):
    accident: str = column(
        "Accident", Link("Gates"), "The gate that stands for the accident.", aliases=["Top event"]
    )
    start: datetime.datetime = column(
        "Start", Date(), "When the first prediction interval begins. The same on every row."
    )
    interval: float = column(
        "Interval",
        Quantity(Kind.TIME, at_least=1, at_most=MOST_YEARS * YEAR),
        "The calendar length of the prediction interval. When it ends, the next one begins.",
    )
    threshold: float = column(
        "Threshold",
        Quantity(Kind.PROBABILITY, above=0),
        "The probability of the accident within the interval that must not be reached.",
    )
    margin: float = column(
        "Alarm margin",
        Quantity(at_least=0, at_most=1),
        "σ: the alarm is on when the probability is within this share of the threshold, or above.",
        default=0.0,
        aliases=["Margin", "Sigma", "σ"],
    )
    horizon: str = column(
        "Horizon",
        Choice(FIXED, ROLLING, aliases={"fixed": FIXED}),
        "With a fixed end, a prediction covers what is left of the interval. A rolling one always "
        "looks a whole interval ahead.",
        default=FIXED,
    )


class MonitoredUnit(
    LifeRow,
    sheet="Monitored units",
    help="The basic events whose probability follows the situation, each with its reference "
    "lifetime law. With no law here, that of the Events sheet is taken.",
):
    unit: str = column(
        "Unit", Link("Events"), "The ID of the event that is the unit's failure.", aliases=["Event"]
    )
    hours_run: float = column(
        "Hours run", Quantity(Kind.TIME), "Its operating time at the start.", default=0.0
    )
    utilisation: float = column(
        "Utilisation",
        Quantity(at_least=0, at_most=1),
        "The share of calendar time for which it runs.",
        default=1.0,
        aliases=["Utilization"],
    )
    at_start: tuple[str, ...] = column(
        "Levels at start",
        Links(),
        "Where its own situation differs from the facility's at the start, as factor=level.",
        default=(),
    )


class FactorLevel(
    Row,
    sheet="Situation factors",
    help="The factors that make up a situation, with one row for each level of each.",
):
    factor: str = column("Factor", Link(), "A short name for the factor.")
    level: str = column("Level", Link(), "A short name for this level of it.")
    description: str = column("Description", Text(), "What the level means.", default="")
    normal: bool = column(
        "Normal",
        YesNo(),
        "Whether this is the factor's normal level. If none is marked, its first is.",
        default=False,
    )
    at_start: bool = column(
        "At start",
        YesNo(),
        "Whether the facility is at this level at the start. If none is marked, the normal one is.",
        default=False,
    )


class Amendment(
    Row,
    sheet="Amendments",
    help="The situational amendments η, typed in. Those of a unit's normal levels should sum to 1.",
):
    units: tuple[str, ...] = column(
        "Unit",
        Links(),
        "The monitored units that it is for. Empty for all; a unit's own row comes before that.",
        default=(),
        aliases=["Units", "Event"],
    )
    factor: str = column("Factor", Link(), "The factor.")
    level: str = column("Level", Link(), "Its level.")
    eta: float = column(
        "Amendment",
        Quantity(at_least=0, at_most=1e6),
        "η: what the reference probability of failure is multiplied by for this factor.",
        aliases=["Eta", "η"],
    )


class FactorComparison(
    Row,
    sheet="Factor comparisons",
    help="Pairwise comparisons from which amendments are derived: of the factors by their weight, "
    "and of each factor's levels by their severity.",
):
    units: tuple[str, ...] = column(
        "Unit",
        Links(),
        "The monitored units that it is for. Empty for all that have no such comparisons of their own.",
        default=(),
        aliases=["Units", "Event"],
    )
    factor: str = column(
        "Factor",
        Link(),
        "The factor whose levels are compared. Empty where two factors are compared.",
        default="",
    )
    first: str = column("First", Link(), "A factor, or a level.")
    second: str = column("Second", Link(), "Another factor, or another level.")
    ratio: float = column(
        "Ratio",
        Quantity(at_least=1e-3, at_most=1e3),
        "How many times the first outweighs the second, commonly from 1/9 to 9.",
    )


class Entry(
    Row,
    sheet="Timeline",
    help="What happened, in the order of its dates. Each row is followed by a new prediction.",
):
    date: datetime.datetime = column(
        "Date", Date(), "When it happened.", aliases=["Time", "Timestamp"]
    )
    action: str = column(
        "Action",
        Choice(
            CHANGE,
            REPLACEMENT,
            FAILURE,
            REPAIR,
            CHECK,
            aliases={"situation": CHANGE, "replace": REPLACEMENT, "fail": FAILURE},
        ),
        "A change of situation keeps the wear. A replacement makes the unit new. A failure lasts "
        "until a repair, which keeps the wear, or a replacement. A check only predicts again.",
        default=CHANGE,
    )
    units: tuple[str, ...] = column(
        "Unit",
        Links(),
        "The units or other basic events concerned, or 'all'. A change with none is for the whole "
        "facility.",
        default=(),
        aliases=["Units", "Event"],
    )
    factors: tuple[str, ...] = column(
        "Factor", Links(), "For a change: the factor, or several.", default=(), aliases=["Factors"]
    )
    levels: tuple[str, ...] = column(
        "Level", Links(), "For a change: the new level of each.", default=(), aliases=["Levels"]
    )
    note: str = column("Note", Text(), "Any remark.", default="", aliases=["Comment"])


def means_all(names: tuple[str, ...]) -> bool:
    return not names or (len(names) == 1 and names[0].casefold() in ALL_WORDS)
