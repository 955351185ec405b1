"""The zip archive of XML parts that an xlsx, xlsb or ods workbook is."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from declarisk.project.formats.limits import MOST_DEPTH, MOST_PARTS, MOST_UNPACKED_BYTES, refusal

_CHUNK = 2**20


class Relation(NamedTuple):
    kind: str
    part: str


class Package:
    """A workbook's archive. Tags and attributes are given without their namespaces."""

    def __init__(self, file: str, data: bytes) -> None:
        self.file = file
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        entries = self._archive.infolist()
        self.unpacked_size = sum(entry.file_size for entry in entries)
        if self.unpacked_size > MOST_UNPACKED_BYTES or len(entries) > MOST_PARTS:
            limit = f"{MOST_UNPACKED_BYTES >> 20} MB or {MOST_PARTS:,} parts"
            remedy = "copy the project's sheets into a new workbook"
            raise refusal(file, f"the workbook unpacks to more than the limit of {limit}", remedy)
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}
        self._read: dict[str, bytes] = {}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._entries

    def size(self, part: str) -> int:
        return self._entries[part.lower()].file_size

    def read(self, part: str) -> bytes:
        if part not in self._read:
            self._read[part] = b"".join(self.chunks(part))
        return self._read[part]

    def chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._entries[part.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def scan(
        self,
        chunks: Iterable[bytes],
        start: Callable[[str, dict[str, str]], object],
        end: Callable[[str], object],
        text: Callable[[str], object],
    ) -> None:
        """Stream some XML through the handlers. Attributes keep their prefixes here."""
        depth = 0

        def opened(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            if depth > MOST_DEPTH:
                what = f"the workbook's XML nests deeper than the limit of {MOST_DEPTH} levels"
                raise refusal(self.file, what, "save it again from Excel or LibreOffice")
            start(_local(tag) if ":" in tag else tag, attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(_local(tag) if ":" in tag else tag)

        def doctype(*_declaration: object) -> None:
            # Entities can be declared only there, and can make a small file endless.
            what = "the workbook's XML declares a document type, as no spreadsheet program does"
            raise refusal(self.file, what, "save it again from Excel or LibreOffice")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
        for chunk in chunks:
            parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def tree(self, part: str) -> Element:
        """A small part, whole. One that the archive lacks is an empty element."""
        if part not in self:
            return Element("")
        builder = TreeBuilder()

        def start(tag: str, attributes: dict[str, str]) -> None:
            builder.start(tag, {_local(name): value for name, value in attributes.items()})

        self.scan(self.chunks(part), start, builder.end, builder.data)
        return builder.close()

    def relations(self, part: str) -> dict[str, Relation]:
        """The parts within the archive that a part refers to, by the ID of the reference."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: Relation(
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.tree(posixpath.join(folder, "_rels", f"{name}.rels"))
            if link.get("TargetMode") != "External"
        }


def _local(name: str) -> str:
    return name.rpartition(":")[2]
