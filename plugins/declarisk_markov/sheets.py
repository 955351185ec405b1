"""The sheets and settings of Markov models."""

from __future__ import annotations

from dataclasses import field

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

ACCIDENT, PROTECTIVE, PART, NO_RESULTS = "accident", "protective function", "part", "no results"
LOAD_SHARING, SPARE = "load sharing", "spare"
COLD, WARM, HOT = "cold spare", "warm spare", "hot spare"
FAILED, WORKING = "failed", "working"

_ELEMENTS = ("Markov parts", "Markov gates")
_RATE = Quantity(Kind.RATE, at_most=1e9)


class PartRow(
    LifeRow,
    sheet="Markov parts",
    help="The parts of Markov models and dynamic fault trees. Give each a failure rate or a law.",
):
    id: str = column("ID", Key(), "A short name for the part.")
    description: str = column("Description", Text(), "What it is.", default="")
    failure_rate: float | None = column(
        "Failure rate",
        _RATE,
        "A constant rate at normal load, in place of a law.",
        default=None,
        aliases=["Rate"],
    )
    repair_rate: float | None = column(
        "Repair rate", _RATE, "The rate of repair, to as new. Empty: no repair.", default=None
    )
    repair_time: float | None = column(
        "Repair time",
        Quantity(Kind.TIME, at_least=1e-9),
        "The mean time to repair, in place of a repair rate.",
        default=None,
        aliases=["MTTR"],
    )
    dormancy: float | None = column(
        "Dormancy",
        Quantity(at_least=0, at_most=1),
        "How fast it ages while it waits as a spare: 0 is cold, 1 is hot.",
        default=None,
    )
    failed_at_start: float | None = column(
        "Failed at start",
        Quantity(Kind.PROBABILITY),
        "The probability that it has already failed when the mission begins.",
        default=None,
    )
    role: str | None = column(
        "Role",
        Choice(ACCIDENT, PROTECTIVE, PART),
        "Gives the part results of its own, as if it were a top event.",
        default=None,
    )


class GateRow(
    Row,
    sheet="Markov gates",
    help="The failure logic of Markov models. A gate that nothing else uses is a top event.",
):
    id: str = column("ID", Key(shared_with=["Markov parts"]), "A short name for the gate.")
    description: str = column("Description", Text(), "What happens.", default="")
    type: str = column(
        "Type",
        Choice(
            *("AND", "OR", "VOTE", LOAD_SHARING, COLD, WARM, HOT, SPARE),
            *("PAND", "POR", "FDEP", "PDEP", "SEQ", "MUTEX"),
            aliases={
                "k of n": "VOTE",
                "priority AND": "PAND",
                "priority OR": "POR",
                "sequence": "SEQ",
                "CSP": COLD,
                "WSP": WARM,
                "HSP": HOT,
            },
        ),
        "Load sharing is a VOTE whose survivors age faster. A spare gate runs on its first input, "
        "then on the others. PAND: all inputs fail, in order. POR: the first fails before any other. "
        "FDEP, PDEP: the first input brings down the others. SEQ: the inputs can fail only in order. "
        "MUTEX: only one can be failed.",
    )
    inputs: tuple[str, ...] = column(
        "Inputs", Links(*_ELEMENTS), "The IDs of parts and gates, in order, separated by commas."
    )
    k: int | None = column(
        "K",
        Whole(at_least=1),
        "VOTE and load sharing fail when at least K inputs have failed.",
        default=None,
    )
    load_exponent: float | None = column(
        "Load exponent",
        Quantity(at_least=0, at_most=10),
        "For load sharing: with m of n parts left, each ages n/m times as fast, to this power. "
        "Empty means 1.",
        default=None,
    )
    probability: float | None = column(
        "Probability",
        Quantity(Kind.PROBABILITY),
        "For PDEP: the probability that the failure is passed on.",
        default=None,
    )
    role: str | None = column(
        "Role",
        Choice(ACCIDENT, PROTECTIVE, PART, NO_RESULTS),
        "An accident is classified by its frequency, a protective function by its mean "
        "unavailability, and a part, such as one that feeds a fault tree, not at all. Left empty, a "
        "top event is an accident and any other gate gets no results.",
        default=None,
    )
    repairable: bool | None = column(
        "Repairable",
        YesNo(),
        "For a top event: whether repair goes on after it, which gives an availability. "
        "Empty means yes, if parts are repaired.",
        default=None,
    )
    added: int = field(default=0)
    """How many inputs of a load-sharing group a measure has added. They bring no load with them."""


class RuleRow(
    Row,
    sheet="Load rules",
    help="While a part or gate is failed, or working, other parts age faster or more slowly. "
    "The factors of all rules that apply are multiplied.",
):
    parts: tuple[str, ...] = column(
        "Parts", Links("Markov parts"), "The parts whose ageing changes.", aliases=["Part"]
    )
    factor: float = column(
        "Factor",
        Quantity(at_least=0, at_most=1e6),
        "How many times as fast they age; 0 is cold standby.",
    )
    condition: str = column("While", Link(*_ELEMENTS), "The part or gate that the rule watches.")
    state: str = column("Is", Choice(FAILED, WORKING), "The state in which the rule applies.")
    description: str = column("Description", Text(), "Why the load changes.", default="")


class StateRow(
    Row, sheet="Markov states", help="The states of Markov chains that you write out yourself."
):
    chain: str = column("Chain", Link(), "The name of the chain that the state belongs to.")
    id: str = column("ID", Key(), "A short name for the state.", aliases=["State"])
    description: str = column("Description", Text(), "What holds in it.", default="")
    failed: bool = column("Failed", YesNo(), "Whether the system is down in it.", default=False)
    initial: float | None = column(
        "Initial probability",
        Quantity(Kind.PROBABILITY),
        "The probability of starting in it. With none given, the chain starts in its first state.",
        default=None,
    )
    role: str | None = column(
        "Role",
        Choice(ACCIDENT, PROTECTIVE, PART),
        "The role of the whole chain, on any one of its rows. Empty means an accident.",
        default=None,
    )


class TransitionRow(
    Row, sheet="Markov transitions", help="The transitions between the states that you wrote out."
):
    source: str = column("From", Link("Markov states"), "The state that is left.")
    target: str = column("To", Link("Markov states"), "The state that is entered.")
    rate: float = column("Rate", _RATE, "The constant rate of the transition.")
    description: str = column("Description", Text(), "The event behind it.", default="")


TOLERANCE = Setting(
    "markov.tolerance",
    Quantity(at_least=1e-4, at_most=0.2),
    0.01,
    "The relative error at which phases are no longer added.",
)
PHASES = Setting[int | None](
    "markov.phases",
    Whole(at_least=1, at_most=32),
    None,
    "Fixes the number of phases of each ageing part.",
)
FIT = Setting(
    "markov.fit",
    Choice("hazard", "moments"),
    "hazard",
    "How phases are fitted: to the hazard at the ages reached, or to the mean and the variance.",
)
STATE_LIMIT = Setting(
    "markov.state_limit",
    Whole(at_least=2, at_most=2_000_000),
    500_000,
    "The most states, phases included, of one model. Past it, simulation takes over.",
)
SIMULATION = Setting(
    "markov.simulation",
    Choice("auto", "always", "never", "only"),
    "auto",
    "When histories are simulated. With auto: to check fitted phases, and past the state limit.",
)
