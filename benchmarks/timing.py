"""Timing a command in a process of its own."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

SAMPLES = Path(__file__).resolve().parent.parent / "sample_projects"


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    """The peak of the largest process. Only Linux tells it."""
    output: str
    files: dict[str, Any] | None = None
    """For a run: its results files, by their stems."""

    def values(self) -> dict[str, float]:
        """The results of a run of one project."""
        [file] = self.files.values()
        return {result["id"]: float(result["value"]) for result in file["results"]}


def timed(*command: object) -> Timing:
    start, megabytes = time.perf_counter(), math.nan
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        if sys.platform == "linux":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss / 1024
        failed, seconds = process.wait(), time.perf_counter() - start
        log.seek(0)
        output = log.read().decode(errors="replace")
    if failed:
        sys.exit(f"{command[0]} failed:\n{output}")
    return Timing(seconds, megabytes, output)


def declarisk(*words: object, repeats: int = 1) -> Timing:
    """The median of some runs of a command, start-up included."""
    runs = [timed(sys.executable, "-m", "declarisk", *words) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def run(*words: object, formats: str = "json", repeats: int = 1) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        timing = declarisk("run", *words, "-o", folder, "--format", formats, repeats=repeats)
        paths = Path(folder).glob("*.json")
        return replace(timing, files={path.stem: json.loads(path.read_bytes()) for path in paths})
