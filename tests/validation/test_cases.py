import pytest

from tools.validation import case_files, compare

CASES = [(file["title"], case) for file in case_files() for case in file["case"]]


@pytest.mark.parametrize(
    "case", [c for _, c in CASES], ids=[f"{t}: {c['title']}" for t, c in CASES]
)
def test_reference_case(case):
    comparisons = compare(case)
    assert comparisons
    assert [comparison for comparison in comparisons if not comparison.holds] == []
