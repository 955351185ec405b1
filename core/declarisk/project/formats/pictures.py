"""The pictures of an Excel workbook: those that float over cells, and those placed in them."""

from __future__ import annotations

from collections.abc import Iterator

from declarisk.project.formats.package import Package

_RICH_DATA = "xl/richData/"


def floating_pictures(package: Package, sheet_part: str) -> Iterator[tuple[int, int, bytes]]:
    """Each picture, with the row and column of its top left corner."""
    for kind, drawing in package.relations(sheet_part).values():
        if kind != "drawing":
            continue
        media = package.relations(drawing)
        for anchor in package.tree(drawing):
            row, column = anchor.findtext("from/row"), anchor.findtext("from/col")
            for blip in anchor.iterfind(".//pic/blipFill/blip"):
                image = media.get(blip.get("embed", ""))
                if row and column and image and image.part in package:
                    yield int(row), int(column), package.read(image.part)


def placed_pictures(package: Package) -> dict[str, bytes]:
    """The pictures of Excel's "Place in Cell", by the `vm` attribute of the cells that hold them.

    That attribute leads through the value metadata to a rich value, one of whose fields is the
    position of a relation to the picture.
    """
    metadata = package.tree("xl/metadata.xml")
    types = [entry.get("name") for entry in metadata.iterfind("metadataTypes/metadataType")]
    rich = metadata.findall("futureMetadata[@name='XLRICHVALUE']//rvb")
    values = package.tree(_RICH_DATA + "rdrichvalue.xml").findall("rv")
    structures = package.tree(_RICH_DATA + "rdrichvaluestructure.xml").findall("s")
    links = package.tree(_RICH_DATA + "richValueRel.xml").findall("rel")
    media = package.relations(_RICH_DATA + "richValueRel.xml")
    pictures = {}
    for number, record in enumerate(metadata.iterfind("valueMetadata/bk/rc"), start=1):
        try:
            if types[int(record.attrib["t"]) - 1] == "XLRICHVALUE":
                value = values[int(rich[int(record.attrib["v"])].attrib["i"])]
                keys = [key.get("n") for key in structures[int(value.attrib["s"])]]
                position = value.findall("v")[keys.index("_rvRel:LocalImageIdentifier")].text
                image = media[links[int(position or "")].attrib["id"]]
                pictures[str(number)] = package.read(image.part)
        except (LookupError, ValueError):
            continue  # Another kind of rich value. Its cell stays the error that it is stored as.
    return pictures
