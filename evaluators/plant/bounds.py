"""The ceiling: the throughput that no design can beat, from the rates alone.

Each capacity bounds the flow through it (`streams` finds the best flow within them all). Whatever
holds parts for a time bounds it too, by Little's law: a conveyor's places, a loop's carriers, the
population, and a crew's members.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.errors import MethodError
from evaluators.plant import capacity
from evaluators.plant.carriers import least_trip
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature, unsupported
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.streams import ROUNDING, best_flow, evened_out, freedom, streams_of

SUPPORTS = frozenset(
    {
        Feature.CLOSED,
        Feature.ASSEMBLY,
        Feature.DISASSEMBLY,
        Feature.DISPATCH,
        Feature.NETWORK,
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.OTHER_DISTRIBUTIONS,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.GENERAL_STOPS,
        Feature.ELAPSED_STOPS,
        Feature.TOOL_CHANGES,
        Feature.PARALLEL_MACHINES,
        Feature.UNEQUAL_MACHINES,
        Feature.UNLIMITED_MACHINES,
        Feature.STATE_DEPENDENT_RATES,
        Feature.ARRIVALS,
        Feature.GENERAL_ARRIVALS,
        Feature.SCRAP,
        Feature.BATCHES,
        Feature.CONVEYORS,
        Feature.CARRIERS,
        Feature.CREWS,
        Feature.PRODUCTS,
        Feature.SETUPS,
        Feature.SHIFTS,
    }
)


class Ceiling(NamedTuple):
    throughput: float
    """No run beats it in the long run."""
    station: int
    """The station that sets it, or at which the conveyor, loop or crew that sets it begins."""
    by_arrivals: bool
    """Whether that station's arrivals set it."""
    loads: Floats
    """Each station's flow over its top rate."""
    flows: Floats
    """The rate at which each station finishes parts at this throughput."""
    cause: str
    """What sets it, in words that follow "set by"."""
    is_limit: bool
    """Whether large buffers come as near to it as one likes. If not, it is only a bound."""


class Limit(NamedTuple):
    usage: Floats
    """By stream: the share of this capacity that one part per time unit takes."""
    station: int
    cause: str
    by_arrivals: bool = False


@lru_cache(maxsize=16)
def ceiling(plant: Plant) -> Ceiling:
    """The most throughput of any design: with any buffers, population, carriers and crews."""
    per_place = [each.conveyor.transit_per_place if each.conveyor else 0 for each in plant.buffers]
    found = _within(plant, [*rate_limits(plant), *_conveyor_limits(plant, np.array(per_place))])
    return found._replace(is_limit=_buffers_reach_ceiling(plant))


def design_ceiling(plant: Plant, design: Design) -> Ceiling:
    """The most throughput of one design, which must pass `check_design`. It counts the design's
    conveyors, carriers, population and crews, but no blocking, so it is only a bound."""
    if limits := design_limits(plant, design):
        return _within(plant, [*rate_limits(plant), *limits])
    return ceiling(plant)._replace(is_limit=False)


def ceiling_of_buffers(plant: Plant, design: Design) -> float:
    """The most throughput of any buffers, with this design's population, carriers and crews."""
    if any(each.conveyor and each.conveyor.transit_per_place for each in plant.buffers):
        return ceiling(plant).throughput
    unlimited = design.copy()
    plant.places(unlimited)[:] = UNLIMITED
    return design_ceiling(plant, unlimited).throughput


def design_limits(plant: Plant, design: Design) -> list[Limit]:
    streams, places = streams_of(plant), plant.places(design)
    transits = np.array(
        [
            buffer.conveyor.transit(size) if buffer.conveyor else 0.0
            for buffer, size in zip(plant.buffers, places.tolist(), strict=True)
        ]
    )
    limits = _conveyor_limits(plant, transits / np.maximum(places, 1))
    if population := plant.population(design):
        held = streams.visits @ capacity.least_stays(plant) + streams.passes @ transits
        limits.append(Limit(held / population, 0, f"the population of {population:,}"))
    for loop, count in zip(plant.carrier_loops, plant.carrier_counts(design).tolist(), strict=True):
        trip = least_trip(plant, loop, capacity.least_stays(plant), transits)
        usage = streams.visits[:, loop.first] * trip / count
        limits.append(Limit(usage, loop.first, f"the carriers of {loop.name!r}"))
    for crew, size in zip(plant.crews, plant.crew_sizes(design).tolist(), strict=True):
        served = list(crew.stations)
        usage = streams.visits[:, served] @ capacity.least_repair_work(plant)[served] / size
        limits.append(Limit(usage, served[0], f"the size of crew {crew.name!r}"))
    return limits


