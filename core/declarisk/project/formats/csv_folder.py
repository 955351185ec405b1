"""A folder of CSV files, one for each sheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from declarisk.project.grid import Files, Grid


def read_tables(names: Sequence[str], files: Files) -> Iterator[Grid]:
    for name in names:
        text = files.read(name).decode("utf-8-sig")
        yield Grid(name, PurePath(name).stem, list(csv.reader(io.StringIO(text, newline=""))))
