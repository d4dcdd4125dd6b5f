"""A node's visits, a batch at a time: drawn before they happen, and tallied after."""

from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.tables import EXIT, SCRAP
from evaluators.simulation import variates
from evaluators.simulation.network_recursion.nodes import Network
from evaluators.simulation.random_numbers import (
    ARRIVALS,
    BATCH,
    ROUTES,
    RandomNumbers,
    draw_cycles,
    next_uniform,
)
from evaluators.simulation.recursion.tallies import tally_occupancy, tally_times


@hot_subkernel
def draw_visits(network: Network, numbers: RandomNumbers, index: int) -> None:
    node = network.nodes[index]
    tally(network, index)
    if node.slot + node.lag + 1 + BATCH > node.end_slot:
        _move_back(network, index)
    first, node.drawn, station = node.slot, node.slot + BATCH, node.station
    times, destinations = network.times[first : node.drawn], network.destinations[first:]
    if node.is_arrivals:
        stream = variates.fill_exponential(numbers.streams[station, ARRIVALS], node.mean_gap, times)
        numbers.streams[station, ARRIVALS] = stream
    else:
        draw_cycles(numbers, station, times, network.repairs[first:])

    for visit in range(BATCH):
        destinations[visit] = network.route_to[node.first_route]
    if node.end_route - node.first_route > 1:
        for visit in range(BATCH):
            chance, route = next_uniform(numbers, station, ROUTES), node.first_route
            for passed in range(node.first_route, node.end_route - 1):
                chance -= network.route_share[passed]
                route += chance >= 0
            destinations[visit] = network.route_to[route]


@hot_subkernel
def _move_back(network: Network, index: int) -> None:
    """Move the visits that are still needed to the node's first slots."""
    node = network.nodes[index]
    shift = node.slot - node.lag - 1 - node.first_slot
    for slot in range(node.first_slot, node.first_slot + 2 * (node.lag + 1)):
        old = min(slot + shift, node.end_slot - 1)
        network.arrivals[slot] = network.arrivals[old]
        network.departures[slot] = network.departures[old]
        network.arrival_causes[slot] = network.arrival_causes[old]
        network.departure_causes[slot] = network.departure_causes[old]
    node.slot = node.tallied = node.slot - shift
    node.arrived -= shift


@hot_subkernel
def tally(network: Network, index: int) -> None:
    """Add the visits that have left since the last time to the totals."""
    node, run = network.nodes[index], network.run[0]
    first, end, node.tallied = node.tallied, node.slot, node.slot
    node.visits += end - first
    if node.is_arrivals or first == end:
        return
    arrivals, departures, has_detail = (
        network.arrivals,
        network.departures,
        len(network.time_with_parts) > 0,
    )
    tally_times(
        node, arrivals[first:end], departures[first - 1 :], network.times[first:], has_detail
    )
    node.processing += variates.total(network.times[first:end])
    node.repair += variates.total(network.repairs[first:end])
    if has_detail and not node.is_source:
        tally_occupancy(node, 1, arrivals, departures, first, end, network.time_with_parts)

    if network.route_to[node.end_route - 1] < 0:  # The ways out of the plant come last.
        destinations, good, scrapped = network.destinations[first:end], 0, 0
        for visit in range(end - first):
            good += destinations[visit] == EXIT
            scrapped += destinations[visit] == SCRAP
        run.good += good
        run.scrapped += scrapped
