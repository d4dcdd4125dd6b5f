"""A plant's graph as a block system: its tables, who reads whom, and where a cold start begins."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Records
from evaluators.decomposition.flow_line.block.durations import (
    STEADY,
    add_stoppages,
    shared_durations,
)
from evaluators.decomposition.flow_line.block.solve import AnyBlocks, PlainBlocks
from evaluators.decomposition.flow_line.block.tables import BLOCK, PORT, SCRATCH_ROWS, FlowTables
from evaluators.decomposition.flow_line.block.two_machines import empty_pair
from evaluators.decomposition.flow_line.calibration import Calibration
from evaluators.decomposition.flow_line.layout import product_runs, stoppages
from evaluators.decomposition.flow_line.layout.graph import Block, Graph, graph_of, nominal_flows
from evaluators.decomposition.flow_line.layout.loops import WayRound, loops_of, way_round
from evaluators.decomposition.flow_line.layout.settings import BlockSettings
from evaluators.decomposition.flow_line.layout.stoppages import FlowMachine
from evaluators.decomposition.solver.building_blocks import (
    MEAN_PARTS,
    BlockSystem,
    BuildingBlock,
    connect,
)
from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, Routing

# Under priorities, each later choice is starved this many times as much as the one before.
_LATER_CHOICE = 3.0


class Layout(NamedTuple):
    system: BlockSystem
    flows: Floats
    """Nominal, by station."""
    machines: list[FlowMachine]


@lru_cache(maxsize=16)
def layout_of(plant: Plant) -> Layout:
    graph = graph_of(plant)
    changes = product_runs.change_chances(plant, nominal_flows(plant)).tolist()
    machines = [stoppages.flow_machine(plant, at, changes[at]) for at in range(len(plant))]
    machines += map(stoppages.arrivals, graph.arrivals.values())
    flows = nominal_flows(plant, np.array([1 / machine.time for machine in machines]))
    block_flows = [_flow_through(block, flows) for block in graph.blocks]
    pace = 1 / float(np.median(block_flows or flows))

    durations = np.array(shared_durations(_durations_in_use(graph, machines, flows, pace)))
    own, while_idle, jitters = _rows(machines, flows, pace, durations)
    ways_round = [way_round(plant, block) for block in range(len(graph.blocks))]
    blocks = _block_table(plant, graph, ways_round)
    blocks["flow"] = np.multiply(block_flows, pace)
    ports = _port_table(plant, graph, flows, pace)
    ports["returns"] = [
        port in block.feeders and port.station in way.returning
        for block, way in zip(graph.blocks, ways_round, strict=True)
        for port in block.ports
    ]
    ports["jitter"] = jitters[ports["station"]]
    ports["swing"] *= own.sum(axis=1)[ports["station"]]
    ports["fails_by_clock"] = while_idle[ports["station"]].any(axis=1)

    first_outputs, order = _cold_start(graph, own)
    reads = _reads(graph, ports, len(durations))
    weights = _close_loops(plant, blocks, reads, first_outputs, len(durations))
    closing = [loop.closing for loop in loops_of(plant)]
    wiring, first_state = connect(list(map(BuildingBlock, first_outputs, reads)), last=closing)
    controls = (wiring.output_start + wiring.output_count - 1)[closing]
    order = [block for block in order if block not in closing]
    sweep = np.array([*order, *closing, *order[-2::-1]], dtype=np.int64)
    pair, rows = empty_pair(durations), np.zeros((SCRATCH_ROWS, len(durations)))
    kind = PlainBlocks if _is_plain(plant, graph, blocks, ports) else AnyBlocks
    parameters = kind(blocks, ports, own, while_idle, weights, Calibration(), pair, rows)
    settings = BlockSettings(plant, flows, pace, ways_round)
    system = BlockSystem(parameters, wiring, sweep, first_state, MEAN_PARTS + 1, settings, controls)
    return Layout(system, flows, machines)


def _is_plain(plant: Plant, graph: Graph, blocks: Records, ports: Records) -> bool:
    """Whether it needs none of the code behind `beyond_lines`."""
    return not (
        any(not block.is_simple for block in graph.blocks)
        or blocks["closes"].any()
        or (blocks["gathered"] + blocks["released"] + blocks["lost"]).any()
        or ports["fails_by_clock"].any()
        or any(buffer.conveyor for buffer in plant.buffers)
        or (plant.machines >= UNLIMITED).any()
        or product_runs.has_setups_by_lot(plant)
    )


def with_own_scratch(system: BlockSystem) -> BlockSystem:
    """A copy that one thread can use while others use theirs."""
    shared: FlowTables = system.parameters
    pair, rows = empty_pair(shared.pair.durations), shared.rows.copy()
    return system._replace(
        parameters=shared._replace(ports=shared.ports.copy(), pair=pair, rows=rows)
    )


def _flow_through(block: Block, flows: Floats) -> float:
    return sum(float(flows[port.station]) * port.parts for port in block.receivers)


def _durations_in_use(
    graph: Graph, machines: list[FlowMachine], flows: Floats, pace: float
) -> list[float]:
    """Those of the stations' stoppages, and of the gaps that a choice of ways leaves."""
    durations = [each.duration for machine in machines for each in machine.delays if each.time > 0]
    for block in graph.blocks:
        for port in block.ports:
            if port.chance < 0.9:  # Rarer gaps are shorter than a cycle, and fit any durations.
                durations.append(1 / (flows[port.station] * port.parts))
    return [duration / pace for duration in durations]


