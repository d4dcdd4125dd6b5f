"""The rules by which parts move: all that follows at once from an arrival or a finished cycle.

A machine is free, collects a kit, waits for carriers or (before service) for a place, works, and
offers its parts until all have left. These rules are written apart from the simulator's, so that
each checks the other.
"""

from typing import NamedTuple

from evaluators.arrays import Floats, Ints
from evaluators.exact.layout import (
    BY_SHARES,
    DISASSEMBLY,
    LEAST_FULL,
    NONE,
    PRIORITY,
    ROUND_ROBIN,
    Layout,
    is_up,
    join_queue,
    leave_queue,
)
from evaluators.jit.decorators import hot_subkernel

TO_VISIT, DRAWN, DECIDED, CYCLES_MOVED = range(4)


class Step(NamedTuple):
    """A state in the course of one transition."""

    state: Ints
    counts: Ints
    to_visit: Ints
    """The stations at which a blocked part may now find room."""
    outcomes: Ints
    """For each random draw of a route, the one taken and the last possible. A transition is played
    once for each combination: the first DECIDED draws are given, and the rest take the first."""
    chance: Floats
    """One number: that of these outcomes."""
    path: Ints
    """Scratch for finding cycles."""


@hot_subkernel
def has_room(layout: Layout, state: Ints, number: int) -> bool:
    buffer = layout.buffers[number]
    station = layout.stations[buffer.station]
    room = buffer.places - state[buffer.waiting] - state[buffer.reserved]
    for index in range(station.first_pool, station.end_pool):
        pool = layout.pools[index]
        room += state[pool.free] * buffer.kit - state[pool.held + number - station.first_buffer]
    return bool(room > 0)


@hot_subkernel
def enter(layout: Layout, step: Step, number: int) -> None:
    buffer = layout.buffers[number]
    step.state[buffer.waiting] += 1
    step.state[layout.stations[buffer.station].parts] += 1
    load_machines(layout, step, buffer.station)


@hot_subkernel
def load_machines(layout: Layout, step: Step, index: int) -> None:
    """Free machines take the parts of their kits. At a source there are always enough."""
    state, station = step.state, layout.stations[index]
    if station.first_buffer == station.end_buffer:
        for pool in range(station.first_pool, station.end_pool):
            while state[layout.pools[pool].free]:
                state[station.parts] += station.taken_in
                _start_if_complete(layout, step, pool)
    for number in range(station.first_buffer, station.end_buffer):
        while state[layout.buffers[number].waiting]:
            pool = _served_first(layout, state, number)
            if pool == NONE:
                break
            state[layout.buffers[number].waiting] -= 1
            state[layout.pools[pool].held + number - station.first_buffer] += 1
            _start_if_complete(layout, step, pool)


@hot_subkernel
def _served_first(layout: Layout, state: Ints, number: int) -> int:
    """Of the free machines that lack a part from this buffer, the first that holds most."""
    buffer = layout.buffers[number]
    station, best, most = layout.stations[buffer.station], NONE, -1
    for index in range(station.first_pool, station.end_pool):
        pool, held = layout.pools[index], 0
        if state[pool.held + number - station.first_buffer] < state[pool.free] * buffer.kit:
            for field in range(pool.held, pool.held + station.end_buffer - station.first_buffer):
                held += state[field]
            if held > most:
                best, most = index, held
    return best


@hot_subkernel
def _start_if_complete(layout: Layout, step: Step, index: int) -> None:
    state, pool = step.state, layout.pools[index]
    station = layout.stations[pool.station]
    for number in range(station.first_buffer, station.end_buffer):
        if state[pool.held + number - station.first_buffer] < layout.buffers[number].kit:
            return
    for number in range(station.first_buffer, station.end_buffer):
        state[pool.held + number - station.first_buffer] -= layout.buffers[number].kit
    state[pool.free] -= 1
    if station.loaded:
        join_queue(state, station.loaded, index)
        hand_out_carriers(layout, state, pool.station)
    elif station.reserves != NONE:
        state[pool.offered] += 1
        join_queue(state, layout.buffers[station.reserves].blocked, index)
        _visit_later(step, station.next_station)
    else:
        state[pool.working] += 1


