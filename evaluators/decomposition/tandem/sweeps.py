"""The iteration of `tandem` over the pairs, and the figures that its last pass yields."""

import math
from typing import NamedTuple

from evaluators.arrays import Floats
from evaluators.decomposition.solver import anderson
from evaluators.decomposition.tandem.pair import (
    Grid,
    Scratch,
    finishing_rate,
    is_working,
    solve_pair,
    tell_next_pair,
    tell_previous_pair,
)
from evaluators.decomposition.tandem.queues import Queues, start_unblocked
from evaluators.jit.decorators import hot_subkernel, kernel

# A search compares designs that differ by a millionth, and errors add up along a line.
_TOLERANCE = 1e-10


class Report(NamedTuple):
    """By queue, without the sink."""

    flow: Floats
    busy: Floats
    blocked: Floats
    mean_parts: Floats
    full: Floats
    overflowing: Floats
    """The probability that a finished part waits for the queue on the machine before."""
    joint: Floats
    """p(n_i, n_i+1) of each pair, row by row, one pair after another."""


@kernel
def solve_line(
    line: Queues, scratch: Scratch, past: anderson.History, most_sweeps: int, report: Report
) -> int:
    """Fill `report` and return the number of sweeps, or −1 if they did not converge."""
    start_unblocked(line)
    queues = len(line.capacity) - 1
    sweeps = 0
    if queues > 2:
        _read_rates(line, past.point)
        while True:
            _sweep(line, scratch)
            sweeps += 1
            _read_rates(line, past.image)
            residual = anderson.largest_residual(past)
            if residual < _TOLERANCE:
                break
            if sweeps >= most_sweeps or residual == math.inf:
                return -1
            anderson.advance(past)
            _write_rates(line, past)
    joint_start = 0
    for first in range(queues):
        grid = solve_pair(line, first, scratch)
        tell_next_pair(line, first, grid, scratch)
        _report_pair(line, first, grid, scratch.probabilities, report, joint_start)
        joint_start += (line.capacity[first] + 1) * (line.capacity[first + 1] + 1)
    return sweeps


@hot_subkernel
def _sweep(line: Queues, scratch: Scratch) -> None:
    """Step 2, down the line and then back, so that blocking is felt upstream at once."""
    last = len(line.capacity) - 3
    for step in range(2 * last):
        first = last - abs(last - step)
        grid = solve_pair(line, first, scratch)
        if step < last:
            tell_next_pair(line, first, grid, scratch)
        else:
            tell_previous_pair(line, first, grid, scratch)


@hot_subkernel
def _read_rates(line: Queues, point: Floats) -> None:
    """On this scale large rates count by their ratios, and those far below the slowest hardly."""
    counts = line.departure.shape[1]
    for how in range(len(point) // counts):
        for at in range(counts):
            point[how * counts + at] = math.log1p(line.departure[how, at])


@hot_subkernel
def _write_rates(line: Queues, past: anderson.History) -> None:
    counts, point = line.departure.shape[1], past.point
    for how in range(len(point) // counts):
        for at in range(counts):
            index = how * counts + at
            point[index] = max(point[index], past.image[index] / 2)  # Rates stay positive.
            line.departure[how, at] = math.expm1(point[index])


@hot_subkernel
def _report_pair(
    line: Queues, first: int, grid: Grid, probabilities: Floats, report: Report, joint_start: int
) -> None:
    capacity, next_capacity = line.capacity[first], line.capacity[first + 1]
    for count in range(grid.first_counts):
        parts = min(count, capacity)
        for next_count in range(grid.second_counts):
            state = count * grid.first_stride + next_count * grid.second_stride
            probability = 0.0
            for blocked in range(grid.blocked_states):
                probability += probabilities[state + blocked]
            joint_index = parts * (next_capacity + 1) + min(next_count, next_capacity)
            report.joint[joint_start + joint_index] += probability
            report.flow[first] += probability * finishing_rate(line, first, count, next_count)
            report.mean_parts[first] += probability * parts
            if is_working(line, first, count, next_count):
                report.busy[first] += probability
            elif count:
                report.blocked[first] += probability
            if count >= capacity:
                report.full[first] += probability
            if count > capacity:
                report.overflowing[first] += probability
