"""The first stage of `optimize`: the whole front, on the search method."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from evaluators import methods
from evaluators.arrays import Ints
from evaluators.errors import BufoptError, DesignError
from evaluators.plant.bounds import ceiling
from evaluators.result import Settings
from optimizer.pipeline import obstacles
from optimizer.pipeline.request import Request, Stage
from optimizer.search import exhaustive, start
from optimizer.search.clock import Clock
from optimizer.search.estimator import estimator_for
from optimizer.search.front import front_of, knee
from optimizer.search.local import improve
from optimizer.search.marginal import marginal_search
from optimizer.search.objective import NEGLIGIBLE, Objective
from optimizer.search.space import Space, space_of, with_one_pallet
from optimizer.search.task import Task

DEFAULT_TRIALS = 1_000
_AUTO_TRIALS = 400
_QUICK_ENUMERATION, _LONGEST_ENUMERATION = 1e8, 3e10
_MOST_ENUMERATED = 500_000
_POLISH_WORK, _MOST_POLISHED = 1e8, 8
_TYPICAL_PLACES = 10


@dataclass(frozen=True)
class Exploration:
    task: Task
    method: methods.Pick
    search: str
    search_reason: str
    front: list[Ints]
    choice: Ints
    """The best point for the goal, as the search method sees it."""
    enumerated: bool


def explore(
    request: Request, space: Space, clock: Clock, journal: Callable[[], Path | None]
) -> Exploration:
    goal, top = request.goal, ceiling(request.model.plant).throughput
    objective = Objective.of(goal, top)
    pick, evaluator = _pick_method(request, space, objective.budget)
    if tied_buffers := getattr(methods.module_of(evaluator), "tied_buffers", None):
        space = space_of(request.model, goal.max_places, tied_buffers(request.model.plant))
    typical = space.design(_typical(space, objective.budget))
    estimator = estimator_for(request.model, evaluator, typical, request.entropy(Stage.SEARCH))
    task = Task(space, objective, estimator, clock)
    if request.search == "exhaustive" and goal.budget is not None:
        _choose_search(request, task, goal.budget)  # Refuse before any work is done.

    clock.begin("Drawing the front", 0.4)
    points = marginal_search(task, _start(task))
    # Measuring every move of a long line would take longer than its whole front did.
    if (goal.budget is not None or goal.part_value is not None) and len(space) <= _MOST_POLISHED:
        points.append(improve(task.allowed(_POLISH_WORK), _choose(task, points)).point)

    highest_cost = _highest_cost(task, points)
    search, reason = _choose_search(request, task, highest_cost)
    enumerated = False
    if search == "exhaustive":
        clock.begin("Trying every design", 0.5)
        everything = exhaustive.all_points(space, highest_cost)
        measured = exhaustive.measure_all(task, everything)
        points, enumerated = [*points, *measured], len(measured) == len(everything)
    elif search == "optuna" and len(space):
        from optimizer.search.genetic import genetic_search

        clock.begin("Running Optuna trials", 0.6)
        trials = request.trials or (_AUTO_TRIALS if request.search == "auto" else DEFAULT_TRIALS)
        points += genetic_search(
            task, front_of(task, points) or points, trials, request.seed, journal()
        )
    front = front_of(task, points)
    return Exploration(task, pick, search, reason, front, _choose(task, points), enumerated)


def _typical(space: Space, budget: float) -> Ints:
    """A design of the size that the search will reach, by which to judge a method's cost."""
    even = exhaustive.typical_point(space, budget)
    if math.isinf(budget):
        even = np.minimum(even, space.snap(space.low + _TYPICAL_PLACES * space.step))
    first = start.cheapest_candidate(space)
    typical = even if first is None else np.maximum(even, first)
    if space.has_population:
        room = int(space.model.plant.capacities(space.design(typical)).sum())
        typical[-1] = min(room // 2, 4 * _TYPICAL_PLACES * len(space.model.plant))
    return space.snap(typical)


def _pick_method(request: Request, space: Space, budget: float) -> tuple[methods.Pick, str]:
    """The method to name, and the one that measures the front."""
    plant, name = request.model.plant, request.method
    typical = space.design(_typical(space, budget))
    if name == "closed":
        # Deadlock rules out some designs, not the method: it only gives the start.
        methods.pick(name, plant, with_one_pallet(request.model, typical))
        accurate = methods.pick("accurate", plant, typical).method
        return methods.Pick(name, f"it gave the start, and the front is by {accurate}"), accurate
    # A Markov chain is judged by its size; a decomposition by a design that keeps feeders alike.
    by_size = plant.closed or name in ("exact", "accurate")
    pick = methods.pick_for_search(name, plant, typical if by_size else space.lowest)
    return pick, pick.method


def _start(task: Task) -> Ints:
    space, budget = task.space, task.objective.budget
    cheapest = start.cheapest_candidate(space)
    if cheapest is None:
        unbounded = replace(space, max_places=math.inf)
        raise obstacles.too_few_places(space, start.cheapest_candidate(unbounded))
    steady = start.with_steady_state(task, start.with_likely_population(space, cheapest, budget))
    if steady is None:
        # Evaluating raises the error that names the cause.
        design = space.design(cheapest)
        methods.evaluate(space.model.plant, design, task.estimator.method, Settings(detail=False))
        raise DesignError(
            "no allowed design has a steady state: an unlimited buffer keeps growing."
        )
    if not space.within(steady, math.inf):
        raise obstacles.too_few_places(space, steady)
    if not space.within(steady, budget):
        raise obstacles.over_budget(space, steady, budget)
    return steady


def _choose(task: Task, points: list[Ints]) -> Ints:
    goal, front = task.objective.goal, front_of(task, points)
    if front and goal.budget is None and goal.part_value is None:
        throughputs = task.measure(front).throughput.mean(axis=1)
        if goal.target is None:
            return front[knee(task.space.cost(np.array(front)), throughputs)]
        reaching = int(np.searchsorted(throughputs, goal.target * (1 - NEGLIGIBLE)))
        return front[min(reaching, len(front) - 1)]
    allowed = np.array(points)[task.space.within(np.array(points), task.objective.budget)]
    best: Ints = allowed[task.standing(allowed).order()[0]]
    return best


def _highest_cost(task: Task, points: list[Ints]) -> float:
    """No design that costs more than this can be the answer, or belongs on the front."""
    goal, space = task.objective.goal, task.space
    if goal.budget is not None:
        return goal.budget
    choice = _choose(task, points)
    if goal.part_value is not None:
        return most_worth_spending(task, choice)
    if goal.target is not None and task.throughput(choice) >= goal.target:
        return float(space.cost(choice))
    return float(space.cost(np.array(points)).max())


def most_worth_spending(task: Task, known: Ints) -> float:
    """With a part value: above this cost, even the ceiling would earn less than `known` does."""
    throughput, _, _, holding_cost = task.measure([known]).means()[0]
    unearned = (task.objective.goal.part_value or 0) * (task.objective.scale - throughput)
    return float(task.space.cost(known) + holding_cost + max(unearned, 0))


def _choose_search(request: Request, task: Task, highest_cost: float) -> tuple[str, str]:
    if request.search in ("marginal", "optuna"):
        return request.search, "it was asked for"
    if request.trials is not None:
        return "optuna", "--trials was given"
    logarithm = exhaustive.log_count(task.space, highest_cost)
    count = exhaustive.describe_count(logarithm)
    width = task.estimator.side_by_side
    each = task.work(exhaustive.typical_point(task.space, highest_cost), width) / width
    most = _QUICK_ENUMERATION if request.search == "auto" else _LONGEST_ENUMERATION
    limit = max(int(min(most / each, _MOST_ENUMERATED)), 1)
    if logarithm <= math.log10(limit + 0.5):
        return "exhaustive", f"there are only {count} designs"
    if request.search == "exhaustive":
        raise BufoptError(
            f"--search exhaustive would have to try {count} designs, and its limit with method "
            f"{task.estimator.method!r} on this model is {limit:,}. Set 'max_buffer' or "
            "'buffer_step', lower the budget, or use --search auto."
        )
    if task.objective.limits_flow and task.estimator.method in methods.DECOMPOSITIONS:
        return "optuna", "a limit on WIP or lead time can mislead the integer search"
    return "marginal", f"{count} designs are too many to try"
