"""The sheets and settings of the Farmer diagram, the hierarchy weights and the safety index."""

from __future__ import annotations

import datetime

from declarisk import (
    Choice,
    Date,
    Key,
    Kind,
    LifeRow,
    Link,
    Quantity,
    Row,
    Setting,
    Text,
    column,
)

SCENARIOS, RECORDS, HIERARCHY = "scenarios", "records", "hierarchy"
"""The names of the models that a project has at most one of."""
OUTCOMES, OUTCOME_SOURCES, DESCRIPTIONS = "outcomes", "outcome_sources", "outcome_descriptions"
"""The datasets that the diagram is drawn from."""

EXPOSURE = Setting[float | None](
    "farmer.exposure",
    Quantity(Kind.TIME, above=0),
    None,
    "The time that the accident records cover, summed over the like facilities that were "
    "observed, such as 120 years.",
)
AVERSION = Setting(
    "farmer.aversion",
    Quantity(at_least=0.1, at_most=10),
    2.0,
    "The exponent a of the aversion-weighted risk; 1 is neutral.",
)
TOTAL_DEATHS = Setting[float | None](
    "farmer.total_deaths",
    Quantity(Kind.COUNT, above=0),
    None,
    "The deaths from the loss of the whole system, for criticality. By default, the sum over the "
    "scenarios.",
)
TOTAL_LOSS = Setting[float | None](
    "farmer.total_loss",
    Quantity(Kind.MONEY, above=0),
    None,
    "The cost of losing the whole system, for criticality. By default, the sum over the scenarios.",
)
SLOPE_RISE = Setting(
    "farmer.slope_rise",
    Quantity(above=1),
    1.5,
    "How many times the slope of cumulative damage must rise to be flagged.",
)
RELIABILITY = Setting(
    "farmer.reliability",
    Quantity(Kind.PROBABILITY, at_least=0.5, at_most=1 - 1e-12),
    0.99,
    "The reliability R at which the safety index takes the guaranteed life.",
)


class Record(
    Row,
    sheet="Accident records",
    help="Every accident within the time of the setting farmer.exposure, one on each row.",
):
    kind: str = column(
        "Accident type", Link(), "A name that like accidents share.", default="", aliases=["Type"]
    )
    description: str = column("Description", Text(), "What happened.", default="")
    date: datetime.datetime | None = column(
        "Date", Date(), "When it happened, for the cumulative damage.", default=None
    )
    time: float | None = column(
        "Operating time",
        Quantity(Kind.TIME),
        "Instead of a date: the time from the start of the records to the accident.",
        default=None,
        aliases=["Time"],
    )
    deaths: float | None = column("Deaths", Quantity(Kind.COUNT), "People killed.", default=None)
    loss: float | None = column("Loss", Quantity(Kind.MONEY), "The money lost.", default=None)


class Step(
    Row,
    sheet="Damage steps",
    help="The stepped Farmer diagram of each way in which a failure may develop, for the "
    "hierarchy weighting. One row for each scenario and step.",
):
    scenario: str = column("Scenario", Link(), "The name of the scenario.")
    damage: float = column(
        "Damage", Quantity(above=0), "The damage N of the step, in one unit throughout."
    )
    probability: float = column(
        "Probability",
        Quantity(Kind.PROBABILITY),
        "The probability Q of that damage within the mission time.",
    )


class Comparison(
    Row,
    sheet="Pairwise judgements",
    help="Comparisons for Saaty's weights. Any cell can take a weight as "
    "@farmer.<subject>.<item>.weight.",
):
    subject: str = column(
        "Subject", Link(), "A name for the set of items that are weighed.", default="weights"
    )
    first: str = column("Item", Link(), "The item that is judged.")
    second: str = column("Compared with", Link(), "The other item.")
    ratio: float = column(
        "Ratio",
        Quantity(at_least=1e-3, at_most=1e3),
        "How many times the item outweighs the other: from 1/9 to 9 on Saaty's scale.",
    )


class Wear(
    LifeRow,
    sheet="Safety index",
    help="One row for each element and damaging process. Law, Scale and Shape give its life.",
):
    id: str = column("ID", Key(), "A short name for the row.")
    element: str = column(
        "Element", Link(), "The element; its processes share the name.", default=""
    )
    process: str = column("Damaging process", Text(), "Such as fatigue or wear.", default="")
    system: str = column("System", Link(), "The system that it belongs to.", default="system")
    service: float = column(
        "Service",
        Quantity(Kind.TIME),
        "The service so far. With a service law: the scale of that law.",
    )
    service_law: str | None = column(
        "Service law",
        Choice("normal", "lognormal", "Weibull", "gamma"),
        "The law of the service so far, if that is uncertain.",
        default=None,
    )
    service_shape: float | None = column(
        "Service shape",
        Quantity(at_least=0.001, at_most=100),
        "The shape of the service law, with the meaning that Shape has for a life.",
        default=None,
    )
    usage: float = column(
        "Usage",
        Quantity(above=0),
        "The service that it gains in an hour of the system's operation.",
        default=1.0,
    )
    criticality: float | None = column(
        "Criticality",
        Quantity(above=0, at_most=1),
        "Its share u of the damage from losing the system. Empty throughout, the shares are equal.",
        default=None,
    )