@lru_cache(maxsize=16)
def rate_limits(plant: Plant) -> list[Limit]:
    """Those of the stations, in their order, and then those of the arrivals."""
    for reason in unsupported(SUPPORTS, plant):
        raise MethodError(f"the ceiling is not known for this model: {reason}.")
    streams = streams_of(plant)
    loads = streams.visits / capacity.top_rates(plant)
    limits = [
        Limit(loads[:, index], index, f"station {station.name!r}")
        for index, station in enumerate(plant.stations)
    ]
    for stream, entry in enumerate(plant.entries):
        if rates := (station := plant.stations[entry]).arrival_rates:
            usage = np.zeros(len(loads))
            usage[stream] = 1 / (max(rates) * capacity.shift_share(station))
            limits.append(Limit(usage, entry, f"the arrivals at {station.name!r}", True))
    return limits


def _conveyor_limits(plant: Plant, time_per_place: Floats) -> list[Limit]:
    passes = streams_of(plant).passes
    return [
        Limit(
            passes[:, number] * time / capacity.shift_share(plant.stations[buffer.station]),
            buffer.station,
            f"the conveyor {'at' if buffer.feeder is not None else 'to'} {buffer.name!r}",
        )
        for number, (buffer, time) in enumerate(zip(plant.buffers, time_per_place, strict=True))
        if time > 0
    ]


def _within(plant: Plant, limits: list[Limit]) -> Ceiling:
    streams = streams_of(plant)
    usage = np.column_stack([limit.usage for limit in limits])
    amounts, worth = best_flow(streams.good, usage, streams.balances)
    throughput = float(amounts @ streams.good)
    if len(amounts) > streams.entries and throughput > 0:
        amounts = evened_out(amounts, streams.good, usage, streams.balances)
    # Stations stand first, and win a tie.
    tightness = worth if worth.any() else amounts @ usage
    tightest = limits[int((tightness >= tightness.max() * (1 - ROUNDING)).argmax())]
    flows = amounts @ streams.visits
    loads = flows / capacity.top_rates(plant)
    return Ceiling(
        throughput, tightest.station, tightest.by_arrivals, loads, flows, tightest.cause, False
    )


def _buffers_reach_ceiling(plant: Plant) -> bool:
    return not (
        plant.closed
        or plant.carrier_loops
        or plant.crews
        or any(len(set(station.arrival_rates)) > 1 for station in plant.stations)
        or not capacity.capacities(plant).is_exact.all()
        or _choice_matters(plant)
    )


def _choice_matters(plant: Plant) -> bool:
    """Parts compete first come, first served, and no rule looks at what becomes of them. That
    finds the best flow only if streams that compete are alike in all that follows."""
    streams = streams_of(plant)
    if len(freedom(streams.balances)) <= 1:
        return False
    dispatchers = np.unique(streams.origin[streams.entries :])
    kits = streams.balances[:, ~np.isin(streams.balanced_at, dispatchers)]
    outcomes = np.column_stack([streams.good, streams.visits[:, dispatchers], kits])
    rivals = [np.flatnonzero(column) for column in streams.visits.T]
    for index, column in enumerate(streams.visits.T):
        if len(rivals[index]) > 1 and np.ptp(column[rivals[index]]) > ROUNDING:
            return True
    ways = np.arange(streams.entries, len(streams.origin))
    rivals += [ways[streams.origin[ways] == index] for index in dispatchers]
    return any(np.ptp(outcomes[each], axis=0).max() > ROUNDING for each in rivals if len(each) > 1)
