"""Where the parts are when a simulation or a Markov chain begins."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import upstream

# Enough to place the last of a million pallets.
_BISECTIONS = 50


def spread_parts(plant: Plant, design: Design) -> Ints:
    """A state to start from: sources are full, and pallets stand about where they will stay.

    Many pallets take very long to gather at the bottleneck. So each station gets the queue
    ρ / (1 − ρ) of a single machine, at the throughput at which those queues hold the population.
    What the bottleneck cannot hold backs up before it.
    """
    batches = plant.column("batch").astype(np.int64)
    if not plant.closed:
        return plant.machines * batches * plant.is_source
    population, top = plant.population(design), ceiling(plant)
    room = np.minimum(plant.station_places(design) + plant.machines * batches, population)
    loads = top.loads / top.loads.max()
    low, high, parts = 0.0, 1.0, np.zeros_like(room)
    for _ in range(_BISECTIONS):
        pace = (low + high) / 2
        queues = np.minimum(pace * loads / (1 - pace * loads), room).astype(np.int64)
        if queues.sum() > population:
            high = pace
        else:
            low, parts = pace, queues
    parts -= parts % batches  # Several unfinished batches could wait for each other.
    for station in upstream(plant, int(loads.argmax())):
        parts[station] += min(room[station] - parts[station], population - parts.sum())
    return parts
