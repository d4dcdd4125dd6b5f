"""Which lines the recursion serves, and the arrays in which it runs them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature, supports
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import line_order
from evaluators.simulation.random_numbers import shares_a_row

SUPPORTS = frozenset(
    {
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.OTHER_DISTRIBUTIONS,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.GENERAL_STOPS,
        Feature.TOOL_CHANGES,
        Feature.PARALLEL_MACHINES,
        Feature.ARRIVALS,
        Feature.SCRAP,
        Feature.CONVEYORS,
    }
)

# Parts are drawn, sent and tallied a block at a time. A block is long enough to hide the cost of
# starting those loops, and on a long line short enough to stay in the processor's cache.
_LONGEST_BLOCK, _SHORTEST_BLOCK, _VISITS_PER_BLOCK = 512, 64, 16_384

# What happens at a stage in every design. Its visits follow each other in the slots from
# `first_slot` to `end_slot`; those of the present block are the `visits` from `slot` on, and the
# `remembered` before them are still needed. `good_share` is what goes on and what exits.
DRAWS = record_type(
    "station is_arrivals slot visits first_slot end_slot remembered started",
    "onward_share good_share mean_gap",
)
# A stage in one design. It has room once the visit `lag` before has left; with 0 it always has.
# `has_conveyor_or_waits` spares plain stages those tests: a conveyor on either side, or the wait
# for room before service. `end_pending` is 0 for a single machine.
STAGE = record_type(
    "slot lag before_service has_conveyor_or_waits first_pending end_pending first_level level",
    "transit last_departure residence blocked starved",
)


class SerialLine(NamedTuple):
    """Several designs of one line, on the same random numbers. A stage is a station or, at the
    head, the arrivals. Arrays of two axes have a row for each design."""

    draws: Records
    stages: Records
    times: Floats
    """By slot: the processing time, repairs included."""
    arrivals: Floats
    departures: Floats
    pending: Floats
    """The finishing times that parallel machines keep back."""
    pending_part: Ints
    last_stage: Ints
    """By part of the block, as are the next three."""
    repairs: Floats
    is_good: NDArray[np.bool_]
    leaving_time: Floats
    counts: Ints
    """Of the parts SENT, of the GOOD ones, and of those TRACED in `causes`."""
    time_with_parts: Floats
    """Empty if no detail is kept; see `occupancy_offsets`."""
    causes: NDArray[np.int32]
    """By part and stage: what it last waited for. Empty unless the critical path is wanted."""


SENT, GOOD, TRACED = range(3)


@lru_cache(maxsize=64)
def applies(plant: Plant) -> bool:
    """The recursion needs parts to leave a station in the order in which they were finished,
    which scrap from parallel machines breaks, and does not know which machine takes a part. Before
    service it needs one machine to a station, and no conveyor."""
    if not supports(SUPPORTS, plant):
        return False
    for station in plant.stations:
        parallel = station.machines > 1 and station.routes
        if parallel and (plant.before_service or station.routes[0].share < 1):
            return False
        if not shares_a_row(station) or (plant.before_service and any(station.conveyors)):
            return False
    return True


@lru_cache(maxsize=64)
def _draws(plant: Plant) -> Records:
    order = list(line_order(plant) or ())
    rate = plant.stations[order[0]].arrival_rate(0)
    draws = np.zeros(len(order) + (rate > 0), DRAWS)
    draws["station"] = order[: rate > 0] + order
    stations = [plant.stations[index] for index in draws["station"]]
    draws["onward_share"] = [sum(share for _, share in each.routes) for each in stations]
    draws["good_share"] = [1 - each.scrap_share for each in stations]
    if rate:
        head = draws[0]
        head["is_arrivals"], head["onward_share"], head["mean_gap"] = 1, 1.0, 1 / rate
    return draws


def empty_line(plant: Plant, designs: Sequence[Design], levels: Ints | None) -> SerialLine:
    """`levels` are the occupancy offsets of the one design, if detail is to be kept."""
    draws = _draws(plant).copy()
    station, is_station = draws["station"], draws["is_arrivals"] == 0
    places = np.array([plant.station_places(design)[station] for design in designs])
    machines = np.where(is_station, plant.machines[station], 1)

    # One more stage lies past the end, so that the last needs no test before it looks ahead.
    with_end = np.zeros((len(designs), len(draws) + 1), STAGE)
    stages = with_end[:, :-1]
    stages["lag"] = np.where(is_station & (places < UNLIMITED), places + 1, 0)
    stages["before_service"] = (plant.before_service | ~is_station) & (draws["onward_share"] > 0)
    ends = np.cumsum(np.tile(machines - 1, len(designs))).reshape(places.shape)
    stages["first_pending"], stages["end_pending"] = np.stack([ends - machines + 1, ends]) * (
        machines > 1
    )
    stages["first_level"] = 0 if levels is None else levels[station]
    for position in np.flatnonzero(is_station):
        for conveyor in filter(None, plant.stations[station[position]].conveyors):
            stages["transit"][:, position] = list(map(conveyor.transit, places[:, position]))
    has_conveyor = stages["transit"] > 0
    near_conveyor = has_conveyor | np.roll(has_conveyor, -1, axis=1)
    stages["has_conveyor_or_waits"] = near_conveyor | stages["before_service"]

    block = max(_SHORTEST_BLOCK, min(_VISITS_PER_BLOCK // len(draws), _LONGEST_BLOCK))
    draws["remembered"] = stages["lag"].max(axis=0) + machines
    # With room for twice what is remembered, each visit is moved back once at most.
    lengths = 2 * draws["remembered"] + block
    draws["end_slot"] = np.cumsum(lengths)
    draws["first_slot"] = draws["end_slot"] - lengths
    draws["slot"] = draws["first_slot"] + draws["remembered"]
    slots, kept_back = (len(designs), lengths.sum()), ends[-1, -1]
    return SerialLine(
        draws=draws,
        stages=with_end,
        times=np.zeros(slots[1]),
        arrivals=np.zeros(slots),
        departures=np.zeros(slots),
        pending=np.zeros(kept_back),
        pending_part=np.zeros(kept_back, np.int64),
        last_stage=np.zeros(block, np.int64),
        repairs=np.zeros(block),
        is_good=np.zeros(block, np.bool_),
        leaving_time=np.zeros(block),
        counts=np.zeros(3, np.int64),
        time_with_parts=np.zeros(0 if levels is None else levels[-1]),
        causes=np.zeros((0, len(draws)), np.int32),
    )
