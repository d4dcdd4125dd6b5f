"""Climbing on the gradient, which moves all sizes at once for the price of one evaluation.

On a decomposition, each step is measured and kept only if it helps. On simulation, the gradient of
one run is noisy but cheap, and near the flat top many noisy steps, averaged, come closer than a few
careful ones: stochastic approximation with Polyak and Ruppert's averaging.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.allocation import best_point, best_step, problem_at
from optimizer.search.differences import Differences, flow_differences, from_gradient
from optimizer.search.estimator import standard_error
from optimizer.search.objective import LIMIT_MARGIN
from optimizer.search.task import Task

# Newton's step first. Neighbouring buffers stand in for each other, so it can overshoot.
_DAMPINGS = (1.0, 0.3, 0.1)
# Smaller gains, as a share of the throughput, are far below any decomposition's error.
_SMALL_GAIN = 1e-7

# Two runs keep two cores busy. Fewer steps than the least average too little to beat the start.
_RUNS_PER_STEP, _LEAST_STEPS, _MOST_STEPS = 2, 6, 24
# Long enough steps to forget the start within the first third, which is not averaged.
_NOISY_DAMPING, _FORGOTTEN = 0.7, 1 / 3
# The weight of the newest run in a dimension's typical gain: a memory of about four steps.
_NEWEST_WEIGHT = 0.25
# One run's WIP is several percent off, so a step answers only this share of the room it shows.
_FLOW_DAMPING = 0.3
# Each correction leaves a fraction of the excess, and asks for half as much again to be sure.
_CORRECTIONS, _OVERCORRECTION = 5, 1.5
# About a second for each look at whether a limit on WIP is kept.
_LIMIT_WORK = 1.5e8


class Ascent(NamedTuple):
    point: Ints
    differences: Differences | None
    """Near that point, if the ascent got anywhere."""


def ascend(task: Task, point: Ints) -> Ascent:
    return _stochastic_ascent(task, point) if task.estimator.noisy else _ascent(task, point)


def step_from(task: Task, local: Differences, only_up: bool = False) -> Ints | None:
    """The first of ever more cautious steps that is better than the point, if any is."""
    point = local.point
    for damping in _DAMPINGS:
        problem = problem_at(task, local, damping)
        if only_up:
            problem = problem._replace(least=np.zeros(len(point)))
        moved = best_point(task, point, problem, (1 - damping) / 2)
        if (moved == point).all():
            break
        if task.space.within(moved, task.objective.budget):
            if not task.space.within(point, task.objective.budget):
                return moved
            if task.standing([point, moved]).order()[0] == 1:
                return moved
    return None


def _ascent(task: Task, point: Ints) -> Ascent:
    space, flow, local = task.space, flow_differences(task, point), None
    while task.can_afford(0):
        local = from_gradient(task, point, space.step, flow=flow)
        moved = None if math.isnan(local.centre[0]) else step_from(task, local)
        if moved is None:
            break
        excess, score = task.standing([point, moved])
        point = moved
        if excess[0] == 0 and score[1, 0] - score[0, 0] < _SMALL_GAIN:
            break
    return Ascent(point, local)


def _stochastic_ascent(task: Task, start: Ints) -> Ascent:
    space, flow = task.space, flow_differences(task, start)
    affordable = task.work_left / task.estimator.gradient_work(space.design(start))
    steps = int(min(affordable / _RUNS_PER_STEP, _MOST_STEPS))
    if steps < _LEAST_STEPS:
        return Ascent(start, None)
    runs = max(int(min(affordable / steps, 4 * _RUNS_PER_STEP)), _RUNS_PER_STEP)

    point, last_sound, floor = start.astype(float), start, space.low
    rounding_error, typical = np.zeros(len(space)), None
    path: list[tuple[Floats, Differences]] = []
    for step in range(steps):
        if task.clock.expired():
            break
        # Carrying the error over makes the designs that are run average to the point.
        tried = space.snap(np.floor(point + rounding_error + space.step / 2).astype(np.int64))
        rounding_error += point - tried
        local = from_gradient(task, tried, space.step, range(step * runs, (step + 1) * runs), flow)
        if math.isnan(local.centre[0]):
            # It deadlocks or has no steady state: go back, and shrink those sizes no more.
            floor = np.where(tried < last_sound, last_sound, floor)
            point, rounding_error = last_sound.astype(float), np.zeros(len(space))
            continue
        last_sound, gains = tried, np.abs(_gains(local) * space.step)
        problem = problem_at(task, local, _NOISY_DAMPING, point, typical)
        room = problem.room.copy()
        room[: len(task.objective.flow_limits())] *= _FLOW_DAMPING
        least = np.maximum(problem.least, np.minimum(floor - point, 0) / space.step)
        path.append((point, local))
        point = point + best_step(problem._replace(room=room, least=least)) * space.step
        typical = gains if typical is None else typical + _NEWEST_WEIGHT * (gains - typical)
        task.clock.report((step + 1) / steps)
    if len(path) < _LEAST_STEPS:
        return Ascent(start, None)
    return _rounded(task, path[int(_FORGOTTEN * len(path)) :])


def _gains(local: Differences) -> Floats:
    """For one unit more. At its upper bound, a dimension only shows what one less would lose."""
    return np.asarray(np.where(local.up[:, 0] != 0, local.up[:, 0], -local.down[:, 0]))


def _rounded(task: Task, path: list[tuple[Floats, Differences]]) -> Ascent:
    """The whole point that is best by the mean gradient around the mean of the path."""
    space, last = task.space, path[-1][1]
    mean = np.mean([point for point, _ in path], axis=0)
    point = space.snap(np.floor(mean + space.step / 2).astype(np.int64))
    change = np.where((last.point < space.high)[:, None], last.up, -last.down)
    change[:, 0] = np.mean([_gains(local) for _, local in path], axis=0)
    centre = np.mean([local.centre for _, local in path], axis=0) + (point - mean) @ change
    local = Differences(point, space.step, centre, change, -change)

    # The mean gradient holds at the mean, and is steeper below it.
    curvature = problem_at(task, local, 1.0).curvature / space.step
    up, down = change.copy(), -change
    up[:, 0] += curvature * ((mean - point) / space.step - 0.5)
    down[:, 0] = -(up[:, 0] + curvature)
    rounded = replace(local, up=up, down=down)
    best = best_point(task, point, problem_at(task, rounded, 1.0))
    if task.objective.flow_limits():
        best = _within_limits(task, rounded, best)
    return Ascent(best, replace(local, point=best, centre=centre + (best - point) @ change))


def _within_limits(task: Task, local: Differences, point: Ints) -> Ints:
    """Correct the model's WIP and lead time by long runs, until the point keeps their limits."""
    level = task.highest_level(point, 1, _LIMIT_WORK)
    for correction in range(_CORRECTIONS):
        measures = task.estimator.measure_alone(task.space.design(point), level)
        if (correction and task.objective.excess(measures)[0] == 0) or task.clock.expired():
            break
        high = measures.means()[0] + LIMIT_MARGIN * standard_error(np.array(measures))[:, 0]
        for measure, limit in task.objective.flow_limits():
            high[measure] += max(high[measure] - limit, 0) * (_OVERCORRECTION**correction - 1)
        local = replace(local, centre=high - local.changes((point - local.point)[None])[0])
        point = best_point(task, local.point, problem_at(task, local, 1.0))
    return point
