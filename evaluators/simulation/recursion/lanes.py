"""The recursion of `line` for up to LANES designs at once, on the same random numbers.

All designs take the same steps in the same order; they differ only in how far back they look for
room at the next station. Neighbouring designs have few different buffer sizes at any one station,
so each size costs one vector load, masked to the lanes that have it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.jit.vectors import (
    LANES,
    add,
    broadcast,
    load,
    maximum,
    minimum,
    store,
    subtract,
)
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.random_numbers import (
    ARRIVALS,
    BATCH,
    RandomNumbers,
    draw_batch,
    next_exponential,
    random_numbers,
)
from evaluators.simulation.recursion.stages import (
    GOES_ON,
    SerialLine,
    draw_fate,
    empty_line,
    lags_of,
    line_totals,
)
from evaluators.simulation.replication import Totals, in_chunks


class _Lanes(NamedTuple):
    """Arrays of floats have a column for each lane."""

    lags: Ints
    """The different ones of each stage, from its `first_lag` to its `end_lag`."""
    lane_mask: Floats
    """By lag: +inf in the lanes that have it, and 0 in the others."""
    departures: Floats
    last_departure: Floats
    residence: Floats
    pending: Floats
    last_arrival: Floats


class LanesRun:
    """One replication of several designs."""

    def __init__(self, plant: Plant, designs: Sequence[Design], seed: tuple[int, ...]) -> None:
        self._plant, self._numbers, self._designs = plant, random_numbers(plant, seed), len(designs)
        lags = lags_of(
            np.array(
                [plant.station_places(designs[lane % len(designs)]) for lane in range(LANES)]
            ).T
        )
        line = self._line = empty_line(plant, lags.max(axis=1) + 1)
        lags = lags[line.stages["station"]]
        ordered = np.sort(lags, axis=1)
        is_new = np.diff(ordered, axis=1, prepend=0) > 0
        line.stages["end_lag"] = np.cumsum(is_new.sum(axis=1))
        line.stages["first_lag"] = line.stages["end_lag"] - is_new.sum(axis=1)
        different = ordered[is_new]
        lane_mask = _aligned_rows(len(different))
        lane_mask[lags[is_new.nonzero()[0]] == different[:, None]] = np.inf
        self._lanes = _Lanes(
            lags=different,
            lane_mask=lane_mask,
            departures=_aligned_rows(line.ring_slots),
            last_departure=_aligned_rows(len(plant)),
            residence=_aligned_rows(len(plant)),
            pending=_aligned_rows(line.pending_slots),
            last_arrival=_aligned_rows(1),
        )

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, len(self._plant) + len(self._lanes.lags) / 4):
            _advance(self._line, self._numbers, self._lanes, chunk)

    def totals(self) -> Totals:
        lanes, used = self._lanes, slice(self._designs)
        clocks, residence = lanes.last_departure.T[used], lanes.residence.T[used]
        return line_totals(self._plant, self._line, clocks, residence)


def _aligned_rows(count: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    spare = np.zeros(count * LANES + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + count * LANES].reshape(count, LANES)


@kernel
def _advance(line: SerialLine, numbers: RandomNumbers, lanes: _Lanes, parts: int) -> None:
    _send_parts(line, by_reference(numbers), lanes, parts)


@hot_subkernel
def _send_parts(line: SerialLine, numbers: RandomNumbers, lanes: _Lanes, parts: int) -> None:
    stages, departures, drawn_times = line.stages, lanes.departures, numbers.times

    # Inlined by numba, so that the vectors stay in registers.
    def room_at(position: int) -> Any:
        stage, room = stages[np.uint64(position)], broadcast(0.0)
        lag = stage.first_lag
        while lag < stage.end_lag:
            slot = stage.ring + ((stage.started - lanes.lags[np.uint64(lag)]) & stage.ring_mask)
            room = maximum(room, minimum(load(departures, slot), load(lanes.lane_mask, lag)))
            lag += 1
        return room

    for _ in range(parts):
        arrival = broadcast(0.0)
        if line.mean_gap > 0:
            gap = broadcast(line.mean_gap * next_exponential(numbers, stages[0].station, ARRIVALS))
            arrival = add(maximum(load(lanes.last_arrival, 0), room_at(0)), gap)
            store(lanes.last_arrival, 0, arrival)
        for position in range(len(stages)):
            stage = stages[position]
            drawn = (np.uint64(stage.station), np.uint64(stage.started & (BATCH - 1)))
            if stage.started & (BATCH - 1) == 0:
                draw_batch(numbers, stage.station)
            fate, room = GOES_ON, broadcast(0.0)
            if stage.onward_share < 1:
                fate = draw_fate(numbers, stage.station, stage.onward_share, stage.good_share)
            if fate == GOES_ON or (line.before_service and stage.onward_share > 0):
                room = room_at(position + 1)

            start = maximum(arrival, load(lanes.last_departure, position))
            if line.before_service:
                start = maximum(start, room)
            finish = add(start, broadcast(drawn_times[drawn]))
            for machine in range(stage.first_pending, stage.end_pending):
                other = load(lanes.pending, machine)
                store(lanes.pending, machine, maximum(finish, other))
                finish = minimum(finish, other)
            departure = maximum(finish, room)

            store(departures, stage.ring + (stage.started & stage.ring_mask), departure)
            store(lanes.last_departure, position, departure)
            stay = subtract(departure, arrival)
            store(lanes.residence, position, add(load(lanes.residence, position), stay))
            stage.started += 1
            if fate != GOES_ON:
                line.fates[fate] += 1
                break
            arrival = departure
