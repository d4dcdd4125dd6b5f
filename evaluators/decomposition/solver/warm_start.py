"""Many designs of one plant, each solved from the fixed point of the one before."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.building_blocks import MEAN_PARTS, BlockSystem
from evaluators.decomposition.solver.fixed_point import FixedPoint
from evaluators.errors import NotConvergedError, growing_queue
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED

# An overloaded buffer of UNLIMITED places fills to a good share of them, and no stable one nearly.
_ENDLESS_QUEUE = UNLIMITED / 1e4


class Estimate(NamedTuple):
    throughput: float
    mean_parts: Floats
    """By station."""
    lead_time: float


class WarmSolver:
    def __init__(
        self, plant: Plant, system: BlockSystem, estimate: Callable[[FixedPoint, Design], Estimate]
    ) -> None:
        """`estimate` reads a solution."""
        self._plant, self.estimate = plant, estimate
        self.fixed_point = FixedPoint(system)
        inputs = len(system.wiring.input_index)
        self.work = 4e4 + 200.0 * inputs
        """Measured, of a solve near the last, in the units of `simulation.analysis.effort`."""
        self.step_work = 4e4 + 4e3 * inputs
        """Of the gains, and of the solve after a step along them: both renew the Jacobian."""

    def solve(self, design: Design) -> Estimate | None:
        """None if there is no convergence, or a queue grows for ever."""
        return self.estimate(self.fixed_point, design) if self._settles(design) else None

    def gains(self, design: Design, changes: Ints) -> Floats:
        """To first order, the throughput gained by changing decision d alone by changes[k, d].

        NaN where `solve` gives None. Decisions that change the plant itself gain 0.
        """
        if not self._settles(design):
            return np.full(changes.shape, np.nan)
        return self.fixed_point.gains(design, changes)

    def solve_or_raise(self, method: str, design: Design) -> Estimate:
        """As `solve`, with the error that says why there is no answer."""
        if not self.fixed_point.solve(design):
            raise NotConvergedError(
                f"method {method!r} did not converge on this model. Use --method accurate."
            )
        found = self.estimate(self.fixed_point, design)
        if found.mean_parts.max() > _ENDLESS_QUEUE:
            raise growing_queue(self._plant.stations[found.mean_parts.argmax()].name)
        return found

    def _settles(self, design: Design) -> bool:
        if not self.fixed_point.solve(design):
            return False
        return bool(self.fixed_point.measures[:, MEAN_PARTS].max(initial=0.0) <= _ENDLESS_QUEUE)
