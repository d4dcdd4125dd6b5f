"""Each station's own clock, which stands still outside its shift, and the books kept on time."""

import math

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import DOWN, State

# As a share of the clock: the rounding of some thousand additions. Work that overruns the end of a
# shift by less has filled it exactly, and does not wait for the next.
_ROUNDING = 1e-12


@inlined_subkernel
def own_time(state: State, station: int, now: float) -> float:
    if state.has_shifts and state.stations[station].shift != NONE:
        return _shift_time(state, state.stations[station].shift, now)
    return now


@inlined_subkernel
def after(state: State, station: int, now: float, duration: float) -> float:
    """The calendar time at which a station's clock has run for `duration` more."""
    if state.has_shifts and state.stations[station].shift != NONE and 0 < duration < math.inf:
        return _after_in_shift(state, state.stations[station].shift, now, duration)
    return now + duration


@hot_subkernel
def _shift_time(state: State, index: int, now: float) -> float:
    shift = state.shifts[index]
    while now > shift.opens + state.periods[shift.period].length:
        period = state.periods[shift.period]
        shift.worked += period.length
        shift.opens += period.stride
        shift.period = period.following
    return float(shift.worked + max(now - shift.opens, 0.0))


@hot_subkernel
def _after_in_shift(state: State, index: int, now: float, duration: float) -> float:
    shift = state.shifts[index]
    left = _shift_time(state, index, now) - shift.worked + duration
    if now >= shift.opens and left <= state.periods[shift.period].length:
        return now + duration
    weeks = max(math.ceil(left / shift.hours_a_week) - 2, 0)
    left -= weeks * shift.hours_a_week
    opens, period = shift.opens + weeks * shift.week, state.periods[shift.period]
    while left > period.length + _ROUNDING * opens:
        left -= period.length
        opens += period.stride
        period = state.periods[period.following]
    return float(max(opens + left, now))


@inlined_subkernel
def set_mode(state: State, number: int, mode: int, now: float) -> None:
    """Book a machine's time so far. Call it also before the machine goes down or comes up."""
    machine = state.machines[number]
    booked = DOWN if state.interrupts and machine.stops_down else machine.mode
    clock = own_time(state, machine.station, now)
    state.time_in_mode[(DOWN + 1) * machine.station + booked] += clock - machine.since
    machine.since, machine.mode = clock, mode


@inlined_subkernel
def count_parts(state: State, index: int, change: int, now: float) -> None:
    """Book a station's time with the parts that it had, and change their number."""
    station = state.stations[index]
    elapsed, station.updated = now - station.updated, now
    station.part_time += elapsed * station.parts
    state.time_with_parts[min(station.first_level + station.parts, station.last_level)] += elapsed
    station.parts += change
    if state.buffers[index].is_watched:
        wake(state, index)


@inlined_subkernel
def wake(state: State, index: int) -> None:
    """Have a buffer's claims and rates looked at before time moves on."""
    buffer, run = state.buffers[index], state.run[0]
    buffer.cause = run.cause
    if not buffer.is_woken:
        buffer.is_woken, buffer.next_woken, run.woken = 1, run.woken, index
