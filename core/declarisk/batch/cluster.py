"""Sharing jobs among the workers of a Dask cluster."""

from __future__ import annotations

import itertools
import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import Any

from declarisk.batch.job import Delivery, Job
from declarisk.batch.local import in_processes
from declarisk.batch.parcel import assess_parcel, pack
from declarisk.batch.summary import Summary
from declarisk.problems import InputError, Place, PluginError, Problem

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 300.0
"""How long a cluster may be without workers: one that scales on demand needs time to start them."""
_RESUME = "run again with --resume to keep what is done"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler."""
    place = Place(f"--scheduler {address}")
    try:
        import distributed
    except ImportError:
        remedy = 'install it with: pip install "declarisk[dask]"'
        raise InputError(
            Problem(place, "this needs Dask, which is not installed", remedy)
        ) from None
    # Dask logs tracebacks for what is said here in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        remedy = "start one with 'dask scheduler', and give its address as tcp://HOST:PORT"
        raise InputError(Problem(place, "no Dask scheduler answers there", remedy)) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)


def on_cluster(
    client: Any, jobs: Sequence[Job], packers: int, say: Callable[[str], None]
) -> Generator[tuple[Job, Delivery]]:
    """Each job with its delivery, as they finish. Dask gives a lost worker's jobs to the others."""
    sent: dict[Any, tuple[Job, dict[str, str]]] = {}
    capacity = _Capacity(client, say)
    with closing(in_processes(pack, jobs, packers)) as parcels:
        left = len(jobs)
        while left:
            room = max(2 * capacity.threads(), 2) - len(sent)
            for job, packed in itertools.islice(parcels, max(room, 0)):
                if isinstance(packed, Delivery):
                    left -= 1
                    yield job, packed
                else:
                    with _reaching_scheduler():
                        sent[client.submit(assess_parcel, packed[0], pure=False)] = job, packed[1]
            done = [future for future in sent if future.done()]
            if sent and not done:
                time.sleep(0.1)
            for future in done:
                if delivery := _fetch(future):
                    job, read = sent.pop(future)
                    left -= 1
                    yield job, replace(delivery, read=read)


@contextmanager
def _reaching_scheduler() -> Iterator[None]:
    # What Dask raises depends on how far its client has got with closing.
    try:
        yield
    except Exception as error:
        raise PluginError(f"the Dask scheduler no longer answers; {_RESUME}") from error


def _fetch(future: Any) -> Delivery | None:
    """None if the delivery was lost with its worker, and is being made again."""
    from distributed import KilledWorker

    try:
        delivery: Delivery = future.result(timeout=CONNECT_SECONDS)
    except CancelledError:
        raise PluginError(f"the Dask scheduler dropped the work; {_RESUME}") from None
    except KilledWorker:
        what = "several Dask workers died while they had this project"
    except Exception as error:
        if isinstance(error, OSError) and future.status != "error":
            return None
        what = (
            f"the Dask cluster could not run it ({type(error).__name__}: {error}); "
            "the scheduler and every worker need the same Declarisk as this machine"
        )
    else:
        return delivery
    return Delivery(Summary.of_error(PluginError(what)))


class _Capacity:
    """Watches the cluster, so that a batch never waits for ever on one that is gone."""

    def __init__(self, client: Any, say: Callable[[str], None]) -> None:
        self._client, self._say = client, say
        self._empty_since: float | None = None

    def threads(self) -> int:
        with _reaching_scheduler():
            if self._client.status != "running":
                raise ConnectionError(f"the client is {self._client.status}")
            threads = sum(self._client.nthreads().values())
        if threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            self._say(f"The Dask cluster has no worker. Waiting up to {PATIENCE_SECONDS:g} s.")
        elif time.monotonic() - self._empty_since > PATIENCE_SECONDS:
            raise PluginError(f"the Dask cluster has no worker; start one, and {_RESUME}")
        return int(threads)
