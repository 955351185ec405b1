"""The two measures of damage, and the words for each."""

from __future__ import annotations

from dataclasses import dataclass

from declarisk import N_, Kind, Risk, Setting, translator
from declarisk_farmer.sheets import TOTAL_DEATHS, TOTAL_LOSS

_ = translator(__name__)


@dataclass(frozen=True)
class Measure:
    key: str
    """The column that holds it, and its part of result IDs."""
    kind: Kind
    curve_id: str
    curve_risk: Risk
    matrix_risk: Risk
    total: Setting[float | None]
    name: str
    axis: str

    def axis_label(self, currency: str) -> str:
        return f"{_(self.axis)}, {currency}" if currency and self is LOSS else _(self.axis)


DEATHS = Measure(
    "deaths",
    Kind.NUMBER,
    "societal_risk",
    Risk.SOCIETAL,
    Risk.SCENARIO_DEATHS,
    TOTAL_DEATHS,
    N_("deaths"),
    N_("Deaths N"),
)
LOSS = Measure(
    "loss",
    Kind.MONEY,
    "economic_risk",
    Risk.ECONOMIC,
    Risk.SCENARIO_LOSS,
    TOTAL_LOSS,
    N_("loss"),
    N_("Loss N"),
)
