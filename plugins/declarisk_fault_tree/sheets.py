"""The sheets and settings of fault trees."""

from __future__ import annotations

from declarisk import (
    Choice,
    Key,
    Kind,
    LifeRow,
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

ACCIDENT, PROTECTIVE, PART = "accident", "protective function", "part"
BETA_FACTOR, MGL, ALPHA_FACTOR, PHI_FACTOR = "beta factor", "MGL", "alpha factor", "phi factor"
BY_MEDIAN = "lognormal by median"
MOST_UNITS = 100


class UncertainRow(Row):
    """A row whose value may be uncertain. Spreads are relative to it, so they need no unit."""

    distribution: str | None = column(
        "Distribution",
        Choice("lognormal", BY_MEDIAN, "beta", "gamma", "uniform", "triangular", "PERT"),
        "The uncertainty of the row's value. That value is the mean for lognormal, beta and gamma, "
        "the median for lognormal by median, and the most likely value for triangular and PERT. "
        "Point results use the distribution's mean.",
        default=None,
        aliases=["Uncertainty"],
    )
    error_factor: float | None = column(
        "Error factor",
        Quantity(at_least=1, at_most=1e4),
        "For lognormal: the 95th percentile divided by the median.",
        default=None,
        aliases=["EF"],
    )
    variation: float | None = column(
        "Variation",
        Quantity(above=0, at_most=100),
        "For beta and gamma: the standard deviation divided by the mean.",
        default=None,
        aliases=["Coefficient of variation"],
    )
    low_factor: float | None = column(
        "Low factor",
        Quantity(at_least=0, at_most=1),
        "For uniform, triangular and PERT: the least value, as a multiple of the row's, such as 0.5.",
        default=None,
    )
    high_factor: float | None = column(
        "High factor",
        Quantity(at_least=1),
        "For uniform, triangular and PERT: the greatest value, as a multiple of the row's, such as 3.",
        default=None,
    )


class EventRow(
    UncertainRow,
    LifeRow,
    sheet="Events",
    help="The basic events of fault trees. Give each in one way: a probability, a failure rate, "
    "a lifetime law, a frequency, a house state, a parameter or an expression.",
    aliases=["Basic events"],
):
    id: str = column("ID", Key(shared_with=["Gates"]), "A short name for the event.")
    description: str = column("Description", Text(), "What happens.", default="")
    probability: float | None = column(
        "Probability",
        Quantity(Kind.PROBABILITY),
        "Its probability over the whole mission time, or on a demand.",
        default=None,
    )
    rate: float | None = column(
        "Failure rate",
        Quantity(Kind.RATE),
        "A constant failure rate. With no repair time or test interval, the part stays failed.",
        default=None,
        aliases=["Rate"],
    )
    repair_time: float | None = column(
        "Repair time",
        Quantity(Kind.TIME, above=0),
        "With a failure rate: the mean time to repair a failure once it is found.",
        default=None,
        aliases=["MTTR"],
    )
    test_interval: float | None = column(
        "Test interval",
        Quantity(Kind.TIME, above=0),
        "With a failure rate: the time between proof tests. A failure stays hidden until the next.",
        default=None,
    )
    first_test: float | None = column(
        "First test",
        Quantity(Kind.TIME),
        "The time of the first proof test, if it is not one test interval.",
        default=None,
    )
    frequency: float | None = column(
        "Frequency",
        Quantity(Kind.FREQUENCY),
        "For an initiating event: how often it happens. The gates above it are frequencies too.",
        default=None,
    )
    house: bool | None = column(
        "House state",
        YesNo(),
        "For a house event, which switches a branch on or off: yes if it holds, no if it does not.",
        default=None,
        aliases=["House", "House event"],
    )
    parameter: str | None = column(
        "Parameter",
        Link("Parameters"),
        "The ID of a parameter that gives its probability, failure rate or frequency.",
        default=None,
    )
    expression: str = column(
        "Expression",
        Text(),
        "Its probability as a formula of parameters and the time t in hours, "
        "such as exponential(2 * pump_rate, t).",
        default="",
    )
    units: int = column(
        "Units in parallel",
        Whole(at_least=1, at_most=MOST_UNITS),
        "The event occurs only when this many identical, independent units have all failed.",
        default=1,
    )


class GateRow(
    Row,
    sheet="Gates",
    help="The gates of fault trees. A gate that no other gate uses is a top event.",
):
    id: str = column("ID", Key(shared_with=["Events"]), "A short name for the gate.")
    description: str = column("Description", Text(), "What happens.", default="")
    type: str = column(
        "Type",
        Choice(
            *("AND", "OR", "VOTE", "NOT", "XOR", "INHIBIT"),
            aliases={"atleast": "VOTE", "at least": "VOTE", "k of n": "VOTE"},
        ),
        "AND: all inputs have failed. OR: any has. VOTE: at least K have. NOT: its one input has "
        "not. XOR: an odd number have. INHIBIT: the first has, under the second as a condition.",
    )
    inputs: tuple[str, ...] = column(
        "Inputs", Links("Events", "Gates"), "The IDs of events and gates, separated by commas."
    )
    k: int | None = column(
        "K", Whole(at_least=1), "VOTE fails when at least K inputs have failed.", default=None
    )
    role: str | None = column(
        "Role",
        Choice(ACCIDENT, PROTECTIVE, PART),
        "An accident is classified by its frequency, a protective function by its mean probability "
        "of failure on demand, and a part not at all. Left empty, a top event is an accident and "
        "any other gate gets no results.",
        default=None,
    )


class ParameterRow(
    UncertainRow,
    sheet="Parameters",
    help="Values that several events share. Where one is uncertain, they share each draw of it. "
    "Give each in one way.",
):
    id: str = column("ID", Key(), "A short name for the parameter.")
    description: str = column("Description", Text(), "What it is, and its source.", default="")
    probability: float | None = column(
        "Probability",
        Quantity(Kind.PROBABILITY),
        "Its value, if it is a probability.",
        default=None,
    )
    rate: float | None = column(
        "Failure rate",
        Quantity(Kind.RATE),
        "Its value, if it is a failure rate. An expression reads it per hour.",
        default=None,
        aliases=["Rate"],
    )
    frequency: float | None = column(
        "Frequency",
        Quantity(Kind.FREQUENCY),
        "Its value, if it is a frequency. An expression reads it per year.",
        default=None,
    )
    number: float | None = column(
        "Number",
        Quantity(),
        "Its value, if it is a plain number for use in expressions.",
        default=None,
        aliases=["Value"],
    )
    expression: str = column(
        "Expression", Text(), "Its value as a formula, for use in other expressions.", default=""
    )


class CommonCauseRow(
    Row,
    sheet="Common causes",
    help="Groups of identical parts that can fail together. The members' rows in Events give the "
    "total probability of each, from all causes.",
    aliases=["Common cause", "CCF groups"],
):
    id: str = column("ID", Key(), "A short name for the group.")
    description: str = column("Description", Text(), "What the members share.", default="")
    members: tuple[str, ...] = column("Members", Links("Events"), "The IDs of the events.")
    model: str = column(
        "Model",
        Choice(
            *(BETA_FACTOR, MGL, ALPHA_FACTOR, PHI_FACTOR),
            aliases={"beta": BETA_FACTOR, "alpha": ALPHA_FACTOR, "phi": PHI_FACTOR},
        ),
        "How the total is split among single and multiple failures.",
    )
    factors: str = column(
        "Factors",
        Text(),
        "Numbers or expressions, separated by semicolons. Beta factor: β. MGL: β, γ, δ and so on, "
        "one fewer than the members. Alpha or phi factor: one for each number of failed members.",
    )
    staggered: bool = column(
        "Staggered tests",
        YesNo(),
        "For alpha factors: yes if the members are tested in turn, not all at once.",
        default=False,
    )


CUT_SETS = Setting(
    "fault_tree.cut_sets", YesNo(), True, "Whether to find minimal sets and importance measures."
)
PATH_SETS = Setting[bool | None](
    "fault_tree.path_sets",
    YesNo(),
    None,
    "Whether to find minimal path sets. Left empty: for trees of up to 100 events and no negation.",
)
LISTED_SETS = Setting(
    "fault_tree.listed_sets",
    Whole(at_most=100_000),
    100,
    "How many of the most probable sets to list. It never changes a probability or a count.",
)
DRAWN_PAGES = Setting(
    "fault_tree.drawn_pages", Whole(at_most=500), 12, "The most pages of drawings for each tree."
)
MEMORY = Setting[int | None](
    "fault_tree.memory",
    Whole(at_least=1, at_most=30_000),
    None,
    "The megabytes that a decision diagram may take. Past them the result is an interval.",
)
STEPS = Setting[int | None](
    "fault_tree.steps",
    Whole(at_least=1),
    None,
    "The operations on a decision diagram that each stage of a solve may take.",
)
TRIALS = Setting[int | None](
    "fault_tree.trials",
    Whole(at_least=100),
    None,
    "The most random trials for a tree that outgrows the budget.",
)
TIME_LIMIT = Setting[int | None](
    "fault_tree.seconds",
    Whole(at_least=1),
    None,
    "The seconds that each stage of a solve may take.",
)
SETTINGS = (CUT_SETS, PATH_SETS, LISTED_SETS, DRAWN_PAGES, MEMORY, STEPS, TRIALS, TIME_LIMIT)
