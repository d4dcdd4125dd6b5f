"""One request, through all stages."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from evaluators import methods
from evaluators.errors import BufoptError, MethodError
from evaluators.plant.topology import flow_order
from optimizer.errors import InfeasibleError
from optimizer.inputs import naming_the_file
from optimizer.model import Goal, limits
from optimizer.pipeline import obstacles
from optimizer.pipeline.chance import has_observed_stops, uncertainty
from optimizer.pipeline.exploration import Exploration, explore
from optimizer.pipeline.payback import check_payback
from optimizer.pipeline.proof import proved
from optimizer.pipeline.record import record
from optimizer.pipeline.refinement import Refinement, refine, without_spare_free_sizes
from optimizer.pipeline.request import Request, Stage
from optimizer.pipeline.shift_output import check_demand
from optimizer.pipeline.trimming import cheapest_as_good
from optimizer.runs.result import Run
from optimizer.search.clock import Clock
from optimizer.search.space import Space, space_of
from optimizer.search.target import may_meet

Journal = Callable[[], Path | None]


# The spread of plausible plants changes with the design, so the aim is taken again, until it is
# no more than this share above what its own design needs: about half a point of chance.
_CONFIDENCE_ROUNDS, _SPARE_AIM = 4, 1e-3


def solve(request: Request, clock: Clock, journal: Journal = lambda: None) -> Run:
    plant = request.model.plant
    space = space_of(request.model, request.goal)
    check_payback(request.model, request.goal)
    check_demand(request.model, request.goal.demand)
    if request.goal.confidence is not None and not has_observed_stops(plant):
        raise BufoptError(
            "--confidence needs to know how many stops the figures rest on. Give 'observed' beside "
            "each 'mttr', or let `bufopt fit` write the model from a log."
        )
    obstacles.check_target(space, request.goal.target)
    if not space.price.any() and _needs_a_price(request.goal, space):
        space = space.with_free_priced(space.low)
    with naming_the_file(request.model):
        if plant.closed and not plant.before_service and flow_order(plant) is None:
            try:
                return record(
                    request,
                    *_search_with_confidence(request, space.without_deadlock(), clock, journal),
                )
            except InfeasibleError:
                pass  # Only designs that can deadlock are left, and the validation flags them.
        return record(request, *_search_with_confidence(request, space, clock, journal))


def _needs_a_price(goal: Goal, space: Space) -> bool:
    """Where everything is free, a target is met with the fewest places and pallets. So is the knee
    found by their number, if nothing else would end the front."""
    endless = space.high.max(initial=0) > limits.PLACES / 2 and space.is_candidate(space.high)
    no_aim = goal.budget is None and goal.spend is None and goal.part_value is None
    return goal.target is not None or bool(no_aim and endless)


def _search_with_confidence(
    request: Request, space: Space, clock: Clock, journal: Journal
) -> tuple[Exploration, Refinement]:
    """For a chance of reaching the target, the model must make more than the target."""
    model, goal = request.model, request.goal
    found = _search(request, space, clock, journal)
    if goal.confidence is None or goal.target is None:
        return found
    aims, spares, safe = [goal.target], list[float](), None
    for attempt in range(_CONFIDENCE_ROUNDS + 1):
        design = found[1].design
        doubt = uncertainty(model.plant_for(design), design, request.entropy(Stage.CHANCE))
        if doubt is None:
            return found
        spares.append(aims[-1] - doubt.throughput_needed(goal.target, goal.confidence))
        if spares[-1] >= 0 and (safe is None or model.cost(design) < model.cost(safe[1].design)):
            safe = found
        if 0 <= spares[-1] <= _SPARE_AIM * goal.target or attempt == _CONFIDENCE_ROUNDS:
            break
        aims.append(_next_aim(aims, spares, _SPARE_AIM / 2 * goal.target))
        try:
            obstacles.check_target(space, aims[-1])
            raised = replace(request, goal=replace(goal, target=aims[-1]))
            found = _search(raised, space, clock, journal)
        except InfeasibleError as error:
            if safe is None:
                raise obstacles.too_few_stops(model, goal, aims[-1], error) from None
            break
    return safe or found


def _next_aim(aims: list[float], spares: list[float], wanted_spare: float) -> float:
    """By the secant method. The slope is near 1, and is kept there whatever noise says."""
    slope = 1.0
    if len(aims) > 1:
        slope = min(max((spares[-1] - spares[-2]) / (aims[-1] - aims[-2]), 0.5), 2.0)
    return aims[-1] + (wanted_spare - spares[-1]) / slope


def _search(
    request: Request, space: Space, clock: Clock, journal: Journal
) -> tuple[Exploration, Refinement]:
    try:
        explored = explore(request, space, clock, journal)
    except MethodError as error:
        if request.method not in methods.ALIASES:
            raise
        explored = explore(replace(request, method="simulation"), space, clock, journal)
        cause = str(error).split(". ")[0]
        explored = replace(explored, method=methods.Pick("simulation", cause))
    # Ties that the user's choice of method brings stay; those that `fast` brought do not.
    task, refined = refine(
        request, explored, space if request.method == "fast" else explored.task.space
    )
    refined = proved(task, request.search, refined)
    refined = without_spare_free_sizes(cheapest_as_good(task, request.search, explored, refined))
    # A target that simulation can neither confirm nor rule out gets a design and a warning.
    if not (
        refined.meets_goal or may_meet(refined.task, refined.best.point, request.goal.target or 0)
    ):
        raise obstacles.out_of_reach(refined.task, refined.best.point)
    return explored, refined
