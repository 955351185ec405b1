"""The sheets of the ranking."""

from __future__ import annotations

from declarisk import Choice, Key, Kind, Link, Links, Quantity, Row, Text, Whole, column

DIRECT, PAIRED, ORDER, MIDPOINT, ANALOGY = (
    "direct score",
    "paired comparison",
    "preference order",
    "midpoint",
    "analogy",
)


class Unit(Row, sheet="Units", help="The types of equipment to rank, one on each row."):
    id: str = column("ID", Key(), "A short name for the type of unit.")
    description: str = column("Description", Text(), "What it is.", default="")
    department: str = column(
        "Department", Link(), "Its shop or department.", default="", aliases=["Shop"]
    )
    number: int = column(
        "Number", Whole(at_least=1), "How many such units there are.", default=1, aliases=["Count"]
    )
    frequency: float | None = column(
        "Accident frequency",
        Quantity(Kind.FREQUENCY),
        "How often one such unit has an accident.",
        default=None,
        aliases=["Failure rate", "Rate", "Frequency"],
    )


class UnitFactor(Row, sheet="Unit factors", help="The hazard factors present in each unit."):
    unit: str = column("Unit", Link("Units"), "The ID of the unit.")
    factor: str = column("Factor", Link(), "The ID of a factor of the point scale.")
    amount: float = column(
        "Amount", Quantity(at_least=0), "How much one unit has, as the point scale measures it."
    )


class ScaleFactor(
    Row,
    sheet="Point scale",
    help="The points of each hazard factor. A row here replaces the standard one of the same ID.",
):
    id: str = column("ID", Key(), "A short name for the factor.", aliases=["Factor"])
    description: str = column("Description", Text(), "What the factor is.", default="")
    reference: float = column(
        "Reference amount", Quantity(above=0), "The amount that earns the points."
    )
    measured_in: str = column("Measured in", Text(), "The unit of its amounts.", default="")
    points: float = column("Points", Quantity(at_least=0), "The points at the reference amount.")
    scaling: str = column(
        "Scaling",
        Choice("proportional", "capped", "presence"),
        "For other amounts: points in proportion; in proportion, but no more than at the reference "
        "amount; or the full points for any amount above zero.",
        default="proportional",
    )


class Opinion(
    Row,
    sheet="Expert opinions",
    help="What a panel says of the units' hazard. Direct scores, midpoints and analogies may be "
    "mixed; an expert who compares pairs or gives an order does only that.",
):
    expert: str = column("Expert", Link(), "The name or code of the expert.")
    way: str = column(
        "Way",
        Choice(DIRECT, PAIRED, ORDER, MIDPOINT, ANALOGY, aliases={"score": DIRECT, "rank": ORDER}),
        "How the expert was asked.",
    )
    unit: str = column("Unit", Link("Units"), "The unit that is judged.")
    others: tuple[str, ...] = column(
        "Compared with",
        Links("Units"),
        "For a paired comparison or an analogy: the other unit. For a midpoint: the two units "
        "between which this one lies.",
        default=(),
    )
    value: float | None = column(
        "Value",
        Quantity(at_least=0),
        "The points of a direct score. The place in a preference order, 1 being the most "
        "hazardous. How many times as hazardous as the other unit, for an analogy (1 if empty) or "
        "a paired comparison (empty for simply more hazardous). Empty for a midpoint.",
        default=None,
    )
