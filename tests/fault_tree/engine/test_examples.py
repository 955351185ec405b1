import doctest
import re
from pathlib import Path

from declarisk_fault_tree import engine

PAGE = Path(__file__).resolve().parents[3] / "docs" / "methods" / "fault-tree-engine.md"


def test_the_example_in_the_package():
    outcome = doctest.testmod(engine)
    assert outcome.attempted
    assert not outcome.failed


def test_the_page_runs_and_quotes_the_default_budget():
    text = PAGE.read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    exec(example, {})
    quoted = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text, re.MULTILINE)
    assert {name: int(n.replace(",", "")) for name, n in quoted} == vars(engine.Budget())
