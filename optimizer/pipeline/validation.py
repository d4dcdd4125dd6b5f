"""The third stage of `optimize`: designs evaluated afresh, on numbers that no search has seen.

The recommendation gets a whole evaluation. Every other design is then simulated beside it, on
common random numbers, and carries the recommendation's throughput plus their difference. So the
gain over today is sharp, and noise cannot make the validated front fall.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats
from evaluators.errors import DesignError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design
from evaluators.result import DEFAULT_PRECISION, Evaluation, Settings
from evaluators.simulation.analysis.statistics import half_width
from evaluators.simulation.analysis.steady_state import MOST_WORK
from optimizer.pipeline.refinement import Refinement
from optimizer.pipeline.request import Request, Stage
from optimizer.runs.result import Gain, Validation
from optimizer.search.clock import Clock
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.simulated import GROWTH, SimulationEstimator
from optimizer.search.target import ladder_from, longest_run


class Care(NamedTuple):
    precision: float
    """Of the difference from the recommendation, as a share of the throughput."""
    work: float
    """For all designs together, on a plant of typical size."""


# The gain over today decides whether money is spent. The front only shows a shape.
TODAY, FRONT = Care(0.001, 1.5e8), Care(0.004, 6e7)

# Lines with long stops are noisy. Rather than run for minutes, they get a wider interval.
_ANSWER = Settings(effort=0.25, tolerated_precision=0.01)
# An interval wider than this share is no validation any more, and is marked so.
_WIDEST = 0.02
# Larger plants get more work, by the square root of their size.
_TYPICAL_STATIONS = 30
# To turn the time that is left into work, on a slow machine; and the least effort that measures.
_WORK_PER_SECOND, _LEAST_EFFORT = 1e8, 0.003
# The places added double with each attempt, so these reach far beyond any error of the search.
_ATTEMPTS = 8
# A margin of 1.6 half-widths confirms a target nine times in ten. Finer runs would take minutes.
_MARGIN_IN_HALF_WIDTHS, _FINEST_PRECISION = 1.6, 5e-5


def _scale(request: Request) -> float:
    return float(max(len(request.model.plant) / _TYPICAL_STATIONS, 1) ** 0.5)


def validate(
    request: Request, design: Design, clock: Clock, settings: Settings, attempt: int = 0
) -> Evaluation:
    in_time = max(clock.remaining() * _WORK_PER_SECOND / MOST_WORK, _LEAST_EFFORT)
    effort = min(in_time, settings.effort * _scale(request))
    settings = replace(settings, seed=request.entropy(Stage.VALIDATION, attempt), effort=effort)
    return methods.evaluate(request.model.plant_for(design), design, "accurate", settings)


def reaches(result: Evaluation, target: float | None) -> bool:
    low = result.interval[0] if result.interval else result.throughput
    return target is None or low >= target * (1 - 2 * NEGLIGIBLE)


def validate_answer(request: Request, refined: Refinement) -> tuple[Design, Evaluation]:
    """A design that misses its target at the low end of the interval, or that deadlocks only in a
    long run, gets more places, and a new validation on new numbers."""
    task, target = refined.task, refined.task.objective.goal.target
    space, clock = task.space, task.clock
    clock.begin("Validating the answer", 0.95)
    point, ladder = refined.best.point, None
    for attempt in range(_ATTEMPTS):
        precision = DEFAULT_PRECISION
        if target and refined.meets_goal and task.estimator.noisy:
            margin = longest_run(task, point, target).throughput.mean() / target - 1
            needed = np.nan_to_num(margin / _MARGIN_IN_HALF_WIDTHS, nan=1.0)
            precision = float(np.clip(needed, _FINEST_PRECISION, DEFAULT_PRECISION))
        settings = replace(_ANSWER, precision=precision, progress=clock.report)
        design = space.design(point)
        try:
            result = validate(request, design, clock, settings, attempt)
        except DesignError:
            if math.isfinite(task.objective.budget) or attempt == _ATTEMPTS - 1:
                raise
        else:
            if reaches(result, target) or not refined.meets_goal or clock.expired():
                break
        ladder = ladder_from(task, refined.best, 1) if ladder is None else ladder
        rungs = ladder[: max(len(space) // 4, 1) * 2**attempt]
        kept = (each for each in reversed(rungs) if task.standing([each]).excess[0] == 0)
        point = next(kept, point)
    return design, result


class Compared(NamedTuple):
    validation: Validation
    holding_cost: float
    gain: Gain
    """Of the recommendation over this design."""


def affordable_count(request: Request, design: Design, care: Care) -> int:
    """How many designs of this size can be simulated beside the recommendation."""
    each = SimulationEstimator(request.model, design, ()).work(design)
    return int(care.work * _scale(request) / each)


def validate_beside(
    request: Request,
    clock: Clock,
    answer: tuple[Design, Evaluation],
    designs: Sequence[Design],
    care: Care,
) -> list[Compared | None]:
    """None for a design that has no steady state."""
    model, (recommended, result) = request.model, answer
    found: dict[bytes, Compared | None] = {
        recommended.tobytes(): _evaluated(request, result, result)
    }
    for design in designs:
        if result.method == "exact" and design.tobytes() not in found:
            plant = model.plant_for(design)
            if methods.pick("accurate", plant, design).method == "exact":
                try:
                    own = validate(request, design, clock, replace(_ANSWER, detail=False))
                    found[design.tobytes()] = _evaluated(request, own, result)
                except DesignError:
                    found[design.tobytes()] = None
    if left := [design for design in designs if design.tobytes() not in found]:
        simulated = _simulated(request, clock, answer, left, care)
        found.update(zip((design.tobytes() for design in left), simulated, strict=True))
    return [found[design.tobytes()] for design in designs]


def _evaluated(request: Request, own: Evaluation, result: Evaluation) -> Compared:
    parts = [station.mean_parts or 0.0 for station in own.stations]
    gain = result.throughput / own.throughput - 1 if own.throughput else 0.0
    holding_cost = float(np.dot(parts, request.model.holding_costs))
    return Compared(Validation.of(own), holding_cost, Gain(gain, (gain, gain)))


def _simulated(
    request: Request,
    clock: Clock,
    answer: tuple[Design, Evaluation],
    designs: list[Design],
    care: Care,
) -> list[Compared | None]:
    model, (recommended, result) = request.model, answer
    every = [recommended, *designs]
    largest = max(every, key=model.places)
    estimator = SimulationEstimator(model, largest, request.entropy(Stage.COMPARISON))
    # The cheapest design differs most, so a pilot run of it says how long all must run.
    pilot = estimator.measure([recommended, min(designs, key=model.places)]).throughput
    excess = np.nan_to_num(half_width(pilot[1] - pilot[0]) / care.precision / result.throughput)
    work = min(care.work * _scale(request), max(clock.remaining(), 0) * _WORK_PER_SECOND)
    affordable = work / sum(estimator.work(design) for design in every)
    length = min(float(excess) ** 2, affordable)
    # A slightly longer run is not worth giving up the pilot's results for.
    measures = estimator.measure(every, math.log(length, GROWTH) if length > 1.5 else 0)

    own_error = (result.interval[1] - result.interval[0]) / 2 if result.interval else 0.0
    found: list[Compared | None] = []
    for at, design in enumerate(designs, 1):
        difference = measures.throughput[at] - measures.throughput[0]
        if np.isnan(difference).any():
            found.append(None)
            continue
        top = ceiling(model.plant_for(design)).throughput
        throughput = float(np.clip(result.throughput + difference.mean(), 0, top))
        error = math.hypot(own_error, half_width(difference))
        validation = Validation(
            method="simulation",
            throughput=throughput,
            interval=(max(throughput - error, 0.0), min(throughput + error, top)),
            wip=float(measures.wip[at].mean()),
            lead_time=float(measures.lead_time[at].mean()),
            converged=result.converged and error <= _WIDEST * throughput,
            wip_interval=_interval(measures.wip[at]),
            lead_time_interval=_interval(measures.lead_time[at]),
        )
        gain = result.throughput / max(throughput, 1e-300) - 1
        # To first order, the error of a ratio of two estimates that share one of their terms.
        spread = math.hypot((1 + gain) * half_width(difference), gain * own_error) / throughput
        holding_cost = float(measures.holding_cost[at].mean())
        found.append(Compared(validation, holding_cost, Gain(gain, (gain - spread, gain + spread))))
    return found


def _interval(samples: Floats) -> tuple[float, float]:
    mean, error = float(samples.mean()), half_width(samples)
    return max(mean - error, 0.0), mean + error
