import re

import pytest

from tools.validation import PAGE, case_files, compare, section

CASES = [(file["title"], case) for file in case_files() for case in file["case"]]


def without_ours(text):
    """The last digits of a fitted or sampled figure may differ from one processor to another."""
    return re.sub(r"(?m)^(\|[^|]*\|[^|]*\|)[^|]*", r"\1", text)


@pytest.mark.parametrize(
    "case", [c for _, c in CASES], ids=[f"{t}: {c['title']}" for t, c in CASES]
)
def test_reference_case(case):
    comparisons = compare(case)
    assert comparisons
    assert [comparison for comparison in comparisons if not comparison.holds] == []
    page = PAGE.read_text(encoding="utf-8")
    assert without_ours(section(case, comparisons)) in without_ours(page), "run 'make generated'"


def test_the_page_has_no_other_case():
    assert PAGE.read_text(encoding="utf-8").count("\n### ") == len(CASES)
