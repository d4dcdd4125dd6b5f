"""Leaving money unspent where it would buy next to nothing."""

from dataclasses import replace

from evaluators.plant.definition import Design
from optimizer.pipeline import proof
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.refinement import Refinement, allowance
from optimizer.search.local import Improved
from optimizer.search.target import GOOD_ENOUGH, first_rung, is_as_good, trimmed
from optimizer.search.task import Task


def cheapest_as_good(
    task: Task, search: str, explored: Exploration, refined: Refinement
) -> Refinement:
    """Within a budget: the cheapest design found within GOOD_ENOUGH of the best one."""
    model, goal = task.space.model, task.objective.goal
    if (goal.budget is None and goal.spend is None) or not refined.meets_goal:
        return refined
    if not task.clock.remaining() > 0:
        return refined
    task, best = task.allowed(allowance(task)), task.space.point(refined.design)

    def is_enough(design: Design) -> bool:
        return is_as_good(task, task.space.point(design), best)

    # The search's front is a coarse ladder, for a budget that is far too large.
    lean = refined
    cheaper = [each for each in explored.front if model.cost(each) < model.cost(refined.design)]
    if cheaper and is_enough(cheaper[-1]):
        design = cheaper[first_rung(cheaper[:-1], is_enough)]
        sizes = task.with_equipment(design)
        lean = replace(refined, task=sizes, best=Improved(sizes.space.point(design), True))
    sizes = lean.task.allowed(allowance(task))
    leanest = trimmed(
        sizes, lean.best, lambda at: is_enough(sizes.space.design(at)), lean is refined
    )
    lean = replace(lean, best=leanest._replace(finished=refined.best.finished))
    if refined.proven:
        lean = proof.cheapest_reaching(
            task, search, lean, task.throughput(best) * (1 - GOOD_ENOUGH)
        )
    if model.cost(lean.design) < model.cost(refined.design):
        return replace(lean, untrimmed_cost=model.cost(refined.design))
    return refined
