"""The recursion of `line` for up to LANES designs at once, on the same random numbers.

All designs take the same steps in the same order; they differ only in how far back they look for
room at the next station. Neighbouring designs have few different buffer sizes at any one station,
so each size costs one vector load, masked to the lanes that have it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.compiled import hot_subkernel, kernel
from evaluators.network import UNLIMITED, Design, Network
from evaluators.references import by_reference
from evaluators.simulation.line import (
    GOES_ON,
    Line,
    Rings,
    draw_fate,
    lags_of,
    line_of,
    line_totals,
    rings_for,
)
from evaluators.simulation.luck import ARRIVALS, BATCH, Luck, draw_batch, luck, next_exponential
from evaluators.simulation.replication import Totals, in_chunks
from evaluators.simulation.vectors import (
    LANES,
    add,
    broadcast,
    load,
    maximum,
    minimum,
    store,
    subtract,
)


class _State(NamedTuple):
    """Arrays of floats have a column for each lane."""

    first_lag: Ints
    """Each station's different lags are lags[first_lag[station]:first_lag[station + 1]]."""
    lags: Ints
    lane_mask: Floats
    """By lag: +inf in the lanes that have it, and 0 in the others."""
    started: Ints
    fates: Ints
    departures: Floats
    last_departure: Floats
    residence: Floats
    pending: Floats
    last_arrival: Floats


class LanesRun:
    """One replication of several designs."""

    def __init__(self, network: Network, designs: Sequence[Design], seed: tuple[int, ...]) -> None:
        self._network, self._line, self._luck = network, line_of(network), luck(network, seed)
        self._designs = len(designs)
        buffers = np.array([designs[lane % len(designs)].buffers for lane in range(LANES)]).T
        self._rings = rings_for(lags_of(buffers).max(axis=1) + 1)
        ordered = np.sort(buffers, axis=1)
        is_new = (np.diff(ordered, axis=1, prepend=-1) > 0) & (ordered < UNLIMITED)
        stations, sizes = is_new.nonzero()[0], ordered[is_new]
        lane_mask = _aligned_rows(len(sizes))
        lane_mask[buffers[stations] == sizes[:, None]] = np.inf
        self._state = _State(
            first_lag=np.cumsum([0, *is_new.sum(axis=1)], dtype=np.int64),
            lags=lags_of(sizes),
            lane_mask=lane_mask,
            started=np.zeros(len(network), dtype=np.int64),
            fates=np.zeros(3, dtype=np.int64),
            departures=_aligned_rows(self._rings.start[-1]),
            last_departure=_aligned_rows(len(network)),
            residence=_aligned_rows(len(network)),
            pending=_aligned_rows(self._line.end_pending[-1]),
            last_arrival=_aligned_rows(1),
        )

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, len(self._network) + len(self._state.lags) / 4):
            _advance(self._line, self._rings, self._luck, self._state, chunk)

    def totals(self) -> Totals:
        state, used = self._state, slice(self._designs)
        clocks, residence = state.last_departure.T[used], state.residence.T[used]
        return line_totals(self._network, clocks, residence, state.fates)


def _aligned_rows(count: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    spare = np.zeros(count * LANES + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + count * LANES].reshape(count, LANES)


@kernel
def _advance(line: Line, rings: Rings, luck: Luck, state: _State, parts: int) -> None:
    _send_parts(by_reference(line), by_reference(rings), by_reference(luck), state, parts)


@hot_subkernel
def _send_parts(line: Line, rings: Rings, luck: Luck, state: _State, parts: int) -> None:
    started, departures, head = state.started, state.departures, line.order[0]

    # Inlined by numba: a function could not return a vector in registers.
    def room_at(station: int) -> Floats:
        room = broadcast(0.0)
        for lag in range(state.first_lag[station], state.first_lag[station + 1]):
            slot = (started[station] - state.lags[lag]) & rings.mask[station]
            left = load(departures, rings.start[station] + slot)
            room = maximum(room, minimum(left, load(state.lane_mask, lag)))
        return room  # type: ignore[no-any-return]

    for _ in range(parts):
        arrival = broadcast(0.0)
        if line.mean_gap > 0:
            gap = broadcast(line.mean_gap * next_exponential(luck, head, ARRIVALS))
            arrival = add(maximum(load(state.last_arrival, 0), room_at(head)), gap)
            store(state.last_arrival, 0, arrival)
        for position in range(len(line.order)):
            station = line.order[position]
            count = started[station]
            if count & (BATCH - 1) == 0:
                draw_batch(luck, station)
            fate = draw_fate(line, luck, station)
            room = broadcast(0.0)
            if position + 1 < len(line.order) and (fate == GOES_ON or line.before_service):
                room = room_at(line.order[position + 1])

            start = maximum(arrival, load(state.last_departure, station))
            if line.before_service:
                start = maximum(start, room)
            finish = add(start, broadcast(luck.times[station, count & (BATCH - 1)]))
            for machine in range(line.first_pending[station], line.end_pending[station]):
                other = load(state.pending, machine)
                store(state.pending, machine, maximum(finish, other))
                finish = minimum(finish, other)
            departure = maximum(finish, room)

            store(departures, rings.start[station] + (count & rings.mask[station]), departure)
            store(state.last_departure, station, departure)
            stay = subtract(departure, arrival)
            store(state.residence, station, add(load(state.residence, station), stay))
            started[station] = count + 1
            if fate != GOES_ON:
                state.fates[fate] += 1
                break
            arrival = departure
