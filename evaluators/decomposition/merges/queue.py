"""Lee and Pollock's queue: one exponential server whose Poisson feeders block when it is full.

Its state is the parts at the server plus the feeders that are blocked, which makes it a birth and
death process (Lee and Pollock 1987, theorem 3.1). A load is an arrival rate times the mean
service time.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.stations import UNLIMITED

# Its square is still a float, so one more factor cannot overflow.
_RESCALE_ABOVE = 1e150
# The occupancy of an unlimited queue is listed up to such a tail, unless the list gets too long.
_NEGLIGIBLE_TAIL = 1e-12
_LONGEST_LIST = 1_000_000


class QueueSummary(NamedTuple):
    empty: float
    occupied: float
    """1 − empty, without the cancellation."""
    full: float
    has_room: float
    """1 − full, likewise."""
    mean_parts: float


class BlockedStates(NamedTuple):
    """Arrays by n, the number of blocked feeders, from 0 to the number of feeders."""

    ratio: Floats
    """Ω_n / Ω_(n−1), of the elementary symmetric polynomials in the loads: it cannot overflow."""
    probability: Floats
    """That the server is full and n feeders are blocked."""
    seen: Floats
    """α of (3.12) for one feeder: that a part it finishes finds the server full and n blocked."""


def blocked_states(feeders: int) -> BlockedStates:
    return BlockedStates(np.zeros(feeders + 1), np.zeros(feeders + 1), np.zeros(feeders + 1))


@hot_subkernel
def finite_queue(load: float, capacity: int) -> QueueSummary:
    """The M/M/1 queue with room for `capacity` parts, in closed form at any load and size."""
    decay = max(abs(math.log(load)), 1e-100)
    one_step, to_far_end = math.expm1(-decay), math.expm1(-decay * capacity)
    past_far_end = one_step + to_far_end + one_step * to_far_end
    ratio = min(load, 1 / load)
    likely_end = one_step / past_far_end
    not_likely_end = ratio * to_far_end / past_far_end
    far_end = likely_end * math.exp(-decay * capacity)
    if decay * capacity < 1e-4:
        distance = capacity / 2 - decay * capacity * (capacity + 2.0) / 12
    else:
        distance = ratio * ((capacity + 1) * far_end - 1) / one_step
    if load < 1:
        return QueueSummary(likely_end, not_likely_end, far_end, 1 - far_end, distance)
    return QueueSummary(far_end, 1 - far_end, likely_end, not_likely_end, capacity - distance)


@hot_subkernel
def solve_merge_queue(
    loads: Floats, lost_load: float, capacity: int, states: BlockedStates
) -> QueueSummary:
    """Fill `states.ratio` and `states.probability`. Arrivals of `lost_load` never block."""
    ratio, probability = states.ratio, states.probability
    total_load = lost_load
    for known in range(len(loads)):
        load = loads[known]
        total_load += load
        ratio[known + 1] = 0.0
        for blocked in range(known + 1, 1, -1):
            ratio[blocked] = (ratio[blocked] + load) / (1 + load / ratio[blocked - 1])
        ratio[1] += load

    unblocked = finite_queue(total_load, capacity)
    scale, overflow = 1.0, 0.0
    probability[0] = unblocked.full
    for blocked in range(1, len(loads) + 1):
        probability[blocked] = probability[blocked - 1] * blocked * ratio[blocked]  # (3.6)
        overflow += probability[blocked]
        if overflow > _RESCALE_ABOVE:
            for earlier in range(blocked + 1):
                probability[earlier] /= overflow
            scale, overflow = scale / overflow, 1.0
    total = scale + overflow
    for blocked in range(len(loads) + 1):
        probability[blocked] /= total
    scale, overflow = scale / total, overflow / total
    return QueueSummary(
        unblocked.empty * scale,
        unblocked.occupied * scale + overflow,
        unblocked.full * scale + overflow,
        unblocked.has_room * scale,
        unblocked.mean_parts * scale + capacity * overflow,
    )


@hot_subkernel
def services_waited(load: float, feeders: int, has_room: float, states: BlockedStates) -> float:
    """Fill `states.seen` for the feeder with this load, after `solve_merge_queue`.

    Returns the mean number of services that one of its parts waits for: the sum in (3.13).
    """
    ratio, probability, seen = states.ratio, states.probability, states.seen
    # The chance of being among n blocked feeders (3.10) follows a recurrence in n that is stable
    # upwards while it is below one half, and downwards from there on.
    among, blocked = 0.0, 0
    while blocked < feeders and among <= 0.5:
        seen[blocked] = (1 - among) * probability[blocked]
        blocked += 1
        among = load * (1 - among) / ratio[blocked]
    among, seen[feeders] = 1.0, 0.0
    for higher in range(feeders, blocked, -1):
        not_among = among * ratio[higher] / load
        seen[higher - 1] = not_among * probability[higher - 1]
        among = 1 - not_among

    free = has_room
    for blocked in range(feeders):
        free += seen[blocked]
    services = 0.0
    for blocked in range(feeders):
        seen[blocked] /= free
        services += (blocked + 1) * seen[blocked]
    return services


def queue_occupancy(load: float, capacity: int, full: float) -> Floats | None:
    """The probabilities of 0, 1, … parts, geometric in the total `load` until the queue is full.

    An unlimited queue's list ends where the rest is negligible; None if that is too far.
    """
    if capacity >= UNLIMITED:
        length = math.ceil(math.log(_NEGLIGIBLE_TAIL) / math.log(load)) + 1
        return (1 - load) * load ** np.arange(length) if length <= _LONGEST_LIST else None
    exponents = np.arange(capacity) - (capacity - 1 if load > 1 else 0)
    with np.errstate(under="ignore"):
        weights = load ** exponents.astype(float)
    return np.append(weights * ((1 - full) / weights.sum()), full)
