"""How many states the Markov chain will have, without building it."""

import math
from collections.abc import Sequence

import numpy as np

from evaluators.arrays import Floats
from evaluators.exact.layout import erlang_phases, usable_capacities
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import Station

_BEYOND_HOPE = 1e30


def estimated_states(plant: Plant, design: Design) -> float:
    """The product of each station's own states, as if stations were independent.

    A full station counts once for each list of machines that can wait for it. The estimate is
    mostly within a factor of two; it is too high on long lines with no buffers.
    """
    capacities = usable_capacities(plant, design).tolist()
    total, by_population = 1.0, np.ones(1)
    for index, station in enumerate(plant.stations):
        machines = station.machines
        lists = _waiting_lists([plant.stations[feeder] for feeder in plant.feeders[index]])
        with_idle = [_arrangements(station, working) for working in range(machines)]
        all_working = _arrangements(station, machines)
        if plant.closed:
            counts = np.full(capacities[index] + 1, all_working)
            counts[:machines] = with_idle[: len(counts)]
            counts[-1] *= lists
            by_population = _convolved(by_population, counts, plant.population(design))
        elif plant.is_source[index]:
            total *= all_working
        else:
            total *= sum(with_idle) + all_working * (capacities[index] - machines + lists)
        total = min(total, _BEYOND_HOPE)
    return max(float(by_population[-1]), 1.0) if plant.closed else total


def _convolved(first: Floats, second: Floats, population: int) -> Floats:
    """Nearly all of `second` is one repeated value, which running sums handle in linear time."""
    length = min(len(first) + len(second) - 1, population + 1)
    common = second[len(second) // 2]
    sums = np.cumsum(np.pad(first, (0, length - len(first))))
    result = common * (sums - np.pad(sums, (len(second), 0))[:length])
    for shift in (second != common).nonzero()[0]:
        span = max(min(len(first), length - shift), 0)
        result[shift : shift + span] += (second[shift] - common) * first[:span]
    return np.asarray(np.clip(result, 0, _BEYOND_HOPE))


def _arrangements(station: Station, machines: int) -> float:
    """The ways in which identical machines spread over phases, working or under repair."""
    modes = (erlang_phases(station) or 1) * (1 + station.fails)
    return float(min(math.comb(machines + modes - 1, machines), _BEYOND_HOPE))


def _waiting_lists(feeders: Sequence[Station]) -> float:
    """The ordered lists of blocked machines, each weighted by the share of their own stations'
    arrangements that remains, since a blocked machine has no phase."""
    if sum(feeder.machines for feeder in feeders) > 150:
        return _BEYOND_HOPE if len(feeders) > 1 else feeders[0].machines + 1.0
    by_length = np.ones(1)
    for feeder in feeders:
        weights = [
            _arrangements(feeder, feeder.machines - blocked) / math.factorial(blocked)
            for blocked in range(feeder.machines + 1)
        ]
        by_length = np.convolve(by_length, np.array(weights) / weights[0])
    lists = sum(weight * math.factorial(length) for length, weight in enumerate(by_length))
    return float(min(lists, _BEYOND_HOPE))
