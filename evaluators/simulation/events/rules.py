"""The event simulator's rules: how parts move, block and are released, in any network."""

import math

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.plant.tables import EXIT, NOWHERE
from evaluators.simulation.events.state import (
    ADMITTED,
    DEADLOCKS,
    EXITED,
    NONE,
    OUTPUT,
    SCRAPPED,
    State,
    begin_work,
    fails_or_resumes,
    has_room,
    refresh_rates,
    tally,
)
from evaluators.simulation.events.timers import settle, take_next
from evaluators.simulation.random_numbers import ROUTES, next_uniform


@kernel
def advance(state: State, output_goal: int, most_events: int) -> bool:
    """Run until `output_goal` parts have left, or passed the first station of a closed network.

    Returns False if `most_events` ran out first. The first call starts the machines.
    """
    return _run(by_reference(state), output_goal, most_events)


@hot_subkernel
def _run(state: State, output_goal: int, most_events: int) -> bool:
    stations, timers, counts = state.stations, state.timers, state.counts
    now = stations[0].updated
    if timers.due[1] == math.inf:
        for machine in range(len(state.machines)):
            station = state.machines[machine].station
            _take_next_part(state, machine, machine - stations[station].first_machine, now)
        for station in state.arrival_station:
            refresh_rates(state, station, now)

    for _ in range(most_events):
        if counts[OUTPUT] >= output_goal or timers.due[1] == math.inf:
            break
        now, timer = take_next(timers)
        if timer >= len(state.machines):
            station = state.arrival_station[timer - len(state.machines)]
            stations[station].arrival_rate = 0.0
            counts[ADMITTED] += 1
            _enter(state, station, now)
        elif not (
            stations[state.machines[timer].station].has_table
            and fails_or_resumes(state, timer, now)
        ):
            _finish(state, timer, now)
        settle(timers, timer)
    for station in range(len(stations)):
        tally(state, station, now)
    return bool(counts[OUTPUT] >= output_goal or timers.due[1] == math.inf)


@inlined_subkernel
def _finish(state: State, machine: int, now: float) -> None:
    station, counts = state.machines[machine].station, state.counts
    state.stations[station].finished += 1
    destination = _draw_destination(state, station)
    counts[OUTPUT] += station == 0 if state.closed else destination < 0
    if destination == station:
        begin_work(state, machine, now)
        return

    promised = state.stations[station].promises
    if promised != NOWHERE:
        tally(state, promised, now)
        state.stations[promised].held -= 1
        if destination != promised:
            _promise_place(state, promised, now)
    if destination < 0:
        counts[EXITED if destination == EXIT else SCRAPPED] += 1
    elif has_room(state.stations[destination]):
        _enter(state, destination, now)
    else:
        if state.has_loops and _move_cycle(state, station, destination, now):
            begin_work(state, machine, now)
        else:
            _wait(state, machine, destination, now)
        return
    _release(state, machine, now)


@inlined_subkernel
def _draw_destination(state: State, station: int) -> int:
    tables = state.tables
    route, last = tables.first_route[station], tables.first_route[station + 1] - 1
    if route < last:
        chance = next_uniform(state.numbers, station, ROUTES)
        while route < last and chance >= tables.route_share[route]:
            chance -= tables.route_share[route]
            route += 1
    return int(tables.route_to[route])


@inlined_subkernel
def _enter(state: State, station: int, now: float) -> None:
    stations = state.stations
    tally(state, station, now)
    stations[station].parts += 1
    machine = stations[station].idle_machine
    if machine != NONE:
        stations[station].idle_machine = state.machines[machine].follower
        _start(state, machine, now)
    refresh_rates(state, station, now)


@inlined_subkernel
def _release(state: State, machine: int, now: float) -> None:
    """A machine's part has gone. After service, that can free a chain of blocked machines."""
    stations = state.stations
    while machine != NONE:
        station, waiter = state.machines[machine].station, NONE
        tally(state, station, now)
        if stations[station].is_source:
            state.counts[ADMITTED] += 1
        elif state.tables.before_service:
            stations[station].parts -= 1
            _promise_place(state, station, now)
        elif stations[station].first_waiter != NONE:
            waiter = _stop_waiting(state, stations[station].first_waiter, station, now)
        else:
            stations[station].parts -= 1
            refresh_rates(state, station, now)
        _take_next_part(state, machine, stations[station].machines - 1, now)
        machine = waiter


@inlined_subkernel
def _take_next_part(state: State, machine: int, parts_on_others: int, now: float) -> None:
    station = state.machines[machine].station
    if state.stations[station].parts > parts_on_others:
        _start(state, machine, now)
    else:
        state.machines[machine].follower = state.stations[station].idle_machine
        state.stations[station].idle_machine = machine


@inlined_subkernel
def _start(state: State, machine: int, now: float) -> None:
    destination = state.stations[state.machines[machine].station].promises
    if destination != NOWHERE:
        _wait(state, machine, destination, now)
        _promise_place(state, destination, now)
    else:
        begin_work(state, machine, now)


@hot_subkernel
def _promise_place(state: State, station: int, now: float) -> None:
    """Before service: hold a station's free place for the machine that has waited longest."""
    waiter = state.stations[station].first_waiter
    if waiter != NONE and has_room(state.stations[station]):
        tally(state, station, now)
        state.stations[station].held += 1
        begin_work(state, _stop_waiting(state, waiter, station, now), now)
    refresh_rates(state, station, now)


@hot_subkernel
def _wait(state: State, machine: int, destination: int, now: float) -> None:
    stations, machines = state.stations, state.machines
    tally(state, state.machines[machine].station, now)
    stations[state.machines[machine].station].blocked += 1
    machines[machine].follower = NONE
    if stations[destination].first_waiter == NONE:
        stations[destination].first_waiter = machine
    else:
        machines[stations[destination].last_waiter].follower = machine
    stations[destination].last_waiter = machine


@hot_subkernel
def _stop_waiting(state: State, machine: int, destination: int, now: float) -> int:
    stations, machines = state.stations, state.machines
    tally(state, state.machines[machine].station, now)
    stations[state.machines[machine].station].blocked -= 1
    ahead = stations[destination].first_waiter
    if ahead == machine:
        stations[destination].first_waiter = machines[machine].follower
        return machine
    while machines[ahead].follower != machine:
        ahead = machines[ahead].follower
    machines[ahead].follower = machines[machine].follower
    if machines[machine].follower == NONE:
        stations[destination].last_waiter = ahead
    return machine


@hot_subkernel
def _move_cycle(state: State, station: int, destination: int, now: float) -> bool:
    """If blocking a part at `station` would close a cycle, move the cycle's other parts.

    Of several cycles the shortest moves, and of those the one whose parts waited longest. Every
    station in it loses one part and gains one, so each machine simply starts again.
    """
    reached, via_machine, waits_for = state.path[0], state.path[1], state.path[2]
    reached[0], count, searched = station, 1, 0
    while searched < count and via_machine[destination] == NONE:
        waiter = state.stations[reached[searched]].first_waiter
        while waiter != NONE:
            behind = state.machines[waiter].station
            if behind != station and via_machine[behind] == NONE:
                via_machine[behind], waits_for[behind] = waiter, reached[searched]
                reached[count] = behind
                count += 1
            waiter = state.machines[waiter].follower
        searched += 1

    found = bool(via_machine[destination] != NONE)
    while found and destination != station:
        machine, destination = via_machine[destination], waits_for[destination]
        begin_work(state, _stop_waiting(state, machine, destination, now), now)
    for at in range(count):
        via_machine[reached[at]] = NONE
    state.counts[DEADLOCKS] += found
    return found
