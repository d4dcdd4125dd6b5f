"""Serial lines by the recursion of their departure times, with no event list.

The k-th part at a station starts when it has arrived and a machine is free, and leaves when it is
finished and the next station has room, which is when that station's part k − buffer − 1 has left.
Parallel machines overtake each other, so such a station keeps the finishing times of
machines − 1 parts, and lets the earliest go for each part that it starts.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.compiled import hot_subkernel, kernel
from evaluators.network import UNLIMITED, Design, Network
from evaluators.references import by_reference
from evaluators.result import occupancy_offsets
from evaluators.simulation.luck import (
    ARRIVALS,
    BATCH,
    ROUTES,
    Luck,
    draw_batch,
    luck,
    next_exponential,
    next_uniform,
)
from evaluators.simulation.replication import Detail, Totals, in_chunks
from evaluators.topology import line_order

GOES_ON, EXITS, IS_SCRAPPED = range(3)


class Line(NamedTuple):
    """Arrays are by station, in the network's order."""

    order: Ints
    first_pending: Ints
    """Where each station's machines − 1 finishing times begin and end."""
    end_pending: Ints
    onward_share: Floats
    good_share: Floats
    """Onward and exit together."""
    mean_gap: float
    """Between arrivals; 0 with a source."""
    before_service: bool


class Rings(NamedTuple):
    """Each station's recent departures lie in a ring, whose length is a power of two."""

    start: Ints
    mask: Ints


class _State(NamedTuple):
    lag: Ints
    """Buffer + 1."""
    blocks: Bools
    started: Ints
    fates: Ints
    departures: Floats
    arrivals: Floats
    pending: Floats
    last_arrival: Floats
    """One entry: at the first station."""
    sums: Floats
    """By station, the columns below."""


_LAST_DEPARTURE, _RESIDENCE, _PROCESSING, _REPAIR, _BLOCKED, _STARVED = range(6)


class _Occupancy(NamedTuple):
    start: Ints
    time_with_parts: Floats
    arrivals_seen: Ints
    departures_seen: Ints
    clock: Floats


@lru_cache(maxsize=16)
def applies(network: Network) -> bool:
    """The recursion needs parts to leave a station in the order in which they were finished,
    which scrap from parallel machines breaks; and, before service, one machine to a station."""
    if line_order(network) is None:
        return False
    for station in network.stations:
        if station.rate_table or len(station.arrival_rates) > 1:
            return False
        parallel = station.machines > 1 and station.routes
        if parallel and (network.before_service or station.routes[0].share < 1):
            return False
    return True


@lru_cache(maxsize=16)
def line_of(network: Network) -> Line:
    order = np.array(line_order(network), dtype=np.int64)
    arrival_rate = network.stations[order[0]].arrival_rate(0)
    onward = np.array([sum(share for _, share in each.routes) for each in network.stations], float)
    return Line(
        order=order,
        first_pending=np.cumsum(network.machines - 1) - (network.machines - 1),
        end_pending=np.cumsum(network.machines - 1),
        onward_share=onward,
        good_share=1 - network.column("scrap_share"),
        mean_gap=1 / arrival_rate if arrival_rate else 0.0,
        before_service=network.before_service,
    )


def rings_for(lengths: Ints) -> Rings:
    sizes = 2 ** np.ceil(np.log2(lengths)).astype(np.int64)
    return Rings(np.cumsum([0, *sizes], dtype=np.int64), sizes - 1)


def lags_of(buffers: Ints) -> Ints:
    return np.where(buffers < UNLIMITED, buffers + 1, 1)


def line_totals(network: Network, clocks: Floats, residence: Floats, fates: Ints) -> Totals:
    """From each design's (rows) last departure and summed residence times by station."""
    # A filling line is fast at its head and slow at its end: the mean clock cancels that.
    clock = clocks.mean(axis=1)
    part_time = residence + (network.machines - 1) * clock[:, None]
    part_time[:, network.is_source] = clock[:, None] * network.machines[network.is_source]
    exits, left = float(fates[EXITS]), float(fates[EXITS] + fates[IS_SCRAPPED])
    return Totals(clock, np.full(len(clock), exits), np.full(len(clock), left), part_time)


class LineRun:
    """One replication of one design. Occupancy needs finite buffers."""

    def __init__(
        self, network: Network, design: Design, seed: tuple[int, ...], occupancy: bool = False
    ) -> None:
        size, lags = len(network), lags_of(design.buffers)
        self._network, self._line, self._luck = network, line_of(network), luck(network, seed)
        self._rings = rings_for(lags + (BATCH + network.machines + 1 if occupancy else 1))
        self._state = _State(
            lag=lags,
            blocks=design.buffers < UNLIMITED,
            started=np.zeros(size, dtype=np.int64),
            fates=np.zeros(3, dtype=np.int64),
            departures=np.zeros(self._rings.start[-1]),
            arrivals=np.zeros(self._rings.start[-1]),
            pending=np.zeros(self._line.end_pending[-1]),
            last_arrival=np.zeros(1),
            sums=np.zeros((size, 6)),
        )
        offsets = occupancy_offsets(network, design) if occupancy else np.zeros(1, dtype=np.int64)
        self._occupancy = _Occupancy(
            offsets, np.zeros(offsets[-1]), *np.zeros((2, size), dtype=np.int64), np.zeros(size)
        )

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, len(self._network)):
            _advance(self._line, self._rings, self._luck, self._state, self._occupancy, chunk)

    def totals(self) -> Totals:
        sums = self._state.sums
        clocks, residence = sums[None, :, _LAST_DEPARTURE], sums[None, :, _RESIDENCE]
        return line_totals(self._network, clocks, residence, self._state.fates)

    def detail(self) -> Detail:
        state, occupancy, first = self._state, self._occupancy, self._line.order[0]
        time_full = 0.0
        if self._line.mean_gap and len(occupancy.time_with_parts):
            time_full = occupancy.time_with_parts[occupancy.start[first + 1] - 1]
        inside = int((self._network.machines - 1).sum())
        return Detail(
            state.started.astype(float),
            *state.sums[:, [_PROCESSING, _REPAIR, _BLOCKED, _STARVED]].T,
            time_with_parts=occupancy.time_with_parts.copy(),
            expected_lost=time_full * self._network.stations[first].arrival_rate(0),
            admitted=int(state.started[first]) + inside,
            scrapped=int(state.fates[IS_SCRAPPED]),
            inside=inside,
            jams=0,
        )


