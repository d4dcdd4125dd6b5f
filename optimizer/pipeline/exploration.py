"""The first stage of `optimize`: the whole front, on the search method."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evaluators import methods
from evaluators.arrays import Ints
from evaluators.errors import BufoptError, DesignError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design
from evaluators.result import Settings
from optimizer.errors import InfeasibleError
from optimizer.pipeline import obstacles, planning
from optimizer.pipeline.request import Request, Stage
from optimizer.search import exhaustive, start
from optimizer.search.clock import Clock
from optimizer.search.equipment import best_equipped, search_equipment
from optimizer.search.front import front_of
from optimizer.search.local import improve
from optimizer.search.marginal import marginal_search
from optimizer.search.objective import Objective
from optimizer.search.simulated import estimator_for
from optimizer.search.sizing import Sizing, knee_cost
from optimizer.search.space import Space, space_of
from optimizer.search.task import Task

# In work of about 6 ns a unit: a front takes half a second on a gradient, and a few without one.
_GRADIENT_FRONT_WORK, _MEASURED_FRONT_WORK = 5e7, 1e9
# Plants of more dimensions get more work, but less than in proportion: their fronts are coarser.
_TYPICAL_DIMENSIONS, _GROWTH_OF_WORK = 30, 0.75
# Of that, polishing the goal's own point may take this share.
_POLISH_SHARE = 0.3
# All choices of equipment together get this many fronts' worth, and each a coarser front.
_EQUIPMENT_FRONTS, _COARSE_SHARE = 12, 0.15
# Even the coarsest front takes about this many evaluations.
_LEAST_EVALUATIONS = 40


@dataclass(frozen=True)
class Exploration:
    task: Task
    method: methods.Pick
    search: str
    search_reason: str
    front: list[Design]
    sizings: list[Sizing]
    """Best for the goal first, as the search method sees it. With no goal, their budget is the
    cost of the front's knee."""
    enumerated: bool

    @property
    def choice(self) -> Design:
        return self.sizings[0].task.space.design(self.sizings[0].choice)


def explore(
    request: Request, space: Space, clock: Clock, journal: Callable[[], Path | None]
) -> Exploration:
    model, objective = request.model, Objective.of(request.model, request.goal)
    pick, evaluator = planning.pick_method(request, space, objective.budget)
    if tied_buffers := getattr(methods.module_of(evaluator), "tied_buffers", None):
        space = space_of(model, request.goal, tied_buffers(model.plant))
    typical = planning.typical_design(space, objective.budget)
    estimator = estimator_for(model, evaluator, typical, request.entropy(Stage.SEARCH))
    task = Task(space, objective, estimator, clock)
    if request.search == "exhaustive" and math.isfinite(objective.budget):
        planning.pick_search(request, task, objective.budget)  # Refuse before any work is done.

    clock.begin("Drawing the front", 0.4)
    sizings = _ranked(task, _size_all(task, typical))
    points = [space.point(each.task.space.design(at)) for each in sizings for at in each.points]

    highest_cost = _highest_cost(task, sizings[0], points)
    search, reason = planning.pick_search(request, task, highest_cost)
    more: list[Ints] = []
    enumerated = False
    if search == "exhaustive":
        clock.begin("Trying every design", 0.5)
        everything = exhaustive.all_points(space, highest_cost)
        more = list(exhaustive.measure_all(task, everything))
        enumerated = len(more) == len(everything)
    elif search == "optuna" and len(space):
        from optimizer.search.genetic import genetic_search

        clock.begin("Running Optuna trials", 0.6)
        seeds = front_of(task, points) or points
        more = genetic_search(task, seeds, planning.trials(request), request.seed, journal())
    if more:
        points += more
        sizings = _ranked(task, _by_equipment(task, points))
    front = [space.design(point) for point in front_of(task, points)]
    return Exploration(task, pick, search, reason, front, _within_knee(task, sizings), enumerated)


