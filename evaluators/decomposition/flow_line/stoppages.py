"""A station as one machine of the flow model: steady time, jitter, and stoppages.

Times are in units of the line's pace at its ceiling, and for each part that enters the line.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.two_machines import STEADY, STOPPAGES, VARIANCE
from evaluators.network import Distribution, Station

_WIDEST_RATIO = 7
_FEWEST = 3
_MOST_DURATIONS = 6


class Delay(NamedTuple):
    """Time spent in exponential stoppages. A duration of 0 makes it steady time."""

    time: float
    duration: float
    variance: float = 0.0


def delays(station: Station, visits: float, pace: float, passing: float = 1.0) -> list[Delay]:
    """Where a station's time goes, as seen by those that receive the share `passing` of its parts.

    Over many parts, m machines in parallel are one machine that is m times as fast and is
    repaired m times as fast.
    """
    cycle = station.cycle_time / station.machines / pace
    time, variance = visits * cycle, visits * (cycle * station.cv) ** 2
    # Stoppages with the variance and the skewness of the cycle time.
    duration = _skewness(station) * station.cv * cycle / 3
    varying = variance / (2 * duration) if duration > 0 else 0.0
    steady = time - varying
    found = [
        Delay(steady * passing, 0.0, 0.0 if duration > 0 else variance),
        Delay(varying, duration),
    ]
    if passing < 1:
        gap_variance = time * cycle * (1 - passing) / passing
        lost = steady * (1 - passing)
        found.append(
            Delay(
                lost, gap_variance / (2 * time * (1 - passing)), gap_variance * (1 - steady / time)
            )
        )
    if station.fails:
        repair = station.mttr / station.machines / pace
        found.append(Delay(time * station.mttr / station.mtbf, repair))
    return found


def _skewness(station: Station) -> float:
    if station.distribution is Distribution.UNIFORM:
        return 0.0
    if station.distribution is Distribution.LOGNORMAL:
        return (3 + station.cv**2) * station.cv
    return 2 * station.cv


def shared_durations(all_delays: Iterable[Delay], shortest: float) -> Floats:
    """A few durations in geometric steps, onto which all stoppages of a line are spread."""
    durations = [delay.duration for delay in all_delays if delay.time > 0 and delay.duration > 0]
    long = [duration for duration in durations if duration > shortest * (1 + 1e-9)]
    grid = [shortest] if len(long) < len(durations) else []
    if long:
        low, high = min(long), max(long)
        steps = math.ceil(math.log(high / low) / math.log(_WIDEST_RATIO))
        count = min(max(steps + 1, _FEWEST), _MOST_DURATIONS) if high > low * (1 + 1e-6) else 1
        grid += np.geomspace(high, low, count)[::-1].tolist()
    return np.array([0.0] * STOPPAGES + grid)


def machine_row(its_delays: Sequence[Delay], durations: Floats) -> Floats:
    """Spread each delay over the two nearest durations, keeping its mean and its variance."""
    row = [0.0] * len(durations)
    grid = durations.tolist()
    for time, duration, variance in its_delays:
        row[VARIANCE] += variance
        if duration == 0 or time == 0:
            row[STEADY] += time
            continue
        upper = next((at for at in range(STOPPAGES, len(grid)) if grid[at] >= duration), -1)
        lower = upper - 1
        share = min((duration - grid[lower]) / (grid[upper] - grid[lower]), 1.0)
        if upper == STOPPAGES:  # Shorter than all: part of it is jitter, which keeps the skewness.
            row[VARIANCE] += 2 * time * duration * (1 - share)
            share *= share
        row[upper] += time * share
        row[lower] += time * (1 - share)
    return np.array(row)
