"""A serial line as the arrays that the kernels of `tandem` read and write.

Its *queues* are the stations with a buffer, then a sink that receives nothing, so that every real
queue is the first of a pair. A source is just the arrival stream of the first queue.

A queue's *count* is its parts, plus one if a finished part waits for it on the machine before.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import Station
from evaluators.plant.topology import line_order

# Rows of `Queues.departure`: the rates at which a machine finishes a part that leaves at once,
# finishes one that is blocked, and gets rid of a blocked one.
LEAVES, BLOCKS, RELEASED = range(3)


class Machines(NamedTuple):
    """What the buffers do not change, by queue. The slowest rate in the line is 1."""

    after_service: bool
    passed_on: Floats
    """The share of finished parts that go to the next queue."""
    table_start: Ints
    table_rows: Ints
    table_columns: Ints
    rates: Floats
    offered: Floats
    """The rate into the first queue by its count; the last entry holds for larger counts."""
    from_source: bool


class Queues(NamedTuple):
    machines: Machines
    capacity: Ints
    count_start: Ints
    """Where each queue's counts, 0 to capacity + 1, begin in `arrival` and `departure`."""
    arrival: Floats
    """a* of (4), with a row for the queue's machine not blocked and one for blocked."""
    departure: Floats
    """u* of (4), in the rows LEAVES, BLOCKS and RELEASED."""


class Layout(NamedTuple):
    source: int | None
    queues: list[int]
    """Their stations, without the sink."""
    slowest_rate: float
    machines: Machines


@lru_cache(maxsize=16)
def layout(plant: Plant) -> Layout:
    order = list(line_order(plant) or ())
    first = plant.stations[order[0]]
    source = order.pop(0) if plant.is_source[order[0]] else None
    stations = [plant.stations[index] for index in order]
    offered = np.array(
        first.arrival_rates or [rate * _passed_on(first) for rate in _table(first)[0]]
    )
    tables = [np.array(_table(station)) for station in stations]
    rates = np.concatenate([table.ravel() for table in tables])
    slowest = float(min(rates[rates > 0].min(), offered[offered > 0].min()))
    shapes = np.array([table.shape for table in tables] + [(1, 1)], dtype=np.int64)
    machines = Machines(
        after_service=not plant.before_service,
        passed_on=np.array([*map(_passed_on, stations), 0.0]),
        table_start=np.cumsum([0, *(table.size for table in tables)], dtype=np.int64),
        table_rows=shapes[:, 0].copy(),
        table_columns=shapes[:, 1].copy(),
        rates=np.append(rates / slowest, 1.0),
        offered=offered / slowest,
        from_source=source is not None,
    )
    return Layout(source, order, slowest, machines)


def capacities(plant: Plant, design: Design) -> list[int]:
    """Of the queues, the sink included."""
    buffers = plant.station_places(design).tolist()
    return [buffers[station] + 1 for station in layout(plant).queues] + [1]


def blank_queues(plant: Plant, design: Design) -> Queues:
    capacity = np.array(capacities(plant, design), dtype=np.int64)
    count_start = np.zeros(len(capacity) + 1, dtype=np.int64)
    np.cumsum(capacity + 2, out=count_start[1:])
    arrival, departure = np.zeros((2, count_start[-1])), np.zeros((3, count_start[-1]))
    return Queues(layout(plant).machines, capacity, count_start, arrival, departure)


def _table(station: Station) -> tuple[tuple[float, ...], ...]:
    return station.rate_table or ((1 / station.cycle_time,),)


def _passed_on(station: Station) -> float:
    return station.routes[0].share if station.routes else 0.0


@hot_subkernel
def service_rate(machines: Machines, queue: int, parts: int, parts_at_next: int) -> float:
    """μ_i(n_i, n_i+1), for one part or more."""
    columns = machines.table_columns[queue]
    row, column = min(parts, machines.table_rows[queue]) - 1, min(parts_at_next, columns - 1)
    return float(machines.rates[machines.table_start[queue] + row * columns + column])


@hot_subkernel
def start_unblocked(line: Queues) -> None:
    """Step 1: the rates as they would be if no machine were ever starved or blocked."""
    machines = line.machines
    for queue in range(len(line.capacity)):
        start, capacity = line.count_start[queue], line.capacity[queue]
        for count in range(capacity + 2):
            own_rate = service_rate(machines, queue, min(max(count, 1), capacity), 0)
            line.departure[LEAVES, start + count] = own_rate
            line.departure[RELEASED, start + count] = own_rate
    can_block = machines.from_source and machines.after_service
    for count in range(line.capacity[0] + can_block):
        offered = machines.offered[min(count, len(machines.offered) - 1)]
        line.arrival[0, count] = line.arrival[1, count] = offered
