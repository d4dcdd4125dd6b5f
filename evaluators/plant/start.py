"""Where the parts are when a simulation or a Markov chain begins."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant


def spread_parts(plant: Plant, design: Design) -> Ints:
    """A state to start from: sources are full, and more pallets stand at the busier stations."""
    batches = plant.column("batch").astype(np.int64)
    if not plant.closed:
        return plant.machines * batches * plant.is_source
    population, loads = plant.population(design), ceiling(plant).loads
    room = np.minimum(plant.station_places(design) + plant.machines * batches, population)
    parts: Ints = np.minimum(room, (population * loads / loads.sum()).astype(np.int64))
    for station in np.argsort(-loads, kind="stable"):
        parts[station] += min(room[station] - parts[station], population - parts.sum())
    return parts
