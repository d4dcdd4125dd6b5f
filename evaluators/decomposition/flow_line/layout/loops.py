"""The loops of a plant's graph, around which a decomposition would count each stop many times.

Around some loops a weighted sum of parts is constant: a population, a count of carriers, or the
difference between two ways from a disassembly to an assembly. These are the place invariants of
the plant as a Petri net. One block of each such loop closes it: its level follows from the others'.

Around other loops, as from a split to a merge, nothing is constant, but a stop behind the merge
comes back to it by way of the split.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.layout.graph import Graph, graph_of, nominal_flows
from evaluators.plant.capacity import top_rates
from evaluators.plant.carriers import carried_routes, reach
from evaluators.plant.definition import CarrierLoop, Plant
from evaluators.plant.routes import downstream, inlet
from evaluators.plant.stations import Routing

# Weights are ratios of small counts and shares, so anything less is rounding.
_NO_WEIGHT = 1e-9
# Rework that repeats more often than this leaves a negligible share of carriers unplaced.
_MOST_PASSES = 100


class Loop(NamedTuple):
    """The parts in the closing block, plus Σ weight × parts in the others, equal a count."""

    closing: int
    weights: dict[int, float]
    decision: int | None
    """The one that gives the count. None: it is 0."""


class WayRound(NamedTuple):
    """How the feeders of a merge are connected behind its back."""

    passes: dict[int, float]
    """By block: the share of the ways between two feeders that lead through it."""
    shared_source: float
    """The share of the pairs of feeders that are connected."""
    echoes: float
    """How many other feeders stop when one is blocked for long, on average."""
    returning: frozenset[int]
    """The feeders that bring parts back, as from rework."""


@lru_cache(maxsize=16)
def loops_of(plant: Plant) -> tuple[Loop, ...]:
    graph, loops = graph_of(plant), []
    with_buffers = len(graph.blocks) - len(plant.carrier_loops)
    if plant.closed and with_buffers:
        closing = _before_bottleneck(plant, graph, with_buffers)
        others = {block: 1.0 for block in range(with_buffers) if block != closing}
        loops.append(Loop(closing, others, len(plant.buffers)))
    elif any(station.assembles for station in plant.stations):
        loops += _fork_join_loops(plant, graph, with_buffers)
    for number, loop in enumerate(plant.carrier_loops):
        decision = len(plant.buffers) + plant.closed + number
        loops.append(Loop(with_buffers + number, _carriers_per_part(plant, graph, loop), decision))
    return tuple(loops)


def _before_bottleneck(plant: Plant, graph: Graph, blocks: int) -> int:
    """Of the blocks that most parts pass, the one before the busiest station."""
    flows = nominal_flows(plant)
    loads = flows[: len(plant)] / top_rates(plant)

    def rank(block: int) -> tuple[float, float]:
        receivers = graph.blocks[block].receivers
        flow = sum(flows[port.station] * port.parts for port in receivers)
        return round(flow / flows.max(), 2), max(loads[port.station] for port in receivers)

    return max(range(blocks), key=rank)


def _fork_join_loops(plant: Plant, graph: Graph, blocks: int) -> list[Loop]:
    """The null space of the stations' balances, with a free variable for each closing block."""
    if all(station.routing is Routing.SHARES for station in plant.stations):
        return []
    balances = _balances(plant, graph, blocks)

    def suits_closing(block: int) -> int:
        buffer = plant.buffers[graph.blocks[block].buffers[0]]
        return 0 if buffer.feeder is None else 1 + graph.blocks[block].buffers[0]

    pivots, free = {}, []
    unused = np.ones(len(balances), dtype=bool)
    for block in sorted(range(blocks), key=suits_closing):
        row = int((abs(balances[:, block]) * unused).argmax())
        if not unused[row] or abs(balances[row, block]) < _NO_WEIGHT:
            free.append(block)
            continue
        pivots[block], unused[row] = row, False
        balances[row] /= balances[row, block]
        others = [other for other in balances[:, block].nonzero()[0] if other != row]
        balances[others] -= np.outer(balances[others, block], balances[row])
    loops = []
    for closing in free:
        weights = {block: -float(balances[row, closing]) for block, row in pivots.items()}
        kept = {block: weight for block, weight in weights.items() if abs(weight) > _NO_WEIGHT}
        loops.append(Loop(closing, kept, None))
    return loops


