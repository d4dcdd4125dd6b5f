"""The count of states by which a network with blocking is matched to one without."""

import math
from bisect import bisect_left
from itertools import accumulate
from operator import sub

from evaluators.plant.definition import Design, Plant


def equivalent_population(plant: Plant, design: Design) -> int:
    """K̂ of (16): the population whose count of states is nearest; of two as near, the larger."""
    population, stations = plant.population(design), len(plant)
    machines = plant.machines.tolist()
    most_parts = [
        capacity + sum(machines[feeder] for feeder in feeders)
        for capacity, feeders in zip(plant.capacities(design).tolist(), plant.feeders, strict=True)
    ]
    if stations == 1 or min(most_parts) >= population:
        return population
    states = count_states(most_parts, population)
    above = bisect_left(range(population), states, key=lambda k: unblocked_states(stations, k))
    gap_above = unblocked_states(stations, above) - states
    gap_below = states - unblocked_states(stations, above - 1)
    return above if gap_above <= gap_below else above - 1


def count_states(most_parts: list[int], population: int) -> int:
    """(14). The counts outgrow machine numbers, so these are Python's exact integers."""
    ways = [1] + [0] * population
    for most in most_parts:
        ways = list(accumulate(ways))
        ways[most + 1 :] = map(sub, ways[most + 1 :], ways)
    return ways[population]


def unblocked_states(stations: int, population: int) -> int:
    """(15)."""
    return math.comb(stations + population - 1, stations - 1)
