"""The shape of a network: its order, lines, loops, and the cycles that can jam."""

import heapq
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from evaluators.network import UNLIMITED, Design, Network


@lru_cache(maxsize=16)
def flow_order(network: Network) -> tuple[int, ...] | None:
    """The stations, each after all its feeders. None if there is a loop of two or more."""
    try:
        return tuple(TopologicalSorter(dict(enumerate(network.feeders))).static_order())
    except CycleError:
        return None


@lru_cache(maxsize=16)
def line_order(network: Network) -> tuple[int, ...] | None:
    """The stations from first to last if the network is an open serial line, otherwise None.

    Parts enter a line at its first station only. They may leave it at any station.
    """
    stations = network.stations
    if len(network.entries) != 1 or any(len(station.routes) > 1 for station in stations):
        return None
    order = [network.entries[0]]
    while stations[order[-1]].routes and len(order) <= len(network):
        order.append(stations[order[-1]].routes[0].station)
    return tuple(order) if len(order) == len(network) else None


def jamming_cycle(network: Network, design: Design) -> tuple[int, ...] | None:
    """The cycle of stations with the least room, if parts can fill it and so block each other."""
    if flow_order(network) is not None:
        return None
    capacities = network.capacities(design).tolist()
    room = design.population + 1 if network.closed else UNLIMITED
    tightest = None
    for first in range(len(network)):
        # Dijkstra over the cycles whose lowest station is `first`.
        reached_from: dict[int, int] = {}
        paths = [(capacities[first], after, first) for after in network.successors[first]]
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
            for after in network.successors[station]:
                heapq.heappush(paths, (places + capacities[station], after, station))
    return tightest


def describe_cycle(network: Network, cycle: tuple[int, ...]) -> str:
    return " → ".join(network.stations[index].name for index in (*cycle, cycle[0]))


def room_for_pallets(network: Network, design: Design) -> int:
    """The most pallets that fit. Before service, one place must stay free or nothing can start."""
    needs_gap = network.before_service and len(network) > 1
    return int(network.capacities(design).sum()) - needs_gap
