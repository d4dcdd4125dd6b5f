"""What the arrivals and departures of a block add to a run's totals.

These are plain sums over neighbouring slots, which the processor takes several at a time.
"""

from typing import Any

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel, summing_subkernel
from evaluators.simulation.recursion.stages import SerialLine

# Occupancy costs a sum for each level that is met, and few are met within so few parts.
_PARTS_PER_SPAN = 128
_ROUNDING = 1e-12


@hot_subkernel
def tally(line: SerialLine, design: int) -> None:
    arrivals, departures = line.arrivals[design], line.departures[design]
    for position in range(len(line.draws)):
        stage, draws = line.stages[design, position], line.draws[position]
        first, end = draws.slot, draws.slot + draws.visits
        if draws.is_arrivals:
            continue
        has_detail = len(line.time_with_parts) > 0
        tally_times(
            stage, arrivals[first:end], departures[first - 1 :], line.times[first:], has_detail
        )
        if has_detail and position > 0:
            machines = stage.end_pending - stage.first_pending + 1
            tally_occupancy(stage, machines, arrivals, departures, first, end, line.time_with_parts)


@hot_subkernel
def tally_times(
    stage: Any, arrivals: Floats, departures: Floats, times: Floats, has_detail: bool
) -> None:
    """Into the record of a station. The departures begin one visit earlier."""
    stage.residence += _residence(arrivals, departures[1:])
    if has_detail:
        starved, blocked = _waits(arrivals, departures, times, stage.transit)
        stage.starved += starved
        stage.blocked += blocked


@summing_subkernel
def _residence(arrivals: Floats, departures: Floats) -> float:
    total = 0.0
    for visit in range(len(arrivals)):
        total += departures[visit] - arrivals[visit]
    return total


@summing_subkernel
def _waits(
    arrivals: Floats, departures: Floats, times: Floats, transit: float
) -> tuple[float, float]:
    """The time starved and the time blocked."""
    starved = blocked = 0.0
    for visit in range(len(arrivals)):
        ready = max(arrivals[visit] + transit, departures[visit])
        starved += ready - departures[visit]
        blocked += departures[visit + 1] - ready - times[visit]
    return starved, blocked


@hot_subkernel
def tally_occupancy(
    stage: Any,
    machines: int,
    arrivals: Floats,
    departures: Floats,
    first: int,
    end: int,
    time_with_parts: Floats,
) -> None:
    """With m machines, a station holds n parts or more from arrival k − m until the next arrival or
    departure k − n, whichever is first. Levels are taken outward from the last one met."""
    capacity = stage.lag - 1 + machines
    for start in range(first, end, _PARTS_PER_SPAN):
        visits = min(_PARTS_PER_SPAN, end - start)
        arrived = arrivals[start - machines : start + visits - machines + 1]
        span = arrived[visits] - arrived[0]
        for step in (1, -1):
            level = stage.level + (step > 0)
            while 0 < level <= capacity:
                at_least = _time_before(arrived, departures[start - level :])
                # Upward, time moves from the level below to this one; downward, the other way.
                moved = at_least if step > 0 else at_least - span
                if abs(moved) <= _ROUNDING * arrived[visits]:
                    break
                time_with_parts[stage.first_level + level] += moved
                time_with_parts[stage.first_level + level - 1] -= moved
                level += step
        time_with_parts[stage.first_level + stage.level] += span
        stage.level = max(level, 0)


@summing_subkernel
def _time_before(arrivals: Floats, departures: Floats) -> float:
    """How much of the time from each arrival to the next lies before its departure."""
    total = 0.0
    for visit in range(len(arrivals) - 1):
        total += min(max(departures[visit], arrivals[visit]), arrivals[visit + 1]) - arrivals[visit]
    return total
