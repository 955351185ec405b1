"""From jobs to written outputs: skip what is unchanged, share out the rest, keep what comes back."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from declarisk.atomic import write_files
from declarisk.batch.job import Delivery, Job, Request, perform
from declarisk.batch.ledger import Ledger
from declarisk.batch.naming import output_path
from declarisk.batch.summary import Summary
from declarisk.problems import InputError
from declarisk.registry import registry_with


@dataclass(frozen=True)
class Entry:
    """A project's line in the portfolio."""

    job: Job
    summary: Summary
    outputs: Sequence[Path] = ()
    resumed: bool = False


class Destination:
    """The output folder of one run. Without `recorded`, nothing is kept there for `--resume`."""

    def __init__(self, request: Request, jobs: Sequence[Job], recorded: bool) -> None:
        self._folder = request.folder
        self._registry = registry_with(request.plugins)
        self._inputs = {path.resolve() for job in jobs for path in job.paths}
        self._ledger = Ledger(request, self._registry) if recorded else None

    def path(self, name: str, format: str) -> Path:
        return output_path(self._folder, name, format, self._registry, self._inputs)

    def unchanged(self, job: Job) -> Entry | None:
        known = self._ledger.unchanged(job) if self._ledger else None
        return Entry(job, *known, resumed=True) if known else None

    def keep(self, job: Job, delivery: Delivery) -> Entry:
        """Write all of the job's outputs, or none. Raises `InputError`."""
        self._inputs.update(map(Path, delivery.read))
        outputs = {self.path(job.name, format): data for format, data in delivery.outputs.items()}
        write_files(outputs | (self._ledger.record(job, delivery, outputs) if self._ledger else {}))
        return Entry(job, delivery.summary, list(outputs))


def run_batch(
    jobs: Sequence[Job],
    destination: Destination,
    *,
    processes: int,
    resume: bool,
    scheduler: str | None,
    say: Callable[[str], None],
) -> Generator[Entry]:
    """An entry for each job, as it finishes. Closing the generator ends all work."""
    from declarisk.batch.local import in_processes

    with ExitStack() as stack:
        if scheduler is not None:
            from declarisk.batch import cluster

            client = stack.enter_context(cluster.connected(scheduler))
        pending = []
        for job in jobs:
            if resume and (entry := destination.unchanged(job)):
                yield entry
            else:
                pending.append(job)
        if scheduler is not None:
            deliveries = cluster.on_cluster(client, pending, processes, say)
        else:
            deliveries = in_processes(perform, pending, processes)
        for job, delivery in stack.enter_context(closing(deliveries)):
            if delivery.summary.status != "done":
                yield Entry(job, delivery.summary)
                continue
            try:
                entry = destination.keep(job, delivery)
            except InputError as error:
                entry = Entry(job, Summary.of_error(error))
            yield entry
