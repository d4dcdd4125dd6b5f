"""A station as one machine of the flow model: a steady time, its jitter, and stoppages.

Times are in units of the line's pace at its ceiling, and count for each part that enters the line.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.two_machines import STEADY
from evaluators.plant.stations import Station
from evaluators.plant.times import Distribution

SHORTEST = 2 / 3
"""The duration of the stoppages that stand for an exponential cycle time of one pace."""

_LEAST_RATIO, _GREATEST_RATIO, _MOST_STEPS = 2.5, 6.0, 5


class Delay(NamedTuple):
    time: float
    duration: float = 0.0
    """The mean of the exponential stoppages in which the time is spent; 0 for steady time."""
    jitter: float = 0.0
    """A variance."""


class Machines(NamedTuple):
    durations: Floats
    times: Floats
    """By machine and duration."""
    jitters: Floats


def delays(station: Station, reached: float, pace: float, passing: float = 1.0) -> list[Delay]:
    """Where a station's time goes, as seen by a buffer that gets the share `passing` of its parts.

    Over many parts, m machines in parallel are one that works and is repaired m times as fast.
    """
    cycle = station.cycle_time / station.machines / pace
    time, variance = reached * cycle, reached * (cycle * station.cv) ** 2
    # Stoppages of this duration give the cycle time its variance and its skewness.
    duration = _skewness(station) * station.cv * cycle / 3
    varying = variance / (2 * duration) if duration > 0 else 0.0
    steady = time - varying
    found = [Delay(steady * passing), Delay(varying, duration, 0.0 if duration > 0 else variance)]
    if passing < 1:  # The parts that leave are gaps in the stream, in runs of geometric length.
        gap_duration, leaving = cycle / (2 * passing), 1 - passing
        found.append(Delay(steady * leaving, gap_duration, 2 * varying * leaving * gap_duration))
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


def on_shared_durations(machines: Sequence[Sequence[Delay]]) -> Machines:
    """Spread each delay over the two nearest of a few durations that all machines share."""
    ladder = _ladder([each.duration for delays in machines for each in delays if each.time > 0])
    scale = [math.sqrt(duration) for duration in ladder]
    rows, jitters = [], []
    for its_delays in machines:
        row, jitter = [0.0] * len(ladder), sum(each.jitter for each in its_delays)
        for time, duration, _ in its_delays:
            if duration <= SHORTEST or time == 0:
                # This split into stoppages and jitter keeps the variance and the skewness.
                lower, share = STEADY, (duration / SHORTEST) ** 2
                jitter += 2 * time * duration * (1 - duration / SHORTEST)
            else:
                # A small buffer's loss hardly grows with the duration, and a large one's grows in
                # proportion. The square root lies between the two.
                lower = bisect_left(ladder, duration) - 1
                share = (math.sqrt(duration) - scale[lower]) / (scale[lower + 1] - scale[lower])
            row[lower] += time * (1 - share)
            row[lower + 1] += time * share
        rows.append(row)
        jitters.append(jitter)
    times = np.array(rows)
    used = times.max(axis=0) > 1e-14
    used[STEADY] = True
    return Machines(np.array(ladder)[used], np.ascontiguousarray(times[:, used]), np.array(jitters))


def _ladder(durations: Sequence[float]) -> list[float]:
    """0, SHORTEST, and geometric steps up to the longest duration.

    A new step comes into use with no weight, so that answers do not jump as a model changes.
    """
    least = 2 * SHORTEST
    long = [max(duration, least) for duration in durations if duration > SHORTEST] or [least]
    low, high = min(long), max(long)
    ratio = min(max(math.sqrt(high / low), _LEAST_RATIO), _GREATEST_RATIO)
    ratio = max(ratio, (high / low) ** (1 / _MOST_STEPS))
    steps = [high]
    while steps[-1] > low * (1 + 1e-13):
        steps.append(max(steps[-1] / ratio, min(least, steps[-1] / 1.3)))
    return [0.0, SHORTEST, *reversed(steps)]
