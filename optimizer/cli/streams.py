"""Standard streams that may be closed, or lose their reader, without harm to the work."""

import errno
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TextIO

# A pipe without a reader gives EPIPE, and on Windows EINVAL. A terminal that has closed gives EIO.
_NOBODY_READS = (errno.EPIPE, errno.EINVAL, errno.EIO, errno.EBADF)


def protect_streams() -> None:
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # Or the next file to be opened would take its number, and get what is printed.
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
    # An answer that a full disk swallows is an error. Lost progress is none.
    sys.stdout = _Forgiving(sys.stdout, 1, lambda error: error.errno in _NOBODY_READS)
    sys.stderr = _Forgiving(sys.stderr, 2, lambda error: True)


class _Forgiving:
    """After its first failure a stream leads nowhere."""

    def __init__(
        self, stream: TextIO | None, descriptor: int, forgives: Callable[[OSError], bool]
    ) -> None:
        self._stream = stream or os.fdopen(descriptor, "w", closefd=False)
        self._descriptor, self._forgives = descriptor, forgives
        with suppress(AttributeError):  # A console that cannot show a name must not fail the run.
            self._stream.reconfigure(errors="backslashreplace")  # type: ignore[attr-defined]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self._attempt(self._stream.writelines, lines)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        try:
            action(*arguments)
        except OSError as error:
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self._descriptor)
            os.close(nowhere)
            if not self._forgives(error):
                raise OSError(error.errno, error.strerror, "standard output") from None
