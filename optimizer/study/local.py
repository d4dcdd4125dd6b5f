"""Running on this machine's cores."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from optimizer import wording
from optimizer.study.processes import Workers
from optimizer.study.task import Outcome, Task

# On Windows, an interrupt does not end a wait that has no limit.
_SECONDS_BETWEEN_LOOKS = 0.5


class LocalPool:
    def __init__(self, size: int) -> None:
        self._size, self._workers = size, Workers()
        self._threads = ThreadPoolExecutor(size)

    def describe(self, tasks: int) -> str:
        return wording.plural(min(self._size, tasks), "worker")

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        """In the order in which they end. A few tasks wait, so that no worker does."""
        flying: set[Future[Outcome]] = set()
        while True:
            for task in islice(tasks, 2 * self._size - len(flying)):
                flying.add(self._threads.submit(self._workers.solve, task))
            if not flying:
                return
            ended, flying = wait(flying, _SECONDS_BETWEEN_LOOKS, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in ended)

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)
