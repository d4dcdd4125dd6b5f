"""A space, an objective and an estimator together: all that a search needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.definition import Design
from optimizer.search.clock import Clock
from optimizer.search.estimator import Estimator, Measures
from optimizer.search.objective import Objective, Standing
from optimizer.search.space import Space

Points = Sequence[Ints] | Ints


@dataclass(frozen=True)
class Task:
    space: Space
    objective: Objective
    estimator: Estimator
    clock: Clock
    most_work: float = math.inf
    """The estimator's `spent` at which to stop improving."""
    decomposition: Estimator | None = None
    """Beside simulation: says cheaply how WIP moves with each size, which no single run shows."""

    def within(self, budget: float) -> "Task":
        return replace(self, objective=self.objective.within(budget))

    def with_equipment(self, design: Design) -> "Task":
        return replace(self, space=self.space.with_equipment(design))

    def for_throughput(self) -> "Task":
        goal = replace(self.objective.goal, part_value=None)
        return replace(self, objective=replace(self.objective, goal=goal))

    def allowed(self, work: float) -> "Task":
        """The same task, with this much work from now on."""
        return replace(self, most_work=self.estimator.spent + work)

    def measure(self, points: Points, level: int = 0) -> Measures:
        """NaN for points that are no candidates."""
        usable = [index for index, point in enumerate(points) if self.space.is_candidate(point)]
        designs = [self.space.design(points[index]) for index in usable]
        if not designs:
            return Measures(*np.full((4, len(points), 1), np.nan))
        known = np.array(self.estimator.measure(designs, level))
        measures = np.full((4, len(points), known.shape[2]), np.nan)
        measures[:, usable] = known
        return Measures(*measures)

    def standing(self, points: Points, level: int = 0) -> Standing:
        return self.objective.standing(self.space, np.array(points), self.measure(points, level))

    def throughput(self, point: Ints, level: int = 0) -> float:
        return float(self.measure([point], level).throughput.mean())

    def work(self, point: Ints, count: int = 1, level: int = 0) -> float:
        """What it costs to measure `count` designs like this one."""
        return count * self.estimator.work(self.space.design(point), level)

    def highest_level(self, point: Ints, count: int, work: float) -> int:
        """At which `count` designs like this one cost no more than `work`; at least 0."""
        levels = range(self.estimator.levels)
        return max((at for at in levels if self.work(point, count, at) <= work), default=0)

    @property
    def work_left(self) -> float:
        return self.most_work - self.estimator.spent

    def can_afford(self, work: float) -> bool:
        return work <= self.work_left and not self.clock.expired()
