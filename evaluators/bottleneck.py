"""Which station holds the others back, read from blocking and starving."""

from evaluators.plant.definition import Plant
from evaluators.result import Evaluation


def bottleneck(plant: Plant, result: Evaluation) -> str:
    """The arrow rule of Li and Meerkov: between two stations, the constraint lies downstream if
    the first is blocked more than the second is starved, and upstream otherwise. Of the stations
    from which no arrow leads away, the one that waits least is the bottleneck."""
    stations = result.stations
    points_away = set()
    for index, successors in enumerate(plant.successors):
        for successor in successors:
            blocked, starved = stations[index].blocked, stations[successor].starved
            if blocked is not None and starved is not None and abs(blocked - starved) > 1e-9:
                points_away.add(index if blocked > starved else successor)
    candidates = [each for index, each in enumerate(stations) if index not in points_away]
    return max(candidates or stations, key=lambda each: (each.busy or 0) + (each.down or 0)).name
