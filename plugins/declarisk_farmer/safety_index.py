"""The safety index: equations 9 to 12."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from declarisk_farmer.curves import Array


def index_of(damage: Array) -> Array:
    """β = -lg d. A part that has not yet served has an infinite index."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.log10(damage)


@dataclass(frozen=True)
class Reserve:
    """A system, with an entry for each element and damaging process."""

    life: Array
    """The life that is reached with the reliability R."""
    service: Array
    """The service so far that is exceeded with the probability 1 - R."""
    usage: Array
    criticality: Array

    @property
    def damage(self) -> Array:
        """d: the share of the guaranteed life that is used."""
        return self.service / self.life

    @property
    def indices(self) -> Array:
        return index_of(self.damage)

    @property
    def contributions(self) -> Array:
        """The terms u·10^-β of equation 12."""
        return self.criticality * self.damage

    @property
    def index(self) -> float:
        return float(index_of(self.contributions.sum(keepdims=True))[0])

    @property
    def hours_left(self) -> Array:
        """The system's operating time until each index is 0; negative once that is past."""
        return (self.life - self.service) / self.usage

    @property
    def system_hours_left(self) -> float:
        """The sum of u·d is linear in time, so it reaches 1 at a time in closed form."""
        return float((1 - self.contributions.sum()) / (self.criticality @ (self.usage / self.life)))

    def damage_after(self, hours: Array) -> Array:
        """d after more operation, with a row for each time."""
        return (self.service + hours[:, None] * self.usage) / self.life

    def index_after_renewal(self) -> Array:
        """The system's index if one entry alone is made new."""
        terms = self.contributions
        before = np.concatenate([[0.0], np.cumsum(terms)[:-1]])
        after = np.concatenate([np.cumsum(terms[::-1])[::-1][1:], [0.0]])
        return index_of(before + after)

    def repair_order(self) -> list[int]:
        """Entries that have reached the limit come first, then those whose renewal gains most."""
        return [int(at) for at in np.lexsort((-self.contributions, self.damage < 1))]
