"""A worker process, as its owner sees it."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from evaluators.threads import THREADS_VARIABLE

Result = TypeVar("Result")


class WorkerDiedError(Exception):
    """The message says how, such as "with exit status 1"."""


class Worker:
    """Serves one call at a time. It ends with its owner, or after a minute without work."""

    def __init__(self, threads: int, preload: Sequence[str] = ()) -> None:
        """It imports the modules in `preload` while it waits for its first call."""
        # Not `multiprocessing`, which Dask's workers may not use, and which imports `__main__`.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "optimizer.workers.child", *preload],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                THREADS_VARIABLE: str(threads),
                "OPENBLAS_NUM_THREADS": "1",
                "PYTHONPATH": os.pathsep.join(sys.path),
            },
            start_new_session=True,  # Ctrl-C is for the parent.
        )
        self._calls = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[..., Result],
        *arguments: object,
        progress: Callable[[str, float], None] | None = None,
    ) -> Result:
        """Returns or raises what the function does. With `progress`, the function gets an argument
        of that name. Raises WorkerDiedError if the process ends first."""
        with suppress(OSError):  # If it has died, the next read says so.
            self._calls.write(pickle.dumps((function, arguments, progress is not None)))
            self._calls.flush()
        while True:
            kind, content = self._next_reply()
            if kind == "returned":
                return cast(Result, content)
            if kind == "raised":
                raise content
            if kind == "logged":
                logging.getLogger(content[0]).info(content[1])
            elif progress:
                progress(*content)

    def kill(self) -> None:
        """From any thread. A call that is under way raises WorkerDiedError."""
        self._process.kill()

    def close(self) -> str:
        """Wait for the end of the process, and say how it ended."""
        self._replies.close()
        with suppress(OSError):
            self._calls.close()
        status = self._process.wait()
        if status >= 0:
            return f"with exit status {status}"
        hint = ", as when memory runs out" if -status == signal.SIGKILL else ""
        return f"by signal {-status} ({signal.strsignal(-status)}){hint}"

    def _next_reply(self) -> tuple[str, Any]:
        try:
            return cast(tuple[str, Any], pickle.load(self._replies))
        except (EOFError, OSError, pickle.UnpicklingError):
            raise WorkerDiedError(self.close()) from None
