"""Where the carriers of a loop go, and how long they are away at least."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import CarrierLoop, Plant
from evaluators.plant.routes import downstream, inlet, is_dispatcher
from evaluators.plant.stations import Routing

# Each sweep gives a valid bound; more only help where nearly all parts are reworked.
_MOST_SWEEPS = 200


class Reach(NamedTuple):
    stations: tuple[int, ...]
    """Those to which a part can bring a carrier, the loop's first station first."""
    carried_buffers: frozenset[int]
    """Those in which every part has one."""
    mixed_buffers: frozenset[int]
    """Those that parts reach both with one and without."""


def carried_routes(plant: Plant, loop: CarrierLoop, index: int) -> list[tuple[int, float]]:
    """Where the carriers that leave a station stay with their parts: (station, share)."""
    station = plant.stations[index]
    if index == loop.last:
        return []
    if station.routing is Routing.DISASSEMBLY:
        ways = [route.station for route in station.routes]
        to_last = [way for way in ways if loop.last in downstream(plant, [way])]
        return [(way, 1.0) for way in (to_last or ways)[:1]]
    return list(station.routes)


def _keeps_carrier(plant: Plant, feeder: int, station: int) -> bool:
    assembles = plant.stations[station].assembles
    return not assembles or station == feeder or assembles[0].feeder == feeder


@lru_cache(maxsize=64)
def reach(plant: Plant, loop: CarrierLoop) -> Reach:
    stations, with_one = [loop.first], set()
    for index in stations:
        for to, _ in carried_routes(plant, loop, index):
            if to != index:
                with_one.add((index, to))
                if to not in stations and _keeps_carrier(plant, index, to):
                    stations.append(to)

    # A station passes on parts without a carrier if it gets any, or makes more than it gets.
    without = {inlet(plant, None, at) for at in plant.entries if not plant.is_source[at]}
    known = -1
    while known < len(without):
        known = len(without)
        for index, station in enumerate(plant.stations):
            gets_some = index != loop.first and inlet(plant, None, index) in without
            for to, share in station.routes:
                if to != index and ((index, to) not in with_one or gets_some or share > 1):
                    without.add(inlet(plant, index, to))
    reached = {inlet(plant, index, to) for index, to in with_one}
    return Reach(tuple(stations), frozenset(reached - without), frozenset(reached & without))


def least_trip(plant: Plant, loop: CarrierLoop, stays: Floats, transits: Floats) -> float:
    """The least mean time for which a cycle at the loop's first station ties up a carrier: until
    it is ready again, or its part starts there anew.

    `stays` is by station and `transits` by buffer. Dispatch rules are taken to pick the quickest
    way. This is value iteration from zero, which rises towards the answer.
    """
    remaining = np.zeros(len(plant))
    for _ in range(_MOST_SWEEPS):
        before = remaining.copy()
        for index in reversed(reach(plant, loop).stations):
            routes = carried_routes(plant, loop, index)
            onward = []
            for to, _ in routes:
                time = 0.0 if to == index else transits[inlet(plant, index, to)]
                if not _keeps_carrier(plant, index, to):
                    time += stays[to] + loop.return_time
                elif to != loop.first:
                    time += remaining[to] if _is_sole_part(plant, index, to) else stays[to]
                onward.append(time)
            shares = [share for _, share in routes]
            if onward and is_dispatcher(plant.stations[index]):
                remaining[index] = stays[index] + min(onward)
            else:
                freed = max(1 - sum(shares), 0.0) * loop.return_time
                remaining[index] = stays[index] + np.dot(shares, onward) + freed
        if np.allclose(remaining, before, rtol=1e-12, atol=0):
            break
    return float(remaining[loop.first])


def _is_sole_part(plant: Plant, feeder: int, station: int) -> bool:
    """Of several first parts in a kit, only one takes its carrier on."""
    return station == feeder or plant.buffers[inlet(plant, feeder, station)].parts_per_kit == 1
