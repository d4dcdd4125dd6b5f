"""The front by marginal analysis: from the cheapest design, spend a little more at each step, on
the sizes that pay most, and move what is spent where it pays better.

Steps grow with the design, so a front with thousands of places still has only hundreds of points.
"""

import math
from collections.abc import Iterator

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.bounds import ceiling
from optimizer.search.allocation import sizes_of
from optimizer.search.ascent import step_from
from optimizer.search.differences import Differences, flow_differences, from_gradient, probe
from optimizer.search.front import has_levelled_off, has_stopped_paying
from optimizer.search.local import search_neighbours
from optimizer.search.neighbours import affordable_steps
from optimizer.search.objective import NEGLIGIBLE, SATURATED
from optimizer.search.task import Task

# A step adds between these shares of the design: as fine as a chart shows, and as coarse as
# interpolation bears.
_FINEST, _COARSEST = 0.03, 0.4
# A typical front grows by a factor of e three times, so it has about this many points over the
# share of a step.
_POINTS_PER_RESOLUTION = 3
# Gains to first order misjudge the first few places of a buffer. With few buffers, those moves are
# measured.
_FEW_BUFFERS, _FIRST_PLACES = 8, 3
# WIP is differenced only from this share of its limit on.
_NEAR_THE_LIMIT = 0.7
# From this many buffers on, an even split can beat the gradient, up to about this many places each.
_LONG_LINE, _EVEN_PLACES = 60, 4
# A step has stalled if it pays this share of what growing all buffers promises. A larger share
# gives coarser fronts, and no better last point.
_STALLED = 0.25
# When time has run out, all buffers grow by this share at each of a few leaps.
_LEAP, _MOST_LEAPS = 0.7, 25


def marginal_search(task: Task, start: Ints, work: float) -> list[Ints]:
    """Designs of rising cost from `start`, as far as the goal needs them, for about this work."""
    space, goal, budget = task.space, task.objective.goal, task.objective.budget
    top = ceiling(space.plant).throughput
    exact_top = None if task.estimator.noisy else top
    points: list[Ints] = []
    costs: list[float] = []
    throughputs: list[float] = []
    best_profit = -math.inf
    for point in _in_time(task, _climb(task.for_throughput(), start, work)):
        cost, throughput = float(space.cost(point)), task.throughput(point)
        points.append(point)
        costs.append(max([cost, *costs[-1:]]))
        throughputs.append(throughput)
        done = (throughput - throughputs[0]) / max(top - throughputs[0], 1e-300)
        over = has_levelled_off(costs, throughputs, exact_top, SATURATED * top)
        if math.isfinite(budget):
            done = max(cost / max(budget, 1e-300), done**8)
        elif goal.target is not None and goal.target <= top:
            # A decomposition is cheap and may be too hopeful, so it goes well past the target.
            cheap = task.estimator.has_gradient and not task.estimator.noisy
            over |= throughput >= goal.target + cheap * (top - goal.target) / 2
        elif goal.part_value is not None:
            best_profit = max(best_profit, goal.part_value * throughput - cost)
            over |= goal.part_value * top - cost <= best_profit
        else:
            over |= has_stopped_paying(costs, throughputs, exact_top)
        task.clock.report(done)
        if over:
            break
    return points


