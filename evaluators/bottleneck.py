"""Which station holds the others back, read from blocking and starving."""

import math

from evaluators.plant.capacity import availability, elapsed_stops
from evaluators.plant.definition import Plant
from evaluators.plant.stations import Station
from evaluators.result import Evaluation, StationResult

# On 120 random lines and branches, asking for this share of the highest load raised the gain from
# speeding up the named station from 97 % of the best station's gain to 99 %.
_NEARLY_AS_BUSY = 0.9
# Time shares that differ by less differ only by rounding.
_ROUNDING = 1e-9


def bottleneck(plant: Plant, result: Evaluation) -> str:
    """The arrow rule of Li and Meerkov: between two stations, the constraint lies downstream if
    the first is blocked more than the second is starved, and upstream otherwise. Of the stations
    from which no arrow leads away, the one with the highest load is the bottleneck.

    The rule takes it that only stations make others wait. Arrivals, carriers, conveyors, shifts
    and the rest of a kit do too, and then arrows end at a station that idles. So only stations
    that are nearly as busy as the busiest can be named.
    """
    stations = result.stations
    loads = list(map(_load, plant.stations, stations))
    points_away = set()
    for index, successors in enumerate(plant.successors):
        for successor in successors:
            blocked, starved = stations[index].blocked, stations[successor].starved
            if blocked is not None and starved is not None and abs(blocked - starved) > _ROUNDING:
                points_away.add(index if blocked > starved else successor)
    least = _NEARLY_AS_BUSY * max(loads)
    busiest = (index for index, load in enumerate(loads) if load >= least)
    return stations[max(busiest, key=lambda at: (at not in points_away, loads[at]))].name


def _load(station: Station, result: StationResult) -> float:
    """The share of its time in which it does not wait. The time that elapsed stops take is left
    out, since they come as often to an idle machine."""
    kinds = station.kinds_of_machine
    up = sum(math.prod(map(availability, elapsed_stops(each))) for each in kinds) / len(kinds)
    return max(1 - (1 - (result.busy or 0) - (result.down or 0)) / up, 0.0)
