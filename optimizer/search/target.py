"""The cheapest design that reaches a throughput: a target, or nearly that of the best design.

From a design that is well arranged for its cost, a ladder of ever larger or smaller designs finds
the cheapest rung that is good enough. Local search then tries to be so for less.
"""

import bisect
import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from evaluators.arrays import Ints
from optimizer.search.allocation import sizes_of
from optimizer.search.differences import Differences, from_gradient, probe
from optimizer.search.estimator import Measures, standard_error
from optimizer.search.local import Improved, improve, probe_level
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Task

GOOD_ENOUGH = 2e-4
"""A design within this share of the best throughput is as good: nobody could measure the rest."""

# In standard errors: what settles the question early, and what the longest run must show. That is
# enough for a fresh validation of the same length to reach the target at its low end, as a rule.
_DECISIVE, _MARGIN = 4.0, 3.0
# A standard error of this share of the target is finer than any place is worth.
_FINE_ENOUGH = 2e-5
# More money that gains less than this share is taken to gain nothing.
_SMALL_PROGRESS = 1e-6
# A ladder ranks steps by strides of this share, or by the mean gradient of this many runs.
_LADDER_COARSENESS, _LADDER_RUNS = 0.05, 6
# Once a ladder is this many steps a dimension long, its rungs move apart.
_FINE_RUNGS = 32
# A noisy design is arranged afresh only if its cost has moved by this share.
_WORTH_REARRANGING = 0.1
# Ladder and rearrangement take turns; by the third turn they no longer move.
_TRIM_ROUNDS = 3


def longest_run(task: Task, point: Ints, target: float, levels: int | None = None) -> Measures:
    """A point's measures, as precise as holding it against the target and the limits needs."""
    if not task.space.is_candidate(point):
        return task.measure([point])
    for level in range(task.estimator.levels)[:levels]:
        measures = task.estimator.measure_alone(task.space.design(point), level)
        ahead = float(measures.throughput.mean()) - target
        error = float(standard_error(measures.throughput)[0])
        kept = task.objective.excess(measures)[0] == 0
        close = abs(ahead) < _DECISIVE * error or (not kept and ahead > 0)
        # Only a long run shows that an unlimited buffer is slowly filling.
        unproven = kept and ahead > 0 and task.space.has_open_queue
        if not ((close and error > _FINE_ENOUGH * target) or unproven) or task.clock.expired():
            break
    return measures


def meets(task: Task, point: Ints, target: float, levels: int | None = None) -> bool:
    """Whether a point surely reaches the target and keeps the limits."""
    return _is_within(task, longest_run(task, point, target, levels), target, -_MARGIN)


def may_meet(task: Task, point: Ints, target: float) -> bool:
    """Whether simulation cannot tell the point's throughput from the target, or a higher one."""
    return _is_within(task, longest_run(task, point, target), target, _MARGIN)


def _is_within(task: Task, measures: Measures, target: float, errors: float) -> bool:
    bound = measures.throughput.mean() + errors * standard_error(measures.throughput)[0]
    return bool(task.objective.excess(measures)[0] == 0 and bound >= target * (1 - NEGLIGIBLE))


def first_rung(ladder: Sequence[Ints], is_enough: Callable[[Ints], bool]) -> int:
    """The first that is enough, given that all later ones are; else len(ladder)."""
    return bisect.bisect_left(ladder, True, key=is_enough)


