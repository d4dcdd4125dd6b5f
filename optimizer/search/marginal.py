"""Integer search: add the places that pay most for their cost, then improve by moving places.

Steps grow with the design, so a front with thousands of places still has only hundreds of points.
Cell systems climb in compiled code on adjoint gains (`gradient`); all else measures each move.
"""

import math
from collections.abc import Iterator

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from optimizer.search.estimator import WarmEstimator
from optimizer.search.front import has_stopped_paying
from optimizer.search.gradient import climb_by_gradient
from optimizer.search.local import improve
from optimizer.search.neighbours import affordable_steps
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Task

_CLIMB_WORK = 1e9
_MOST_LEAPS = 25
_FEW_BUFFERS, _FIRST_PLACES = 8, 3
_FINEST, _COARSEST = 0.03, 0.4
_AT_THE_CEILING = 1 - 1e-7


def marginal_search(task: Task, start: Ints) -> list[Ints]:
    """Designs of rising cost from `start`, as far as the goal needs them."""
    space, goal = task.space, task.objective.goal
    top = ceiling(space.model.plant).throughput
    exact_top = None if task.estimator.noisy else top
    compiled = isinstance(task.estimator, WarmEstimator) and not task.objective.limits_flow
    points: list[Ints] = []
    costs: list[float] = []
    throughputs: list[float] = []
    best_profit = -math.inf
    for point, throughput in _in_time(task, (_climb_cells if compiled else _climb)(task, start)):
        cost = float(space.cost(point))
        points.append(point)
        costs.append(max([cost, *costs[-1:]]))
        throughputs.append(throughput)
        done = (throughput - throughputs[0]) / max(top - throughputs[0], 1e-300)
        if goal.budget is not None:
            done, over = max(cost / max(goal.budget, 1e-300), done**8), False
        elif goal.target is not None:
            # A decomposition is cheap and may be too hopeful, so it goes well past the target.
            over = throughput >= (
                goal.target + (top - goal.target) / 2 if compiled else goal.target
            )
        elif goal.part_value is not None:
            best_profit = max(best_profit, goal.part_value * throughput - cost)
            over = goal.part_value * top - cost <= best_profit
        else:
            over = has_stopped_paying(costs, throughputs, exact_top)
        task.clock.report(done)
        if over or throughput >= (exact_top or math.inf) * _AT_THE_CEILING:
            break
    return points


def _in_time(task: Task, climb: Iterator[tuple[Ints, float]]) -> Iterator[tuple[Ints, float]]:
    """When time runs out, grow all buffers alike in a few leaps, so that the goal is still met."""
    for point, throughput in climb:
        yield point, throughput
        if task.clock.expired():
            break
    else:
        return
    space = task.space
    for _ in range(_MOST_LEAPS):
        larger = point.copy()
        for dimension, stride in enumerate(space.strides(point, 0.7) * (space.width > 0)):
            steps = min(affordable_steps(task, larger, dimension), stride // space.step[dimension])
            larger[dimension] += max(int(steps), 0) * space.step[dimension]
        larger = space.snap(larger)
        if not task.throughput(larger) > throughput * (1 + NEGLIGIBLE):
            return
        point, throughput = larger, task.throughput(larger)
        yield point, throughput


def _climb_cells(task: Task, point: Ints) -> Iterator[tuple[Ints, float]]:
    """Adjoint gains are first-order, and misjudge the first few places of a buffer. Where there
    are few buffers, measuring those moves costs little."""
    if len(task.space) <= _FEW_BUFFERS:
        for measured, throughput in _climb(task, point):
            point = measured
            if point.sum() > _FIRST_PLACES * len(point):
                break
            yield point, throughput
        else:
            return
    yield from climb_by_gradient(task, point)


def _climb(task: Task, point: Ints) -> Iterator[tuple[Ints, float]]:
    # The front is about throughput whatever the goal, and improving it has its own allowance.
    task = task.for_throughput()
    space = task.space
    while True:
        round_work = task.work(point, 3 * len(space) + 1)
        resolution = float(np.clip(12 * round_work / _CLIMB_WORK, _FINEST, _COARSEST))
        same_cost = task.within(float(space.cost(point)))
        allowance = max(_CLIMB_WORK * resolution / 4, 2 * round_work * space.has_population)
        point = improve(same_cost.allowed(allowance), point, (resolution,)).point
        yield point, task.throughput(point)
        larger = _add_places(task, point, resolution)
        if larger is None:
            return
        point = larger


def _add_places(task: Task, point: Ints, resolution: float) -> Ints | None:
    space, budget = task.space, task.objective.budget
    strides = space.strides(point, 2 * resolution)
    room = [affordable_steps(task, point, dimension) for dimension in range(len(space))]
    strides = np.minimum(strides, space.step * np.array(room)).astype(np.int64)
    singles = space.snap(point + np.diag(strides))
    standing = task.standing([point, *singles])
    excess, scores = standing.excess, standing.score.mean(axis=1)
    gains = (
        excess[0] - excess[1:] if excess[0] > 0 else np.where(excess[1:], 0, scores[1:] - scores[0])
    )
    added = singles.diagonal() - point
    worth = gains / np.maximum(added, 1) / space.ranking_price
    order = [at for at in np.argsort(-worth, kind="stable") if gains[at] > NEGLIGIBLE]
    if not order:
        return _leave_plateau(task, point)

    wanted = resolution * (((point - space.low) // space.step).sum() + len(space))
    several, steps = point.copy(), 0
    for dimension in order:
        grown = several.copy()
        grown[dimension] += added[dimension]
        steps += added[dimension] // space.step[dimension]
        if steps > wanted and dimension != order[0]:
            break
        several = grown if space.within(grown, budget) else several
    options: list[Ints] = [singles[order[0]], several]
    return options[int(task.standing(options).order()[0])]


def _leave_plateau(task: Task, point: Ints) -> Ints | None:
    """No single place helps where two equal bottlenecks must both be relieved, or where a place
    needs a pallet to fill it. Several together may."""
    space = task.space
    options = [point]
    if space.has_population:
        steps = np.diag(space.step)
        options += list(space.snap(point + steps + steps[-1]))
    options += [space.snap(point + space.strides(point, share)) for share in (0.0, 0.5, 2.0)]
    options = [each for each in options if space.within(each, task.objective.budget)]
    excess, score = task.standing(options)
    gains = score.mean(axis=1) - score[0].mean()
    paying = (excess <= excess[0]) & (gains > 1e3 * NEGLIGIBLE)
    worth = gains / np.maximum((np.array(options) - point) @ space.ranking_price, 1e-300)
    return options[int(np.where(paying, worth, 0).argmax())] if paying.any() else None