def _rows(
    machines: list[FlowMachine], flows: Floats, pace: float, durations: Floats
) -> tuple[Floats, Floats, Floats]:
    """By station: its own row, its row of stops while idle, and its jitter."""
    own, while_idle = np.zeros((2, len(machines), len(durations)))
    jitters = np.zeros(len(machines))
    for index, (machine, flow) in enumerate(zip(machines, flows.tolist(), strict=True)):
        for time, duration, jitter in machine.delays:
            left = add_stoppages(durations, own[index], time * flow, duration / pace)
            jitters[index] += left + jitter * flow / pace
        for time, duration, _ in machine.while_idle:
            add_stoppages(durations, while_idle[index], time, duration / pace)
    return own, while_idle, jitters


def _block_table(plant: Plant, graph: Graph, ways_round: list[WayRound]) -> Records:
    table = np.zeros(len(graph.blocks), BLOCK)
    table["end_port"] = np.cumsum([len(block.ports) for block in graph.blocks])
    table["first_receiver"] = table["end_port"] - [len(block.receivers) for block in graph.blocks]
    table["first_port"] = table["end_port"] - [len(block.ports) for block in graph.blocks]
    table["can_block"] = [bool(block.buffers) for block in graph.blocks]
    table["shared_source"] = [way.shared_source for way in ways_round]
    table["echoes"] = [way.echoes for way in ways_round]
    for row, block in zip(table, graph.blocks, strict=True):
        released = sum(port.lump for port in block.feeders) / len(block.feeders)
        gathered = sum(port.lump for port in block.receivers) / len(block.receivers)
        # Lumps of a common size pass as single parts do, and need no places.
        common = math.gcd(int(released), int(gathered)) if released % 1 == gathered % 1 == 0 else 1
        row["step"] = max(released, gathered)
        row["released"], row["gathered"] = released - common, gathered - common
        period = math.lcm(round(released), round(gathered))
        row["phases"] = max(period / (released + gathered), 1.0)
        # To lose arrivals is to block a source, whose machine is the last place.
        row["lost"] = any(port.station >= len(plant) for port in block.feeders) / len(block.feeders)
    return table


def _port_table(plant: Plant, graph: Graph, flows: Floats, pace: float) -> Records:
    ports = [port for block in graph.blocks for port in block.ports]
    table = np.zeros(len(ports), PORT)
    station = table["station"] = np.array([port.station for port in ports], dtype=np.int64)
    by_cycle = np.append(plant.column("batch"), np.ones(len(graph.arrivals)))
    table["flow"] = flows[station] * [port.parts for port in ports] * pace
    table["station_flow"] = flows[station] * pace / by_cycle[station]
    table["chance"], table["lump"] = [port.chance for port in ports], [port.lump for port in ports]

    def by_port(by_station: Floats, at_arrivals: float) -> Floats:
        return np.append(by_station, [at_arrivals] * len(graph.arrivals))[station]

    table["machines"] = by_port(np.where(plant.machines < UNLIMITED, plant.machines, 1.0), 1.0)
    unequal = [len(set(each.kinds_of_machine)) > 1 for each in plant.stations]
    table["unequal"] = by_port(np.array(unequal), 0.0)
    table["swing"] = by_port(product_runs.swings(plant), 0.0)
    table["lot"] = by_port(product_runs.lot_lengths(plant, flows), 1.0)
    table["rank"] = [rank for block in graph.blocks for rank in _ranks(plant, block)]
    # Any one port of a station knows its flow.
    _, first = np.unique(station, return_index=True)
    counted = by_port(counted_shares(plant), 0.0) * flows[station] / table["flow"]
    table["exit_weight"][first] = counted[first]
    return table


