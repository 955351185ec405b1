"""The drawings show every link, and nothing in them overlaps or leaves its page."""

import itertools
from collections import defaultdict

from hypothesis import given, settings
from hypothesis import strategies as st

from declarisk import Figure, Paragraph
from declarisk.testing import assess
from declarisk_fault_tree.drawing import text_width, wrapped
from declarisk_fault_tree.layout import COLUMNS, paginate


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.integers(1, 40), st.integers(6, 11))
def test_every_input_is_drawn_once_in_a_place_of_its_own(random, count, rows):
    inputs = {f"G{i}": [] for i in range(count)}
    for i in range(count):
        inputs[f"G{i}"] += [f"E{random.randrange(99)}" for _ in range(random.choice([1, 2, 5, 90]))]
        for parent in {random.randrange(i) for _ in range(2)} if i else ():
            inputs[f"G{parent}"].append(f"G{i}")
    drawn = defaultdict(list)
    for page in paginate("G0", inputs, rows, most_pages=500):
        assert all(0 <= n.column <= COLUMNS - 1 and 0 <= n.row < rows for n in page.nodes)
        for one, other in itertools.combinations(page.nodes, 2):
            assert one.row != other.row or abs(one.column - other.column) >= 1
        for node in page.nodes:
            drawn[node.name] += [child.name for child in node.children if not child.start]
    assert {name: drawn[name] for name in inputs} == inputs


@given(st.text(max_size=300))
@settings(max_examples=50, derandomize=True)
def test_wrapped_text_stays_in_its_box(text):
    lines = wrapped(text, 20, 4)
    assert len(lines) <= 4
    assert all(text_width(line.rstrip()) <= 21 for line in lines)


def test_a_drawing_that_is_cut_short_says_so():
    names = [f"E{i}" for i in range(300)]
    sheets = {
        "Events": [["ID", "Probability"], *([name, 1e-4] for name in names)],
        "Gates": [["ID", "Type", "Inputs"], ["TOP", "OR", ", ".join(names)]],
    }
    [outcome] = assess(sheets, {"fault_tree.drawn_pages": 2}).outcomes
    assert sum(isinstance(block, Figure) for block in outcome.blocks) == 2
    assert any("stops at the limit" in b.text for b in outcome.blocks if isinstance(b, Paragraph))
