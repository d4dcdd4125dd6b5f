"""The event simulator's rules: how parts move, block and are released, in any network."""

import math

from evaluators.compiled import hot_subkernel, inlined_subkernel, kernel
from evaluators.references import by_reference
from evaluators.simulation.floor import (
    ADMITTED,
    EXITED,
    JAMS,
    NONE,
    OUTPUT,
    SCRAPPED,
    Floor,
    begin_work,
    fails_or_resumes,
    has_room,
    refresh_rates,
    tally,
)
from evaluators.simulation.luck import ROUTES, next_uniform
from evaluators.simulation.timers import settle, take_next
from evaluators.tables import EXIT, NOWHERE


@kernel
def advance(floor: Floor, output_goal: int, most_events: int) -> bool:
    """Run until `output_goal` parts have left, or passed the first station of a closed network.

    Returns False if `most_events` ran out first. The first call starts the machines.
    """
    return _run(by_reference(floor), output_goal, most_events)


@hot_subkernel
def _run(floor: Floor, output_goal: int, most_events: int) -> bool:
    stations, timers, counts = floor.stations, floor.timers, floor.counts
    now = stations[0].updated
    if timers.due[1] == math.inf:
        for machine in range(len(floor.machines)):
            station = floor.machines[machine].station
            _take_next_part(floor, machine, machine - stations[station].first_machine, now)
        for station in floor.arrival_station:
            refresh_rates(floor, station, now)

    for _ in range(most_events):
        if counts[OUTPUT] >= output_goal or timers.due[1] == math.inf:
            break
        now, timer = take_next(timers)
        if timer >= len(floor.machines):
            station = floor.arrival_station[timer - len(floor.machines)]
            stations[station].arrival_rate = 0.0
            counts[ADMITTED] += 1
            _enter(floor, station, now)
        elif not (
            stations[floor.machines[timer].station].has_table
            and fails_or_resumes(floor, timer, now)
        ):
            _finish(floor, timer, now)
        settle(timers, timer)
    for station in range(len(stations)):
        tally(floor, station, now)
    return bool(counts[OUTPUT] >= output_goal or timers.due[1] == math.inf)


@inlined_subkernel
def _finish(floor: Floor, machine: int, now: float) -> None:
    station, counts = floor.machines[machine].station, floor.counts
    floor.stations[station].finished += 1
    destination = _draw_destination(floor, station)
    counts[OUTPUT] += station == 0 if floor.closed else destination < 0
    if destination == station:
        begin_work(floor, machine, now)
        return

    promised = floor.stations[station].promises
    if promised != NOWHERE:
        tally(floor, promised, now)
        floor.stations[promised].held -= 1
        if destination != promised:
            _promise_place(floor, promised, now)
    if destination < 0:
        counts[EXITED if destination == EXIT else SCRAPPED] += 1
    elif has_room(floor.stations[destination]):
        _enter(floor, destination, now)
    else:
        if floor.has_loops and _move_cycle(floor, station, destination, now):
            begin_work(floor, machine, now)
        else:
            _wait(floor, machine, destination, now)
        return
    _release(floor, machine, now)


@inlined_subkernel
def _draw_destination(floor: Floor, station: int) -> int:
    tables = floor.tables
    route, last = tables.first_route[station], tables.first_route[station + 1] - 1
    if route < last:
        chance = next_uniform(floor.luck, station, ROUTES)
        while route < last and chance >= tables.route_share[route]:
            chance -= tables.route_share[route]
            route += 1
    return int(tables.route_to[route])


@inlined_subkernel
def _enter(floor: Floor, station: int, now: float) -> None:
    stations = floor.stations
    tally(floor, station, now)
    stations[station].parts += 1
    machine = stations[station].idle_machine
    if machine != NONE:
        stations[station].idle_machine = floor.machines[machine].follower
        _start(floor, machine, now)
    refresh_rates(floor, station, now)


