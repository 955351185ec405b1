"""Telling what a file is from its first bytes, whatever its name says."""

from __future__ import annotations

from declarisk.problems import InputError
from declarisk.project.formats.limits import refusal

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHERS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a Word document",
    b"<": "a web page or an XML file",
    ZIP: "a workbook or another zip archive",
    COMPOUND: "an Excel 97-2003 workbook or another Office file",
}


def known_as(data: bytes) -> str:
    """What the bytes are, in a few words; empty if they may be plain text."""
    start = data[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next((what for mark, what in _OTHERS.items() if start.startswith(mark)), "")


def has_stream(data: bytes, name: str) -> bool:
    """Whether the directory of a compound Office file names this stream."""
    return f"{name}\0".encode("utf-16-le") in data


def protected(file: str) -> InputError:
    what = "the workbook is protected by a password"
    return refusal(file, what, "open it, and save a copy without the password")


def damaged(file: str) -> InputError:
    what = "the workbook is damaged or cut short"
    return refusal(file, what, "copy or download it again, or let Excel repair it")
