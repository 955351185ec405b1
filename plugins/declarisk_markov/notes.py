"""What the reader must be told about a model and about how well it was solved."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

from scipy import sparse

from declarisk import Assumption, Caveat, format_names, format_percent, translator
from declarisk_markov.analysis import Analysis
from declarisk_markov.chain import reachable
from declarisk_markov.model import Model
from declarisk_markov.refinement import Options
from declarisk_markov.sheets import SPARE
from declarisk_markov.structure import Structure
from declarisk_markov.ties import tied_parts
from declarisk_markov.written_chain import WrittenChain

_ = translator(__name__)


def on_solution(
    name: str, found: Analysis, options: Options, restored: bool, with_mttf: bool
) -> Iterator[Caveat | Assumption]:
    mission, total = found.mission, found.mission.unreliability
    if total.value == 0:
        yield Caveat(_("{model} cannot fail within the mission: check its logic.", model=name))
    if total.basis == "simulation" and options.simulation != "only":
        yield Caveat(
            _(
                "{model} is too large, or settles too slowly, to be solved as a chain within the "
                "limit of {limit} states. Its results are simulated, with confidence intervals.",
                model=name,
                limit=options.state_limit,
            )
        )
    if mission.reference and mission.reference.value:
        yield Caveat(
            _(
                "{model}: the phases fixed in the settings give {fixed}, which is {ratio} times "
                "the settled value of {settled}. The interval takes in both.",
                model=name,
                fixed=total.value,
                ratio=total.value / mission.reference.value,
                settled=mission.reference.value,
            )
        )
    phased = total.basis == "simulation" or any(each.fits for each in mission.rounds)
    if options.fixed and phased and not mission.reference:
        yield Caveat(_("{model} is too large for the phases fixed in the settings.", model=name))
    figures = [
        (_("probability of failure"), mission.reference or total),
        (_("frequency in the worst year"), mission.worst_year),
        (_("mean time to failure"), found.mttf),
        (_("mean unavailability"), found.unavailability[1] if found.unavailability else None),
    ]
    for figure, estimate in figures:
        if estimate and not estimate.settled and estimate.value:
            yield Caveat(
                _(
                    "{model}: this figure has not settled, and may be off by {error} or more: "
                    "{figure}.",
                    model=name,
                    error=format_percent(
                        max(estimate.high - estimate.value, estimate.value - estimate.low)
                        / estimate.value,
                        2,
                    ),
                    figure=figure,
                )
            )
    if found.cross_check and not found.cross_check_agrees:
        yield Caveat(
            _(
                "{model}: the chain gives {chain}, but the simulation {simulated}. A result that "
                "rests on fitted phases has then not settled, and its interval takes in both.",
                model=name,
                chain=(mission.reference or total).value,
                simulated=found.cross_check.value,
            )
        )
    if with_mttf and not found.mttf:
        yield Caveat(
            _("{model} is too large for its mean time to failure to be found.", model=name)
        )
    if restored and not found.unavailability:
        yield Caveat(_("{model} is too large for its availability to be found.", model=name))


def on_model(model: Model, structure: Structure, repairable: bool) -> Iterator[Caveat | Assumption]:
    name = model.top
    read = {row.key for row in structure.rows_of(name)}
    if unused := [part for part in structure.parts if part not in read]:
        yield Caveat(
            _(
                "These Markov parts bear on no top event: {parts}.",
                parts=format_names(dict.fromkeys(unused)),
            )
        )
    if tied := tied_parts(model):
        yield Caveat(
            _(
                "{model}: one failure brings down {parts} at once, and their order may matter. They "
                "fail in the order listed; the interval takes in the other orders that were tried.",
                model=name,
                parts=format_names(dict.fromkeys(tied)),
            )
        )
    spares = [(gate, row.id) for gate, row in structure.spare_parts() if row.id in model.part]
    dormant = [part for _gate, part in spares if model.part[part].dormancy != 1]
    if in_service := [part for part in dormant if part not in model.spare_unit]:
        yield Caveat(
            _(
                "{model} also uses these spares directly, so they age from the start: {parts}.",
                model=name,
                parts=format_names(dict.fromkeys(in_service)),
            )
        )
    blank = [p for gate, p in spares if gate.type == SPARE and structure.parts[p].dormancy is None]
    if hot := [part for part in blank if part not in dormant]:
        yield Assumption(
            _(
                "Spares with no dormancy are taken as hot: {parts}.",
                parts=format_names(dict.fromkeys(hot)),
            )
        )
    if model.has_repair:
        yield Assumption(
            _(
                "In Markov models a failure is noticed at once. Failed parts are repaired in "
                "parallel, in an exponential time, to as new; the other parts keep their age."
            )
        )
    if model.has_repair and not repairable:
        yield Assumption(_("The failure of {model} is final: no repair follows it.", model=name))
    if model.rules or model.shares_load or spares:
        yield Assumption(
            _(
                "In Markov models switching is perfect and loads change at once. A load factor "
                "multiplies the speed of ageing; factors that apply together are multiplied."
            )
        )


def on_written(name: str, written: WrittenChain) -> Iterator[Caveat]:
    live = written.rate > 0
    edges = written.source[live], written.target[live]
    rates = sparse.csr_array((written.rate[live], edges), shape=(len(written.names),) * 2)
    if lost := list(compress(written.names, ~reachable(rates, written.initial > 0))):
        text = _(
            "{model} never reaches these states: {states}.",
            model=name,
            states=format_names(dict.fromkeys(lost)),
        )
        yield Caveat(text)
