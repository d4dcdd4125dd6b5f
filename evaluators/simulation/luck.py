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
from evaluators.compiled import hot_subkernel
from evaluators.network import Distribution, Network
from evaluators.simulation import variates

CYCLES, FAILURES, ROUTES, ARRIVALS = range(4)
BATCH = 128

_CONSTANT, _EXPONENTIAL, _GAMMA, _LOGNORMAL, _UNIFORM = range(5)


class Luck(NamedTuple):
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


def luck(network: Network, seed: tuple[int, ...]) -> Luck:
    size = len(network)
    words = np.random.SeedSequence(seed).generate_state(4 * size, np.uint64)
    return Luck(
        *_timing(network),
        streams=words.astype(np.uint64).reshape(size, 4),
        work_to_failure=np.full(size, -1.0),
        times=np.zeros((size, BATCH)),
        repairs=np.zeros((size, BATCH)),
    )


@lru_cache(maxsize=16)
def _timing(network: Network) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    kinds = [list(Distribution).index(station.distribution) for station in network.stations]
    cycle_time, cv, mtbf, mttr = map(network.column, ("cycle_time", "cv", "mtbf", "mttr"))
    mtbf[mttr == 0] = math.inf
    return np.array(kinds, dtype=np.int64), cycle_time, cv, mtbf, mttr


@hot_subkernel
def next_uniform(luck: Luck, station: int, purpose: int) -> float:
    value, luck.streams[station, purpose] = variates.uniform(luck.streams[station, purpose])
    return value


@hot_subkernel
def next_exponential(luck: Luck, station: int, purpose: int) -> float:
    value, luck.streams[station, purpose] = variates.exponential(luck.streams[station, purpose])
    return value


@hot_subkernel
def draw_batch(luck: Luck, station: int) -> None:
    """Draw a station's next BATCH of `times` and `repairs`."""
    _draw_cycles(luck, station)
    if luck.mtbf[station] < math.inf:
        _add_repairs(luck, station)


@hot_subkernel
def _draw_cycles(luck: Luck, station: int) -> None:
    times, stream = luck.times[station], luck.streams[station, CYCLES]
    kind, mean, cv = luck.distribution[station], luck.cycle_time[station], luck.cv[station]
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
    luck.streams[station, CYCLES] = stream


@hot_subkernel
def _add_repairs(luck: Luck, station: int) -> None:
    times, repairs = luck.times[station], luck.repairs[station]
    stream, countdown = luck.streams[station, FAILURES], luck.work_to_failure[station]
    if countdown < 0:
        value, stream = variates.exponential(stream)
        countdown = luck.mtbf[station] * value
    for part in range(BATCH):
        countdown -= times[part]
        repairs[part] = 0.0
        while countdown < 0:
            value, stream = variates.exponential(stream)
            repairs[part] += luck.mttr[station] * value
            times[part] += luck.mttr[station] * value
            value, stream = variates.exponential(stream)
            countdown += luck.mtbf[station] * value
    luck.streams[station, FAILURES], luck.work_to_failure[station] = stream, countdown
