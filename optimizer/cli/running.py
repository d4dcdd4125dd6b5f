"""How a command ends: with an exit status and one message, and at once on Ctrl-C."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from evaluators.errors import BufoptError
from optimizer.errors import InfeasibleError, SaveError
from optimizer.runs.files import explained

BAD_INPUT, INFEASIBLE, SCENARIOS_FAILED, INTERRUPTED = 2, 3, 4, 130

# Compiling recurses deeply, and on some systems a thread's own stack is only half a megabyte.
_STACK_BYTES = 16 * 2**20
# On Windows, Ctrl-C does not end a wait that has no limit.
_SECONDS_BETWEEN_LOOKS = 0.1

on_interrupt: list[Callable[[], object]] = []
"""Quick things to do before the process ends on Ctrl-C, such as stopping child processes."""


def run_command(command: Callable[[], int | None]) -> None:
    """Python sees Ctrl-C only in the main thread, and not inside a kernel or the compiler. So the
    command runs in another thread, and the main one ends the process. Files are written
    atomically, which makes that safe."""
    outcome: list[int | BaseException] = []

    def work() -> None:
        try:
            outcome.append(command() or 0)
        except BaseException as error:
            outcome.append(error)

    _announce_compilation()
    threading.stack_size(_STACK_BYTES)
    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
        while worker.is_alive():
            worker.join(_SECONDS_BETWEEN_LOOKS)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for action in reversed(on_interrupt):
            with suppress(Exception):
                action()
        with suppress(OSError):
            os.write(2, b"\nInterrupted.\n")
        os._exit(INTERRUPTED)
    raise SystemExit(outcome[0] if isinstance(outcome[0], int) else _explain(outcome[0]))


@contextmanager
def even_if_unsaved(show: Callable[[Any], object]) -> Iterator[None]:
    """Show an answer that could not be saved, and then fail."""
    try:
        yield
    except SaveError as error:
        show(error.result)
        raise


def _explain(error: BaseException) -> int:
    if isinstance(error, BufoptError):
        message = str(error)
    elif isinstance(error, OSError):
        message = explained(error)
    elif isinstance(error, MemoryError):
        message = "there is not enough memory for this model with this method."
    else:
        raise error
    printable = "".join(
        each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in message
    )
    print(f"Error: {printable}", file=sys.stderr)
    return INFEASIBLE if isinstance(error, InfeasibleError) else BAD_INPUT


class _Once(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)
        self.setLevel(logging.CRITICAL)


def _announce_compilation() -> None:
    log = logging.getLogger("evaluators.jit.cache")
    log.handlers, log.propagate = [_Once()], False
    log.setLevel(logging.INFO)
