"""`network`: open networks of exponential stations, by Lee, Bouhchouch, Dallery and Frein (1998).

Each buffer becomes a merge queue. Its server stands for the station and all that blocks it (5);
each of its feeders stands for one feeding station and all that starves or delays it (7). A block
gives two things to its neighbours: the time for which its station is starved for each part, and
the time for which a part from each feeder is blocked. Both (5) and (7) are linear in those.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.decomposition.merges.queue import (
    BlockedStates,
    QueueSummary,
    blocked_states,
    queue_occupancy,
    services_waited,
    solve_merge_queue,
)
from evaluators.decomposition.solver.building_blocks import (
    FLOW,
    MEAN_PARTS,
    THROUGHPUT,
    BlockSystem,
    BuildingBlock,
    connect,
    solves_blocks_of,
)
from evaluators.decomposition.solver.fixed_point import FixedPoint
from evaluators.decomposition.solver.warm_start import Estimate, WarmSolver
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.topology import flow_order
from evaluators.result import Evaluation, Settings, assemble

SUPPORTS = frozenset(
    {
        Feature.NETWORK,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)
ASSUMPTIONS = ()

_STARVED = 0  # A block's first output; the blocked time of each feeder follows.
_CLEARING_TIME, _TOTAL_LOAD, _FULL = range(MEAN_PARTS + 1, MEAN_PARTS + 4)  # Further measures.


class Servers(NamedTuple):
    """A block's own server and then its feeders. The mean time of each is its `base_time` plus a
    weighted sum of the block's inputs."""

    first_server: Ints
    base_time: Floats
    first_term: Ints
    weight: Floats
    arrival_rate: Floats
    exit_weight: Floats
    is_source: Bools
    loads: Floats
    states: BlockedStates


def warm_solver(plant: Plant, algorithm: int | None = None) -> WarmSolver:
    """The paper's algorithm 1 serves networks with loops, and algorithm 2 those without."""
    system = _block_system(plant, algorithm or (1 if flow_order(plant) is None else 2))
    # Each solver gets its own scratch arrays, so that threads can share a plant.
    most = max(map(len, plant.feeders))
    servers = system.parameters._replace(loads=np.zeros(most), states=blocked_states(most))
    lost_weight = plant.column("scrap_share") / _leaving_shares(plant) / _time_scale(plant)

    def estimate(solution: FixedPoint, design: Design) -> Estimate:
        throughput, flows, mean_parts = solution.measures[:, : MEAN_PARTS + 1].T.copy()
        entering = throughput.sum() + flows @ lost_weight
        return Estimate(float(throughput.sum()), mean_parts, float(mean_parts.sum() / entering))

    return WarmSolver(plant, system._replace(parameters=servers), estimate)


def evaluate(
    plant: Plant, design: Design, settings: Settings, algorithm: int | None = None
) -> Evaluation:
    solver = warm_solver(plant, algorithm)
    found, measures = solver.solve_or_raise("network", design), solver.fixed_point.measures
    flows = measures[:, FLOW] / _time_scale(plant) / _leaving_shares(plant)
    occupancy = None
    if settings.detail:
        occupancy = [
            np.array([0.0, 1.0]) if source else queue_occupancy(load, capacity, full)
            for source, load, capacity, full in zip(
                plant.is_source,
                measures[:, _TOTAL_LOAD].tolist(),
                plant.capacities(design).tolist(),
                measures[:, _FULL].tolist(),
                strict=True,
            )
        ]
    return assemble(
        "network",
        plant,
        design,
        flows,
        mean_parts=found.mean_parts,
        occupancy=occupancy,
        blocked=measures[:, FLOW] * measures[:, _CLEARING_TIME]
        - flows * plant.column("cycle_time"),
    )


def _time_scale(plant: Plant) -> float:
    return float(plant.column("cycle_time").max())


def _leaving_shares(plant: Plant) -> Floats:
    """Exponential services repeated at one station are one longer exponential service."""
    return np.array(
        [
            1 - sum(route.share for route in station.routes if route.station == index)
            for index, station in enumerate(plant.stations)
        ],
        dtype=float,
    )


