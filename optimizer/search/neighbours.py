"""The designs worth trying next to one: places added, removed and moved."""

import math
from itertools import product

import numpy as np

from evaluators.arrays import Ints
from optimizer.search.differences import Differences, single_moves
from optimizer.search.space import COST_SLACK
from optimizer.search.task import Task

# Exchanges are formed among this many givers and takers: more would never be measured.
_PAIRED_DIMENSIONS = 12
# By number of dimensions, the radius at which a box holds a few thousand designs.
_BOX_RADIUS = {1: 8, 2: 8, 3: 6, 4: 3, 5: 2, 6: 1}


def neighbours(task: Task, differences: Differences, count: int) -> list[Ints]:
    """The `count` most promising, within bounds and budget. Half the room goes first to plain moves
    between two dimensions, since the local model misjudges buffers that stand in for each other."""
    space, point = task.space, differences.point
    givers, takers = _by_worth(task, differences)
    pairs = _ranked(task, differences, _pairs(task, differences, givers, takers))
    singles = np.vstack(single_moves(task, point, differences.strides))
    wider = np.vstack(
        [
            singles,
            _box(task, differences, givers, takers),
            _bundles(task, differences, givers, takers),
        ]
    )
    everything = _ranked(task, differences, np.vstack([pairs, wider]))

    chosen: dict[bytes, Ints] = {}
    for candidates, room in ((pairs, count // 2), (everything, count)):
        for candidate in candidates:
            if len(chosen) >= room:
                break
            if (candidate != point).any() and space.is_candidate(candidate):
                chosen.setdefault(candidate.tobytes(), candidate)
    return list(chosen.values())


def _ranked(task: Task, differences: Differences, points: Ints) -> Ints:
    points = points[task.space.within(points, task.objective.budget)]
    return points[task.objective.standing(task.space, points, differences.predict(points)).order()]


def _by_worth(task: Task, differences: Differences) -> tuple[Ints, Ints]:
    """The dimensions that can shrink, least missed first; and those that can grow, best first."""
    space, point = task.space, differences.point
    # Where only the number of places is limited, their price does not matter.
    by_places = math.isinf(task.objective.budget) and task.objective.goal.part_value is None
    price = np.maximum(space.width, 1e-6) if by_places else space.ranking_price
    givers = np.argsort(-differences.down[:, 0] / price, kind="stable")
    takers = np.argsort(-differences.up[:, 0] / price, kind="stable")
    return givers[(point > space.low)[givers]], takers[(point < space.high)[takers]]


def affordable_steps(task: Task, point: Ints, taker: int) -> float:
    """The steps that the budget and the limit on places leave for one dimension; maybe negative."""
    space = task.space
    room = [math.inf]
    if space.price[taker] > 0:
        room.append((task.objective.budget * COST_SLACK - space.cost(point)) / space.price[taker])
    if space.width[taker] > 0:
        room.append((space.max_places - space.places(point)) / space.width[taker])
    return float(np.floor(min(room) / space.step[taker]))


def _exchanges(task: Task, point: Ints, strides: Ints, giver: int, taker: int) -> list[Ints]:
    """A stride from the giver for what it buys; and a stride for the taker for what that needs."""
    space = task.space
    freed = point.copy()
    freed[giver] = max(point[giver] - strides[giver], space.low[giver])
    stride_for_stride = freed.copy()
    stride_for_stride[taker] = min(point[taker] + strides[taker], space.high[taker])
    steps = affordable_steps(task, freed, taker)
    exchanges = [stride_for_stride]
    if 0 < steps < math.inf:
        freed[taker] = min(point[taker] + int(steps) * space.step[taker], space.high[taker])
        exchanges.append(freed)
    missing = -affordable_steps(task, stride_for_stride, giver)
    if missing > 0:
        paid = stride_for_stride.copy()
        paid[giver] -= int(missing) * space.step[giver]
        exchanges.append(paid)
    return exchanges


def _pairs(task: Task, differences: Differences, givers: Ints, takers: Ints) -> Ints:
    pairs = [
        exchange
        for giver, taker in product(givers[:_PAIRED_DIMENSIONS], takers[:_PAIRED_DIMENSIONS])
        if giver != taker
        for exchange in _exchanges(task, differences.point, differences.strides, giver, taker)
    ]
    return np.array([differences.point, *pairs])


def _bundles(task: Task, differences: Differences, givers: Ints, takers: Ints) -> Ints:
    """Many moves at once, which long lines need: 2, 4, 8, … givers, and as many takers as fit."""
    space, bundles = task.space, [differences.point]
    for count in (0, *(2**power for power in range(1, len(space).bit_length()))):
        point = differences.point.copy()
        point[givers[:count]] -= differences.strides[givers[:count]]
        point = space.snap(point)
        bundles.append(point.copy())
        others = takers[~np.isin(takers, givers[:count])]
        for taker in others[: 2 * count or None]:
            steps = min(
                affordable_steps(task, point, taker),
                differences.strides[taker] // space.step[taker],
            )
            point[taker] += max(int(steps), 0) * space.step[taker]
        bundles.append(space.snap(point))
    return np.array(bundles)


def _box(task: Task, differences: Differences, givers: Ints, takers: Ints) -> Ints:
    """Every small move in the few dimensions that matter most: unequal prices and limits can
    leave the best design several moves away."""
    size, most = len(task.space), max(_BOX_RADIUS)
    chosen = (
        np.arange(size) if size <= most else np.union1d(givers[: most // 2], takers[: most // 2])
    )
    radius = _BOX_RADIUS.get(len(chosen), 0)
    offsets = np.indices((2 * radius + 1,) * len(chosen)).reshape(len(chosen), -1).T - radius
    points = np.tile(differences.point, (len(offsets), 1))
    points[:, chosen] += offsets * differences.strides[chosen]
    return points
