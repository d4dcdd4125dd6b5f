"""The event list: a tournament tree over a fixed set of timers."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel


class Timers(NamedTuple):
    """Node k has children 2k and 2k + 1, and holds the earlier of them. Node 1 is the next due."""

    due: Floats
    timer: Ints


def timers_due_at(times: Floats) -> Timers:
    """A timer that is due at infinity is stopped."""
    leaves = 1 << max(len(times) - 1, 1).bit_length()
    due, timer = np.full(2 * leaves, np.inf), np.tile(np.arange(leaves, dtype=np.int64), 2)
    due[leaves : leaves + len(times)] = times
    if np.isfinite(times).any():
        for node in range(leaves - 1, 0, -1):
            earlier = 2 * node + int(due[2 * node + 1] < due[2 * node])
            due[node], timer[node] = due[earlier], timer[earlier]
    return Timers(due, timer)


def due_times(timers: Timers) -> Floats:
    return timers.due[len(timers.due) // 2 :]


@inlined_subkernel
def take_next(timers: Timers) -> tuple[float, int]:
    """The next time and timer. Most are set again at once, so the tree waits for `put_back`."""
    timer = timers.timer[1]
    timers.due[len(timers.due) // 2 + timer] = np.inf
    return timers.due[1], timer


@inlined_subkernel
def put_back(timers: Timers, taken: int) -> None:
    if timers.due[len(timers.due) // 2 + taken] == np.inf:
        set_timer(timers, taken, np.inf)


@hot_subkernel
def set_timer(timers: Timers, timer: int, due: float) -> None:
    one, dues, owners = np.uint64(1), timers.due, timers.timer
    node = np.uint64(len(dues) // 2 + timer)
    dues[node] = due
    while node > one:
        # The winner is found by arithmetic, since a branch would be guessed wrong half the time.
        rival_due = dues[node ^ one]
        owners[node >> one] = owners[node ^ np.uint64(rival_due < due)]
        due = min(rival_due, due)
        node >>= one
        dues[node] = due
