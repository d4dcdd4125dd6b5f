"""How parts get from a buffer onto machines, and what a machine needs before it starts."""

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.simulation.events.blocking import claim_room, suspect
from evaluators.simulation.events.clocks import after, count_parts, set_mode, wake
from evaluators.simulation.events.critical_path import RODE, add_step
from evaluators.simulation.events.parts import (
    free_carriers,
    give_carriers,
    new_item,
    next_product,
    use_up,
)
from evaluators.simulation.events.queues import NONE, append, first, remove
from evaluators.simulation.events.state import STARVED, State
from evaluators.simulation.events.timers import set_timer
from evaluators.simulation.events.work import begin_cycle


@inlined_subkernel
def enter(state: State, index: int, part: int, now: float) -> None:
    """A part comes into a buffer."""
    buffer = state.buffers[index]
    station = state.stations[buffer.station]
    count_parts(state, buffer.station, 1, now)
    buffer.room -= 1
    if state.tracks_parts:
        _enqueue(state, index, part, now)
    elif station.idle_machine == NONE:
        buffer.queued += 1
        state.run[0].needs_memory |= station.is_unlimited
    else:
        number = station.idle_machine
        station.idle_machine = state.machines[number].follower
        _prepare(state, number, now)


@hot_subkernel
def free_machine(state: State, number: int, now: float) -> None:
    """All finished parts have left a machine."""
    if state.tracks_parts:
        _begin_kit(state, number, now)
        return
    index = state.machines[number].station
    buffer = state.buffers[index]
    buffer.room += 1
    if buffer.claims != NONE:
        wake(state, index)
    if buffer.queued:
        buffer.queued -= 1
        _prepare(state, number, now)
    else:
        _become_idle(state, number, now)


@inlined_subkernel
def _become_idle(state: State, number: int, now: float) -> None:
    """Idle machines are listed by number, so that a part takes the first free one."""
    machines = state.machines
    station = state.stations[machines[number].station]
    set_mode(state, number, STARVED, now)
    ahead = station.idle_machine
    if station.any_order or ahead == NONE or ahead > number:
        machines[number].follower, station.idle_machine = ahead, number
        return
    while machines[ahead].follower != NONE and machines[ahead].follower < number:
        ahead = machines[ahead].follower
    machines[number].follower, machines[ahead].follower = machines[ahead].follower, number


@inlined_subkernel
def _prepare(state: State, number: int, now: float) -> None:
    """A machine has its parts. Before service, it first needs places for what it makes."""
    if state.reserves:
        machine = state.machines[number]
        station = state.stations[machine.station]
        places = station.places_to_reserve - machine.kept_count  # Kept parts still have theirs.
        if places > 0:
            claim_room(state, number, 0, station.reserves, now)
            state.claims[number * state.claim_width].places = places
            wake(state, station.reserves)
            return
    start(state, number, now)


@inlined_subkernel
def start(state: State, number: int, now: float) -> None:
    """A machine lacks nothing now, except perhaps carriers."""
    if state.tracks_parts:
        index = state.machines[number].station
        station = state.stations[index]
        if station.first_loop != NONE:
            set_mode(state, number, STARVED, now)
            station.without_carrier = append(state.machine_links, station.without_carrier, number)
            give_carriers(state, index, now)
            return
    begin_cycle(state, number, now)


@hot_subkernel
def _enqueue(state: State, index: int, part: int, now: float) -> None:
    buffer, item = state.buffers[index], state.items[part]
    item.due, item.cause = after(state, buffer.station, now, buffer.transit), state.run[0].cause
    buffer.parts = append(state.item_links, buffer.parts, part)
    buffer.queued += 1
    if buffer.queued == 1:
        _serve(state, index, now)


@hot_subkernel
def _begin_kit(state: State, number: int, now: float) -> None:
    machine = state.machines[number]
    station = state.stations[machine.station]
    kits = station.batch - machine.kept_count
    machine.parts, machine.kept, machine.holds = machine.kept, NONE, machine.kept_count
    if kits == 0:
        _prepare(state, number, now)
        return
    if machine.spent_carriers != NONE:
        machine.spent_carriers = free_carriers(state, machine.spent_carriers, NONE, now)
    _become_idle(state, number, now)
    index = machine.station
    while index != NONE:
        buffer = state.buffers[index]
        state.lacking[number, buffer.position] = kits * buffer.parts_per_kit
        machine.lacks += kits * buffer.parts_per_kit
        if buffer.timer == NONE:
            buffer.room += kits * buffer.parts_per_kit
            if buffer.claims != NONE or buffer.is_watched:
                wake(state, index)
        index = buffer.sibling
    index = machine.station
    while index != NONE:
        _serve(state, index, now)
        index = state.buffers[index].sibling


@hot_subkernel
def conveyor_delivers(state: State, index: int, now: float) -> None:
    buffer = state.buffers[index]
    if buffer.queued:
        state.run[0].cause = state.items[first(state.item_links, buffer.parts)].cause
        add_step(state, RODE, buffer.decision, buffer.station, now)
        _serve(state, index, now)


@hot_subkernel
def _serve(state: State, index: int, now: float) -> None:
    """Move a buffer's parts onto machines that lack them."""
    buffer, links = state.buffers[index], state.item_links
    station = state.stations[buffer.station]
    while buffer.queued:
        part = first(links, buffer.parts)
        if buffer.timer != NONE and state.items[part].due > now:
            set_timer(state.timers, len(state.machines) + buffer.timer, state.items[part].due)
            return
        number = _taker(state, index)
        if number == NONE:
            state.run[0].needs_memory |= station.is_unlimited
            if buffer.timer != NONE and buffer.claims != NONE:
                suspect(state, buffer.station)
            return
        buffer.queued -= 1
        if station.is_source:
            part = new_item(state, next_product(state, index), now)
            count_parts(state, index, 1, now)
        else:
            buffer.parts = remove(links, buffer.parts, part)
        if buffer.timer != NONE:
            buffer.room += 1
            wake(state, index)
        _take(state, number, index, part, now)


@hot_subkernel
def _taker(state: State, index: int) -> int:
    """Of the idle machines that lack a part from this buffer, the first of those that hold most."""
    machines, position = state.machines, state.buffers[index].position
    number, best = state.stations[state.buffers[index].station].idle_machine, NONE
    if number == NONE or (machines[number].lacks == 1 and machines[number].holds == 0):
        return int(number)  # It takes single parts, and so do the others.
    while number != NONE:
        if state.lacking[number, position] and (
            best == NONE or machines[number].holds > machines[best].holds
        ):
            best = number
        number = machines[number].follower
    return best


@hot_subkernel
def _take(state: State, number: int, index: int, part: int, now: float) -> None:
    machines, buffer = state.machines, state.buffers[index]
    machine, station = machines[number], state.stations[buffer.station]
    # A kit goes on as the first part from its first feeder.
    if buffer.position == 0 and state.lacking[number, 0] % buffer.parts_per_kit == 0:
        machine.parts = append(state.item_links, machine.parts, part)
        if state.closed and index == 0:
            state.items[part].product = next_product(state, index)
    else:
        use_up(state, part, number)
    state.lacking[number, buffer.position] -= 1
    machine.lacks -= 1
    machine.holds += 1
    if machine.lacks:
        return
    ahead = station.idle_machine
    if ahead == number:
        station.idle_machine = machine.follower
    else:
        while machines[ahead].follower != number:
            ahead = machines[ahead].follower
        machines[ahead].follower = machine.follower
    _prepare(state, number, now)
