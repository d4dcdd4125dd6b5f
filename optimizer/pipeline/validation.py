"""The third stage of `optimize`: designs evaluated afresh, on numbers that no search has seen."""

import math
from dataclasses import replace

import numpy as np

from evaluators import methods
from evaluators.errors import DesignError, MethodError
from evaluators.plant.definition import Design
from evaluators.plant.stations import UNLIMITED
from evaluators.result import DEFAULT_PRECISION, Evaluation, Settings
from evaluators.simulation.analysis.steady_state import MOST_WORK
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.refinement import Refinement
from optimizer.pipeline.request import Request, Stage
from optimizer.runs.result import Worth
from optimizer.search.clock import Clock
from optimizer.search.estimator import WarmEstimator, estimator_for
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.target import ladder_from, longest_run

# Lines with long stops are noisy. Rather than run for minutes, they get a wider interval.
_ANSWER = Settings(effort=0.25, tolerated_precision=0.01)
TODAY = Settings(effort=0.1, tolerated_precision=0.01, detail=False)
FRONT = Settings(precision=0.005, effort=0.02, tolerated_precision=0.02, detail=False)

_WORK_PER_SECOND = 1e8
_LEAST_EFFORT = 0.003
_ATTEMPTS = 8
_FINEST_PRECISION = 5e-5
_WORTH_WORK, _MOST_WORTH_WORK = 1e8, 5e8


def validate(
    request: Request, design: Design, clock: Clock, settings: Settings, attempt: int = 0
) -> Evaluation:
    """All designs of one attempt share their luck, so that the gain over today is sharp."""
    allowed = settings.effort * max(len(request.model.plant) / 30, 1) ** 0.5
    effort = min(max(clock.remaining() * _WORK_PER_SECOND / MOST_WORK, _LEAST_EFFORT), allowed)
    settings = replace(settings, seed=request.entropy(Stage.VALIDATION, attempt), effort=effort)
    return methods.evaluate(request.model.plant, design, "accurate", settings)


def reaches(result: Evaluation, target: float | None) -> bool:
    low = result.interval[0] if result.interval else result.throughput
    return target is None or low >= target * (1 - 2 * NEGLIGIBLE)


def validate_answer(request: Request, refined: Refinement) -> tuple[Design, Evaluation]:
    """A design that misses its target at the low end of the interval gets more places, and a new
    validation on new numbers."""
    task, target = refined.task, request.goal.target
    space, clock = task.space, task.clock
    clock.begin("Validating the answer", 0.95)
    point, ladder = refined.point, None
    for attempt in range(_ATTEMPTS):
        precision = DEFAULT_PRECISION
        if target and refined.meets_goal and task.estimator.noisy:
            needed = (longest_run(task, point, target).throughput.mean() / target - 1) / 1.6
            precision = float(
                np.clip(np.nan_to_num(needed, nan=1.0), _FINEST_PRECISION, DEFAULT_PRECISION)
            )
        settings = replace(_ANSWER, precision=precision, progress=clock.report)
        design = space.design(point)
        result = validate(request, design, clock, settings, attempt)
        if reaches(result, target) or not refined.meets_goal or clock.expired():
            break
        ladder = ladder_from(task, point, 1) if ladder is None else ladder
        rung = max(len(space) // 4, 1) * 2**attempt
        kept = [each for each in ladder[:rung] if task.standing([each]).excess[0] == 0]
        point = kept[-1] if kept else point
    return design, result


def worth_of_places(
    request: Request, explored: Exploration, design: Design, validated: Evaluation
) -> tuple[tuple[Worth, ...], str | None]:
    """Differences on common random numbers, added to the validated throughput. Where that would
    take too long, they come from the decomposition."""
    model, clock = request.model, explored.task.clock
    finite = np.flatnonzero(model.plant.places(design) < UNLIMITED)
    if not len(finite) or clock.expired():
        return (), None
    changes = np.zeros((2, len(design)), dtype=np.int64)
    changes[0, finite], changes[1, finite] = -np.sign(design[finite]), 1
    nearby = [
        design + change * (np.arange(len(change)) == at) for change in changes for at in finite
    ]
    estimator = estimator_for(model, validated.method, design, request.entropy(Stage.WORTH))
    searched = explored.task.estimator
    if estimator.work(nearby) > _MOST_WORTH_WORK and isinstance(searched, WarmEstimator):
        method, gains = searched.method, searched.solver.gains(design, changes)[:, finite]
    else:
        levels = range(estimator.levels)
        level = max((at for at in levels if estimator.work(nearby, at) <= _WORTH_WORK), default=0)
        try:
            throughputs = estimator.measure([design, *nearby], level).throughput.mean(axis=1)
        except (DesignError, MethodError):
            return (), None
        method, gains = estimator.method, (throughputs[1:] - throughputs[0]).reshape(2, -1)
    gains[changes[:, finite] == 0] = np.nan
    worth = (
        Worth(
            model.plant.buffers[at].name,
            *(None if math.isnan(gain) else validated.throughput + gain for gain in pair),
        )
        for at, pair in zip(finite, gains.T.tolist(), strict=True)
    )
    return tuple(worth), method
