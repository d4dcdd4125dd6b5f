"""The fixed point x = F(x) of a block system, and what a change of each decision would gain.

Sweeps pass news on by diffusion, so a line of n stations needs of the order of n² of them. After
a few sweeps we therefore take Newton steps on the Jacobian J of F, damped as

    ((1 + δ) I − J) step = F(x) − x.

This is pseudo-transient continuation: an implicit step of length 1/δ along the path that sweeps
would follow. It keeps their safety far from the solution, and has Newton's speed near it.

For a throughput T(x), the adjoint λ solves (I − J)ᵀ λ = ∇T. A decision that changes the outputs
of some blocks by ΔF then gains λ · ΔF, so one linear solve serves all decisions.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.building_blocks import NO_INPUT, THROUGHPUT, BlockSystem, Jobs
from evaluators.decomposition.solver.iteration import Iteration, ranges
from evaluators.decomposition.solver.jacobian import Jacobian
from evaluators.decomposition.solver.trust_region import TrustRegion
from evaluators.plant.definition import Design

# A search compares designs that differ by a millionth, and errors add up along a line.
TOLERANCE = 1e-10
# Equal stations with nothing random leave a corner that steps cannot resolve. This must then do,
# once it has not halved in a few steps.
_ROUGH_TOLERANCE, _PATIENCE = 1e-6, 3
# Beyond this many steps, fresh factors are cheaper than more corrections of the old ones.
_BROYDEN_STEPS = 20
# Derivatives may be this stale: for a step, which the next one corrects, and for gains.
_DRIFT_FOR_STEPS, _DRIFT_FOR_GAINS = 0.2, 1e-3
# With a longer step, δ is lost beside the residual, and Newton's own step is reached.
_LONGEST_STEP = 1e4
# About two seconds, after which simulation is the quicker way to an answer.
_MOST_BLOCK_SOLVES = 500_000


class Damping(NamedTuple):
    """The lengths 1/δ of steps, as multiples of 1 / residual."""

    first_length: float
    least_length: float
    staleness: float
    """The drift that derivatives may have, as a multiple of the residual."""
    settled: float
    """The residual of the rest of the state, below which the controls move."""
    most_steps: int


# Long steps solve nearly every plant soonest. Where they cycle, shorter ones start afresh.
_ATTEMPTS = (
    Damping(1e3, 30.0, 100.0, math.inf, 50),
    Damping(100.0, 10.0, 0.0, 1e-2, 150),
    Damping(1.0, 0.01, 0.0, 1e-4, 300),
)


class FixedPoint(Iteration):
    """Solving again with one of these is a warm start."""

    def __init__(self, system: BlockSystem) -> None:
        super().__init__(system)
        self.jacobian = Jacobian(self)
        self._least_state = np.zeros(len(self.state))
        self._least_state[system.controls] = -np.inf

    def solve(self, design: Design) -> bool:
        """Whether it converged. If so, `state` and `measures` are those of the solution."""
        self.settings = self.system.settings(design[None])[0]
        with np.errstate(all="ignore"):  # A step that overflows fails by its residual.
            if self.jacobian.is_factored and self._broyden():
                return True
            for damping in _ATTEMPTS:
                if self._newton(damping):
                    return True
                self.restart()
            if self._only_sweeps():
                return True
        self.restart()
        return False

    def gains(self, design: Design, changes: Ints) -> Floats:
        """After `solve`, the throughput gained by changing decision d alone by changes[k, d]."""
        wiring = self.system.wiring
        self.jacobian.update(1e-9, _DRIFT_FOR_GAINS)
        adjoint, gains = self.jacobian.adjoint(), np.zeros(changes.shape)
        for its_changes, its_gains in zip(changes, gains, strict=True):
            decisions = its_changes.nonzero()[0]
            designs = np.tile(design, (len(decisions), 1))
            designs[np.arange(len(decisions)), decisions] += its_changes[decisions]
            settings = self.system.settings(designs)
            cause, blocks = map(np.ascontiguousarray, (settings != self.settings).any(2).nonzero())
            counts, each = wiring.output_count[blocks], np.arange(len(blocks))
            jobs = Jobs(blocks, each, np.cumsum(counts) - counts, np.full(len(blocks), NO_INPUT))
            outputs, measures = np.empty(counts.sum()), self.measures[blocks]
            self.run(jobs, outputs, measures, settings[cause, blocks])
            at = ranges(wiring.output_start[blocks], counts)
            passed_on = adjoint[at] * (outputs - self.image[at])
            direct = measures[:, THROUGHPUT] - self.measures[blocks, THROUGHPUT]
            np.add.at(its_gains, decisions[cause], direct)
            np.add.at(its_gains, decisions[cause].repeat(counts), passed_on)
        return gains

    def _move(self, step: Floats) -> None:
        np.maximum(self.state + step, self._least_state, out=self.state)

    def _newton(self, damping: Damping) -> bool:
        change = math.inf
        while True:  # Sweep for as long as that is the quicker way.
            before, change = change, self.sweep()
            if not TOLERANCE < change < 0.3 * before:
                break

        length, residual, stalled = damping.first_length, math.inf, 0
        region = TrustRegion(self.system.controls, self.jacobian.factors)
        for _ in range(damping.most_steps):
            before, residual = residual, self.residual()
            stalled = stalled + 1 if 0.5 * before < residual < _ROUGH_TOLERANCE else 0
            if residual <= TOLERANCE or stalled > _PATIENCE or math.isnan(residual):
                break
            if residual > before:
                length = max(length / 4, damping.least_length)
            else:
                length = min(length * 2, _LONGEST_STEP)
            if before == math.inf or residual > 0.1 * before:  # Else the old factors still serve.
                drift = min(damping.staleness * residual, _DRIFT_FOR_STEPS)
                self.jacobian.update(residual / length, drift)
            step = self.jacobian.factors.solve(self.image - self.state)
            if len(self.system.controls):
                region.limit(
                    step, residual < damping.settled or self._rest_is_within(damping.settled)
                )
            self._move(step)
            self.sweep()
        return residual <= TOLERANCE or stalled > _PATIENCE

    def _rest_is_within(self, tolerance: float) -> bool:
        distances = abs(self.image - self.state) / (1 + abs(self.image))
        distances[self.system.controls] = 0.0
        return bool(distances.max() < tolerance)

    def _broyden(self) -> bool:
        """Near an earlier solution its factors still serve, with Broyden's corrections in product
        form. If they do not, leave the state no worse than it was and return False."""
        start, steps = self.state.copy(), list[Floats]()
        first = residual = self.residual()
        while residual > TOLERANCE and len(steps) < _BROYDEN_STEPS:
            if residual > first * 2.0 ** (2 - len(steps)):  # Slower than halving with each step.
                break
            step = self.jacobian.factors.solve(self.image - self.state)
            for earlier, later in pairwise(steps):
                step += later * (step @ earlier / (earlier @ earlier))
            if steps:
                step /= 1 - step @ steps[-1] / (steps[-1] @ steps[-1])
            steps.append(step)
            self._move(step)
            residual = self.residual()
        if not residual <= max(0.01 * first, TOLERANCE):
            self.state[:] = start
        return residual <= TOLERANCE

    def _only_sweeps(self) -> bool:
        for _ in range(_MOST_BLOCK_SOLVES // (len(self.system.sweep) + 10)):
            if not self.sweep() > TOLERANCE:
                break
        return self.residual() <= _ROUGH_TOLERANCE
