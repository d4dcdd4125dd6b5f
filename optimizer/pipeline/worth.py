"""What one place less, or more, would do to the recommended design."""

import math

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.errors import DesignError, MethodError
from evaluators.plant.definition import Design
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Evaluation
from optimizer.pipeline.request import Request, Stage
from optimizer.runs.result import Worth
from optimizer.search.estimator import Estimator
from optimizer.search.simulated import estimator_for
from optimizer.search.task import Task

# This table decides nothing, so it gets a third of a second; a Markov chain is worth a few.
_SIMULATION_WORK, _EXACT_WORK = 5e7, 5e8


def worth_of_places(
    request: Request, searched: Task, design: Design, validated: Evaluation
) -> tuple[tuple[Worth, ...], str | None]:
    """Differences on common random numbers, added to the validated throughput. Where that would
    take too long, they come from a gradient."""
    plant = request.model.plant
    finite = np.flatnonzero(plant.places(design) < UNLIMITED)
    if not len(finite) or searched.clock.expired():
        return (), None
    changes = np.zeros((2, len(design)), dtype=np.int64)
    changes[0, finite], changes[1, finite] = -np.sign(design[finite]), 1
    accurate = estimator_for(request.model, validated.method, design, request.entropy(Stage.WORTH))
    try:
        method, gains = _gains(accurate, searched.estimator, design, changes, finite)
    except (DesignError, MethodError):
        return (), None
    gains[changes[:, finite] == 0] = np.nan
    worth = (
        Worth(
            plant.buffers[at].name,
            *(None if math.isnan(gain) else validated.throughput + gain for gain in pair),
        )
        for at, pair in zip(finite, gains.T.tolist(), strict=True)
    )
    return tuple(worth), method


def _gains(
    accurate: Estimator, searched: Estimator, design: Design, changes: Ints, finite: Ints
) -> tuple[str, Floats]:
    allowed = _SIMULATION_WORK if accurate.noisy else _EXACT_WORK
    each = allowed / (2 * len(finite) + 1)
    levels = [level for level in range(accurate.levels) if accurate.work(design, level) <= each]
    if not levels:
        for estimator in (searched, accurate):
            if estimator.has_gradient and (estimator is accurate or not estimator.noisy):
                runs = range(max(int(allowed / estimator.gradient_work(design)), 1))
                measures, gains = estimator.gradient(design, changes, runs)
                if measures[0] > 0:
                    return estimator.method, gains[:, finite]
    unit = np.eye(len(design), dtype=np.int64)
    nearby = [design + change * unit[at] for change in changes for at in finite]
    throughputs = accurate.measure([design, *nearby], max(levels, default=0)).throughput.mean(
        axis=1
    )
    return accurate.method, (throughputs[1:] - throughputs[0]).reshape(2, -1)
