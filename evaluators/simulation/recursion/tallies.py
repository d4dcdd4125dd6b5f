"""What the arrivals and departures of a block add to a run's totals.

These are plain sums over neighbouring slots, which the processor takes several at a time.
"""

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
        stage.residence += _residence(arrivals[first:end], departures[first:])
        if len(line.time_with_parts):
            starved, blocked = _waits(
                arrivals[first:end], departures[first - 1 :], line.times[first:], stage.transit
            )
            stage.starved += starved
            stage.blocked += blocked
            while position > 0 and first < end:
                _tally_occupancy(line, position, first, min(first + _PARTS_PER_SPAN, end))
                first += _PARTS_PER_SPAN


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
    """The time starved and the time blocked. The departures begin one visit earlier."""
    starved = blocked = 0.0
    for visit in range(len(arrivals)):
        ready = max(arrivals[visit] + transit, departures[visit])
        starved += ready - departures[visit]
        blocked += departures[visit + 1] - ready - times[visit]
    return starved, blocked


@hot_subkernel
def _tally_occupancy(line: SerialLine, position: int, first: int, end: int) -> None:
    """With m machines, a station holds n parts or more from arrival k − m until the next arrival or
    departure k − n, whichever is first. Levels are taken outward from the last one met."""
    stage, time_with_parts = line.stages[0, position], line.time_with_parts
    machines = stage.end_pending - stage.first_pending + 1
    arrivals = line.arrivals[0][first - machines : end - machines + 1]
    departures, span = line.departures[0], arrivals[end - first] - arrivals[0]
    capacity = stage.lag - 1 + machines

    for step in (1, -1):
        level = stage.level + (step > 0)
        while 0 < level <= capacity:
            at_least = _time_before(arrivals, departures[first - level :])
            # Upward, time moves from the level below to this one; downward, the other way.
            moved = at_least if step > 0 else at_least - span
            if abs(moved) <= _ROUNDING * arrivals[end - first]:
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
