"""Which method and which search `optimize` takes, and why."""

import math

import numpy as np

from evaluators import methods
from evaluators.errors import BufoptError
from evaluators.plant.definition import Design
from optimizer.model import Kind
from optimizer.pipeline.request import Request
from optimizer.search import exhaustive, start
from optimizer.search.space import Space, with_one_pallet
from optimizer.search.task import Task

# Twenty generations of NSGA-II if asked for, and eight where `auto` adds it as a check.
_DEFAULT_TRIALS, _AUTO_TRIALS = 1_000, 400
# In work: about a second for `auto`, and some minutes if enumeration was asked for.
_QUICK_ENUMERATION, _LONGEST_ENUMERATION = 1e8, 3e10
# More designs than this would not fit in memory with their measures.
_MOST_ENUMERATED = 500_000
# With no budget, a search is taken to reach buffers of about this size.
_TYPICAL_PLACES = 10


def typical_design(space: Space, budget: float) -> Design:
    """Of the size that the search will reach, by which to judge a method's cost."""
    space = space.with_equipment(space.lowest)
    even = exhaustive.typical_point(space, budget)
    if math.isinf(budget):
        even = np.minimum(even, space.snap(space.low + _TYPICAL_PLACES * space.step))
    first = start.cheapest_candidate(space)
    typical = even if first is None else np.maximum(even, first)
    room = int(space.plant.capacities(space.design(typical)).sum())
    pallets = min(room // 2, 4 * _TYPICAL_PLACES * len(space.plant))
    typical = np.where(space.of_kind(Kind.POPULATION, Kind.CARRIERS), pallets, typical)
    return space.design(space.snap(typical))


def pick_method(request: Request, space: Space, budget: float) -> tuple[methods.Pick, str]:
    """The method to name, and the one that measures the front. It must fit every offer."""
    model, name, typical = request.model, request.method, typical_design(space, budget)
    if name == "closed":
        # Deadlock rules out some designs, not the method: it only gives the start.
        methods.pick(name, space.plant, with_one_pallet(model, typical))
        accurate = methods.pick("accurate", space.plant, typical).method
        return methods.Pick(name, f"it gave the start, and the front is by {accurate}"), accurate
    # A Markov chain is judged by its size; a decomposition by a design that keeps feeders alike.
    by_size = model.plant.closed or name in ("exact", "accurate")
    design = typical if by_size else space.lowest
    offers = np.where(np.diag(space.is_equipment), space.high, space.point(design))
    designs = [design, *map(space.design, offers[space.is_equipment])]
    picks = [methods.pick_for_search(name, model.plant_for(each), each) for each in designs]
    for pick in dict.fromkeys(picks):
        if not any(methods.objection(pick.method, model.plant_for(at), at) for at in designs):
            return pick, pick.method
    return methods.Pick("simulation", "no other method fits all that is on offer"), "simulation"


def trials(request: Request) -> int:
    return request.trials or (_AUTO_TRIALS if request.search == "auto" else _DEFAULT_TRIALS)


def pick_search(request: Request, task: Task, highest_cost: float) -> tuple[str, str]:
    if request.search in ("marginal", "optuna"):
        return request.search, "it was asked for"
    if request.trials is not None:
        return "optuna", "--trials was given"
    logarithm = exhaustive.log_count(task.space, highest_cost)
    count = exhaustive.describe_count(logarithm)
    each = task.work(exhaustive.typical_point(task.space, highest_cost))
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
    estimator = task.estimator
    is_measured = estimator.method in methods.DECOMPOSITIONS and not estimator.has_gradient
    if task.objective.flow_limits() and is_measured:
        return "optuna", "a limit on WIP or lead time can mislead the integer search"
    return "marginal", f"{count} designs are too many to try"
