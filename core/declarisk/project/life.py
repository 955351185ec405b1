"""The three columns by which any sheet gives a lifetime law."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from declarisk.laws import Family, Law
from declarisk.problems import Problem
from declarisk.project.cells import Choice
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Row, column
from declarisk.units import Kind

# Past these shapes a law is a spike or has no usable moments: a time was typed for the shape.
_SHAPES = {
    "Weibull": (0.05, 100.0, "the exponent, commonly 0.5 to 5"),
    "lognormal": (0.001, 10.0, "the standard deviation of the logarithm, commonly 0.2 to 2"),
    "gamma": (0.05, 1000.0, "the shape, commonly 0.5 to 10"),
    "normal": (0.001, 1.0, "the standard deviation divided by the mean"),
    "DN": (0.01, 10.0, "the coefficient of variation"),
    "DM": (0.01, 10.0, "the shape, commonly 0.2 to 1.5"),
}


class LifeRow(Row):
    """A row with the optional columns Law, Scale and Shape. The core checks that they agree."""

    law: str | None = column(
        "Law",
        Choice("exponential", *_SHAPES, aliases={"exp": "exponential", "gauss": "normal"}),
        "The lifetime law. DN and DM are the diffusion laws.",
        default=None,
        aliases=["Lifetime law"],
    )
    scale: float | None = column(
        "Scale",
        Quantity(Kind.TIME, above=0),
        "The mean life for exponential, normal and DN; the characteristic life for Weibull; "
        "the median for lognormal and DM; the mean divided by the shape for gamma.",
        default=None,
    )
    shape: float | None = column(
        "Shape",
        Quantity(above=0),
        "The shape for Weibull, gamma and DM; the standard deviation of the logarithm for "
        "lognormal; the coefficient of variation for normal and DN. Empty for exponential.",
        default=None,
    )

    @property
    def life(self) -> Law | None:
        """The law of the row, or None where it gives none."""
        if self.law is None or self.scale is None:
            return None
        return Law(cast(Family, self.law.lower()), self.scale, self.shape or 1.0)


def life_problems(row: LifeRow) -> Iterator[Problem]:
    if row.law is None:
        if row.scale is not None or row.shape is not None:
            yield row.problem("law", "a scale or shape is given, but no law", "choose the law")
        return
    if row.scale is None:
        yield row.problem("scale", f"the {row.law} law has no scale", "give it, such as 15000 h")
    if row.law == "exponential":
        if row.shape is not None and (row.shape < 1 or row.shape > 1):
            yield row.problem("shape", "an exponential law has no shape", "empty the cell")
        return
    least, most, meaning = _SHAPES[row.law]
    if row.shape is None:
        yield row.problem("shape", f"the {row.law} law has no shape", f"give {meaning}")
    elif row.shape < least or row.shape > most:
        what = (
            f"the shape of a {row.law} law lies between {least:g} and {most:g}, not {row.shape:g}"
        )
        yield row.problem("shape", what, f"give {meaning}")
