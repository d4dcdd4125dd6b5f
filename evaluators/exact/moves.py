"""What an arrival or a finished part does to an unpacked state, with all that follows at once."""

from evaluators.arrays import Ints
from evaluators.exact.layout import Layout, machines_in_work
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.tables import NOWHERE


@hot_subkernel
def has_room(layout: Layout, state: Ints, station: int) -> bool:
    tables, taken = layout.tables, state[station]
    if tables.before_service:
        for at in range(tables.first_feeder[station], tables.first_feeder[station + 1]):
            taken += machines_in_work(layout, state, tables.feeder[at])
    return bool(taken < layout.capacity[station])


@hot_subkernel
def start_machine(layout: Layout, state: Ints, station: int) -> None:
    destination = layout.tables.next_station[station]
    if layout.tables.before_service and destination != NOWHERE:
        _join_list(layout, state, station, destination)
        _promise_place(layout, state, destination)
    else:
        state[layout.first_working[station]] += 1


@hot_subkernel
def enter(layout: Layout, state: Ints, station: int) -> None:
    state[station] += 1
    if state[station] <= layout.tables.machines[station]:
        start_machine(layout, state, station)


@hot_subkernel
def finish(layout: Layout, state: Ints, station: int, destination: int, path: Ints) -> bool:
    """Send on a part whose machine has just left its last phase. True if that moved a cycle."""
    tables = layout.tables
    if destination == station:
        state[layout.first_working[station]] += 1
        return False
    if destination < 0:
        if tables.before_service and tables.next_station[station] != NOWHERE:
            _promise_place(layout, state, tables.next_station[station])
    elif has_room(layout, state, destination):
        enter(layout, state, destination)
    elif _move_cycle(layout, state, station, destination, path):
        return True
    else:
        _join_list(layout, state, station, destination)
        return False

    while station != NOWHERE:
        waiter = NOWHERE
        if not tables.is_source[station]:
            if not tables.before_service and _has_waiter(layout, state, station):
                waiter = _leave_list(layout, state, station, layout.first_waiter[station])
            else:
                state[station] -= 1
                _promise_place(layout, state, station)
        if state[station] >= tables.machines[station]:
            start_machine(layout, state, station)
        station = waiter
    return False


@hot_subkernel
def _has_waiter(layout: Layout, state: Ints, station: int) -> bool:
    first = layout.first_waiter[station]
    return bool(first < layout.end_waiter[station] and state[first] > 0)


@hot_subkernel
def _promise_place(layout: Layout, state: Ints, station: int) -> None:
    if _has_waiter(layout, state, station) and has_room(layout, state, station):
        waiter = _leave_list(layout, state, station, layout.first_waiter[station])
        state[layout.first_working[waiter]] += 1


@hot_subkernel
def _join_list(layout: Layout, state: Ints, station: int, destination: int) -> None:
    field = layout.first_waiter[destination]
    while state[field] > 0:
        field += 1
    state[field] = station + 1


@hot_subkernel
def _leave_list(layout: Layout, state: Ints, destination: int, field: int) -> int:
    station = int(state[field]) - 1
    for later in range(field + 1, layout.end_waiter[destination]):
        state[later - 1] = state[later]
    state[layout.end_waiter[destination] - 1] = 0
    return station


@hot_subkernel
def _move_cycle(layout: Layout, state: Ints, station: int, destination: int, path: Ints) -> bool:
    """Search backwards from `station`, oldest waiters first, for a chain from `destination`."""
    if not _has_waiter(layout, state, station):
        return False
    reached, via_field, waits_for = path[0], path[1], path[2]
    for each in range(len(via_field)):
        via_field[each] = NOWHERE
    reached[0], count, searched = station, 1, 0
    while searched < count:
        ahead = reached[searched]
        searched += 1
        for field in range(layout.first_waiter[ahead], layout.end_waiter[ahead]):
            behind = state[field] - 1
            if behind >= 0 and behind != station and via_field[behind] == NOWHERE:
                via_field[behind], waits_for[behind], reached[count] = field, ahead, behind
                count += 1
    if via_field[destination] == NOWHERE:
        return False
    while destination != station:
        _leave_list(layout, state, waits_for[destination], via_field[destination])
        state[layout.first_working[destination]] += 1
        destination = waits_for[destination]
    state[layout.first_working[station]] += 1
    return True
