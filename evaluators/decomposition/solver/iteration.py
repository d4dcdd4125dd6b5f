"""The map F of a block system at one design, and the state x that it is applied to."""

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.building_blocks import (
    NO_INPUT,
    BlockSystem,
    Jobs,
    solve_blocks,
)

_NO_NUDGES = np.zeros(0)


class Iteration:
    def __init__(self, system: BlockSystem) -> None:
        self.system = system
        blocks = len(system.wiring.output_start)
        self.state = system.first_state.copy()
        self.image = np.zeros_like(self.state)
        """F(state), as of the last `residual`."""
        self.measures = np.zeros((blocks, system.measures))
        """By block, as of the last `residual`."""
        self.settings = np.zeros((blocks, 0))
        self._inputs = np.zeros(np.diff(system.wiring.input_start).max(initial=0))
        self._every_block = self.jobs_in_place(np.arange(blocks))
        self._sweep = self.jobs_in_place(system.sweep)
        self._sweep_measures = np.zeros((len(system.sweep), system.measures))

    def jobs_in_place(self, blocks: Ints) -> Jobs:
        """Jobs whose outputs go where the state has them."""
        starts = self.system.wiring.output_start[blocks]
        return Jobs(blocks, blocks, starts, np.full(len(blocks), NO_INPUT))

    def run(
        self,
        jobs: Jobs,
        outputs: Floats,
        measures: Floats,
        settings: Floats | None = None,
        nudges: Floats = _NO_NUDGES,
    ) -> None:
        parameters, wiring = self.system.parameters, self.system.wiring
        settings = self.settings if settings is None else settings
        solve_blocks(
            parameters, wiring, jobs, settings, self.state, nudges, self._inputs, outputs, measures
        )

    def restart(self) -> None:
        self.state[:] = self.system.first_state

    def sweep(self) -> float:
        """Solve block after block, and return how far the state moved."""
        before = self.state.copy()
        self.run(self._sweep, self.state, self._sweep_measures)
        self.state[self.system.controls] = before[self.system.controls]
        return _distance(self.state, before)

    def residual(self) -> float:
        """Set the image to F(state), and return its distance from the state."""
        self.run(self._every_block, self.image, self.measures)
        return _distance(self.image, self.state)


def _distance(new: Floats, old: Floats) -> float:
    """Absolute for small values and relative for large ones. A NaN is kept."""
    return float((abs(new - old) / (1 + abs(new))).max(initial=0.0))


def ranges(starts: Ints, counts: Ints) -> Ints:
    """All of range(start, start + count), one after the other."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
