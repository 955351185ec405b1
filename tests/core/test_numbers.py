import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from declarisk import Kind, PairwiseWeights, format_date, format_number, format_percent
from declarisk.language import writing_in
from declarisk.units import AmbiguousUnit, unit_factor

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", ",\u00a0")


@pytest.mark.parametrize(
    ("value", "english", "ukrainian"),
    [
        (4.5999e-5, "4.6 × 10⁻⁵", "4,6 × 10⁻⁵"),
        (0.06760618, "0.0676", "0,0676"),
        (-1234.5678, "−1,230", "−1 230"),
        (43812.0, "43,812", "43 812"),
        (2**30, "1,073,741,824", "1 073 741 824"),
        (0.99996, "0.99996", "0,99996"),
        (10**400, "1 × 10⁴⁰⁰", "1 × 10⁴⁰⁰"),
        (float("inf"), "∞", "∞"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_numbers_in_each_language(value, english, ukrainian):
    assert format_number(value).replace("\u00a0", " ") == english
    with writing_in("uk"):
        assert format_number(value).replace("\u00a0", " ") == ukrainian


def test_dates_and_shares_in_each_language():
    day = datetime.date(2026, 4, 3)
    assert (format_date(day), format_percent(0.99996)) == ("3 Apr 2026", "99.996\u00a0%")
    with writing_in("uk"):
        assert format_date(day) == "03.04.2026"


@given(st.sampled_from([1e-5, 2.4567e-4, 1.0, 350.0]), st.floats(-10, -1), st.sampled_from([-1, 1]))
def test_a_number_is_never_rounded_onto_or_across_a_limit(limit, exponent, side):
    with writing_in("en", [limit]):
        text = format_number(limit * (1 + side * 10**exponent))
    assert (float(text.translate(PLAIN).replace("×10", "e")) - limit) * side > 0


@pytest.mark.parametrize(
    ("unit", "kind", "factor"),
    [
        ("/h", Kind.FREQUENCY, 8760),
        ("per year", Kind.RATE, 1 / 8760),
        ("FIT", Kind.RATE, 1e-9),
        ("h⁻¹", Kind.RATE, 1),
        ("months", Kind.TIME, 730),
        ("років", Kind.TIME, 8760),
        ("%", Kind.PROBABILITY, 0.01),
        ("km", Kind.LENGTH, 1000),
    ],
)
def test_units(unit, kind, factor):
    assert unit_factor(unit, kind) == pytest.approx(factor)


def test_a_unit_of_another_kind_or_of_two_meanings_is_not_guessed():
    assert [
        unit_factor(u, k) for u, k in [("h", Kind.RATE), ("/h", Kind.TIME), ("m", Kind.TIME)]
    ] == [None] * 3
    with pytest.raises(AmbiguousUnit):
        unit_factor("/год", Kind.FREQUENCY)


def test_saaty_weights():
    found = PairwiseWeights.of([("a", "b", 3), ("a", "c", 5), ("b", "c", 2)])
    assert list(found.weights.values()) == pytest.approx([0.648329, 0.229651, 0.122020], abs=1e-6)
    assert (found.eigenvalue, found.consistency_ratio) == pytest.approx(
        (3.003695, 0.003185), abs=1e-6
    )
    assert found.caveats("x") == []


@given(st.lists(st.floats(0.1, 10), min_size=2, max_size=7))
def test_consistent_comparisons_give_their_weights_back_even_as_a_bare_chain(weights):
    pairs = [
        (str(at), str(at + 1), weights[at] / weights[at + 1]) for at in range(len(weights) - 1)
    ]
    found = PairwiseWeights.of(pairs)
    assert list(found.weights.values()) == pytest.approx([w / sum(weights) for w in weights])
    assert found.consistency_ratio == pytest.approx(0, abs=1e-9)


def test_the_most_inconsistent_judgement_is_named():
    weights = {"a": 8, "b": 4, "c": 2, "d": 1}
    pairs = [(x, y, weights[x] / weights[y]) for x in weights for y in weights if x < y]
    pairs[pairs.index(("a", "d", 8))] = ("a", "d", 1 / 8)
    [caveat] = PairwiseWeights.of(pairs).caveats("x")
    assert "'a' against 'd'" in caveat.text
