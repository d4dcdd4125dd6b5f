"""Building the Markov chain: a breadth-first walk over the states that can be reached."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Ints
from evaluators.errors import MethodError
from evaluators.exact import moves
from evaluators.exact.layout import Layout, pack, unpack
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.plant.tables import arrival_rate_at, table_rate

Number = TypeVar("Number", bound=np.generic)

_STATES_PER_CALL = 100_000
_FOUND, _EXPANDED, _TRANSITIONS = range(3)


class Chain(NamedTuple):
    """States in the order found, and their transitions as the rows of a sparse matrix."""

    words: Ints
    deadlock_rate: Floats
    row_start: NDArray[np.int32]
    target: NDArray[np.int32]
    rate: Floats


class _Walk(NamedTuple):
    chain: Chain
    slots: NDArray[np.int32]
    """An open hash table of state indices + 1."""
    counts: Ints
    state: Ints
    moved: Ints
    path: Ints


def build_chain(layout: Layout, first_parts: Ints, expected: int, most_states: int) -> Chain:
    fields, stations = len(layout.word), len(first_parts)
    most_per_state = int(stations + 3 * layout.phases.sum() + len(layout.tables.route_to))
    room = expected + 2 * most_per_state
    walk = _Walk(
        chain=Chain(
            np.zeros((room, layout.word[-1] + 1), dtype=np.int64),
            np.zeros(room),
            np.zeros(room + 1, dtype=np.int32),
            np.zeros(4 * room, dtype=np.int32),
            np.zeros(4 * room),
        ),
        slots=_empty_slots(room),
        counts=np.zeros(3, dtype=np.int64),
        state=np.pad(first_parts, (0, fields - stations)),
        moved=np.zeros(fields, dtype=np.int64),
        path=np.zeros((3, stations), dtype=np.int64),
    )
    known = 0
    while True:
        _expand(layout, walk, most_per_state, known)
        found, expanded, transitions = walk.counts.tolist()
        words, deadlock_rate, row_start, target, rate = chain = walk.chain
        if expanded == found:
            return Chain(
                words[:found],
                deadlock_rate[:found],
                row_start[: found + 1],
                target[:transitions],
                rate[:transitions],
            )
        if found > most_states:
            raise MethodError(
                f"method 'exact' does not fit this model: its Markov chain has over "
                f"{most_states:,} states. Use --method simulation."
            )
        known = found
        if transitions + most_per_state > len(rate):
            chain = chain._replace(target=_doubled(target), rate=_doubled(rate))
        if found + most_per_state >= len(words):
            chain = Chain(_doubled(words), _doubled(deadlock_rate), _doubled(row_start), *chain[3:])
            walk, known = walk._replace(slots=_empty_slots(len(chain.words))), 0
        walk = walk._replace(chain=chain)


def _empty_slots(states: int) -> NDArray[np.int32]:
    return np.zeros(2 << states.bit_length(), dtype=np.int32)


def _doubled(array: NDArray[Number]) -> NDArray[Number]:
    return np.concatenate([array, np.zeros_like(array)])


@kernel
def _expand(layout: Layout, walk: _Walk, most_per_state: int, in_slots: int) -> None:
    """Expand states until all are done, an array is nearly full, or Ctrl-C deserves a look."""
    layout, walk = by_reference(layout), by_reference(walk)
    chain, counts = walk.chain, walk.counts
    if counts[_FOUND] == 0:
        _start_machines(layout, walk.state)
        pack(layout, walk.state, chain.words[0])
        counts[_FOUND] = 1
    for index in range(in_slots, counts[_FOUND]):
        _look_up(walk, index)
    for _ in range(_STATES_PER_CALL):
        if (
            counts[_EXPANDED] == counts[_FOUND]
            or counts[_FOUND] + most_per_state >= len(chain.words)
            or counts[_TRANSITIONS] + most_per_state > len(chain.rate)
        ):
            break
        unpack(layout, chain.words[counts[_EXPANDED]], walk.state)
        for field in range(len(walk.state)):
            walk.moved[field] = walk.state[field]
        for station in range(len(layout.capacity)):
            _add_transitions(layout, walk, station)
        counts[_EXPANDED] += 1
        chain.row_start[counts[_EXPANDED]] = counts[_TRANSITIONS]


@hot_subkernel
def _start_machines(layout: Layout, state: Ints) -> None:
    for station in range(len(layout.capacity)):
        for _ in range(min(state[station], layout.tables.machines[station])):
            moves.start_machine(layout, state, station)


@hot_subkernel
def phase_rate(layout: Layout, state: Ints, station: int) -> float:
    if layout.tables.rate_columns[station]:
        parts_at_next = state[max(layout.tables.next_station[station], 0)]
        return table_rate(layout.tables, station, state[station], parts_at_next)
    return float(layout.phase_rate[station])


@hot_subkernel
def _add_transitions(layout: Layout, walk: _Walk, station: int) -> None:
    tables, state, moved = layout.tables, walk.state, walk.moved
    arrival_rate = arrival_rate_at(tables, station, state[station])
    if arrival_rate > 0 and moves.has_room(layout, state, station):
        moves.enter(layout, moved, station)
        _record(layout, walk, arrival_rate)

    for phase in range(layout.phases[station]):
        working, down = layout.first_working[station] + phase, layout.first_down[station] + phase
        if layout.failure_rate[station] > 0:
            _shift(layout, walk, working, down, layout.failure_rate[station])
            _shift(layout, walk, down, working, layout.repair_rate[station])
        rate = phase_rate(layout, state, station) if state[working] else 0.0
        if phase + 1 < layout.phases[station]:
            _shift(layout, walk, working, working + 1, rate)
        elif rate > 0:
            for route in range(tables.first_route[station], tables.first_route[station + 1]):
                route_rate = state[working] * rate * tables.route_share[route]
                moved[working] -= 1
                if moves.finish(layout, moved, station, tables.route_to[route], walk.path):
                    walk.chain.deadlock_rate[walk.counts[_EXPANDED]] += route_rate
                _record(layout, walk, route_rate)


@hot_subkernel
def _shift(layout: Layout, walk: _Walk, source: int, target: int, rate_each: float) -> None:
    """One of the machines counted in one field moves to another."""
    if walk.state[source]:
        walk.moved[source] -= 1
        walk.moved[target] += 1
        _record(layout, walk, walk.state[source] * rate_each)


@hot_subkernel
def _record(layout: Layout, walk: _Walk, rate: float) -> None:
    """Add the transition to `moved`, and set that back to the state being expanded."""
    chain, counts, state, moved = walk.chain, walk.counts, walk.state, walk.moved
    new, current = counts[_FOUND], counts[_EXPANDED]
    for word in range(chain.words.shape[1]):
        chain.words[new, word] = chain.words[current, word]
    for field in range(len(state)):
        if moved[field] != state[field]:
            chain.words[new, layout.word[field]] += (moved[field] - state[field]) << layout.shift[
                field
            ]
            moved[field] = state[field]
    target = _look_up(walk, new)
    counts[_FOUND] += target == new
    if target != current:
        chain.target[counts[_TRANSITIONS]], chain.rate[counts[_TRANSITIONS]] = target, rate
        counts[_TRANSITIONS] += 1


@hot_subkernel
def _look_up(walk: _Walk, candidate: int) -> int:
    """The index of the first state with the candidate's words; its own if it is new."""
    words, slots, mixed = walk.chain.words, walk.slots, 0
    for word in range(words.shape[1]):
        mixed = (mixed ^ words[candidate, word]) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 32) & (len(slots) - 1)
    while slots[slot]:
        index, same = int(slots[slot]) - 1, True
        for word in range(words.shape[1]):
            same &= words[index, word] == words[candidate, word]
        if same:
            return index
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = candidate + 1
    return candidate
