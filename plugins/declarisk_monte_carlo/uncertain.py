"""The results of drawing a tree's uncertain inputs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from declarisk import (
    N_,
    YEAR,
    Assumption,
    Caveat,
    Dataset,
    Heading,
    InputError,
    Interval,
    Judgement,
    Kind,
    Level,
    Output,
    Result,
    Row,
    Study,
    format_percent,
    translator,
)
from declarisk_monte_carlo import designs, sheets, spread
from declarisk_monte_carlo import uncertain_section as section
from declarisk_monte_carlo.bits import Floats
from declarisk_monte_carlo.classes import class_counts, judged
from declarisk_monte_carlo.exact import classified_measure
from declarisk_monte_carlo.intervals import CONFIDENCE, Estimate, proportion
from declarisk_monte_carlo.subject import Subject

_ = translator(__name__)
DEFAULT_SAMPLES, LEAST_SAMPLES = 10_000, 200
MOST_DRAWS = 200_000_000
"""Samples times inputs."""
MOST_WORK, USUAL_WORK, LIGHT_WORK = 1e12, 2e9, 2e7
"""Diagram nodes visited: at most, by default, and in a brief study that asks for no result."""
NOTABLE_CHANCE = 0.05
_CELLS_AT_ONCE = 2_000_000
_PERCENTILES = {
    "p05": (0.05, N_("5th percentile of {system} over its uncertain inputs")),
    "p50": (0.5, N_("Median of {system} over its uncertain inputs")),
    "p95": (0.95, N_("95th percentile of {system} over its uncertain inputs")),
}
_CHANCES = {
    Level.ACCEPTABLE: N_("Chance that {system} is acceptable"),
    Level.CONDITIONAL: N_("Chance that {system} is conditionally acceptable"),
    Level.UNACCEPTABLE: N_("Chance that {system} is unacceptable"),
}
_MEASURES = ("mean", "range", *_PERCENTILES, *(f"chance_{level}" for level in Level))
_AXES = {
    Kind.PROBABILITY: N_("Probability over the mission time"),
    Kind.PROBABILITY_PER_DEMAND: N_("Mean probability of failure on demand"),
    Kind.FREQUENCY: N_("Frequency a year"),
}


@dataclass(frozen=True)
class Sample:
    """For each draw: the top event's figure, what is held against limits, and the inputs' levels."""

    values: Floats
    compared: Floats
    levels: NDArray[np.uint8]
    clipped: int


def results(study: Study, subject: Subject) -> Iterator[Output]:
    name, model, mission = study.name, subject.model, subject.mission
    if not mission.tree.exact:
        text = _(
            "The uncertainty of the inputs of {system} is not propagated: the tree outgrows the "
            "budget for an exact solution.",
            system=name,
        )
        yield Caveat(text)
        return
    work = (mission.tree.nodes + 10 * len(model.events)) * _moments(study, subject)
    size, design = _size(study, len(model.inputs), work), study.setting(sheets.DESIGN)
    # A measure is drawn too where that is cheap, so that its warning reaches the reader.
    worth_warning = mission.risk is not None and size * work <= LIGHT_WORK
    if not worth_warning and not any(map(study.wants, _MEASURES)):
        return
    sample = _drawn(study, subject, size)
    top = _top(study, subject)
    yield from _statistics(study, top, sample)
    point = judged(study.criteria, top, top.value, top.worst_year or 0)
    if point is not None:
        yield from _classes(study, top, point, sample)
    if sample.clipped >= 0.01 * size:
        text = _(
            "In {share} of the draws for {system}, a probability fell outside 0 to 1 and was "
            "brought back, which shifts its mean. A beta distribution would avoid that.",
            share=format_percent(sample.clipped / size),
            system=name,
        )
        yield Caveat(text)
    if study.brief:
        return
    if any(study.referenced(row, key) for row in study.rows(Row) for key in row.sheet.numeric):
        text = _(
            "A result that {system} refers to enters its draws as one value: the uncertainty behind "
            "that result is not carried over.",
            system=name,
        )
        yield Assumption(text)
    yield from section.method()
    details = [
        Heading(_("Uncertainty of the inputs")),
        section.sample(name, len(model.inputs), size, design, sample.clipped),
        *_histogram(name, top, point, sample),
        *_influences(name, subject, sample),
    ]
    # A system that is only a part of others leaves its details to the results file.
    yield from (thing for thing in details if point or top.risk or isinstance(thing, Dataset))


def _moments(study: Study, subject: Subject) -> int:
    """About how many times the tree is evaluated for one draw."""
    mission = subject.mission
    if not mission.varying:
        return 1
    if mission.measure == "probability":
        return 2 if study.mission_time <= YEAR else 100
    return len(mission.times) * (1 if mission.measure == "pfd" else 4)


def _size(study: Study, inputs: int, work: int) -> int:
    design, size = study.setting(sheets.DESIGN), study.setting(sheets.SAMPLES)
    if design == sheets.SOBOL and inputs > designs.MOST_SOBOL_INPUTS:
        what = f"a Sobol sequence has at most {designs.MOST_SOBOL_INPUTS:,} inputs, not {inputs:,}"
        raise InputError(study.problem(sheets.DESIGN, what, "choose the Latin hypercube"))
    most = max(min(MOST_DRAWS // inputs, int(MOST_WORK / work)), LEAST_SAMPLES)
    if size is None:
        size = min(DEFAULT_SAMPLES, most, max(int(USUAL_WORK / work) // 100 * 100, LEAST_SAMPLES))
    elif size > most:
        what = f"{size:,} samples of '{study.name}' are too much work"
        raise InputError(study.problem(sheets.SAMPLES, what, f"ask for {most:,} at most"))
    return designs.sample_size(design, size)


def _drawn(study: Study, subject: Subject, size: int) -> Sample:
    model, mission, inputs = subject.model, subject.mission, subject.model.inputs
    values, compared = np.empty((2, size))
    levels = np.empty((len(inputs), size), np.uint8)
    block = max(_CELLS_AT_ONCE // max(len(inputs), len(model.events)), 1)
    done = clipped = 0
    for cube in designs.points(study.setting(sheets.DESIGN), size, len(inputs), block, study.seed):
        draws = np.column_stack([entry.ppf(u) for entry, u in zip(inputs, cube.T, strict=True)])
        part = slice(done, done + len(cube))
        values[part], compared[part] = _figures(subject, draws)
        levels[:, part] = cube.T * spread.LEVELS
        clipped += int(model.clipped(draws).sum())
        done += len(cube)
    # A frequency is classified by its worst year, so that is the figure drawn.
    figure = compared if mission.kind is Kind.FREQUENCY else values
    return Sample(figure.clip(max=1e300), compared, levels, clipped)


def _figures(subject: Subject, draws: Floats) -> tuple[Floats, Floats]:
    mission = subject.mission
    if mission.varying or mission.measure != "probability":
        figures = mission.figures(draws)
        return figures.value, figures.compared
    # Where nothing changes with time, one moment of the mission is enough.
    values = mission.tree.probabilities(*subject.model.probabilities(draws=draws))
    with np.errstate(divide="ignore"):
        return values, -np.log1p(-values) * YEAR / mission.end


def _top(study: Study, subject: Subject) -> Result:
    """The classified result of the top event, whose own limits then apply to each draw."""
    mission = subject.mission
    (method, measure), figures = classified_measure(study, subject), mission.figures()
    value = figures.compared if mission.kind is Kind.FREQUENCY else figures.value
    return Result(
        id=f"{method}.{study.name}.{measure}",
        title=subject.title,
        kind=mission.kind,
        value=float(value[0]),
        risk=mission.risk,
        period=study.mission_time if mission.measure == "probability" else None,
        worst_year=float(figures.compared[0]),
    )


def _sampling(estimate: Estimate, most: float = 1.0) -> Interval:
    return Interval(estimate.low, min(estimate.high, most), "sampling", CONFIDENCE)


def _statistics(study: Study, top: Result, sample: Sample) -> Iterator[Output]:
    name, kind, ascending = study.name, top.kind, np.sort(sample.values)
    most = np.inf if kind is Kind.FREQUENCY else 1.0
    # A tree that refers to one of these learns from the worst year that the mean hides it.
    yearly = replace(top, worst_year=None).yearly() if top.period else np.inf
    ageing = (top.worst_year or 0) > 1.01 * yearly and np.isfinite(sample.compared).all()
    result = partial(study.result, period=top.period)
    mean, worst = spread.mean(sample.values), float(sample.compared.mean()) if ageing else None
    title = _("Mean of {system} over its uncertain inputs", system=name)
    yield result("mean", kind, mean.value, title, interval=_sampling(mean, most), worst_year=worst)
    found = {}
    for measure, (share, wording) in _PERCENTILES.items():
        own = found[measure] = spread.percentile(ascending, share)
        title, interval = _(wording, system=name), _sampling(own, most)
        year = float(np.quantile(sample.compared, share)) if ageing else None
        yield result(measure, kind, own.value, title, interval=interval, worst_year=year)
    interval = Interval(found["p05"].value, found["p95"].value, "percentiles", 0.9)
    title = _("Mean of {system}, with the range of its uncertainty", system=name)
    yield result(
        "range", kind, mean.value, title, interval=interval, worst_year=worst, listed=False
    )
    if study.wants("mean") and mean.value and mean.relative_error > 0.2:
        text = _(
            "The mean of {system} rests on a few extreme draws, and may be too low. "
            "Raise monte_carlo.samples.",
            system=name,
        )
        yield Caveat(text)


def _classes(study: Study, top: Result, point: Judgement, sample: Sample) -> Iterator[Output]:
    name, size = study.name, len(sample.values)
    counts: Counter[Level] = class_counts(study.criteria, top, sample.values, sample.compared)
    for level, wording in _CHANCES.items():
        share, interval = counts[level] / size, _sampling(proportion(counts[level], size))
        title = _(wording, system=name)
        on_scale = share > 0 or any(band.level is level for band in point.bands)
        yield study.result(
            f"chance_{level}", Kind.PROBABILITY, share, title, interval=interval, listed=on_scale
        )
    worse = sum(n for level, n in counts.items() if level.rank > point.level.rank) / size
    # A draw that makes the top certain has an infinite frequency, which must not swamp the mean.
    finite = sample.compared[np.isfinite(sample.compared)]
    mean = judged(study.criteria, top, sample.values.mean(), finite.mean() if len(finite) else 0)
    if mean is not None and mean.level.rank > point.level.rank:
        text = _(
            "{system} is {own} at the means of its inputs, but its mean over their uncertainty is "
            "{other}. The chance of a worse class is {chance}.",
            system=top.title,
            own=point.name,
            other=mean.name,
            chance=format_percent(worse, 2),
        )
        yield Caveat(text)
    elif worse >= NOTABLE_CHANCE:
        text = _(
            "{system} is {own} at the means of its inputs, but their uncertainty gives a worse "
            "class a chance of {chance}.",
            system=top.title,
            own=point.name,
            chance=format_percent(worse, 2),
        )
        yield Caveat(text)


def _histogram(name: str, top: Result, point: Judgement | None, sample: Sample) -> Iterator[Output]:
    shares = np.linspace(0.01, 0.99, 99).round(2)
    rows = list(zip(shares.tolist(), np.quantile(sample.values, shares).tolist(), strict=True))
    yield Dataset("percentiles", ["share", "value"], rows)
    yearly = point is not None and point.yearly
    values = sample.compared if yearly else sample.values
    if (np.isfinite(values) & (values > 0)).any():
        label = _(_AXES[Kind.FREQUENCY if yearly else top.kind])
        at, bands = (point.compared, point.bands) if point else (top.value, ())
        named = [replace(b, name=translator(point.criteria.module)(b.name)) for b in bands if point]
        yield section.histogram(name, label, values, at, named)


def _influences(name: str, subject: Subject, sample: Sample) -> Iterator[Output]:
    found = zip(subject.model.inputs, spread.influences(sample.levels, sample.values), strict=True)
    ranked = sorted(found, key=lambda pair: -abs(pair[1].correlation.value))
    rows = [
        (entry.name, rho.value, rho.low, rho.high, own.when_low, own.when_high)
        for entry, own in ranked
        for rho in [own.correlation]
    ]
    columns = ["input", "rank_correlation", "low", "high", "median_if_low", "median_if_high"]
    yield Dataset("influences", columns, rows)
    yield section.influences(name, ranked)
