"""A local model of the measures around one point, from a move up and down in each dimension.

It treats dimensions as independent, which they are not. So it only proposes and ranks designs;
whatever is chosen has been measured.
"""

from dataclasses import dataclass

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.estimator import Measures
from optimizer.search.task import Task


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
            decay = np.clip(np.nan_to_num(-self.up[:, 0] / self.down[:, 0], nan=1.0), 0.3, 0.999)
        further = np.maximum(strides - 1, 0)
        gained = np.minimum(strides, 1) + decay * (1 - decay**further) / (1 - decay)
        lost = strides * (1 + np.minimum(further, 10) * (1 / decay - 1) / 2)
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
