"""Running on an existing Dask cluster. This side only connects, and listens nowhere."""

import logging
import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from importlib.metadata import version
from itertools import islice
from typing import Any

from evaluators.errors import BufoptError
from optimizer import wording
from optimizer.study.processes import ATTEMPTS, Workers
from optimizer.study.task import Outcome, Task, failure

# Long enough for a busy scheduler, and short enough for a mistyped address.
_CONNECT_SECONDS = 10
# A worker that joins waits no longer than this for its first task.
_SECONDS_BETWEEN_COUNTS = 2

_workers_here = Workers()


def _solve_here(task: Task, wanted_version: str) -> Outcome:
    """On a Dask worker. A scenario that crashes a child process cannot take the cluster down."""
    # Workers may join after the check at the start.
    _check_version("a worker", version("bufopt"), wanted_version)
    return _workers_here.solve(task)


def _check_version(who: str, found: object, wanted: str) -> None:
    if found != wanted:
        has = f"has bufopt {found}" if isinstance(found, str) else "has no bufopt"
        raise BufoptError(
            f"{who} {has}, and this machine has {wanted}. Install the same version on the whole "
            "cluster, and start it again."
        )


class ClusterPool:
    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        self._address, self._say, self._version = address, say, version("bufopt")
        self._client = _connect(address)
        self._threads: int | None = None
        self._count_again = 0.0
        try:
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def describe(self, tasks: int) -> str:
        workers = wording.plural(len(self._ask(self._client.nthreads)), "worker")
        return f"the cluster at {self._address}, which has {workers}"

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        """In the order in which they end. A few tasks wait, so that no worker does."""
        from distributed import KilledWorker

        flying: dict[str, tuple[Task, Any]] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        deaths: Counter[str] = Counter()

        def submit(task: Task) -> None:
            # Dask looks into tuples for its own tasks and keys, but not into a closure.
            wanted, key = self._version, f"bufopt-{uuid.uuid4().hex}"
            future = self._ask(self._client.submit, lambda: _solve_here(task, wanted), key=key)
            flying[key] = task, future
            future.add_done_callback(ended.put)

        while True:
            for task in islice(tasks, max(self._room() - len(flying), 0)):
                submit(task)
            if not flying:
                return
            try:
                task, future = flying.pop(ended.get(timeout=_SECONDS_BETWEEN_COUNTS).key)
            except queue.Empty:
                continue
            answer = self._ask(_answer_of, future)
            future.release()
            if isinstance(answer, KilledWorker):
                # Dask blames every task that a dead worker held, also those that only waited.
                deaths[task.id] += 1
                if deaths[task.id] == ATTEMPTS:
                    answer = failure(task, "every Dask worker that took it died.")
            if isinstance(answer, Outcome):
                yield answer
            elif isinstance(answer, KilledWorker | None):
                submit(task)
            elif isinstance(answer, BufoptError):
                raise answer
            else:
                raise BufoptError(
                    f"a Dask worker cannot run scenarios: {answer!r}. Check that each has bufopt "
                    f"{self._version}."
                )

    def close(self) -> None:
        self._client.close()

    def _room(self) -> int:
        """How many tasks to have under way, as workers come and go."""
        if time.monotonic() >= self._count_again:
            threads = sum(self._ask(self._client.nthreads).values())
            if threads == 0 and self._threads != 0:
                self._say(f"Waiting for a worker. Start one with: dask worker {self._address}")
            self._threads = threads
            self._count_again = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return 2 * (self._threads or 1)

    def _check_versions(self) -> None:
        try:
            found = self._ask(self._client.run_on_scheduler, version, "bufopt")
        except ImportError:
            found = None
        _check_version(f"the scheduler at {self._address}", found, self._version)
        answers = self._ask(self._client.run, version, "bufopt", on_error="return")
        for worker, found in answers.items():
            if isinstance(found, str | ImportError):  # Otherwise it has just left.
                _check_version(f"the worker at {worker}", found, self._version)

    def _ask(self, call: Callable[..., Any], *arguments: object, **options: object) -> Any:
        try:
            if self._client.status == "running":
                return call(*arguments, **options)
        except (OSError, CancelledError):
            pass
        raise BufoptError(f"the connection to the scheduler at {self._address} was lost.")


def _answer_of(future: Any) -> object:
    """The outcome or the error of a task that has ended, or None if its worker died with it."""
    try:
        return future.exception(_CONNECT_SECONDS) or future.result(_CONNECT_SECONDS)
    except TimeoutError:
        return None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise BufoptError(
            "--scheduler needs Dask, which is not installed. Install it with "
            "pip install 'dask[distributed]', or leave out --scheduler to run on this machine."
        ) from None
    # What goes wrong is said once, in our words, and not in Dask's tracebacks.
    for name in "distributed", "distributed.client":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    if not address.strip():  # Dask would start a cluster of its own.
        raise BufoptError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise BufoptError(
            f"--scheduler: no Dask scheduler answers at {address} ({error}). Give the address that "
            "'dask scheduler' prints, such as tcp://127.0.0.1:8786."
        ) from None
