"""What each block needs to know of a design, for many designs at once."""

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.flow_line.block import tables
from evaluators.decomposition.flow_line.layout.graph import graph_of
from evaluators.decomposition.flow_line.layout.loops import Loop, WayRound, loops_of
from evaluators.decomposition.flow_line.layout.product_runs import has_setups_by_lot
from evaluators.decomposition.flow_line.layout.setup_chains import SetupChains
from evaluators.decomposition.flow_line.layout.stoppages import stay
from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, Conveyor


class BlockSettings:
    """Called with designs in rows, it gives [design, block, setting]."""

    def __init__(
        self, plant: Plant, flows: Floats, pace: float, ways_round: list[WayRound]
    ) -> None:
        """`flows` are nominal, by station."""
        blocks, self._loops = graph_of(plant).blocks, loops_of(plant)
        self._buffers = np.array([each for block in blocks for each in block.buffers], np.int64)
        with_buffers = [block for block in blocks if block.buffers]
        self._starts = np.cumsum([0, *(len(block.buffers) for block in with_buffers)])[:-1]
        ports = [port for block in with_buffers for port in block.receivers]
        port_flows = np.array([flows[port.station] * port.parts * pace for port in ports])
        self._block_flows = self._by_block(port_flows[None])[0]
        counts = [len(block.buffers) for block in with_buffers]
        self._shares = port_flows / self._block_flows.repeat(counts)

        # A pure delay is a conveyor that holds any number of parts.
        self._is_delay = np.array([plant.machines[port.station] >= UNLIMITED for port in ports])
        conveyors = [plant.buffers[each].conveyor or Conveyor() for each in self._buffers]
        self._transit_time = np.array([each.transit_time for each in conveyors]) / pace
        self._transit_per_place = np.array([each.transit_per_place for each in conveyors]) / pace
        self._conveys = bool(self._transit_time.any() or self._transit_per_place.any())
        self._stays = np.array(
            [
                stay(plant, port.station) / port.chance / pace if is_delay else 0.0
                for port, is_delay in zip(ports, self._is_delay, strict=True)
            ]
        )
        self._chains = SetupChains(plant, flows, pace) if has_setups_by_lot(plant) else None
        self._by_buffer = np.argsort(self._buffers)
        self._return_times = np.array([loop.return_time for loop in plant.carrier_loops]) / pace
        self._on_machines = np.array(
            [
                sum(
                    plant.machines[port.station] % UNLIMITED * port.lump for port in block.receivers
                )
                for block in blocks
            ]
        )
        self._ways_round = {
            merge: (list(way.passes), np.array(list(way.passes.values())))
            for merge, way in enumerate(ways_round)
            if way.passes
        }

    def __call__(self, designs: Ints) -> Floats:
        found = np.zeros((len(designs), len(self._on_machines), tables.SETTINGS))
        if not len(self._starts) + len(self._loops):
            return found
        buffered, ways_back = found[:, : len(self._starts)], found[:, len(self._starts) :]
        places = designs[:, self._buffers].astype(np.float64)
        transits = self._transit_time + self._transit_per_place * places
        if self._conveys:
            buffered[..., tables.TRANSIT] = self._by_block(transits * self._shares)
            buffered[..., tables.LEAST_TIME] = 1 / self._by_block(
                places / (transits + 1e-30) + 1e-30
            )
            buffered[..., tables.LEAST_TIME] *= buffered[..., tables.TRANSIT] > 0
        if self._chains:
            least = self._chains.least_times(
                places[:, self._by_buffer], transits[:, self._by_buffer]
            )
            least = 1 / self._by_block(1 / (least[:, self._buffers] + 1e-30))
            buffered[..., tables.LEAST_TIME] = np.maximum(buffered[..., tables.LEAST_TIME], least)
        if self._is_delay.any():
            buffered[..., tables.TRANSIT] += self._by_block((self._stays * self._shares)[None])
            places[:, self._is_delay] = UNLIMITED
        buffered[..., tables.PLACES] = self._by_block(places)
        if self._loops:
            ways_back[..., tables.PLACES], ways_back[..., tables.TRANSIT] = (
                UNLIMITED,
                self._return_times,
            )
            self._limit_to_counts(designs, found)
        for merge, (blocks, passes) in self._ways_round.items():
            times = (buffered[:, blocks, tables.PLACES] + 1) / self._block_flows[blocks]
            found[:, merge, tables.WAY_ROUND] = (times * passes).sum(axis=1)
        return found

    def _by_block(self, by_buffer: Floats) -> Floats:
        if len(self._starts) == by_buffer.shape[1]:
            return by_buffer
        return np.add.reduceat(by_buffer, self._starts, axis=1)

    def _limit_to_counts(self, designs: Ints, found: Floats) -> None:
        """A buffer cannot hold more than its loop's count, nor less than the others leave over.

        Its two machines hold a part each before it is full. With these limits a loop of two
        stations is a line of two, as it should be.
        """
        rooms = found[..., tables.PLACES] + self._on_machines
        floors, tops = np.zeros_like(rooms), found[..., tables.PLACES].copy()
        for loop in self._loops:
            blocks, weights = _members(loop)
            count = _count(designs, loop)[:, None]
            terms = rooms[:, blocks] * weights
            gives, takes = (np.maximum(sign * terms, 0).sum(axis=1)[:, None] for sign in (1, -1))
            most = np.where(weights > 0, count + takes, gives - count) / abs(weights)
            least = (count - gives + terms) / abs(weights) * (weights > 0)
            on_machines = self._on_machines[blocks]
            top = np.maximum(most - on_machines - (loop.decision is not None), 0)
            tops[:, blocks] = np.minimum(tops[:, blocks], top)
            floors[:, blocks] = np.maximum(floors[:, blocks], least - on_machines)
            if loop.decision is not None:
                before = found[:, blocks, tables.PART_OF_COUNT]
                shares = weights / np.maximum(count, 1)
                found[:, blocks, tables.PART_OF_COUNT] = np.maximum(before, shares)
        floors = np.minimum(floors, tops)
        found[..., tables.FLOOR], found[..., tables.PLACES] = floors, tops - floors

        for loop in self._loops:
            blocks, weights = _members(loop)
            ends = (
                np.stack([floors[:, blocks], tops[:, blocks] + self._on_machines[blocks]]) * weights
            )
            fewest, most = ends[..., :-1].min(axis=0).sum(1), ends[..., :-1].max(axis=0).sum(1)
            count, closing = _count(designs, loop), found[:, loop.closing]
            on_machines = self._on_machines[loop.closing]
            closing[:, tables.COUNT] = count
            closing[:, tables.STARVING_ROOM] = most + floors[:, loop.closing] + on_machines - count
            closing[:, tables.BLOCKING_ROOM] = (
                count - fewest - tops[:, loop.closing] - on_machines - 1
            )


def _members(loop: Loop) -> tuple[list[int], Floats]:
    """The closing block comes last."""
    return [*loop.weights, loop.closing], np.array([*loop.weights.values(), 1.0])


def _count(designs: Ints, loop: Loop) -> Floats:
    if loop.decision is None:
        return np.zeros(len(designs))
    return designs[:, loop.decision].astype(np.float64)
