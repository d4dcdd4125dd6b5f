"""Where the parts are when a simulation or a Markov chain begins."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant


def spread_parts(plant: Plant, design: Design) -> Ints:
    """A state to start from: sources are full, and more pallets stand at the busier stations."""
    if not plant.closed:
        return plant.machines * plant.is_source
    room = np.minimum(plant.capacities(design), plant.population(design))
    weights = ceiling(plant).loads
    parts: Ints = np.minimum(
        room, (plant.population(design) * weights / weights.sum()).astype(np.int64)
    )
    for station in np.argsort(-weights, kind="stable"):
        parts[station] += min(
            room[station] - parts[station], plant.population(design) - parts.sum()
        )
    return parts
