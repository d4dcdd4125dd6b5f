"""Solving tasks in worker processes, so that a crash takes nothing else with it."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast

from evaluators.errors import BufoptError
from evaluators.threads import THREADS_VARIABLE
from optimizer.study.task import Outcome, Task, failure

ATTEMPTS = 3
"""A worker may be killed from outside, so one death says nothing about its scenario."""


class Workers:
    """Starts a process whenever none is idle, so there are as many as threads call `solve`."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._living: set[_Worker] = set()
        self._guard, self._closed = threading.Lock(), False

    def solve(self, task: Task) -> Outcome:
        for _ in range(ATTEMPTS):
            worker = self._ready_worker()
            if outcome := worker.solve(task):
                self._idle.append(worker)
                return outcome
            end = self._bury(worker)
        return failure(task, f"its worker died {ATTEMPTS} times, the last time {end}.")

    def close(self) -> None:
        """Calls of `solve` that are under way end with an error."""
        with self._guard:
            self._closed = True
            for worker in self._living:
                worker.process.kill()
        with suppress(IndexError):
            while True:
                self._idle.pop().wait()

    def _ready_worker(self) -> "_Worker":
        with suppress(IndexError):
            while (worker := self._idle.pop()).process.poll() is not None:
                self._bury(worker)
            return worker
        for _ in range(ATTEMPTS):
            with self._guard:
                if self._closed:
                    raise BufoptError("the study was stopped.")
                self._living.add(worker := _Worker())
            if worker.becomes_ready():
                return worker
            end = self._bury(worker)
        raise BufoptError(f"a worker process could not start: it ended {end}.")

    def _bury(self, worker: "_Worker") -> str:
        status = worker.wait()
        with self._guard:
            self._living.discard(worker)
        if status >= 0:
            return f"with exit status {status}"
        hint = ", as when memory runs out" if -status == signal.SIGKILL else ""
        return f"by signal {-status} ({signal.strsignal(-status)}){hint}"


class _Worker:
    def __init__(self) -> None:
        # Not `multiprocessing`, which Dask's workers may not use, and which imports `__main__`.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "optimizer.study.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                THREADS_VARIABLE: "1",
                "OPENBLAS_NUM_THREADS": "1",
                "PYTHONPATH": os.pathsep.join(sys.path),
            },
            start_new_session=True,  # Ctrl-C is for the parent.
        )
        self._tasks = cast(IO[bytes], self.process.stdin)
        self._replies = cast(IO[bytes], self.process.stdout)

    def becomes_ready(self) -> bool:
        try:
            return pickle.load(self._replies) is None
        except (EOFError, OSError, pickle.UnpicklingError):
            return False

    def solve(self, task: Task) -> Outcome | None:
        """None if the process dies."""
        try:
            self._tasks.write(pickle.dumps(task))
            self._tasks.flush()
            while isinstance(reply := pickle.load(self._replies), str):
                logging.getLogger("evaluators.jit.cache").info(reply)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        return cast(Outcome, reply)

    def wait(self) -> int:
        self._replies.close()
        with suppress(OSError):
            self._tasks.close()
        return self.process.wait()
