"""What each row means, as a formula. Evaluation and the Open-PSA writer both start from these."""

from __future__ import annotations

import re
from collections.abc import Mapping

from declarisk_fault_tree.distributions import mean_over_median
from declarisk_fault_tree.expressions import TIME, Name, Node, call, parse, parse_list
from declarisk_fault_tree.sheets import BY_MEDIAN, CommonCauseRow, EventRow, ParameterRow

EVENT_WAYS = ("probability", "rate", "law", "frequency", "house", "parameter", "expression")
PARAMETER_WAYS = ("probability", "rate", "frequency", "number", "expression")
LAW = "law "
"""Begins the name of a lifetime law's function, whose arguments are scale, shape and time."""


def ways_given(row: EventRow | ParameterRow) -> list[str]:
    """The attributes through which the row gives its value. A sound row has exactly one."""
    ways = EVENT_WAYS if isinstance(row, EventRow) else PARAMETER_WAYS
    return [way for way in ways if getattr(row, way) not in (None, "")]


def way_of(event: EventRow, parameters: Mapping[str, ParameterRow]) -> str:
    """How the event is given. One that takes a parameter is given as the parameter is."""
    row = parameters.get(event.parameter, event) if event.parameter else event
    return next(iter(ways_given(row)), "")


def uncertain(row: EventRow | ParameterRow, value: float) -> Node:
    """The typed value, or the deviate that the row's distribution makes of it."""
    if row.distribution is None or value == 0:
        return value
    factor, variation = row.error_factor or 1.0, row.variation or 1.0
    low, high = sorted([value * (row.low_factor or 0.0), value * (row.high_factor or 1.0)])
    match row.distribution:
        case "lognormal":
            return call("lognormal", value, factor, 0.95)
        case "gamma":
            return call("gamma", variation**-2, value * variation**2)
        case "beta":
            # The variance of a beta law is m(1 - m) / (α + β + 1).
            total = (1 - value) / (value * variation**2) - 1
            return call("beta", value * total, (1 - value) * total)
        case "uniform":
            return call("uniform", low, high)
        case median if median == BY_MEDIAN:
            return call("lognormal", value * mean_over_median(factor), factor, 0.95)
    return call(row.distribution, low, value, high)


def parameter_formula(row: ParameterRow) -> Node:
    return (
        parse(row.expression)
        if row.expression
        else uncertain(row, getattr(row, ways_given(row)[0]))
    )


def event_formula(event: EventRow, parameters: Mapping[str, ParameterRow]) -> Node:
    """The probability that one unit is down; for an initiating event, its frequency a year."""
    if event.probability is not None:
        return uncertain(event, event.probability)
    if event.expression:
        return parse(event.expression)
    if law := event.life:
        return call(LAW + law.family, uncertain(event, law.scale), law.shape, TIME)
    way = way_of(event, parameters)
    value = (
        Name(event.parameter) if event.parameter else uncertain(event, float(getattr(event, way)))
    )
    if way != "rate":
        return value
    repair = () if event.repair_time is None else (1 / event.repair_time,)
    if event.test_interval is not None:
        first = event.test_interval if event.first_test is None else event.first_test
        return call("periodic_test", value, *repair, event.test_interval, first, TIME)
    return call("GLM", 0.0, value, *repair, TIME) if repair else call("exponential", value, TIME)


def factor_formulas(group: CommonCauseRow) -> tuple[Node, ...]:
    text = group.factors
    if not re.search(r"[.(]", text):
        text = re.sub(r"(?<![\w,])(\d+),(\d+(?:[eE]-?\d+)?)(?![\w]|,\d)", r"\1.\2", text)
    return parse_list(text)
