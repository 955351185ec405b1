"""The hierarchy weighting of scenarios: equation 8."""

from __future__ import annotations

from dataclasses import dataclass

from declarisk_farmer.curves import Array


@dataclass(frozen=True)
class Hierarchy:
    damage: Array
    """N of each step."""
    probability: Array
    """Q, with a row for each scenario and a column for each step."""

    @property
    def criticality(self) -> Array:
        """u of each step. The paper divides by the greatest N, yet needs the u to sum to 1."""
        return self.damage / float(self.damage.sum())

    @property
    def risks(self) -> Array:
        """ρ of each scenario (equation 5)."""
        return self.probability @ self.criticality

    @property
    def weights(self) -> Array:
        inverse = float(self.risks.min()) / self.risks
        return inverse / float(inverse.sum())

    @property
    def total_criticality(self) -> Array:
        """u of each scenario and step (equation 8)."""
        return self.weights[:, None] * self.criticality

    @property
    def generalised_risk(self) -> float:
        return float((self.probability * self.total_criticality).sum())
