"""From a solved block system to what is known of each station, and of the plant."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import STEADY, outlasting
from evaluators.decomposition.flow_line.block.tables import FlowTables
from evaluators.decomposition.flow_line.layout.graph import graph_of
from evaluators.decomposition.flow_line.layout.system import counted_shares, layout_of
from evaluators.decomposition.solver.building_blocks import MEAN_PARTS
from evaluators.decomposition.solver.fixed_point import FixedPoint
from evaluators.decomposition.solver.warm_start import Estimate
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import inlet
from evaluators.plant.stations import UNLIMITED, Routing


class StationTimes(NamedTuple):
    """By station: its flow, and the shares of its machines' time."""

    flows: Floats
    busy: Floats
    down: Floats
    blocked: Floats


class Measures:
    def __init__(self, plant: Plant) -> None:
        system, self._flows, machines = layout_of(plant)
        tables: FlowTables = system.parameters
        blocks, ports, durations = tables.blocks, tables.ports, tables.pair.durations
        self._size, self._own = len(plant), tables.own.sum(axis=1)
        self._work = self._own * [machine.work_share for machine in machines]
        self._repairs = self._own * [machine.repair_share for machine in machines]
        self._up_while_idle = 1 / (1 + tables.while_idle.sum(axis=1))
        self._counted = counted_shares(plant)
        self._leaving = self._counted + plant.column("scrap_share")

        # By port.
        block = np.repeat(np.arange(len(blocks)), blocks["end_port"] - blocks["first_port"])
        position = (np.arange(len(ports)) - blocks["first_port"][block]) * len(durations)
        starts = system.wiring.output_start[block] + position
        self._rows = starts[:, None] + np.arange(len(durations))
        self._station = np.ascontiguousarray(ports["station"])
        self._receives = np.arange(len(ports)) >= blocks["first_receiver"][block]
        self._durations, self._cycles = durations, np.ascontiguousarray(ports["station_flow"])
        self._while_idle = tables.while_idle[self._station] if tables.while_idle.any() else None

        # By buffer. A block's parts wait at its receivers in proportion to their flows.
        self._port = (self._receives & (blocks["can_block"][block] == 1)).nonzero()[0]
        self._block, self._receiver = block[self._port], self._station[self._port]
        self._share = ports["flow"][self._port] / blocks["flow"][self._block]
        machines_at = np.where(plant.machines < UNLIMITED, plant.machines, 0)
        self._on_machines = machines_at[self._receiver] * ports["lump"][self._port]
        self._at_sources = machines_at * plant.column("batch") * plant.is_source

        at_stations, in_buffers = _followed_parts(plant)
        self._followed = in_buffers[[at for each in graph_of(plant).blocks for at in each.buffers]]
        self._followed_at_sources = self._at_sources @ at_stations

    def estimate(self, solution: FixedPoint, design: Design) -> Estimate:
        times, lost = self._times(solution)
        flows = (self._flows / times)[: self._size]
        # A machine holds the parts from one buffer unless it is starved of just those.
        parts = self._on_machines * (1 - lost[self._port])
        parts += solution.measures[self._block, MEAN_PARTS] * self._share
        mean_parts = np.bincount(self._receiver, parts, self._size) + self._at_sources
        lead_time = (parts @ self._followed + self._followed_at_sources) / (flows @ self._leaving)
        return Estimate(float(flows @ self._counted), mean_parts, float(lead_time))

    def stations(self, solution: FixedPoint) -> StationTimes:
        times, lost = self._times(solution)
        busy, down = self._work / times, 1 - self._up_while_idle * (1 - self._repairs / times)
        blocking = self._by_station(lost * ~self._receives) / (self._by_station(lost) + 1e-300)
        found = (self._flows / times, busy, np.maximum(down, 0.0), blocking * (1 - busy - down))
        return StationTimes(*(each[: self._size] for each in found))

    def _times(self, solution: FixedPoint) -> tuple[Floats, Floats]:
        """Each station's nominal flow over its flow, and the share of time lost at each port."""
        rows = solution.state[self._rows]
        times = self._own + self._by_station(rows.sum(axis=1))
        if self._while_idle is not None:
            every_cycle = self._by_station(rows[:, STEADY] / self._cycles)[self._station]
            standstills = self._durations + every_cycle[:, None]
            outlasts = outlasting(self._durations[:, None], standstills[:, None, :])
            times += self._by_station(np.einsum("ps,psi,pi->p", self._while_idle, outlasts, rows))
        return times, rows.sum(axis=1) / times[self._station]

    def _by_station(self, by_port: Floats) -> Floats:
        return np.bincount(self._station, by_port, len(self._own)).astype(np.float64, copy=False)


@lru_cache(maxsize=16)
def measures_of(plant: Plant) -> Measures:
    return Measures(plant)


def _followed_parts(plant: Plant) -> tuple[Floats, Floats]:
    """For a part at each station, and in each buffer: how many parts leave with its entry time.

    Lead time follows the first feeder of an assembly, and every piece of a disassembly.
    """
    if not any(at.assembles or at.routing is Routing.DISASSEMBLY for at in plant.stations):
        return np.ones(len(plant)), np.ones(len(plant.buffers))
    leads = np.array(
        [
            (number == inlet(plant, None, buffer.station)) / buffer.parts_per_kit
            for number, buffer in enumerate(plant.buffers)
        ]
    )
    balance = np.eye(len(plant))
    for index, station in enumerate(plant.stations):
        for to, share in station.routes:
            balance[index, to] -= share * (1.0 if to == index else leads[inlet(plant, index, to)])
    leaving = plant.column("exit_share") + plant.column("scrap_share")
    at_stations = np.linalg.solve(balance, leaving).astype(np.float64)
    return at_stations, leads * at_stations[plant.buffer_stations]
