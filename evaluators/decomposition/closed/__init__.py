"""`closed`: closed networks of exponential stations with parallel machines, by Akyildiz (1989).

It is two separate techniques. The throughput is that of the same network without capacities, at
the population that gives it as many states (`states`, `product_form`). The parts at each station
come from pushing each state of that network back into the capacities (`normalized`).
"""

import numpy as np

from evaluators.decomposition.closed.normalized import normalized_occupancy
from evaluators.decomposition.closed.product_form import throughput
from evaluators.decomposition.closed.states import equivalent_population
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.flows import visits
from evaluators.plant.topology import deadlock_cycle, describe_cycle
from evaluators.result import Evaluation, Settings, assemble

_MOST_STATION_PALLETS = 4_000_000
_MOST_MACHINE_PALLETS = 50_000_000


def _closed_network(plant: Plant, design: Design) -> str | None:
    return None if plant.closed else "it needs a closed network, with a population"


def _cannot_deadlock(plant: Plant, design: Design) -> str | None:
    """(2)."""
    cycle = deadlock_cycle(plant, design) if plant.closed else None
    if cycle is None:
        return None
    room = int(plant.capacities(design)[list(cycle)].sum())
    return (
        f"it needs a network that cannot deadlock, but {plant.population(design)} pallets "
        f"can fill the cycle {describe_cycle(plant, cycle)}, which holds {room}"
    )


def _tables_are_small(plant: Plant, design: Design) -> str | None:
    pallets = plant.population(design)
    machines = int(np.minimum(plant.machines, pallets).sum())
    if len(plant) * pallets > _MOST_STATION_PALLETS or machines * pallets > _MOST_MACHINE_PALLETS:
        return "it needs fewer pallets to answer within seconds"
    return None


# Only an open plant has arrivals or scrap, and it is better told that it is not closed.
SUPPORTS = frozenset(
    {Feature.CLOSED, Feature.NETWORK, Feature.PARALLEL_MACHINES, Feature.ARRIVALS, Feature.SCRAP}
)
ASSUMPTIONS = (
    _closed_network,
    _cannot_deadlock,
    _tables_are_small,
)


def hardly_blocks(plant: Plant, design: Design) -> bool:
    """Whether capacities remove too few states to count. The throughput is then nearly exact."""
    return equivalent_population(plant, design) == plant.population(design)


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    population = equivalent_population(plant, design)
    flows = visits(plant)[0] * throughput(plant, population)  # (17), (18)
    extras = {"equivalent_population": population}
    if not settings.detail:
        return assemble("closed", plant, design, flows, extras=extras)

    rng = np.random.default_rng(np.random.SeedSequence(settings.seed))
    probabilities, samples = normalized_occupancy(plant, design, rng)
    occupancy = None
    if all(len(feeders) <= 1 for feeders in plant.feeders):  # Only then are all counts whole.
        capacities = plant.capacities(design).tolist()
        occupancy = [row[: most + 1] for row, most in zip(probabilities, capacities, strict=True)]
    warning = (
        f"Mean parts are estimated from {samples:,} random states: there are too many to visit."
    )
    return assemble(
        "closed",
        plant,
        design,
        flows,
        mean_parts=probabilities @ np.arange(plant.population(design) + 1),
        occupancy=occupancy,
        warnings=[warning] if samples else [],
        extras=extras,
    )
