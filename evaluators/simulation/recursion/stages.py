"""Serial lines by the recursion of their departure times, with no event list.

The k-th part at a station starts when it has arrived and a machine is free, and leaves when it is
finished and the next station has room, which is when that station's part k − buffer − 1 has left.
Parallel machines overtake each other, so such a station keeps the finishing times of
machines − 1 parts, and lets the earliest go for each part that it starts.

This module holds what `line_run` (one design) and `lanes` (many) share.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Plant
from evaluators.plant.features import Feature, supports
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import line_order
from evaluators.simulation.random_numbers import ROUTES, RandomNumbers, next_uniform
from evaluators.simulation.replication import Totals

SUPPORTS = frozenset(
    {
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.PARALLEL_MACHINES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)

GOES_ON, EXITS, IS_SCRAPPED = range(3)

# A station in the line. Its recent departures lie in a ring whose length is a power of two; it
# looks `lag` parts back in it. `good_share` is what goes on and what exits.
STAGE = record_type(
    "station started ring ring_mask lag first_lag end_lag first_pending end_pending",
    "onward_share good_share last_departure residence processing repair blocked starved",
)


class SerialLine(NamedTuple):
    stages: Records
    """From the head of the line to its end."""
    fates: Ints
    """How many parts have left, and how."""
    mean_gap: float
    """Between arrivals; 0 with a source."""
    before_service: bool

    @property
    def ring_slots(self) -> int:
        return int(self.stages["ring"][-1] + self.stages["ring_mask"][-1] + 1)

    @property
    def pending_slots(self) -> int:
        return int(self.stages["end_pending"][-1])


@lru_cache(maxsize=16)
def applies(plant: Plant) -> bool:
    """The recursion needs parts to leave a station in the order in which they were finished,
    which scrap from parallel machines breaks; and, before service, one machine to a station."""
    if not supports(SUPPORTS, plant):
        return False
    for station in plant.stations:
        parallel = station.machines > 1 and station.routes
        if parallel and (plant.before_service or station.routes[0].share < 1):
            return False
    return True


@lru_cache(maxsize=16)
def _stages(plant: Plant) -> Records:
    stages = np.zeros(len(plant), STAGE)
    stages["station"] = line_order(plant)
    stations = [plant.stations[index] for index in stages["station"]]
    stages["onward_share"] = [sum(share for _, share in each.routes) for each in stations]
    stages["good_share"] = [1 - each.scrap_share for each in stations]
    waiting = plant.machines[stages["station"]] - 1
    stages["end_pending"] = np.cumsum(waiting)
    stages["first_pending"] = stages["end_pending"] - waiting
    return stages


def empty_line(plant: Plant, remembered: Ints) -> SerialLine:
    """`remembered` is, by station, how many departures its ring must hold."""
    stages = _stages(plant).copy()
    sizes = 2 ** np.ceil(np.log2(remembered[stages["station"]])).astype(np.int64)
    stages["ring"], stages["ring_mask"] = np.cumsum(sizes) - sizes, sizes - 1
    rate = plant.stations[stages["station"][0]].arrival_rate(0)
    return SerialLine(
        stages, np.zeros(3, np.int64), 1 / rate if rate else 0.0, plant.before_service
    )


def lags_of(buffers: Ints) -> Ints:
    """0 for an unlimited buffer, which never blocks."""
    return np.where(buffers < UNLIMITED, buffers + 1, 0)


def line_totals(plant: Plant, line: SerialLine, clocks: Floats, residence: Floats) -> Totals:
    """From each design's (rows) last departure and summed residence times by stage."""
    # A filling line is fast at its head and slow at its end: the mean clock cancels that.
    clock = clocks.mean(axis=1)
    part_time = (plant.machines - 1.0) * clock[:, None]
    part_time[:, line.stages["station"]] += residence
    part_time[:, plant.is_source] = clock[:, None] * plant.machines[plant.is_source]
    exits, left = float(line.fates[EXITS]), float(line.fates[EXITS] + line.fates[IS_SCRAPPED])
    output, entered = np.full(len(clock), exits), np.full(len(clock), left)
    controls = np.zeros((*part_time.shape, 2))
    return Totals(clock, output, entered, part_time, part_time.sum(axis=1), controls)


@hot_subkernel
def draw_fate(numbers: RandomNumbers, station: int, onward_share: float, good_share: float) -> int:
    if onward_share == 0 and good_share == 1:
        return EXITS
    chance = next_uniform(numbers, station, ROUTES)
    if chance < onward_share:
        return GOES_ON
    return EXITS if chance < good_share else IS_SCRAPPED
