"""`merge`: exponential feeders of one exponential station, by Lee and Pollock (1987), algorithm 1.

The merge sees each feeder that is not blocked as a Poisson stream of rate λ*. Each feeder is an
M/M/1/N queue whose service includes the mean time for which the merge blocks it (3.13).

In place of (3.9) the iteration uses 1/λ* = service time + starved time. By Little's law both have
the same solution, but this form keeps λ* below the feeder's rate even when the merge is overloaded.
"""

import math

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.merges.queue import (
    BlockedStates,
    QueueSummary,
    blocked_states,
    finite_queue,
    queue_occupancy,
    services_waited,
    solve_merge_queue,
)
from evaluators.decomposition.merges.shape import (
    MERGE_FEATURES,
    Feeders,
    Solution,
    exponential_feeder_occupancy,
    feeder_loads,
    feeders_of,
    is_a_merge,
    merge_evaluation,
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
from evaluators.result import Evaluation, Settings

SUPPORTS = MERGE_FEATURES
ASSUMPTIONS = (is_a_merge,)


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    merge, feeders = feeders_of(plant)
    count, capacities = len(feeders.station), plant.capacities(design)
    solution, streams = Solution(*np.zeros((3, count))), np.zeros(count)
    search = stream_search(feeders.passed_on / feeders.service_time)
    converged, queue = _iterate(
        feeders, capacities, merge, streams, blocked_states(count), search, solution
    )
    if not converged:
        raise not_converged("merge")
    loads = feeder_loads(plant, design, solution).tolist()
    occupancy = None
    if settings.detail:
        occupancy = [
            *map(exponential_feeder_occupancy, loads, capacities[feeders.station].tolist()),
            queue_occupancy(streams.sum(), int(capacities[merge]), queue.full),
        ]
    return merge_evaluation("merge", plant, design, solution, queue.mean_parts, occupancy)


@kernel
def _iterate(
    feeders: Feeders,
    capacities: Ints,
    merge: int,
    streams: Floats,
    states: BlockedStates,
    search: StreamSearch,
    solution: Solution,
) -> tuple[bool, QueueSummary]:
    """Steps 1 to 5, on the logarithms of the `streams` λ*."""
    count, past = len(streams), search.past
    for feeder in range(count):
        capacity = capacities[feeders.station[feeder]]
        past.point[feeder] = solve_exponential_feeder(feeders, feeder, capacity, 0.0, solution)
    for _ in range(MOST_ITERATIONS):
        for feeder in range(count):
            streams[feeder] = math.exp(past.point[feeder])
        queue = solve_merge_queue(streams, 0.0, capacities[merge], states)
        for feeder in range(count):
            capacity = capacities[feeders.station[feeder]]
            wait = services_waited(streams[feeder], count, queue.has_room, states)
            past.image[feeder] = solve_exponential_feeder(feeders, feeder, capacity, wait, solution)
        if has_settled(search):
            return True, queue
    return False, queue


@hot_subkernel
def solve_exponential_feeder(
    feeders: Feeders, feeder: int, capacity: int, wait: float, solution: Solution
) -> float:
    """Record the feeder's M/M/1/N queue (3.14), given the mean wait of a part for the merge.

    Returns log λ*. An unlimited queue that is overloaded is never starved, like a source.
    """
    arrival_rate, blocked_time = feeders.arrival_rate[feeder], feeders.passed_on[feeder] * wait
    solution.blocked_time[feeder] = blocked_time
    solution.starved_time[feeder], solution.mean_parts[feeder] = 0.0, 1.0
    if arrival_rate > 0:
        queue = finite_queue(arrival_rate * (feeders.service_time[feeder] + blocked_time), capacity)
        solution.starved_time[feeder] = queue.empty / (arrival_rate * queue.has_room)
        solution.mean_parts[feeder] = queue.mean_parts
    return log_stream(feeders, feeder, solution)


@hot_subkernel
def log_stream(feeders: Feeders, feeder: int, solution: Solution) -> float:
    """log λ*: the rate at which the feeder sends parts to the merge while it is not blocked."""
    unblocked_time = feeders.service_time[feeder] + solution.starved_time[feeder]
    return math.log(feeders.passed_on[feeder] / unblocked_time)
