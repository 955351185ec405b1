import json
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from declarisk.cli import main
from declarisk.testing import write_workbook


class Desk:
    """A user's working folder, with `in` for the projects and `out` for what a run writes."""

    probe = Path(__file__).with_name("probe.py")

    def project(self, name, frequency=1e-9, act=None, gate=None, **settings):
        """Under ua-627, 1e-9 a year is acceptable, 5e-6 conditional and 1e-3 unacceptable."""
        path = Path("in", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        sheets = {
            "Project": [["Setting", "Value"], *({"criteria": "ua-627"} | settings).items()],
            "Probes": [
                ["ID", "Frequency", "Act", "Gate"],
                ["A", frequency, act, gate and str(gate)],
            ],
        }
        return write_workbook(path, sheets)

    def tables(self, name, frequency=1e-9):
        folder = Path("in", name)
        folder.mkdir(parents=True)
        (folder / "Probes.csv").write_text(f"ID,Frequency\nA,{frequency}\n", encoding="utf-8")
        return folder

    def arguments(self, *more):
        return ["run", "-o", "out", "--format", "json", "--plugin", *map(str, [self.probe, *more])]

    def run(self, *more):
        return CliRunner().invoke(main, self.arguments(*more), catch_exceptions=False)

    def json(self, name, folder="out"):
        return json.loads(Path(folder, f"{name}.json").read_text(encoding="utf-8"))

    def portfolio(self, folder="out"):
        return {entry["name"]: entry for entry in self.json("portfolio", folder)["projects"]}

    def process(self, name):
        table = self.json(name)["tables"]["probe.all.process"]
        return dict(zip(table["columns"], table["rows"][0], strict=True))

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return value


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk()
