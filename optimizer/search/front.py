"""The Pareto front of throughput against cost: its points, its end and its knee."""

import bisect
from collections.abc import Sequence

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Points, Task

# Places have stopped paying when this share of the gain is left, or comes of doubling them.
_LAST_GAIN = 0.01
_MOST_POINTS = 400


def nondominated(costs: Floats, throughputs: Floats) -> Ints:
    """Indices by rising cost, each with more throughput than all before it."""
    costs = np.array([float(f"{cost:.12g}") for cost in costs])
    order = np.lexsort((-throughputs, costs))
    best_before = np.maximum.accumulate(np.concatenate([[0.0], throughputs[order][:-1]]))
    return order[throughputs[order] > best_before * (1 + NEGLIGIBLE)]


def front_of(task: Task, points: Points) -> list[Ints]:
    """The nondominated among those that keep the limits, thinned where they are very many."""
    candidates = np.array(points)
    candidates = candidates[task.space.within(candidates, task.objective.budget)]
    if not len(candidates):
        return []
    measures = task.measure(candidates)
    kept = task.objective.excess(measures) == 0
    candidates, throughputs = candidates[kept], measures.throughput[kept].mean(axis=1)
    best = nondominated(task.space.cost(candidates), throughputs)
    return list(candidates[best[spread(len(best), _MOST_POINTS)]])


def spread(count: int, wanted: int) -> Ints:
    """Up to `wanted` evenly spaced indices below `count`, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, wanted)).round().astype(np.int64))


def has_stopped_paying(
    costs: Sequence[float], throughputs: Sequence[float], ceiling: float | None
) -> bool:
    """For the points so far, by rising cost. Noisy throughputs are not held against a ceiling."""
    gained = throughputs[-1] - throughputs[0]
    if ceiling is not None and ceiling - throughputs[-1] <= _LAST_GAIN * (ceiling - throughputs[0]):
        return True
    halfway = bisect.bisect_right(costs, (costs[0] + costs[-1]) / 2) - 1
    return len(costs) > 8 and throughputs[-1] - throughputs[halfway] < _LAST_GAIN * gained


def knee(costs: Floats, throughputs: Floats) -> int:
    """The point farthest above the straight line from the front's first point to its last."""
    if len(costs) <= 2:
        return len(costs) - 1
    chord = np.interp(costs, costs[[0, -1]], throughputs[[0, -1]])
    height = throughputs - chord
    return int(height.argmax()) if height.max() > 0 else len(costs) - 1
