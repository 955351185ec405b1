"""Worked examples and closed forms."""

import math

import numpy as np
import pytest

from declarisk_fault_tree.engine import Gate, Logic, compile_tree

pytestmark = pytest.mark.usefixtures("either_way")


def tree_of(events, **gates):
    """Gates as "kind input input ...", with k after "vote"; the top is `top`."""
    parsed = {}
    for name, text in gates.items():
        kind, *inputs = text.split()
        k = int(inputs.pop(0)) if kind == "vote" else 0
        parsed[name] = Gate(kind, inputs, k)
    return compile_tree(Logic(list(events), parsed), "top")


def listed(sets, events):
    return {"".join(item.events) for item in sets.most_probable([0.1] * events, 100).sets}


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def test_electric_shock():
    tree = tree_of("ABCDEFG", top="and x y z", x="or A B", y="or C D", z="or E F G")
    p = [0.02, 0.005, 0.1, 0.05, 0.03, 0.06, 0.01]
    assert tree.probability(p) == close(3.51366639e-4, 1e-8)
    assert tree.cut_sets().by_order == {3: 12}
    assert listed(tree.path_sets(), 7) == {"AB", "CD", "EFG"}
    found = tree.importance(p)
    table = np.c_[found.birnbaum, found.criticality, found.fussell_vesely, found.raw, found.rrw]
    assert table[0] == close([0.0140405544, 0.799196787, 0.803212851, 40.1606426, 4.98], 1e-8)
    assert table[5] == close(
        [0.00346716315, 0.592059023, 0.616535482, 10.2755914, 2.45133501], 1e-8
    )


def test_a_repeated_event_counts_once():
    tree = tree_of("ABC", top="and x y", x="or A C", y="or B C")
    assert tree.probability([0.1] * 3) == close(0.109)


def test_three_of_four():
    assert tree_of("ABCD", top="vote 3 A B C D").probability([0.1] * 4) == close(0.0037)


def test_an_input_listed_twice_has_two_votes():
    assert listed(tree_of("ABC", top="vote 2 A A B C").cut_sets(), 3) == {"A", "BC"}


def test_risk_reduction_worth_is_exactly_infinite():
    assert tree_of("AB", top="and A B").importance([0.1, 0.3]).rrw.tolist() == [math.inf] * 2


def test_fussell_vesely_is_the_union_of_the_cut_sets():
    found = tree_of("ABC", top="or A x", x="and B C").importance([0.1] * 3)
    assert found.fussell_vesely[1] == close(0.0917431, 1e-6)


@pytest.mark.parametrize(("house", "cuts", "top"), [("true", {"A"}, 0.1), ("false", set(), 0)])
def test_house_event(house, cuts, top):
    tree = tree_of("A", top="and A H", H=house)
    assert listed(tree.cut_sets(), 1) == cuts
    assert tree.probability([0.1]) == top


def test_a_or_not_a_is_certain_and_has_the_empty_cut_set():
    tree = tree_of("A", top="or A x", x="not A")
    assert tree.probability([0.1]) == 1
    assert tree.cut_sets().by_order == {0: 1}
    assert tree.path_sets().count == 0


@pytest.mark.parametrize("pairs", [30, 100])
def test_cut_sets_are_counted_without_being_listed(pairs):
    ors = {f"g{i}": f"or a{i} b{i}" for i in range(pairs)}
    events = [f"{side}{i}" for i in range(pairs) for side in "ab"]
    tree = tree_of(events, top="and " + " ".join(ors), **ors)
    p = [0.1] * len(events)
    assert tree.probability(p) == close(0.19**pairs)
    assert tree.cut_sets().by_order == {pairs: 2**pairs}
    assert tree.cut_sets().most_probable(p, 5).share == close(5 / 2**pairs)


def test_counts_by_order_pass_64_bits():
    gates = {f"g{i}": f"or a{i} h{i}" for i in range(80)}
    top = "and " + " ".join(gates)
    gates |= {f"h{i}": f"and b{i} c{i}" for i in range(80)}
    tree = tree_of([f"{side}{i}" for i in range(80) for side in "abc"], top=top, **gates)
    assert tree.cut_sets().by_order == {80 + i: math.comb(80, i) for i in range(81)}


def test_seven_heaters():
    p = [1e-5] * 4 + [2e-6] * 3
    assert tree_of("ABCDEFG", top="or A B C D E F G").probability(p) == close(4.599914800808796e-5)
    assert tree_of("ABCDEFG", top="and A B C D E F G").probability(p) == close(8e-38)


def test_small_probabilities_keep_their_digits_under_negation():
    assert tree_of("AB", top="or A B").probability([1e-17] * 2) == close(2e-17)
    tree = tree_of("AB", top="not x", x="and a b", a="not A", b="not B")
    assert tree.probability([1e-17] * 2) == close(2e-17)
    assert tree_of("AB", top="not x", x="or A B").probability([1, 1], [1e-30] * 2) == close(1e-60)


def test_birnbaum_keeps_its_digits_beside_a_dominant_event():
    tree = tree_of("ABCD", top="vote 2 x y A A", x="or B D", y="or C D")  # A + D + BC
    found = tree.importance([0.5, 1e-20, 1e-30, 0.5])
    assert found.birnbaum[1:3] == close([0.25e-30, 0.25e-20])
    matrix = np.tile([0.5, 1e-20, 1e-30, 0.5], (20, 1))
    assert tree.birnbaum(matrix)[:, 1] == close([0.25e-30] * 20)


def test_an_event_outside_the_tree_has_no_importance():
    found = tree_of("ABZ", top="or A B").importance([0.1] * 3)
    measures = (found.birnbaum, found.criticality, found.fussell_vesely, found.raw, found.rrw)
    assert [measure[2] for measure in measures] == [0, 0, 0, 1, 1]


def test_a_sequence_of_an_event_tree_is_solved_on_the_shared_logic():
    tree = tree_of("ABC", top="and g1 works", works="not g2", g1="or A C", g2="or B C")
    assert not tree.coherent
    assert tree.probability([0.1, 0.2, 0.3]) == close(0.1 * 0.8 * 0.7)
    assert listed(tree.cut_sets(), 3) == {"A"}
