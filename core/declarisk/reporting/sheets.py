"""The sheets that hold the words of a report. The product invents none of them."""

from __future__ import annotations

from declarisk.project.cells import Image, Text
from declarisk.project.quantities import Quantity
from declarisk.project.rows import Row, column
from declarisk.units import Kind


class NarrativeRow(
    Row,
    sheet="Narrative",
    help="The text and pictures of the report. A part may take several rows, in order. "
    "'declarisk check' lists the parts that the form still lacks.",
):
    part: str = column("Part", Text(), "The part of the report.", aliases=["Section"])
    text: str = column(
        "Text",
        Text(),
        "Each line is a paragraph. Begin lines with - or 1. for a list; write *italic* and "
        "**bold**. Beside a picture, this is its caption.",
        default="",
    )
    picture: bytes | None = column("Picture", Image(), "A picture for this part.", default=None)


class Substance(Row, sheet="Substances", help="The dangerous substances of the facility."):
    name: str = column("Name", Text(), "The name of the substance.", aliases=["Substance"])
    cas: str = column("CAS number", Text(), "Its CAS registry number.", default="", aliases=["CAS"])
    hazards: str = column("Hazards", Text(), "Its hazard classes.", default="")
    amount: float | None = column(
        "Greatest amount",
        Quantity(at_least=0, unit="t"),
        "The most that can be present, in tonnes.",
        default=None,
    )
    location: str = column("Location", Text(), "Where and how it is held.", default="")


class PastAccident(Row, sheet="Past accidents", help="Accidents here or at like facilities."):
    when: str = column("Date", Text(), "When it happened: a date or a year.", default="")
    where: str = column("Place", Text(), "Where it happened.", default="")
    description: str = column("Description", Text(), "What happened, and why.")
    deaths: float | None = column("Deaths", Quantity(Kind.COUNT), "People killed.", default=None)
    lessons: str = column("Lessons", Text(), "What was learnt and changed.", default="")


class Signatory(Row, sheet="Signatories", help="Who signs the report, on its title page."):
    role: str = column("Role", Text(), "Such as Prepared by, Checked by or Approved by.")
    position: str = column("Position", Text(), "Their position and organisation.", default="")
    name: str = column(
        "Full name",
        Text(),
        "Left empty, it is a line to fill in by hand.",
        default="",
        aliases=["Name"],
    )
