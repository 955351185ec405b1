"""Start-up, and the samples from workbook to PDF: python benchmarks/reports.py"""

import timing

TARGETS = {
    "water_heaters": "about 4 s",
    "electric_shock": "",
    "safety_valves": "10 s",
    "ammonia_terminal": "20 s, 1 GB",
    "ammonia_terminal_uk": "20 s, 1 GB",
}

if __name__ == "__main__":
    print("| Command | Seconds | Peak, MB | Target |\n|---|---|---|---|")
    start = timing.declarisk("--help", repeats=9)
    print(f"| `--help` | {start.seconds:.2f} | {start.megabytes:.0f} | 0.3 s |")
    for name, target in TARGETS.items():
        run = timing.run(timing.SAMPLES / f"{name}.xlsx", formats="pdf,json", repeats=3)
        print(f"| `run {name}.xlsx` | {run.seconds:.1f} | {run.megabytes:.0f} | {target} |")
