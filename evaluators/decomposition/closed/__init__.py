"""`closed`: closed networks of exponential stations with parallel machines, by Akyildiz (1989).

It is two separate techniques. The throughput is that of the same network without capacities, at
the population that gives it as many states (`states`, `product_form`). The parts at each station
come from pushing each state of that network back into the capacities (`normalized`).
"""

import numpy as np

from evaluators import assumptions
from evaluators.bounds import visits
from evaluators.decomposition.closed.normalized import normalized_occupancy
from evaluators.decomposition.closed.product_form import throughput
from evaluators.decomposition.closed.states import equivalent_population
from evaluators.network import Design, Network
from evaluators.result import Evaluation, Settings, assemble
from evaluators.topology import describe_cycle, jamming_cycle

_MOST_STATION_PALLETS = 4_000_000
_MOST_MACHINE_PALLETS = 50_000_000


def _closed_network(network: Network, design: Design) -> str | None:
    return None if network.closed else "it needs a closed network, with a population"


def _cannot_deadlock(network: Network, design: Design) -> str | None:
    """(2)."""
    cycle = jamming_cycle(network, design) if network.closed else None
    if cycle is None:
        return None
    room = int(network.capacities(design)[list(cycle)].sum())
    return (
        f"it needs a network that cannot deadlock, but {design.population} pallets can fill the "
        f"cycle {describe_cycle(network, cycle)}, which holds {room}"
    )


def _tables_are_small(network: Network, design: Design) -> str | None:
    pallets = design.population
    machines = int(np.minimum(network.machines, pallets).sum())
    if len(network) * pallets > _MOST_STATION_PALLETS or machines * pallets > _MOST_MACHINE_PALLETS:
        return "it needs fewer pallets to answer within seconds"
    return None


ASSUMPTIONS = (
    _closed_network,
    assumptions.after_service,
    assumptions.exponential_times,
    assumptions.no_breakdowns,
    assumptions.fixed_rates,
    _cannot_deadlock,
    _tables_are_small,
)


def evaluate(network: Network, design: Design, settings: Settings) -> Evaluation:
    population = equivalent_population(network, design)
    flows = visits(network)[0] * throughput(network, population)  # (17), (18)
    extras = {"equivalent_population": population}
    if not settings.detail:
        return assemble("closed", network, design, flows, extras=extras)

    rng = np.random.default_rng(np.random.SeedSequence(settings.seed))
    probabilities, samples = normalized_occupancy(network, design, rng)
    occupancy = None
    if all(len(feeders) <= 1 for feeders in network.feeders):  # Only then are all counts whole.
        capacities = network.capacities(design).tolist()
        occupancy = [row[: most + 1] for row, most in zip(probabilities, capacities, strict=True)]
    warning = (
        f"Mean parts are estimated from {samples:,} random states: there are too many to visit."
    )
    return assemble(
        "closed",
        network,
        design,
        flows,
        mean_parts=probabilities @ np.arange(design.population + 1),
        occupancy=occupancy,
        warnings=[warning] if samples else [],
        extras=extras,
    )
