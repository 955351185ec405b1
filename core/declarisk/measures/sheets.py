"""The sheets that list measures and part types."""

from __future__ import annotations

from declarisk.project.cells import Choice, Deferred, Link, Text, Untyped
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Row, column
from declarisk.units import Kind

SET, MULTIPLY, SWAP, ADD = "set", "multiply", "swap type", "add redundancy"


class MeasureRow(
    Row,
    sheet="Measures",
    help="Ways to reduce the risk. The whole assessment is evaluated again for each. "
    "Rows with the same measure are applied together.",
):
    measure: str = column("Measure", Link(), "A short name for the measure.", aliases=["ID"])
    description: str = column("Description", Text(), "What would be done.", default="")
    action: str = column(
        "Action",
        Choice(SET, MULTIPLY, SWAP, ADD, aliases={"change": SET, "swap": SWAP}),
        "Set a cell to a value, multiply it by one, swap the part for a type of the Catalogue, "
        "or add redundant units beside it.",
    )
    target: str = column(
        "Target",
        Text(),
        "The ID of the row to change, or several separated by commas, or the name of a setting. "
        "For a sheet without IDs, what stands in the row's first column.",
    )
    target_sheet: str = column(
        "Sheet", Text(), "The target's sheet. Needed only if several have that ID.", default=""
    )
    target_column: str = column(
        "Column", Text(), "The header of the cell to set or multiply.", default=""
    )
    value: Untyped | None = column(
        "Value",
        Deferred(),
        "The new value, the factor, the type of the Catalogue, or how many units to add (1 if "
        "empty). Setting a cell to - empties it.",
        default=None,
    )
    cost: float | None = column(
        "Cost", Quantity(Kind.MONEY), "What it costs. A measure's rows are summed.", default=None
    )


class CatalogueRow(
    Row,
    sheet="Catalogue",
    help="Part types that a measure can swap in. One row for each cell that the type changes.",
    aliases=["Catalog"],
):
    type: str = column("Type", Link(), "The name of the part type.")
    description: str = column("Description", Text(), "What the part is.", default="")
    target_column: str = column("Column", Text(), "The header of the cell, such as Probability.")
    value: Untyped = column("Value", Deferred(), "Its value for this type; - empties the cell.")
