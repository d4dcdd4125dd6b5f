"""The recursion itself. All stations run up to a common horizon, which then moves on."""

import math

import numpy as np

from evaluators.arrays import Floats, Ints, Records
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.simulation.events.critical_path import WAITED
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.network_recursion.nodes import Network
from evaluators.simulation.network_recursion.visits import draw_visits, tally
from evaluators.simulation.random_numbers import RandomNumbers
from evaluators.simulation.recursion.rules import JUST_OVER_ONE


@kernel
def advance(network: Network, numbers: RandomNumbers, goal: int, pace: float) -> None:
    """Until `goal` parts have left. `pace` is the least mean time between two of them."""
    _advance(by_reference(network), by_reference(numbers), goal, pace)


@hot_subkernel
def _advance(network: Network, numbers: RandomNumbers, goal: int, pace: float) -> None:
    run, next_offer = network.run[0], 0.0
    while run.good + run.scrapped < goal:
        # Half the way at a time, so that the run ends within a part or two of its goal.
        run.horizon = max(run.horizon + (goal - run.good - run.scrapped) * pace / 2, next_offer)
        while _sweep(network, numbers) or _move_a_cycle(network) or _move_the_earliest(network):
            pass
        next_offer = math.inf
        for index in range(len(network.nodes)):
            tally(network, index)
            if network.nodes[index].offer > run.horizon:
                next_offer = min(next_offer, network.nodes[index].offer)
    for node in network.nodes:
        node.still_inside = 0.0
        for slot in range(node.slot, node.slot if node.is_source else node.arrived):
            node.still_inside += run.horizon - network.arrivals[slot]


@hot_subkernel
def _sweep(network: Network, numbers: RandomNumbers) -> bool:
    """Let each node go as far as it can. Returns whether any part moved."""
    nodes, times, destinations = network.nodes, network.times, network.destinations
    arrivals, departures, feeders = network.arrivals, network.departures, network.feeders
    horizon, is_traced, moved = network.run[0].horizon, len(network.steps) > 0, False
    for index in network.order:
        # Unsigned indices spare numba's test for negative ones.
        node = nodes[np.uint64(index)]
        free = node.last_departure
        while True:
            if node.slot == node.drawn:
                draw_visits(network, numbers, index)
            slot = np.uint64(node.slot)
            if node.slot == node.arrived:
                node.offer = max(_first_offer(nodes, feeders, index, NONE), free) + times[slot]
                break
            finish = node.offer = max(arrivals[slot], free) + times[slot]
            to, room = destinations[slot], 0.0
            if finish > horizon:
                break
            if to >= 0:
                after = nodes[np.uint64(to)]
                if after.arrived - after.slot >= after.lag:
                    break
                merges = after.end_feeder - after.first_feeder > 1
                if merges and finish >= _first_offer(nodes, feeders, to, index):
                    break
                room = departures[np.uint64(after.arrived - after.lag)]
            if is_traced:
                _note_cause(network, index, finish, room)
            free, moved = _move(nodes, arrivals, departures, index, to, finish, room), True
    return moved


@inlined_subkernel
def _first_offer(nodes: Records, feeders: Ints, index: int, but_for: int) -> float:
    """Among the feeders of a station."""
    node, first = nodes[np.uint64(index)], math.inf
    at = node.first_feeder
    while at < node.end_feeder:
        feeder, at = feeders[np.uint64(at)], at + 1
        first = min(first, nodes[np.uint64(feeder)].offer if feeder != but_for else first)
    return first


@inlined_subkernel
def _move(
    nodes: Records,
    arrivals: Floats,
    departures: Floats,
    index: int,
    to: int,
    finish: float,
    room: float,
) -> float:
    """Let a node's first part leave, and return when. An arrival that finds no room is lost, and
    as arrivals are memoryless, the next gap begins when there is room again."""
    node, departure = nodes[np.uint64(index)], max(finish, room)
    departures[np.uint64(node.slot)] = node.last_departure = departure
    node.slot += 1
    if to >= 0:
        after, is_lost = nodes[np.uint64(to)], node.is_arrivals & (room > finish)
        arrivals[np.uint64(after.arrived)] = departure
        after.arrived += 1 - is_lost
        node.lost += is_lost
    return departure


@hot_subkernel
def _move_now(network: Network, index: int, waits_for_room: bool) -> None:
    """Move a finished part out of turn."""
    nodes, to = network.nodes, _wanted(network, index)
    finish = nodes[index].offer
    room = network.departures[nodes[to].arrived - nodes[to].lag] if waits_for_room else 0.0
    if len(network.steps):
        _note_cause(network, index, finish, room)
    _move(nodes, network.arrivals, network.departures, index, to, finish, room)


@inlined_subkernel
def _note_cause(network: Network, index: int, finish: float, room: float) -> None:
    node, run = network.nodes[np.uint64(index)], network.run[0]
    slot = np.uint64(node.slot)
    was_starved = network.arrivals[slot] > node.last_departure * JUST_OVER_ONE
    arrived, freed = network.arrival_causes[slot], network.departure_causes[slot - np.uint64(1)]
    cause, to = arrived if was_starved else freed, network.destinations[slot]
    if to >= 0:
        after = network.nodes[np.uint64(to)]
        if room > finish * JUST_OVER_ONE and run.steps < len(network.steps):
            step, cause = network.steps[np.uint64(run.steps)], run.steps
            step.parent = network.departure_causes[np.uint64(after.arrived - after.lag)]
            step.kind, step.decision, step.time = WAITED, after.decision, room
            step.station = NONE if node.is_arrivals else index
            run.steps += 1
        network.arrival_causes[np.uint64(after.arrived)] = cause
    network.departure_causes[slot] = cause


@hot_subkernel
def _wanted(network: Network, index: int) -> int:
    """After a sweep in which nothing moved: the station for which a finished part waits, if any."""
    node = network.nodes[index]
    is_finished = node.slot < node.arrived and node.offer <= network.run[0].horizon
    return int(network.destinations[node.slot]) if is_finished else NONE


@hot_subkernel
def _is_full(network: Network, index: int) -> bool:
    node = network.nodes[index]
    return bool(node.arrived - node.slot >= node.lag)


@hot_subkernel
def _move_a_cycle(network: Network) -> bool:
    """Parts that block each other move at once, when the last of them is finished."""
    nodes = network.nodes
    for node in nodes:
        node.waiter = node.reached_from = NONE
    for start in range(len(nodes)):
        index = start
        while index != NONE and nodes[index].reached_from == NONE:
            nodes[index].reached_from, to = start, _wanted(network, index)
            if to != NONE and _is_full(network, to):
                nodes[to].waiter, index = index, to
            else:
                index = NONE
        if index != NONE and nodes[index].reached_from == start:
            last, member = index, nodes[index].waiter
            while member != index:
                last = member if nodes[member].offer > nodes[last].offer else last
                member = nodes[member].waiter
            _move_now(network, last, False)
            member = nodes[last].waiter
            while member != last:
                _move_now(network, member, True)
                member = nodes[member].waiter
            network.run[0].deadlocks += 1
            return True
    return False


@hot_subkernel
def _move_the_earliest(network: Network) -> bool:
    """All else waits for the parts that have room, so nothing can come before the first of them."""
    first, finish = NONE, math.inf
    for index in range(len(network.nodes)):
        to = _wanted(network, index)
        if to != NONE and not _is_full(network, to) and network.nodes[index].offer < finish:
            first, finish = index, network.nodes[index].offer
    if first != NONE:
        _move_now(network, first, True)
    return first != NONE
