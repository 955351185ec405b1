"""The sheets and settings of the scenarios."""

from __future__ import annotations

from declarisk import (
    Choice,
    Image,
    Key,
    Kind,
    Link,
    Links,
    Quantity,
    Row,
    Setting,
    Text,
    Whole,
    YesNo,
    column,
)

WHOLE = "all"
EFFECT_ZONES = "effect_zones"
"""The dataset through which any plugin may supply zones."""
CAUSES = ("operational", "external", "natural", "armed aggression")
TYPED, ZONES = "typed", "zones"
CIRCLE, SECTOR = "circle", "sector"
WORKERS, PUBLIC = "workers", "public"
CALM = "calm"
_POINTS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
BEARINGS = {point: 22.5 * at for at, point in enumerate(_POINTS)}
_WORDS = {"north": "N", "northeast": "NE", "east": "E", "southeast": "SE"}
_WORDS |= {"south": "S", "southwest": "SW", "west": "W", "northwest": "NW"}
MOST_PEOPLE, FARTHEST, LONGEST = 1e8, 1e8, 1e6
MOST_WIND_STEPS = 180
_CAUSE = Choice(*CAUSES)
_COORDINATE = Quantity(Kind.LENGTH, at_least=-FARTHEST, at_most=FARTHEST)

GRID = Setting(
    "scenarios.grid",
    Whole(at_least=20, at_most=1000),
    200,
    "The cells along each side of the map of location risk. No result depends on it.",
)
WIND_STEPS = Setting(
    "scenarios.wind_steps",
    Whole(at_least=1, at_most=MOST_WIND_STEPS),
    1,
    "Into how many evenly spread directions each one of the wind rose is split. Directions 1° "
    "apart, such as 45 for a rose of eight, give smooth contours.",
)


class Initiator(Row, sheet="Initiating events", help="The start of each event tree."):
    id: str = column("ID", Key(shared_with=["Scenarios"]), "A short name for the event.")
    description: str = column("Description", Text(), "What happens.", default="")
    frequency: float | None = column(
        "Frequency", Quantity(Kind.FREQUENCY), "How often it happens.", default=None
    )
    gate: str | None = column(
        "Gate",
        Link("Gates", "Events"),
        "Instead of a frequency: the gate or event of a fault tree that gives it.",
        default=None,
    )
    cause: str | None = column("Cause group", _CAUSE, "The kind of its cause.", default=None)
    leads_to: str = column("Leads to", Link(), "The barrier or the scenario that comes next.")


class Branch(
    Row,
    sheet="Branches",
    help="The forks of the event trees: one row for each way that a barrier or a condition can "
    "turn out. One branch of a barrier may have neither a probability nor a gate: it takes the rest.",
):
    label: str = column("Branch", Link(), "How it turns out, such as: valve fails.")
    barrier: str = column("Barrier", Link(), "The name of the barrier, shared by its branches.")
    probability: float | None = column(
        "Probability",
        Quantity(Kind.PROBABILITY),
        "The probability of this branch, given the way that led here.",
        default=None,
    )
    gate: str | None = column(
        "Gate",
        Link("Gates", "Events"),
        "Instead of a probability: the branch is taken when this gate or event of a fault tree "
        "occurs. The barrier then has one other branch, for the rest.",
        default=None,
    )
    leads_to: str = column("Leads to", Link(), "The barrier or the scenario that comes next.")


class Scenario(
    Row,
    sheet="Scenarios",
    help="The outcomes of the event trees, and scenarios that have a frequency of their own.",
    aliases=["Outcomes"],
):
    id: str = column("ID", Key(shared_with=["Initiating events"]), "A short name for the scenario.")
    description: str = column("Description", Text(), "What happens.", default="")
    frequency: float | None = column(
        "Frequency",
        Quantity(Kind.FREQUENCY),
        "How often it happens. Empty where an event tree leads to it.",
        default=None,
    )
    cause: str | None = column(
        "Cause group",
        _CAUSE,
        "The kind of its cause, if no initiating event gives it.",
        default=None,
    )
    deaths: float | None = column(
        "Deaths",
        Quantity(Kind.COUNT, at_most=MOST_PEOPLE),
        "People killed. Empty where the sheet Death tolls or the effect zones give them.",
        default=None,
    )
    injuries: float | None = column(
        "Injuries", Quantity(Kind.COUNT, at_most=MOST_PEOPLE), "People injured.", default=None
    )
    loss: float | None = column("Loss", Quantity(Kind.MONEY), "The money lost.", default=None)
    deaths_from: str | None = column(
        "Deaths from",
        Choice(TYPED, ZONES),
        "Which deaths count, for a scenario with both typed deaths and effect zones. Location and "
        "individual risk always come from the zones.",
        default=None,
    )
    accident: bool | None = column(
        "Accident",
        YesNo(),
        "Whether it counts in the frequency of accidents. Left empty, all do but the outcomes of "
        "event trees that have no harm and no zones.",
        default=None,
    )


