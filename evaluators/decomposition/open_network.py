"""`network`: open networks of exponential stations, by Lee, Bouhchouch, Dallery and Frein (1998).

Each buffer becomes a merge queue. Its server stands for the station and all that blocks it (5);
each of its feeders stands for one feeding station and all that starves or delays it (7). A cell
gives two things to its neighbours: the time for which its station is starved for each part, and
the time for which a part from each feeder is blocked. Both (5) and (7) are linear in those.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.decomposition.merge_queue import (
    BlockedStates,
    QueueSummary,
    blocked_states,
    queue_occupancy,
    services_waited,
    solve_merge_queue,
)
from evaluators.decomposition.solver import fixed_point
from evaluators.decomposition.solver.building_blocks import (
    BlockSystem,
    BuildingBlock,
    connect,
    solves_blocks_of,
)
from evaluators.decomposition.solver.warm_start import WarmSolver
from evaluators.decomposition.solver.workspace import Workspace, gather_inputs
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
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

_STARVED = 0  # A cell's first output; the blocked time of each feeder follows.


class Servers(NamedTuple):
    """A cell's own server and then its feeders. The mean time of each is its `base_time` plus a
    weighted sum of the cell's inputs."""

    first_server: Ints
    base_time: Floats
    first_term: Ints
    weight: Floats
    arrival_rate: Floats
    is_source: Bools
    loads: Floats
    states: BlockedStates


class _Report(NamedTuple):
    clearing_time: Floats
    total_load: Floats
    full: Floats


def warm_solver(plant: Plant) -> WarmSolver:
    return WarmSolver(plant, block_system(plant))


def evaluate(
    plant: Plant, design: Design, settings: Settings, algorithm: int | None = None
) -> Evaluation:
    """The paper's algorithm 1 serves networks with loops, and algorithm 2 those without."""
    system = block_system(plant, algorithm)
    work = fixed_point.solution("network", plant, design, system)
    report = _Report(*np.zeros((3, len(plant))))
    _report(system, plant.station_places(design), work, report)

    departures = work.flows / _time_scale(plant)
    flows = departures / _leaving_shares(plant)
    occupancy = None
    if settings.detail:
        occupancy = [
            np.array([0.0, 1.0]) if source else queue_occupancy(load, capacity, full)
            for source, load, capacity, full in zip(
                plant.is_source,
                report.total_load.tolist(),
                plant.capacities(design).tolist(),
                report.full.tolist(),
                strict=True,
            )
        ]
    return assemble(
        "network",
        plant,
        design,
        flows,
        mean_parts=work.mean_parts,
        occupancy=occupancy,
        blocked=work.flows * report.clearing_time - flows * plant.column("cycle_time"),
    )


def block_system(plant: Plant, algorithm: int | None = None) -> BlockSystem:
    system = _cell_system(plant, algorithm or (1 if flow_order(plant) is None else 2))
    # Each caller gets its own scratch arrays, so that threads can share a network.
    most = max(map(len, plant.feeders))
    servers = system.parameters._replace(loads=np.zeros(most), states=blocked_states(most))
    return system._replace(parameters=servers)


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
def _cell_system(plant: Plant, algorithm: int) -> BlockSystem:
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

    cells, base_times = [], []
    terms: list[dict[tuple[int, int], float]] = []
    for index, station in enumerate(plant.stations):
        first = len(terms)
        base_times.append(service_time[index])
        terms.append(blocked_times(index))  # (5)
        for feeder in plant.feeders[index]:  # (7), with 1/μ_d(k) for the printed 1/μ_k
            share = shares[feeder][index]
            delays = {(feeder, _STARVED): 1.0, **blocked_times(feeder)}
            base_times.append(service_time[feeder] / share)
            terms.append({at: weight / share for at, weight in delays.items() if at[0] != index})
        reads = [at for server in terms[first:] for at in server]
        exit_weight = station.exit_share / leaving[index] / scale
        cells.append(BuildingBlock(index, [0.0] * (len(terms) - first), reads, exit_weight))

    servers = Servers(
        first_server=np.cumsum([0, *(len(cell.first_outputs) for cell in cells)], dtype=np.int64),
        base_time=np.array(base_times),
        first_term=np.cumsum([0, *map(len, terms)], dtype=np.int64),
        weight=np.array([weight for server in terms for weight in server.values()], dtype=float),
        arrival_rate=np.array([station.arrival_rate(0) * scale for station in plant.stations]),
        is_source=plant.is_source,
        loads=np.zeros(0),
        states=blocked_states(0),
    )
    forward = list(flow_order(plant) or range(len(plant)))
    return connect(servers, cells, forward if algorithm == 1 else forward + forward[::-1])


@hot_subkernel
def _mean_time(servers: Servers, cell: int, server: int, inputs: Floats) -> float:
    first_input = servers.first_term[servers.first_server[cell]]
    time = servers.base_time[server]
    for term in range(servers.first_term[server], servers.first_term[server + 1]):
        time += servers.weight[term] * inputs[term - first_input]
    return float(time)


@hot_subkernel
def _solve_queue(
    servers: Servers, cell: int, places: int, inputs: Floats
) -> tuple[float, Floats, QueueSummary]:
    """Return the server's clearing time, the feeders' loads and the queue's summary."""
    own = servers.first_server[cell]
    clearing_time = _mean_time(servers, cell, own, inputs)
    loads = servers.loads[: servers.first_server[cell + 1] - own - 1]
    if servers.is_source[cell]:
        return clearing_time, loads, QueueSummary(0.0, 1.0, 1.0, 0.0, 1.0)
    for feeder in range(len(loads)):
        loads[feeder] = clearing_time / _mean_time(servers, cell, own + 1 + feeder, inputs)
    lost_load = servers.arrival_rate[cell] * clearing_time
    return clearing_time, loads, solve_merge_queue(loads, lost_load, places + 1, servers.states)


@solves_blocks_of(Servers)
def _solve_cell(
    servers: Servers, cell: int, places: int, inputs: Floats, outputs: Floats
) -> tuple[float, float]:
    clearing_time, loads, queue = _solve_queue(servers, cell, places, inputs)
    flow = queue.occupied / clearing_time
    outputs[_STARVED] = queue.empty / flow  # (3), over μ*
    for feeder in range(len(loads)):
        services = services_waited(loads[feeder], len(loads), queue.has_room, servers.states)  # (4)
        outputs[1 + feeder] = services * clearing_time
    return flow, queue.mean_parts


@kernel
def _report(system: BlockSystem, buffers: Ints, work: Workspace, report: _Report) -> None:
    _fill_report(by_reference(system), buffers, by_reference(work), report)


@hot_subkernel
def _fill_report(system: BlockSystem, buffers: Ints, work: Workspace, report: _Report) -> None:
    servers = system.parameters
    for cell in range(len(buffers)):
        gather_inputs(system, cell, work)
        clearing_time, loads, queue = _solve_queue(servers, cell, buffers[cell], work.inputs)
        report.clearing_time[cell] = clearing_time
        report.full[cell] = queue.full
        report.total_load[cell] = servers.arrival_rate[cell] * clearing_time
        for load in loads:
            report.total_load[cell] += load
