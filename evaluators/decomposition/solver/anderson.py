"""Anderson's acceleration of an iteration x ← g(x), for methods whose state has no fixed shape.

The next point is the mix of the last few images whose residuals, g(x) − x, best cancel.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel

# Keeps the normal equations regular when two steps are parallel, and changes nothing otherwise.
_RIDGE = 1e-12
# In logarithms. The linear model behind a leap does not hold for a larger factor than e^0.5.
_LONGEST_LEAP = 0.5


class History(NamedTuple):
    point: Floats
    """The caller evaluates g here…"""
    image: Floats
    """…and writes the value here. Both should be logarithms, or otherwise of order 1."""
    last_residual: Floats
    last_image: Floats
    residual_steps: Floats
    """A ring of the latest changes in the residual, each scaled to length 1."""
    image_steps: Floats
    overlaps: Floats
    """The inner products of `residual_steps`."""
    equations: Floats
    steps_taken: Ints


def history(size: int, depth: int) -> History:
    depth = max(min(depth, size), 1)
    return History(
        point=np.zeros(size),
        image=np.zeros(size),
        last_residual=np.zeros(size),
        last_image=np.zeros(size),
        residual_steps=np.zeros((depth, size)),
        image_steps=np.zeros((depth, size)),
        overlaps=np.zeros((depth, depth)),
        equations=np.zeros((depth, depth + 1)),
        steps_taken=np.zeros(1, dtype=np.int64),
    )


@hot_subkernel
def largest_residual(past: History) -> float:
    largest = 0.0
    for at in range(len(past.point)):
        residual = abs(past.image[at] - past.point[at])
        largest = max(largest, residual if math.isfinite(residual) else math.inf)
    return largest


@hot_subkernel
def advance(past: History) -> None:
    """Move `point` to where g should be evaluated next: to the image, and a leap further."""
    known = _remember(past)
    _fit_weights(past, known)
    leap, residual = past.point, past.last_residual
    for at in range(len(leap)):
        leap[at] = 0.0
    for step in range(known):
        weight, image_step = past.equations[step, known], past.image_steps[step]
        for at in range(len(leap)):
            leap[at] -= weight * image_step[at]
    longest = _LONGEST_LEAP
    for at in range(len(leap)):
        longest = max(longest, abs(leap[at]))
    # Where the iteration drifts, as when a queue backs up along a line, the mix points backwards.
    goes_forward = _dot(leap, residual) + _dot(residual, residual) > 0
    for at in range(len(leap)):
        further = leap[at] * _LONGEST_LEAP / longest if goes_forward else 0.0
        past.point[at] = past.image[at] + further


@hot_subkernel
def forget(past: History) -> None:
    """Start afresh, because g has changed."""
    past.steps_taken[0] = 0


@hot_subkernel
def _remember(past: History) -> int:
    """Record the latest step, and return the number of steps on record."""
    depth, taken = len(past.overlaps), past.steps_taken[0]
    past.steps_taken[0] += 1
    newest = (taken - 1) % depth
    residual_step, image_step = past.residual_steps[newest], past.image_steps[newest]
    for at in range(len(past.point)):
        residual = past.image[at] - past.point[at]
        residual_step[at] = residual - past.last_residual[at]
        image_step[at] = past.image[at] - past.last_image[at]
        past.last_residual[at], past.last_image[at] = residual, past.image[at]
    length = max(math.sqrt(_dot(residual_step, residual_step)), 1e-100)
    for at in range(len(past.point)):
        residual_step[at] /= length
        image_step[at] /= length
    known = min(taken, depth)
    for step in range(known):
        overlap = _dot(residual_step, past.residual_steps[step])
        past.overlaps[newest, step] = past.overlaps[step, newest] = overlap
    return int(known)


@hot_subkernel
def _fit_weights(past: History, known: int) -> None:
    """Solve the normal equations, leaving the weights in column `known` of `equations`."""
    equations = past.equations
    for row in range(known):
        for column in range(known):
            equations[row, column] = past.overlaps[row, column]
        equations[row, row] += _RIDGE
        equations[row, known] = _dot(past.residual_steps[row], past.last_residual)
    for pivot in range(known):
        for row in range(known):
            if row != pivot:
                factor = equations[row, pivot] / equations[pivot, pivot]
                for column in range(pivot, known + 1):
                    equations[row, column] -= factor * equations[pivot, column]
    for row in range(known):
        equations[row, known] /= equations[row, row]


@hot_subkernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for at in range(len(left)):
        total += left[at] * right[at]
    return total
