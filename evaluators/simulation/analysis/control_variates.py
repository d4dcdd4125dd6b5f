"""Taking the known luck out of a run.

A run whose repairs happened to be long makes fewer parts. How much longer they were than their
known mean is a control variate C with expectation 0, so Y − β·C has the same expectation as the
output Y for any β, and the least variance where β is the coefficient of Y's regression on C. The
controls are each station's surplus of time, their sum, and the surplus of the squared repairs,
since it is the long ones that buffers cannot absorb.

Each replication is corrected by coefficients fitted to the others. That adds no bias, and the
spread of what is left includes the error of the fit.
"""

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Plant
from evaluators.simulation.replication import Totals

# Some hundred batches cannot tell more stations apart, so those of a longer line are pooled.
_MOST_GROUPS = 32
# The ridge that draws the stations' coefficients to their common one grows with the square of their
# number: each says less about the line, and there are more to fit.
_RIDGE_PER_SQUARE = 1 / 8
# In batches. The sum of the surpluses always matters, so its ridge only keeps the fit solvable.
_RIDGE_OF_THE_SUM = 0.1


def controlled(plant: Plant, batches: Totals) -> Totals:
    """Correct the batches' output, and what entered. Axes: replication, batch, design."""
    controls = _controls(plant, batches.controls)
    output, clock = batches.output.sum(axis=(0, 1)), batches.clock.sum(axis=(0, 1))
    surplus = batches.output - output / np.maximum(clock, 1e-300) * batches.clock

    # No mean is taken off, so a control that never moved in a short run gets no weight.
    scale = np.sqrt((controls**2).mean(axis=(0, 1)))
    controls = (controls / np.where(scale > 0, scale, 1.0)).transpose(0, 2, 1, 3)
    groups = controls.shape[-1] - 2
    ridge = np.diag([_RIDGE_OF_THE_SUM, 1.0, *[max(1.0, _RIDGE_PER_SQUARE * groups**2)] * groups])
    squares = controls.swapaxes(2, 3) @ controls
    products = controls.swapaxes(2, 3) @ surplus.swapaxes(1, 2)[..., None]
    coefficients = np.linalg.solve(
        squares.sum(axis=0) - squares + ridge, products.sum(axis=0) - products
    )
    luck = (controls @ coefficients)[..., 0].swapaxes(1, 2)
    entered_per_output = batches.entered.sum(axis=(0, 1)) / np.maximum(output, 1e-300)
    return batches._replace(
        output=batches.output - luck, entered=batches.entered - luck * entered_per_output
    )


def _controls(plant: Plant, by_station: Floats) -> Floats:
    # A stop of one among parallel machines costs the station its share.
    by_station = by_station / plant.machines[:, None]
    firsts = np.unique(np.arange(_MOST_GROUPS) * len(plant) // _MOST_GROUPS)
    groups = np.add.reduceat(by_station[..., 0], firsts, axis=-1)
    return np.concatenate([by_station.sum(axis=-2), groups], axis=-1)
