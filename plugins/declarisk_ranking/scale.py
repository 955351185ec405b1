"""The standard point scale, and the points that an amount earns."""

from __future__ import annotations

from declarisk import translator
from declarisk_ranking.sheets import ScaleFactor

_ = translator(__name__)


def standard_scale() -> list[ScaleFactor]:
    """The whole scale of the source, which gives 2, 4, 6 and 8 points to 1 to 4 degrees of freedom."""
    factors = [
        ("temperature", _("High temperature"), 500, "°C", 10),
        ("melt", _("Molten material"), 100, _("t"), 10),
        ("oxygen", _("Raised oxygen content (20 to 100 %)"), 100, "%", 8),
        ("natural_gas", _("Natural gas"), 1, _("t"), 5),
        ("flammable_gas", _("Flammable gas"), 1, _("t"), 10),
        ("inert_gas", _("Inert gas"), 1, _("t"), 5),
        ("flammable_liquid", _("Flammable liquids in the process"), 1, _("t"), 10),
        ("stored_flammable_liquid", _("Flammable liquids in store"), 250, _("t"), 10),
        ("acid_alkali", _("Acids and alkalis in the process"), 1, _("t"), 10),
        ("stored_acid_alkali", _("Acids and alkalis in store"), 250, _("t"), 10),
        ("waste_gas", _("Waste gases, dusty ones too"), 1, _("t"), 10),
        ("cooling", _("Molten metal that coolant can reach"), 100, _("t"), 10),
        ("pressure", _("Internal pressure"), 20, _("atm"), 10),
        ("speed", _("High mechanical speed"), 5, _("m/s"), 5),
        ("freedom", _("Mechanical degrees of freedom"), 1, "", 2),
        ("rotation", _("Rotation"), 1, "", 2),
        ("explosives", _("Explosives"), 5, _("t"), 10),
    ]
    return [
        ScaleFactor(
            id=name,
            description=description,
            reference=reference,
            measured_in=unit,
            points=points,
            scaling="presence" if name == "rotation" else "proportional",
        )
        for name, description, reference, unit, points in factors
    ]


def points(factor: ScaleFactor, amount: float) -> float:
    share = amount / factor.reference
    if factor.scaling == "presence":
        return factor.points if amount > 0 else 0.0
    return factor.points * (min(share, 1.0) if factor.scaling == "capped" else share)
