"""One replication on the event simulator, which serves every model."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.bounds import spread_parts
from evaluators.network import Design, Network
from evaluators.result import occupancy_offsets
from evaluators.simulation import events
from evaluators.simulation.floor import (
    ADMITTED,
    EXITED,
    JAMS,
    NONE,
    OUTPUT,
    SCRAPPED,
    STANDING,
    Floor,
    Machines,
    Stations,
    Tallies,
)
from evaluators.simulation.luck import luck
from evaluators.simulation.replication import Detail, Totals
from evaluators.simulation.timers import stopped_timers
from evaluators.tables import tables_of
from evaluators.topology import flow_order

_EVENTS_PER_CALL = 1_000_000


class EventRun:
    def __init__(self, network: Network, design: Design, seed: tuple[int, ...]) -> None:
        size, machine_count = len(network), int(network.machines.sum())

        def filled(value: int, length: int = size) -> Ints:
            return np.full(length, value, dtype=np.int64)

        arrival_stations = [index for index in network.entries if not network.is_source[index]]
        arrival_timer = filled(NONE)
        arrival_timer[arrival_stations] = machine_count + np.arange(len(arrival_stations))
        parts = spread_parts(network, design)
        levels = occupancy_offsets(network, design)
        self._floor = Floor(
            tables=tables_of(network),
            luck=luck(network, seed),
            timers=stopped_timers(machine_count + len(arrival_stations)),
            stations=Stations(
                capacity=network.capacities(design),
                parts=parts,
                held=filled(0),
                blocked=filled(0),
                idle_machine=filled(NONE),
                first_waiter=filled(NONE),
                last_waiter=filled(NONE),
                started=filled(0),
                finished=filled(0),
                arrival_timer=arrival_timer,
                arrival_rate=np.zeros(size),
                first_machine=np.cumsum(network.machines) - network.machines,
            ),
            machines=Machines(
                station=np.repeat(np.arange(size, dtype=np.int64), network.machines),
                follower=filled(NONE, machine_count),
                mode=filled(STANDING, machine_count),
            ),
            tallies=Tallies(
                *np.zeros((6, size)),
                first_level=levels,
                time_with_parts=np.zeros(levels[-1]),
                counts=filled(0, 5),
            ),
            arrival_station=np.array(arrival_stations, dtype=np.int64),
            path=np.full((3, size), NONE, dtype=np.int64),
            has_loops=flow_order(network) is None,
            closed=network.closed,
        )
        self._floor.tallies.counts[ADMITTED] = parts.sum()

    def advance(self, parts: int) -> None:
        goal = int(self._floor.tallies.counts[OUTPUT]) + parts
        while not events.advance(self._floor, goal, _EVENTS_PER_CALL):
            pass

    def totals(self) -> Totals:
        tallies = self._floor.tallies
        output = tallies.counts[OUTPUT if self._floor.closed else EXITED]
        return Totals(
            tallies.updated[:1].copy(),
            np.full(1, float(output)),
            np.full(1, float(tallies.counts[OUTPUT])),
            tallies.part_time[None].copy(),
        )

    def detail(self) -> Detail:
        stations, tallies = self._floor.stations, self._floor.tallies
        machine_time = tallies.updated * self._floor.tables.machines
        return Detail(
            finished=stations.finished.astype(float),
            processing_time=machine_time - tallies.blocked_time - tallies.starved_time,
            repair_time=tallies.repair_time.copy(),
            blocked_time=tallies.blocked_time.copy(),
            starved_time=tallies.starved_time.copy(),
            time_with_parts=tallies.time_with_parts.copy(),
            expected_lost=float(tallies.expected_lost.sum()),
            admitted=int(tallies.counts[ADMITTED]),
            scrapped=int(tallies.counts[SCRAPPED]),
            inside=int(stations.parts.sum()),
            jams=int(tallies.counts[JAMS]),
        )
