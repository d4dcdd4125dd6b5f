"""Machines that wait for room, and cycles of them that block each other."""

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.simulation.events.clocks import set_mode, wake
from evaluators.simulation.events.queues import NONE, append, first, following, remove
from evaluators.simulation.events.state import BLOCKED, State


@inlined_subkernel
def has_room(state: State, index: int) -> bool:
    """Room that has just come free belongs to those who were blocked first."""
    return bool((state.buffers[index].room > 0) & (state.buffers[index].claims == NONE))


@inlined_subkernel
def claim_room(state: State, number: int, position: int, index: int, now: float) -> None:
    """Block a machine, and put it last among those that wait for a buffer."""
    claim, buffer = number * state.claim_width + position, state.buffers[index]
    set_mode(state, number, BLOCKED, now)
    state.claims[claim].buffer, state.claims[claim].made = index, now
    buffer.claims = append(state.claim_links, buffer.claims, claim)


@inlined_subkernel
def withdraw(state: State, claim: int) -> None:
    buffer = state.buffers[state.claims[claim].buffer]
    buffer.claims = remove(state.claim_links, buffer.claims, claim)
    state.claims[claim].buffer = NONE


@inlined_subkernel
def suspect(state: State, index: int) -> None:
    """Have a cycle through this station looked for, once all that can move has moved."""
    station, run = state.stations[index], state.run[0]
    if station.in_loop and not station.is_suspect:
        station.is_suspect, station.next_suspect, run.suspects = 1, run.suspects, index


@hot_subkernel
def resolve_cycle(state: State, start: int, now: float) -> None:
    """If blocked parts form a cycle through a station, make them all move.

    Of several cycles the shortest moves, and of those the one whose parts waited longest. Each of
    its claims goes to the front of its queue, and the first is granted although there is no room.
    That frees a machine, and so a place for the next, until the last makes up for the first.
    """
    reached, via, links = state.search[0], state.search[1], state.claim_links
    reached[0], count, searched = start, 1, 0
    while searched < count and via[start] == NONE:
        index = reached[searched]
        while index != NONE:
            buffer = state.buffers[index]
            claim = first(links, buffer.claims)
            if (
                state.tracks_parts
                and buffer.timer != NONE
                and not _has_delivered(state, index, now)
            ):
                claim = NONE
            while claim != NONE:
                machine = state.machines[state.claims[claim].machine]
                if via[machine.station] == NONE and (
                    not state.tracks_parts or machine.leaving == 1
                ):
                    via[machine.station], reached[count] = claim, machine.station
                    count += 1
                claim = following(links, buffer.claims, claim)
            index = buffer.sibling
        searched += 1

    claim = via[start]
    if claim != NONE:
        state.run[0].deadlocks += 1
        state.buffers[state.claims[claim].buffer].is_forced = 1
        wake(state, state.claims[claim].buffer)
        if state.tracks_parts:
            suspect(state, start)  # A conveyor's next part may let a second cycle move.
    while claim != NONE:
        buffer = state.buffers[state.claims[claim].buffer]
        last = remove(links, buffer.claims, claim)
        append(links, last, claim)  # Behind the last, in a circle, is in front of the first.
        buffer.claims = claim if last == NONE else last
        claim = NONE if buffer.station == start else via[buffer.station]
    for at in range(count):
        via[reached[at]] = NONE


@hot_subkernel
def _has_delivered(state: State, index: int, now: float) -> bool:
    """Whether a free machine could take a part off this conveyor now."""
    part = first(state.item_links, state.buffers[index].parts)
    return bool(part != NONE and state.items[part].due <= now)
