"""The second stage of `optimize`: from the search's choice to the best design on `accurate`."""

import math
from dataclasses import dataclass, replace

from evaluators import methods
from evaluators.arrays import Ints
from evaluators.errors import MethodError
from evaluators.plant.definition import Design
from evaluators.simulation.analysis.effort import work_per_part
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.request import Request, Stage
from optimizer.search.local import Improved, improve, probe_level, select_best
from optimizer.search.simulated import estimator_for
from optimizer.search.sizing import Sizing
from optimizer.search.space import Space
from optimizer.search.target import first_rung, meets, reach
from optimizer.search.task import Task

# In work of about 6 ns a unit, for a plant of up to this many dimensions; larger ones get more, by
# the square root of their size.
_SIMULATION_WORK, _EXACT_WORK, _TYPICAL_DIMENSIONS = 4e8, 6e9, 30
# With fewer parts the gradient's noise costs 0.1 % or more, so where parts are slow to simulate
# the work grows, by up to this factor. Ten times the work gains little more.
_PARTS_WANTED, _MOST_EXTRA = 2.5e6, 3
# A Markov chain that takes longer than about six seconds is left to simulation.
_LARGEST_EXACT_WORK = 1e9
# A target needs long runs to be held against, beside the search itself.
_TARGET_FACTOR = 4
# By how much the search method may underrate one choice of equipment beside another. Exact models
# are small, where decompositions are weakest and a further look costs least.
_OPTIMISM = {"exact": 0.1, "simulation": 0.01}
# On simulation, this many choices are compared at the search's sizes, and this many then refined.
_MOST_COMPARED, _MOST_REFINED = 8, 2


@dataclass(frozen=True)
class Refinement:
    task: Task
    """With the equipment settled."""
    best: Improved
    meets_goal: bool
    proven: bool = False
    untrimmed_cost: float | None = None
    """Where a cheaper design was as good: the cost of the best one found."""

    @property
    def design(self) -> Design:
        return self.task.space.design(self.best.point)


def refine(request: Request, explored: Exploration, space: Space) -> tuple[Task, Refinement]:
    """Also returns the task over all decisions, on the accurate method. `space` is free of the ties
    that only the search method needed."""
    design = explored.choice
    explored.task.clock.begin("Refining", 0.8)
    if methods.pick("accurate", request.model.plant_for(design), design).method == "exact":
        try:
            return _refine_on("exact", request, explored, space)
        except MethodError:
            pass  # The designs outgrew the Markov chain.
    return _refine_on("simulation", request, explored, space)


def allowance(task: Task) -> float:
    if not task.estimator.noisy:
        return _EXACT_WORK
    least = _SIMULATION_WORK * float(max(len(task.space) / _TYPICAL_DIMENSIONS, 1) ** 0.5)
    return min(max(_PARTS_WANTED * work_per_part(task.space.plant), least), _MOST_EXTRA * least)


def _refine_on(
    method: str, request: Request, explored: Exploration, space: Space
) -> tuple[Task, Refinement]:
    searched, estimator = explored.task.estimator, explored.task.estimator
    if estimator.noisy or estimator.method != method:
        seed = request.entropy(Stage.REFINEMENT)
        estimator = estimator_for(request.model, method, explored.choice, seed)
        estimator.most_work_each = math.inf if estimator.noisy else _LARGEST_EXACT_WORK
    task = Task(
        space,
        explored.sizings[0].task.objective,
        estimator,
        explored.task.clock,
        decomposition=searched if estimator.noisy and not searched.noisy else None,
    )
    limit = task.allowed(2 * allowance(task))
    found: list[Refinement] = []
    for sizing in _shortlist(task, explored.sizings, _OPTIMISM[method]):
        enough = len(found) >= _MOST_REFINED if estimator.noisy else not limit.can_afford(0)
        if any(each.meets_goal for each in found) and (enough or task.clock.expired()):
            break
        if len(found) < _MOST_COMPARED or not estimator.noisy:
            found.append(_refine_sizes(task, sizing))
    return task, _best_of(task, found)


def _shortlist(task: Task, sizings: list[Sizing], optimism: float) -> list[Sizing]:
    """The choices of equipment that could be the best, likeliest first."""
    objective = task.objective
    if objective.goal.target is not None:
        # All may be needed, if the search method was too hopeful about the cheaper ones.
        hopeful = sizings[0].merit(objective, -optimism)
        if hopeful[0] > 0:
            return sorted(sizings, key=lambda each: each.merit(objective, optimism / 2))
    to_beat = sizings[0].merit(objective)
    rivals = [each for each in sizings[1:] if each.merit(objective, optimism) < to_beat]
    shortlist = [sizings[0], *rivals]
    if not rivals or not task.estimator.noisy or objective.goal.target is not None:
        return shortlist
    points = [task.space.point(each.task.space.design(each.choice)) for each in shortlist]
    points = points[:_MOST_COMPARED]
    standing = task.standing(points, task.highest_level(points[0], len(points), allowance(task)))
    order, scores = standing.order(), standing.score.mean(axis=1)
    return [shortlist[at] for at in order if scores[at] >= scores[order[0]] - optimism / 3]


def _refine_sizes(whole: Task, sizing: Sizing) -> Refinement:
    design = sizing.task.space.design(sizing.choice)
    task, model = whole.with_equipment(design), whole.space.model
    task, space, target = task.allowed(allowance(task)), task.space, task.objective.goal.target
    point = space.point(design)
    if target is not None:
        ladder = _front_in(space, sizing)
        if task.estimator.noisy and ladder:
            # Only a rough place on the front is needed here, so the longest runs are spared.
            levels = probe_level(task, point) + 2
            rung = first_rung(ladder, lambda each: meets(task, each, target, levels))
            point = ladder[min(rung, len(ladder) - 1)]
        return Refinement(
            task, *reach(task.allowed(_TARGET_FACTOR * allowance(task)), point, target)
        )

    best = improve(task, point)
    today = space.point(model.today)
    if model.has_baseline and space.within(today, task.objective.budget):
        level = probe_level(task, point)
        if select_best(task.allowed(allowance(task) / 4), [best.point, today], level)[1] > 0:
            best = improve(task.allowed(allowance(task)), today)
    return Refinement(task, best, meets(task, best.point, 0.0))


def _front_in(space: Space, sizing: Sizing) -> list[Ints]:
    return [space.point(sizing.task.space.design(each)) for each in sizing.front]


def _best_of(task: Task, found: list[Refinement]) -> Refinement:
    found = [each for each in found if each.meets_goal] or found
    if task.objective.goal.target is not None and found[0].meets_goal:
        costs = [float(task.space.cost(task.space.point(each.design))) for each in found]
        found = [
            each for each, cost in zip(found, costs, strict=True) if math.isclose(cost, min(costs))
        ]
    if len(found) == 1:
        return found[0]
    points = [task.space.point(each.design) for each in found]
    level = task.highest_level(points[0], len(points), allowance(task))
    return found[int(task.standing(points, level).order()[0])]


def without_spare_free_sizes(refined: Refinement) -> Refinement:
    """For a target, give up the free places and carriers that it can do without."""
    task, target = refined.task, refined.task.objective.goal.target
    if target is None or task.space.price.all() or not refined.meets_goal:
        return refined
    free = replace(task, space=task.space.with_free_priced(refined.best.point))
    start = free.space.point(refined.design)
    lean, met = reach(free.allowed(_SIMULATION_WORK), start, target)
    point = task.space.point(free.space.design(lean.point))
    return replace(refined, best=refined.best._replace(point=point)) if met else refined