def _size_all(task: Task, typical: Design) -> list[Sizing]:
    work = _MEASURED_FRONT_WORK
    if task.estimator.has_gradient:
        scale = max(len(task.space) / _TYPICAL_DIMENSIONS, 1)
        work = _GRADIENT_FRONT_WORK * scale**_GROWTH_OF_WORK
    if not task.space.is_equipment.any():
        return [_size(task, work)]
    coarse = max(_COARSE_SHARE * work, _LEAST_EVALUATIONS * task.estimator.work(typical))
    failures: list[BufoptError] = []

    def size(settled: Task) -> Sizing | None:
        try:
            return _size(settled, coarse, polish=False)
        except (DesignError, InfeasibleError) as error:
            failures.append(error)
            return None

    allowed = max(_EQUIPMENT_FRONTS * work, _EQUIPMENT_FRONTS * coarse)
    sizings = search_equipment(task.allowed(allowed), size, int(allowed / coarse))
    if not sizings:
        raise failures[0] if failures else obstacles.over_budget(task, task.space.low)
    best = _ranked(task, sizings)[0]
    return [_size(best.task, work) if each is best else each for each in sizings]


def _size(task: Task, work: float, polish: bool = True) -> Sizing:
    sizing = Sizing.of(task, marginal_search(task, _start(task), work))
    if task.objective.is_open or task.objective.goal.target is not None or task.estimator.noisy:
        return sizing
    if not polish and not task.objective.weighs_wip(task.space):
        return sizing
    polished = improve(task.allowed(_POLISH_SHARE * work), sizing.choice).point
    return Sizing.of(task, [*sizing.points, polished])


def _start(task: Task) -> Ints:
    space, budget = task.space, task.objective.budget
    cheapest = start.cheapest_candidate(space)
    if cheapest is None:
        raise obstacles.too_few_places(space, start.cheapest_candidate(space.with_any_places()))
    steady = start.with_steady_state(task, start.with_likely_population(space, cheapest, budget))
    if steady is None:
        # Evaluating raises the error that names the cause.
        design = space.design(cheapest)
        methods.evaluate(space.plant, design, task.estimator.method, Settings(detail=False))
        raise DesignError(
            "no allowed design has a steady state: an unlimited buffer keeps growing."
        )
    if not space.within(steady, math.inf):
        raise obstacles.too_few_places(space, steady)
    if not space.within(steady, budget):
        raise obstacles.over_budget(task, steady)
    return steady


def _by_equipment(task: Task, points: list[Ints]) -> list[Sizing]:
    space, groups = task.space, defaultdict(list)
    for point in np.array(points)[space.within(np.array(points), task.objective.budget)]:
        groups[point[space.is_equipment].tobytes()].append(point)
    return [
        Sizing.of(
            task.with_equipment(space.design(group[0])), [at[~space.is_equipment] for at in group]
        )
        for group in groups.values()
    ]


def _ranked(task: Task, sizings: list[Sizing]) -> list[Sizing]:
    objective = (
        task.objective.within(knee_cost(sizings)) if task.objective.is_open else task.objective
    )
    return sorted(sizings, key=lambda each: (each.merit(objective), each.costs[0]))


def _within_knee(task: Task, sizings: list[Sizing]) -> list[Sizing]:
    if not task.objective.is_open:
        return sizings
    budget = knee_cost(sizings)
    return [
        Sizing.of(each.task.within(budget), each.points)
        for each in sizings
        if each.task.space.within(np.array(each.points), budget).any()
    ]


def _highest_cost(task: Task, best: Sizing, points: list[Ints]) -> float:
    """No design that costs more than this can be the answer, or belongs on the front."""
    goal = task.objective.goal
    if math.isfinite(task.objective.budget):
        return task.objective.budget
    if goal.part_value is not None:
        return most_worth_spending(task, task.space.point(best.task.space.design(best.choice)))
    if goal.target is not None and best.task.throughput(best.choice) >= goal.target:
        return float(best.task.space.cost(best.choice))
    return float(task.space.cost(np.array(points)).max())


def most_worth_spending(task: Task, known: Ints) -> float:
    """With a part value: above this cost, even the ceiling would earn less than `known` does."""
    throughput, _, _, holding_cost = task.measure([known]).means()[0]
    plant = best_equipped(task.space)
    top = math.inf if plant is None else ceiling(plant).throughput
    unearned = (task.objective.goal.part_value or 0) * (top - throughput)
    return float(task.space.cost(known) + holding_cost + max(unearned, 0))
