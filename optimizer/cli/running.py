"""How a command ends: with an exit status and one message, and at once on Ctrl-C."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from evaluators.errors import BufoptError
from optimizer.errors import InfeasibleError

BAD_INPUT, INFEASIBLE, SCENARIOS_FAILED, INTERRUPTED = 2, 3, 4, 130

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
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # A console that cannot show a name must not fail the run.
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    threading.stack_size(16 * 2**20)
    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for action in reversed(on_interrupt):
            with suppress(Exception):
                action()
        os.write(2, b"\nInterrupted.\n")
        os._exit(INTERRUPTED)
    raise SystemExit(outcome[0] if isinstance(outcome[0], int) else _explain(outcome[0]))


def _explain(error: BaseException) -> int:
    if isinstance(error, BrokenPipeError):
        return 0
    if isinstance(error, BufoptError):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"{error.filename or 'a file'}: {error.strerror or error}."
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
