"""A plant as a graph of building blocks, which meet at stations.

A block is a buffer, with a port for each station that fills or empties it. Buffers among which a
dispatch rule chooses freely are one block, as a part is blocked only if all are full. The way back
of a carrier loop is a block too. Arrivals from outside come from a station of their own, numbered
after the plant's.
"""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.capacity import top_rates
from evaluators.plant.definition import Plant
from evaluators.plant.routes import inlet, takes_any_way
from evaluators.plant.stations import Routing, Station

# Nominal flows only set units and weights, so a rough balance will do.
_BALANCING_STEPS, _ROUGH_BALANCE = 30, 1e-6


class Port(NamedTuple):
    station: int
    parts: float
    """Through the port, for each part through the station."""
    chance: float = 1.0
    """That a part of the station uses this port, where that is drawn at random."""
    lump: float = 1.0
    """The parts that pass at once."""


class Block(NamedTuple):
    feeders: tuple[Port, ...]
    receivers: tuple[Port, ...]
    buffers: tuple[int, ...]
    """One for each receiver; none on the way back of carriers."""

    @property
    def ports(self) -> tuple[Port, ...]:
        return self.feeders + self.receivers

    @property
    def is_simple(self) -> bool:
        """Whether it ties the flows of two stations to each other."""
        return len(self.feeders) == len(self.receivers) == len(self.buffers) == 1


class Graph(NamedTuple):
    blocks: tuple[Block, ...]
    """The ways back of the carrier loops come last, in their order."""
    arrivals: dict[int, float]
    """The rate of each station that stands for arrivals."""
    blocks_at: tuple[tuple[int, ...], ...]
    """By station: the blocks with a buffer that it fills or empties."""

    def neighbours(self, block: int) -> list[int]:
        return [
            other for port in self.blocks[block].ports for other in self.blocks_at[port.station]
        ]


@lru_cache(maxsize=16)
def graph_of(plant: Plant) -> Graph:
    feeders: dict[tuple[int, ...], list[Port]] = defaultdict(list)
    arrivals: dict[int, float] = {}
    for index, station in enumerate(plant.stations):
        for buffers, port in _outlets(plant, index):
            feeders[buffers].append(port)
        if station.arrival_rate(0):
            feeders[(inlet(plant, None, index),)].append(Port(len(plant) + len(arrivals), 1.0))
            arrivals[len(plant) + len(arrivals)] = station.arrival_rate(0)

    blocks = [
        Block(tuple(ports), tuple(_receiver(plant, buffer) for buffer in buffers), buffers)
        for buffers, ports in feeders.items()
    ]
    blocks_at: list[list[int]] = [[] for _ in range(len(plant) + len(arrivals))]
    for number, block in enumerate(blocks):
        for port in block.ports:
            blocks_at[port.station].append(number)
    for loop in plant.carrier_loops:
        taking = Port(loop.first, 1.0, lump=plant.stations[loop.first].batch)
        blocks.append(Block((Port(loop.last, 1.0),), (taking,), ()))
    return Graph(tuple(blocks), arrivals, tuple(map(tuple, blocks_at)))


def _outlets(plant: Plant, index: int) -> list[tuple[tuple[int, ...], Port]]:
    """Each port by which a station gives parts, with the buffers behind it."""
    station = plant.stations[index]
    ways = [(inlet(plant, index, to), share) for to, share in station.routes if to != index]
    if takes_any_way(station) and ways:
        buffers = [buffer for buffer, _ in ways]
        in_order = buffers if station.routing is Routing.PRIORITY else sorted(buffers)
        return [(tuple(in_order), Port(index, 1.0, lump=station.batch))]
    return [((buffer,), _feeder(index, station, share)) for buffer, share in ways]


def _feeder(index: int, station: Station, share: float) -> Port:
    if station.routing is Routing.SHARES:
        return Port(index, share, share, 1 + (station.batch - 1) * share)
    return Port(index, share, lump=max(station.batch * share, 1.0))


def _receiver(plant: Plant, buffer: int) -> Port:
    index, kit = plant.buffers[buffer].station, plant.buffers[buffer].parts_per_kit
    station = plant.stations[index]
    is_new = 1 - sum(share for to, share in station.routes if to == index)
    return Port(index, kit * is_new, is_new, kit * station.batch)


def nominal_flows(plant: Plant, capacities: Floats | None = None) -> Floats:
    """By station: flows that balance, give every way its due, and load the busiest station fully.

    Simple blocks tie stations into groups with flows in fixed proportion. Each group starts at
    its capacity, and the least changes of scale then balance the other blocks.
    """
    graph = graph_of(plant)
    if capacities is None:
        capacities = np.array([*top_rates(plant), *graph.arrivals.values()])
    group, flows, groups = np.full(len(capacities), -1), np.ones(len(capacities)), 0
    for root in range(len(group)):
        if group[root] < 0:
            group[root], groups = groups, groups + 1
            members = _tie(graph, root, group, flows)
            flows[members] *= (capacities[members] / flows[members]).min()

    junctions = [block for block in graph.blocks if block.buffers and not block.is_simple]
    sides = np.zeros((2, len(junctions), groups))
    for row, block in enumerate(junctions):
        for side, ports in zip(sides, (block.feeders, block.receivers), strict=True):
            for port in ports:
                side[row, group[port.station]] += port.parts * flows[port.station]
    flows *= _balancing_scales(sides)[group]
    return np.asarray(flows / (flows / capacities).max())


def _tie(graph: Graph, root: int, group: Ints, flows: Floats) -> list[int]:
    members = [root]
    for station in members:
        for block in (graph.blocks[number] for number in graph.blocks_at[station]):
            if block.is_simple:
                here, there = sorted(block.ports, key=lambda port: port.station != station)
                if group[there.station] < 0:
                    group[there.station] = group[root]
                    flows[there.station] = flows[station] * here.parts / there.parts
                    members.append(there.station)
    return members


def _balancing_scales(sides: Floats) -> Floats:
    """Newton's steps of least norm on the logarithms, which keep every flow positive."""
    scales = np.ones(sides.shape[2])
    for _ in range(_BALANCING_STEPS):
        totals = sides @ scales
        excess = np.log(totals[0] / totals[1])
        if not abs(excess).max(initial=0.0) > _ROUGH_BALANCE:
            break
        inflows, outflows = sides * scales / totals[..., None]
        step = np.linalg.lstsq(outflows - inflows, excess, rcond=_ROUGH_BALANCE)[0]
        scales *= np.exp(step / max(abs(step).max(), 1.0))
    return scales
