"""The program of a worker process: pickled calls in, and pickled replies out.

A reply is a kind with its content. Any number of "logged" and "progress" come before the one
"returned" or "raised".
"""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any

from evaluators.errors import BufoptError

Send = Callable[[str, object], None]

# Under Dask nobody says when a study is over.
_IDLE_SECONDS = 60


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    send = _take_standard_output()
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(_take_standard_input(), calls), daemon=True).start()
    log = logging.getLogger("evaluators")
    log.addHandler(_Forwarder(send))
    log.setLevel(logging.INFO)
    for module in sys.argv[1:]:
        import_module(module)
    while True:
        try:
            function, arguments, reports = calls.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            os._exit(0)
        options = {"progress": lambda *state: send("progress", state)} if reports else {}
        try:
            send("returned", function(*arguments, **options))
        except BufoptError as error:
            send("raised", error)
        except MemoryError:
            send("raised", BufoptError("there is not enough memory for this model."))
        except Exception as error:
            traceback.print_exc()
            send("raised", BufoptError(f"an error in bufopt: {error!r}"))


def _take_standard_input() -> IO[bytes]:
    """On Windows, scipy's DLLs look at standard input as they load, and hang while another thread
    is reading it (numpy issue 24290). So the pipe moves to another descriptor."""
    channel = os.fdopen(os.dup(0), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return channel


def _take_standard_output() -> Send:
    """Whatever a library prints goes to standard error from here on."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, content: object) -> None:
        try:
            channel.write(pickle.dumps((kind, content)))
            channel.flush()
        except OSError:
            os._exit(0)

    return send


def _receive(channel: IO[bytes], calls: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends, however it ends, and then this process does too."""
    try:
        while True:
            calls.put(pickle.load(channel))
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


class _Forwarder(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send("logged", (record.name, record.getMessage()))


if __name__ == "__main__":
    main()
