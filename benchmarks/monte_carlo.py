"""Speed, memory and coverage of Monte Carlo: python benchmarks/monte_carlo.py [SEEDS]."""

import csv
import math
import sys
import tempfile
import time
from pathlib import Path
from statistics import NormalDist

import numpy as np
import timing
from defusedxml import ElementTree

import declarisk
from declarisk.testing import load_sheets
from declarisk_fault_tree import assessed_gates
from declarisk_monte_carlo.cover import cover_of
from declarisk_monte_carlo.importance import ForcedTrials
from declarisk_monte_carlo.simulation import Goal, run_trials, simulate
from declarisk_monte_carlo.subject import Subject
from declarisk_monte_carlo.system import System

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "sample_projects" / "water_heaters.xlsx"
ARALIA = ROOT.parent / "shared" / "benchmarks" / "aralia"
EXACT = {"TOP": 4.599914800808796e-5, "ALL": 8e-38}


def row(what: str, figure: str, target: str) -> None:
    print(f"| {what} | {figure} | {target} |", flush=True)


def timed(function, repeats: int = 1):
    """The result, and the least CPU time of some runs."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = function()
        times.append(time.process_time() - started)
    return result, min(times)


def system_of(project: declarisk.Project, name: str) -> System:
    return Subject(declarisk.study(project, f"monte_carlo.{name}")).system


def every_number(system: System, trials: int) -> int:
    random, failures = np.random.default_rng(1), 0
    for _ in range(trials // 10**5):
        down = np.zeros(10**5, bool)
        for p in system.probabilities:
            down |= random.random(10**5) < p
        failures += int(down.sum())
    return failures


def speed(heaters: System) -> None:
    _, naive = timed(lambda: every_number(heaters, 10**8))
    _, ours = timed(lambda: simulate(heaters, Goal(10**8), seed=1), repeats=3)
    figure = f"{1000 * ours:.1f} ms, {naive / ours:.0f} times faster than {naive:.1f} s"
    row("10⁸ trials of the heaters, against drawing every number", figure, "20 times")


def sample() -> None:
    assessment = declarisk.evaluate(declarisk.load(SAMPLE))
    for name, exact in EXACT.items():
        result = assessment[f"monte_carlo.{name}.probability"]
        figure = f"{result.value:.4g} ({result.low:.4g} to {result.high:.4g})"
        row(f"Estimate of {exact:.2g}", f"{figure}, {result.value / exact - 1:+.2%}", "within 2 %")
    project = declarisk.load(SAMPLE)
    _, seconds = timed(lambda: declarisk.evaluate(project))
    row("Both estimates and all measures", f"{seconds:.2f} s", "1 s")
    after = ", ".join(f"{o.id}: {o.after.verdict.level}" for o in assessment.options)
    row("Class after each measure", after, "one not unacceptable")
    for what, trials in [("The command, workbook to JSON", "1e8"), ("With 10¹³ trials", "1e13")]:
        done = timing.run(SAMPLE, "--set", f"monte_carlo.trials={trials}")
        row(what, f"{done.seconds:.2f} s, {done.megabytes:.0f} MB", "300 MB")


def workers(heaters: System) -> None:
    goal = Goal(10**11, 0.0005)
    found = [simulate(heaters, goal, 1, count).runs for count in (1, 2, 4)]
    digits = {tuple(run.history for run in runs.values()) for runs in found}
    row("Digits with 1, 2 and 4 workers", "the same" if len(digits) == 1 else "DIFFER", "the same")


def coverage(what: str, estimates, exact: float) -> None:
    covered = [estimate.low <= exact <= estimate.high for estimate in estimates]
    row(f"Coverage in {len(covered)} seeds: {what}", f"{np.mean(covered):.1%}", "about 95 %")


def heater_coverage(project: declarisk.Project, seeds: range) -> None:
    for what, name, goal in [
        ("10⁸ plain trials", "TOP", Goal(10**8)),
        ("plain trials to 10 %", "TOP", Goal(relative_error=0.1)),
        ("importance sampling of 4.6e-5", "TOP", Goal(10**8, 0.01)),
        ("importance sampling of 8e-38", "ALL", Goal(10**8, 0.01)),
    ]:
        system = system_of(project, name)
        coverage(what, (simulate(system, goal, s).best.estimate() for s in seeds), EXACT[name])


def uncertainty_coverage(seeds: range) -> None:
    sheets = {
        "Events": "ID|Probability|Distribution|Error factor\nA|1e-3|lognormal|3\nB|1e-3|lognormal|3",
        "Gates": "ID | Type | Inputs\nTOP | AND | A, B",
    }
    sigma = math.sqrt(2) * math.log(3) / NormalDist().inv_cdf(0.95)
    exact = {"mean": 1e-6, "p95": 1e-6 * math.exp(-(sigma**2) / 2) * 3 ** math.sqrt(2)}
    for design in ("random", "Latin hypercube"):
        settings = ({"seed": seed, "monte_carlo.design": design} for seed in seeds)
        found = [declarisk.evaluate(load_sheets(sheets, own)).results for own in settings]
        for measure, value in exact.items():
            results = (own[f"monte_carlo.TOP.{measure}"] for own in found)
            coverage(f"`{measure}` of two lognormals, {design}", results, value)


def aralia(seeds: range) -> None:
    with (ARALIA / "expected.csv").open(encoding="utf-8") as file:
        expected = {line["tree"]: float(line["probability"]) for line in csv.DictReader(file)}
    for tree in ("baobab1", "das9204", "das9209", "isp9607"):
        project = declarisk.load(ARALIA / f"{tree}.xml", settings={"monte_carlo.trials": 1})
        [top] = assessed_gates(project)
        system = system_of(project, top.id)
        sampler = ForcedTrials(system, cover_of(system))
        estimates = (run_trials(sampler, 1024, None, seed).estimate() for seed in seeds)
        coverage(f"importance sampling of {tree}, {expected[tree]:.1e}", estimates, expected[tree])


def baobab() -> None:
    """Every event of baobab1 is given a lognormal deviate with an error factor of 3."""
    document = ElementTree.parse(ARALIA / "baobab1.xml")
    for event in document.iter("define-basic-event"):
        mean = event[-1].get("value")
        arguments = "".join(f'<float value="{x}"/>' for x in (mean, 3, 0.95))
        event[-1] = ElementTree.fromstring(f"<lognormal-deviate>{arguments}</lognormal-deviate>")
    with tempfile.TemporaryDirectory() as folder:
        document.write(path := Path(folder) / "baobab1.xml")
        project = declarisk.load(path, settings={"fault_tree.cut_sets": "no"})
    for what in ("first in the process", "again"):
        assessment, seconds = timed(lambda: declarisk.evaluate(project))
        assert any(name.endswith(".p95") for name in assessment.results)
        row(f"10⁴ uncertainty samples of baobab1, {what}", f"{seconds:.2f} s", "1 s")


def main(count: int) -> None:
    print(
        "Times within the process are CPU times.\n\n| Monte Carlo | Measured | Target |\n|---|---|---|"
    )
    project, seeds = declarisk.load(SAMPLE), range(count)
    heaters = system_of(project, "TOP")
    speed(heaters)
    sample()
    if ARALIA.is_dir():
        baobab()
    workers(heaters)
    heater_coverage(project, seeds)
    if ARALIA.is_dir():
        aralia(seeds)
    uncertainty_coverage(seeds)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
