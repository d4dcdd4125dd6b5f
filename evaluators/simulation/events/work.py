"""A machine's cycle, and what interrupts it.

Most stops are drawn with the cycle. They are events only at a station with elapsed stops, a crew
or a rate table: there a machine keeps the work that is left, and pauses and resumes.
"""

import math

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.plant.tables import table_rate
from evaluators.simulation.events.clocks import after, own_time, set_mode
from evaluators.simulation.events.critical_path import HALTED, add_step
from evaluators.simulation.events.queues import NONE, append, first, remove
from evaluators.simulation.events.state import WORKING, State
from evaluators.simulation.events.timers import set_timer
from evaluators.simulation.random_numbers import (
    BATCH,
    CYCLES,
    ELAPSED,
    NO_TIME,
    add_repairs,
    draw,
    draw_batch,
)

# Not 0, which would be now even outside the shift, and so call a crew to a closed station.
_AT_ONCE = 1e-300


@hot_subkernel
def begin_cycle(state: State, number: int, now: float) -> None:
    machine, numbers = state.machines[number], state.numbers
    index, row = machine.station, machine.row
    set_mode(state, number, WORKING, now)
    machine.cause = state.run[0].cause
    if state.interrupts and state.stations[index].is_interrupted:
        _begin_interrupted_cycle(state, number, now)
        return
    if state.tracks_parts and (numbers.rows[row].cycles > 1 or numbers.rows[row].setup != NO_TIME):
        drawn = 0
        numbers.times[row, 0] = _draw_work(state, number)
        add_repairs(numbers, row, numbers.times[row][:1], numbers.repairs[row])
    else:
        drawn = state.draws[row] & (BATCH - 1)
        state.draws[row] += 1
        if drawn == 0:
            draw_batch(numbers, row)
    state.stations[index].repair_time += numbers.repairs[row, drawn]
    _time_machine(state, number, now, numbers.times[row, drawn])


@inlined_subkernel
def _time_machine(state: State, number: int, now: float, duration: float) -> None:
    due = after(state, state.machines[number].station, now, duration)
    set_timer(state.timers, number, due)
    if state.has_shifts and now + duration < due:
        _note_halt(state, number, due - now - duration)


@hot_subkernel
def _note_halt(state: State, number: int, length: float) -> None:
    machine, run = state.machines[number], state.run[0]
    current, run.cause = run.cause, machine.cause
    add_step(state, HALTED, NONE, machine.station, length)
    machine.cause, run.cause = run.cause, current


@hot_subkernel
def _draw_work(state: State, number: int) -> float:
    """The cycle time and any set-up. The first part on the machine decides the product."""
    machine = state.machines[number]
    row, product = state.numbers.rows[machine.row], 0
    if state.tracks_parts:
        product = state.items[first(state.item_links, machine.parts)].product
    work = draw(state.numbers, row.cycle + min(product, row.cycles - 1))
    if row.setup != NO_TIME and machine.product != NONE and machine.product != product:
        work += draw(state.numbers, row.setup)
    machine.product = product
    return work


@hot_subkernel
def _begin_interrupted_cycle(state: State, number: int, now: float) -> None:
    machine, numbers = state.machines[number], state.numbers
    row = numbers.rows[machine.row]
    machine.work_left = _draw_work(state, number)
    if state.stations[machine.station].has_table:
        machine.work_left /= numbers.laws[row.cycle].scale  # To mean 1: the rate is the speed.
    for stop in range(row.first_stop, row.end_stop):
        numbers.stops[stop].left -= numbers.stops[stop].clock == CYCLES
    resume(state, number, now)


@hot_subkernel
def resume(state: State, number: int, now: float) -> None:
    """If the machine can work, time the end of its cycle, or the stop that comes before that."""
    machine, stops = state.machines[number], state.numbers.stops
    if machine.mode != WORKING or machine.stops_down:
        return
    index, row = machine.station, state.numbers.rows[machine.row]
    machine.resumed, machine.speed, machine.next_stop = own_time(state, index, now), 1.0, NONE
    if state.stations[index].has_table:
        parts_at_next = state.stations[max(state.tables.next_station[index], 0)].parts
        machine.speed = table_rate(state.tables, index, state.stations[index].parts, parts_at_next)
    duration = machine.work_left / machine.speed if machine.speed else math.inf
    for stop in range(row.first_stop, row.end_stop):
        clock, left = stops[stop].clock, stops[stop].left
        if clock != ELAPSED and left < (0.0 if clock == CYCLES else duration):
            duration, machine.next_stop = max(left, _AT_ONCE), stop
    _time_machine(state, number, now, duration)


@hot_subkernel
def pause(state: State, number: int, now: float) -> None:
    """If the machine is working, book the work done. It must then resume, stop or finish."""
    machine, stops = state.machines[number], state.numbers.stops
    if machine.mode != WORKING or machine.stops_down:
        return
    row = state.numbers.rows[machine.row]
    worked = own_time(state, machine.station, now) - machine.resumed
    machine.work_left = max(machine.work_left - worked * machine.speed, 0.0)
    for stop in range(row.first_stop, row.end_stop):
        if stops[stop].clock != ELAPSED and stops[stop].clock != CYCLES:
            stops[stop].left -= worked


@hot_subkernel
def start_stop_clocks(state: State, number: int, now: float) -> None:
    """Every machine begins as new."""
    machine, numbers = state.machines[number], state.numbers
    for index in range(numbers.rows[machine.row].first_stop, numbers.rows[machine.row].end_stop):
        numbers.stops[index].left = 0.0
        _begin_uptime(state, index, now)


@hot_subkernel
def _begin_uptime(state: State, index: int, now: float) -> None:
    stop = state.numbers.stops[index]
    uptime = draw(state.numbers, stop.uptime)
    if stop.clock == ELAPSED:
        _time_stop(state, index, now, uptime)
    else:
        stop.left += uptime


@hot_subkernel
def _time_stop(state: State, index: int, now: float, duration: float) -> None:
    stop = state.stops[index]
    due = after(state, state.machines[stop.machine].station, now, duration)
    set_timer(state.timers, len(state.machines) + stop.timer, due)


@hot_subkernel
def go_down(state: State, index: int, now: float) -> None:
    """A stop begins. Its machine has paused."""
    number = state.stops[index].machine
    machine = state.machines[number]
    set_mode(state, number, machine.mode, now)
    set_timer(state.timers, number, math.inf)
    machine.stops_down += 1
    state.stops[index].is_down = 1
    crew = state.stations[machine.station].crew
    if crew == NONE or state.crews[crew].free:
        if crew != NONE:
            state.crews[crew].free -= 1
        _begin_repair(state, index, now)
    else:
        state.crews[crew].waiting = append(state.stop_links, state.crews[crew].waiting, index)


@hot_subkernel
def _begin_repair(state: State, index: int, now: float) -> None:
    _time_stop(state, index, now, draw(state.numbers, state.numbers.stops[index].repair))


@hot_subkernel
def come_up(state: State, index: int, now: float) -> None:
    """A repair ends."""
    number = state.stops[index].machine
    machine = state.machines[number]
    set_mode(state, number, machine.mode, now)
    machine.stops_down -= 1
    state.stops[index].is_down = 0
    _begin_uptime(state, index, now)
    resume(state, number, now)
    if state.stations[machine.station].crew != NONE:
        crew = state.crews[state.stations[machine.station].crew]
        waiting = first(state.stop_links, crew.waiting)
        if waiting == NONE:
            crew.free += 1
        else:
            crew.waiting = remove(state.stop_links, crew.waiting, waiting)
            _begin_repair(state, waiting, now)
