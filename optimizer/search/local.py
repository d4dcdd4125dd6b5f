"""Local search: move to the best neighbour until there is none better, coarse steps first.

With simulation, neighbours race on common random numbers: after each level, only those that could
still be the best run on.
"""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Ints
from optimizer.search.differences import probe
from optimizer.search.estimator import standard_error
from optimizer.search.neighbours import neighbours
from optimizer.search.task import Task

_COARSENESS = (0.15, 0.04, 0.01, 0.0)
# Differences below these shares of the throughput are not pursued: in a race, and in the search.
_INDIFFERENCE = 1e-4
_SMALL_GAIN = 1e-7
_CONFIDENCE = 2.2  # Standard errors; about 95 % with the samples of one comparison.
_WORK_PER_ROUND = 1e8
_PROBE_WORK = 5e7


class Improved(NamedTuple):
    point: Ints
    finished: bool
    """False if work or time ran out while neighbours might still have been better."""


def improve(task: Task, point: Ints, coarseness: tuple[float, ...] = _COARSENESS) -> Improved:
    space, visited = task.space, {point.tobytes()}
    if not len(space):
        return Improved(point, True)
    for share in coarseness:
        while share == coarseness[-1] or (space.strides(point, share) > space.step).any():
            level = probe_level(task, point)
            if not task.can_afford(task.work(point, 2 * len(space) + 1, level)):
                return Improved(point, False)
            differences = probe(task, point, space.strides(point, share), level)
            candidates = neighbours(task, differences, _breadth(task, point, level))
            unseen = [each for each in candidates if each.tobytes() not in visited]
            point, gain = select_best(task, [point, *unseen], level)
            visited.add(point.tobytes())
            if gain <= (_INDIFFERENCE if task.estimator.noisy else _SMALL_GAIN):
                break
    return Improved(point, True)


def probe_level(task: Task, point: Ints) -> int:
    """The highest level at which all single moves are still cheap to measure."""
    moves = 2 * len(task.space) + 1
    levels = range(task.estimator.levels)
    return max((at for at in levels if task.work(point, moves, at) <= _PROBE_WORK), default=0)


def _breadth(task: Task, point: Ints, level: int) -> int:
    """How many neighbours to measure: all plain moves and as many again, where that is cheap."""
    size, width = len(task.space), task.estimator.side_by_side
    # At a limit on WIP, many of those that the local model lets pass turn out to break it.
    wanted = min(max(2 * size * size, 16) * (3 if task.objective.limits_flow else 1), 200)
    groups = int(_WORK_PER_ROUND / task.work(point, width, level))
    return max(min(groups, -(-wanted // width)) * width - 1, 8)


def select_best(task: Task, points: list[Ints], level: int = 0) -> tuple[Ints, float]:
    """The best of the points, and its sure gain in score over the first, which it has to beat."""
    first_level = level
    while True:
        excess, score = standing = task.standing(points, level)
        order = standing.order()
        leader = int(order[0])
        if excess[leader] < excess[0]:
            return points[leader], np.inf
        behind = score[leader] - score
        lead, doubt = behind.mean(axis=1), _CONFIDENCE * standard_error(behind)
        # The first level's numbers also proposed the points, and so flatter them.
        gain = float(lead[0] - doubt[0] * (2 if level == first_level else 1))
        contending = (excess <= excess[leader]) & (doubt - lead > _INDIFFERENCE)
        contending[leader] = contending.any() or lead[0] > _INDIFFERENCE
        rivals = [points[at] for at in order if at and contending[at]]
        rivals = rivals[: max(task.estimator.side_by_side - 1, len(points) // 4, 2)]
        # After a clear win the search goes on from there, and meets the other rivals again.
        clear = gain > doubt[0] * (2 if level == first_level else 0.5)
        level += 1
        if (
            clear
            or not rivals
            or level == task.estimator.levels
            or not task.can_afford(task.work(points[0], len(rivals) + 1, level))
        ):
            return (points[leader], gain) if gain > 0 else (points[0], 0.0)
        points = [points[0], *rivals]
