"""Parts that arrive from outside, and rates that depend on the parts at a station."""

import math

from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.tables import arrival_rate_at
from evaluators.simulation.events.clocks import after, own_time
from evaluators.simulation.events.critical_path import WAITED, add_step
from evaluators.simulation.events.intake import enter
from evaluators.simulation.events.parts import new_item, next_product
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import State
from evaluators.simulation.events.timers import set_timer
from evaluators.simulation.events.work import pause, resume
from evaluators.simulation.random_numbers import ARRIVALS, NO_TIME, draw, next_exponential

# Some units in the last place of the clock. An arrival that finds no room tries again so much
# later, or rounding would decide whether a part that leaves on the same beat makes room for it.
_INSTANT = 2.0**-49


@hot_subkernel
def arrive(state: State, index: int, now: float) -> None:
    station, run = state.stations[index], state.run[0]
    has_room, run.cause = state.buffers[index].room > 0, station.arrival_cause
    if state.tracks_parts and state.numbers.rows[index].gap != NO_TIME:
        station.is_retrying = not (has_room or station.is_retrying)
        if station.is_retrying:
            set_timer(
                state.timers, len(state.machines) + station.arrival_timer, now + now * _INSTANT
            )
            return
        _time_arrival(state, index, now, draw(state.numbers, state.numbers.rows[index].gap))
        if not has_room:
            run.lost += 1
            station.has_lost = 1
            return
    else:
        station.arrival_rate = 0.0
    run.admitted += 1
    part = new_item(state, next_product(state, index), now) if state.tracks_parts else NONE
    enter(state, index, part, now)


@hot_subkernel
def _time_arrival(state: State, index: int, now: float, mean_gaps: float) -> None:
    station = state.stations[index]
    gap = mean_gaps / station.arrival_rate if station.arrival_rate else math.inf
    set_timer(
        state.timers, len(state.machines) + station.arrival_timer, after(state, index, now, gap)
    )


@hot_subkernel
def refresh_rates(state: State, index: int, now: float) -> None:
    """The parts or the room at a station have changed."""
    if state.stations[index].arrival_timer != NONE:
        _refresh_arrivals(state, index, now)
    if state.interrupts and len(state.tables.rate):
        tables = state.tables
        _refresh_speed(state, index, now)
        for at in range(tables.first_feeder[index], tables.first_feeder[index + 1]):
            if tables.rate_columns[tables.feeder[at]] > 1:
                _refresh_speed(state, tables.feeder[at], now)


@hot_subkernel
def _refresh_speed(state: State, index: int, now: float) -> None:
    if state.stations[index].has_table:
        pause(state, state.stations[index].first_machine, now)
        resume(state, state.stations[index].first_machine, now)


@hot_subkernel
def _refresh_arrivals(state: State, index: int, now: float) -> None:
    """Poisson arrivals are memoryless: their timer stops while they would be lost."""
    station, run, has_room = state.stations[index], state.run[0], state.buffers[index].room > 0
    offered = arrival_rate_at(state.tables, index, station.parts)
    if station.has_lost and has_room:
        add_step(state, WAITED, state.buffers[index].decision, NONE, now)
        station.arrival_cause, station.has_lost = run.cause, 0
    if state.tracks_parts and state.numbers.rows[index].gap != NO_TIME:
        if station.arrival_rate != offered:
            station.arrival_rate = offered
            _time_arrival(state, index, now, draw(state.numbers, state.numbers.rows[index].gap))
        return
    clock = own_time(state, index, now)
    station.expected_lost += station.refused_rate * (clock - station.refused_since)
    station.refused_rate, station.refused_since = offered * (not has_room), clock
    station.has_lost = not has_room
    if offered * has_room != station.arrival_rate:
        station.arrival_rate = offered * has_room
        gaps = next_exponential(state.numbers, index, ARRIVALS) if station.arrival_rate else 1.0
        _time_arrival(state, index, now, gaps)
