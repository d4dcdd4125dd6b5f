"""The state of the event simulator, and the changes of it that involve no blocking rule."""

import math
from typing import NamedTuple

from evaluators.arrays import Floats, Ints
from evaluators.compiled import hot_subkernel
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


class Stations(NamedTuple):
    capacity: Ints
    parts: Ints
    held: Ints
    """Places promised to machines that work before service."""
    blocked: Ints
    """How many of its machines are."""
    idle_machine: Ints
    """The head of a list, through `Machines.follower`."""
    first_waiter: Ints
    """The machines that wait for a place here: the ends of a list through `Machines.follower`."""
    last_waiter: Ints
    started: Ints
    finished: Ints
    arrival_timer: Ints
    arrival_rate: Floats
    """At which its arrival timer now runs."""
    first_machine: Ints


class Machines(NamedTuple):
    station: Ints
    follower: Ints
    mode: Ints
    """Kept only where the rate is state-dependent."""


class Tallies(NamedTuple):
    """Integrals over time by station, each up to its `updated`."""

    updated: Floats
    part_time: Floats
    blocked_time: Floats
    starved_time: Floats
    repair_time: Floats
    expected_lost: Floats
    first_level: Ints
    time_with_parts: Floats
    counts: Ints


class Floor(NamedTuple):
    tables: Tables
    luck: Luck
    timers: Timers
    """One for each machine, then one for each station with arrivals."""
    stations: Stations
    machines: Machines
    tallies: Tallies
    arrival_station: Ints
    path: Ints
    """Scratch for finding cycles."""
    has_loops: bool
    closed: bool


@hot_subkernel
def has_room(stations: Stations, station: int) -> bool:
    return bool(stations.parts[station] + stations.held[station] < stations.capacity[station])


@hot_subkernel
def tally(floor: Floor, station: int, now: float) -> None:
    """Bring a station's integrals up to date. Call it before the station changes."""
    tallies, parts = floor.tallies, floor.stations.parts[station]
    elapsed = now - tallies.updated[station]
    tallies.updated[station] = now
    tallies.part_time[station] += elapsed * parts
    tallies.blocked_time[station] += elapsed * floor.stations.blocked[station]
    tallies.starved_time[station] += elapsed * max(floor.tables.machines[station] - parts, 0)
    level = min(tallies.first_level[station] + parts, tallies.first_level[station + 1] - 1)
    tallies.time_with_parts[level] += elapsed
    if floor.stations.arrival_timer[station] != NONE and not has_room(floor.stations, station):
        tallies.expected_lost[station] += elapsed * arrival_rate_at(floor.tables, station, parts)


@hot_subkernel
def begin_work(floor: Floor, machine: int, now: float) -> None:
    station, luck = floor.machines.station[machine], floor.luck
    if floor.tables.rate_columns[station]:
        floor.machines.mode[machine] = WORKING
        _redraw_work(floor, station, now)
        return
    drawn = floor.stations.started[station] & (BATCH - 1)
    floor.stations.started[station] += 1
    if drawn == 0:
        draw_batch(luck, station)
    floor.tallies.repair_time[station] += luck.repairs[station, drawn]
    set_timer(floor.timers, machine, now + luck.times[station, drawn])


@hot_subkernel
def refresh_rates(floor: Floor, station: int, now: float) -> None:
    """Redraw the timers whose rate depends on this station. They are all memoryless."""
    tables, stations = floor.tables, floor.stations
    if stations.arrival_timer[station] != NONE:
        rate = 0.0
        if has_room(stations, station):
            rate = arrival_rate_at(tables, station, stations.parts[station])
        if rate != stations.arrival_rate[station]:
            stations.arrival_rate[station] = rate
            gap = next_exponential(floor.luck, station, ARRIVALS) / rate if rate else math.inf
            set_timer(floor.timers, stations.arrival_timer[station], now + gap)
    if len(tables.rate):
        _redraw_work(floor, station, now)
        for at in range(tables.first_feeder[station], tables.first_feeder[station + 1]):
            if tables.rate_columns[tables.feeder[at]] > 1:
                _redraw_work(floor, tables.feeder[at], now)


@hot_subkernel
def _redraw_work(floor: Floor, station: int, now: float) -> None:
    """Time the earlier of the finish and the failure of a machine with a rate table."""
    machine = floor.stations.first_machine[station]
    if floor.machines.mode[machine] == WORKING:
        rate = table_rate(floor.tables, station, floor.stations.parts)
        rate += 1 / floor.luck.mtbf[station]
        wait = next_exponential(floor.luck, station, CYCLES) / rate if rate else math.inf
        set_timer(floor.timers, machine, now + wait)


@hot_subkernel
def fails_or_resumes(floor: Floor, machine: int, now: float) -> bool:
    """Handle the timer of a machine with a rate table. False if it has finished its part."""
    station, luck = floor.machines.station[machine], floor.luck
    if floor.machines.mode[machine] == DOWN:
        begin_work(floor, machine, now)
        return True
    failure_rate = 1 / luck.mtbf[station]
    either = failure_rate + table_rate(floor.tables, station, floor.stations.parts)
    if next_uniform(luck, station, FAILURES) * either >= failure_rate:
        floor.machines.mode[machine] = STANDING
        return False
    repair = luck.mttr[station] * next_exponential(luck, station, FAILURES)
    floor.tallies.repair_time[station] += repair
    floor.machines.mode[machine] = DOWN
    set_timer(floor.timers, machine, now + repair)
    return True
