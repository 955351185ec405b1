"""What the portfolio says of one project."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from declarisk.problems import InputError, PluginError

if TYPE_CHECKING:
    from declarisk.results.assessment import Assessment

MOST_ERRORS = 200
# What is not known may be worse than what is known to be acceptable.
WORST_FIRST = ("fault", "bad input", "unacceptable", "conditional", "not classified", "acceptable")


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Plain values only: it crosses processes and machines, and is kept as JSON for `--resume`."""

    status: Literal["done", "bad input", "fault"] = "done"
    errors: list[str] = field(default_factory=list)
    title: str = ""
    criteria: str = ""
    level: str | None = None
    undecided: bool = False
    worst: str = ""
    """The ID of the result that settles the verdict."""
    value: float | None = None
    unit: str = ""
    shown: str = ""
    """The value as the report prints it, which never rounds it across a limit."""
    margin: float = math.inf
    """How far that result stays from its limit: the less, the worse within its class."""
    without_limit: int = 0
    """How many risks no limit applies to."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, assessment: Assessment) -> Summary:
        from declarisk.language import writing_in
        from declarisk.project.settings import TITLE
        from declarisk.reporting.wording import value_text

        verdict, judgements = assessment.verdict, assessment.judgements
        worst = assessment.risks[0] if verdict.level else None
        with writing_in("en", assessment.criteria.limits):
            shown = value_text(worst) if worst else ""
        return cls(
            title=assessment.project.setting(TITLE),
            criteria=verdict.criteria,
            level=verdict.level.value if verdict.level else None,
            undecided=verdict.undecided,
            worst=worst.id if worst else "",
            value=worst.value if worst else None,
            unit=worst.unit if worst else "",
            shown=shown,
            margin=float(judgements[worst.id].order[1]) if worst else math.inf,
            without_limit=sum(result.id not in judgements for result in assessment.risks),
            warnings=assessment.warnings,
        )

    @classmethod
    def of_error(cls, error: BaseException) -> Summary:
        if isinstance(error, InputError):
            errors = [str(problem) for problem in error.problems[:MOST_ERRORS]]
            if len(error.problems) > MOST_ERRORS:
                errors.append(f"{len(error.problems)} problems; the first {MOST_ERRORS} are shown.")
            return cls(status="bad input", errors=errors)
        lead = f"a fault in Declarisk: {type(error).__name__}: "
        return cls(
            status="fault", errors=[f"{'' if isinstance(error, PluginError) else lead}{error}"]
        )

    @property
    def outcome(self) -> str:
        """One of `WORST_FIRST`."""
        return self.status if self.status != "done" else self.level or "not classified"

    @property
    def outcome_text(self) -> str:
        return f"{self.outcome} (undecided)" if self.undecided else self.outcome

    @property
    def order(self) -> tuple[int, float]:
        return WORST_FIRST.index(self.outcome), self.margin
