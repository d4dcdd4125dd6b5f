"""Where `flow-line` is weak, and how far off it can be there.

Each bound is the worst error of throughput that was measured in such plants, rounded up.
`python -m benchmarks.flow_line_accuracy` fails if a plant breaks the bound that it was given.
"""

from collections.abc import Iterator
from typing import NamedTuple

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Evaluation

USUAL_BOUND = 0.05


class Weakness(NamedTuple):
    bound: float
    where: str
    """Words that follow "can be so far off"."""


def weaknesses(plant: Plant, design: Design, found: Evaluation) -> Iterator[Weakness]:
    cvs = [max(t.cv for m in at.kinds_of_machine for t in m.cycle_times) for at in plant.stations]
    if (cv := max(cvs)) > 1.5:
        name = plant.stations[cvs.index(cv)].name
        yield Weakness(min(0.05 * cv, 0.5), f"with a cv of {cv:g}, as at {name}")

    places = plant.station_places(design)
    for index, station in enumerate(plant.stations):
        beside = [at for at in (index, *plant.successors[index]) if not plant.is_source[at]]
        if 5 <= station.machines < UNLIMITED and any(places[beside] < station.machines):
            where = f"with many parallel machines beside a small buffer, as at {station.name}"
            yield Weakness(0.08, where)
            break
