"""One step of the gradient projection method, with diagonal scaling.

The gain of a place falls with about the square of its buffer's size, which gives each dimension a
curvature h. A step u then solves

    maximize Σ (g·u − h·u²/2)   subject to   A u ≤ room,  and the bounds,

where the rows of A are the budget, the limit on places, and the limits on WIP and lead time to
first order. For given prices λ of those limits each dimension moves by (g − Aᵀλ) / h, so only the
prices are searched for, one at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.differences import Differences
from optimizer.search.objective import SATURATED
from optimizer.search.space import COST_SLACK, Space
from optimizer.search.task import Task

# An empty buffer still has the machines on either side, and acts as one of about this size.
_SIZE_OFFSET = 2.0
# Five rounds of 16 prices each narrow a range of 10¹⁶ to a few parts in 100,000.
_PRICE_RANGE, _PRICE_ROUNDS, _PRICE_GRID = 1e16, 5, np.linspace(0, 1, 17)
# Prices of several limits disturb each other, but settle in a few passes.
_PASSES = 4
_TINY = 1e-300


class Problem(NamedTuple):
    """By dimension, in steps of it and in throughput."""

    gain: Floats
    """Of the first step up."""
    loss: Floats
    """Of the first step down."""
    curvature: Floats
    least: Floats
    most: Floats
    usage: Floats
    """By limit and dimension."""
    room: Floats


def sizes_of(space: Space, point: Ints | Floats) -> Floats:
    """In steps: the scale on which the gain of a step changes."""
    return np.asarray(point / space.step + _SIZE_OFFSET, dtype=float)


def problem_at(
    task: Task,
    local: Differences,
    damping: float,
    point: Floats | None = None,
    typical_gain: Floats | None = None,
) -> Problem:
    """`damping` 1 takes Newton's step. A noisy gradient needs a `typical_gain` of each dimension,
    from other runs: a step length that depends on the noise would bias the steps."""
    space, objective = task.space, task.objective
    at = local.point.astype(float) if point is None else point
    size, above = sizes_of(space, at), at - space.low
    change = np.where((local.point < space.high)[:, None], local.up, -local.down)

    limits = [
        (space.price, objective.budget * COST_SLACK - space.lowest_cost - above @ space.price),
        (space.width, space.max_places - space.places(space.low) - above @ space.width),
    ]
    # The budget and the places come last, so that they are kept if not all limits can be.
    limits[:0] = [
        (
            change[:, measure],
            limit - local.centre[measure] - (at - local.point) @ change[:, measure],
        )
        for measure, limit in objective.flow_limits()
    ]
    limits = [(usage, room) for usage, room in limits if math.isfinite(room) and usage.any()]
    usage = np.array([usage for usage, _ in limits], float).reshape(-1, len(space)) * space.step

    # Without this small charge, a free buffer would grow for the sake of any gain at all.
    charge = SATURATED * objective.scale / len(space) / size
    if objective.goal.part_value is not None:
        charge = charge + (space.price + change[:, 3]) * space.step / objective.goal.part_value
    gain, loss = local.up[:, 0] * space.step, -local.down[:, 0] * space.step
    typical = np.abs(change[:, 0] * space.step if typical_gain is None else typical_gain)
    fair_prices = (typical @ size) / (np.abs(usage) @ size) / max(len(usage), 1)
    scale = typical + np.abs(charge) + fair_prices @ np.abs(usage)
    return Problem(
        gain=gain - charge,
        loss=np.maximum(loss, gain) - charge,
        curvature=scale / size / damping,
        least=np.maximum(-above / space.step, -np.ceil(size / 3)),
        most=np.minimum((space.high - at) / space.step, np.floor(size)),
        usage=usage,
        room=np.array([room for _, room in limits]),
    )


def best_step(problem: Problem) -> Floats:
    return _moves(problem, _prices(problem, None) @ problem.usage, None)


def best_point(task: Task, point: Ints, problem: Problem, reluctance: float = 0.0) -> Ints:
    """In whole steps. A move must be worth `reluctance` of a step more than it just takes to pay,
    which thins out moves that are only good alone."""
    prices = _prices(problem, reluctance) @ problem.usage
    moves = _moves(problem, prices, reluctance)
    room = problem.room - problem.usage @ moves
    # Whole steps leave room over. It goes to the steps that only just missed.
    next_gain = np.where(moves < 0, problem.loss + problem.curvature, problem.gain)
    next_gain = next_gain - problem.curvature * np.where(moves < 0, moves + 2, moves)
    wanting = np.flatnonzero((next_gain > 0) & (moves < problem.most))
    for at in wanting[np.argsort(prices[wanting] / next_gain[wanting], kind="stable")]:
        if (problem.usage[:, at] <= np.maximum(room, 0)).all():
            moves[at] += 1
            room -= problem.usage[:, at]
    return task.space.snap(point + moves.astype(np.int64) * task.space.step)


def _moves(problem: Problem, prices: Floats, reluctance: float | None) -> Floats:
    rise = np.maximum(problem.gain - prices, 0) / problem.curvature
    fall = np.maximum(prices - problem.loss, 0) / problem.curvature
    if reluctance is not None:
        rise, fall = np.ceil(rise - reluctance), np.ceil(fall - reluctance)
    return np.asarray(np.clip(rise - fall, problem.least, problem.most))


def _prices(problem: Problem, reluctance: float | None) -> Floats:
    """For each limit, the lowest price at which it is kept."""
    prices = np.zeros(len(problem.room))
    steepest = np.abs(problem.loss) + problem.curvature * (2 + np.abs(problem.least))
    for _ in range(_PASSES if len(prices) > 1 else 1):
        for limit, (usage, room) in enumerate(zip(problem.usage, problem.room, strict=True)):
            prices[limit] = 0.0
            others = prices @ problem.usage
            if _moves(problem, others, reluctance) @ usage <= room:
                continue
            used = usage != 0
            high = max(
                float(((steepest + np.abs(others))[used] / np.abs(usage[used])).max()), _TINY
            )
            low = high / _PRICE_RANGE
            for _ in range(_PRICE_ROUNDS):
                tried = low * (high / low) ** _PRICE_GRID
                kept = _moves(problem, others + tried[:, None] * usage, reluctance) @ usage <= room
                first = max(int(kept.argmax()), 1) if kept.any() else len(tried) - 1
                low, high = tried[first - 1], tried[first]
            prices[limit] = high
    return prices
