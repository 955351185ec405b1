"""Many scenarios over a site: python benchmarks/scenarios.py

Each has a source of its own, a circle and two wind-borne sectors that cover most of the 200 by 200
grid, with 12 wind directions and 50 groups of people. Each size runs in a fresh process, and is timed
from the workbook to the classified results, map and F-N curve included.
"""

import tempfile
from pathlib import Path

import numpy as np
import timing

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


def main() -> None:
    print(
        "| Scenarios | Seconds | Milliseconds a scenario | Peak, MB | Target |\n|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for count in SIZES:
            done = timing.run(write_workbook(Path(folder) / "site.xlsx", sheets(count)))
            assert done.files["site"]["tables"]["scenarios.all.contours"]["rows"]
            target = "under 5 s and 1 GB" if count == TARGET else "time linear in the scenarios"
            cells = f"{done.seconds:.1f} | {1000 * done.seconds / count:.1f} | {done.megabytes:.0f}"
            print(f"| {count:,} | {cells} | {target} |")


if __name__ == "__main__":
    main()
