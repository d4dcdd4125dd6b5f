"""`merge-symmetric`: equal feeders of a station with any distribution of cycle times, by Nikolov.

As in `merge`, the feeders are M/M/1/N queues, and Poisson streams of rate λ* to the merge. Equal
feeders need only be counted, which leaves the merge solvable for general service.

The merge's probabilities come from the chain embedded at departures, because the alternating sums
(37) to (42) cancel. The time blocked comes from Little's law, because (48) charges a whole service
where only the rest of one remains.
"""

import math
from dataclasses import replace

import numpy as np

from evaluators import assumptions
from evaluators.arrays import Floats
from evaluators.decomposition.merges.exponential import solve_exponential_feeder
from evaluators.decomposition.merges.general_service import (
    Chain,
    ServiceLaw,
    blank_chain,
    count_events,
    service_law,
    solve_departures,
)
from evaluators.decomposition.merges.shape import (
    MERGE_FEATURES,
    Feeders,
    Solution,
    exponential_at,
    exponential_feeder_occupancy,
    feeder_loads,
    feeders_of,
    is_a_merge,
    merge_evaluation,
    merge_station,
    not_converged,
)
from evaluators.decomposition.merges.streams import (
    MOST_ITERATIONS,
    StreamSearch,
    has_settled,
    stream_search,
)
from evaluators.jit.decorators import kernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.result import Evaluation, Settings

# After this many events for each feeder, the chance that one is still not blocked is below 1e-16.
_EVENTS_TO_BLOCK = 45
# Entries of the chain. More would take over a second for each design.
_MOST_WORK = 5e7


def _equal_exponential_feeders(plant: Plant, design: Design) -> str | None:
    merge = merge_station(plant)
    if merge is None:
        return None
    indices = plant.feeders[merge]
    feeders = [plant.stations[index] for index in indices]
    first = feeders[0]
    unlike = (each.name for each in feeders[1:] if replace(each, name=first.name) != first)
    buffers = plant.station_places(design).tolist()
    resized = (plant.stations[at].name for at in indices if buffers[at] != buffers[indices[0]])
    return (
        exponential_at(plant, indices, "the feeders")
        or assumptions.unmet(f"feeders identical to {first.name}", unlike)
        or assumptions.unmet(f"feeders with the same buffer as {first.name}", resized)
    )


def _merge_is_small(plant: Plant, design: Design) -> str | None:
    merge = merge_station(plant)
    if merge is None or math.prod(_chain_size(plant, design, merge)) <= _MOST_WORK:
        return None
    return "it needs fewer feeders or a smaller buffer at the merge to answer within seconds"


SUPPORTS = MERGE_FEATURES | {Feature.GENERAL_TIMES}
ASSUMPTIONS = (is_a_merge, _equal_exponential_feeders, _merge_is_small)


def tied_buffers(plant: Plant) -> tuple[tuple[int, ...], ...]:
    """The groups of stations whose buffers must stay equal. Sources have no buffers to tie."""
    merge = merge_station(plant)
    if merge is None:
        return ()
    tied = tuple(feeder for feeder in plant.feeders[merge] if not plant.is_source[feeder])
    return (tied,) if len(tied) > 1 else ()


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    merge, feeders = feeders_of(plant)
    station, count = plant.stations[merge], len(feeders.station)
    feeder_capacity = int(plant.station_places(design)[feeders.station[0]]) + 1
    law = service_law(station.distribution, station.cv)
    chain = blank_chain(*_chain_size(plant, design, merge))
    search = stream_search(feeders.passed_on[:1] / feeders.service_time[:1])
    figures = np.zeros((3, count))
    solution = Solution(*figures)
    if not _iterate(feeders, feeder_capacity, law, chain, search, solution):
        raise not_converged("merge-symmetric")
    figures[:, 1:] = figures[:, :1]
    load = float(feeder_loads(plant, design, solution)[0])

    at_merge = _merge_occupancy(chain, count, math.exp(search.past.point[0]))
    occupancy = None
    if settings.detail:
        occupancy = [*[exponential_feeder_occupancy(load, feeder_capacity)] * count, at_merge]
    parts_at_merge = float(at_merge @ np.arange(len(at_merge)))
    return merge_evaluation("merge-symmetric", plant, design, solution, parts_at_merge, occupancy)


def _chain_size(plant: Plant, design: Design, merge: int) -> tuple[int, int]:
    """The events within a service that can matter, and the room N + K, blocked parts included."""
    capacity, feeders = int(plant.station_places(design)[merge]) + 1, len(plant) - 1
    return capacity + _EVENTS_TO_BLOCK * feeders, capacity + feeders


def _merge_occupancy(chain: Chain, feeders: int, stream: float) -> Floats:
    """P_n = X π_n / λ(n) until the merge is full; blocked parts count at their feeders."""
    with_room = chain.left_behind[:-feeders] / (feeders * stream + chain.left_behind[0])
    return np.append(with_room, max(1 - with_room.sum(), 0.0))


@kernel
def _iterate(
    feeders: Feeders,
    feeder_capacity: int,
    law: ServiceLaw,
    chain: Chain,
    search: StreamSearch,
    solution: Solution,
) -> bool:
    """Solve (46) to (50) for log λ*, filling in the first feeder only."""
    count, room, past = len(feeders.station), len(chain.left_behind), search.past
    past.point[0] = solve_exponential_feeder(feeders, 0, feeder_capacity, 0.0, solution)
    for _ in range(MOST_ITERATIONS):
        stream = math.exp(past.point[0])
        count_events(law, count * stream, chain.counts)
        solve_departures(chain, room, count)
        leaves_some = 0.0
        for parts in range(1, room):
            leaves_some += chain.left_behind[parts]
        # The time between a feeder's parts, K / X, less the part of it that is not blocked, 1 / λ*.
        wait = max(count - leaves_some / stream, 0.0)
        past.image[0] = solve_exponential_feeder(feeders, 0, feeder_capacity, wait, solution)
        if has_settled(search):
            return True
    return False
