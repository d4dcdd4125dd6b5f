"""The `Layout` of a plant and a design: a field for everything that a state must remember."""

from operator import itemgetter
from typing import Any

import numpy as np

from evaluators.arrays import Ints, Records
from evaluators.exact import layout
from evaluators.exact.layout import NONE, Carriers, Layout, packing_for
from evaluators.exact.pools import Pool, most_parts, parts_put_out, pools_of, usable_machines
from evaluators.plant.capacity import elapsed_stops
from evaluators.plant.carriers import carried_routes, reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import buffers_of, inlet
from evaluators.plant.start import spread_parts
from evaluators.plant.stations import FailureClock, Routing
from evaluators.plant.topology import deadlock_cycle

_ROUTINGS = {
    Routing.SHARES: layout.BY_SHARES,
    Routing.LEAST_FULL: layout.LEAST_FULL,
    Routing.PRIORITY: layout.PRIORITY,
    Routing.ROUND_ROBIN: layout.ROUND_ROBIN,
    Routing.DISASSEMBLY: layout.DISASSEMBLY,
}

Row = dict[str, Any]


def layout_of(plant: Plant, design: Design) -> Layout:
    return _Encoder(plant, design).layout()


def first_state(encoded: Layout, plant: Plant, design: Design) -> Ints:
    """All machines and carriers are free, and the pallets of a closed plant are in its buffers."""
    state = np.zeros(len(encoded.packing.word), dtype=np.int64)
    state[encoded.pools["free"]] = encoded.pools["machines"]
    state[encoded.carriers.free] = plant.carrier_counts(design)
    if plant.closed:
        parts = spread_parts(plant, design)
        state[encoded.stations["parts"]] = state[encoded.buffers["waiting"]] = parts
    return state


