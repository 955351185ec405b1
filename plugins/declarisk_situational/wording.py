"""Steps, actions and doubts in words, for the report and the monitor."""

from __future__ import annotations

from collections.abc import Sequence

from declarisk import format_names, translator
from declarisk_situational.actions import Action
from declarisk_situational.prediction import AGEING, START, Prediction
from declarisk_situational.sheets import CHANGE, CHECK, FAILURE, REPAIR, means_all

_ = translator(__name__)
MOST_NAMES = 6


def some(names: Sequence[str]) -> str:
    return format_names(names, MOST_NAMES)


def cause_text(step: Prediction) -> str:
    entry = step.entry
    if entry is None:
        return {START: _("Beginning"), AGEING: _("Ageing")}.get(step.cause, _("New interval"))
    units = _("all units") if means_all(entry.units) else some(entry.units)
    if entry.action == CHANGE:
        pairs = zip(entry.factors, entry.levels, strict=True)
        levels = some([f"{factor} = {level}" for factor, level in pairs])
        return levels if means_all(entry.units) else f"{units}: {levels}"
    if entry.action == CHECK:
        return _("Check")
    if entry.action == FAILURE:
        return _("Failure of {units}", units=units)
    if entry.action == REPAIR:
        return _("Repair of {units}", units=units)
    return _("Replacement of {units}", units=units)


def action_text(action: Action) -> str:
    units = some(action.units) or _("all units")
    if action.action == CHANGE:
        return _(
            "Restore {factor} to {level} for {units}",
            factor=action.factor,
            level=action.level,
            units=units,
        )
    if action.action == REPAIR:
        return _("Repair {units}", units=units)
    return _("Replace {units}", units=units)


def doubt_text(doubt: str, units: Sequence[str], step: Prediction) -> str:
    values = {"units": some(units), "date": step.date}
    if doubt == "unmatched":
        return _(
            "From {date}, the wear of {units} lies above the whole curve of the new situation. "
            "No credit is taken for the change: a curve above both the old and the new is followed.",
            **values,
        )
    if doubt == "worn out":
        return _(
            "From {date}, the wear of {units} reaches 1 within the time predicted, so failure is "
            "taken as certain.",
            **values,
        )
    if doubt == "extrapolated":
        return _(
            "From {date}, the time predicted runs past the mission time, where the result taken by "
            "{units} ends. Its course is extrapolated, so later wear-out is missed. Give the "
            "event a lifetime law, or make the referenced gate an input.",
            **values,
        )
    return _(
        "From {date}, the time predicted takes {units} past the median of the reference life, on a "
        "curve whose amendments are all below 1. Such a curve levels off, so the probability of "
        "failure may be understated.",
        **values,
    )
