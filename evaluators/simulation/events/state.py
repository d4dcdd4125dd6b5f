"""The state of the event simulator, and the changes of it that involve no blocking rule."""

import math
from typing import Any, NamedTuple

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.plant.tables import Tables, arrival_rate_at, table_rate
from evaluators.simulation.events.timers import Timers, set_timer
from evaluators.simulation.random_numbers import (
    ARRIVALS,
    BATCH,
    CYCLES,
    FAILURES,
    RandomNumbers,
    draw_batch,
    next_exponential,
    next_uniform,
)

NONE = -1
STANDING, WORKING, DOWN = range(3)
ADMITTED, EXITED, SCRAPPED, DEADLOCKS, OUTPUT = range(5)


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


class State(NamedTuple):
    tables: Tables
    numbers: RandomNumbers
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
def tally(state: State, index: int, now: float) -> None:
    """Bring a station's integrals up to date. Call it before the station changes."""
    station = state.stations[index]
    elapsed, station.updated = now - station.updated, now
    station.part_time += elapsed * station.parts
    station.blocked_time += elapsed * station.blocked
    station.starved_time += elapsed * max(station.machines - station.parts, 0)
    state.time_with_parts[min(station.first_level + station.parts, station.last_level)] += elapsed
    if station.arrival_timer != NONE:
        lost_rate = arrival_rate_at(state.tables, index, station.parts)
        station.expected_lost += elapsed * lost_rate * (not has_room(station))


@inlined_subkernel
def begin_work(state: State, machine: int, now: float) -> None:
    index = state.machines[machine].station
    station = state.stations[index]
    if station.has_table:
        state.machines[machine].mode = WORKING
        _redraw_work(state, index, now)
        return
    drawn = station.started & (BATCH - 1)
    station.started += 1
    if drawn == 0:
        draw_batch(state.numbers, index)
    station.repair_time += state.numbers.repairs[index, drawn]
    set_timer(state.timers, machine, now + state.numbers.times[index, drawn])


@inlined_subkernel
def refresh_rates(state: State, index: int, now: float) -> None:
    """Redraw the timers whose rate depends on this station. They are all memoryless."""
    if state.stations[index].arrival_timer != NONE or len(state.tables.rate):
        _refresh_rates(state, index, now)


@hot_subkernel
def _refresh_rates(state: State, index: int, now: float) -> None:
    tables, station = state.tables, state.stations[index]
    rate = arrival_rate_at(tables, index, station.parts) * has_room(station)
    if rate != station.arrival_rate:
        station.arrival_rate = rate
        gap = next_exponential(state.numbers, index, ARRIVALS) / rate if rate else math.inf
        set_timer(state.timers, station.arrival_timer, now + gap)
    if len(tables.rate):
        _redraw_work(state, index, now)
        for at in range(tables.first_feeder[index], tables.first_feeder[index + 1]):
            if tables.rate_columns[tables.feeder[at]] > 1:
                _redraw_work(state, tables.feeder[at], now)


@hot_subkernel
def _rate_now(state: State, index: int) -> float:
    parts_at_next = state.stations[max(state.tables.next_station[index], 0)].parts
    return table_rate(state.tables, index, state.stations[index].parts, parts_at_next)


@hot_subkernel
def _redraw_work(state: State, index: int, now: float) -> None:
    """Time the earlier of the finish and the failure of a machine with a rate table."""
    machine = state.stations[index].first_machine
    if state.machines[machine].mode == WORKING:
        rate = _rate_now(state, index) + 1 / state.numbers.mtbf[index]
        wait = next_exponential(state.numbers, index, CYCLES) / rate if rate else math.inf
        set_timer(state.timers, machine, now + wait)


@hot_subkernel
def fails_or_resumes(state: State, number: int, now: float) -> bool:
    """Handle the timer of a machine with a rate table. False if it has finished its part."""
    machine, numbers = state.machines[number], state.numbers
    index = machine.station
    if machine.mode == DOWN:
        machine.mode = WORKING
        _redraw_work(state, index, now)
        return True
    failure_rate = 1 / numbers.mtbf[index]
    if (
        next_uniform(numbers, index, FAILURES) * (failure_rate + _rate_now(state, index))
        >= failure_rate
    ):
        machine.mode = STANDING
        return False
    repair = numbers.mttr[index] * next_exponential(numbers, index, FAILURES)
    state.stations[index].repair_time += repair
    machine.mode = DOWN
    set_timer(state.timers, number, now + repair)
    return True
