"""Build sample_projects/*.xlsx from their CSV sources: python -m tools.build_samples [NAME...]"""

import sys
from pathlib import Path

from declarisk.project.starters import sample_sources, sample_workbook

FOLDER = Path(__file__).resolve().parent.parent / "sample_projects"

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or sample_sources():
        (FOLDER / f"{name}.xlsx").write_bytes(sample_workbook(name))
        print(f"Built {name}.xlsx")
