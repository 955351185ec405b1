"""A plugin with a column of every type, whose results are simply what it read."""

import declarisk as dk


class Part(dk.Row, sheet="Parts", help="One part."):
    id: str = dk.column("ID", dk.Key(), "Its name.")
    description: str = dk.column("Description", dk.Text(), "What it is.", default="")
    probability: float | None = dk.column(
        "Probability", dk.Quantity(dk.Kind.PROBABILITY), "Of failing.", default=None
    )
    rate: float | None = dk.column("Rate", dk.Quantity(dk.Kind.RATE), "Of failing.", default=None)
    life: float | None = dk.column("Life", dk.Quantity(dk.Kind.TIME), "Its life.", default=None)
    ratio: float | None = dk.column("Ratio", dk.Quantity(), "Any number.", default=None)
    purity: float | None = dk.column("Purity", dk.Quantity(unit="%"), "In per cent.", default=None)
    cost: float | None = dk.column("Cost", dk.Quantity(dk.Kind.MONEY), "Its price.", default=None)
    k: int | None = dk.column("K", dk.Whole(), "How many.", default=None)
    type: str | None = dk.column("Type", dk.Choice("AND", "OR"), "Its logic.", default=None)
    inputs: tuple[str, ...] = dk.column("Inputs", dk.Links("Parts"), "What it needs.", default=())
    shop: str = dk.column("Shop", dk.Link(), "Where it is.", default="")
    fitted: object = dk.column("Fitted", dk.Date(), "When it was fitted.", default=None)
    photo: bytes | None = dk.column("Photo", dk.Image(), "What it looks like.", default=None)


class Parts(dk.Method):
    name = "parts"
    title = "Parts"
    sheets = (Part,)

    def evaluate(self, study):
        for row in study.rows(Part):
            if row.probability is not None:
                yield study.result("p", dk.Kind.PROBABILITY, row.probability, "P", of=row.id)


def read_lists(names, files):
    for name in names:
        lines = files.read(name).decode().splitlines()
        rows = [["ID", "Probability"], *(line.split("=") for line in lines)]
        yield dk.Grid(name, "Parts", rows, lines=range(len(rows)))


def write_list(project):
    return "\n".join(f"{row.id}={row.probability}" for row in project.rows(Part)).encode()


@dk.hookimpl
def declarisk_methods():
    return [Parts()]


@dk.hookimpl
def declarisk_readers():
    return [dk.Reader("lists of parts", (".parts",), read_lists, write_list)]