@hot_subkernel
def draw_fate(line: Line, luck: Luck, station: int) -> int:
    if line.onward_share[station] == 1:
        return GOES_ON
    if line.onward_share[station] == 0 and line.good_share[station] == 1:
        return EXITS
    chance = next_uniform(luck, station, ROUTES)
    if chance < line.onward_share[station]:
        return GOES_ON
    return EXITS if chance < line.good_share[station] else IS_SCRAPPED


@kernel
def _advance(
    line: Line, rings: Rings, luck: Luck, state: _State, occupancy: _Occupancy, parts: int
) -> None:
    line, rings, luck = by_reference(line), by_reference(rings), by_reference(luck)
    state, occupancy = by_reference(state), by_reference(occupancy)
    for done in range(0, parts, BATCH):
        _send_parts(line, rings, luck, state, min(BATCH, parts - done))
        if len(occupancy.time_with_parts):
            for station in line.order:
                _tally_occupancy(line, rings, state, occupancy, station)


@hot_subkernel
def _send_parts(line: Line, rings: Rings, luck: Luck, state: _State, parts: int) -> None:
    """Take one part after another from the head of the line to where it leaves."""
    started, departures, sums, head = state.started, state.departures, state.sums, line.order[0]
    for _ in range(parts):
        arrival = 0.0
        if line.mean_gap > 0:
            arrival = max(state.last_arrival[0], _room_at(rings, state, head))
            arrival += line.mean_gap * next_exponential(luck, head, ARRIVALS)
            state.last_arrival[0] = arrival
        for position in range(len(line.order)):
            station = np.uint64(line.order[position])
            count, free = started[station], sums[station, _LAST_DEPARTURE]
            drawn = np.uint64(count & (BATCH - 1))
            if drawn == 0:
                draw_batch(luck, line.order[position])
            fate = draw_fate(line, luck, station)
            room = 0.0
            if position + 1 < len(line.order) and (fate == GOES_ON or line.before_service):
                room = _room_at(rings, state, line.order[position + 1])

            ready = max(arrival, free)
            start = max(ready, room) if line.before_service else ready
            finish = start + luck.times[station, drawn]
            for machine in range(line.first_pending[station], line.end_pending[station]):
                other = state.pending[machine]
                finish, state.pending[machine] = min(finish, other), max(finish, other)
            departure = max(finish, room)

            slot = np.uint64(rings.start[station] + (count & rings.mask[station]))
            state.arrivals[slot], departures[slot] = arrival, departure
            started[station] = count + 1
            sums[station, _LAST_DEPARTURE] = departure
            sums[station, _RESIDENCE] += departure - arrival
            sums[station, _PROCESSING] += luck.times[station, drawn]
            sums[station, _REPAIR] += luck.repairs[station, drawn]
            sums[station, _BLOCKED] += (departure - finish) + (start - ready)
            sums[station, _STARVED] += ready - free
            if fate != GOES_ON:
                state.fates[fate] += 1
                break
            arrival = departure


@hot_subkernel
def _room_at(rings: Rings, state: _State, station: int) -> float:
    """When a station has room for its next part."""
    at = np.uint64(station)
    if not state.blocks[at]:
        return 0.0
    slot = rings.start[at] + ((state.started[at] - state.lag[at]) & rings.mask[at])
    return float(state.departures[np.uint64(slot)])


@hot_subkernel
def _tally_occupancy(
    line: Line, rings: Rings, state: _State, occupancy: _Occupancy, station: int
) -> None:
    """Merge the arrivals and departures that are known so far into the times with n parts."""
    if line.mean_gap == 0 and station == line.order[0]:
        return
    ring, mask, known = rings.start[station], rings.mask[station], state.started[station]
    arrived, departed = occupancy.arrivals_seen[station], occupancy.departures_seen[station]
    at_first = line.end_pending[station] - line.first_pending[station]
    empty, full = occupancy.start[station], occupancy.start[station + 1] - 1
    clock = occupancy.clock[station]
    while max(arrived, departed) < known:
        arrival = state.arrivals[np.uint64(ring + (arrived & mask))]
        departure = state.departures[np.uint64(ring + (departed & mask))]
        now = min(arrival, departure)
        level = max(empty, min(empty + at_first + arrived - departed, full))
        occupancy.time_with_parts[np.uint64(level)] += now - clock
        clock = now
        arrived += arrival <= departure
        departed += departure <= arrival
    occupancy.arrivals_seen[station], occupancy.departures_seen[station] = arrived, departed
    occupancy.clock[station] = clock
