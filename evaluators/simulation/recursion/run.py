"""One replication of one design by the recursion of `line`, with every detail."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.plant.definition import Design, Plant
from evaluators.result import occupancy_offsets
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
    IS_SCRAPPED,
    SerialLine,
    draw_fate,
    empty_line,
    lags_of,
    line_totals,
)
from evaluators.simulation.replication import Detail, Totals, in_chunks


class _Times(NamedTuple):
    departures: Floats
    arrivals: Floats
    pending: Floats
    last_arrival: Floats
    """One entry: at the head of the line."""


class _Occupancy(NamedTuple):
    """By station. Empty `time_with_parts` means that none is kept."""

    start: Ints
    time_with_parts: Floats
    arrivals_seen: Ints
    departures_seen: Ints
    clock: Floats


class LineRun:
    """Occupancy needs finite buffers."""

    def __init__(
        self, plant: Plant, design: Design, seed: tuple[int, ...], occupancy: bool = False
    ) -> None:
        size, lags = len(plant), lags_of(plant.station_places(design))
        self._plant, self._numbers = plant, random_numbers(plant, seed)
        line = self._line = empty_line(plant, lags + 1 + occupancy * (BATCH + plant.machines))
        line.stages["lag"] = lags[line.stages["station"]]
        departures, arrivals = np.zeros((2, line.ring_slots))
        self._times = _Times(departures, arrivals, np.zeros(line.pending_slots), np.zeros(1))
        offsets = occupancy_offsets(plant, design) if occupancy else np.zeros(1, dtype=np.int64)
        seen = np.zeros((2, size), dtype=np.int64)
        self._occupancy = _Occupancy(
            offsets, np.zeros(offsets[-1]), seen[0], seen[1], np.zeros(size)
        )

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, len(self._plant)):
            _advance(self._line, self._numbers, self._times, self._occupancy, chunk)

    def totals(self) -> Totals:
        stages = self._line.stages[None]
        return line_totals(self._plant, self._line, stages["last_departure"], stages["residence"])

    def detail(self) -> Detail:
        line, occupancy = self._line, self._occupancy
        stations, head = line.stages[line.stages["station"].argsort()], line.stages[0]
        lost = 0.0
        if line.mean_gap and len(occupancy.time_with_parts):
            lost = (
                occupancy.time_with_parts[occupancy.start[head["station"] + 1] - 1] / line.mean_gap
            )
        # Each part is followed to its end before the next one starts, so only these are inside.
        inside = line.pending_slots
        return Detail(
            finished=stations["started"].astype(float),
            processing_time=stations["processing"],
            repair_time=stations["repair"],
            blocked_time=stations["blocked"],
            starved_time=stations["starved"],
            time_with_parts=occupancy.time_with_parts.copy(),
            expected_lost=lost,
            admitted=int(head["started"]) + inside,
            scrapped=int(line.fates[IS_SCRAPPED]),
            inside=inside,
            deadlocks=0,
            by_product=self.totals().output,
        )


@kernel
def _advance(
    line: SerialLine, numbers: RandomNumbers, times: _Times, occupancy: _Occupancy, parts: int
) -> None:
    for done in range(0, parts, BATCH):
        _send_parts(line, by_reference(numbers), times, min(BATCH, parts - done))
        if len(occupancy.time_with_parts):
            for position in range(0 if line.mean_gap > 0 else 1, len(line.stages)):
                _tally_occupancy(line, times, occupancy, position)


@hot_subkernel
def _send_parts(line: SerialLine, numbers: RandomNumbers, times: _Times, parts: int) -> None:
    """Take one part after another from the head of the line to where it leaves."""
    stages, departures, drawn_times, repairs = (
        line.stages,
        times.departures,
        numbers.times,
        numbers.repairs,
    )

    def room_at(position: int) -> float:
        stage = stages[np.uint64(position)]
        slot = np.uint64(stage.ring + ((stage.started - stage.lag) & stage.ring_mask))
        return float(departures[slot]) if stage.lag else 0.0

    for _ in range(parts):
        arrival = 0.0
        if line.mean_gap > 0:
            gap = line.mean_gap * next_exponential(numbers, stages[0].station, ARRIVALS)
            arrival = times.last_arrival[0] = max(times.last_arrival[0], room_at(0)) + gap
        for position in range(len(stages)):
            stage = stages[position]
            drawn = (np.uint64(stage.station), np.uint64(stage.started & (BATCH - 1)))
            if stage.started & (BATCH - 1) == 0:
                draw_batch(numbers, stage.station)
            fate, room = GOES_ON, 0.0
            if stage.onward_share < 1:
                fate = draw_fate(numbers, stage.station, stage.onward_share, stage.good_share)
            if fate == GOES_ON or (line.before_service and stage.onward_share > 0):
                room = room_at(position + 1)

            free, processing = stage.last_departure, drawn_times[drawn]
            ready = max(arrival, free)
            start = max(ready, room) if line.before_service else ready
            finish = start + processing
            for machine in range(stage.first_pending, stage.end_pending):
                other = times.pending[machine]
                finish, times.pending[machine] = min(finish, other), max(finish, other)
            departure = max(finish, room)

            slot = np.uint64(stage.ring + (stage.started & stage.ring_mask))
            times.arrivals[slot], departures[slot] = arrival, departure
            stage.started += 1
            stage.last_departure = departure
            stage.residence += departure - arrival
            stage.processing += processing
            stage.repair += repairs[drawn]
            stage.blocked += (departure - finish) + (start - ready)
            stage.starved += ready - free
            if fate != GOES_ON:
                line.fates[fate] += 1
                break
            arrival = departure


@hot_subkernel
def _tally_occupancy(line: SerialLine, times: _Times, occupancy: _Occupancy, position: int) -> None:
    """Merge the arrivals and departures that are known so far into the times with n parts."""
    stage = line.stages[position]
    station, mask, known = stage.station, stage.ring_mask, stage.started
    arrivals, departures = times.arrivals[stage.ring :], times.departures[stage.ring :]
    arrived, departed = occupancy.arrivals_seen[station], occupancy.departures_seen[station]
    empty, full = occupancy.start[station], occupancy.start[station + 1] - 1
    at_first, clock = empty + stage.end_pending - stage.first_pending, occupancy.clock[station]
    while max(arrived, departed) < known:
        arrival = arrivals[np.uint64(arrived & mask)]
        departure = departures[np.uint64(departed & mask)]
        now = min(arrival, departure)
        level = max(empty, min(at_first + arrived - departed, full))
        occupancy.time_with_parts[np.uint64(level)] += now - clock
        clock = now
        arrived += arrival <= departure
        departed += departure <= arrival
    occupancy.arrivals_seen[station], occupancy.departures_seen[station] = arrived, departed
    occupancy.clock[station] = clock
