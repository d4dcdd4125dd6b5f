"""The Jacobian J of a block system by finite differences, and the factors of (1 + δ) I − J."""

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.solver.building_blocks import THROUGHPUT, Jobs
from evaluators.decomposition.solver.iteration import Iteration, ranges
from evaluators.decomposition.solver.skyline import SkylineMatrix

# A block is solved to about 1e-14, and the square root of that balances rounding and curvature.
_RELATIVE_NUDGE = 1e-7
# Inputs are shares of a cycle. Below this one, nudges and drift are absolute and not relative.
_SMALL_INPUT = 0.01


class Jacobian:
    def __init__(self, iteration: Iteration) -> None:
        self._iteration, wiring = iteration, iteration.system.wiring
        blocks, inputs = len(wiring.output_start), len(wiring.input_index)
        self._reader = np.repeat(np.arange(blocks), np.diff(wiring.input_start))
        counts = wiring.output_count[self._reader]
        self._first_entry = np.cumsum(counts) - counts
        self._entry_input = np.repeat(np.arange(inputs), counts)
        self._entry_row = ranges(wiring.output_start[self._reader], counts)
        columns = wiring.input_index[self._entry_input]
        self.factors = SkylineMatrix(len(iteration.state), self._entry_row, columns)
        self.is_factored = False

        # What each block gave with each input nudged, and where it stood then.
        self._nudged_outputs = np.zeros(len(columns))
        self._negated_entries = np.zeros(len(columns))
        self._throughput_derivatives = np.zeros(inputs)
        self._taken_at = np.full(inputs, np.nan)
        self._taken_for: Floats | None = None

    def update(self, damping: float, drift: float) -> None:
        """Factor at the state of the last residual, with δ = `damping`.

        Most of a large plant stands still while a part of it moves, so a block keeps its
        derivatives until its settings change or an input has moved by the share `drift`.
        """
        iteration = self._iteration
        values = iteration.state[iteration.system.wiring.input_index]
        scales = abs(values) + _SMALL_INPUT
        stale = np.ones(len(iteration.settings), dtype=bool)
        if self._taken_for is not None:
            stale = (iteration.settings != self._taken_for).any(axis=1)
            stale[self._reader[~(abs(values - self._taken_at) <= drift * scales)]] = True
        self._taken_for = iteration.settings

        renewed = stale[self._reader]
        inputs, nudges = renewed.nonzero()[0], _RELATIVE_NUDGE * scales
        blocks = self._reader[inputs]
        measures = np.empty((len(inputs), iteration.system.measures))
        jobs = Jobs(blocks, blocks, self._first_entry[inputs], inputs)
        iteration.run(jobs, self._nudged_outputs, measures, nudges=nudges)
        self._taken_at[inputs] = values[inputs]
        gained = measures[:, THROUGHPUT] - iteration.measures[blocks, THROUGHPUT]
        self._throughput_derivatives[inputs] = gained / nudges[inputs]
        np.divide(
            iteration.image[self._entry_row] - self._nudged_outputs,
            nudges[self._entry_input],
            out=self._negated_entries,
            where=renewed[self._entry_input],
        )
        self.factors.factor(self._negated_entries, 1 + damping)
        self.is_factored = True

    def adjoint(self) -> Floats:
        """The throughput gained at the fixed point for each unit added to each output."""
        index, size = self._iteration.system.wiring.input_index, len(self._iteration.state)
        gradient = np.bincount(index, self._throughput_derivatives, size).astype(np.float64)
        return self.factors.solve_transposed(gradient)
