"""The sheets and settings of the Monte Carlo method."""

from __future__ import annotations

from typing import Any

from declarisk import (
    Choice,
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

SERIES, PARALLEL, K_OF_N = "series", "parallel", "k of n"
NORMAL, EMERGENCY = "normal", "emergency"
LATIN, SOBOL, RANDOM = "Latin hypercube", "Sobol", "random"
MOST_TRIALS = 10**15


class StructureRow(
    Row,
    sheet="Structures",
    help="Block structures. Their elements are rows of Events, gates, or other structures. "
    "One that no other uses is a system: it is solved exactly, simulated and classified.",
    aliases=["Block structures", "Blocks"],
):
    id: str = column("ID", Key(shared_with=["Events", "Gates"]), "A short name for the structure.")
    description: str = column("Description", Text(), "What its failure means.", default="")
    type: str = column(
        "Type",
        Choice(
            *(SERIES, PARALLEL, K_OF_N),
            aliases=dict.fromkeys(["k-of-n", "k out of n", "k-out-of-n", "koon"], K_OF_N),
        ),
        "A series works while all its elements do, a parallel structure while any does, and k of n "
        "while at least k do.",
    )
    elements: tuple[str, ...] = column(
        "Elements",
        Links("Events", "Gates", "Structures"),
        "Their IDs, separated by commas, in the order of the flow.",
    )
    needed: int | None = column(
        "Must work",
        Whole(at_least=1),
        "For k of n: how many of the elements must work.",
        default=None,
    )
    role: str | None = column(
        "Role",
        Choice("accident", "protective function", "part"),
        "How its failure is classified, as for a gate. Left empty, a system is an accident and a "
        "structure within another gets no results.",
        default=None,
    )


class DamageRow(
    Row,
    sheet="Damage",
    help="The damage that a system does over the mission time, in normal and emergency modes. "
    "All rows that apply add up.",
):
    system: str = column("System", Link("Gates", "Structures"), "The ID of a gate or a structure.")
    description: str = column("Description", Text(), "What the damage is.", default="")
    mode: str = column(
        "Mode",
        Choice(NORMAL, EMERGENCY),
        "The mode is normal while the system has not failed, and an emergency once it has.",
    )
    element: str | None = column(
        "Element",
        Link("Events"),
        "If the damage is suffered only when a certain element has failed: its ID.",
        default=None,
    )
    damage: float = column("Damage", Quantity(Kind.MONEY), "The sum that is lost.")


TRIALS = Setting[int | None](
    "monte_carlo.trials",
    Whole(at_least=1, at_most=MOST_TRIALS),
    None,
    "Simulate with this many trials, such as 1e8.",
)
RELATIVE_ERROR = Setting[float | None](
    "monte_carlo.relative_error",
    Quantity(at_least=1e-4, at_most=0.5),
    None,
    "Simulate until the 95 % interval is this close to the estimate, such as 2 %. Importance "
    "sampling takes over where plain trials cannot reach it.",
)
SAMPLING = Setting[str | None](
    "monte_carlo.sampling",
    Choice("automatic", "plain", "importance"),
    None,
    "How the trials are drawn. Left empty, it is automatic.",
)
GOALS: tuple[Setting[Any], ...] = (TRIALS, RELATIVE_ERROR, SAMPLING)
"""Giving any of these asks for a simulation."""
SYSTEMS = Setting[tuple[str, ...]](
    "monte_carlo.systems",
    Links(),
    (),
    "The gates to simulate. Left empty: all top events, if trials or a relative error are given.",
)
UNCERTAINTY = Setting(
    "monte_carlo.uncertainty", YesNo(), True, "Whether to propagate the uncertainty of inputs."
)
SAMPLES = Setting[int | None](
    "monte_carlo.samples",
    Whole(at_least=200, at_most=1_000_000),
    None,
    "How many times the uncertain inputs are drawn. Left empty: 10,000, or fewer for a vast tree.",
)
DESIGN = Setting(
    "monte_carlo.design",
    Choice(LATIN, SOBOL, RANDOM, aliases={"LHS": LATIN, "latin": LATIN}),
    LATIN,
    "How the draws of uncertain inputs are spread.",
)
