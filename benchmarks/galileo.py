"""Check and time `declarisk run` on dynamic fault trees. Prints a Markdown table.

    python benchmarks/galileo.py FOLDER [--storm PYTHON]

FOLDER holds Galileo files from utwente-fmt/dftcalc, and `expected.csv` with the columns file,
mission_time, unreliability and mttf. PYTHON is an interpreter that has stormpy 2.0, to be timed
beside Declarisk; its symmetry reduction is turned off, as it changes the answer for FTPP.

Times are wall-clock seconds for the whole process, so use a quiet machine. Storm finds the two
figures; Declarisk also finds the curve and the causes. The exit status is 1 on a miss.
"""

import argparse
import csv
import sys
from pathlib import Path

import timing

TOLERANCE, FTPP_SECONDS = 1e-6, 15
ASK_STORM = """
import sys, stormpy, stormpy.dft as dft
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
asked = stormpy.parse_properties(f'Pmin=? [F<={sys.argv[2]} "failed"]; Tmin=? [F "failed"]')
settings = dft.DftEnvironment()
settings.model_builder_environment.use_symmetry_reduction = False
settings.analysis_environment.use_modularisation = False
print(*dft.analyze_dft(tree, asked, environment=settings))
"""


def run(path: Path, hours: str) -> tuple[float, dict[str, float]]:
    done = timing.run(path, "--set", f"mission_time={hours}")
    return done.seconds, {name.rpartition(".")[2]: value for name, value in done.values().items()}


def off_by(value: float, expected: str) -> float:
    return 0.0 if value == float(expected) else abs(value / float(expected) - 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--storm", metavar="PYTHON")
    arguments = parser.parse_args()
    lines = (arguments.folder / "expected.csv").read_text(encoding="utf-8").splitlines()
    headers = ["Model", "Unreliability", "Off by", "MTTF", "Off by", "States", "Seconds"]
    headers += ["Storm's unreliability", "Storm's seconds"] if arguments.storm else []
    print("| " + " | ".join(headers) + " |\n|---" + "|---:" * (len(headers) - 1) + "|")
    worst, slowest = 0.0, 0.0
    for case in csv.DictReader(lines):
        path = arguments.folder / case["file"]
        seconds, ours = run(path, case["mission_time"])
        cells = [path.stem.removeprefix("dftcalc_")]
        for figure in "unreliability", "mttf":
            off = off_by(ours[figure], case[figure])
            worst = max(worst, off)
            cells += [f"{ours[figure]:.9g}", f"{off:.0e}"]
        cells += [f"{ours['states']:,.0f}", f"{seconds:.1f}"]
        slowest = max(slowest, seconds)
        if arguments.storm:
            peer = timing.timed(arguments.storm, "-c", ASK_STORM, path, case["mission_time"])
            cells += [f"{float(peer.output.split()[-2]):.9g}", f"{peer.seconds:.1f}"]
        print("| " + " | ".join(cells) + " |", flush=True)
    print(f"\nLargest relative error: {worst:.0e} (target {TOLERANCE:.0e}).")
    print(f"Slowest model: {slowest:.1f} s (target for FTPP: {FTPP_SECONDS} s).")
    return int(not worst <= TOLERANCE or slowest > FTPP_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
