"""Whether the rates alone make an unlimited queue grow for ever."""

import numpy as np

from evaluators.arrays import Bools
from evaluators.errors import DesignError, growing_queue
from evaluators.plant import capacity
from evaluators.plant.bounds import design_limits, rate_limits
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import inlet, takes_any_way, upstream
from evaluators.plant.stations import UNLIMITED, FailureClock, Routing, Station
from evaluators.plant.streams import best_flow, streams_of
from evaluators.plant.topology import flow_order

# Loads that differ by less differ only by rounding.
_EQUAL = 1 - 1e-12


def check_queues(plant: Plant, design: Design) -> None:
    """Follow the flow that nothing can hold back, and compare it with the limits that it meets."""
    streams, endless = streams_of(plant), _has_endless_room(plant, design)
    certain = np.zeros(len(streams.origin))
    for stream, entry in enumerate(plant.entries):
        certain[stream] = _certain_rate(plant, entry, endless) / (
            streams.visits[stream, entry] if plant.is_source[entry] else 1.0
        )
    limits = [*rate_limits(plant), *design_limits(plant, design)]
    usage = np.column_stack([limit.usage for limit in limits])
    usage[:, : len(plant)] *= [_slowing_of_long_queue(plant, index) for index in range(len(plant))]
    stations = np.array([limit.station for limit in limits])
    own_pace = np.array([limit.by_arrivals for limit in limits])
    own_pace[: len(plant)] = plant.is_source
    # At a load of exactly 1 a queue wanders off without bound, unless nothing is random.
    full = 2 - _EQUAL if _is_clockwork(plant) else _EQUAL
    overloaded = set(stations[(certain @ usage >= full) & ~own_pace].tolist())
    for index in flow_order(plant) or range(len(plant)):
        if index in overloaded:
            raise _backlog(plant, endless, upstream(plant, index))
    # An assembly ties a stream to the pace of others, and a dispatch rule shares it out.
    for stream in np.flatnonzero(certain).tolist() if streams.balances.size else ():
        entry = plant.entries[stream]
        others = usage[:, ~(own_pace & (stations == entry))]
        amounts, _ = best_flow(np.eye(len(certain))[stream], others, streams.balances)
        if certain[stream] >= amounts[stream] * full:
            raise _backlog(plant, endless, [entry, *plant.successors[entry]])


def _has_endless_room(plant: Plant, design: Design) -> Bools:
    """By buffer. A conveyor's places limit what can pass it, even on to unlimited machines."""
    plain = np.array([buffer.conveyor is None for buffer in plant.buffers], dtype=bool)
    to_delay = plant.machines[plant.buffer_stations] >= UNLIMITED
    return np.asarray((plant.places(design) >= UNLIMITED) | (to_delay & plain))


def _certain_rate(plant: Plant, entry: int, endless: Bools) -> float:
    """The arrivals that are never lost, or the pace of a source that nothing can stop."""
    station = plant.stations[entry]
    if not plant.is_source[entry]:
        is_open = endless[inlet(plant, None, entry)]
        return station.arrival_rates[-1] * capacity.shift_share(station) if is_open else 0.0
    has_room = [endless[inlet(plant, entry, to)] for to in plant.successors[entry]]
    waits = any(loop.first == entry for loop in plant.carrier_loops) or any(
        entry in crew.stations for crew in plant.crews
    )
    if waits or not (any if takes_any_way(station) else all)(has_room):
        return 0.0
    rates, is_exact = capacity.capacities(plant)
    if _has_plain_table(station):
        return float(rates[entry] * station.cycle_time * min(station.rate_table[0]))
    return float(rates[entry] * is_exact[entry])


def _has_plain_table(station: Station) -> bool:
    """Whether its top rate is in proportion to the rate in its table."""
    stops = station.machine.stops
    return bool(station.rate_table) and all(stop.clock is FailureClock.WORKING for stop in stops)


def _slowing_of_long_queue(plant: Plant, index: int) -> float:
    station = plant.stations[index]
    if not _has_plain_table(station) or plant.feeders[index]:
        return 1.0
    return 1 / max(station.cycle_time * max(station.rate_table[-1]), 1e-150)


def _is_clockwork(plant: Plant) -> bool:
    def is_random(station: Station) -> bool:
        times = [
            time
            for machine in station.kinds_of_machine
            for time in (
                *machine.cycle_times,
                *filter(None, [machine.setup_time]),
                *(each for stop in machine.stops for each in (stop.uptime, stop.repair)),
            )
        ]
        draws = station.routing is Routing.SHARES and any(each.share < 1 for each in station.routes)
        arrives = bool(station.arrival_rates and station.arrival_cv)
        return draws or arrives or any(time.cv for time in times)

    return not (plant.random_sequence or any(map(is_random, plant.stations)))


def _backlog(plant: Plant, endless: Bools, candidates: list[int]) -> DesignError:
    """The error for the first of these stations that has room for a backlog."""
    roomy = set(plant.buffer_stations[endless].tolist())
    station = plant.stations[next((at for at in candidates if at in roomy), candidates[0])]
    if station.machines < UNLIMITED:
        return growing_queue(station.name)
    return DesignError(
        f"station {station.name!r}, key 'machines': parts would gather for ever on its unlimited "
        "machines, because they come at least as fast as the stations after it take them. Give "
        "it the number of parts that it can hold, or make those stations faster."
    )
