"""How finished parts leave their machines: at once, or when room comes free."""

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.plant.tables import EXIT, NOWHERE
from evaluators.simulation.events.blocking import claim_room, has_room, suspect, withdraw
from evaluators.simulation.events.clocks import count_parts, wake
from evaluators.simulation.events.critical_path import CAME_ROUND, WAITED, add_step
from evaluators.simulation.events.intake import enter, free_machine, start
from evaluators.simulation.events.parts import discard, free_carriers, hand_down, new_item, use_up
from evaluators.simulation.events.queues import NONE, append, first, following, remove
from evaluators.simulation.events.routing import choose_destination
from evaluators.simulation.events.state import BLOCKED, DISASSEMBLY, State
from evaluators.simulation.events.work import begin_cycle


@inlined_subkernel
def finish(state: State, number: int, now: float) -> None:
    """A machine's cycle ends."""
    index = state.machines[number].station
    state.stations[index].cycles += 1
    if state.tracks_parts:
        _put_out(state, number, now)
        return
    if state.closed and index == 0:
        _count_output(state, NONE, now)
    destination = choose_destination(state, index)
    if destination == index:
        begin_cycle(state, number, now)
    elif _can_go(state, index, destination):
        _pass_on(state, number, NONE, destination, now)
        free_machine(state, number, now)
    else:
        claim_room(state, number, 0, destination, now)
        if state.buffers[index].claims != NONE:
            suspect(state, index)


@inlined_subkernel
def _can_go(state: State, index: int, destination: int) -> bool:
    if state.reserves and state.stations[index].places_to_reserve:
        return True
    return destination < 0 or has_room(state, destination)


@hot_subkernel
def _put_out(state: State, number: int, now: float) -> None:
    machine = state.machines[number]
    index, station = machine.station, state.stations[machine.station]
    part = first(state.item_links, machine.parts) if state.closed and index == 0 else NONE
    while part != NONE:
        _count_output(state, part, now)
        part = following(state.item_links, machine.parts, part)
    machine.leaving, machine.kept_count = station.batch, 0
    if station.routing == DISASSEMBLY:
        _disassemble(state, number)
    if machine.leaving != machine.holds:
        state.run[0].gained += machine.leaving - machine.holds
        count_parts(state, index, machine.leaving - machine.holds, now)
    if station.routing == DISASSEMBLY:
        _offer_all(state, number, now)
    else:
        _let_go(state, number, now)


@hot_subkernel
def _let_go(state: State, number: int, now: float) -> None:
    """Parts leave one by one, each to its own destination, until one is blocked."""
    machine, links = state.machines[number], state.item_links
    index, station = machine.station, state.stations[machine.station]
    while machine.leaving:
        destination = choose_destination(state, index)
        if destination == NOWHERE:
            for position in range(station.end_route - station.first_route):
                buffer = state.routes[station.first_route + position].buffer
                claim_room(state, number, position, buffer, now)
        elif destination == index or _can_go(state, index, destination):
            part = first(links, machine.parts)
            machine.parts = remove(links, machine.parts, part)
            machine.leaving -= 1
            if destination == index:
                machine.kept = append(links, machine.kept, part)
                machine.kept_count += 1
            else:
                _pass_on_part(state, number, part, destination, now)
            continue
        else:
            claim_room(state, number, 0, destination, now)
        suspect(state, index)
        return
    free_machine(state, number, now)


@hot_subkernel
def _disassemble(state: State, number: int) -> None:
    """The parts for each route wait on the claim of that position."""
    machine, links = state.machines[number], state.item_links
    station, machine.leaving = state.stations[machine.station], 0
    while machine.parts != NONE:
        whole = first(links, machine.parts)
        machine.parts = remove(links, machine.parts, whole)
        for position in range(station.end_route - station.first_route):
            claim = state.claims[number * state.claim_width + position]
            for _ in range(int(state.routes[station.first_route + position].share)):
                part = new_item(state, state.items[whole].product, state.items[whole].entered)
                hand_down(state, whole, part, machine.station, position)
                claim.parts = append(links, claim.parts, part)
                machine.leaving += 1
        use_up(state, whole, number)


@hot_subkernel
def _offer_all(state: State, number: int, now: float) -> None:
    """Each destination of a disassembly takes its parts as soon as it has room."""
    machine, links = state.machines[number], state.item_links
    index, station = machine.station, state.stations[machine.station]
    for position in range(station.end_route - station.first_route):
        claim = state.claims[number * state.claim_width + position]
        destination = state.routes[station.first_route + position].buffer
        while claim.parts != NONE and _can_go(state, index, destination):
            part = first(links, claim.parts)
            claim.parts = remove(links, claim.parts, part)
            machine.leaving -= 1
            _pass_on_part(state, number, part, destination, now)
        if claim.parts != NONE:
            claim_room(state, number, position, destination, now)
    if machine.leaving:
        suspect(state, index)
    else:
        free_machine(state, number, now)


