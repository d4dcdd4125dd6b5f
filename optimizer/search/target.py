"""The cheapest design that reaches a throughput.

From a design that is well arranged for its cost, a ladder of ever larger or smaller designs finds
the cheapest rung that meets the target. Local search then tries to meet it for less.
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from evaluators.arrays import Bools, Ints
from optimizer.search.differences import probe
from optimizer.search.estimator import Measures, standard_error
from optimizer.search.local import Improved, improve, probe_level
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Points, Task

# In standard errors: what settles the question early, and what the longest run must show. That is
# enough for a fresh validation of the same length to reach the target at its low end, as a rule.
_DECISIVE = 4.0
_MARGIN = 3.0
_FINE_ENOUGH = 2e-5
_SMALL_PROGRESS = 1e-6
_LADDER_COARSENESS = 0.05


def meets(task: Task, points: Points, target: float, levels: int | None = None) -> Bools:
    """Whether points reach the target and keep the limits. Only close calls get long runs."""
    verdict, open_cases = np.zeros(len(points), dtype=bool), np.arange(len(points))
    for level in range(task.estimator.levels)[:levels]:
        measures = task.measure([points[at] for at in open_cases.tolist()], level)
        ahead = measures.throughput.mean(axis=1) - target * (1 - NEGLIGIBLE)
        error = standard_error(measures.throughput)
        kept = task.objective.excess(measures) == 0
        verdict[open_cases] = kept & (ahead >= _MARGIN * error)
        close = (np.abs(ahead) < _DECISIVE * error) | (~kept & (ahead > 0))
        # Only a long run shows that an unlimited buffer is slowly filling.
        unproven = verdict[open_cases] & task.space.has_open_queue
        open_cases = open_cases[(close & (error > _FINE_ENOUGH * target)) | unproven]
        if not len(open_cases) or task.clock.expired():
            break
    return verdict


def longest_run(task: Task, point: Ints, target: float) -> Measures:
    """A point's measures, as precise as holding it against the target has made them."""
    meets(task, [point], target)
    return task.measure([point], task.estimator.highest_level(task.space.design(point)))


def may_meet(task: Task, point: Ints, target: float) -> bool:
    """Whether simulation cannot tell the point's throughput from the target, or a higher one."""
    measures = longest_run(task, point, target)
    high = measures.throughput.mean() + _MARGIN * standard_error(measures.throughput)[0]
    return bool(task.objective.excess(measures)[0] == 0 and high >= target)


def first_meeting(
    task: Task, ladder: Sequence[Ints], target: float, levels: int | None = None
) -> int:
    """The first rung that meets the target, given that all later ones do; else len(ladder)."""
    low, high = 0, len(ladder)
    while low < high:
        # Rungs that lie far apart share few buffer sizes, and gain less from running together.
        width = task.estimator.side_by_side
        count = min(width if high - low <= width else max(width // 4, 1), high - low)
        rungs = low + (np.arange(1, count + 1) * (high - low + 1)) // (count + 1) - 1
        met = meets(task, [ladder[rung] for rung in rungs.tolist()], target, levels)
        high = int(rungs[met].min(initial=high))
        low = int(rungs[rungs < high].max(initial=low - 1)) + 1
    return high


def ladder_from(task: Task, point: Ints, direction: int) -> list[Ints]:
    """Designs that grow (direction 1) or shrink (−1) from a point by the steps that pay most, or
    least. Near rungs are one step apart, far ones more."""
    space, level = task.space, probe_level(task, point)
    if not len(space):
        return []
    differences = probe(task, point, space.strides(point, _LADDER_COARSENESS), level)
    worth = np.maximum(
        direction * (differences.up if direction > 0 else differences.down)[:, 0], 1e-300
    )
    worth /= space.ranking_price
    # A buffer's gain falls with about the square of its size.
    size = point + 3.0 * space.step
    queue = [(-direction * each, dimension) for dimension, each in enumerate(worth.tolist())]
    heapq.heapify(queue)
    rungs, current, steps = [], point.copy(), 0
    farthest = max(int(((point - space.low) // space.step).sum()), 4 * len(space))
    while queue and steps < farthest:
        _, dimension = heapq.heappop(queue)
        count = 1 + steps // (32 * len(space))
        moved = current.copy()
        moved[dimension] += direction * count * space.step[dimension]
        moved = space.snap(moved)
        if (moved == current).all() or not space.within(moved, math.inf):
            continue
        current, steps = moved, steps + count
        if space.is_candidate(current):
            rungs.append(current)
        shrinkage = (
            size[dimension] / (size[dimension] + current[dimension] - point[dimension])
        ) ** 2
        heapq.heappush(queue, (-direction * worth[dimension] * shrinkage, dimension))
    return rungs


def reach(task: Task, point: Ints, target: float) -> tuple[Improved, bool]:
    """The cheapest design found that meets the target, and True; or the best found, and False."""
    space = task.space
    work = task.most_work - task.estimator.spent
    best, tries_past_the_limit = Improved(point, True), 0
    # Rearranging would fill free buffers without end, which a point that suffices does not need.
    if space.price.all() or not meets(task, [point], target)[0]:
        best = improve(task.within(float(space.cost(point))).allowed(work / 2), point)
    while not meets(task, [best.point], target)[0]:
        tries_past_the_limit += task.clock.expired()
        grown = _grow(task, best.point, target) if tries_past_the_limit <= 2 else None
        if grown is None:
            return best, False
        best = grown

    while len(space):
        ladder = [*reversed(ladder_from(task, best.point, -1)), best.point]
        # The lowest rungs may break a limit or the target; the last is known to do neither.
        rung = first_meeting(task, ladder[:-1], target)
        best = best._replace(point=ladder[rung])
        cost = float(space.cost(best.point))
        cheaper = [each for each in _one_step_less(task, best.point) if space.cost(each) < cost]
        if not cheaper:
            break
        if not task.can_afford(0):
            return best._replace(finished=False), True
        start = cheaper[task.standing(cheaper, probe_level(task, best.point)).order()[0]]
        rival = improve(task.within(cost * (1 - 1e-9)), start)
        if not meets(task, [rival.point], target)[0]:
            return Improved(best.point, best.finished and rival.finished), True
        best = rival
    return best, True


def _one_step_less(task: Task, point: Ints) -> list[Ints]:
    """Also with a pallet less, for where the pallets would no longer fit."""
    space = task.space
    smaller = space.snap(point - np.diag(space.step))
    if space.has_population:
        smaller = np.vstack([smaller, space.snap(smaller - np.diag(space.step)[-1])])
    return [each for each in smaller if space.is_candidate(each)]


def _grow(task: Task, point: Ints, target: float) -> Improved | None:
    """A design that meets the target or is nearer to it; None if more money does not help."""
    space, ladder = task.space, ladder_from(task, point, 1)
    rung = first_meeting(task, ladder, target)
    if rung < len(ladder):
        return Improved(ladder[rung], True)
    level = probe_level(task, point)
    starts = [point, *ladder[-1:]]
    start = starts[task.standing(starts, level).order()[0]]
    # Limits may stand in the way of the ladder, so more money is also offered for moves.
    budget = 2 * float(space.cost(point) + 4 * space.price @ space.step)
    grown = improve(task.within(budget), start)
    before, after = (task.standing([each], level) for each in (point, grown.point))
    if after.excess[0] != before.excess[0]:
        return grown if after.excess[0] < before.excess[0] else None
    return grown if (after.score - before.score).mean() > _SMALL_PROGRESS else None
