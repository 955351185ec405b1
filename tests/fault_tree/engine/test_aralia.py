"""Industrial trees with published answers. The slow ones are left to benchmarks/aralia.py."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest

from declarisk_fault_tree.engine import Budget, Gate, Logic, compile_tree

SLOW = {"cea9601", "das9701", "edf9203", "edf9204"}


def read(path):
    """Just enough Open-PSA for these files, so that the engine is tested on its own."""
    root, gates = ElementTree.parse(path).getroot(), {}

    def add(formula, name):
        inputs = [x.get("name") or add(x, f"{name}.{i}") for i, x in enumerate(formula)]
        kind = "vote" if formula.tag == "atleast" else formula.tag if inputs else "or"
        gates[name] = Gate(kind, inputs or [formula.get("name")], int(formula.get("min", 0)))
        return name

    for gate in root.iter("define-gate"):
        add(gate[0], gate.get("name"))
    p = {x.get("name"): float(x[0].get("value")) for x in root.iter("define-basic-event")}
    (top,) = set(gates).difference(*(gate.inputs for gate in gates.values()))
    return Logic(list(p), gates), top, np.array(list(p.values()))


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "benchmarks" / "aralia"


@pytest.fixture(scope="module")
def expected(folder):
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return {row["tree"]: row for row in csv.DictReader(file)}


def test_probabilities_and_cut_set_counts(folder, expected):
    for name in sorted(set(expected) - SLOW):
        logic, top, p = read(folder / f"{name}.xml")
        tree, row = compile_tree(logic, top), expected[name]
        assert tree.probability(p) == pytest.approx(float(row["probability"]), 1e-8, 0), name
        count = int(row["minimal_cut_sets"])
        assert tree.cut_sets().count == sum(tree.cut_sets().by_order.values()) == count, name


def test_the_published_count_of_edf9206_stops_at_order_20(folder):
    by_order = compile_tree(*read(folder / "edf9206.xml")[:2]).cut_sets().by_order
    assert sum(count for order, count in by_order.items() if order <= 20) == 385_825_320


@pytest.mark.parametrize("name", ["baobab1", "das9601"])
def test_conditional_probabilities_equal_a_solve_for_each_event(folder, name):
    logic, top, p = read(folder / f"{name}.xml")
    tree, own = compile_tree(logic, top), np.eye(len(p), dtype=bool)
    found = tree.importance(p, cut_sets=False)
    assert found.given_true == pytest.approx(tree.probabilities(np.where(own, 1, p)), 1e-10, 0)
    assert found.given_false == pytest.approx(tree.probabilities(np.where(own, 0, p)), 1e-10, 0)


def test_fussell_vesely_equals_a_tree_made_of_the_listed_cut_sets(folder):
    logic, top, p = read(folder / "chinese.xml")
    tree = compile_tree(logic, top)
    cuts = {str(s): Gate("and", s.events) for s in tree.cut_sets().most_probable(p, 1000).sets}
    for event, found in zip(logic.events, tree.importance(p).fussell_vesely, strict=True):
        holding = Gate("or", [name for name, cut in cuts.items() if event in cut.inputs])
        union = compile_tree(Logic(logic.events, {**cuts, "union": holding}), "union")
        assert found == pytest.approx(union.probability(p) / tree.probability(p), 1e-10, 0)


def test_bounds_on_a_tree_that_is_denied_its_diagram(folder, expected):
    logic, top, p = read(folder / "edfpa15p.xml")
    tree = compile_tree(logic, top, Budget(steps=1000))
    tree.budget = Budget(steps=6_000_000)
    found = tree.estimate(p)
    assert found.basis == "bounds"
    assert found.low < float(expected["edfpa15p"]["probability"]) < found.high < 1.1 * found.low
