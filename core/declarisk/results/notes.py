"""What the reader of a report must be told beside the numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caveat:
    """A warning. It is shown in the terminal, the results file, the summary and the appendix."""

    text: str


@dataclass(frozen=True)
class Assumption:
    """Something taken as true. It is listed in the results file and the appendix."""

    text: str


Note = Caveat | Assumption