@hot_subkernel
def hand_out_carriers(layout: Layout, state: Ints, index: int) -> None:
    """To the machines that have waited longest and can work. Each takes all of its own at once."""
    station, carriers = layout.stations[index], layout.carriers
    field = station.loaded
    while field < station.end_loaded and state[field]:
        for loop in range(len(carriers.free)):
            if state[carriers.free[loop]] < carriers.taken[index, loop]:
                return
        if is_up(layout, state, state[field] - 1):
            for loop in range(len(carriers.free)):
                state[carriers.free[loop]] -= carriers.taken[index, loop]
            state[layout.pools[leave_queue(state, field, station.end_loaded)].working] += 1
        else:
            field += 1


@hot_subkernel
def _free_carriers(layout: Layout, state: Ints, freed: Ints, row: int) -> None:
    any_freed = False
    for loop in range(len(layout.carriers.free)):
        state[layout.carriers.free[loop]] += freed[row, loop]
        any_freed |= freed[row, loop] > 0
    for station in range(len(layout.stations) if any_freed else 0):
        hand_out_carriers(layout, state, station)


@hot_subkernel
def finish(layout: Layout, step: Step, index: int) -> None:
    """Let go the parts of a machine that has just left its last phase."""
    state, pool = step.state, layout.pools[index]
    station = layout.stations[pool.station]
    state[station.parts] += station.put_out - station.taken_in
    if station.routing == DISASSEMBLY:
        state[pool.offered] = station.end_route - station.first_route
        for route in range(station.first_route, station.end_route):
            pieces = station.batch * int(layout.routes[route].share + 0.5)
            state[pool.behind + route - station.first_route] = pieces - 1
            _offer(layout, step, index, route)
        return
    route = _next_route(layout, step, pool.station)
    if route != NONE and layout.routes[route].stays:
        state[station.parts] -= station.put_out - station.taken_in
        state[pool.working] += 1
        return
    state[pool.offered] += 1
    state[pool.behind] += station.batch - 1
    if station.reserves == NONE:
        _offer(layout, step, index, route)
    else:
        state[layout.buffers[station.reserves].reserved] -= 1
        _visit_later(step, station.next_station)
        _move(layout, step, index, route)


@hot_subkernel
def _next_route(layout: Layout, step: Step, index: int) -> int:
    """NONE if a dispatch rule finds no room."""
    state, station = step.state, layout.stations[index]
    first, last = int(station.first_route), station.end_route - 1
    if station.routing == BY_SHARES:
        return first if first == last else _draw(layout, step, first, last)
    if station.routing == ROUND_ROBIN:
        turn = int(state[station.turn])
        state[station.turn] = (turn + 1) % (last + 1 - first)
        return first + turn
    best, emptiest = NONE, 0.0
    for route in range(first, last + 1):
        if _may_enter(layout, state, layout.routes[route].buffer):
            there = layout.stations[layout.buffers[layout.routes[route].buffer].station]
            fullness = state[there.parts] / there.machines
            if best == NONE or (station.routing == LEAST_FULL and fullness < emptiest):
                best, emptiest = route, fullness
    return best


@hot_subkernel
def _draw(layout: Layout, step: Step, first: int, last: int) -> int:
    draw = step.counts[DRAWN]
    step.counts[DRAWN] += 1
    if draw == step.counts[DECIDED]:
        step.outcomes[draw, 0], step.outcomes[draw, 1] = first, last
        step.counts[DECIDED] += 1
    step.chance[0] *= layout.routes[step.outcomes[draw, 0]].share
    return int(step.outcomes[draw, 0])


@hot_subkernel
def _may_enter(layout: Layout, state: Ints, buffer: int) -> bool:
    """First blocked, first in: a place that has just come free is not for a newcomer."""
    return state[layout.buffers[buffer].blocked] == 0 and has_room(layout, state, buffer)


@hot_subkernel
def _offer(layout: Layout, step: Step, pool: int, route: int) -> None:
    """Send parts from a machine, one by one, until one is blocked."""
    state, index = step.state, layout.pools[pool].station
    station = layout.stations[index]
    while route != NONE:
        buffer = layout.routes[route].buffer
        if buffer != NONE and not _may_enter(layout, state, buffer):
            if not (layout.can_close_cycles and _move_cycle(layout, step, pool, route)):
                join_queue(state, layout.buffers[buffer].blocked, pool)
            return
        if not _move(layout, step, pool, route):
            return
        if station.routing != DISASSEMBLY:
            route = _next_route(layout, step, index)
    for way in range(station.first_route, station.end_route):
        join_queue(state, layout.buffers[layout.routes[way].buffer].blocked, pool)


