"""The whole lines of a growing file or of a stream."""

from __future__ import annotations

import codecs
import io
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from declarisk import InputError, Place, Problem

LONGEST_LINE = 100_000
POLL_SECONDS = 0.2
PATIENCE = 5
"""Looks at a file that seems cut short or gone, as it does for a moment while a program saves it."""
_CHUNK = 2**16


class Lines:
    """Cuts bytes into lines. What follows the last line end is kept back in `unfinished`.

    A byte-order mark overrules the encoding. Bytes that cannot be decoded become U+FFFD.
    """

    def __init__(self, encoding: str) -> None:
        self.encoding, self.unfinished = encoding, ""
        self._head = b""
        self._decoder: codecs.IncrementalDecoder | None = None

    def of(self, chunks: Iterable[bytes]) -> Iterator[str]:
        for chunk in chunks:
            *whole, rest = (self.unfinished + self._decode(chunk)).split("\n")
            self.unfinished = rest[: LONGEST_LINE + 1]
            yield from whole

    def _decode(self, chunk: bytes) -> str:
        if self._decoder is None:
            chunk = self._head = self._head + chunk
            if len(chunk) < len(codecs.BOM_UTF8):
                return ""
            if chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                self.encoding = "utf-16"
            elif chunk.startswith(codecs.BOM_UTF8):
                self.encoding = "utf-8"
            elif codecs.lookup(self.encoding).name == "utf-16":
                self.encoding = "utf-16-le"
            self._decoder = codecs.getincrementaldecoder(self.encoding)(errors="replace")
        return self._decoder.decode(chunk)


def stream_chunks(stream: BinaryIO) -> Iterator[bytes]:
    """The bytes of a stream as they come, until it is closed."""
    read = stream.read1 if isinstance(stream, io.BufferedIOBase) else stream.readline
    while chunk := read(_CHUNK):
        yield chunk


class GrowingFile:
    """A file that may only grow. It is open only while it is read, so that it can be saved."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._offset = self._checksum = 0

    def chunks(self, *, wait: bool) -> Iterator[bytes]:
        """Its bytes; with `wait`, for ever. Raises `InputError` once those already read change."""
        if self.path.exists() and not (self.path.is_file() or self.path.is_dir()):
            with self.path.open("rb") as pipe:
                yield from stream_chunks(pipe)
            return
        seen, failures = None, 0
        while True:
            try:
                status = self.path.stat()
                if (now := (status.st_ino, status.st_size, status.st_mtime_ns)) != seen:
                    yield from self._new_chunks()
                    seen = now
                failures = 0
            except (OSError, EOFError) as error:
                failures += 1
                if seen is None or failures > PATIENCE:
                    raise InputError(self._problem(error)) from None
            if not wait:
                return
            time.sleep(POLL_SECONDS)

    def _new_chunks(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            checksum, left = 0, self._offset
            while left and (old := file.read(min(left, _CHUNK))):
                checksum, left = zlib.crc32(old, checksum), left - len(old)
            if left or checksum != self._checksum:
                raise EOFError
            while chunk := file.read(_CHUNK):
                self._offset += len(chunk)
                self._checksum = zlib.crc32(chunk, self._checksum)
                yield chunk

    def _problem(self, error: OSError | EOFError) -> Problem:
        place = Place(str(self.path))
        if isinstance(error, OSError):
            return Problem(place, f"cannot read the log: {error.strerror}", "check its name")
        return Problem(
            place,
            "lines that were already read have been changed or removed",
            "the log is the only record of the wear: see that it is whole, then start again",
        )