@lru_cache(maxsize=16)
def _block_system(plant: Plant, algorithm: int) -> BlockSystem:
    scale, leaving = _time_scale(plant), _leaving_shares(plant)
    service_time = plant.column("cycle_time") / leaving / scale
    shares = [
        {after: share / leaving[index] for after, share in station.routes if after != index}
        for index, station in enumerate(plant.stations)
    ]

    def blocked_times(station: int) -> dict[tuple[int, int], float]:
        return {
            (after, 1 + plant.feeders[after].index(station)): share
            for after, share in shares[station].items()
        }

    blocks, base_times = [], []
    terms: list[dict[tuple[int, int], float]] = []
    for index in range(len(plant)):
        first = len(terms)
        base_times.append(service_time[index])
        terms.append(blocked_times(index))  # (5)
        for feeder in plant.feeders[index]:  # (7), with 1/μ_d(k) for the printed 1/μ_k
            share = shares[feeder][index]
            delays = {(feeder, _STARVED): 1.0, **blocked_times(feeder)}
            base_times.append(service_time[feeder] / share)
            terms.append({at: weight / share for at, weight in delays.items() if at[0] != index})
        reads = [at for server in terms[first:] for at in server]
        blocks.append(BuildingBlock([0.0] * (len(terms) - first), reads))

    servers = Servers(
        first_server=np.cumsum(
            [0, *(len(block.first_outputs) for block in blocks)], dtype=np.int64
        ),
        base_time=np.array(base_times),
        first_term=np.cumsum([0, *map(len, terms)], dtype=np.int64),
        weight=np.array([weight for server in terms for weight in server.values()], dtype=float),
        arrival_rate=np.array([station.arrival_rate(0) * scale for station in plant.stations]),
        exit_weight=plant.column("exit_share") / leaving / scale,
        is_source=plant.is_source,
        loads=np.zeros(0),
        states=blocked_states(0),
    )
    forward = list(flow_order(plant) or range(len(plant)))
    sweep = np.array(forward if algorithm == 1 else forward + forward[::-1])

    def settings(designs: Ints) -> Floats:
        places = np.zeros((len(designs), len(plant), 1))
        places[:, plant.buffer_stations, 0] = designs[:, : len(plant.buffers)]
        return places

    wiring, first_state = connect(blocks)
    return BlockSystem(servers, wiring, sweep, first_state, _FULL + 1, settings)


@hot_subkernel
def _mean_time(servers: Servers, block: int, server: int, inputs: Floats) -> float:
    first_input = servers.first_term[servers.first_server[block]]
    time = servers.base_time[server]
    for term in range(servers.first_term[server], servers.first_term[server + 1]):
        time += servers.weight[term] * inputs[term - first_input]
    return float(time)


@hot_subkernel
def _solve_queue(
    servers: Servers, block: int, places: int, inputs: Floats
) -> tuple[float, Floats, QueueSummary]:
    """Return the server's clearing time, the feeders' loads and the queue's summary."""
    own = servers.first_server[block]
    clearing_time = _mean_time(servers, block, own, inputs)
    loads = servers.loads[: servers.first_server[block + 1] - own - 1]
    if servers.is_source[block]:
        return clearing_time, loads, QueueSummary(0.0, 1.0, 1.0, 0.0, 1.0)
    for feeder in range(len(loads)):
        loads[feeder] = clearing_time / _mean_time(servers, block, own + 1 + feeder, inputs)
    lost_load = servers.arrival_rate[block] * clearing_time
    return clearing_time, loads, solve_merge_queue(loads, lost_load, places + 1, servers.states)


@solves_blocks_of(Servers)
def _solve_block(
    servers: Servers,
    block: int,
    settings: Floats,
    inputs: Floats,
    outputs: Floats,
    measures: Floats,
) -> None:
    clearing_time, loads, queue = _solve_queue(servers, block, int(settings[0]), inputs)
    flow = queue.occupied / clearing_time
    outputs[_STARVED] = queue.empty / flow  # (3), over μ*
    total_load = servers.arrival_rate[block] * clearing_time
    for feeder in range(len(loads)):
        services = services_waited(loads[feeder], len(loads), queue.has_room, servers.states)  # (4)
        outputs[1 + feeder] = services * clearing_time
        total_load += loads[feeder]
    measures[THROUGHPUT], measures[FLOW] = servers.exit_weight[block] * flow, flow
    measures[MEAN_PARTS], measures[_CLEARING_TIME] = queue.mean_parts, clearing_time
    measures[_TOTAL_LOAD], measures[_FULL] = total_load, queue.full
