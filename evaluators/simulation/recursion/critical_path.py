"""What each buffer's next place is worth, from the critical path of one run.

The time at which a part leaves is the length of the longest path to it through the terms of the
recursion. Where that path crosses a buffer backwards, from a blocked part to the one that made room
for it, one more place lets it skip one more part. That saves a cycle of the slower of the two
stations between which it crosses, and any repair in it. Each time that it rides a conveyor, one
more place adds that place's transit time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Records
from evaluators.jit.decorators import kernel
from evaluators.plant.capacity import top_rates
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.recursion.rules import AGE_SHIFT, BLOCKED, BY_CONVEYOR, STARVED
from evaluators.simulation.recursion.run import LineRun
from evaluators.simulation.recursion.stages import TRACED
from evaluators.simulation.replication import Totals, run_batches

# A longer run is traced piece by piece, each in 16 MB.
_MOST_CAUSES = 4_000_000
# Paths from distant stations of a long line meet too seldom for one to stand for all.
_STAGES_PER_PATH = 12


class _Worth(NamedTuple):
    """By stage."""

    pace: Floats
    """Its time for each part that enters the line, repairs included."""
    visits: Floats
    skipped: Floats
    """The time that the paths would save by one more place."""
    rides: Floats
    """How often they pass through its buffer."""


def critical_path(
    plant: Plant, design: Design, warm_up: int, parts: int, seed: tuple[int, ...]
) -> tuple[Totals, Floats]:
    """The batches of one run, and by buffer the time that one more place would have saved it."""
    run = LineRun(plant, [design], seed)
    run.advance(warm_up)
    draws, stages = run.line.draws, run.line.stages[0]
    stations = [plant.stations[index] for index in draws["station"]]
    cycles = 1 / top_rates(plant)[draws["station"]]
    visits = np.cumprod([1.0, *draws["onward_share"][:-1]])
    pace = visits * np.where(draws["is_arrivals"], draws["mean_gap"], cycles)
    worth = _Worth(pace, visits, np.zeros(len(draws)), np.zeros(len(draws)))

    pieces = -(-parts * len(draws) // _MOST_CAUSES)
    causes = np.zeros((-(-parts // pieces), len(draws)), np.int32)
    run.line = run.line._replace(causes=causes)
    paths, batches = -(-len(draws) // _STAGES_PER_PATH), []
    for _ in range(pieces):
        run.line.counts[TRACED], causes[:] = 0, 0
        batches.append(run_batches(run, 1, len(causes)))
        for path in range(paths):
            _trace(causes, stages, worth, (2 * path + 1) * len(draws) // (2 * paths))

    saved = np.zeros(len(plant))
    for position, station in enumerate(stations):
        delay = sum(each.transit_per_place for each in filter(None, station.conveyors))
        saved[draws["station"][position]] = worth.skipped[position] - worth.rides[position] * delay
    totals = Totals(*map(np.concatenate, zip(*batches, strict=True)))
    return totals, saved[plant.buffer_stations] / paths


@kernel
def _trace(causes: NDArray[np.int32], stages: Records, worth: _Worth, position: int) -> None:
    """Follow the causes back in time from the last departure at a stage."""
    part, visits_back, has_left = len(causes), 1, True
    crossed_from, conveyor_pace = position, 0.0
    while True:
        while visits_back > 0 and part > 0:
            part -= 1
            visits_back -= causes[part, position] > 0
        if visits_back > 0:
            return
        cause = causes[part, position]
        if has_left and cause & BLOCKED:
            position += 1
            has_left = not cause & BY_CONVEYOR
            visits_back = stages[position].lag - (not has_left)
            if not has_left:
                conveyor_pace = stages[position].transit / visits_back * worth.visits[position]
            continue

        skipped = max(worth.pace[crossed_from], worth.pace[position], conveyor_pace)
        while crossed_from < position:
            crossed_from += 1
            worth.skipped[crossed_from] += skipped / worth.visits[crossed_from]
        if has_left:
            part -= cause >> AGE_SHIFT
        if part < 0:
            return
        if causes[part, position] & STARVED:
            worth.rides[position] += 1
            position -= 1
        else:
            visits_back = 1
        crossed_from, conveyor_pace, has_left = position, 0.0, True
