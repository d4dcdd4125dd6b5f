"""Solving tasks in worker processes, so that a crash takes nothing else with it."""

import os
import threading
from contextlib import suppress

from evaluators.errors import BufoptError
from optimizer.study.task import Outcome, Task, failure, solve_task
from optimizer.workers import Worker, WorkerDiedError

ATTEMPTS = 3
"""A worker may be killed from outside, so one death says nothing about its scenario."""


class Workers:
    """Starts a process whenever none is idle, so there are as many as threads call `solve`."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._living: set[Worker] = set()
        self._guard, self._closed = threading.Lock(), False

    def solve(self, task: Task) -> Outcome:
        for _ in range(ATTEMPTS):
            worker = self._ready_worker()
            try:
                outcome = worker.call(solve_task, task)
            except WorkerDiedError:
                end = self._bury(worker)
            else:
                self._idle.append(worker)
                return outcome
        return failure(task, f"its worker died {ATTEMPTS} times, the last time {end}.")

    def close(self) -> None:
        """Calls of `solve` that are under way end with an error."""
        with self._guard:
            self._closed = True
            for worker in self._living:
                worker.kill()
        with suppress(IndexError):
            while True:
                self._idle.pop().close()

    def _ready_worker(self) -> Worker:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).alive:
                self._bury(worker)
            return worker
        for _ in range(ATTEMPTS):
            with self._guard:
                if self._closed:
                    raise BufoptError("the study was stopped.")
                self._living.add(worker := Worker(threads=1))
            try:
                # One that cannot answer at all must stop the study, and not fail each scenario.
                worker.call(os.getpid)
                return worker
            except WorkerDiedError:
                end = self._bury(worker)
        raise BufoptError(f"a worker process could not start: it ended {end}.")

    def _bury(self, worker: Worker) -> str:
        with self._guard:
            self._living.discard(worker)
        return worker.close()
