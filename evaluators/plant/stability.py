"""Whether a design can run at all, as far as that is plain without an evaluation."""

import numpy as np

from evaluators.errors import DesignError, growing_queue
from evaluators.plant.definition import Design, Plant
from evaluators.plant.flows import visits
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import flow_order, room_for_pallets

# Loads that differ by less differ only by rounding.
_EQUAL = 1 - 1e-12


def check_design(plant: Plant, design: Design) -> None:
    """Raise DesignError where it is plain, without an evaluation, that no steady state exists.

    A queue that grows only because of blocking is found by the method that evaluates it.
    """
    if plant.closed:
        room = room_for_pallets(plant, design)
        if plant.population(design) > room:
            raise DesignError(
                f"key 'population': {plant.population(design)} pallets do not fit, because "
                f"machines and buffers have room for {room}. Use fewer pallets or larger "
                "buffers."
            )
    elif plant.has_unlimited_buffer(design):
        _check_unlimited_buffers(plant, design)


def _check_unlimited_buffers(plant: Plant, design: Design) -> None:
    """Follow the flow that nothing can hold back, and compare it with the rates it meets."""
    unlimited = plant.station_places(design) >= UNLIMITED
    top_rates = np.array([_rate_with_long_queue(plant, index) for index in range(len(plant))])
    certain_flows = np.zeros(len(plant))
    for entry, entry_visits in zip(plant.entries, visits(plant), strict=True):
        station = plant.stations[entry]
        if unlimited[entry]:
            certain_flows += station.arrival_rates[-1] * entry_visits
        elif plant.is_source[entry] and unlimited[list(plant.successors[entry])].all():
            slowest = min(station.rate_table[0]) if station.rate_table else 1 / station.cycle_time
            finishing = slowest * station.machines * station.availability
            certain_flows += finishing * entry_visits / entry_visits[entry]
    # At a load of exactly 1 a queue wanders off without bound, unless nothing is random.
    limit = 2 - _EQUAL if _is_clockwork(plant) else _EQUAL
    overloaded = (certain_flows >= top_rates * limit) & ~plant.is_source
    for index in flow_order(plant) or range(len(plant)):
        if overloaded[index]:
            raise growing_queue(plant.stations[_queue_before(plant, design, index)].name)


def _is_clockwork(plant: Plant) -> bool:
    return not any(
        each.cv or each.fails or each.arrival_rates or any(share < 1 for _, share in each.routes)
        for each in plant.stations
    )


def _rate_with_long_queue(plant: Plant, index: int) -> float:
    station = plant.stations[index]
    if station.rate_table and not plant.feeders[index]:
        return max(station.rate_table[-1]) * station.availability
    return station.top_rate


def _queue_before(plant: Plant, design: Design, station: int) -> int:
    """The nearest unlimited buffer at or before a station: there its backlog gathers."""
    upstream = [station]
    for index in upstream:
        if plant.station_places(design)[index] >= UNLIMITED:
            return index
        upstream += [feeder for feeder in plant.feeders[index] if feeder not in upstream]
    return station