@hot_subkernel
def _move(layout: Layout, step: Step, index: int, route: int) -> bool:
    """An offered part leaves its machine. True if another takes its turn."""
    state, pool = step.state, layout.pools[index]
    station = layout.stations[pool.station]
    state[station.parts] -= 1
    if layout.routes[route].buffer != NONE:
        enter(layout, step, layout.routes[route].buffer)
    _free_carriers(layout, state, layout.carriers.freed_by_part, route)
    behind = pool.behind + (route - station.first_route) * (station.routing == DISASSEMBLY)
    if state[behind]:
        state[behind] -= 1
        return True
    state[pool.offered] -= 1
    if station.routing != DISASSEMBLY or state[pool.offered] == 0:
        _free_carriers(layout, state, layout.carriers.freed_by_cycle, pool.station)
        state[pool.free] += 1
        load_machines(layout, step, pool.station)
        _visit_later(step, pool.station)
    return False


@hot_subkernel
def _visit_later(step: Step, station: int) -> None:
    step.to_visit[step.counts[TO_VISIT]] = station
    step.counts[TO_VISIT] += 1


@hot_subkernel
def unblock(layout: Layout, step: Step) -> None:
    """Give the places that have come free to those who have waited longest, which frees more."""
    state, visited = step.state, 0
    while visited < step.counts[TO_VISIT]:
        station = layout.stations[step.to_visit[visited]]
        visited += 1
        for number in range(station.first_buffer, station.end_buffer):
            while state[layout.buffers[number].blocked] and has_room(layout, state, number):
                _admit(layout, step, number)
    step.counts[TO_VISIT] = 0


@hot_subkernel
def _admit(layout: Layout, step: Step, number: int) -> None:
    state, buffer = step.state, layout.buffers[number]
    index = leave_queue(state, buffer.blocked, buffer.end_blocked)
    pool = layout.pools[index]
    station = layout.stations[pool.station]
    if station.reserves != NONE:
        state[buffer.reserved] += 1
        state[pool.offered] -= 1
        state[pool.working] += 1
        return
    route = _route_into(layout, pool.station, number)
    if station.routing == LEAST_FULL or station.routing == PRIORITY:
        for way in range(station.first_route, station.end_route):
            if way != route:
                other = layout.buffers[layout.routes[way].buffer]
                field = other.blocked
                while state[field] != index + 1:
                    field += 1
                leave_queue(state, field, other.end_blocked)
    if _move(layout, step, index, route):
        if station.routing != DISASSEMBLY:
            route = _next_route(layout, step, pool.station)
        _offer(layout, step, index, route)


@hot_subkernel
def _route_into(layout: Layout, station: int, buffer: int) -> int:
    route = int(layout.stations[station].first_route)
    while layout.routes[route].buffer != buffer:
        route += 1
    return route


@hot_subkernel
def _move_cycle(layout: Layout, step: Step, pool: int, route: int) -> bool:
    """If blocking this part would close a cycle, move all its parts. The search goes backwards,
    oldest first, so of several cycles the shortest moves."""
    state, start = step.state, layout.pools[pool].station
    reached, via_field, via_buffer = step.path[0], step.path[1], step.path[2]
    for station in range(len(via_field)):
        via_field[station] = NONE
    reached[0], count, searched = start, 1, 0
    while searched < count:
        ahead = layout.stations[reached[searched]]
        searched += 1
        for number in range(ahead.first_buffer, ahead.end_buffer):
            for field in range(layout.buffers[number].blocked, layout.buffers[number].end_blocked):
                station = layout.pools[state[field] - 1].station if state[field] else start
                if station != start and via_field[station] == NONE:
                    via_field[station], via_buffer[station], reached[count] = field, number, station
                    count += 1
    station = layout.buffers[layout.routes[route].buffer].station
    if via_field[station] == NONE:
        return False
    _move(layout, step, pool, route)
    while station != start:
        buffer = layout.buffers[via_buffer[station]]
        pool = leave_queue(state, via_field[station], buffer.end_blocked)
        _move(layout, step, pool, _route_into(layout, station, via_buffer[station]))
        station = buffer.station
    step.counts[CYCLES_MOVED] += 1
    return True
