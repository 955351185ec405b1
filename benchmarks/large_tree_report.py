"""Large fault trees through the whole pipeline: python benchmarks/large_tree_report.py [FOLDER]

Each case is one `declarisk run` of a workbook, in a process of its own, with cut sets and importance.
The time is that of the second run, so that compiled kernels are on disk. With FOLDER, the workbooks
and reports are kept there.
"""

import json
import math
import random
import sys
import tempfile
from pathlib import Path

import timing
from pypdf import PdfReader

from declarisk.testing import write_workbook

P = 1e-6
PARTS = ("pump", "isolation valve", "level transmitter", "relay", "cooling fan", "flange seal")


def chain(depth):
    gates = [(f"G{i}", "OR", [f"E{i}", f"G{i + 1}"]) for i in range(depth - 1)]
    return [*gates, (f"G{depth - 1}", "OR", [f"E{depth - 1}"])], -math.expm1(depth * math.log1p(-P))


def wide(count):
    # A cell of Excel holds 32,767 characters, too few for all the IDs.
    starts = range(0, count, 4000)
    gates = [(f"H{at}", "OR", [f"E{i}" for i in range(at, min(at + 4000, count))]) for at in starts]
    return [("G0", "OR", [gate[0] for gate in gates]), *gates], -math.expm1(count * math.log1p(-P))


def subtrees(count):
    """Independent subtrees of ten events, each an AND of two ORs of five."""
    gates = [("G0", "OR", [f"S{i}" for i in range(count)])]
    for i in range(count):
        gates.append((f"S{i}", "AND", [f"A{i}", f"B{i}"]))
        gates.append((f"A{i}", "OR", [f"E{10 * i + j}" for j in range(5)]))
        gates.append((f"B{i}", "OR", [f"E{10 * i + j}" for j in range(5, 10)]))
    return gates, -math.expm1(count * math.log1p(-(math.expm1(5 * math.log1p(-P)) ** 2)))


def plant(count):
    """A random tree in which every tenth gate also takes an event from elsewhere."""
    chance = random.Random(1)
    loose, gates = [f"E{i}" for i in range(count)], []
    while len(loose) > 1:
        size = chance.randint(2, 5)
        inputs, loose = loose[:size], loose[size:]
        other = f"E{chance.randrange(count)}"
        if len(gates) % 10 == 0 and other not in inputs:
            inputs.append(other)
        loose.append(f"G{len(gates) + 1}" if loose else "G0")
        gates.append((loose[-1], chance.choice(["AND", "OR", "OR"]), inputs))
    return gates[::-1], None


def workbook(path, gates):
    names = dict.fromkeys(name for gate in gates for name in gate[2] if name[0] == "E")
    events = [[n, f"The {PARTS[at % 6]} of unit {at} fails", P] for at, n in enumerate(names)]
    rows = [[name, f"Loss of function {name}", kind, ", ".join(of)] for name, kind, of in gates]
    sheets = {
        "Project": "Setting | Value\ncriteria | ua-627",
        "Events": [["ID", "Description", "Probability"], *events],
        "Gates": [["ID", "Description", "Type", "Inputs"], *rows],
    }
    return write_workbook(path, sheets)


def seconds_of(folder, name, case, formats):
    gates, expected = case
    path = workbook(folder / f"{name}.xlsx", gates)
    command = ["run", path, "-o", folder, "--format", formats]
    timing.declarisk(*command)
    seconds = timing.declarisk(*command).seconds
    results = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["results"]
    [value] = [r["value"] for r in results if r["id"] == "fault_tree.G0.probability"]
    assert expected is None or math.isclose(value, expected, rel_tol=1e-9), (value, expected)
    return seconds


def main(folder):
    print("| Case | Measured | Target |\n|---|---|---|")
    for title, name, case in (
        ("A chain 5,000 gates deep", "chain", chain(5000)),
        ("An OR of 20,000 events", "wide", wide(20_000)),
    ):
        alone, both = (seconds_of(folder, name, case, formats) for formats in ("json", "pdf,json"))
        print(f"| {title} | {alone:.1f} s; {both:.1f} s with the PDF | seconds |")
    small, large = (seconds_of(folder, f"subtrees{n}", subtrees(n), "json") for n in (400, 4000))
    measured = f"{small:.1f} s and {large:.1f} s, {large / small:.1f} times"
    print(f"| 4,000 and 40,000 events in independent subtrees | {measured} | about 10 times |")
    seconds = seconds_of(folder, "plant", plant(500), "pdf,json")
    pages = len(PdfReader(folder / "plant.pdf").pages)
    print(f"| The PDF of a 500-event tree | {seconds:.1f} s, {pages} pages | under 30 s |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = Path(sys.argv[1] if sys.argv[1:] else scratch)
        kept.mkdir(parents=True, exist_ok=True)
        main(kept)
