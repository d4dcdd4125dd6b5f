"""One replication on the event simulator, which serves every model."""

import numpy as np

from evaluators.bounds import spread_parts
from evaluators.network import Design, Network
from evaluators.result import occupancy_offsets
from evaluators.simulation import events
from evaluators.simulation.floor import (
    ADMITTED,
    EXITED,
    JAMS,
    MACHINE,
    NONE,
    OUTPUT,
    SCRAPPED,
    STATION,
    Floor,
)
from evaluators.simulation.luck import luck
from evaluators.simulation.replication import Detail, Totals
from evaluators.simulation.timers import stopped_timers
from evaluators.tables import NOWHERE, tables_of
from evaluators.topology import flow_order

_EVENTS_PER_CALL = 1_000_000


class EventRun:
    def __init__(self, network: Network, design: Design, seed: tuple[int, ...]) -> None:
        tables, levels = tables_of(network), occupancy_offsets(network, design)
        machines = np.zeros(network.machines.sum(), MACHINE)
        machines["station"] = np.repeat(range(len(network)), network.machines)
        arrival_stations = [index for index in network.entries if not network.is_source[index]]

        stations = np.zeros(len(network), STATION)
        stations["machines"], stations["capacity"] = network.machines, network.capacities(design)
        stations["parts"] = spread_parts(network, design)
        stations["first_machine"] = np.cumsum(network.machines) - network.machines
        stations["first_level"], stations["last_level"] = levels[:-1], levels[1:] - 1
        stations["has_table"], stations["is_source"] = tables.rate_columns, network.is_source
        stations["promises"] = tables.next_station if network.before_service else NOWHERE
        for link in ("idle_machine", "first_waiter", "last_waiter", "arrival_timer"):
            stations[link] = NONE
        stations["arrival_timer"][arrival_stations] = len(machines) + np.arange(
            len(arrival_stations)
        )

        self._floor = Floor(
            tables=tables,
            luck=luck(network, seed),
            timers=stopped_timers(len(machines) + len(arrival_stations)),
            stations=stations,
            machines=machines,
            time_with_parts=np.zeros(levels[-1]),
            counts=np.zeros(OUTPUT + 1, dtype=np.int64),
            arrival_station=np.array(arrival_stations, dtype=np.int64),
            path=np.full((3, len(network)), NONE, dtype=np.int64),
            has_loops=flow_order(network) is None,
            closed=network.closed,
        )
        self._floor.counts[ADMITTED] = stations["parts"].sum()

    def advance(self, parts: int) -> None:
        goal = int(self._floor.counts[OUTPUT]) + parts
        while not events.advance(self._floor, goal, _EVENTS_PER_CALL):
            pass

    def totals(self) -> Totals:
        stations, counts = self._floor.stations, self._floor.counts
        return Totals(
            stations["updated"][:1].copy(),
            np.full(1, float(counts[OUTPUT if self._floor.closed else EXITED])),
            np.full(1, float(counts[OUTPUT])),
            stations["part_time"][None].copy(),
        )

    def detail(self) -> Detail:
        stations, counts = self._floor.stations.copy(), self._floor.counts
        waiting = stations["blocked_time"] + stations["starved_time"]
        return Detail(
            finished=stations["finished"].astype(float),
            processing_time=stations["updated"] * stations["machines"] - waiting,
            repair_time=stations["repair_time"],
            blocked_time=stations["blocked_time"],
            starved_time=stations["starved_time"],
            time_with_parts=self._floor.time_with_parts.copy(),
            expected_lost=float(stations["expected_lost"].sum()),
            admitted=int(counts[ADMITTED]),
            scrapped=int(counts[SCRAPPED]),
            inside=int(stations["parts"].sum()),
            jams=int(counts[JAMS]),
        )
