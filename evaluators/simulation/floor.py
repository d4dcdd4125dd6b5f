"""The state of the event simulator, and the changes of it that involve no blocking rule."""

import math
from typing import Any, NamedTuple

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.compiled import hot_subkernel, inlined_subkernel
from evaluators.simulation.luck import (
    ARRIVALS,
    BATCH,
    CYCLES,
    FAILURES,
    Luck,
    draw_batch,
    next_exponential,
    next_uniform,
)
from evaluators.simulation.timers import Timers, set_timer
from evaluators.tables import Tables, arrival_rate_at, table_rate

NONE = -1
STANDING, WORKING, DOWN = range(3)
ADMITTED, EXITED, SCRAPPED, JAMS, OUTPUT = range(5)


# Before service, `promises` is the station at which a machine must hold a place, and `held` counts
# the places held here. `blocked` counts machines.
# `idle_machine` heads a list through the machines' `follower`, as do the waiters for a place here.
# The times are integrals up to `updated`; `arrival_rate` is that at which the timer now runs.
STATION = record_type(
    "machines capacity parts held blocked idle_machine first_waiter last_waiter started finished "
    "arrival_timer first_machine first_level last_level has_table is_source promises",
    "arrival_rate updated part_time blocked_time starved_time repair_time expected_lost",
)
# `mode` is kept only where the rate is state-dependent.
MACHINE = record_type("station follower mode", "")


class Floor(NamedTuple):
    tables: Tables
    luck: Luck
    timers: Timers
    """One for each machine, then one for each station with arrivals."""
    stations: Records
    machines: Records
    time_with_parts: Floats
    counts: Ints
    arrival_station: Ints
    path: Ints
    """Scratch for finding cycles."""
    has_loops: bool
    closed: bool


@hot_subkernel
def has_room(station: Any) -> bool:
    return bool(station.parts + station.held < station.capacity)


@inlined_subkernel
def tally(floor: Floor, index: int, now: float) -> None:
    """Bring a station's integrals up to date. Call it before the station changes."""
    station = floor.stations[index]
    elapsed, station.updated = now - station.updated, now
    station.part_time += elapsed * station.parts
    station.blocked_time += elapsed * station.blocked
    station.starved_time += elapsed * max(station.machines - station.parts, 0)
    floor.time_with_parts[min(station.first_level + station.parts, station.last_level)] += elapsed
    if station.arrival_timer != NONE:
        lost_rate = arrival_rate_at(floor.tables, index, station.parts)
        station.expected_lost += elapsed * lost_rate * (not has_room(station))


@inlined_subkernel
def begin_work(floor: Floor, machine: int, now: float) -> None:
    index = floor.machines[machine].station
    station = floor.stations[index]
    if station.has_table:
        floor.machines[machine].mode = WORKING
        _redraw_work(floor, index, now)
        return
    drawn = station.started & (BATCH - 1)
    station.started += 1
    if drawn == 0:
        draw_batch(floor.luck, index)
    station.repair_time += floor.luck.repairs[index, drawn]
    set_timer(floor.timers, machine, now + floor.luck.times[index, drawn])


@inlined_subkernel
def refresh_rates(floor: Floor, index: int, now: float) -> None:
    """Redraw the timers whose rate depends on this station. They are all memoryless."""
    if floor.stations[index].arrival_timer != NONE or len(floor.tables.rate):
        _refresh_rates(floor, index, now)


@hot_subkernel
def _refresh_rates(floor: Floor, index: int, now: float) -> None:
    tables, station = floor.tables, floor.stations[index]
    rate = arrival_rate_at(tables, index, station.parts) * has_room(station)
    if rate != station.arrival_rate:
        station.arrival_rate = rate
        gap = next_exponential(floor.luck, index, ARRIVALS) / rate if rate else math.inf
        set_timer(floor.timers, station.arrival_timer, now + gap)
    if len(tables.rate):
        _redraw_work(floor, index, now)
        for at in range(tables.first_feeder[index], tables.first_feeder[index + 1]):
            if tables.rate_columns[tables.feeder[at]] > 1:
                _redraw_work(floor, tables.feeder[at], now)


@hot_subkernel
def _rate_now(floor: Floor, index: int) -> float:
    parts_at_next = floor.stations[max(floor.tables.next_station[index], 0)].parts
    return table_rate(floor.tables, index, floor.stations[index].parts, parts_at_next)


@hot_subkernel
def _redraw_work(floor: Floor, index: int, now: float) -> None:
    """Time the earlier of the finish and the failure of a machine with a rate table."""
    machine = floor.stations[index].first_machine
    if floor.machines[machine].mode == WORKING:
        rate = _rate_now(floor, index) + 1 / floor.luck.mtbf[index]
        wait = next_exponential(floor.luck, index, CYCLES) / rate if rate else math.inf
        set_timer(floor.timers, machine, now + wait)


@hot_subkernel
def fails_or_resumes(floor: Floor, number: int, now: float) -> bool:
    """Handle the timer of a machine with a rate table. False if it has finished its part."""
    machine, luck = floor.machines[number], floor.luck
    index = machine.station
    if machine.mode == DOWN:
        machine.mode = WORKING
        _redraw_work(floor, index, now)
        return True
    failure_rate = 1 / luck.mtbf[index]
    if (
        next_uniform(luck, index, FAILURES) * (failure_rate + _rate_now(floor, index))
        >= failure_rate
    ):
        machine.mode = STANDING
        return False
    repair = luck.mttr[index] * next_exponential(luck, index, FAILURES)
    floor.stations[index].repair_time += repair
    machine.mode = DOWN
    set_timer(floor.timers, number, now + repair)
    return True
