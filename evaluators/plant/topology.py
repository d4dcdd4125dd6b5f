"""The shape of a network: its order, lines, loops, and the cycles that can jam."""

import heapq
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED


@lru_cache(maxsize=16)
def flow_order(plant: Plant) -> tuple[int, ...] | None:
    """The stations, each after all its feeders. None if there is a loop of two or more."""
    try:
        return tuple(TopologicalSorter(dict(enumerate(plant.feeders))).static_order())
    except CycleError:
        return None


@lru_cache(maxsize=16)
def line_order(plant: Plant) -> tuple[int, ...] | None:
    """The stations from first to last if the network is an open serial line, otherwise None.

    Parts enter a line at its first station only. They may leave it at any station.
    """
    stations = plant.stations
    if len(plant.entries) != 1 or any(len(station.routes) > 1 for station in stations):
        return None
    order = [plant.entries[0]]
    while stations[order[-1]].routes and len(order) <= len(plant):
        order.append(stations[order[-1]].routes[0].station)
    return tuple(order) if len(order) == len(plant) else None


def deadlock_cycle(plant: Plant, design: Design) -> tuple[int, ...] | None:
    """The cycle of stations with the least room, if parts can fill it and so block each other."""
    if flow_order(plant) is not None:
        return None
    capacities = plant.capacities(design).tolist()
    room = plant.population(design) + 1 if plant.closed else UNLIMITED
    tightest = None
    for first in range(len(plant)):
        # Dijkstra over the cycles whose lowest station is `first`.
        reached_from: dict[int, int] = {}
        paths = [(capacities[first], after, first) for after in plant.successors[first]]
        heapq.heapify(paths)
        while paths and paths[0][0] < room:
            places, station, before = heapq.heappop(paths)
            if station < first or station in reached_from:
                continue
            reached_from[station] = before
            if station == first:
                cycle = [before]
                while cycle[-1] != first:
                    cycle.append(reached_from[cycle[-1]])
                room, tightest = places, tuple(reversed(cycle))
                break
            for after in plant.successors[station]:
                heapq.heappush(paths, (places + capacities[station], after, station))
    return tightest


def describe_cycle(plant: Plant, cycle: tuple[int, ...]) -> str:
    return " → ".join(plant.stations[index].name for index in (*cycle, cycle[0]))


def room_for_pallets(plant: Plant, design: Design) -> int:
    """The most pallets that fit. Before service, one place must stay free or nothing can start."""
    needs_gap = plant.before_service and len(plant) > 1
    return int(plant.capacities(design).sum()) - needs_gap
