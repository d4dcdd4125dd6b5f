"""What would lift the ceiling above a target: more machines, shorter cycles or more arrivals."""

import bisect
import math

import numpy as np

from evaluators.plant.bounds import ceiling
from evaluators.plant.capacity import top_rates
from evaluators.plant.definition import Plant
from evaluators.plant.stations import Station
from optimizer import wording
from optimizer.improvement.levers import can_add_machines, faster, with_more_machines, with_station

# Finite buffers only approach a ceiling, so a station must be a little faster than the target.
_HEADROOM = 1.01
_MOST_MACHINES, _MOST_NAMED = 1_000, 5


def what_would_reach(plant: Plant, target: float) -> str | None:
    """Advice, or None where it is not the stations or the arrivals alone that fall short."""
    top, cures = ceiling(plant), []
    needed = top.flows * _HEADROOM * target / max(top.throughput, 1e-300)
    if top.by_arrivals:
        return f"raise the arrivals by at least {math.ceil(100 * (target / top.throughput - 1))}%"
    relieved = plant
    for at in np.argsort(-top.loads, kind="stable").tolist():
        if needed[at] > top_rates(plant)[at]:
            ways = _ways(plant, at, float(needed[at]))
            if not ways:
                return None
            cures.append(f"{' or '.join(ways)} at {plant.stations[at].name}")
            relieved = with_station(relieved, at, next(iter(ways.values())))
    if ceiling(relieved).throughput < target:
        return None
    return f"add capacity: it takes {wording.some_of(cures, _MOST_NAMED)}"


def _ways(plant: Plant, at: int, rate: float) -> dict[str, Station]:
    def is_enough(changed: Station) -> bool:
        return bool(top_rates(with_station(plant, at, changed))[at] >= rate)

    station, ways = plant.stations[at], {}
    if can_add_machines(station):
        more = bisect.bisect_left(
            range(_MOST_MACHINES),
            True,
            key=lambda each: is_enough(with_more_machines(station, each)),
        )
        if more < _MOST_MACHINES:
            ways[wording.plural(more, "more machine")] = with_more_machines(station, more)
    cut = bisect.bisect_left(
        range(100), True, key=lambda each: is_enough(faster(station, 1 - each / 100))
    )
    if cut < 100:
        ways[f"a cycle {cut}% shorter"] = faster(station, 1 - cut / 100)
    return ways
