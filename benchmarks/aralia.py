"""Check and time `declarisk run` on the Aralia fault trees. Prints Markdown tables.

    python benchmarks/aralia.py FOLDER [--scram BINARY] [--skip-unsolved]

FOLDER holds the Open-PSA files of openpra-org/aralia-fault-tree-dataset, and `expected.csv` with
the columns tree, probability and minimal_cut_sets. A tree that is not listed there has no
published answer and is run on its own. The exit status is 1 if any answer is wrong.

Times are wall-clock seconds, so use a quiet machine. The kernels are compiled beforehand, as they
are after a user's first large tree. SCRAM is timed as a whole process, for the probability alone.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path
from typing import Any

import timing

PROBABILITY_ONLY = ("--set", "fault_tree.cut_sets=no")


def result_of(run: timing.Timing, tree: str, measure: str) -> dict[str, Any]:
    (found,) = (
        result
        for result in run.files[tree]["results"]
        if result["id"].startswith("fault_tree.") and result["id"].endswith(f".{measure}")
    )
    return dict(found)


def analysis(run: timing.Timing, tree: str) -> float:
    return float(sum(run.files[tree]["timings"].values()))


def declarisk(folder: Path, trees: list[str], *options: str) -> timing.Timing:
    return timing.run(*(folder / f"{tree}.xml" for tree in trees), "--jobs", "1", *options)


def scram(binary: Path, tree: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        options = ["--bdd", "--probability", "-l", "1", "-o", Path(out, "report.xml")]
        return timing.timed(binary, *options, tree).seconds


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scram", type=Path, help="a SCRAM binary to time on the same trees")
    parser.add_argument("--skip-unsolved", action="store_true", help="leave out nus9601")
    arguments = parser.parse_args()
    folder = arguments.folder
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        expected = {line["tree"]: line for line in csv.DictReader(file)}
    trees = list(expected)

    declarisk(folder, [tree for tree in ("baobab1", "das9601") if tree in expected] or trees[:1])
    quick, full = declarisk(folder, trees, *PROBABILITY_ONLY), declarisk(folder, trees)
    peer = {t: scram(arguments.scram, folder / f"{t}.xml") for t in trees if arguments.scram}

    header("Tree", "Probability", "Cut sets", "Probability, s", "Everything, s", "SCRAM, s")
    errors, counted = [], 0
    for tree, answer in expected.items():
        values = [result_of(run, tree, "probability")["value"] for run in (quick, full)]
        errors.append(max(abs(value / float(answer["probability"]) - 1) for value in values))
        count = int(result_of(full, tree, "cut_sets")["value"])
        counted += (right := count == int(answer["minimal_cut_sets"]))
        row(
            tree,
            f"{values[0]:.8e}" + ("" if errors[-1] <= 1e-8 else " WRONG"),
            f"{count:,}" + ("" if right else " WRONG"),
            f"{analysis(quick, tree):.2f}",
            f"{analysis(full, tree):.2f}",
            f"{peer[tree]:.2f}" if peer else "not run",
        )

    header(f"All {len(trees)} trees, start-up included", "Seconds", "Peak memory, MB")
    for name, run in (("Probability", quick), ("With cut sets and importance", full)):
        row(name, f"{run.seconds:.1f}", f"{run.megabytes:.0f}")
    if peer:
        row("SCRAM, probability", f"{sum(peer.values()):.1f}", "")
    agreed = sum(error <= 1e-8 for error in errors)
    print(f"\nProbabilities within 1e-8: {agreed} (largest relative difference {max(errors):.1e}).")
    print(f"Cut-set counts exact: {counted}.")
    if peer:
        hard = [tree for tree in trees if peer[tree] > 0.3]
        slower = ", ".join(tree for tree in hard if analysis(quick, tree) > peer[tree]) or "none"
        print(f"Of the {len(hard)} trees that take SCRAM over 0.3 s, slower here: {slower}.")

    unsolved = sorted({path.stem for path in folder.glob("*.xml")} - set(trees))
    if unsolved and not arguments.skip_unsolved:
        header("No published answer", "Low", "High", "Sort", "Seconds", "Peak memory, MB")
        for tree in unsolved:
            run = declarisk(folder, [tree])
            result = result_of(run, tree, "probability")
            ends = (result["low"], result["high"])
            low, high = (f"{result['value'] if end is None else end:.4e}" for end in ends)
            sort = result.get("interval") or "exact"
            row(tree, low, high, sort, f"{run.seconds:.0f}", f"{run.megabytes:.0f}")
    return 0 if agreed == counted == len(trees) else 1


if __name__ == "__main__":
    sys.exit(main())
