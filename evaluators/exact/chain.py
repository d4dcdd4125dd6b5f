"""Building the Markov chain: a breadth-first walk over the states that can be reached."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Ints
from evaluators.errors import MethodError
from evaluators.exact import moves
from evaluators.exact.interpreter import run
from evaluators.exact.layout import NONE, Layout, is_up, join_queue, leave_queue, phase_rate, unpack
from evaluators.exact.moves import CYCLES_MOVED, DECIDED, DRAWN, Step
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference

Number = TypeVar("Number", bound=np.generic)

# A fraction of a second, so that Ctrl-C does not wait.
_STATES_PER_CALL = 100_000
# Only a first guess: the arrays double when they are full.
_TRANSITIONS_PER_STATE = 5
# Any large odd multiplier with well-mixed bits spreads nearby words over the whole table.
_MIXER = 0x2545F4914F6CDD1D
_FOUND, _EXPANDED, _TRANSITIONS, _OVERFLOWED = range(4)


class Chain(NamedTuple):
    """States in the order found, and their transitions as the rows of a sparse matrix."""

    words: Ints
    deadlock_rate: Floats
    """At which cycles of blocked parts close, and are moved."""
    row_start: NDArray[np.int32]
    target: NDArray[np.int32]
    rate: Floats


class _Walk(NamedTuple):
    chain: Chain
    slots: NDArray[np.int32]
    """An open hash table of state indices + 1."""
    counts: Ints
    state: Ints
    """The one being expanded."""
    step: Step


def build_chain(layout: Layout, first_state: Ints, expected: int, most_states: int) -> Chain:
    """`first_state` has its parts in the buffers. Its machines are loaded here."""
    stations, room = len(layout.stations), expected + 2
    # In one transition a machine is freed once and loaded once, and draws once for each part.
    machines = int(layout.pools["machines"].sum())
    walk = _Walk(
        chain=Chain(
            np.zeros((room, layout.packing.word[-1] + 1), dtype=np.int64),
            np.zeros(room),
            np.zeros(room + 1, dtype=np.int32),
            np.zeros(_TRANSITIONS_PER_STATE * room, dtype=np.int32),
            np.zeros(_TRANSITIONS_PER_STATE * room),
        ),
        slots=_empty_slots(room),
        counts=np.zeros(4, dtype=np.int64),
        state=np.zeros_like(first_state),
        step=Step(
            state=first_state.copy(),
            counts=np.zeros(4, dtype=np.int64),
            to_visit=np.zeros(2 * machines + 1, dtype=np.int64),
            outcomes=np.zeros((machines * int(layout.stations["batch"].max()), 2), dtype=np.int64),
            chance=np.ones(1),
            path=np.zeros((3, stations), dtype=np.int64),
        ),
    )
    in_slots = 0
    while True:
        run(_expand, expected, layout, walk, in_slots)
        found, expanded, transitions, _ = walk.counts.tolist()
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
        in_slots = found
        if transitions == len(rate):
            chain = chain._replace(target=_doubled(target), rate=_doubled(rate))
        if found == len(words):
            chain = Chain(_doubled(words), _doubled(deadlock_rate), _doubled(row_start), *chain[3:])
            walk, in_slots = walk._replace(slots=_empty_slots(len(chain.words))), 0
        walk = walk._replace(chain=chain)


def _empty_slots(states: int) -> NDArray[np.int32]:
    return np.zeros(2 << states.bit_length(), dtype=np.int32)


def _doubled(array: NDArray[Number]) -> NDArray[Number]:
    return np.concatenate([array, np.zeros_like(array)])


@kernel
def _expand(layout: Layout, walk: _Walk, in_slots: int) -> None:
    """Expand states until all are done, an array is full, or Ctrl-C deserves a look. A state
    that was cut short is expanded afresh by the next call."""
    layout, walk = by_reference(layout), by_reference(walk)
    chain, counts = walk.chain, walk.counts
    if counts[_FOUND] == 0:
        for station in range(len(layout.stations)):
            moves.load_machines(layout, walk.step, station)
        moves.unblock(layout, walk.step)
        _pack_changes(layout, walk)
        counts[_FOUND] = 1
    for index in range(in_slots, counts[_FOUND]):
        _look_up(walk, index)
    counts[_TRANSITIONS], counts[_OVERFLOWED] = chain.row_start[counts[_EXPANDED]], 0
    for _ in range(_STATES_PER_CALL):
        if counts[_EXPANDED] == counts[_FOUND]:
            break
        chain.deadlock_rate[counts[_EXPANDED]] = 0.0
        unpack(layout.packing, chain.words[counts[_EXPANDED]], walk.state)
        for field in range(len(walk.state)):
            walk.step.state[field] = walk.state[field]
        for station in range(len(layout.stations)):
            _add_arrival(layout, walk, station)
            for pool in range(
                layout.stations[station].first_pool, layout.stations[station].end_pool
            ):
                _add_events(layout, walk, pool)
        if counts[_OVERFLOWED]:
            break
        counts[_EXPANDED] += 1
        chain.row_start[counts[_EXPANDED]] = counts[_TRANSITIONS]


@hot_subkernel
def _add_arrival(layout: Layout, walk: _Walk, index: int) -> None:
    station = layout.stations[index]
    if station.arrival_rates and moves.has_room(layout, walk.state, station.first_buffer):
        entry = min(walk.state[station.parts], station.arrival_rates - 1)
        if layout.rates[station.first_arrival_rate + entry] > 0:
            moves.enter(layout, walk.step, station.first_buffer)
            _record(layout, walk, layout.rates[station.first_arrival_rate + entry])


@hot_subkernel
def _add_events(layout: Layout, walk: _Walk, index: int) -> None:
    state, moved, pool = walk.state, walk.step.state, layout.pools[index]
    for number in range(pool.first_elapsed, pool.end_stop):
        stop = layout.stops[number]
        if state[stop.down] == 0:
            _add_failure(layout, walk, pool.station, stop.down, stop.failure_rate)
        elif _end_repair(layout, walk, pool.station, stop.down):
            moves.hand_out_carriers(layout, moved, pool.station)
            _record(layout, walk, stop.repair_rate)

    can_work = is_up(layout, state, index)
    for phase in range(pool.phases):
        field = pool.working + phase
        working = state[field] * can_work
        for number in range(pool.first_stop, pool.first_elapsed):
            stop = layout.stops[number]
            down = stop.down + phase
            if working:
                moved[field] -= 1
                _add_failure(layout, walk, pool.station, down, working * stop.failure_rate)
            repairs = _end_repair(layout, walk, pool.station, down)
            if repairs:
                moved[field] += 1
                _record(layout, walk, repairs * stop.repair_rate)
        if working:
            _add_progress(layout, walk, index, phase, working * phase_rate(layout, state, index))


@hot_subkernel
def _add_failure(layout: Layout, walk: _Walk, station: int, down: int, rate: float) -> None:
    moved = walk.step.state
    moved[down] += 1
    if layout.stations[station].crew != NONE:
        crew = layout.crews[layout.stations[station].crew]
        if moved[crew.at_work] < crew.size:
            moved[crew.at_work] += 1
        else:
            join_queue(moved, crew.queue, down)
    _record(layout, walk, rate)


@hot_subkernel
def _end_repair(layout: Layout, walk: _Walk, station: int, down: int) -> int:
    """End one of the repairs counted in this field, if any is under way. Returns how many are."""
    moved = walk.step.state
    under_way = int(moved[down])
    if under_way and layout.stations[station].crew != NONE:
        crew = layout.crews[layout.stations[station].crew]
        for field in range(crew.queue, crew.end_queue):
            under_way -= moved[field] == down + 1
        if under_way and moved[crew.queue]:
            leave_queue(moved, crew.queue, crew.end_queue)
        elif under_way:
            moved[crew.at_work] -= 1
    moved[down] -= under_way > 0
    return under_way


@hot_subkernel
def _add_progress(layout: Layout, walk: _Walk, index: int, phase: int, rate: float) -> None:
    """A machine ends a phase. After its last there is a transition for each combination of the
    routes that are drawn, counted through like an odometer."""
    step, counts, pool = walk.step, walk.step.counts, layout.pools[index]
    while rate > 0:
        counts[DRAWN] = 0
        step.state[pool.working + phase] -= 1
        if phase + 1 < pool.phases:
            step.state[pool.working + phase + 1] += 1
        else:
            moves.finish(layout, step, index)
        _record(layout, walk, rate)
        last = counts[DECIDED] - 1
        while last >= 0 and step.outcomes[last, 0] == step.outcomes[last, 1]:
            last -= 1
        counts[DECIDED] = last + 1
        if last < 0:
            return
        step.outcomes[last, 0] += 1


@hot_subkernel
def _record(layout: Layout, walk: _Walk, rate: float) -> None:
    """Complete the step, add its transition, and set it back to the state being expanded."""
    chain, counts, step = walk.chain, walk.counts, walk.step
    moves.unblock(layout, step)
    rate *= step.chance[0]
    chain.deadlock_rate[counts[_EXPANDED]] += rate * step.counts[CYCLES_MOVED]
    step.counts[CYCLES_MOVED], step.chance[0] = 0, 1.0
    new, current = counts[_FOUND], counts[_EXPANDED]
    if new == len(chain.words) or counts[_TRANSITIONS] == len(chain.rate):
        counts[_OVERFLOWED] = 1
        for field in range(len(walk.state)):
            step.state[field] = walk.state[field]
        return
    for word in range(chain.words.shape[1]):
        chain.words[new, word] = chain.words[current, word]
    _pack_changes(layout, walk)
    target = _look_up(walk, new)
    counts[_FOUND] += target == new
    if target != current:
        chain.target[counts[_TRANSITIONS]], chain.rate[counts[_TRANSITIONS]] = target, rate
        counts[_TRANSITIONS] += 1


@hot_subkernel
def _pack_changes(layout: Layout, walk: _Walk) -> None:
    """Add what the step has changed to the words of the next new state, and undo the step."""
    packing, words = layout.packing, walk.chain.words[walk.counts[_FOUND]]
    state, moved = walk.state, walk.step.state
    for field in range(len(state)):
        if moved[field] != state[field]:
            words[packing.word[field]] += (moved[field] - state[field]) << packing.shift[field]
            moved[field] = state[field]


@hot_subkernel
def _look_up(walk: _Walk, candidate: int) -> int:
    """The index of the first state with the candidate's words; its own if it is new."""
    words, slots, mixed = walk.chain.words, walk.slots, 0
    for word in range(words.shape[1]):
        mixed = (mixed ^ words[candidate, word]) * _MIXER
        mixed = (mixed ^ (mixed >> 29)) * _MIXER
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
