"""Two tiny methods, so that the core is tested apart from the real ones."""

import functools

import pytest

import declarisk
from declarisk import Choice, Interval, Key, Kind, Link, Model, Quantity, Risk, Row, column, testing


class Given(Row, sheet="Given", help="Results that are simply typed in."):
    id: str = column("ID", Key(), "Name.")
    kind: str = column("Kind", Choice(*Kind), "Kind.", default="frequency")
    value: float = column("Value", Quantity(), "Value.")
    low: float | None = column("Low", Quantity(), "Low end.", default=None)
    high: float | None = column("High", Quantity(), "High end.", default=None)
    risk: str | None = column("Risk", Choice(*Risk), "Risk.", default=None)
    worst_year: float | None = column("Worst year", Quantity(), "Worst year.", default=None)
    severity: float | None = column("Severity", Quantity(), "Severity.", default=None)


class Corner(Row, sheet="Corners", help="The corners of an F-N curve."):
    of: str = column("Of", Link("Given"), "Result.")
    n: float = column("N", Quantity(), "N.")
    f: float = column("F", Quantity(Kind.FREQUENCY), "F.")


class Typed(declarisk.Method):
    name, title, sheets = "typed", "Typed results", (Given, Corner)

    def models(self, project):
        for row in project.rows(Given):
            yield Model(row.id, [row, *(c for c in project.rows(Corner) if c.of == row.id)])

    def evaluate(self, study):
        [row] = study.rows(Given)
        yield study.result(
            "value",
            Kind(row.kind),
            row.value,
            row.id,
            risk=row.risk and Risk(row.risk),
            interval=None if row.low is None else Interval(row.low, row.high, "bounds"),
            worst_year=row.worst_year,
            severity=row.severity,
            curve=[(corner.n, corner.f) for corner in study.rows(Corner)],
        )


class Step(
    Row, sheet="Steps", help="A frequency, times the chances that one thing fails and one holds."
):
    id: str = column("ID", Key(), "Name.")
    frequency: float = column("Frequency", Quantity(Kind.FREQUENCY), "Frequency.")
    fails: float = column("Fails", Quantity(Kind.PROBABILITY), "Fails.", default=1.0)
    holds: float = column("Holds", Quantity(Kind.PROBABILITY), "Holds unless.", default=0.0)


class Chain(declarisk.Method):
    name, title, sheets = "chain", "Chained steps", (Step,)

    def __init__(self):
        self.evaluated = []

    def models(self, project):
        return [Model(row.id, [row]) for row in project.rows(Step)]

    def evaluate(self, study):
        [row] = study.rows(Step)
        self.evaluated.append(row.id)
        value = row.frequency * row.fails * (1 - row.holds)
        yield study.result("frequency", Kind.FREQUENCY, value, row.id, risk=Risk.ACCIDENT)


@pytest.fixture
def chain():
    return Chain()


@pytest.fixture
def assess(chain):
    return functools.partial(testing.assess, plugins=[Typed(), chain])


@pytest.fixture
def problems(chain):
    return functools.partial(testing.problems, plugins=[Typed(), chain])
