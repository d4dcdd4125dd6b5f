"""Each station's own random numbers, the same in both simulators and for every design.

The k-th part that a station starts takes the same time, with the same repairs, and the k-th that
it finishes goes the same way, whatever the buffers are. A machine fails only while it works and
then resumes, so a part's repairs can be drawn with its cycle time and need no events. Failures
are memoryless, so parallel machines can share one countdown of work.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Plant
from evaluators.plant.times import Distribution
from evaluators.simulation import variates

CYCLES, FAILURES, ROUTES, ARRIVALS = range(4)
BATCH = 128

_CONSTANT, _EXPONENTIAL, _GAMMA, _LOGNORMAL, _UNIFORM = range(5)


class RandomNumbers(NamedTuple):
    distribution: Ints
    cycle_time: Floats
    cv: Floats
    mtbf: Floats
    mttr: Floats
    streams: NDArray[np.uint64]
    """By station and purpose."""
    work_to_failure: Floats
    """Negative until first drawn."""
    times: Floats
    """By station, the next BATCH processing times, repairs included."""
    repairs: Floats


def random_numbers(plant: Plant, seed: tuple[int, ...]) -> RandomNumbers:
    size = len(plant)
    words = np.random.SeedSequence(seed).generate_state(4 * size, np.uint64)
    return RandomNumbers(
        *_timing(plant),
        streams=words.astype(np.uint64).reshape(size, 4),
        work_to_failure=np.full(size, -1.0),
        times=np.zeros((size, BATCH)),
        repairs=np.zeros((size, BATCH)),
    )


@lru_cache(maxsize=16)
def _timing(plant: Plant) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    kinds = [list(Distribution).index(station.distribution) for station in plant.stations]
    cycle_time, cv, mtbf, mttr = map(plant.column, ("cycle_time", "cv", "mtbf", "mttr"))
    mtbf[mttr == 0] = math.inf
    return np.array(kinds, dtype=np.int64), cycle_time, cv, mtbf, mttr


@hot_subkernel
def next_uniform(numbers: RandomNumbers, station: int, purpose: int) -> float:
    value, numbers.streams[station, purpose] = variates.uniform(numbers.streams[station, purpose])
    return value


@hot_subkernel
def next_exponential(numbers: RandomNumbers, station: int, purpose: int) -> float:
    value, numbers.streams[station, purpose] = variates.exponential(
        numbers.streams[station, purpose]
    )
    return value


@hot_subkernel
def draw_batch(numbers: RandomNumbers, station: int) -> None:
    """Draw a station's next BATCH of `times` and `repairs`."""
    _draw_cycles(numbers, station)
    if numbers.mtbf[station] < math.inf:
        _add_repairs(numbers, station)


@hot_subkernel
def _draw_cycles(numbers: RandomNumbers, station: int) -> None:
    times, stream = numbers.times[station], numbers.streams[station, CYCLES]
    kind, mean, cv = numbers.distribution[station], numbers.cycle_time[station], numbers.cv[station]
    if kind == _CONSTANT:
        for part in range(BATCH):
            times[part] = mean
    elif kind == _EXPONENTIAL:
        for part in range(BATCH):
            value, stream = variates.exponential(stream)
            times[part] = mean * value
    elif kind == _GAMMA:
        stream = variates.fill_gamma(stream, 1 / (cv * cv), mean * cv * cv, times)
    elif kind == _LOGNORMAL:
        sigma = math.sqrt(math.log1p(cv * cv))
        for part in range(BATCH):
            value, stream = variates.normal(stream)
            times[part] = mean * math.exp(sigma * (value - sigma / 2))
    elif kind == _UNIFORM:
        for part in range(BATCH):
            value, stream = variates.uniform(stream)
            times[part] = mean * max(1 + math.sqrt(12.0) * cv * (value - 0.5), 0.0)
    numbers.streams[station, CYCLES] = stream


@hot_subkernel
def _add_repairs(numbers: RandomNumbers, station: int) -> None:
    times, repairs = numbers.times[station], numbers.repairs[station]
    stream, countdown = numbers.streams[station, FAILURES], numbers.work_to_failure[station]
    if countdown < 0:
        value, stream = variates.exponential(stream)
        countdown = numbers.mtbf[station] * value
    for part in range(BATCH):
        countdown -= times[part]
        repairs[part] = 0.0
        while countdown < 0:
            value, stream = variates.exponential(stream)
            repairs[part] += numbers.mttr[station] * value
            times[part] += numbers.mttr[station] * value
            value, stream = variates.exponential(stream)
            countdown += numbers.mtbf[station] * value
    numbers.streams[station, FAILURES], numbers.work_to_failure[station] = stream, countdown