class _Encoder:
    def __init__(self, plant: Plant, design: Design) -> None:
        self._plant, self._design = plant, design
        self._machines = usable_machines(plant, design)
        self._pools_by_station = list(map(pools_of, plant.stations, self._machines))
        self._pool_count = sum(map(len, self._pools_by_station))
        self._most_waiting = list(
            map(min, plant.places(design).tolist(), most_parts(plant, design))
        )
        # Field 0 is always 0. It stands for every count that a plant does not need.
        self._largest = [0]
        self._pools: list[Row] = []
        self._stops: list[Row] = []
        self._buffers: list[Row] = []
        self._routes: list[Row] = []
        self._rates: list[float] = []

    def layout(self) -> Layout:
        plant = self._plant
        stations = [self._station(index) for index in range(len(plant))]
        crews = [self._crew(number) for number in range(len(plant.crews))]
        carriers = self._carriers(stations)
        return Layout(
            _records(stations, layout.STATION),
            _records(self._pools, layout.POOL),
            _records(self._stops, layout.STOP),
            _records(self._buffers, layout.BUFFER),
            _records(self._routes, layout.ROUTE),
            _records(crews, layout.CREW),
            carriers,
            np.array(self._rates, dtype=float),
            packing_for(self._largest),
            not plant.before_service and deadlock_cycle(plant, self._design) is not None,
        )

    def _fields(self, count: int, largest: int) -> int:
        """Add fields, and return the first."""
        self._largest += [largest] * count
        return len(self._largest) - count if count else 0

    def _queue(self, name: str, length: int, entries: int) -> Row:
        first = self._fields(length, entries)
        return {name: first, f"end_{name}": first + length}

    def _station(self, index: int) -> Row:
        plant, machines = self._plant, self._machines[index]
        station, successors = plant.stations[index], plant.successors[index]
        row: Row = {"first_buffer": len(self._buffers), "first_pool": len(self._pools)}
        row["first_route"] = len(self._routes)
        numbers = buffers_of(plant, index)
        self._buffers += map(self._buffer, numbers)
        kits = [self._buffers[number]["kit"] for number in numbers]
        self._pools += [self._pool(index, pool, kits) for pool in self._pools_by_station[index]]
        self._routes += [
            {"buffer": NONE if to == index else inlet(plant, index, to), "stays": to == index}
            | {"share": share}
            for to, share in station.routes
        ]
        if leaving := station.exit_share + station.scrap_share:
            self._routes.append({"buffer": NONE, "stays": False, "share": leaving})
        row |= {"first_rate": len(self._rates), "rate_rows": len(station.rate_table)}
        self._rates += [rate for rates in station.rate_table for rate in rates]
        row |= {"first_arrival_rate": len(self._rates), "arrival_rates": len(station.arrival_rates)}
        self._rates += station.arrival_rates

        taken_in, put_out = sum(kits) or station.batch, parts_put_out(station)
        waiting = sum(self._most_waiting[number] for number in numbers)
        most = waiting + machines * max(taken_in, put_out)
        takes_carriers = any(loop.first == index for loop in plant.carrier_loops)
        reserves = plant.before_service and successors
        crews = (number for number, crew in enumerate(plant.crews) if index in crew.stations)
        return row | {
            "end_buffer": len(self._buffers),
            "end_pool": len(self._pools),
            "end_route": len(self._routes),
            "routing": _ROUTINGS[station.routing],
            "batch": station.batch,
            "machines": station.machines,
            "taken_in": taken_in,
            "put_out": put_out,
            "reserves": inlet(plant, index, successors[0]) if reserves else NONE,
            "next_station": next(iter(successors), index),
            "crew": next(crews, NONE),
            "rate_columns": len(next(iter(station.rate_table), ())),
            "parts": self._fields(1, most),
            "most_parts": most,
            "turn": self._fields(station.routing is Routing.ROUND_ROBIN, len(station.routes)),
            **self._queue("loaded", machines * takes_carriers, self._pool_count),
        }

    def _buffer(self, number: int) -> Row:
        plant, buffer = self._plant, self._plant.buffers[number]
        feeders = plant.feeders[buffer.station] if buffer.feeder is None else [buffer.feeder]
        machines = sum(self._machines[feeder] for feeder in feeders)
        return {
            "station": buffer.station,
            "places": self._design[number],
            "kit": buffer.parts_per_kit * plant.stations[buffer.station].batch,
            "waiting": self._fields(1, self._most_waiting[number]),
            "reserved": self._fields(plant.before_service, machines),
            **self._queue("blocked", machines, self._pool_count),
        }

    def _pool(self, index: int, pool: Pool, kits: list[int]) -> Row:
        station, elapsed = self._plant.stations[index], elapsed_stops(pool.machine)
        lanes = len(station.routes) + 1 if station.routing is Routing.DISASSEMBLY else 1
        first_stop = len(self._stops)
        for stop in sorted(pool.machine.stops, key=lambda stop: stop in elapsed):
            phases = 1 if stop.clock is FailureClock.ELAPSED else pool.phases
            rates = {"failure_rate": 1 / stop.uptime.mean, "repair_rate": 1 / stop.repair.mean}
            self._stops.append({"down": self._fields(phases, pool.machines), **rates})
        return {
            "station": index,
            "machines": pool.machines,
            "phases": pool.phases,
            "phase_rate": pool.phases / pool.machine.cycle_times[0].mean,
            "first_stop": first_stop,
            "first_elapsed": first_stop + pool.working_stops,
            "end_stop": len(self._stops),
            "free": self._fields(1, pool.machines),
            "held": self._fields(len(kits), pool.machines * max(kits, default=0)),
            "working": self._fields(pool.phases, pool.machines),
            "offered": self._fields(1, pool.machines * lanes),
            "behind": self._fields(lanes * (lanes * station.batch > 1), parts_put_out(station)),
        }

    def _crew(self, number: int) -> Row:
        size = int(self._plant.crew_sizes(self._design)[number])
        most_down = sum(
            pool.machines * (bool(pool.working_stops) + len(elapsed_stops(pool.machine)))
            for index in self._plant.crews[number].stations
            for pool in self._pools_by_station[index]
        )
        queue = self._queue("queue", max(most_down - size, 0), len(self._largest))
        return {"size": size, "at_work": self._fields(1, min(size, most_down)), **queue}

    def _carriers(self, stations: list[Row]) -> Carriers:
        """Every part in a buffer has a loop's carrier, or none has, so counts are enough."""
        plant, counts = self._plant, self._plant.carrier_counts(self._design).tolist()
        taken, by_cycle = np.zeros((2, len(plant), len(counts)), dtype=np.int64)
        by_part = np.zeros((len(self._routes), len(counts)), dtype=np.int64)
        for number, loop in enumerate(plant.carrier_loops):
            found = reach(plant, loop)
            in_kit = [int(index == loop.first) for index in range(len(plant))]
            for buffer in (plant.buffers[each] for each in found.carried_buffers):
                in_kit[buffer.station] += buffer.parts_per_kit
            taken[loop.first, number] = plant.stations[loop.first].batch
            for index, (station, row) in enumerate(zip(plant.stations, stations, strict=True)):
                onward = dict(carried_routes(plant, loop, index) * (index in found.stations))
                if station.routing is Routing.DISASSEMBLY:
                    by_cycle[index, number] = station.batch * (in_kit[index] - bool(onward))
                    continue
                by_part[row["first_route"] : row["end_route"], number] = in_kit[index]
                for route, (to, _) in enumerate(station.routes, row["first_route"]):
                    by_part[route, number] -= to in onward
        free = np.array([self._fields(1, count) for count in counts], dtype=np.int64)
        return Carriers(free, taken, by_part, by_cycle)


def _records(rows: list[Row], kind: np.dtype[np.void]) -> Records:
    return np.array(list(map(itemgetter(*kind.names or ()), rows)), dtype=kind)
