"""Two neighbouring queues as a Markov chain, and what that building block tells the others.

A state is the count of the first queue, the count of the second, and whether the second's machine
is blocked. The first's machine is blocked when the second's count exceeds its capacity. Before
service neither can happen, and the state is the paper's (n_i, n_i+1).
"""

from typing import NamedTuple

from evaluators.arrays import Floats
from evaluators.decomposition.tandem.levels import rate_index, solve_by_levels
from evaluators.decomposition.tandem.queues import BLOCKS, LEAVES, RELEASED, Queues, service_rate
from evaluators.jit.decorators import hot_subkernel, subkernel

# A rate conditioned on so rare a state would be a ratio of underflows.
_TOO_RARE = 1e-200


class Grid(NamedTuple):
    """State number = first count × first_stride + second count × second_stride + blocked."""

    first_counts: int
    second_counts: int
    blocked_states: int
    first_stride: int
    second_stride: int
    reach: int
    """No move changes the state number by more."""
    states: int


class Scratch(NamedTuple):
    band: Floats
    probabilities: Floats
    mass: Floats
    """Two rows by count: the probabilities on which rates are conditioned."""
    flow: Floats
    """Three rows by count: the same, weighted by a rate."""


@subkernel
def grid_of(first_capacity: int, second_capacity: int, after_service: bool) -> Grid:
    """The levels run along the larger buffer, so that each level is as small as it can be."""
    extra = 1 if after_service else 0
    first_counts, second_counts = first_capacity + 1 + extra, second_capacity + 1 + extra
    blocked_states = 1 + extra
    level = min(first_counts, second_counts) * blocked_states
    first_stride = level if first_counts >= second_counts else blocked_states
    second_stride = blocked_states if first_counts >= second_counts else level
    states = first_counts * second_counts * blocked_states
    reach = level + 3 * extra
    return Grid(
        first_counts, second_counts, blocked_states, first_stride, second_stride, reach, states
    )


@hot_subkernel
def solve_pair(line: Queues, first: int, scratch: Scratch) -> Grid:
    """Fill `scratch.probabilities` for the queue `first` and the next."""
    grid = grid_of(line.capacity[first], line.capacity[first + 1], line.machines.after_service)
    band, reach = scratch.band, grid.reach
    for at in range(grid.states * (2 * reach + 1)):
        band[at] = 0.0
    capacity, next_capacity = line.capacity[first], line.capacity[first + 1]
    start, next_start = line.count_start[first], line.count_start[first + 1]
    passed_on = line.machines.passed_on[first]
    for count in range(grid.first_counts):
        for next_count in range(grid.second_counts):
            is_blocked = next_count > next_capacity
            if is_blocked and count == 0:
                continue
            arriving = line.arrival[int(is_blocked), start + count]
            finishing = finishing_rate(line, first, count, next_count)
            free = count * grid.first_stride + next_count * grid.second_stride
            # A part that leaves the second queue lets a blocked one in.
            after_departure = free - grid.second_stride - grid.first_stride * is_blocked
            moved = grid.second_stride - grid.first_stride * (next_count < next_capacity)
            for state in range(free, free + (grid.blocked_states if next_count else 1)):
                here = rate_index(state, state, reach)
                if count < capacity + grid.blocked_states - 1:
                    band[here + grid.first_stride] += arriving
                if finishing > 0:
                    band[here + moved] += finishing * passed_on
                    band[here - grid.first_stride] += finishing * (1 - passed_on)
                if next_count:
                    how = LEAVES if state == free else RELEASED
                    departing = line.departure[how, next_start + next_count]
                    band[here + after_departure - state] += departing
            if next_count and line.machines.after_service:
                blocking = line.departure[BLOCKS, next_start + next_count]
                band[rate_index(free, free + 1, reach)] += blocking
    solve_by_levels(band, reach, scratch.probabilities[: grid.states])
    return grid


@hot_subkernel
def is_working(line: Queues, queue: int, count: int, next_count: int) -> bool:
    return bool(count > 0 and next_count < line.capacity[queue + 1] + line.machines.after_service)


@hot_subkernel
def finishing_rate(line: Queues, queue: int, count: int, next_count: int) -> float:
    if not is_working(line, queue, count, next_count):
        return 0.0
    return service_rate(line.machines, queue, min(count, line.capacity[queue]), next_count)


@hot_subkernel
def tell_next_pair(line: Queues, first: int, grid: Grid, scratch: Scratch) -> None:
    """a* of (4) for the second queue, given its count and whether its machine is blocked."""
    start, passed_on = line.count_start[first + 1], line.machines.passed_on[first]
    counts = grid.second_counts - 1
    for blocked in range(grid.blocked_states):
        mass, flow = scratch.mass[blocked, :counts], scratch.flow[blocked, :counts]
        for next_count in range(counts):
            mass[next_count] = flow[next_count] = 0.0
            for count in range(grid.first_counts):
                state = count * grid.first_stride + next_count * grid.second_stride + blocked
                probability = scratch.probabilities[state]
                finishing = finishing_rate(line, first, count, next_count)
                mass[next_count] += probability
                flow[next_count] += probability * finishing * passed_on
        # A machine that this pair never sees blocked is fed like one that is not.
        for next_count in range(counts):
            line.arrival[blocked, start + next_count] = line.arrival[0, start + next_count]
        _condition(flow, mass, line.arrival[blocked, start : start + counts])


@hot_subkernel
def tell_previous_pair(line: Queues, first: int, grid: Grid, scratch: Scratch) -> None:
    """u* of (4) for the first queue, given its count."""
    mass, flow = scratch.mass, scratch.flow
    next_start, next_capacity = line.count_start[first + 1], line.capacity[first + 1]
    for count in range(1, grid.first_counts):
        mass[0, count] = mass[1, count] = 0.0
        flow[LEAVES, count] = flow[BLOCKS, count] = flow[RELEASED, count] = 0.0
        for next_count in range(grid.second_counts):
            finishing = finishing_rate(line, first, count, next_count)
            stopped = line.machines.passed_on[first] if next_count == next_capacity else 0.0
            for blocked in range(grid.blocked_states):
                state = count * grid.first_stride + next_count * grid.second_stride + blocked
                probability = scratch.probabilities[state]
                if next_count > next_capacity:
                    how = RELEASED if blocked else LEAVES
                    departing = line.departure[how, next_start + next_count]
                    mass[1, count] += probability
                    flow[RELEASED, count] += probability * departing
                else:
                    mass[0, count] += probability
                    flow[LEAVES, count] += probability * finishing * (1 - stopped)
                    flow[BLOCKS, count] += probability * finishing * stopped
    start, counts = line.count_start[first], grid.first_counts
    for how in range(3):
        given = mass[int(how == RELEASED), 1:counts]
        _condition(flow[how, 1:counts], given, line.departure[how, start + 1 : start + counts])


@hot_subkernel
def _condition(flow: Floats, mass: Floats, rates: Floats) -> None:
    """Set rates to flow / mass. A count too rare for that takes the rate of the nearest before
    it, or else after it."""
    known = -1
    for count in range(len(rates)):
        if mass[count] > _TOO_RARE:
            rates[count] = flow[count] / mass[count]
            if known < 0:
                for earlier in range(count):
                    rates[earlier] = rates[count]
            known = count
        elif known >= 0:
            rates[count] = rates[known]
