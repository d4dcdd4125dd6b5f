"""The library's `optimize`: its arguments, and where the answer is kept."""

from os import PathLike
from pathlib import Path

from evaluators.errors import BufoptError
from evaluators.result import DEFAULT_SEED
from optimizer.inputs import ModelSource, as_model, checked_seed
from optimizer.model import parse_duration
from optimizer.notebook.progress import with_progress_bar
from optimizer.pipeline.request import Request, merged_goal
from optimizer.pipeline.solving import solve
from optimizer.runs.result import Run
from optimizer.runs.storage import RunFolder
from optimizer.search.clock import Clock, Progress


@with_progress_bar
def optimize(
    model: ModelSource,
    *,
    budget: float | str | None = None,
    spend: float | str | None = None,
    target: float | str | None = None,
    confidence: float | str | None = None,
    part_value: float | str | None = None,
    max_places: int | str | None = None,
    max_wip: float | str | None = None,
    max_lead_time: float | str | None = None,
    margin: float | str | None = None,
    hours_per_year: float | str | None = None,
    demand: float | str | None = None,
    method: str = "fast",
    search: str = "auto",
    trials: int | None = None,
    time_limit: float | str | None = None,
    seed: int = DEFAULT_SEED,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Find the front of throughput against cost, and the best design for the goal.

    Values may carry units as on the command line: "55/h", "20 min", "90%". With none of `budget`,
    `spend`, `target` and `part_value`, the model's own goal holds, or else the front's knee.

    Parameters
    ----------
    model
        A model, or anything that `load_model` reads.
    budget
        Most throughput within this cost, what stands today included.
    spend
        Most throughput for this much new money. All that stands today stays.
    target
        Least cost that reaches this throughput.
    confidence
        With a target: the chance with which the real line is to reach it, given how few stops
        were `observed`.
    part_value
        Most profit at this value a part, with costs read per time unit.
    max_places, max_wip, max_lead_time
        Limits, with any goal.
    margin, hours_per_year
        The money earned on a further part and the hours worked, for the payback.
    demand
        Parts needed in a shift, or as "900/day": the run gives the chance of making them.
    method
        The method to search on.
    search
        "auto", "marginal", "exhaustive" or "optuna".
    trials
        Optuna's trials in all.
    time_limit
        In seconds. The best design so far is then validated.
    seed
        The same seed gives the same numbers.
    out
        The folder to write. Without it, nothing is written.
    progress
        Called with the stage of the run and the share of it that is done.

    Raises
    ------
    InfeasibleError
        If the goal cannot be met. The message gives the best that can.
    BufoptError
        For bad input.
    """
    clock = Clock(_seconds(time_limit), progress)
    model = as_model(model)
    goal = merged_goal(
        model,
        {
            "budget": budget,
            "spend": spend,
            "target": target,
            "confidence": confidence,
            "part_value": part_value,
            "max_places": max_places,
            "max_wip": max_wip,
            "max_lead_time": max_lead_time,
            "margin": margin,
            "hours_per_year": hours_per_year,
            "demand": demand,
        },
    )
    request = Request(model, goal, method, search, trials, checked_seed(seed))
    if out is None:
        return solve(request, clock)
    with RunFolder(Path(out), request) as folder:
        return folder.write(solve(request, clock, folder.journal))


def _seconds(time_limit: float | str | None) -> float | None:
    try:
        return None if time_limit is None else parse_duration(time_limit, "s")
    except BufoptError as error:
        raise BufoptError(f"--time-limit: {error}") from None
