"""Check and time `declarisk run` on the safety valves. Prints Markdown tables.

    python benchmarks/safety_valves.py

The reference values come from 3e7 histories with true Weibull lives, simulated apart from
Declarisk. Times are wall-clock seconds for the whole process. The exit status is 1 on a miss.
"""

import sys

import timing

import declarisk

SAMPLE = timing.SAMPLES / "safety_valves.xlsx"
CAUSES = ("SV2 + SV3 + LIMIT", "COCK + LIMIT")
REFERENCE = {  # hours: by each cause, and in all
    1_000: (2.135e-7, 3.105e-7, 5.240e-7),
    5_000: (2.729e-6, 2.393e-6, 5.122e-6),
    10_000: (7.513e-6, 5.575e-6, 1.309e-5),
    50_000: (5.626e-5, 3.913e-5, 9.540e-5),
}
TOLERANCE, SECONDS = 0.02, 10
PAPER = {"markov.fit": "moments", "markov.phases": 2, "markov.simulation": "never"}


def table(settings: dict[str, object]) -> dict[int, list[float]]:
    data = declarisk.evaluate(declarisk.load(SAMPLE, settings=settings)).datasets
    by_cause = {(cause, hours): p for cause, hours, p in data["markov.fittings.cause_curves"].rows}
    total = {row["hours"]: row["unreliability"] for row in data["markov.fittings.curve"].records()}
    return {t: [*(by_cause[cause, t] for cause in CAUSES), total[t]] for t in REFERENCE}


def main() -> int:
    ours, paper = table({}), table(PAPER)
    print("| Hours | Cause | Reference | Declarisk | Off by | Two-phase moment fit, off by |")
    print("|---:|---|---:|---:|---:|---:|")
    worst = 0.0
    for hours, references in REFERENCE.items():
        figures = zip((*CAUSES, "all"), references, ours[hours], paper[hours], strict=True)
        for cause, reference, value, moments in figures:
            off = value / reference - 1
            worst = max(worst, abs(off))
            print(
                f"| {hours:,} | {cause} | {reference:.3e} | {value:.3e} | {off:+.2%} "
                f"| {moments / reference - 1:+.0%} |"
            )
    done, to_pdf = timing.run(SAMPLE), timing.run(SAMPLE, formats="pdf,json").seconds
    to_json, results = done.seconds, done.values()
    size = results["markov.fittings.states"], results["markov.fittings.transitions"]
    print("\n| Figure | Measured | Target |\n|---|---:|---:|")
    print(f"| States, transitions | {size[0]:.0f}, {size[1]:.0f} | 11, 20 |")
    print(f"| Largest deviation | {worst:.2%} | {TOLERANCE:.0%} |")
    print(f"| Workbook to results file | {to_json:.1f} s | {SECONDS} s |")
    print(f"| Workbook to PDF | {to_pdf:.1f} s | {SECONDS} s |")
    return int(size != (11, 20) or worst > TOLERANCE or to_pdf > SECONDS)


if __name__ == "__main__":
    sys.exit(main())
