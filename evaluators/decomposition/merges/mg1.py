"""`merge-mg1`: feeders with any distribution of cycle times, by Lee and Pollock, algorithm 2.

It is `merge` with each feeder solved as an M/G/1/N queue. The feeder's service there is its own
cycle time, followed by as many services of the merge as the part must wait for (3.2).
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.merges.exponential import log_stream, solve_exponential_feeder
from evaluators.decomposition.merges.general_service import (
    Chain,
    ServiceLaw,
    blank_chain,
    count_events,
    service_law,
    solve_departures,
)
from evaluators.decomposition.merges.queue import (
    BlockedStates,
    QueueSummary,
    blocked_states,
    queue_occupancy,
    services_waited,
    solve_merge_queue,
)
from evaluators.decomposition.merges.shape import (
    MERGE_FEATURES,
    Feeders,
    Solution,
    exponential_at,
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
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Evaluation, Settings

# Terms of a feeder's recursion. More would take over a second for each design.
_MOST_WORK = 5000**2
# For the occupancy of an unlimited feeder: lists grow until the rest is negligible.
_LIST_LENGTHS = (128, 512, 4096)
_NEGLIGIBLE_TAIL = 1e-10
_UNDERFLOW = 1e-100  # Smaller numbers would end up denormal, which is slow.


def _exponential_merge_and_sources(plant: Plant, design: Design) -> str | None:
    merge = merge_station(plant)
    if merge is None:
        return None
    # A source has no queue, and only a feeder's queue would feel the distribution.
    stations = [merge, *plant.is_source.nonzero()[0].tolist()]
    return exponential_at(plant, stations, "the merge and at sources")


def _feeders_are_small(plant: Plant, design: Design) -> str | None:
    merge = merge_station(plant)
    buffers = enumerate(plant.station_places(design).tolist())
    finite = [places for station, places in buffers if station != merge and places < UNLIMITED]
    queue_work = sum(places**2 for places in finite)
    blocking_work = len(plant) ** 2 * max([*finite, _LIST_LENGTHS[0]])
    if max(queue_work, blocking_work) <= _MOST_WORK:
        return None
    return "it needs fewer feeders, or smaller buffers at them, to answer within seconds"


SUPPORTS = MERGE_FEATURES | {Feature.GENERAL_TIMES}
ASSUMPTIONS = (is_a_merge, _exponential_merge_and_sources, _feeders_are_small)


class _Queues(NamedTuple):
    """By feeder."""

    capacity: Ints
    places_solved: Ints
    """The capacity; for an unlimited queue, the length of its list of probabilities, or 0."""
    variance: Floats
    """Of the cycle time."""
    counts: Floats
    """A row each: the probabilities of 0, 1, … arrivals within one cycle time."""
    occupancy: Floats
    """A row each."""


class _Merge(NamedTuple):
    capacity: int
    streams: Floats
    """λ* of each feeder."""
    states: BlockedStates


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    station, feeders = feeders_of(plant)
    count, capacities = len(feeders.station), plant.capacities(design)
    merge = _Merge(int(capacities[station]), np.zeros(count), blocked_states(count))
    solution = Solution(*np.zeros((3, count)))
    queues, chain = _blank_queues(plant, design, listed=0)
    search = stream_search(feeders.passed_on / feeders.service_time)
    converged, queue = _iterate(feeders, queues, chain, merge, search, solution, False)
    if not converged:
        raise not_converged("merge-mg1")
    feeder_loads(plant, design, solution)

    occupancy = None
    if settings.detail:
        occupancy = _occupancy(feeders, queues)
        for listed in _LIST_LENGTHS:  # Unlimited queues: one more pass, until their lists suffice.
            if all(each is not None for each in occupancy):
                break
            queues, chain = _blank_queues(plant, design, listed)
            _iterate(feeders, queues, chain, merge, search, solution, True)
            occupancy = _occupancy(feeders, queues)
        occupancy.append(queue_occupancy(merge.streams.sum(), merge.capacity, queue.full))
    return merge_evaluation("merge-mg1", plant, design, solution, queue.mean_parts, occupancy)


def _blank_queues(plant: Plant, design: Design, listed: int) -> tuple[_Queues, Chain]:
    _, feeders = feeders_of(plant)
    capacity = plant.capacities(design)[feeders.station]
    places = np.where(capacity >= UNLIMITED, listed, capacity) * (feeders.arrival_rate > 0)
    longest = int(places.max()) + 1
    counts, occupancy = np.zeros((2, len(capacity), longest))
    stations = [plant.stations[index] for index in feeders.station.tolist()]
    loads = (feeders.arrival_rate * feeders.service_time).tolist()
    for station, load, row in zip(stations, loads, counts, strict=True):
        if load > 0:
            _count_arrivals(service_law(station.distribution, station.cv), load, row)
    variance = (feeders.service_time * [station.cv for station in stations]) ** 2
    return _Queues(capacity, places, variance, counts, occupancy), blank_chain(longest, longest)


def _occupancy(feeders: Feeders, queues: _Queues) -> list[Floats | None]:
    lists: list[Floats | None] = []
    for rate, capacity, row in zip(
        feeders.arrival_rate.tolist(), queues.capacity.tolist(), queues.occupancy, strict=True
    ):
        if rate == 0:
            lists.append(np.array([0.0, 1.0]))
        elif capacity < UNLIMITED:
            lists.append(row[: capacity + 1])
        else:
            length = int(row.cumsum().searchsorted(1 - _NEGLIGIBLE_TAIL)) + 1
            lists.append(row[:length] if length <= len(row) else None)
    return lists


@kernel
def _count_arrivals(law: ServiceLaw, mean: float, counts: Floats) -> None:
    count_events(law, mean, counts)


@kernel
def _iterate(
    feeders: Feeders,
    queues: _Queues,
    chain: Chain,
    merge: _Merge,
    search: StreamSearch,
    solution: Solution,
    resume: bool,
) -> tuple[bool, QueueSummary]:
    """Steps 1 to 5, on the logarithms of λ*. To `resume` is to start from the last trial."""
    count, past = len(merge.streams), search.past
    for feeder in range(0 if resume else count):
        capacity = queues.capacity[feeder]
        past.point[feeder] = solve_exponential_feeder(feeders, feeder, capacity, 0.0, solution)
    for _ in range(MOST_ITERATIONS):
        for feeder in range(count):
            merge.streams[feeder] = math.exp(past.point[feeder])
        queue = solve_merge_queue(merge.streams, 0.0, merge.capacity, merge.states)
        for feeder in range(count):
            wait = services_waited(merge.streams[feeder], count, queue.has_room, merge.states)
            solution.blocked_time[feeder] = feeders.passed_on[feeder] * wait
            if feeders.arrival_rate[feeder] > 0:
                _solve_feeder(feeders, feeder, queues, merge.states.seen[:count], chain, solution)
            past.image[feeder] = log_stream(feeders, feeder, solution)
        if has_settled(search):
            return True, queue
    return False, queue


@hot_subkernel
def _solve_feeder(
    feeders: Feeders, feeder: int, queues: _Queues, seen: Floats, chain: Chain, solution: Solution
) -> None:
    """The M/G/1/N queue. `seen` is α of (3.12)."""
    rate, passed_on = feeders.arrival_rate[feeder], feeders.passed_on[feeder]
    service_time, blocked_time = feeders.service_time[feeder], solution.blocked_time[feeder]
    load, places = rate * (service_time + blocked_time), queues.places_solved[feeder]
    left_behind, occupancy = chain.left_behind, queues.occupancy[feeder]
    if places:
        _count_during_clearance(queues.counts[feeder], rate, passed_on, seen, chain.counts)
        solve_departures(chain, places, 1)

    if queues.capacity[feeder] < UNLIMITED:
        leaves_none, admitted = left_behind[0], 1 / (left_behind[0] + load)
        occupancy[places] = max(1 - admitted, 0.0)
        mean_parts = places * occupancy[places]
        for parts in range(places):
            occupancy[parts] = left_behind[parts] * admitted
            mean_parts += parts * occupancy[parts]
    else:
        leaves_none = max(1 - load, 0.0)
        for parts in range(places):
            occupancy[parts] = left_behind[parts] * leaves_none / left_behind[0]
        second_moment = queues.variance[feeder] + service_time * (service_time + 2 * blocked_time)
        for ahead in range(len(seen)):
            second_moment += passed_on * seen[ahead] * (ahead + 1) * (ahead + 2)
        mean_parts = load + rate**2 * second_moment / (2 * leaves_none)  # Pollaczek–Khinchine
    solution.starved_time[feeder], solution.mean_parts[feeder] = leaves_none / rate, mean_parts


@hot_subkernel
def _count_during_clearance(
    in_service: Floats, rate: float, passed_on: float, seen: Floats, counts: Floats
) -> None:
    """(3.16) to (3.18) by Horner's rule: each service of the merge adds a geometric count."""
    next_is_arrival, next_is_service, not_blocked = rate / (rate + 1), 1 / (rate + 1), 1.0
    for arrivals in range(len(counts)):
        counts[arrivals] = 0.0
    for ahead in range(len(seen) - 1, -1, -1):
        share, one_fewer = passed_on * seen[ahead], 0.0
        not_blocked -= share
        for arrivals in range(len(counts)):
            before = counts[arrivals] + share * in_service[arrivals]
            one_fewer = next_is_service * before + next_is_arrival * one_fewer
            counts[arrivals] = one_fewer = one_fewer if one_fewer > _UNDERFLOW else 0.0
    for arrivals in range(len(counts)):
        counts[arrivals] += max(not_blocked, 0.0) * in_service[arrivals]