def counted_shares(plant: Plant) -> Floats:
    """By station: the share of its parts that are throughput."""
    return np.eye(1, len(plant))[0] if plant.closed else plant.column("exit_share")


def _ranks(plant: Plant, block: Block) -> list[float]:
    rule = plant.stations[block.feeders[0].station].routing if len(block.buffers) > 1 else None
    ratio = _LATER_CHOICE if rule is Routing.PRIORITY else 1.0
    return [1.0] * len(block.feeders) + [ratio**rank for rank in range(len(block.receivers))]


def _cold_start(graph: Graph, own: Floats) -> tuple[list[list[float]], list[int]]:
    """The outputs with unlimited buffers, where each station idles for the sake of the bottleneck,
    and the blocks in an order that leads away from it."""
    loads, kinds = own.sum(axis=1), own.shape[1]
    outputs = [[0.0] * (kinds * len(block.ports)) for block in graph.blocks]
    order: dict[int, None] = {}
    reached: set[int] = set()
    for bottleneck in np.argsort(-loads, kind="stable").tolist():
        waiting = [] if bottleneck in reached else [bottleneck]
        reached.add(bottleneck)
        while waiting:
            for block in graph.blocks_at[waiting.pop()]:
                order[block] = None
                for at, port in enumerate(graph.blocks[block].ports):
                    if port.station not in reached:
                        outputs[block][at * kinds + STEADY] = max(1 - loads[port.station], 0.0)
                        reached.add(port.station)
                        waiting.append(port.station)
    return outputs, list(order)


def _reads(graph: Graph, ports: Records, kinds: int) -> list[list[tuple[int, int]]]:
    """By block: the rows that its ports read. Also tells the ports where to find them."""
    starving: list[list[tuple[int, int]]] = [[] for _ in graph.blocks_at]
    blocking: list[list[tuple[int, int]]] = [[] for _ in graph.blocks_at]
    for number, block in enumerate(graph.blocks):
        for at, port in enumerate(block.ports):
            if at >= len(block.feeders):
                starving[port.station].append((number, at))
            elif block.buffers:
                blocking[port.station].append((number, at))
    reads, layout, by_clock = [], [], iter(ports["fails_by_clock"].tolist())
    for number, block in enumerate(graph.blocks):
        rows: list[tuple[int, int]] = []
        for at, port in enumerate(block.ports):
            starves = [row for row in starving[port.station] if row != (number, at)]
            others = starves + [row for row in blocking[port.station] if row != (number, at)]
            layout.append((len(rows) * kinds, len(starves), len(others)))
            rows += others + [(number, at)] * next(by_clock)
        reads.append([(other, at * kinds + kind) for other, at in rows for kind in range(kinds)])
    columns = np.array(layout, dtype=np.int64).reshape(-1, 3).T
    ports["first_input"], ports["starving_rows"], ports["other_rows"] = columns
    return reads


def _close_loops(
    plant: Plant,
    blocks: Records,
    reads: list[list[tuple[int, int]]],
    outputs: list[list[float]],
    kinds: int,
) -> Floats:
    """Add the outputs and inputs that loops need, and return the weights of their members."""
    loops, weights = loops_of(plant), list[float]()
    held_at = ((blocks["end_port"] - blocks["first_port"]) * kinds).tolist()
    for member in {member for loop in loops for member in loop.weights}:
        blocks["in_loop"][member] = True
        outputs[member].append(0.0)
    for closing, members, _ in loops:
        block = blocks[closing]
        block["closes"], block["members"] = True, len(members)
        block["first_held"], block["first_weight"] = len(reads[closing]), len(weights)
        weights += members.values()
        reads[closing] += [(member, held_at[member]) for member in members]
        reads[closing].append((closing, len(outputs[closing])))
        outputs[closing].append(0.0)
    return np.array(weights, dtype=np.float64)
