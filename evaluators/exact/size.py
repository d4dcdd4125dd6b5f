"""How many states the Markov chain will have, without building it."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from evaluators.arrays import Floats
from evaluators.exact.pools import is_pooled, most_parts, parts_put_out, pools_of, usable_machines
from evaluators.plant.capacity import elapsed_stops
from evaluators.plant.carriers import reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import buffers_of
from evaluators.plant.stations import Routing, Station

BEYOND_HOPE = 1e30
# The factorial of more overflows a float.
_MOST_ORDERED = 150


def estimated_states(plant: Plant, design: Design) -> float:
    """The product of each station's own states, as if stations were independent but for the
    population or the carriers that they share.

    A full buffer counts once for each queue of machines that can wait for it. The estimate is
    mostly within a factor of two; it is too high on long lines with no buffers, and where a
    disassembly ties the parts on its branches to each other.
    """
    machines = usable_machines(plant, design)
    if any(
        count > _MOST_ORDERED and not is_pooled(each)
        for each, count in zip(plant.stations, machines, strict=True)
    ):
        return BEYOND_HOPE
    in_work, queues, total = _machine_states(plant, tuple(machines))
    places = list(map(min, plant.places(design).tolist(), most_parts(plant, design)))
    levels = [size + each - 1 for size, each in zip(places, queues, strict=True)]
    total *= _crew_queues(plant, design, machines)

    counts = [plant.population(design)] if plant.closed else plant.carrier_counts(design).tolist()
    by_parts = [np.ones(1) for _ in counts]
    for index in range(len(plant)):
        limit, buffer = _tightest_limit(plant, counts, index)
        runs = list(_own_states(plant, index, in_work[index], places, levels, buffer))
        if limit is None:
            total = min(total * sum(length * ways for _, length, ways in runs), BEYOND_HOPE)
            continue
        own = np.zeros(min(max(start + length for start, length, _ in runs), counts[limit] + 1))
        for start, length, ways in runs:
            own[start : start + length] += ways
        by_parts[limit] = _convolved(by_parts[limit], own, counts[limit])
    for shared in by_parts:
        total = min(total * float(shared[-1] if plant.closed else shared.sum()), BEYOND_HOPE)
    return max(total, 1.0)


@lru_cache(maxsize=16)
def _machine_states(
    plant: Plant, machines: tuple[int, ...]
) -> tuple[list[list[float]], list[float], float]:
    """The ways to work by station, the queues by buffer, and the states of all elapsed stops and
    round robins, which go with any other."""
    in_work = list(map(_ways_to_work, plant.stations, machines))
    queues = []
    for buffer in plant.buffers:
        feeders = plant.feeders[buffer.station] if buffer.feeder is None else [buffer.feeder]
        queues.append(_queues([(plant.stations[at], in_work[at]) for at in feeders]))
    total = 1.0
    for station, count in zip(plant.stations, machines, strict=True):
        stops = sum(len(elapsed_stops(pool.machine)) for pool in pools_of(station, count))
        turns = len(station.routes) if station.routing is Routing.ROUND_ROBIN else 1
        total = min(total * 2.0 ** min(stops, _MOST_ORDERED) * turns, BEYOND_HOPE)
    return in_work, queues, total


def _tightest_limit(plant: Plant, counts: list[int], index: int) -> tuple[int | None, int | None]:
    """Which of `counts` this station's parts draw on, and the buffer whose parts do."""
    buffers = buffers_of(plant, index)
    if plant.closed:
        return 0, buffers[0]
    limits: list[tuple[int, int, int | None]] = []
    for number, loop in enumerate(plant.carrier_loops):
        carried = reach(plant, loop).carried_buffers.intersection(buffers)
        if carried or loop.first == index:
            limits.append((counts[number], number, min(carried, default=None)))
    return min(limits)[1:] if limits else (None, None)


