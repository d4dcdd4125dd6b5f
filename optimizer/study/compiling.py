"""Workers on one machine compile in turn.

So each kernel is compiled once and then loaded by the others, and no two processes write to
numba's cache at once, which it does not guard against.
"""

import sys
import threading
from contextlib import suppress
from pathlib import Path

from numba.core import event
from numba.core.registry import cpu_target

from evaluators import compiled


def take_turns() -> None:
    if sys.platform == "win32":
        return
    # The slowest part of loading a first kernel, which needs no turn.
    cpu_target.target_context.refresh()
    event.register("numba:compiler_lock", _Turns())


class _Turns(event.Listener):
    """numba holds its own lock from looking in the cache until it has saved there. This holds a
    lock on a source file for as long, since whoever shares that file shares the cache."""

    def __init__(self) -> None:
        self._file = Path(compiled.__file__).open("rb")  # noqa: SIM115
        self._threads, self._depth = threading.RLock(), 0

    def on_start(self, _: object) -> None:
        self._threads.acquire()
        self._depth += 1
        if self._depth == 1:
            self._hold(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._hold(False)
        self._threads.release()

    def _hold(self, held: bool) -> None:
        import fcntl

        with suppress(OSError):  # Some network disks have no locks.
            fcntl.flock(self._file, fcntl.LOCK_EX if held else fcntl.LOCK_UN)