def ladder_from(task: Task, design: Improved, direction: int) -> list[Ints]:
    """Designs that grow (direction 1) or shrink (−1) from a point by the steps that pay most, or
    least. Near rungs are one step apart, far ones more."""
    space, point = task.space, design.point
    if not len(space):
        return []
    local = design.differences or _differences(task, point)
    worth = np.maximum(direction * (local.up if direction > 0 else local.down)[:, 0], 1e-300)
    worth /= space.ranking_price
    size = sizes_of(space, local.point)

    def rank(dimension: int, at: Ints) -> float:
        moved = (at[dimension] - local.point[dimension]) / space.step[dimension]
        shrinkage = (size[dimension] / max(size[dimension] + moved, 1.0)) ** 2
        return float(-direction * worth[dimension] * shrinkage)

    queue = [(rank(dimension, point), dimension) for dimension in range(len(space))]
    heapq.heapify(queue)
    rungs, current, steps = [], point.copy(), 0
    farthest = max(int(((point - space.low) // space.step).sum()), 4 * len(space))
    while queue and steps < farthest:
        _, dimension = heapq.heappop(queue)
        count = 1 + steps // (_FINE_RUNGS * len(space))
        moved = current.copy()
        moved[dimension] += direction * count * space.step[dimension]
        moved = space.snap(moved)
        if (moved == current).all() or space.places(moved) > space.max_places:
            continue
        current, steps = moved, steps + count
        if space.is_candidate(current):
            rungs.append(current)
        heapq.heappush(queue, (rank(dimension, current), dimension))
    return rungs


def _differences(task: Task, point: Ints) -> Differences:
    strides = task.space.strides(point, _LADDER_COARSENESS)
    if task.estimator.has_gradient:
        return from_gradient(task, point, strides, range(_LADDER_RUNS))
    return probe(task, point, strides)


def reach(task: Task, point: Ints, target: float) -> tuple[Improved, bool]:
    """The cheapest design found that meets the target, and True; or the best found, and False."""
    space, work = task.space, task.work_left
    best, tries_past_the_limit = Improved(point, True), 0
    # Rearranging would fill free buffers without end, which a point that suffices does not need.
    if space.price.all() or not meets(task, point, target):
        best = improve(task.within(float(space.cost(point))).allowed(work / 3), point)
    arranged_for = float(space.cost(best.point))
    while not meets(task, best.point, target):
        tries_past_the_limit += task.clock.expired()
        grown = _grow(task, best, target) if tries_past_the_limit <= 2 else None
        if grown is None:
            return best, False
        best = grown

    while len(space):
        ladder = [*reversed(ladder_from(task, best, -1)), best.point]
        # The lowest rungs may break a limit or the target; the last is known to do neither.
        rung = first_rung(ladder[:-1], lambda each: meets(task, each, target))
        best = best._replace(point=ladder[rung])
        cost = float(space.cost(best.point))
        cheaper = [each for each in _one_step_less(task, best) if space.cost(each) < cost]
        is_arranged = abs(cost - arranged_for) <= _WORTH_REARRANGING * (cost - space.lowest_cost)
        if not cheaper or (task.estimator.noisy and is_arranged and len(cheaper) == 1):
            break
        if not task.can_afford(0):
            return best._replace(finished=False), True
        start = cheaper[task.standing(cheaper, probe_level(task, best.point)).order()[0]]
        rival = improve(task.within(cost * (1 - NEGLIGIBLE)).allowed(task.work_left / 2), start)
        if not meets(task, rival.point, target):
            return best._replace(finished=best.finished and rival.finished), True
        best, arranged_for = rival, cost
    return best, True


def _one_step_less(task: Task, design: Improved) -> list[Ints]:
    """Also with a pallet less, for where the pallets would no longer fit. Where measuring them all
    is dear, only the step that the local model misses least."""
    space, point = task.space, design.point
    if task.estimator.noisy and not task.can_afford(task.work(point, 20 * len(space))):
        return ladder_from(task, design, -1)[:1]
    smaller = space.snap(point - np.diag(space.step))
    if space.carrying.any():
        smaller = np.vstack([smaller, space.snap(smaller - space.step * space.carrying)])
    return [each for each in smaller if space.is_candidate(each)]


def _grow(task: Task, design: Improved, target: float) -> Improved | None:
    """A design that meets the target or is nearer to it; None if more money does not help."""
    space, point, ladder = task.space, design.point, ladder_from(task, design, 1)
    rung = first_rung(ladder, lambda each: meets(task, each, target))
    if rung < len(ladder):
        return design._replace(point=ladder[rung])
    level = probe_level(task, point)
    starts = [point, *ladder[-1:]]
    start = starts[task.standing(starts, level).order()[0]]
    # Limits may stand in the way of the ladder, so more money is also offered for moves.
    budget = 2 * float(space.cost(point) + 4 * space.price @ space.step)
    grown = improve(task.within(budget).allowed(task.work_left / 2), start)
    before, after = (task.standing([each], level) for each in (point, grown.point))
    if after.excess[0] != before.excess[0]:
        return grown if after.excess[0] < before.excess[0] else None
    return grown if (after.score - before.score).mean() > _SMALL_PROGRESS else None


def trimmed(
    task: Task, lean: Improved, is_enough: Callable[[Ints], bool], is_arranged: bool
) -> Improved:
    """The cheapest design found that is enough, from one that is."""
    space = task.space
    bisections = math.ceil(math.log2(lean.point.sum() + 2))
    if task.estimator.noisy and task.work(lean.point, bisections) > task.work_left:
        return lean
    for _ in range(_TRIM_ROUNDS):
        cost = float(space.cost(lean.point))
        if not is_arranged and task.can_afford(0):
            arranged = improve(task.within(cost).allowed(task.work_left / 3), lean.point)
            lean = arranged if is_enough(arranged.point) else lean
        ladder = [each for each in ladder_from(task, lean, -1) if space.cost(each) < cost][::-1]
        if not ladder or not is_enough(ladder[-1]):
            break
        lean = lean._replace(point=ladder[first_rung(ladder[:-1], is_enough)])
        saved, is_arranged = cost - float(space.cost(lean.point)), False
        if task.estimator.noisy and saved <= _WORTH_REARRANGING * (cost - space.lowest_cost):
            break
    return lean


def is_as_good(task: Task, point: Ints, best: Ints) -> bool:
    """Whether its throughput is surely within GOOD_ENOUGH of the best's."""
    for level in range(task.estimator.levels):
        measures = task.measure([best, point], level)
        loss = (measures.throughput[0] - measures.throughput[1]) / measures.throughput[0].mean()
        spare, error = GOOD_ENOUGH - loss.mean(), float(standard_error(loss))
        excess = task.objective.excess(measures)
        if math.isnan(spare) or excess[1] > excess[0] or spare < -error:
            return False
        # A short run can miss every stop that a large buffer is there for.
        is_last = not task.can_afford(task.work(point, 2, level + 1))
        if spare >= _MARGIN * error and (level > 0 or is_last or task.estimator.levels == 1):
            return True
        if is_last:
            break
    return False
