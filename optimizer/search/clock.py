"""The time limit, and telling the user how far a run has come."""

import math
import time
from collections.abc import Callable

from evaluators.jit.decorators import seconds_compiling

Progress = Callable[[str, float], None]
"""Told the stage of a run, and the share of that stage that is done."""


def _now() -> float:
    """Compiling does not count: it would use up a short limit before the search has begun."""
    return time.monotonic() - seconds_compiling()


class Clock:
    """Each stage may run until a share of the time limit is used, so later ones get their turn."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._start, self._progress = _now(), progress
        self._limit = math.inf if time_limit is None else time_limit
        self._stage, self._deadline = "", math.inf
        self.cut_short = False

    def begin(self, stage: str, until_share: float) -> None:
        self._stage, self._deadline = stage, self._start + until_share * self._limit
        self.report(0.0)

    def report(self, share: float) -> None:
        if self._progress:
            self._progress(self._stage, min(max(share, 0.0), 1.0))

    def remaining(self) -> float:
        return self._deadline - _now()

    def expired(self) -> bool:
        over = self.remaining() <= 0
        self.cut_short |= over
        return over
