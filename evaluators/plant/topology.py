"""The shape of a plant: its order, its lines, and the cycles that can deadlock."""

import heapq
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from evaluators.plant.carriers import reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import downstream, inlet, takes_any_way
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
    """The stations from first to last if the plant is an open serial line, otherwise None.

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
    """The cycle of stations that the fewest parts can fill, if parts can so block each other.

    That takes a full buffer, and a finished part on each machine, at every station of the cycle.
    Assemblies, batches and carriers can also deadlock by waiting for parts: only a run shows that.
    """
    if flow_order(plant) is not None:
        return None
    steps = _steps_that_can_block(plant, design)
    counts = plant.carrier_counts(design).tolist()
    fewest, tightest = plant.population(design) + 1 if plant.closed else UNLIMITED, None
    for first, loops in enumerate(_loops_around_cycles(plant)):
        room = min([fewest, *(counts[loop] + 1 for loop in loops)])
        # Dijkstra over the cycles whose lowest station is `first`.
        reached_from: dict[int, int] = {}
        paths = [(parts, after, first) for after, parts in steps[first].items()]
        heapq.heapify(paths)
        while paths and paths[0][0] < room:
            parts, station, before = heapq.heappop(paths)
            if station < first or station in reached_from:
                continue
            reached_from[station] = before
            if station == first:
                cycle = [before]
                while cycle[-1] != first:
                    cycle.append(reached_from[cycle[-1]])
                fewest, tightest = parts, tuple(reversed(cycle))
                break
            for after, more in steps[station].items():
                heapq.heappush(paths, (parts + more, after, station))
    return tightest


def _steps_that_can_block(plant: Plant, design: Design) -> list[dict[int, int]]:
    """For each station, the next ones that can block it for good, and the parts that fill them."""
    places, machines = plant.places(design).tolist(), plant.machines.tolist()
    steps = [
        {to: places[inlet(plant, index, to)] + machines[to] for to in successors}
        for index, successors in enumerate(plant.successors)
    ]
    # A dispatch rule is never blocked for good while one of its ways keeps moving.
    changed = any(map(takes_any_way, plant.stations))
    while changed:
        changed = False
        for index, station in enumerate(plant.stations):
            blocking = [parts < UNLIMITED and bool(steps[to]) for to, parts in steps[index].items()]
            if blocking and not (all if takes_any_way(station) else any)(blocking):
                steps[index], changed = {}, True
    return steps


@lru_cache(maxsize=16)
def _loops_around_cycles(plant: Plant) -> list[list[int]]:
    """For each station, the carrier loops of which every part on its cycles holds a carrier."""
    if not plant.carrier_loops:
        return [[]] * len(plant)
    after = [downstream(plant, [index]) for index in range(len(plant))]
    loops = []
    for index in range(len(plant)):
        around = {other for other in after[index] if index in after[other]}
        buffers = {inlet(plant, at, to) for at in around for to in around & {*plant.successors[at]}}
        carried = (reach(plant, loop).carried_buffers for loop in plant.carrier_loops)
        loops.append([number for number, each in enumerate(carried) if buffers <= each])
    return loops


def describe_cycle(plant: Plant, cycle: tuple[int, ...]) -> str:
    return " → ".join(plant.stations[index].name for index in (*cycle, cycle[0]))


def room_for_pallets(plant: Plant, design: Design) -> int:
    """The most pallets that fit. Before service, one place must stay free or nothing can start."""
    needs_gap = plant.before_service and len(plant) > 1
    on_machines = sum(station.machines * station.batch for station in plant.stations)
    return int(plant.station_places(design).sum()) + on_machines - needs_gap