class Toll(
    Row,
    sheet="Death tolls",
    help="The distribution of a scenario's deaths: one row for each possible number.",
):
    scenario: str = column("Scenario", Link("Scenarios"), "The ID of the scenario.")
    deaths: float = column("Deaths", Quantity(Kind.COUNT, at_most=MOST_PEOPLE), "People killed.")
    probability: float = column(
        "Probability", Quantity(Kind.PROBABILITY), "The chance of that number, given the scenario."
    )


class ZoneRow(
    Row,
    sheet="Effect zones",
    help="Where each scenario kills. Where zones of one effect overlap, the greatest lethality "
    "stands; different effects act independently.",
):
    scenarios: tuple[str, ...] = column(
        "Scenario", Links("Scenarios"), "The ID of the scenario, or several that share the zone."
    )
    effect: str = column("Effect", Link(), "Such as heat, blast or toxic.", default="")
    east: float = column("East", _COORDINATE, "How far east of the plan's origin the source is.")
    north: float = column("North", _COORDINATE, "How far north of the plan's origin the source is.")
    shape: str = column(
        "Shape",
        Choice(CIRCLE, SECTOR),
        "A circle around the source, or a sector that the wind carries away from it.",
        default=CIRCLE,
    )
    radius: float = column(
        "Radius", Quantity(Kind.LENGTH, at_least=0.01, at_most=LONGEST), "How far the zone reaches."
    )
    angle: float | None = column(
        "Angle",
        Quantity(at_least=1, at_most=360, unit="°"),
        "For a sector: its whole opening, from edge to edge, in degrees.",
        default=None,
    )
    lethality: float = column(
        "Lethality", Quantity(Kind.PROBABILITY), "The chance that a person in the zone dies."
    )


class Wind(
    Row,
    sheet="Wind rose",
    help="Where the wind blows FROM, as a weather station reports it. A wind from the west carries "
    "a cloud to the east.",
):
    point: str | None = column(
        "Wind from",
        Choice(*_POINTS, CALM, aliases=_WORDS),
        "The compass point that the wind comes from, or calm.",
        default=None,
    )
    degrees: float | None = column(
        "Degrees from",
        Quantity(at_least=0, at_most=360, unit="°"),
        "Instead of a point: the bearing that it comes from, clockwise from north.",
        default=None,
    )
    share: float = column("Probability", Quantity(Kind.PROBABILITY), "The share of the time.")

    @property
    def bearing(self) -> float | None:
        """Where the wind comes from; None for a calm."""
        return BEARINGS.get(self.point or "") if self.degrees is None else self.degrees % 360


class People(
    Row,
    sheet="People",
    help="Groups of people, each at one point. Rows with the same group are places where the same "
    "people are in turn.",
):
    group: str = column("Group", Link(), "A short name for the group.", aliases=["ID"])
    description: str = column("Description", Text(), "Who they are, and where.", default="")
    kind: str = column(
        "Type",
        Choice(WORKERS, PUBLIC, aliases={"worker": WORKERS, "staff": WORKERS}),
        "Whether they work at the facility.",
    )
    east: float = column("East", _COORDINATE, "How far east of the plan's origin they are.")
    north: float = column("North", _COORDINATE, "How far north of the plan's origin they are.")
    number: float = column(
        "Number", Quantity(Kind.COUNT, at_most=MOST_PEOPLE), "How many are there when present."
    )
    present: float = column(
        "Present",
        Quantity(Kind.PROBABILITY),
        "The share of all time in which the group is there.",
        default=1.0,
    )
    personal: float | None = column(
        "One person present",
        Quantity(Kind.PROBABILITY),
        "For shift work: the share of all time in which one and the same person is there.",
        default=None,
    )
    arrives: float | None = column(
        "Arrives",
        Quantity(Kind.TIME, at_most=24),
        "The hour of the day at which they come, such as 8. It settles which groups are there "
        "together. Left empty throughout, they overlap as much as they can.",
        default=None,
    )
    shelter: float = column(
        "Shelter",
        Quantity(Kind.PROBABILITY),
        "The share of the lethality that a building or escape takes away.",
        default=0.0,
    )

    @property
    def exposure(self) -> float:
        """Individual risk as a share of the location risk."""
        return (self.present if self.personal is None else self.personal) * (1 - self.shelter)


class SitePicture(
    Row, sheet="Site plan", help="One row: a picture of the site, north up, to draw the risk over."
):
    picture: bytes = column("Picture", Image(), "The plan or an aerial view.")
    east: float = column("Left edge", _COORDINATE, "How far east of the origin its left edge is.")
    north: float = column(
        "Bottom edge", _COORDINATE, "How far north of the origin its bottom edge is."
    )
    width: float = column(
        "Width",
        Quantity(Kind.LENGTH, at_least=0.01, at_most=LONGEST),
        "The distance on the ground from its left edge to its right. Its height follows.",
    )
