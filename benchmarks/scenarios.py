"""Many scenarios over a site: python benchmarks/scenarios.py

Each has a source of its own, a circle and two wind-borne sectors that cover most of the 200 by 200
grid, with 12 wind directions and 50 groups of people. Each size runs in a fresh process, and is timed
from the workbook to the classified results, map and F-N curve included.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import declarisk
from declarisk.testing import write_workbook

SIZES, TARGET = (250, 500, 1000, 2000, 4000), 1000


def sheets(count: int) -> dict[str, list[list[object]]]:
    random = np.random.default_rng(1)
    scenarios: list[list[object]] = [["ID", "Frequency", "Loss"]]
    zones: list[list[object]] = [
        ["Scenario", "East", "North", "Shape", "Radius", "Angle", "Lethality"]
    ]
    for at in range(count):
        name, source, reach = (
            f"S{at}",
            random.uniform(-100, 100, 2).tolist(),
            random.uniform(1500, 2000),
        )
        scenarios.append([name, 10 ** random.uniform(-9, -5), 10 ** random.uniform(4, 8)])
        zones.append([name, *source, "circle", reach / 10, None, 1])
        zones.append([name, *source, "sector", reach / 2, random.uniform(45, 90), 0.5])
        zones.append([name, *source, "sector", reach, random.uniform(30, 45), 0.05])
    shares = random.dirichlet([5] * 12).tolist()
    places = random.uniform([-1500, -1500, 1, 0.1], [1500, 1500, 100, 1], (50, 4)).tolist()
    return {
        "Project": [["Setting", "Value"], ["criteria", "uk-hse"], ["scenarios.grid", 200]],
        "Scenarios": scenarios,
        "Effect zones": zones,
        "Wind rose": [
            ["Degrees from", "Probability"],
            *([30 * at, p] for at, p in enumerate(shares)),
        ],
        "People": [
            ["Group", "Type", "East", "North", "Number", "Present"],
            *([f"G{at}", "public", *place] for at, place in enumerate(places)),
        ],
    }


def measure(path: str) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    assessment = declarisk.evaluate(declarisk.load(path))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    assert assessment.datasets["scenarios.all.contours"].rows
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([wall, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10)]))


def main() -> None:
    print("| Scenarios | Wall, s | CPU, s | CPU ms a scenario | Peak memory, MB | Target |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for count in SIZES:
            path = write_workbook(Path(folder) / "site.xlsx", sheets(count))
            run = subprocess.run([sys.executable, __file__, path], capture_output=True, check=True)
            wall, cpu, memory = json.loads(run.stdout)
            target = "under 5 s and 1 GB" if count == TARGET else "time linear in the scenarios"
            each = 1000 * cpu / count
            print(f"| {count:,} | {wall:.1f} | {cpu:.1f} | {each:.1f} | {memory:.0f} | {target} |")


if __name__ == "__main__":
    measure(sys.argv[1]) if len(sys.argv) > 1 else main()
