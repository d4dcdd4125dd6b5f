"""Where a station's parts can go, and through which buffer."""

from collections.abc import Iterable
from functools import lru_cache

from evaluators.plant.definition import Plant
from evaluators.plant.stations import Routing, Station


def downstream(plant: Plant, stations: Iterable[int]) -> set[int]:
    """These stations, and all that their parts can reach."""
    reached = set(stations)
    waiting = list(reached)
    while waiting:
        new = set(plant.successors[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached


def upstream(plant: Plant, station: int) -> list[int]:
    """A station and all before it, the nearest first."""
    found = [station]
    for index in found:
        found += [feeder for feeder in plant.feeders[index] if feeder not in found]
    return found


def is_dispatcher(station: Station) -> bool:
    return station.routing not in (Routing.SHARES, Routing.DISASSEMBLY)


def takes_any_way(station: Station) -> bool:
    """Whether its parts are blocked only if all its routes are."""
    return station.routing in (Routing.LEAST_FULL, Routing.PRIORITY)


def inlet(plant: Plant, feeder: int | None, station: int) -> int:
    """The buffer through which a feeder's parts enter a station; for None, its first. A source
    has none, and gives -1."""
    inlets = _inlets(plant)
    return inlets.get((feeder, station), inlets.get((None, station), -1))


def buffers_of(plant: Plant, station: int) -> range:
    first = inlet(plant, None, station)
    return range(first, first + (len(plant.stations[station].assembles) or 1) * (first >= 0))


@lru_cache(maxsize=16)
def _inlets(plant: Plant) -> dict[tuple[int | None, int], int]:
    inlets: dict[tuple[int | None, int], int] = {}
    for number, buffer in enumerate(plant.buffers):
        inlets[buffer.feeder, buffer.station] = number
        inlets.setdefault((None, buffer.station), number)
    return inlets
