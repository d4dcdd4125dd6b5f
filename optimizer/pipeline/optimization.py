"""`optimize`: search on a fast method, refine on an accurate one, and validate afresh."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from evaluators import methods
from evaluators.errors import BufoptError, MethodError
from evaluators.plant.topology import flow_order
from evaluators.result import DEFAULT_SEED
from optimizer.errors import InfeasibleError
from optimizer.inputs import ModelSource, as_model, checked_seed, naming_the_file
from optimizer.model import Goal, limits, parse_duration
from optimizer.notebook.progress import with_progress_bar
from optimizer.pipeline import obstacles
from optimizer.pipeline.exploration import Exploration, explore
from optimizer.pipeline.record import record
from optimizer.pipeline.refinement import Refinement, refine
from optimizer.pipeline.request import Request, merged_goal
from optimizer.runs.result import Run
from optimizer.runs.storage import RunFolder
from optimizer.search.clock import Clock, Progress
from optimizer.search.space import Space, space_of
from optimizer.search.target import may_meet

Journal = Callable[[], Path | None]


@with_progress_bar
def optimize(
    model: ModelSource,
    *,
    budget: float | str | None = None,
    target: float | str | None = None,
    part_value: float | str | None = None,
    max_places: int | str | None = None,
    max_wip: float | str | None = None,
    max_lead_time: float | str | None = None,
    method: str = "fast",
    search: str = "auto",
    trials: int | None = None,
    time_limit: float | str | None = None,
    seed: int = DEFAULT_SEED,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Find the front of throughput against cost, and the best design for the goal.

    The arguments are the options of `bufopt optimize`, and may carry units as there ("55/h").
    A folder is written only if `out` is given. Raises InfeasibleError if the goal cannot be met,
    and BufoptError for bad input.
    """
    clock = Clock(_seconds(time_limit), progress)
    model = as_model(model)
    goal = merged_goal(
        model,
        {
            "budget": budget,
            "target": target,
            "part_value": part_value,
            "max_places": max_places,
            "max_wip": max_wip,
            "max_lead_time": max_lead_time,
        },
    )
    request = Request(model, goal, method, search, trials, checked_seed(seed))
    if out is None:
        return replace(solve(request, clock), model=model)
    with RunFolder(Path(out), request) as folder:
        return folder.write(replace(solve(request, clock, folder.journal), model=model))


def solve(request: Request, clock: Clock, journal: Journal = lambda: None) -> Run:
    plant = request.model.plant
    obstacles.check_target(request.model, request.goal)
    space = space_of(request.model, request.goal.max_places)
    if not space.price.any() and _needs_a_price(request.goal, space):
        space = space.with_free_priced(space.low)
    with naming_the_file(request.model):
        if plant.closed and not plant.before_service and flow_order(plant) is None:
            try:
                return record(request, *_search(request, space.without_deadlock(), clock, journal))
            except InfeasibleError:
                pass  # Only designs that can deadlock are left, and the validation flags them.
        return record(request, *_search(request, space, clock, journal))


def _needs_a_price(goal: Goal, space: Space) -> bool:
    """Where everything is free, a target is met with the fewest places and pallets. So is the knee
    found by their number, if nothing else would end the front."""
    endless = space.high.max(initial=0) > limits.PLACES / 2 and space.is_candidate(space.high)
    no_aim = goal.budget is None and goal.part_value is None
    return goal.target is not None or bool(no_aim and endless)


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
    refined = refine(request, explored, space if request.method == "fast" else explored.task.space)
    # A target that simulation can neither confirm nor rule out gets a design and a warning.
    if not (refined.meets_goal or may_meet(refined.task, refined.point, request.goal.target or 0)):
        raise obstacles.out_of_reach(refined.task, refined.point)
    return explored, refined


def _seconds(time_limit: float | str | None) -> float | None:
    try:
        return None if time_limit is None else parse_duration(time_limit, "s")
    except BufoptError as error:
        raise BufoptError(f"--time-limit: {error}") from None