@inlined_subkernel
def _release(floor: Floor, machine: int, now: float) -> None:
    """A machine's part has gone. After service, that can free a chain of blocked machines."""
    stations = floor.stations
    while machine != NONE:
        station, waiter = floor.machines[machine].station, NONE
        tally(floor, station, now)
        if stations[station].is_source:
            floor.counts[ADMITTED] += 1
        elif floor.tables.before_service:
            stations[station].parts -= 1
            _promise_place(floor, station, now)
        elif stations[station].first_waiter != NONE:
            waiter = _stop_waiting(floor, stations[station].first_waiter, station, now)
        else:
            stations[station].parts -= 1
            refresh_rates(floor, station, now)
        _take_next_part(floor, machine, stations[station].machines - 1, now)
        machine = waiter


@inlined_subkernel
def _take_next_part(floor: Floor, machine: int, parts_on_others: int, now: float) -> None:
    station = floor.machines[machine].station
    if floor.stations[station].parts > parts_on_others:
        _start(floor, machine, now)
    else:
        floor.machines[machine].follower = floor.stations[station].idle_machine
        floor.stations[station].idle_machine = machine


@inlined_subkernel
def _start(floor: Floor, machine: int, now: float) -> None:
    destination = floor.stations[floor.machines[machine].station].promises
    if destination != NOWHERE:
        _wait(floor, machine, destination, now)
        _promise_place(floor, destination, now)
    else:
        begin_work(floor, machine, now)


@hot_subkernel
def _promise_place(floor: Floor, station: int, now: float) -> None:
    """Before service: hold a station's free place for the machine that has waited longest."""
    waiter = floor.stations[station].first_waiter
    if waiter != NONE and has_room(floor.stations[station]):
        tally(floor, station, now)
        floor.stations[station].held += 1
        begin_work(floor, _stop_waiting(floor, waiter, station, now), now)
    refresh_rates(floor, station, now)


@hot_subkernel
def _wait(floor: Floor, machine: int, destination: int, now: float) -> None:
    stations, machines = floor.stations, floor.machines
    tally(floor, floor.machines[machine].station, now)
    stations[floor.machines[machine].station].blocked += 1
    machines[machine].follower = NONE
    if stations[destination].first_waiter == NONE:
        stations[destination].first_waiter = machine
    else:
        machines[stations[destination].last_waiter].follower = machine
    stations[destination].last_waiter = machine


@hot_subkernel
def _stop_waiting(floor: Floor, machine: int, destination: int, now: float) -> int:
    stations, machines = floor.stations, floor.machines
    tally(floor, floor.machines[machine].station, now)
    stations[floor.machines[machine].station].blocked -= 1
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
def _move_cycle(floor: Floor, station: int, destination: int, now: float) -> bool:
    """If blocking a part at `station` would close a cycle, move the cycle's other parts.

    Of several cycles the shortest moves, and of those the one whose parts waited longest. Every
    station in it loses one part and gains one, so each machine simply starts again.
    """
    reached, via_machine, waits_for = floor.path[0], floor.path[1], floor.path[2]
    reached[0], count, searched = station, 1, 0
    while searched < count and via_machine[destination] == NONE:
        waiter = floor.stations[reached[searched]].first_waiter
        while waiter != NONE:
            behind = floor.machines[waiter].station
            if behind != station and via_machine[behind] == NONE:
                via_machine[behind], waits_for[behind] = waiter, reached[searched]
                reached[count] = behind
                count += 1
            waiter = floor.machines[waiter].follower
        searched += 1

    found = bool(via_machine[destination] != NONE)
    while found and destination != station:
        machine, destination = via_machine[destination], waits_for[destination]
        begin_work(floor, _stop_waiting(floor, machine, destination, now), now)
    for at in range(count):
        via_machine[reached[at]] = NONE
    floor.counts[JAMS] += found
    return found
