"""Trying, on `exact`, every design that could beat the refined one, if that is quick enough."""

import math
from dataclasses import replace

import numpy as np

from evaluators.arrays import Ints
from evaluators.errors import MethodError
from optimizer.pipeline.exploration import most_worth_spending
from optimizer.pipeline.refinement import Refinement
from optimizer.search import exhaustive
from optimizer.search.local import Improved
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Task

# In work: about ten seconds for `auto`, and some minutes if enumeration was asked for.
_PROOF_WORK = {"auto": 1.5e9, "exhaustive": 3e10}
# Listing more designs than this takes longer than the quick proof itself.
_MOST_LISTED = 200_000
# The work of a list is judged from this many of its designs.
_SAMPLED = 20


def proved(task: Task, search: str, refined: Refinement) -> Refinement:
    """The best design for the goal, marked as proven if every rival was tried."""
    if task.estimator.method != "exact" or search not in _PROOF_WORK:
        return refined
    task, goal, point = (
        task.allowed(_PROOF_WORK[search]),
        task.objective.goal,
        _point(task, refined),
    )
    task.clock.begin("Proving it best", 0.8)
    if goal.target is not None:
        return cheapest_reaching(task, search, refined, goal.target)
    cost, to_beat = task.objective.budget, 0.0
    if refined.meets_goal and goal.part_value is not None:
        cost = most_worth_spending(task, point)
    elif refined.meets_goal:
        to_beat = task.throughput(point)
    good = _all_good(task, cost, to_beat * (1 - NEGLIGIBLE))
    if good is None:
        return refined
    if not len(good):
        return replace(refined, proven=True)
    good = np.vstack([point, good])
    return _settled(task, good[task.standing(good).order()[0]], refined)


def cheapest_reaching(task: Task, search: str, best: Refinement, target: float) -> Refinement:
    if task.estimator.method != "exact" or search not in _PROOF_WORK:
        return best
    task, space = task.allowed(_PROOF_WORK[search]), task.space
    cost = float(space.cost(_point(task, best))) if best.meets_goal else task.objective.budget
    while True:
        good = _all_good(task, cost, target * (1 - NEGLIGIBLE))
        if good is None:
            return best
        if not len(good):
            return replace(best, proven=True)
        good = good[space.cost(good) <= space.cost(good).min() * (1 + NEGLIGIBLE)]
        cheapest = good[task.standing(good).order()[0]]
        best = replace(_settled(task, cheapest, best), proven=best.proven)
        if space.cost(cheapest) <= space.lowest_cost:
            return replace(best, proven=True)
        cost = float(space.cost(cheapest)) * (1 - NEGLIGIBLE)


def _all_good(task: Task, cost: float, throughput: float) -> Ints | None:
    """The contenders that reach a throughput and keep the limits. None if they are too many."""
    if exhaustive.log_count(task.space, cost) > math.log10(_MOST_LISTED):
        return None
    points = exhaustive.contenders(task, cost, throughput)
    if not len(points):
        return points
    each = np.mean([task.work(point) for point in points[:: max(len(points) // _SAMPLED, 1)]])
    try:
        if not task.can_afford(float(each) * len(points)):
            return None
        if len(exhaustive.measure_all(task, points)) < len(points):
            return None
    except MethodError:  # A design outgrew the Markov chain.
        return None
    measures = task.measure(points)
    is_good = (task.objective.excess(measures) == 0) & (measures.throughput[:, 0] >= throughput)
    return points.compress(is_good, axis=0)


def _point(task: Task, refined: Refinement) -> Ints:
    return task.space.point(refined.design)


def _settled(task: Task, point: Ints, before: Refinement) -> Refinement:
    design = task.space.design(point)
    sizes = task.with_equipment(design)
    best = Improved(sizes.space.point(design), True)
    return replace(before, task=sizes, best=best, meets_goal=True, proven=True)
