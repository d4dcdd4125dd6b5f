"""Improving one design: up the gradient, then to the best neighbour until there is none better.

A gradient is only first-order, and misjudges buffers of a few places. Measuring the neighbours
mends that wherever it is affordable. On simulation they are compared by ranking and selection on
common random numbers: after each level, only those that could still be the best run on.
"""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Ints
from optimizer.search.ascent import ascend
from optimizer.search.differences import Differences, probe
from optimizer.search.estimator import standard_error
from optimizer.search.neighbours import neighbours
from optimizer.search.task import Task

# Without a gradient, strides shrink from these shares of each size to single steps.
_COARSENESS = (0.15, 0.04, 0.01, 0.0)
# Differences below these shares of the throughput are not pursued: if noisy, and if not.
_INDIFFERENCE, _SMALL_GAIN = 1e-4, 1e-7
_CONFIDENCE = 2.2  # Standard errors; about 95 % with the samples of one comparison.
# About half a second for a round of neighbours, and half of that for the moves that rank them.
_WORK_PER_ROUND, _PROBE_WORK = 1e8, 5e7
# Of the allowance, the gradient takes this share, and neighbours the rest.
_ASCENT_SHARE = 0.7
# More neighbours than this are hardly ever among the best; fewer leave nothing to choose from.
_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 8, 200


class Improved(NamedTuple):
    point: Ints
    finished: bool
    """False if work or time ran out while the design might still have been improved."""
    differences: Differences | None = None
    """Near the point."""


def improve(task: Task, point: Ints) -> Improved:
    if not len(task.space):
        return Improved(point, True)
    if not task.estimator.has_gradient:
        return search_neighbours(task, point, _COARSENESS)
    climbed, differences = ascend(task.allowed(_ASCENT_SHARE * task.work_left), point)
    if task.estimator.noisy and (climbed != point).any():
        level = probe_level(task, point)
        if not task.space.within(point, task.objective.budget):
            point = climbed
        point, _ = select_best(task, [climbed, point], level)
    else:
        point = climbed
    polished = search_neighbours(task, point, (0.0,))
    finished = polished.finished or (differences is not None and not task.clock.expired())
    return Improved(polished.point, finished, polished.differences or differences)


def search_neighbours(task: Task, point: Ints, coarseness: tuple[float, ...]) -> Improved:
    space, visited, differences = task.space, {point.tobytes()}, None
    for share in coarseness:
        while share == coarseness[-1] or (space.strides(point, share) > space.step).any():
            level = probe_level(task, point)
            if not task.can_afford(task.work(point, 2 * len(space) + _FEWEST_NEIGHBOURS, level)):
                return Improved(point, False, differences)
            differences = probe(task, point, space.strides(point, share), level)
            candidates = neighbours(task, differences, _breadth(task, point, level))
            unseen = [each for each in candidates if each.tobytes() not in visited]
            point, gain = select_best(task, [point, *unseen], level)
            visited.add(point.tobytes())
            if gain <= (_INDIFFERENCE if task.estimator.noisy else _SMALL_GAIN):
                break
    return Improved(point, True, differences)


def probe_level(task: Task, point: Ints) -> int:
    """The highest level at which all single moves are still cheap to measure."""
    return task.highest_level(point, 2 * len(task.space) + 1, _PROBE_WORK)


def _breadth(task: Task, point: Ints, level: int) -> int:
    """How many neighbours to measure: all plain moves and as many again, where that is cheap."""
    # At a limit on WIP, many of those that the local model lets pass turn out to break it.
    wanted = max(2 * len(task.space) ** 2, 16) * (3 if task.objective.flow_limits() else 1)
    affordable = int(_WORK_PER_ROUND / task.work(point, 1, level))
    return max(min(wanted, affordable, _MOST_NEIGHBOURS), _FEWEST_NEIGHBOURS)


def select_best(task: Task, points: list[Ints], level: int = 0) -> tuple[Ints, float]:
    """The best of the points, and its sure gain in score over the first, which it has to beat."""
    first_level = level
    while True:
        excess, score = standing = task.standing(points, level)
        order = standing.order()
        leader = int(order[0])
        if excess[leader] < excess[0] and (excess[0] == np.inf or not task.estimator.noisy):
            return points[leader], np.inf
        behind = score[leader] - score
        lead, doubt = behind.mean(axis=1), _CONFIDENCE * standard_error(behind)
        # The first level's numbers also proposed the points, and so flatter them.
        gain = float(lead[0] - doubt[0] * (2 if level == first_level else 1))
        contending = (excess <= excess[leader]) & (doubt - lead > _INDIFFERENCE)
        # A short run's wide margin can make the first seem to break a limit that it keeps.
        in_doubt = bool(excess[leader] < excess[0])
        contending[leader] = contending.any() or lead[0] > _INDIFFERENCE or in_doubt
        rivals = [points[at] for at in order if at and contending[at]]
        rivals = rivals[: max(len(points) // 4, 2)]
        # After a clear win the search goes on from there, and meets the other rivals again.
        clear = gain > doubt[0] * (2 if level == first_level else 0.5)
        level += 1
        if (
            clear
            or not rivals
            or level >= task.estimator.levels
            or not task.can_afford(task.work(points[0], len(rivals) + 1, level))
        ):
            if in_doubt:
                return points[leader], np.inf
            return (points[leader], gain) if gain > 0 else (points[0], 0.0)
        points = [points[0], *rivals]
