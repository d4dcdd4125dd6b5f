"""The Pareto front of throughput against cost: its points, its end and its knee."""

import bisect
from collections.abc import Sequence

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.task import Points, Task

# Places have stopped paying when this share of the gain is left, or comes of doubling them.
_LAST_GAIN = 0.01
# A chart shows no more, and the JSON stays small.
_MOST_POINTS = 400
# Fewer points say too little about where a front is heading.
_FEWEST_POINTS = 8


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


def has_levelled_off(
    costs: Sequence[float], throughputs: Sequence[float], ceiling: float | None, within: float
) -> bool:
    """Whether the ceiling is `within` reach, or the last doubling of the money spent gained less.

    The points so far come by rising cost. Noisy throughputs are not held against a ceiling.
    """
    if ceiling is not None and ceiling - throughputs[-1] <= within:
        return True
    halfway = bisect.bisect_right(costs, (costs[0] + costs[-1]) / 2) - 1
    spent = costs[-1] > costs[0]
    return spent and len(costs) > _FEWEST_POINTS and throughputs[-1] - throughputs[halfway] < within


def has_stopped_paying(
    costs: Sequence[float], throughputs: Sequence[float], ceiling: float | None
) -> bool:
    gained = throughputs[-1] - throughputs[0]
    # Written so, the gain left is that share of all there is, the gain so far included.
    return has_levelled_off(costs, throughputs, ceiling, gained * _LAST_GAIN / (1 - _LAST_GAIN))


def knee(costs: Floats, throughputs: Floats) -> int:
    """The point farthest above the straight line from the front's first point to its last."""
    if len(costs) <= 2:
        return len(costs) - 1
    chord = np.interp(costs, costs[[0, -1]], throughputs[[0, -1]])
    height = throughputs - chord
    return int(height.argmax()) if height.max() > 0 else len(costs) - 1
