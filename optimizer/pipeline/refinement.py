"""The second stage of `optimize`: from the search's choice to the best design on `accurate`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from evaluators import methods
from evaluators.arrays import Ints
from evaluators.errors import MethodError
from optimizer.pipeline.exploration import Exploration, most_worth_spending
from optimizer.pipeline.request import Request, Stage
from optimizer.search import exhaustive
from optimizer.search.estimator import estimator_for
from optimizer.search.local import improve, probe_level, select_best
from optimizer.search.space import Space
from optimizer.search.target import first_meeting, meets, reach
from optimizer.search.task import Task

_SIMULATION_WORK, _EXACT_WORK = 8e8, 6e9
_LARGEST_EXACT_WORK = 1e9
_QUICK_PROOF, _LONGEST_PROOF = 1.5e9, 3e10
_MOST_LISTED = 200_000


@dataclass(frozen=True)
class Refinement:
    task: Task
    point: Ints
    meets_goal: bool
    finished: bool
    """Whether the search ended because no neighbour was better."""
    proven: bool = False


def refine(request: Request, explored: Exploration, space: Space) -> Refinement:
    """`space` is free of the ties that only the search method needed."""
    design = explored.task.space.design(explored.choice)
    explored.task.clock.begin("Refining", 0.8)
    if methods.pick("accurate", request.model.plant, design).method == "exact":
        try:
            return _trimmed(_proved(request, _refine_on("exact", request, explored, space)))
        except MethodError:
            pass  # The designs outgrew the Markov chain.
    return _trimmed(_refine_on("simulation", request, explored, space))


def _trimmed(refined: Refinement) -> Refinement:
    """For a target, give up the free places and pallets that it can do without."""
    task, target = refined.task, refined.task.objective.goal.target
    if target is None or task.space.price.all() or not refined.meets_goal:
        return refined
    free = replace(task, space=task.space.with_free_priced(refined.point))
    (point, _), met = reach(free.allowed(_SIMULATION_WORK), refined.point, target)
    return replace(refined, point=point) if met else refined


def _refine_on(method: str, request: Request, explored: Exploration, space: Space) -> Refinement:
    model, goal, searched = request.model, request.goal, explored.task
    design = searched.space.design(explored.choice)
    estimator = searched.estimator
    if estimator.noisy or estimator.method != method:
        estimator = estimator_for(model, method, design, request.entropy(Stage.REFINEMENT))
        estimator.most_work_each = math.inf if estimator.noisy else _LARGEST_EXACT_WORK
    work = _SIMULATION_WORK * max(len(space) / 30, 1) ** 0.5 if estimator.noisy else _EXACT_WORK
    task = replace(searched, space=space, estimator=estimator).allowed(work)
    point = space.point(design)

    if goal.target is not None:
        ladder = [space.point(searched.space.design(each)) for each in explored.front]
        if estimator.noisy and ladder:
            # Only a rough place on the front is needed here, so the longest runs are spared.
            rung = first_meeting(task, ladder, goal.target, probe_level(task, point) + 1)
            point = ladder[min(rung, len(ladder) - 1)]
        (point, finished), met = reach(task.allowed(2.5 * work), point, goal.target)
        return Refinement(task, point, met, finished)

    if goal.budget is None and goal.part_value is None:
        task = task.within(float(space.cost(point)))
    today = space.point(model.today)
    if model.has_baseline and space.within(today, task.objective.budget):
        point, _ = select_best(task, [point, today], probe_level(task, point))
    point, finished = improve(task, point)
    return Refinement(task, point, bool(meets(task, [point], 0.0)[0]), finished)


def _proved(request: Request, refined: Refinement) -> Refinement:
    """Try every design that could beat the refined one, if that is quick enough."""
    task, goal, space = refined.task, request.goal, refined.task.space
    if request.search in ("marginal", "optuna"):
        return refined
    cost = task.objective.budget
    if refined.meets_goal and goal.target is not None:
        cost = float(space.cost(refined.point))
    elif refined.meets_goal and goal.part_value is not None:
        cost = most_worth_spending(task, refined.point)
    if exhaustive.log_count(space, cost) > math.log10(_MOST_LISTED):
        return refined

    allowance = _QUICK_PROOF if request.search == "auto" else _LONGEST_PROOF
    task, best = task.allowed(allowance), refined
    task.clock.begin("Proving it best", 0.8)
    while True:
        points = exhaustive.contenders(task, cost)
        sample = points[:: max(len(points) // 20, 1)]
        each = np.mean([task.work(point, 1) for point in sample]) if len(points) else 0.0
        if not task.can_afford(float(each) * len(points)):
            return best
        if len(exhaustive.measure_all(task, points)) < len(points):
            return best
        good = points[meets(task, points, goal.target or 0.0)] if len(points) else points
        if not len(good):
            return replace(best, proven=True)
        if goal.target is None:
            good = np.vstack([best.point, good])
        else:
            good = good[space.cost(good) <= space.cost(good).min() * (1 + 1e-9)]
        best = Refinement(refined.task, good[task.standing(good).order()[0]], True, True)
        if goal.target is None or space.cost(best.point) == 0:
            return replace(best, proven=True)
        cost = float(space.cost(best.point)) * (1 - 1e-9)