def _in_time(task: Task, climb: Iterator[Ints]) -> Iterator[Ints]:
    """When time runs out, grow all buffers alike in a few leaps, so that the goal is still met."""
    for point in climb:
        yield point
        if task.clock.expired():
            break
    else:
        return
    space = task.space
    for _ in range(_MOST_LEAPS):
        larger = point.copy()
        for dimension, stride in enumerate(space.strides(point, _LEAP) * (space.width > 0)):
            steps = min(affordable_steps(task, larger, dimension), stride // space.step[dimension])
            larger[dimension] += max(int(steps), 0) * space.step[dimension]
        larger = space.snap(larger)
        if not task.throughput(larger) > task.throughput(point) * (1 + NEGLIGIBLE):
            return
        point = larger
        yield point


def _climb(task: Task, point: Ints, work: float) -> Iterator[Ints]:
    space, estimator = task.space, task.estimator
    if not len(space):
        yield point
        return
    flow: Floats | None = None
    for run in range(2**31):
        measuring = task.work(point, 3 * len(space) + 1)
        few = len(space) <= _FEW_BUFFERS and point.mean() <= _FIRST_PLACES and not estimator.noisy
        if not estimator.has_gradient or (few and measuring * len(space) <= work):
            resolution = _resolution(4 * measuring, work)
            same_cost = task.within(float(space.cost(point)))
            allowance = max(work * resolution / 4, 2 * measuring * space.carrying.any())
            point = search_neighbours(same_cost.allowed(allowance), point, (resolution,)).point
            yield point
            local = probe(task, point, space.strides(point, resolution))
        else:
            yield point
            each = estimator.gradient_work(space.design(point)) + task.work(point, 2)
            resolution = _resolution(each, work)
            if flow is None and _is_near_a_limit(task, point):
                flow = flow_differences(task, point)
            strides = space.strides(point, resolution)
            local = from_gradient(task, point, strides, range(run, run + 1), flow)
        larger = _next_point(task, local, resolution)
        if larger is None:
            return
        point = larger


def _resolution(work_per_point: float, work: float) -> float:
    return float(np.clip(_POINTS_PER_RESOLUTION * work_per_point / work, _FINEST, _COARSEST))


def _is_near_a_limit(task: Task, point: Ints) -> bool:
    means = task.measure([point]).means()[0]
    return any(means[at] > _NEAR_THE_LIMIT * limit for at, limit in task.objective.flow_limits())


def _next_point(task: Task, local: Differences, resolution: float) -> Ints | None:
    """A better design, for a share more money or for the price of the step that pays best."""
    space, point, budget = task.space, local.point, task.objective.budget
    prices, cost = space.price * space.step, float(space.cost(point))
    can_grow = (point < space.high) & (cost + prices <= budget) & (prices > 0)
    worth = np.where(can_grow, local.up[:, 0] / space.ranking_price, -np.inf)
    # Weighted by gain, so that a dear buffer that never pays does not set the pace.
    paying = np.clip(worth / max(worth.max(), 1e-300), 0, 1) ** 0.25
    spare = max(
        resolution * (sizes_of(space, point) - 1) @ (prices * paying), prices[worth.argmax()]
    )
    richer = task.within(min(cost + float(spare), budget))
    for only_up in (False, True):
        moved = step_from(richer, local, only_up)
        if moved is not None and _is_progress(task, point, moved):
            if len(space) < _LONG_LINE or task.estimator.noisy:
                return moved
            moved = _or_all_larger(task, local, moved, space.strides(moved, resolution) * can_grow)
            return _or_even_split(task, moved)
    return _leave_plateau(task, point)


def _or_all_larger(task: Task, local: Differences, moved: Ints, strides: Ints) -> Ints:
    """On a long line the gradient sees only the worst stretch, and the next is nearly as bad.
    Where a step paid little for that reason, growing all buffers relieves every stretch at once."""
    space = task.space
    larger = space.snap(moved + strides)
    if not space.within(larger, task.objective.budget):
        return moved
    spent, spent_on_all = space.cost(np.array([moved, larger])) - space.cost(local.point)
    if not 0 < spent < spent_on_all:
        return moved
    worth = (task.throughput(moved) - local.centre[0]) / spent
    if worth >= _STALLED * (local.up[:, 0] @ strides) / (space.price @ strides):
        return moved
    pays_better = (task.throughput(larger) - local.centre[0]) / spent_on_all > worth
    return larger if pays_better and task.standing([moved, larger]).order()[0] == 1 else moved


def _or_even_split(task: Task, point: Ints) -> Ints:
    """While buffers are small, a stretch that the gradient passed over holds up the whole line."""
    space = task.space
    prices, steps = space.price * space.step, (point - space.low) // space.step
    level = steps @ prices / max(prices.sum(), 1e-300)
    if level > _EVEN_PLACES:
        return point
    shares = np.diff(np.floor(level * np.cumsum(prices > 0)), prepend=0).astype(np.int64)
    even = np.where(prices > 0, space.snap(space.low + shares * space.step), point)
    if not space.within(even, task.objective.budget):
        return point
    return even if task.standing([point, even]).order()[0] == 1 else point


def _is_progress(task: Task, point: Ints, moved: Ints) -> bool:
    """Moves that spend nothing more must gain enough, or a front would never get on."""
    if task.space.cost(moved) > task.space.cost(point):
        return True
    excess, score = task.standing([point, moved])
    return bool(excess[1] < excess[0] or (score[1] - score[0]).mean() > SATURATED)


def _leave_plateau(task: Task, point: Ints) -> Ints | None:
    """No single place helps where two equal bottlenecks must both be relieved, or where a place
    needs a carrier to fill it. Several together may."""
    space, options = task.space, [point]
    if space.carrying.any() and len(space) <= 2 * _FEW_BUFFERS:
        options += list(space.snap(point + np.diag(space.step) + space.step * space.carrying))
    options += [space.snap(point + space.strides(point, share)) for share in (0.0, 0.5, 2.0)]
    options = [each for each in options if space.within(each, task.objective.budget)]
    excess, score = task.standing(options)
    gains = score.mean(axis=1) - score[0].mean()
    paying = (excess <= excess[0]) & (gains > SATURATED)
    worth = gains / np.maximum((np.array(options) - point) @ space.ranking_price, 1e-300)
    return options[int(np.where(paying, worth, 0).argmax())] if paying.any() else None
