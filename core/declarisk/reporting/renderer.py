"""What a plugin implements to add an output format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from declarisk.results.assessment import Assessment


@dataclass(frozen=True)
class Renderer:
    """An output format. `render` gives the bytes of the file `<input stem>.<format>`.

    It is called in the report's language. `declarisk.compose(assessment)` gives it the document
    that the form makes, with numbered sections, tables and figures.
    """

    format: str
    render: Callable[[Assessment], bytes]
