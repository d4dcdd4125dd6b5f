"""How often a part visits each station, and how many parts end as good output."""

from functools import lru_cache

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Plant
from evaluators.plant.streams import streams_of


@lru_cache(maxsize=16)
def visits(plant: Plant) -> Floats:
    """Mean visits to each station (columns) of a part from each entry (rows).

    A closed plant has one row: the visits for each visit to the first station. So has a plant
    whose entries are tied by an assembly, or that dispatches: the flows at its ceiling, for each
    part that leaves it. A kit is one visit, and a batch one for each of its parts.
    """
    streams = streams_of(plant)
    if not streams.balances.size:
        return streams.visits
    flows = ceiling(plant).flows
    leaving = flows @ (plant.column("exit_share") + plant.column("scrap_share"))
    return np.asarray(flows[None] / ((flows[0] if plant.closed else leaving) or 1.0))


def yields(plant: Plant) -> Floats:
    """For each row of `visits`, the parts that become throughput."""
    return np.ones(1) if plant.closed else visits(plant) @ plant.column("exit_share")
