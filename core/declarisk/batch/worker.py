"""A process that does one job after another, and whose death costs only the job in hand.

It is a plain subprocess and not one of `multiprocessing`, which a Dask worker may not start, and
which cannot give a child its own environment. It starts in the same way on every system.
"""

from __future__ import annotations

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from declarisk.batch.job import Delivery
from declarisk.batch.summary import Summary
from declarisk.problems import PluginError

A = TypeVar("A")
T = TypeVar("T")

JOBS_PER_PROCESS = 100
"""After so many a process is replaced, so that a leak in a library or a plugin stays small."""
_READY = b"declarisk worker ready\n"
# The batch shares out the cores. Libraries that each took all of them would only fight.
_ONE_THREAD = dict.fromkeys(
    [
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ],
    "1",
)


class Worker:
    """The parent's handle. The process starts with the first job, and again after a death."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._jobs = 0
        self._killed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[[A], T], argument: A) -> T | Delivery:
        """What the function gives in the process, or else a delivery that says why it failed."""
        try:
            jobs, answers = self._pipes()
            pickle.dump((function, argument), jobs)
            jobs.flush()
            return cast(T, pickle.load(answers))
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            status = self.stop()
            what = f"no process could be started: {error}" if status is None else _death(status)
            return Delivery(Summary.of_error(PluginError(what)))

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        if self._process and (self._process.poll() is not None or self._jobs >= JOBS_PER_PROCESS):
            self.stop()
        with self._lock:
            if self._killed:
                raise OSError("the batch has ended")
            process = self._process = self._process or _start()
        assert process.stdin
        assert process.stdout
        # Whatever Python's own start-up prints comes before this line.
        while not self._jobs and not (line := process.stdout.readline()).endswith(_READY):
            if not line:
                raise EOFError
        self._jobs += 1
        return process.stdin, process.stdout

    def stop(self) -> int | None:
        """End the process, and give its exit status."""
        process, self._process, self._jobs = self._process, None, 0
        if process is None:
            return None
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=5)
        process.kill()
        return process.wait()

    def kill(self) -> None:
        """From another thread: cut short the job in hand, and refuse any more."""
        with self._lock:
            self._killed = True
            if process := self._process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    # -P and our own path: the child finds the same plugins, and no code beside a user's workbooks.
    path = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
    )


def _death(status: int) -> str:
    how = f"exit status {status}"
    with suppress(ValueError):
        how = f"signal {signal.Signals(-status).name}"
    return (
        f"the process that assessed it died ({how}); memory may have run out, or a plugin crashed"
    )


def serve() -> None:
    """The child: answer each job that comes through standard input, until that is closed."""
    # Ctrl+C reaches every process of a terminal; the parent decides what follows.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move out of reach of a plugin's print() and input().
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    answers.write(_READY)
    answers.flush()
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    busy = threading.Event()
    threading.Thread(target=_listen, args=(requests, jobs, busy), daemon=True).start()
    # One pass after each job does nearly all that frequent ones during it would.
    gc.set_threshold(200_000)
    modules = 0
    while job := jobs.get():
        answer = _attempt(*job)
        sys.stdout.flush()
        busy.clear()
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except OSError:
            os._exit(1)
        del job, answer
        # Figures and pages are held in cycles. What was imported is set apart from later passes.
        gc.collect()
        if modules != (modules := len(sys.modules)):
            gc.freeze()


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[Any], busy: threading.Event) -> None:
    """The pipe closes when the parent ends in any way, and then so does this process."""
    try:
        with suppress(EOFError):
            while True:
                job = pickle.load(requests)
                busy.set()
                jobs.put(job)
    finally:
        if busy.is_set():
            os._exit(1)
        jobs.put(None)


def _attempt(function: Callable[[A], T], argument: A) -> T | Delivery:
    try:
        return function(argument)
    except Exception as error:
        if os.environ.get("DECLARISK_DEBUG"):
            traceback.print_exc()
        return Delivery(Summary.of_error(error))
