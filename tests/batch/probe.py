"""A plugin whose rows can make a run fail, crash or wait, and which tells where it ran."""

import os
import time
from pathlib import Path

import declarisk as dk


class Probe(dk.Row, sheet="Probes", help="One hazard."):
    id: str = dk.column("ID", dk.Key(), "Its name.")
    frequency: float = dk.column("Frequency", dk.Quantity(dk.Kind.FREQUENCY), "How often.")
    act: str = dk.column("Act", dk.Text(), "What to do meanwhile.", default="")
    gate: str = dk.column("Gate", dk.Text(), "The folder in which to wait.", default="")


class Probing(dk.Method):
    name = "probe"
    title = "Probe"
    sheets = (Probe,)

    def evaluate(self, study):
        for row in study.rows(Probe):
            if row.act == "die":
                os._exit(9)
            if row.act == "raise":
                raise ZeroDivisionError("on purpose")
            if row.act == "print":
                print("chatter")
            if row.act == "wait":
                (Path(row.gate) / f"{os.getppid()}-{os.getpid()}.waiting").touch()
                deadline = time.monotonic() + 120
                while not (Path(row.gate) / "open").exists() and time.monotonic() < deadline:
                    time.sleep(0.05)
            yield study.result(
                "frequency", dk.Kind.FREQUENCY, row.frequency, "F", of=row.id, risk=dk.Risk.ACCIDENT
            )
        facts = [os.getpid(), study.workers, os.environ.get("OPENBLAS_NUM_THREADS")]
        yield dk.Dataset("process", ["pid", "workers", "threads"], [facts])


@dk.hookimpl
def declarisk_methods():
    return [Probing()]


@dk.hookimpl
def declarisk_renderers():
    return [dk.Renderer("folder", lambda done: str(done.project.files.folder).encode())]
