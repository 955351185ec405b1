"""The table of reference cases, and the validation page made from it: python -m tools.validation

A case, in tests/validation/cases/*.toml, has a `title`, a `source`, optional `settings`, either a
`sample` or `sheets`, and `expect`: entries with a `value`, a relative `tolerance`, and either the `id`
of a result, or a `table`, the cells that pick its row (`where`) and a `column`.
"""

import math
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import declarisk
from declarisk.registry import installed
from declarisk.testing import assess

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "validation.md"
INTRODUCTION = """# Validation

Each case below is a workbook that goes through the same pipeline as a real project. Its expected
values come from the source named, never from Declarisk. The tests run this very table, from
`tests/validation/cases/`, and `python -m tools.validation` writes this page from it.
Tolerances are relative; 0 means that the values must be equal.

Beside these cases, seeded property tests hold the methods against brute force and closed forms on
random inputs, and the [benchmarks](benchmarks.md) hold them against published industrial models.
"""


@dataclass(frozen=True)
class Comparison:
    quantity: str
    expected: Any
    ours: Any
    tolerance: float

    @property
    def holds(self) -> bool:
        if isinstance(self.expected, str) or isinstance(self.ours, str):
            return bool(self.expected == self.ours)
        return math.isclose(self.ours, self.expected, rel_tol=self.tolerance)


def case_files() -> list[dict[str, Any]]:
    paths = (ROOT / "tests" / "validation" / "cases").glob("*.toml")
    order = list(installed().methods)
    ranked = sorted(paths, key=lambda p: (order.index(p.stem) if p.stem in order else 99, p.stem))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in ranked]


def compare(case: dict[str, Any]) -> list[Comparison]:
    settings = case.get("settings")
    if "sample" in case:
        path = ROOT / "sample_projects" / f"{case['sample']}.xlsx"
        assessment = declarisk.evaluate(declarisk.load(path, settings=settings))
    else:
        assessment = assess(case["sheets"], settings)
    comparisons = []
    for entry in case["expect"]:
        if "id" in entry:
            quantity, ours = f"`{entry['id']}`", assessment[entry["id"]].value
            if isinstance(entry["value"], str):
                quantity, ours = f"class of {quantity}", assessment.class_of(entry["id"])
        else:
            records = assessment.datasets[entry["table"]].records()
            [record] = [r for r in records if entry["where"].items() <= r.items()]
            picked = ", ".join(map(str, entry["where"].values()))
            quantity, ours = f"{entry['column']} of {picked}", record[entry["column"]]
        comparisons.append(Comparison(quantity, entry["value"], ours, entry.get("tolerance", 0)))
    return comparisons


def _shown(value: Any, tolerance: float) -> str:
    if not isinstance(value, float):
        return str(value)
    # Only the digits that the tolerance makes meaningful, so that the page is the same everywhere.
    digits = min(10, 2 - math.floor(math.log10(tolerance))) if tolerance else 10
    return f"{value:.{digits}g}"


def section(case: dict[str, Any], comparisons: list[Comparison]) -> str:
    where = f" Input: `{case['sample']}.xlsx`." if "sample" in case else ""
    lines = [f"### {case['title']}", "", f"Source: {case['source'].rstrip('.')}.{where}", ""]
    lines += ["| Quantity | Expected | Declarisk | Tolerance | Holds |", "|---|---|---|---|---|"]
    for c in comparisons:
        cells = [c.quantity, _shown(c.expected, 0), _shown(c.ours, c.tolerance), f"{c.tolerance:g}"]
        lines.append(f"| {' | '.join(cells)} | {'yes' if c.holds else 'NO'} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    parts = [INTRODUCTION]
    for file in case_files():
        parts += [f"## {file['title']}\n", *(section(c, compare(c)) for c in file["case"])]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
