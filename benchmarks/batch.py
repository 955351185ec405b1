"""A batch of small workbooks to PDF on one core and on two: python benchmarks/batch.py [COUNT]."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from declarisk.testing import write_workbook


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: list[float]
    """The resident memory of all processes together, as each project finished."""


def write_projects(folder: Path, count: int) -> None:
    """Fault trees of twelve events, each with numbers of its own."""
    folder.mkdir()
    for n in range(count):
        events = [[f"E{i}", f"Part {i} fails", 1e-4 * (1 + i + n / count)] for i in range(12)]
        gates = [
            [f"G{i}", "AND", ", ".join(f"E{3 * i + j}" for j in range(i % 2 + 2))] for i in range(4)
        ]
        gates += [["G4", "AND", "E2, E8"], ["TOP", "OR", "G0, G1, G2, G3, G4"]]
        sheets = {
            "Project": [["Setting", "Value"], ["title", f"Plant {n}"], ["criteria", "ua-627"]],
            "Events": [["ID", "Description", "Probability"], *events],
            "Gates": [["ID", "Type", "Inputs"], *gates],
        }
        write_workbook(folder / f"plant {n:03}.xlsx", sheets)


def measure(inputs: Path, outputs: Path, jobs: int) -> Run:
    command = [sys.executable, "-m", "declarisk", "run", inputs, "-o", outputs, "--jobs", str(jobs)]
    started = time.perf_counter()
    batch = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    megabytes, cpu, said = [], {}, []
    for line in batch.stderr:
        said.append(line)
        if line.startswith("["):
            with suppress(psutil.Error):
                family = [batch, *batch.children(recursive=True)]
                cpu |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
                megabytes.append(sum(process.memory_info().rss for process in family) / 2**20)
    if batch.wait():
        sys.exit("".join(said[-20:]))
    return Run(time.perf_counter() - started, sum(cpu.values()), megabytes)


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_projects(folder / "warm", 1)
        measure(folder / "warm", folder / "warmed", 1)
        write_projects(folder / "in", count)
        one, two = (measure(folder / "in", folder / f"out {jobs}", jobs) for jobs in (1, 2))
    print(f"| {count} small workbooks to PDF and JSON | Measured | Target |\n|---|---|---|")
    for jobs, run in enumerate((one, two), start=1):
        print(f"| `--jobs {jobs}` | {run.seconds:.1f} s ({run.cpu_seconds:.1f} s of CPU) | |")
    print(f"| Speed-up on two cores | {one.seconds / two.seconds:.2f} | at least 1.7 |")
    fifth = max(count // 5, 1)
    for jobs, run in enumerate((one, two), start=1):
        early, late = max(run.megabytes[:fifth]), max(run.megabytes[-fifth:])
        what = f"Memory in the first and the last fifth, `--jobs {jobs}`"
        print(f"| {what} | {early:.0f} MB, {late:.0f} MB | flat |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
