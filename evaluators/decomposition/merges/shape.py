"""What the three merge methods share: the shape that they need, and the form of their answer."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators import assumptions
from evaluators.arrays import Floats, Ints
from evaluators.decomposition.merges.queue import queue_occupancy
from evaluators.errors import NotConvergedError, growing_queue
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.times import Distribution
from evaluators.result import Evaluation, assemble

# A load of exactly 1 comes out of the iteration a rounding error below it.
_HIGHEST_STABLE_LOAD = 1 - 1e-9


class Feeders(NamedTuple):
    """The stations before the merge. The unit of time is the merge's cycle time."""

    station: Ints
    service_time: Floats
    arrival_rate: Floats
    """0 at a source."""
    passed_on: Floats
    """The share of finished parts that go to the merge."""


class Solution(NamedTuple):
    """By feeder, in the same unit of time."""

    blocked_time: Floats
    """The mean for each part that it finishes: E(T) of (3.13), less the service."""
    starved_time: Floats
    mean_parts: Floats


@lru_cache(maxsize=16)
def merge_station(plant: Plant) -> int | None:
    """The station that all others feed, if parts go nowhere else but out."""
    last = [index for index, station in enumerate(plant.stations) if not station.routes]
    if len(last) != 1 or len(plant) < 2:
        return None
    routes = (route for station in plant.stations for route in station.routes)
    return last[0] if all(route.station == last[0] for route in routes) else None


@lru_cache(maxsize=16)
def feeders_of(plant: Plant) -> tuple[int, Feeders]:
    """The merge station and its feeders, in a network that meets `SHAPE`."""
    merge = merge_station(plant)
    assert merge is not None
    unit = plant.stations[merge].cycle_time
    stations = [plant.stations[index] for index in plant.feeders[merge]]
    return merge, Feeders(
        station=np.array(plant.feeders[merge], dtype=np.int64),
        service_time=np.array([station.cycle_time / unit for station in stations]),
        arrival_rate=np.array([station.arrival_rate(0) * unit for station in stations]),
        passed_on=np.array([station.routes[0].share for station in stations], dtype=float),
    )


def is_a_merge(plant: Plant, design: Design) -> str | None:
    merge = merge_station(plant)
    if merge is None:
        return "it needs a merge: one last station, fed directly by all the others"
    name = plant.stations[merge].name
    if plant.stations[merge].arrival_rates:
        return f"it needs a merge with no arrivals of its own (not so at {name})"
    if plant.station_places(design)[merge] >= UNLIMITED:
        return f"it needs a finite buffer at the merge (not so at {name})"
    return None


MERGE_FEATURES = frozenset(
    {
        Feature.NETWORK,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)


def exponential_at(plant: Plant, stations: Sequence[int], which: str) -> str | None:
    """The objection, if any, to a method that needs exponential times at some stations."""
    chosen = (plant.stations[index] for index in stations)
    others = (each.name for each in chosen if each.distribution is not Distribution.EXPONENTIAL)
    return assumptions.unmet(f"exponential cycle times at {which}", others)


def not_converged(method: str) -> NotConvergedError:
    return NotConvergedError(f"{method} did not settle on this model. Use --method simulation.")


def feeder_loads(plant: Plant, design: Design, solution: Solution) -> Floats:
    """ρ of each feeder: its arrival rate times E(T). Raises if an unlimited buffer is unstable."""
    _, feeders = feeders_of(plant)
    loads = feeders.arrival_rate * (feeders.service_time + solution.blocked_time)
    unstable = (loads > _HIGHEST_STABLE_LOAD) & (
        plant.station_places(design)[feeders.station] >= UNLIMITED
    )
    if unstable.any():
        raise growing_queue(plant.stations[feeders.station[unstable.argmax()]].name)
    return loads


def exponential_feeder_occupancy(load: float, capacity: int) -> Floats | None:
    """(3.15). A load of 0 marks a source."""
    if load == 0:
        return np.array([0.0, 1.0])
    if capacity >= UNLIMITED:
        return queue_occupancy(load, capacity, 0.0)
    with np.errstate(under="ignore"):
        weights = load ** (np.arange(capacity + 1.0) - (capacity if load > 1 else 0))
    return np.asarray(weights / weights.sum())


def merge_evaluation(
    method: str,
    plant: Plant,
    design: Design,
    solution: Solution,
    parts_at_merge: float,
    occupancy: Sequence[Floats | None] | None,
) -> Evaluation:
    """`occupancy` lists the feeders and then the merge."""
    merge, feeders = feeders_of(plant)
    finishing = 1 / (feeders.service_time + solution.blocked_time + solution.starved_time)
    # Rounding must not overload the merge.
    finishing /= max(float(finishing @ feeders.passed_on), 1.0)
    flows, blocked, mean_parts = np.zeros((3, len(plant)))
    flows[feeders.station], flows[merge] = finishing, finishing @ feeders.passed_on
    blocked[feeders.station] = finishing * solution.blocked_time
    mean_parts[feeders.station], mean_parts[merge] = solution.mean_parts, parts_at_merge
    if occupancy is not None:
        occupancy = [*occupancy[:merge], occupancy[-1], *occupancy[merge:-1]]
    return assemble(
        method,
        plant,
        design,
        flows / plant.stations[merge].cycle_time,
        mean_parts=mean_parts,
        occupancy=occupancy,
        blocked=blocked,
    )
