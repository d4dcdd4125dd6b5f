"""The event loop. An event makes its own change, and then all that can move does so at once."""

import math

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.simulation.events.arrivals import arrive, refresh_rates
from evaluators.simulation.events.blocking import resolve_cycle
from evaluators.simulation.events.clocks import count_parts, own_time, set_mode
from evaluators.simulation.events.intake import conveyor_delivers, free_machine
from evaluators.simulation.events.moves import admit, finish
from evaluators.simulation.events.parts import carrier_returns, give_carriers
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import ARRIVAL, CONVEYOR, STOP, State
from evaluators.simulation.events.timers import put_back, take_next
from evaluators.simulation.events.work import come_up, go_down, pause, start_stop_clocks


@kernel
def advance(state: State, output_goal: int, until: float, most_events: int) -> None:
    """Run until `output_goal` parts have left (closed: passed the first station), or to the time
    `until`. It ends sooner after `most_events`, when memory runs low, or if all stands still."""
    _run(by_reference(state), output_goal, until, most_events)


@hot_subkernel
def _run(state: State, output_goal: int, until: float, most_events: int) -> None:
    run, timers, timer = state.run[0], state.timers, NONE
    now = run.now
    _start_new_machines(state, now)
    _book_time(state, now)
    while True:
        _settle(state, now)
        if timer != NONE:
            put_back(timers, timer)
        most_events -= 1
        if run.output >= output_goal or run.needs_memory or most_events < 0:
            break
        if timers.due[1] >= until:
            now = now if until == math.inf else until
            break
        now, timer = take_next(timers)
        if timer >= len(state.machines):
            _other_event(state, timer - len(state.machines), now)
        elif state.interrupts and _is_stopped(state, timer, now):
            go_down(state, state.machines[timer].next_stop, now)
        else:
            run.cause = state.machines[timer].cause
            finish(state, timer, now)
    run.now = now
    _book_time(state, now)


@inlined_subkernel
def _is_stopped(state: State, number: int, now: float) -> bool:
    if not state.stations[state.machines[number].station].is_interrupted:
        return False
    pause(state, number, now)
    return bool(state.machines[number].next_stop != NONE)


@inlined_subkernel
def _settle(state: State, now: float) -> None:
    run = state.run[0]
    while (run.woken != NONE) | (run.suspects != NONE):
        if run.woken != NONE:
            index = run.woken
            buffer = state.buffers[index]
            run.woken, buffer.is_woken = buffer.next_woken, 0
            admit(state, index, now)
            if buffer.is_watched:
                refresh_rates(state, index, now)
        else:
            index = run.suspects
            run.suspects, state.stations[index].is_suspect = state.stations[index].next_suspect, 0
            resolve_cycle(state, index, now)


@hot_subkernel
def _other_event(state: State, timer: int, now: float) -> None:
    kind, owner = state.other_timers[timer].kind, state.other_timers[timer].owner
    if kind == ARRIVAL:
        arrive(state, owner, now)
    elif state.interrupts and kind == STOP:
        number = state.stops[owner].machine
        if state.stops[owner].is_down:
            come_up(state, owner, now)
            if state.tracks_parts:
                state.run[0].cause = state.machines[number].cause
                give_carriers(state, state.machines[number].station, now)
        else:
            pause(state, number, now)
            go_down(state, owner, now)
    elif state.tracks_parts:
        if kind == CONVEYOR:
            conveyor_delivers(state, owner, now)
        else:
            carrier_returns(state, owner, now)


@hot_subkernel
def _start_new_machines(state: State, now: float) -> None:
    """All of them at first, and later those added to a station with unlimited machines."""
    run = state.run[0]
    for number in range(run.machines_started, len(state.machines)):
        index = state.machines[number].station
        state.machines[number].since = own_time(state, index, now)
        if state.interrupts and state.stations[index].is_interrupted:
            start_stop_clocks(state, number, now)
        free_machine(state, number, now)
    run.machines_started = len(state.machines)


@hot_subkernel
def _book_time(state: State, now: float) -> None:
    for number in range(len(state.machines)):
        set_mode(state, number, state.machines[number].mode, now)
    for index in range(len(state.stations)):
        count_parts(state, index, 0, now)
