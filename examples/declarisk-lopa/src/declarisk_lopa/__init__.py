"""Layer of protection analysis, a method for Declarisk."""

import math
from collections.abc import Iterable

import declarisk as dk
from declarisk import Key, Kind, Links, Quantity, Risk, Text, column

DECLARISK_API = 1


class Layer(dk.Row, sheet="LOPA layers", help="The independent protection layers."):
    id: str = column("ID", Key(), "A short name for the layer.")
    description: str = column("Description", Text(), "What it does.", default="")
    pfd: float = column("PFD", Quantity(Kind.PROBABILITY, above=0), "Mean failure on demand.")


class Scenario(dk.Row, sheet="LOPA scenarios", help="One row for each cause and consequence."):
    id: str = column("ID", Key(), "A short name for the scenario.")
    description: str = column("Description", Text(), "What happens.", default="")
    frequency: float = column("Initiating frequency", Quantity(Kind.FREQUENCY), "Of the cause.")
    layers: tuple[str, ...] = column("Layers", Links("LOPA layers"), "What stops it.", default=())
    target: float = column(
        "Target frequency", Quantity(Kind.FREQUENCY, above=0), "The most allowed."
    )


class Lopa(dk.Method):
    name = "lopa"
    title = "Layer of protection analysis"
    sheets = (Scenario, Layer)

    def check(self, project: dk.Project) -> Iterable[dk.Problem]:
        # Two layers that refer to the same result are one layer under two names.
        refers_to = {layer.id: to for layer in project.rows(Layer) for to in layer.references()}
        for row in project.rows(Scenario):
            if len({refers_to.get(name, name) for name in row.layers}) < len(row.layers):
                yield row.problem("layers", "one layer is credited twice", "name it once")

    def evaluate(self, study: dk.Study) -> Iterable[dk.Output]:
        yield dk.Formula(r"f = f_0 \prod_i \mathrm{PFD}_i", "The frequency with all layers:")
        yield dk.Formula(r"\mathrm{RRF} = f / f_T", "The risk reduction that the target needs:")
        yield dk.Assumption("LOPA: layers are independent of the cause and of one another.")
        layers = {layer.id: layer for layer in study.rows(Layer)}
        table = []
        for row in study.rows(Scenario):
            credited = [layers[name] for name in row.layers]
            frequency = row.frequency * math.prod(layer.pfd for layer in credited)
            reduction = frequency / row.target
            # SIL n gives a reduction above 10^n, up to 10^(n+1). Rounding must not add a level.
            sil = sum(reduction > 10**n * (1 + 1e-12) for n in (1, 2, 3, 4, 5))
            for measure, kind, value, title, risk in [
                ("frequency", Kind.FREQUENCY, frequency, "Mitigated frequency", Risk.ACCIDENT),
                ("reduction", Kind.NUMBER, reduction, "Risk reduction still needed", None),
                ("sil", Kind.COUNT, sil, "SIL still needed", None),
            ]:
                title, rows = f"{title}: {row.id}", [row, *credited]
                yield study.result(measure, kind, value, title, of=row.id, risk=risk, sources=rows)
            if reduction > 1 + 1e-12:
                need = {0: "less than SIL 1", 5: "more than SIL 4"}.get(sil, f"SIL {sil}")
                yield dk.Caveat(f"LOPA: {row.id} misses its target. Closing the gap takes {need}.")
            table.append((row.id, frequency, row.target, reduction, sil))
        yield dk.Table("Gap to the target", ["Scenario", "f, /year", "Target", "RRF", "SIL"], table)


@dk.hookimpl
def declarisk_methods() -> list[dk.Method]:
    return [Lopa()]