def _own_states(
    plant: Plant,
    index: int,
    in_work: list[float],
    places: list[int],
    levels: list[float],
    counted: int | None,
) -> Iterator[tuple[int, int, float]]:
    """Runs of (first count, length, states for each count). The count is of the parts on the
    machines, and of those in the `counted` buffer or collected from it."""
    station = plant.stations[index]
    numbers = buffers_of(plant, index)
    kits = {number: plant.buffers[number].parts_per_kit * station.batch for number in numbers}
    waits = any(loop.first == index for loop in plant.carrier_loops)
    for busy, ways in enumerate(in_work):
        free = len(in_work) - 1 - busy
        rest = [levels[number] + 1 + free * kits[number] for number in numbers if number != counted]
        whole = [
            levels[number] + 1 + (free - 1) * kits[number]
            for number in numbers
            if number != counted
        ]
        # A free machine starts on a whole kit, unless it waits for carriers.
        lacking = math.prod(rest) - math.prod(whole) * bool(free and not waits)
        if (waits or sum(kits.values()) > 1) and not is_pooled(station):  # Who is served first.
            ways *= math.factorial(free)
        if counted is None:
            yield busy, 1, ways * lacking
        elif free and not lacking:
            yield busy * kits[counted], kits[counted], ways * math.prod(rest)
        else:
            start, length = busy * kits[counted], places[counted] + 1 + free * kits[counted]
            yield start, length, ways * lacking
            yield start, kits[counted] * bool(free), ways * (math.prod(rest) - lacking)
            yield start + length - 1, 1, ways * lacking * (levels[counted] - places[counted])


def _convolved(first: Floats, second: Floats, most: int) -> Floats:
    """Nearly all of `second` is one repeated value, which running sums handle in linear time."""
    length = min(len(first) + len(second) - 1, most + 1)
    common = second[len(second) // 2]
    sums = np.cumsum(np.pad(first, (0, length - len(first))))
    result = common * (sums - np.pad(sums, (len(second), 0))[:length])
    for shift in (second != common).nonzero()[0]:
        span = max(min(len(first), length - shift), 0)
        result[shift : shift + span] += (second[shift] - common) * first[:span]
    return np.asarray(np.clip(result, 0, BEYOND_HOPE))


def _ways_to_work(station: Station, machines: int) -> list[float]:
    """For 0, 1, … machines in work, the ways in which they spread over phases and repairs."""
    ways = np.ones(1)
    for pool in pools_of(station, machines):
        modes = pool.phases * (1 + pool.working_stops)
        own = [
            min(math.comb(busy + modes - 1, busy), BEYOND_HOPE) for busy in range(pool.machines + 1)
        ]
        ways = np.minimum(np.convolve(ways, np.array(own, dtype=float)), BEYOND_HOPE)
    return list(ways.tolist())


def _queues(feeders: Sequence[tuple[Station, list[float]]]) -> float:
    """The ordered queues of blocked machines, each weighted by the share of their own stations'
    states that remains, since a blocked machine has no phase."""
    if sum(len(in_work) - 1 for _, in_work in feeders) > _MOST_ORDERED:
        return BEYOND_HOPE if len(feeders) > 1 else float(len(feeders[0][1]))
    by_length = np.ones(1)
    for station, in_work in feeders:
        # Machines that cannot be told apart have only one order.
        weights = [
            ways
            / in_work[-1]
            / math.factorial(blocked * is_pooled(station))
            * min(float(parts_put_out(station)) ** min(blocked, 10), BEYOND_HOPE)
            for blocked, ways in enumerate(reversed(in_work))
        ]
        by_length = np.minimum(np.convolve(by_length, weights), BEYOND_HOPE)
    queues = sum(weight * math.factorial(length) for length, weight in enumerate(by_length))
    return float(min(queues, BEYOND_HOPE))


def _crew_queues(plant: Plant, design: Design, machines: list[int]) -> float:
    """The mean number of orders in which the stops that are down can wait for their crews."""
    total = 1.0
    for crew, size in zip(plant.crews, plant.crew_sizes(design).tolist(), strict=True):
        shares_down = []
        for index in crew.stations:
            for pool in pools_of(plant.stations[index], machines[index]):
                stops = pool.working_stops
                shares_down += [stops / (1 + stops)] * pool.machines * bool(stops)
                shares_down += [0.5] * len(elapsed_stops(pool.machine))
        if len(shares_down) <= size:
            continue
        if len(shares_down) > _MOST_ORDERED:
            return BEYOND_HOPE
        by_count = np.ones(1)
        for share in shares_down:
            by_count = np.convolve(by_count, [1 - share, share])
        orders = [math.perm(down, max(down - size, 0)) for down in range(len(by_count))]
        total = min(total * float(by_count @ np.array(orders, dtype=float)), BEYOND_HOPE)
    return total
