import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from declarisk.project.notation import CellError, Notation

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("0,001", 0.001, ""),
        ("1,0E-05", 1e-5, ""),
        ("1,000E-05", 1e-5, ""),
        ("2,5Е-3", 2.5e-3, ""),
        ("1·10⁻⁵", 1e-5, ""),
        ("1x10^-5", 1e-5, ""),
        ("1,5 × 10^(−5) /h", 1.5e-5, "/h"),
        ("3*10-4", 3e-4, ""),
        ("10⁻⁵", 1e-5, ""),
        ("10⁵", 1e5, ""),
        ("1 000", 1000, ""),
        ("1\u00a0000\u202f000,5", 1000000.5, ""),
        ("1'000", 1000, ""),
        ("1,234,567", 1234567, ""),
        ("1.234,5", 1234.5, ""),
        ("1,234.5", 1234.5, ""),
        ("1234,567", 1234.567, ""),
        ("1.234", 1.234, ""),
        ("5 %", 5, "%"),
        ("−3", -3, ""),
        ("１２", 12, ""),
        ("1/3", 1 / 3, ""),
        ("⅓", 1 / 3, ""),
        ("1/1 000", 0.001, ""),
        ("1/year", 1, "/year"),
        ("2 /year", 2, "/year"),
        ("0.001 1/h", 0.001, "1/h"),
        ("1e-4 h⁻¹", 1e-4, "h^-1"),
        ("36:30", 36.5, "h"),
    ],
)
def test_numbers(text, number, unit):
    assert Notation().number(text) == (number, unit)


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3",
        "1.2.3",
        "12,34.5",
        "1 00",
        "5-",
        "1-2",
        "10-5",
        "1½",
        "1 1/2",
        "1:3",
        "nan",
        "inf",
        "<0.01",
        "1e-400",
        "2^3",
        "1_000 5" * 50,
        "0.000 001",
    ],
)
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(CellError):
        Notation().number(text)


@pytest.mark.parametrize(
    ("others", "text", "number"),
    [
        (["0,5"], "1,000", 1),
        (["0.5"], "1,000", 1000),
        (["1,000,000"], "1,500 h", 1500),
        (["1.234,5"], "1.000", 1000),
        (["0.5", "0,5"], "1.250", 1.25),
        ([], "1,000", None),
        (["2,500", "7", "31.12.2026"], "1,000", None),
        (["0.5", "0,5"], "1,000", None),
        (["0,5"], "8.760", None),
    ],
)
def test_the_rest_of_the_file_settles_a_separator_or_the_user_is_asked(others, text, number):
    notation = Notation.shown_by([text, *others])
    if number is None:
        with pytest.raises(CellError, match="may mean"):
            notation.number(text)
    else:
        assert notation.number(text)[0] == number


@given(st.integers(1, 99999), st.integers(-30, 30), st.sampled_from(".,"), st.integers(0, 3))
def test_every_spelling_of_a_power_of_ten_gives_the_same_float(digits, exponent, sign, way):
    mantissa = f"{digits // 10000}{sign}{digits % 10000:04}"
    raised = str(exponent).translate(SUPERSCRIPTS)
    power = [f"E{exponent:+03}", f"·10{raised}", f" x 10^{exponent}", f"*10**{exponent}"][way]
    assert Notation().number(mantissa + power) == (float(f"{digits}e{exponent - 4}"), "")


@given(st.text("0123456789.,eE-+ x^/%:⁻⁵·'", max_size=12))
def test_any_text_is_a_number_or_a_plain_error(text):
    try:
        assert isinstance(Notation.shown_by([text]).number(text)[0], float)
    except CellError as error:
        assert text in error.what  # noqa: PT017


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-03",
        "2026/4/3",
        "03.04.2026",
        "3 Apr 2026",
        "3-Apr-2026",
        "April 3rd, 2026",
        "3 квітня 2026 р.",
        "3 апреля 2026 г.",
        "3.4.2026 12:00 AM",
    ],
)
def test_dates(text):
    assert Notation().date(text) == datetime.datetime(2026, 4, 3)


def test_the_rest_of_the_file_settles_day_and_month_or_the_user_is_asked():
    assert Notation.shown_by(["13/04/2026"]).date("03/04/2026").month == 4
    assert Notation.shown_by(["04/13/2026"]).date("03/04/2026 2:30 PM").isoformat() == (
        "2026-03-04T14:30:00"
    )
    for others in [], ["13/04/2026", "04/13/2026"], ["13.04.2026", "05/05/2026"]:
        with pytest.raises(CellError, match="3 April or 4 March"):
            Notation.shown_by(others).date("03/04/2026")


@pytest.mark.parametrize("text", ["03/04/26", "31.02.2026", "13/13/2026", "3 Foo 2026", "46000"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(CellError, match="is not a date"):
        Notation().date(text)
