"""One replication on the event simulator, which serves every model."""

import numpy as np

from evaluators.plant.definition import Design, Plant
from evaluators.plant.start import spread_parts
from evaluators.plant.tables import NOWHERE, tables_of
from evaluators.plant.topology import flow_order
from evaluators.result import occupancy_offsets
from evaluators.simulation.events import rules
from evaluators.simulation.events.state import (
    ADMITTED,
    DEADLOCKS,
    EXITED,
    MACHINE,
    NONE,
    OUTPUT,
    SCRAPPED,
    STATION,
    State,
)
from evaluators.simulation.events.timers import stopped_timers
from evaluators.simulation.random_numbers import random_numbers
from evaluators.simulation.replication import Detail, Totals

_EVENTS_PER_CALL = 1_000_000


class EventRun:
    def __init__(self, plant: Plant, design: Design, seed: tuple[int, ...]) -> None:
        tables, levels = tables_of(plant), occupancy_offsets(plant, design)
        machines = np.zeros(plant.machines.sum(), MACHINE)
        machines["station"] = np.repeat(range(len(plant)), plant.machines)
        arrival_stations = [index for index in plant.entries if not plant.is_source[index]]

        stations = np.zeros(len(plant), STATION)
        stations["machines"], stations["capacity"] = plant.machines, plant.capacities(design)
        stations["parts"] = spread_parts(plant, design)
        stations["first_machine"] = np.cumsum(plant.machines) - plant.machines
        stations["first_level"], stations["last_level"] = levels[:-1], levels[1:] - 1
        stations["has_table"], stations["is_source"] = tables.rate_columns, plant.is_source
        stations["promises"] = tables.next_station if plant.before_service else NOWHERE
        for link in ("idle_machine", "first_waiter", "last_waiter", "arrival_timer"):
            stations[link] = NONE
        stations["arrival_timer"][arrival_stations] = len(machines) + np.arange(
            len(arrival_stations)
        )

        self._state = State(
            tables=tables,
            numbers=random_numbers(plant, seed),
            timers=stopped_timers(len(machines) + len(arrival_stations)),
            stations=stations,
            machines=machines,
            time_with_parts=np.zeros(levels[-1]),
            counts=np.zeros(OUTPUT + 1, dtype=np.int64),
            arrival_station=np.array(arrival_stations, dtype=np.int64),
            path=np.full((3, len(plant)), NONE, dtype=np.int64),
            has_loops=flow_order(plant) is None,
            closed=plant.closed,
        )
        self._state.counts[ADMITTED] = stations["parts"].sum()

    def advance(self, parts: int) -> None:
        goal = int(self._state.counts[OUTPUT]) + parts
        while not rules.advance(self._state, goal, _EVENTS_PER_CALL):
            pass

    def totals(self) -> Totals:
        stations, counts = self._state.stations, self._state.counts
        return Totals(
            stations["updated"][:1].copy(),
            np.full(1, float(counts[OUTPUT if self._state.closed else EXITED])),
            np.full(1, float(counts[OUTPUT])),
            stations["part_time"][None].copy(),
        )

    def detail(self) -> Detail:
        stations, counts = self._state.stations.copy(), self._state.counts
        waiting = stations["blocked_time"] + stations["starved_time"]
        return Detail(
            finished=stations["finished"].astype(float),
            processing_time=stations["updated"] * stations["machines"] - waiting,
            repair_time=stations["repair_time"],
            blocked_time=stations["blocked_time"],
            starved_time=stations["starved_time"],
            time_with_parts=self._state.time_with_parts.copy(),
            expected_lost=float(stations["expected_lost"].sum()),
            admitted=int(counts[ADMITTED]),
            scrapped=int(counts[SCRAPPED]),
            inside=int(stations["parts"].sum()),
            deadlocks=int(counts[DEADLOCKS]),
        )
