"""Limits on the steps of a system's controls.

The parts in a loop fall with its control along an S-shaped curve, on which Newton's steps jump
from one flat end to the other. So each control has a radius, which grows while it keeps its
direction and halves when it turns. At worst that is bisection.
"""

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.skyline import SkylineMatrix

# Controls are lost shares of a cycle, and a twentieth moves a good part of a loop's parts.
_FIRST_RADIUS = 0.05
# Less than 2, so that growing and halving by turns still shrinks the radius.
_GROWTH = 1.6


class TrustRegion:
    def __init__(self, controls: Ints, factors: SkylineMatrix) -> None:
        self._controls, self._factors = controls, factors
        self._radii = np.full(len(controls), _FIRST_RADIUS)
        self._last_moves = np.zeros(len(controls))

    def limit(self, step: Floats, may_move: bool) -> None:
        """Shorten the controls' part of a Newton step, and change the rest to suit."""
        wanted, moves = step[self._controls], np.zeros(len(self._controls))
        if may_move:
            turns = wanted * self._last_moves < 0
            radii = np.where(
                turns, np.minimum(self._radii, abs(self._last_moves) * 2) / 2, self._radii
            )
            self._last_moves = moves = np.clip(wanted, -radii, radii)
            self._radii = np.where(turns | (moves == wanted), radii, radii * _GROWTH)
        if (moves != wanted).any():
            responses = np.zeros((len(moves), len(step)))
            responses[range(len(moves)), self._controls] = 1.0
            for response in responses:
                self._factors.solve(response)
            square = responses[:, self._controls].T
            if np.isfinite(square).all():
                step += np.linalg.lstsq(square, moves - wanted)[0] @ responses
