"""The line as a cell system: for each buffer, one machine for all before it and one for all after.

The upstream machine is the station before the buffer plus the time for which it is starved, and
the downstream machine is the station after it plus the time for which it is blocked. Both come
from the neighbouring cells, split by duration. At the fixed point all cells have the same flow.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.corrections import Calibration, Neighbours, correct
from evaluators.decomposition.flow_line.stoppages import Delay, delays, on_shared_durations
from evaluators.decomposition.flow_line.two_machines import (
    STEADY,
    Pair,
    empty_pair,
    mean_distance,
    solve_pair,
)
from evaluators.decomposition.solver.building_blocks import (
    BlockSystem,
    BuildingBlock,
    connect,
    solves_blocks_of,
)
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Plant
from evaluators.plant.flows import visits
from evaluators.plant.stations import Machine, Station
from evaluators.plant.times import Time
from evaluators.plant.topology import line_order

# The columns of `Line.facts`.
_REACHED, _PASSING, _UP_MACHINES, _MACHINES, _UP_JITTER, _JITTER = range(6)

_ROUNDING = 0.005
"""Jitter for each squared time stopped. It rounds the corner that equal speeds would give."""


class Line(NamedTuple):
    """Cell c holds the buffer of the line's station c. Its flow is a share of the ceiling, and its
    outputs are a row of blocked and a row of starved times."""

    feeding: Floats
    """By cell: the row of the station before the buffer, or of the arrivals."""
    served: Floats
    facts: Floats
    has_source: bool
    calibration: Calibration
    pair: Pair


def block_system(plant: Plant) -> BlockSystem:
    system = _cell_system(plant)
    # Each caller gets its own scratch arrays, so that threads can share a network.
    line = system.parameters._replace(pair=empty_pair(system.parameters.pair.durations))
    return system._replace(parameters=line)


def pace(plant: Plant) -> float:
    """The time between parts that enter the line, at its ceiling."""
    longest = float((visits(plant)[0] / plant.column("top_rate")).max())
    offered = plant.stations[plant.entries[0]].arrival_rates or (math.inf,)
    return max(longest, 1 / offered[0])


def measured_cell(plant: Plant) -> int:
    """A cell beside the bottleneck gives the throughput: its flow cannot exceed the ceiling."""
    first_buffer = int(plant.is_source.any())
    return min(max(_bottleneck_cell(plant), first_buffer), len(plant) - 1)


def _bottleneck_cell(plant: Plant) -> int:
    """−1 where the arrivals set the ceiling."""
    limit = ceiling(plant)
    return -1 if limit.by_arrivals else _order(plant).index(limit.station)


def _order(plant: Plant) -> tuple[int, ...]:
    order = line_order(plant)
    assert order is not None
    return order


@lru_cache(maxsize=16)
def _cell_system(plant: Plant) -> BlockSystem:
    order = _order(plant)
    line = _line(plant, order)
    kinds, last = len(line.pair.durations), len(order) - 1
    bottleneck, measured = _bottleneck_cell(plant), measured_cell(plant)

    # A cold start is the line with unlimited buffers: blocked up to the bottleneck, then starved.
    first_outputs = np.zeros((len(order), 2, kinds))
    first_outputs[: bottleneck + 1, 0, STEADY] = 1 - line.feeding[: bottleneck + 1].sum(axis=1)
    first_outputs[bottleneck + 1 :, 1, STEADY] = 1 - line.served[bottleneck + 1 :].sum(axis=1)
    cells = []
    for at, outputs in enumerate(first_outputs.clip(0).reshape(len(order), -1).tolist()):
        reads = [(at - 1, kinds + kind) for kind in range(kinds) if at > 0]
        reads += [(at + 1, kind) for kind in range(kinds) if at < last]
        exit_weight = ceiling(plant).throughput if at == measured else 0.0
        cells.append(BuildingBlock(order[at], outputs, reads, exit_weight))
    forward = list(range(len(order)))
    return connect(line, cells, forward + forward[-2::-1])


def _line(plant: Plant, order: tuple[int, ...]) -> Line:
    stations = [plant.stations[index] for index in order]
    reached = np.maximum(visits(plant)[0, list(order)], 1e-30).tolist()
    passing = [station.routes[0].share for station in stations[:-1]]
    unit, offered = pace(plant), stations[0].arrival_rates

    feeding: list[list[Delay]] = [
        delays(Station("", Machine((Time(1 / offered[0]),))), 1.0, unit) if offered else []
    ]
    feeding += [delays(stations[at], reached[at], unit, share) for at, share in enumerate(passing)]
    served = [delays(station, reached[at], unit) for at, station in enumerate(stations)]
    durations, times, jitters = on_shared_durations(feeding + served)
    count, machines = len(order), [station.machines for station in stations]
    stopped = times[:, 1:].sum(axis=1).reshape(2, count).sum(axis=0)
    jitters = jitters.reshape(2, count) + _ROUNDING * stopped**2 / reached
    facts = np.column_stack([reached, [1.0, *passing], [1, *machines[:-1]], machines, *jitters])
    return Line(
        times[:count], times[count:], facts, not offered, Calibration(), empty_pair(durations)
    )


@solves_blocks_of(Line)
def _solve_cell(
    line: Line, cell: int, places: int, inputs: Floats, outputs: Floats
) -> tuple[float, float]:
    pair, facts = line.pair, line.facts[cell]
    kinds, reached, machines = len(pair.durations), facts[_REACHED], facts[_MACHINES]
    is_first, is_last = cell == 0, cell == len(line.facts) - 1
    up_time = down_time = 0.0
    for kind in range(kinds):
        starving = 0.0 if is_first else inputs[kind]
        blocking = 0.0 if is_last else inputs[kind if is_first else kinds + kind]
        pair.upstream[kind] = line.feeding[cell, kind] + starving
        pair.downstream[kind] = line.served[cell, kind] + blocking
        up_time += pair.upstream[kind]
        down_time += pair.downstream[kind]

    if is_first and line.has_source:
        for index in range(2 * kinds):
            outputs[index] = 0.0
        return 1.0, machines
    if is_first and places == 0:  # Arrivals and the machine take turns, as in Erlang's loss system.
        for kind in range(kinds):
            outputs[kind], outputs[kinds + kind] = pair.downstream[kind], pair.upstream[kind]
        return 1 / (up_time + down_time), down_time / (up_time + down_time)
    if facts[_PASSING] < 1 and kinds > 1:  # Time spent waiting for a part that leaves is a gap.
        gaps = inputs[STEADY] * (1 - facts[_PASSING])
        pair.upstream[STEADY] -= gaps
        pair.upstream[1] += gaps

    # Losing arrivals is blocking a source, whose machine is the last place.
    size = (places - is_first) / reached
    jitter = facts[_UP_JITTER] + facts[_JITTER]
    own = Neighbours(
        line.feeding[cell], line.served[cell], facts[_UP_MACHINES] - 1, machines - 1, reached
    )
    size = correct(pair, own, jitter, size, line.calibration)
    root, span = solve_pair(pair, facts[_UP_JITTER], facts[_JITTER], size, outputs)

    starved = 0.0
    for kind in range(kinds):
        starved += outputs[kinds + kind]
    flow, longer = 1 / (down_time + starved), max(up_time, down_time)
    distance = mean_distance(pair, jitter, outputs, root, span)
    share = _share_of_places(distance / longer, size, pair.slack[STEADY] / longer)
    waiting = places * (1 - share if root > 0 else share)
    return flow, waiting + machines * (1 - flow * starved)


@hot_subkernel
def _share_of_places(distance: float, size: float, slack: float) -> float:
    """The share of a buffer between its mean level and its nearer end.

    Half of the slack lies beyond each end, and an exponential level is past that part so often.
    """
    near = min(distance, size + slack) + 1e-30
    far = max(size + slack - near, 0.0) + 1e-30
    near *= math.exp(-slack / (2 * near))
    far *= math.exp(-slack / (2 * far))
    return near / (near + far)
