"""Worker processes on this machine, each watched, and replaced when it dies or hangs."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from fepipe.batch.jobs import Answer, Chunks, Failed, Task
from fepipe.errors import FepipeError

_IN_WORKER = "FEPIPE_IN_WORKER"
"""Set in a worker's environment, so that a job starts no workers of its own."""

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from fepipe.batch.serve import serve; serve()"
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_TICK = 0.1
_START_SECONDS = 30.0
_START_TRIES = 4
_LEAST_PATIENCE = 10.0
_PATIENCE_OVER_SLOWEST = 10.0
_CHUNK_SECONDS = 0.2
_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")


class _Lost(Exception):
    """The process died, or was ended for its silence."""


class _Silent(_Lost):
    """It was ended for its silence."""


class _Process:
    """A child whose every answer has a deadline."""

    def __init__(self) -> None:
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if os.environ.get("FEPIPE_TRACEBACK") else subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {_IN_WORKER: "1"},
            )
        except OSError as error:
            raise FepipeError(f"a worker could not be started ({error}); try --jobs 1") from None
        self._allowed = math.inf
        self._hung = False
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        # Ticks, not the clock: a suspended machine or a Ctrl-Z is no hang.
        while self._child.poll() is None:
            time.sleep(_TICK)
            self._allowed -= _TICK
            if self._allowed < 0:
                self._hung = True
                self._child.kill()

    def reply(self, seconds: float, request: bytes | None = None) -> Any:
        """Return the next message, after sending `request` if there is one."""
        assert self._child.stdin is not None
        assert self._child.stdout is not None
        self._allowed = seconds + _TICK
        try:
            if request is not None:
                pickle.dump(request, self._child.stdin)
                self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if self._hung:
                raise _Silent(f"gave no answer in {seconds:g} s") from None
            raise _Lost(f"crashed ({_cause(self._child.returncode)})") from None
        finally:
            self._allowed = math.inf

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        for pipe in (self._child.stdin, self._child.stdout):
            if pipe is not None:
                with suppress(OSError):
                    pipe.close()


def _cause(status: int) -> str:
    """Return the signal or the exit status that ended a process, in words."""
    return (status < 0 and signal.strsignal(-status)) or f"exit status {status}"


class Worker:
    """Does items one after another. One thread uses it; any thread may close it."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._closed = False
        self._lock = threading.Lock()
        self._slowest = 0.0

    def run(self, task: Task[Any, Any], items: Sequence[Any]) -> Iterator[Answer]:
        """Yield the answers in order.

        An item that loses its process gets a second try in a new one.
        The first try is given up early when it takes far longer than any item before it. The
        item may only be slow, so that try is not held against it if the next one crashes.
        """
        done, suspect, excused = 0, -1, -1
        while done < len(items):
            process = self._start_request(pickle.dumps((task, items[done:])))
            try:
                while done < len(items):
                    seconds = min(task.time_limit, math.inf if done == suspect else self._patience)
                    began = time.monotonic()
                    answer = process.reply(seconds)
                    self._slowest = max(self._slowest, time.monotonic() - began)
                    yield answer
                    done += 1
            except _Lost as loss:
                self._process = None
                silent = isinstance(loss, _Silent)
                if done != suspect:
                    suspect, excused = done, done if silent else -1
                elif done == excused and not silent:
                    excused = -1
                else:
                    yield Failed(f"the worker {loss} on a second try too")
                    done += 1

    def once(self, task: Task[Any, Any], item: Any) -> Answer:
        """Return the answer to one item, which has one try and the task's whole time limit."""
        process = self._start_request(pickle.dumps((task, [item])))
        try:
            answer: Answer = process.reply(task.time_limit)
        except _Lost as loss:
            self._process, answer = None, Failed(f"the worker {loss}")
        return answer

    @property
    def _patience(self) -> float:
        """The seconds allowed for a first try. The first item also pays for the imports."""
        if not self._slowest:
            return _START_SECONDS
        return max(_LEAST_PATIENCE, _PATIENCE_OVER_SLOWEST * self._slowest)

    def _start_request(self, request: bytes) -> _Process:
        """Return a live process that has accepted the request."""
        for _ in range(_START_TRIES):
            with self._lock:
                if self._closed:
                    raise FepipeError("the work was stopped")
                patience = _LEAST_PATIENCE if self._process else _START_SECONDS
                process = self._process = self._process or _Process()
            try:
                refusal = process.reply(patience, request)
            except _Lost as loss:
                self._process, refusal = None, f"it {loss}"
                continue
            if refusal is None:
                return process
            break
        raise FepipeError(f"a worker could not be started: {refusal}; try --jobs 1")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            process = self._process
        if process is not None:
            process.close()


def usable_cores() -> int:
    """Return how many cores this process may use, which a container may limit."""
    if _IN_WORKER in os.environ:
        return 1
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
        cores = min(cores, max(1, round(quota / period)))
    return cores


class LocalPool:
    """Worker processes on this machine.

    Each worker starts when it is first needed, and lasts until the pool is closed.
    """

    def __init__(self, size: int) -> None:
        self._workers = [Worker() for _ in range(size)]

    def run(
        self, task: Task[Any, Any], items: Sequence[Any], numbers: Sequence[int]
    ) -> Iterator[tuple[int, Answer]]:
        """Yield the answers to `items[number]`, as they come."""
        chunks = Chunks(numbers, _CHUNK_SECONDS)
        arrivals: SimpleQueue[tuple[int, Answer] | Exception] = SimpleQueue()

        def drive(worker: Worker) -> None:
            try:
                while chunk := chunks.take(len(self._workers)):
                    began = time.monotonic()
                    answers = worker.run(task, [items[number] for number in chunk])
                    for arrival in zip(chunk, answers, strict=True):
                        arrivals.put(arrival)
                    chunks.took(len(chunk), time.monotonic() - began)
            except Exception as error:
                arrivals.put(error)

        drivers = [
            threading.Thread(target=drive, args=(worker,), daemon=True)
            for worker in self._workers[: len(numbers)]
        ]
        for driver in drivers:
            driver.start()
        for _ in numbers:
            arrival = None
            while arrival is None:
                with suppress(Empty):  # on Windows an endless wait is deaf to Ctrl-C
                    arrival = arrivals.get(timeout=0.5)
            if isinstance(arrival, Exception):
                raise arrival
            yield arrival
        for driver in drivers:
            driver.join()

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
