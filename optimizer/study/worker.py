"""The program of a worker process: tasks in on standard input, outcomes out on standard output.

It first sends None, to say that it is ready, and may send lines for the log as text.
"""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable

from optimizer.study.task import Task, solve_task

# Under Dask nobody says when a study is over.
_IDLE_SECONDS = 60


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    send = _take_standard_output()
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(tasks,), daemon=True).start()

    from evaluators.jit import decorators

    decorators.log.addHandler(_Forwarder(send))
    decorators.log.setLevel(logging.INFO)
    send(None)
    while True:
        try:
            task = tasks.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            os._exit(0)
        send(solve_task(task))


def _take_standard_output() -> Callable[[object], None]:
    """Whatever a library prints goes to standard error from here on."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(message: object) -> None:
        try:
            channel.write(pickle.dumps(message))
            channel.flush()
        except OSError:
            os._exit(0)

    return send


def _receive(tasks: "queue.SimpleQueue[Task]") -> None:
    """The pipe closes when the parent ends, however it ends, and then this process does too."""
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as channel:
            while True:
                tasks.put(pickle.load(channel))
    finally:
        os._exit(0)


class _Forwarder(logging.Handler):
    def __init__(self, send: Callable[[object], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(record.getMessage())


if __name__ == "__main__":
    main()
