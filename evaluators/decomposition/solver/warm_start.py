"""Many designs of one plant, each solved from the fixed point of the one before."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver import fixed_point
from evaluators.decomposition.solver.building_blocks import BlockSystem
from evaluators.decomposition.solver.workspace import workspace
from evaluators.plant.definition import Design, Plant
from evaluators.plant.flows import yields


class Estimate(NamedTuple):
    throughput: float
    mean_parts: Floats
    """By station."""
    lead_time: float


class WarmSolver:
    def __init__(self, plant: Plant, system: BlockSystem) -> None:
        self._plant, self.system, self.workspace = plant, system, workspace(system)
        self._good_share = float(yields(plant)[0])
        self._station_block = system.station.argsort()
        self.work = 1e4 + 200.0 * len(system.input_index)
        """Of one solve, in the units of `simulation.analysis.effort`."""

    def solve(self, design: Design) -> Estimate | None:
        """None if there is no convergence, or a queue grows for ever."""
        places = self._plant.station_places(design)
        throughput = fixed_point.solve(self.system, places, self.workspace)
        return self.estimate(throughput, self.workspace.mean_parts)

    def estimate(self, throughput: float, block_parts: Floats) -> Estimate | None:
        if not throughput > 0:
            return None
        lead_time = block_parts.sum() * self._good_share / throughput
        return Estimate(throughput, block_parts[self._station_block], lead_time)

    def gains(self, design: Design, changes: Ints) -> Floats:
        """To first order, the throughput gained by changing decision d alone by changes[k, d]."""
        plant, places = self._plant, self._plant.station_places(design)
        by_station = np.zeros((len(changes), len(plant)), dtype=np.int64)
        by_station[:, plant.buffer_stations] = changes[:, : len(plant.buffers)]
        gains = np.full(by_station.shape, np.nan)
        if fixed_point.solve(self.system, places, self.workspace) > 0:
            fixed_point.marginal_gains(self.system, places, self.workspace, by_station, gains)
        return gains[:, plant.buffer_stations]
