"""Which networks the recursion serves, and the arrays in which it runs them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature, supports
from evaluators.plant.tables import tables_of
from evaluators.plant.topology import flow_order
from evaluators.simulation.events.state import STEP
from evaluators.simulation.random_numbers import BATCH

SUPPORTS = frozenset(
    {
        Feature.NETWORK,
        Feature.GENERAL_TIMES,
        Feature.OTHER_DISTRIBUTIONS,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.GENERAL_STOPS,
        Feature.TOOL_CHANGES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)

# A place takes 224 bytes in each replication, used or not; with events only a part takes any.
_MOST_PLACES = 50_000

# A station or, after all those, a stream of arrivals, whose times are its gaps. Its visits follow
# each other in the slots from `first_slot` to `end_slot`: they are tallied up to `tallied`, have
# left up to `slot`, and have arrived up to `arrived`; their times are drawn up to `drawn`. It has
# room once the visit `lag` before has left. `offer` is the lower bound on its next finish.
NODE = record_type(
    "slot arrived drawn lag first_feeder end_feeder tallied first_slot end_slot station is_source "
    "is_arrivals first_route end_route first_level level decision waiter reached_from visits lost",
    "last_departure offer mean_gap transit residence still_inside blocked starved "
    "processing repair",
)
RUN = record_type("good scrapped deadlocks steps", "horizon")


class Network(NamedTuple):
    nodes: Records
    order: Ints
    """In which the nodes take their turns."""
    feeders: Ints
    route_to: Ints
    route_share: Floats
    times: Floats
    """By slot, as are the next six: the processing time, repairs included."""
    repairs: Floats
    destinations: Ints
    arrivals: Floats
    departures: Floats
    arrival_causes: Ints
    departure_causes: Ints
    run: Records
    time_with_parts: Floats
    """Empty if no detail is kept; see `occupancy_offsets`."""
    steps: Records
    """Empty unless the critical path is wanted; see `events.critical_path`."""


@lru_cache(maxsize=64)
def applies(plant: Plant) -> bool:
    """A part that returns to its own station follows other rules of blocking."""
    returns = any(index in dict(each.routes) for index, each in enumerate(plant.stations))
    return supports(SUPPORTS, plant) and not returns


def holds(plant: Plant, design: Design) -> bool:
    """Whether it can remember as many visits as these buffers have places."""
    return int(plant.places(design).clip(max=_MOST_PLACES).sum()) < _MOST_PLACES


@lru_cache(maxsize=64)
def _layout(plant: Plant) -> tuple[Records, Ints, Ints, Ints, Floats]:
    """What is the same in every design: the first fields of a `Network`."""
    tables, count = tables_of(plant), len(plant)
    entered = [index for index, each in enumerate(plant.stations) if each.arrival_rates]
    streams = range(count, count + len(entered))
    feeders = [list(each) for each in plant.feeders] + [[] for _ in streams]
    for stream, index in zip(streams, entered, strict=True):
        feeders[index].append(stream)

    nodes = np.zeros(len(feeders), NODE)
    nodes["station"] = [*range(count), *entered]
    nodes["is_arrivals"][count:], nodes["is_source"] = 1, [not each for each in feeders]
    nodes["mean_gap"][count:] = [1 / plant.stations[index].arrival_rate(0) for index in entered]
    nodes["decision"][plant.buffer_stations] = range(len(plant.buffers))
    ends = np.cumsum([len(each) for each in feeders])
    nodes["first_feeder"][1:], nodes["end_feeder"] = ends[:-1], ends
    starts = np.append(tables.first_route, len(tables.route_to) + 1 + np.arange(len(entered)))
    nodes["first_route"], nodes["end_route"] = starts[:-1], starts[1:]
    return (
        nodes,
        np.array([*streams, *(flow_order(plant) or range(count))], np.int64),
        np.array([feeder for each in feeders for feeder in each], np.int64),
        np.array([*tables.route_to, *entered], np.int64),
        np.append(tables.route_share, np.ones(len(entered))),
    )


def empty_network(plant: Plant, design: Design, levels: Ints | None) -> Network:
    """`levels` are the occupancy offsets, if detail is to be kept."""
    template, order, feeders, route_to, route_share = _layout(plant)
    nodes = template.copy()
    nodes["lag"] = (
        np.where(nodes["is_source"], 0, plant.station_places(design)[nodes["station"]]) + 1
    )
    nodes["first_level"] = 0 if levels is None else levels[nodes["station"]]
    # It remembers `lag` visits that have left, and as many that wait. With room for twice that,
    # each visit is moved back once at most.
    lengths = 4 * (nodes["lag"] + 1) + 2 * BATCH
    nodes["end_slot"] = np.cumsum(lengths)
    nodes["first_slot"] = nodes["end_slot"] - lengths
    for field in ("tallied", "slot", "arrived", "drawn"):
        nodes[field] = nodes["first_slot"] + nodes["lag"] + 1
    # All parts that a source will ever take are there from time 0.
    nodes["arrived"][nodes["is_source"] == 1] = np.iinfo(np.int64).max
    slots = lengths.sum()
    return Network(
        nodes=nodes,
        order=order,
        feeders=feeders,
        route_to=route_to,
        route_share=route_share,
        times=np.zeros(slots),
        repairs=np.zeros(slots),
        destinations=np.zeros(slots, np.int64),
        arrivals=np.zeros(slots),
        departures=np.zeros(slots),
        arrival_causes=np.zeros(slots, np.int64),
        departure_causes=np.zeros(slots, np.int64),
        run=np.zeros(1, RUN),
        time_with_parts=np.zeros(0 if levels is None else levels[-1]),
        steps=np.zeros(0, STEP),
    )
