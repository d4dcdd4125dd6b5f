"""The event list: a tournament tree over a fixed set of timers."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel


class Timers(NamedTuple):
    """Node k has children 2k and 2k + 1, and holds the earlier of them. Node 1 is the next due."""

    due: Floats
    timer: Ints


def stopped_timers(count: int) -> Timers:
    leaves = 1 << max(count - 1, 1).bit_length()
    return Timers(np.full(2 * leaves, np.inf), np.tile(np.arange(leaves, dtype=np.int64), 2))


@hot_subkernel
def take_next(timers: Timers) -> tuple[float, int]:
    """The next time and timer. Most are set again at once, so the tree waits for `settle`."""
    timer = timers.timer[1]
    timers.due[len(timers.due) // 2 + timer] = np.inf
    return timers.due[1], timer


@hot_subkernel
def settle(timers: Timers, taken: int) -> None:
    if timers.due[len(timers.due) // 2 + taken] == np.inf:
        set_timer(timers, taken, np.inf)


@inlined_subkernel
def set_timer(timers: Timers, timer: int, due: float) -> None:
    one = np.uint64(1)
    node = np.uint64(len(timers.due) // 2 + timer)
    timers.due[node] = due
    while node > one:
        rival_due, rival = timers.due[node ^ one], timers.timer[node ^ one]
        timer = rival if rival_due < due else timer
        due = min(rival_due, due)
        node >>= one
        timers.due[node], timers.timer[node] = due, timer
