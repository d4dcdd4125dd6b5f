"""What a user should know about a run's answer before spending money on it."""

import math
from collections.abc import Iterator

import numpy as np

from evaluators import methods
from evaluators.errors import DesignError, MethodError
from evaluators.plant.definition import Design
from evaluators.result import Evaluation, Settings
from optimizer import wording
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.refinement import Refinement
from optimizer.pipeline.request import Request
from optimizer.pipeline.validation import reaches
from optimizer.runs.result import Unspent
from optimizer.search.space import COST_SLACK
from optimizer.search.target import GOOD_ENOUGH

# A validated figure is over its limit only by more than rounding.
_ROUNDING = 1 + 1e-6


def doubts(
    request: Request, explored: Exploration, design: Design, result: Evaluation
) -> Iterator[str]:
    """Those that could change the decision."""
    goal, model = request.goal, request.model
    yield from model.doubts
    yield from result.warnings
    if explored.task.clock.cut_short:
        yield "The time limit cut the run short: this is the best design found so far."
    if goal.target is not None and not reaches(result, goal.target):
        target = wording.rate(goal.target, model.time_unit)
        yield f"Validation does not confirm that this design reaches the target of {target}."
    for what, value, limit in (
        ("WIP", result.wip, goal.max_wip),
        ("lead time", result.lead_time, goal.max_lead_time),
    ):
        if value and limit is not None and value > limit * _ROUNDING:
            yield f"The validated {what} is {wording.number(value)}, over its limit of {limit:g}."
    standing = model.cost(model.today)
    if model.has_baseline and goal.budget is not None and standing > goal.budget * COST_SLACK:
        yield (
            f"What stands today costs {wording.money(standing, model.currency)}, more than the "
            "budget, which counts it too: so this design takes some of it out. To keep it all and "
            f"add for that much new money, use --spend {goal.budget:.12g}."
        )


def remarks(request: Request, explored: Exploration, design: Design) -> Iterator[str]:
    model, space, method = request.model, explored.task.space, explored.task.estimator.method
    if not len(space):
        yield "There was nothing to choose: every buffer is pinned or unlimited."
    if model.has_baseline and not np.array_equal(
        space.design(space.point(model.today)), model.today
    ):
        yield "Today's design is off the bounds or steps, so it was no candidate."
    if request.goal.margin is not None and not model.has_baseline:
        yield "There is no payback, because the model gives no 'buffer' of today to compare with."
    plant = model.plant_for(design)
    if method in methods.DECOMPOSITIONS and not methods.objection(method, plant, design):
        try:
            estimate = methods.module_of(method).evaluate(plant, design, Settings(detail=False))
        except (DesignError, MethodError):
            return
        yield from (f"About the estimates: {warning}" for warning in estimate.warnings)


def unspent(request: Request, explored: Exploration, refined: Refinement) -> Unspent | None:
    """Of a budget, with the reason."""
    goal, space, budget = request.goal, explored.task.space, explored.task.objective.budget
    left = budget - request.model.cost(refined.design)
    if not math.isfinite(left) or left <= budget * (COST_SLACK - 1):
        return None
    point = space.point(refined.design)
    larger = point + np.diag(space.step)
    if refined.untrimmed_cost is None:
        if not space.with_any_places().within(larger, math.inf).any():
            return Unspent(left, "everything on offer is at its upper bound")
        if not space.within(larger, math.inf).any():
            return Unspent(left, f"the limit of {goal.max_places:,} places is reached")
        if not space.within(larger, budget).any():
            return Unspent(left, "it is less than the price of anything more")
        if explored.task.objective.flow_limits():
            return Unspent(left, "more would gain nothing within the limit on WIP or lead time")
    return Unspent(left, f"spending it would gain no more than {100 * GOOD_ENOUGH:g} %")