@hot_subkernel
def _pass_on_part(state: State, number: int, part: int, destination: int, now: float) -> None:
    station, item = state.stations[state.machines[number].station], state.items[part]
    if item.carriers != NONE and (destination < 0 or station.ends_loop):
        at = NONE if destination < 0 else state.machines[number].station
        item.carriers = free_carriers(state, item.carriers, at, now)
    _pass_on(state, number, part, destination, now)
    if destination < 0:
        if not station.is_side_line:
            state.run[0].timed += 1
            state.run[0].flow_time += now - item.entered
        discard(state, part)


@hot_subkernel
def _pass_on(state: State, number: int, part: int, destination: int, now: float) -> None:
    index, run = state.machines[number].station, state.run[0]
    station = state.stations[index]
    # Where parts are only counted, a source's next part is there as its last one leaves.
    count_parts(state, index, -1 if state.tracks_parts else station.is_source - 1, now)
    had_a_place = destination >= 0 or station.routing != DISASSEMBLY
    if state.reserves and station.places_to_reserve and had_a_place:
        state.buffers[station.reserves].room += 1
        wake(state, station.reserves)
    if destination == EXIT:
        _count_output(state, part, now)
    elif destination < 0:
        run.output += 1
        run.scrapped += 1
    else:
        cause = run.cause
        if state.closed and destination == 0:
            _come_round(state, number, now)
        enter(state, destination, part, now)
        run.cause = cause


@hot_subkernel
def _come_round(state: State, number: int, now: float) -> None:
    """One more pallet would have come sooner, unless it had to wait for room all the same."""
    if state.machines[number].mode != BLOCKED or state.buffers[0].timer != NONE:
        add_step(state, CAME_ROUND, NONE, state.machines[number].station, now)


@inlined_subkernel
def _count_output(state: State, part: int, now: float) -> None:
    run = state.run[0]
    run.output += 1
    run.exited += 1
    if state.tracks_parts:
        state.output_by_product[state.items[part].product] += 1
    if run.exits_noted < len(state.exit_times):
        state.exit_times[run.exits_noted] = now
        run.exits_noted += 1


@inlined_subkernel
def admit(state: State, index: int, now: float) -> None:
    """Give a buffer's room to those who wait for it: first blocked, first in."""
    buffer, run, cause = state.buffers[index], state.run[0], state.buffers[index].cause
    while buffer.claims != NONE and (buffer.room > 0 or buffer.is_forced):
        claim = state.claim_links[buffer.claims]
        number, buffer.is_forced, run.cause = state.claims[claim].machine, 0, cause
        if len(state.steps) and state.claims[claim].made < now:
            add_step(state, WAITED, buffer.decision, state.machines[number].station, now)
        if state.reserves and state.stations[state.machines[number].station].places_to_reserve:
            _reserve(state, claim, now)
            continue
        # One more place would have freed the machine sooner. The part would have been worked on no
        # sooner, unless it has a way to ride.
        waited = run.cause
        if not state.tracks_parts or buffer.timer == NONE:
            run.cause = cause
        if state.tracks_parts:
            _grant(state, claim, waited, now)
        else:
            withdraw(state, claim)
            _pass_on(state, number, NONE, index, now)
            run.cause = waited
            free_machine(state, number, now)
    run.cause = cause


@hot_subkernel
def _reserve(state: State, number: int, now: float) -> None:
    claim = state.claims[number]
    state.buffers[claim.buffer].room -= 1
    claim.places -= 1
    if claim.places == 0:
        withdraw(state, number)
        start(state, claim.machine, now)


@hot_subkernel
def _grant(state: State, granted: int, cause: int, now: float) -> None:
    claim, links = state.claims[granted], state.item_links
    number, destination = claim.machine, claim.buffer
    machine = state.machines[number]
    disassembles = state.stations[machine.station].routing == DISASSEMBLY
    if disassembles:
        part = first(links, claim.parts)
        claim.parts = remove(links, claim.parts, part)
        if claim.parts == NONE:
            withdraw(state, granted)
    else:
        part = first(links, machine.parts)
        machine.parts = remove(links, machine.parts, part)
        for each in range(number * state.claim_width, (number + 1) * state.claim_width):
            if state.claims[each].buffer != NONE:
                withdraw(state, each)
    machine.leaving -= 1
    _pass_on_part(state, number, part, destination, now)
    state.run[0].cause = cause
    if disassembles and machine.leaving:
        suspect(state, machine.station)
    else:
        _let_go(state, number, now)