def _balances(plant: Plant, graph: Graph, blocks: int) -> Floats:
    """A row for each way in which a cycle can end: the parts that it adds to each block."""
    taken, given = np.zeros((2, len(graph.blocks_at), blocks))
    for number, block in enumerate(graph.blocks[:blocks]):
        for port in block.receivers:
            taken[port.station, number] = port.parts / port.chance
        for port in block.feeders:
            given[port.station, number] = port.parts / port.chance
    rows = [given[index] for index in graph.arrivals]
    for index, station in enumerate(plant.stations):
        if station.routing is not Routing.SHARES:
            rows.append(given[index] - taken[index])
            continue
        rows += [np.eye(1, blocks, way)[0] - taken[index] for way in given[index].nonzero()[0]]
        if station.exit_share or station.scrap_share:
            rows.append(-taken[index])
    return np.array(rows)


def _carriers_per_part(plant: Plant, graph: Graph, loop: CarrierLoop) -> dict[int, float]:
    """By block. It is less than 1 where parts without a carrier join those that have one."""
    flows, stations = nominal_flows(plant), reach(plant, loop).stations
    block_of = {buffer: at for at, block in enumerate(graph.blocks) for buffer in block.buffers}
    onward = {
        index: {block_of[inlet(plant, index, to)] for to, _ in carried_routes(plant, loop, index)}
        for index in stations
    }
    carrying, weights = {loop.first: 1.0}, dict[int, float]()
    for _ in range(_MOST_PASSES):
        before = dict(weights)
        for index in stations:
            for number in onward[index]:
                block = graph.blocks[number]
                carriers = sum(
                    carrying.get(port.station, 0.0) * flows[port.station] * min(port.parts, 1.0)
                    for port in block.feeders
                    if number in onward.get(port.station, ())
                )
                parts = sum(flows[port.station] * port.parts for port in block.feeders)
                weights[number] = carriers / parts
                for port in block.receivers:
                    is_first = block_of[inlet(plant, None, port.station)] == number
                    if is_first and port.station != loop.first:
                        carrying[port.station] = weights[number]
        if weights == before:
            break
    return {block: float(weight) for block, weight in weights.items() if weight > _NO_WEIGHT}


def ways_from(graph: Graph, station: int, avoided: set[int]) -> dict[int, tuple[int, ...]]:
    """The blocks on a shortest way to each station, with or against the flow."""
    ways: dict[int, tuple[int, ...]] = {station: ()}
    reached = [station]
    for here in reached:
        for block in set(graph.blocks_at[here]) - avoided:
            for port in graph.blocks[block].ports:
                if port.station not in ways:
                    ways[port.station] = (*ways[here], block)
                    reached.append(port.station)
    return ways


def way_round(plant: Plant, merge: int) -> WayRound:
    graph = graph_of(plant)
    feeders = [port.station for port in graph.blocks[merge].feeders]
    if len(feeders) < 2:
        return WayRound({}, 0.0, 0.0, frozenset())
    avoided = {merge, *(loop.closing for loop in loops_of(plant))}
    ways_of = {feeder: ways_from(graph, feeder, avoided) for feeder in feeders}
    ways = [ways_of[one][other] for one, other in permutations(feeders, 2) if other in ways_of[one]]
    receiver = graph.blocks[merge].receivers[0].station
    returning = frozenset() if plant.closed else frozenset(feeders) & downstream(plant, [receiver])
    ways_back = [(merge, *ways_of[feeder].get(receiver, ())) for feeder in returning]
    passes: dict[int, float] = defaultdict(float)
    for way in ways or ways_back:
        for block in way:
            passes[block] += 1 / len(ways or ways_back)
    # A rule that takes any free way is not stopped by one that is blocked.
    echoing = [way for way in ways if all(len(graph.blocks[at].receivers) == 1 for at in way)]
    pairs = len(feeders) * (len(feeders) - 1)
    return WayRound(dict(passes), len(ways) / pairs, len(echoing) / len(feeders), returning)
