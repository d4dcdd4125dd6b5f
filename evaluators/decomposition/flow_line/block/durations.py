"""The few durations that all stoppages of a plant share, in units of its pace.

A row of times has an entry for each. Any other duration is spread over the two nearest.
"""

import math
from collections.abc import Sequence
from typing import Any

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel

STEADY = 0
"""The entry for the duration 0."""

SHORTEST = 2 / 3
"""The duration of the stoppages that stand for an exponential cycle time of one pace."""

# Between neighbours. Closer ones gain no accuracy, and a block's cost grows with their square.
_LEAST_RATIO, _GREATEST_RATIO, _MOST_STEPS = 2.5, 6.0, 5
# Closer neighbours than this make the two machines' equations ill-conditioned.
_CLOSEST_RATIO = 1.3


def shared_durations(durations: Sequence[float]) -> list[float]:
    """0, SHORTEST, and geometric steps up to the longest duration.

    A new step comes into use with no weight, so that answers do not jump as a model changes.
    """
    least = 2 * SHORTEST
    long = [max(duration, least) for duration in durations if duration > SHORTEST * (1 + 1e-9)]
    if not long:
        return [0.0, SHORTEST]
    low, high = min(long), max(long)
    ratio = min(max(math.sqrt(high / low), _LEAST_RATIO), _GREATEST_RATIO)
    ratio = max(ratio, (high / low) ** (1 / _MOST_STEPS))
    steps = [high]
    while steps[-1] > low * (1 + 1e-13):
        steps.append(max(steps[-1] / ratio, min(least, steps[-1] / _CLOSEST_RATIO)))
    return [0.0, SHORTEST, *reversed(steps)]


@hot_subkernel
def add_stoppages(durations: Floats, row: Floats, time: float, duration: float) -> float:
    """Add time spent in stoppages of any duration to a row. Returns the jitter that is left."""
    if duration <= SHORTEST:
        # This split into stoppages and jitter keeps the variance and the skewness.
        share = (duration / SHORTEST) ** 2
        row[STEADY] += time * (1 - share)
        row[1] += time * share
        return 2 * time * duration * (1 - duration / SHORTEST)
    for upper in range(2, len(durations)):
        if duration <= durations[upper]:
            # A small buffer's loss hardly grows with the duration, and a large one's grows in
            # proportion. The square root lies between the two.
            low = math.sqrt(durations[upper - 1])
            share = (math.sqrt(duration) - low) / (math.sqrt(durations[upper]) - low)
            row[upper - 1] += time * (1 - share)
            row[upper] += time * share
            return 0.0
    row[-1] += time
    return 2 * time * float(duration - durations[-1])


@hot_subkernel
def shortness(duration: float, cycle: float) -> float:
    """1 for stoppages that are part of a cycle, falling to 0 for those that last many cycles."""
    return min((1 + SHORTEST**2) / (1 + (duration / cycle) ** 2), 1.0)


@hot_subkernel
def outlasting(duration: Any, other: Any) -> Any:
    """The chance that a stoppage outlasts another. Steady time outlasts itself."""
    return (duration + 1e-30) / (duration + other + 1e-30)
