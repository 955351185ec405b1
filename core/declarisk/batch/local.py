"""Sharing jobs among worker processes on this machine."""

from __future__ import annotations

import itertools
import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from declarisk.batch.job import Delivery, Job
from declarisk.batch.worker import Worker

T = TypeVar("T")


def in_processes(
    function: Callable[[Job], T], jobs: Sequence[Job], count: int
) -> Generator[tuple[Job, T | Delivery]]:
    """Each job with its answer, as they finish. Closing the generator ends the processes."""
    workers = [Worker() for _ in range(min(count, len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def call(job: Job) -> T | Delivery:
        worker = idle.get()
        try:
            return worker.call(function, job)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    waiting = iter(jobs)
    begun: dict[Future[T | Delivery], Job] = {}
    try:
        while True:
            # Few are begun ahead, so that answers never pile up in memory.
            for job in itertools.islice(waiting, 2 * count - len(begun)):
                begun[threads.submit(call, job)] = job
            if not begun:
                return
            # With no timeout, Windows would not deliver Ctrl+C.
            done = wait(begun, timeout=0.25, return_when=FIRST_COMPLETED).done
            for future in [future for future in begun if future in done]:
                yield begun.pop(future), future.result()
    finally:
        if begun:
            for worker in workers:
                worker.kill()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.stop()
