"""A local model of the measures around one point, by finite differences or from a gradient.

It treats dimensions as independent, which they are not. So it only proposes and ranks designs;
whatever is chosen has been measured.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.estimator import Measures
from optimizer.search.task import Task

# The gain of a step falls by a factor between these with each further stride, whatever noise says.
_FASTEST_DECAY, _SLOWEST_DECAY = 0.3, 0.999
# Beyond this many strides, a loss is taken to grow no steeper.
_MOST_STEEPENING = 10
# What finite differences of WIP may cost, and their stride: WIP is noisy, and nearly linear.
_FLOW_WORK, _FLOW_COARSENESS = 3e8, 0.3


@dataclass(frozen=True)
class Differences:
    point: Ints
    strides: Ints
    centre: Floats
    """By measure."""
    up: Floats
    """By dimension and measure: the change for one unit more."""
    down: Floats
    """The change for one unit less."""

    def changes(self, moves: Ints) -> Floats:
        """Axes: move, measure. Beyond one stride, gains shrink and losses grow."""
        strides = np.abs(moves) / self.strides
        with np.errstate(all="ignore"):
            decay = np.clip(
                np.nan_to_num(-self.up[:, 0] / self.down[:, 0], nan=1.0),
                _FASTEST_DECAY,
                _SLOWEST_DECAY,
            )
        further = np.maximum(strides - 1, 0)
        gained = np.minimum(strides, 1) + decay * (1 - decay**further) / (1 - decay)
        lost = strides * (1 + np.minimum(further, _MOST_STEEPENING) * (1 / decay - 1) / 2)
        rises, falls = np.maximum(moves, 0), np.maximum(-moves, 0)
        changes = rises @ self.up + falls @ self.down
        changes[:, 0] = (np.where(moves > 0, gained, 0) * self.strides) @ self.up[:, 0] + (
            np.where(moves < 0, lost, 0) * self.strides
        ) @ self.down[:, 0]
        return np.asarray(changes, dtype=np.float64)

    def predict(self, points: Ints) -> Measures:
        return Measures(*(self.centre + self.changes(points - self.point)).T[:, :, None])


def single_moves(task: Task, point: Ints, strides: Ints) -> tuple[Ints, Ints]:
    """The point moved up, and moved down, in each dimension, as far as the bounds allow."""
    moves = np.diag(strides)
    return task.space.snap(point + moves), task.space.snap(point - moves)


def probe(task: Task, point: Ints, strides: Ints, level: int = 0) -> Differences:
    above, below = single_moves(task, point, strides)
    means = task.measure([point, *above, *below], level).means()
    distance = np.abs(np.concatenate([above.diagonal(), below.diagonal()]) - np.tile(point, 2))
    differences = (means[1:] - means[0]) / np.maximum(distance, 1)[:, None]
    up, down = np.split(np.nan_to_num(differences, nan=0.0, posinf=0.0, neginf=0.0), 2)
    return Differences(point, strides, means[0], up, down)


def from_gradient(
    task: Task, point: Ints, strides: Ints, runs: range = range(1), flow: Floats | None = None
) -> Differences:
    """A gradient gives only the throughput's differences. `flow` gives the others'."""
    space, design = task.space, task.space.design(point)
    moved = np.array([space.snap(point + strides), space.snap(point - strides)])
    changes = np.array([space.design(each) - design for each in moved])
    measures, gains = np.full(4, math.nan), np.zeros(changes.shape)
    if space.is_candidate(point):
        measures, gains = task.estimator.gradient(design, changes, runs)
    up, down = np.zeros((2, len(space), 4)) if flow is None else np.array([flow, -flow])
    gains = np.nan_to_num(space.by_dimension(gains)) / np.maximum(np.abs(moved - point), 1)
    up[:, 0], down[:, 0] = gains
    return Differences(point, strides, measures, up, down)


def flow_differences(task: Task, point: Ints) -> Floats | None:
    """By dimension and measure, the change for one unit more; None if WIP does not count.

    Where measuring would take too long, each new place is taken to be as full as today's are.
    """
    space = task.space
    if not task.objective.weighs_wip(space):
        return None
    for estimator in filter(None, (task.decomposition, task.estimator)):
        cheap = replace(task, estimator=estimator)
        if cheap.work(point, 2 * len(space)) <= _FLOW_WORK and cheap.throughput(point) > 0:
            found = probe(cheap, point, space.strides(point, _FLOW_COARSENESS))
            sides = (point < space.high).astype(int) + (point > space.low)
            return np.asarray((found.up - found.down) / sides[:, None])
    means = np.nan_to_num(task.measure([point]).means()[0])
    room = space.plant.capacities(space.design(point)).clip(max=point.max(initial=1) + 1).sum()
    return np.outer(np.maximum(space.width, 1), means / room)
