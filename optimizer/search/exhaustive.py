"""Counting and listing every design within a cost."""

import math

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.features import Feature, supports
from optimizer.search.space import COST_SLACK, Space
from optimizer.search.task import Task

# Where departure times follow by maxima and sums alone, a place can only bring them forward.
_PLACES_NEVER_HARM = frozenset(
    {
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.PARALLEL_MACHINES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)
# Costs are counted in this many bins at most, which takes milliseconds.
_MOST_BINS = 20_000
# About half a second between two looks at the clock.
_WORK_PER_CHUNK = 1e8


def log_count(space: Space, budget: float) -> float:
    """log10 of the number of designs. It is exact for whole-numbered costs of moderate size and one
    binding limit, and otherwise near."""
    prices = space.price * space.step * (space.paid_from == space.low)
    by_cost = _log_count_within(space, prices, budget - space.lowest_cost)
    places = space.max_places - space.places(space.low)
    return min(
        by_cost, _log_count_within(space, space.width * space.step.astype(float), float(places))
    )


def _log_count_within(space: Space, weights: Floats, room: float) -> float:
    options = (space.high - space.low) // space.step + 1
    if not (options - 1) @ weights > room:
        return float(np.log10(options).sum())
    whole = (weights == weights.round()).all() and room <= _MOST_BINS
    unit = 1.0 if whole else max(room, 1e-300) / _MOST_BINS
    ways, logarithm = np.zeros(int(max(room, 0) * COST_SLACK / unit) + 1), 0.0
    ways[0] = 1.0
    for weight, count in zip(weights.tolist(), options.tolist(), strict=True):
        bins = round(min(weight / unit, len(ways)))
        if bins == 0:
            logarithm += math.log10(min(count, room / weight + 1) if weight else count)
            continue
        sums = np.pad(ways, (0, -len(ways) % bins)).reshape(-1, bins).cumsum(axis=0)
        sums[count:] -= sums[: max(len(sums) - count, 0)].copy()
        ways = sums.ravel()[: len(ways)]
        logarithm += math.log10(ways.max())
        ways /= ways.max()
    return logarithm + math.log10(ways.sum())


def describe_count(logarithm: float) -> str:
    if logarithm < 9:
        return f"{round(10**logarithm):,}"
    return f"{10 ** (logarithm % 1):.1f}e+{int(logarithm)}"


def all_points(space: Space, budget: float) -> Ints:
    points = space.low[None]
    for dimension in range(len(space)):
        layers, layer = [], points
        while len(layer):
            layers.append(layer)
            layer = layer.copy()
            layer[:, dimension] += space.step[dimension]
            layer = layer[space.within(layer, budget)]
        points = np.vstack(layers)
    return points[space.within(points, budget)]


def contenders(task: Task, budget: float, to_beat: float) -> Ints:
    """The designs among which the one with most throughput must be, if it reaches `to_beat`.

    Where a place never costs throughput and WIP does not count, only designs to which no place can
    be added need a look.
    """
    space, points = task.space, all_points(task.space, budget)
    choices, which = np.unique(points[:, space.is_equipment], axis=0, return_inverse=True)
    plants = [
        space.model.plant_for(space.design(points[(which == at).argmax()]))
        for at in range(len(choices))
    ]
    kept = np.array([ceiling(plant).throughput >= to_beat for plant in plants], dtype=bool)[which]
    if not task.objective.flow_limits() and task.objective.goal.part_value is None:
        monotone = np.array([supports(_PLACES_NEVER_HARM, plant) for plant in plants], dtype=bool)
        for step in np.diag(space.step)[space.width > 0]:
            kept &= ~(monotone[which] & space.within(points + step, budget))
    return points.compress(kept, axis=0)


def measure_all(task: Task, points: Ints) -> Ints:
    """Measure points in chunks. Returns those that were reached before the time limit."""
    if not len(points):
        return points
    chunk = max(int(_WORK_PER_CHUNK / task.work(points[-1])), 2)
    for done in range(0, len(points), chunk):
        if task.clock.expired():
            return points[:done]
        task.measure(points[done : done + chunk])
        task.clock.report((done + chunk) / len(points))
    return points


def typical_point(space: Space, budget: float) -> Ints:
    """An even split of a budget over the sizes, which has about the largest Markov chain."""
    step = space.step * ~space.is_equipment
    low, high = 0, int(((space.high - space.low) // space.step).max(initial=0))
    while low < high:
        middle = (low + high + 1) // 2
        if space.within(space.snap(space.low + middle * step), budget):
            low = middle
        else:
            high = middle - 1
    return space.snap(space.low + low * step)
