"""The speed of the monitor: python benchmarks/situational.py

The tree has 500 events, all monitored, each with a law of its own from five families, and five
factors. Its gates share events, so it does not fall apart into modules. Times are CPU times.
"""

import datetime
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from itertools import pairwise
from pathlib import Path

from declarisk.testing import load_sheets
from declarisk_situational import Monitor, Prediction
from declarisk_situational.printing import JsonPrinter

EVENTS, FACTORS, LEVELS = 500, 5, {"normal": 0.2, "hard": 0.5, "severe": 1.2}
START = datetime.datetime(2026, 1, 1)
LAWS = {"Weibull": (1.2, 3), "lognormal": (0.5, 1), "DN": (0.5, 1), "DM": (0.5, 1), "gamma": (1, 4)}


def project(threshold: float, monitored: int = EVENTS):
    """With fewer than all monitored, the other events have constant failure rates."""
    draw = random.Random(1)
    events = [f"E{n}" for n in range(EVENTS)]
    trains = [(f"T{n}", "OR", events[5 * n : 5 * n + 7], None) for n in range(EVENTS // 5)]
    votes = [(f"V{n}", "VOTE", [t[0] for t in trains[4 * n : 4 * n + 5]], 3) for n in range(25)]
    gates = [*trains, *votes, ("TOP", "OR", [vote[0] for vote in votes], None)]
    laws = [draw.choice(list(LAWS)) for _ in range(monitored)]
    return load_sheets(
        {
            "Events": [["ID", "Failure rate"], *([e, draw.uniform(1e-7, 1e-6)] for e in events)],
            "Gates": [
                ["ID", "Type", "Inputs", "K"],
                *([name, kind, ", ".join(inputs), k] for name, kind, inputs, k in gates),
            ],
            "Predictions": [
                ["Accident", "Start", "Interval", "Threshold"],
                ["TOP", START, 2000, threshold],
            ],
            "Monitored units": [
                ["Unit", "Hours run", "Utilisation", "Law", "Scale", "Shape"],
                *(
                    [
                        e,
                        draw.uniform(1e3, 2e4),
                        0.8,
                        law,
                        draw.uniform(3e5, 9e5),
                        draw.uniform(*LAWS[law]),
                    ]
                    for e, law in zip(events[:: EVENTS // monitored], laws, strict=True)
                ),
            ],
            "Situation factors": [
                ["Factor", "Level"],
                *([f"F{j}", level] for j in range(FACTORS) for level in LEVELS),
            ],
            "Amendments": [
                ["Factor", "Level", "Amendment"],
                *([f"F{j}", level, eta] for j in range(FACTORS) for level, eta in LEVELS.items()),
            ],
        },
        {"criteria": "ua-627"},
    )


def log(lines: int, whole_facility: bool = False) -> list[str]:
    """An entry an hour. With `whole_facility`, each moves every unit to another curve."""
    draw, entries = random.Random(2), ["Date,Action,Unit,Factor,Level"]
    for n in range(lines):
        date, unit = START + datetime.timedelta(hours=n + 1), f"E{10 * draw.randrange(50)}"
        change = f"F{n % FACTORS},{list(LEVELS)[(n // FACTORS + 1) % len(LEVELS)]}"
        if whole_facility or n % 10 == 0:
            entries.append(f"{date},change,,{change}")
        else:
            entries.append(f"{date},change,{unit},{change}" if n % 3 else f"{date},replace,{unit}")
    return entries


def predict(step: Prediction) -> object:
    return step.probability, step.alarm, step.judgement


def update(monitor: Monitor, use: Callable[[Prediction], object]) -> str:
    """The median and the 95th percentile over 200 lines, after 100 that load the compiled code."""
    times = []
    for line in log(300, whole_facility=True):
        began = time.process_time()
        for step in monitor.feed(line):
            use(step)
        times.append(1e3 * (time.process_time() - began))
    assert monitor.skipped == 0
    kept = sorted(times[-200:])
    return f"{statistics.median(kept):.1f} ms (95 %: {kept[190]:.1f} ms)"


def replay(monitor: Monitor, lines: int, folder: Path) -> list[float]:
    """The seconds that each quarter of the log takes."""
    path = folder / "log.csv"
    path.write_text("\n".join(log(lines)) + "\n", encoding="utf-8")
    marks = [time.process_time()]
    for step in monitor.follow(path, wait=False):
        predict(step)
        if step.entry and (step.line - 1) % (lines // 4) == 0:
            marks.append(time.process_time())
    return [later - earlier for earlier, later in pairwise(marks)]


def main() -> None:
    quiet, alarmed, mixed = project(0.05), project(1e-12), project(0.05, monitored=50)
    rows = [
        (
            "One update, all 500 units changing curve",
            update(Monitor(quiet), predict),
            "under 20 ms",
        ),
        (
            "One update, 50 units and 450 failure rates",
            update(Monitor(mixed), predict),
            "under 20 ms",
        ),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "out").open("w", encoding="utf-8") as out, redirect_stdout(out):
            for words, case in (("the date of the alarm", quiet), ("ranked actions", alarmed)):
                figure = update(Monitor(case), JsonPrinter(False, 0).show)
                rows.append((f"The first, printed with {words}", figure, "none"))
        quarters = replay(Monitor(quiet), 10_000, folder)
    each = ", ".join(f"{seconds:.1f}" for seconds in quarters)
    rows += [
        ("Replay of 10,000 lines, predicting at each", f"{sum(quarters):.1f} s", "none"),
        ("Its four quarters", f"{each} s", "equal: linear time"),
    ]
    print("| Situational prediction, 500 events | Measured | Target |\n|---|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
