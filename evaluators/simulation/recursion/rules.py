"""The recursion itself. A block of parts is drawn once, and then sent through each design."""

import numpy as np

from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.simulation.random_numbers import (
    ARRIVALS,
    ROUTES,
    RandomNumbers,
    draw_cycles,
    next_uniform,
)
from evaluators.simulation.recursion.stages import GOOD, SENT, TRACED, SerialLine
from evaluators.simulation.recursion.tallies import tally
from evaluators.simulation.variates import fill_exponential

# The bits of a cause. Above them stands how many parts ago the one that leaves was started.
VISITED, STARVED, BLOCKED, BY_CONVEYOR = 1, 2, 4, 8
AGE_SHIFT = 4

# Constant times make ties, and rounding must not turn those into waits.
JUST_OVER_ONE = 1 + 1e-13


@kernel
def advance(line: SerialLine, numbers: RandomNumbers, parts: int) -> None:
    _advance(by_reference(line), by_reference(numbers), parts)


@hot_subkernel
def _advance(line: SerialLine, numbers: RandomNumbers, parts: int) -> None:
    while parts > 0:
        block = min(parts, len(line.last_stage))
        _draw_fates(line, numbers, block)
        for position in range(len(line.draws)):
            _make_room(line, position)
            _draw_times(line, numbers, position)
        for design in range(len(line.stages)):
            _send_parts(line, design, block)
            tally(line, design)
        for position in range(len(line.draws)):
            line.draws[position].slot += line.draws[position].visits
        line.counts[SENT] += block
        line.counts[TRACED] += block
        parts -= block


@hot_subkernel
def _send_parts(line: SerialLine, design: int, parts: int) -> None:
    """Take one part after another from the head of the line to where it leaves."""
    stages, times = line.stages[design], line.times
    arrivals, departures = line.arrivals[design], line.departures[design]
    is_traced = len(line.causes) > 0
    for position in range(len(line.draws)):
        stages[position].slot = line.draws[position].slot

    # Unsigned indices spare numba's test for negative ones.
    for part in range(parts):
        arrival, last, slot = 0.0, line.last_stage[part], np.uint64(stages[0].slot)
        for position in range(last + 1):
            stage, after = stages[position], stages[position + 1]
            stage.slot, next_slot = slot + np.uint64(1), np.uint64(after.slot)
            room, by_conveyor, age = 0.0, False, 0
            if position < last or stage.before_service:
                room = departures[next_slot - np.uint64(after.lag)] if after.lag else 0.0

            free = stage.last_departure
            ready = start = max(arrival, free)
            if stage.has_conveyor_or_waits:
                ready = max(arrival + stage.transit, free)
                start = max(ready, room) if stage.before_service else ready
                if position < last and after.lag and after.transit:
                    cleared = arrivals[np.uint64(after.slot - after.lag + 1)] + after.transit
                    room, by_conveyor = max(room, cleared), cleared > room
            finish = start + times[slot]
            if stage.end_pending:
                finish, age = _first_to_finish(line, design, position, part, finish)
            arrivals[slot] = arrival
            arrival = departures[slot] = stage.last_departure = max(finish, room)
            slot = next_slot

            if is_traced:
                line.causes[np.uint64(line.counts[TRACED] + part), position] = (
                    VISITED
                    + STARVED * (ready > free * JUST_OVER_ONE)
                    + BLOCKED * (start > ready * JUST_OVER_ONE)
                    + BLOCKED * (room > finish * JUST_OVER_ONE)
                    + BY_CONVEYOR * by_conveyor
                    + (age << AGE_SHIFT)
                )
        line.leaving_time[part] = arrival


@hot_subkernel
def _first_to_finish(
    line: SerialLine, design: int, position: int, part: int, finish: float
) -> tuple[float, int]:
    """Of this part and those kept back: when it finishes, and how many parts ago it started."""
    stage, started = line.stages[np.uint64(design), np.uint64(position)], line.counts[SENT] + part
    first, machine = started, np.uint64(stage.first_pending)
    while machine < np.uint64(stage.end_pending):
        other, other_part = line.pending[machine], line.pending_part[machine]
        line.pending[machine] = max(finish, other)
        line.pending_part[machine] = first if other < finish else other_part
        finish, first = min(finish, other), other_part if other < finish else first
        machine += np.uint64(1)
    return finish, started - first


@hot_subkernel
def _draw_fates(line: SerialLine, numbers: RandomNumbers, parts: int) -> None:
    """Decide where each part of the block leaves the line, and whether as a good one."""
    last_stage, is_good = line.last_stage, line.is_good
    end, inside, good = len(line.draws) - 1, parts, parts
    for part in range(parts):
        last_stage[part], is_good[part] = end, True
    for position in range(end + 1):
        draws = line.draws[position]
        draws.visits = inside
        if draws.onward_share == 1 or (position == end and draws.good_share == 1):
            continue
        for part in range(parts):
            if last_stage[part] == end:
                chance = next_uniform(numbers, draws.station, ROUTES)
                if chance >= draws.onward_share:
                    last_stage[part], is_good[part] = position, chance < draws.good_share
                    inside -= 1
                    good -= chance >= draws.good_share
    line.counts[GOOD] += good


@hot_subkernel
def _make_room(line: SerialLine, position: int) -> None:
    """If the block would pass a stage's last slot, move what it remembers back to its first."""
    draws = line.draws[position]
    if draws.slot + draws.visits > draws.end_slot:
        end = draws.first_slot + draws.remembered
        for design in range(len(line.stages)):
            for slot in range(draws.first_slot, end):
                line.arrivals[design, slot] = line.arrivals[design, slot + draws.slot - end]
                line.departures[design, slot] = line.departures[design, slot + draws.slot - end]
        draws.slot = end


@hot_subkernel
def _draw_times(line: SerialLine, numbers: RandomNumbers, position: int) -> None:
    draws = line.draws[position]
    station, times = draws.station, line.times[draws.slot : draws.slot + draws.visits]
    if draws.is_arrivals:
        stream = fill_exponential(numbers.streams[station, ARRIVALS], draws.mean_gap, times)
        numbers.streams[station, ARRIVALS] = stream
    else:
        draw_cycles(numbers, station, times, line.repairs)
    draws.started += draws.visits
