"""What is wanted of a design: first that it keeps the limits, then as high a score as can be."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.bounds import ceiling
from optimizer.model import Goal, Model
from optimizer.search.estimator import Measures, standard_error
from optimizer.search.space import Space

# A step that gains less than this share of the throughput is not worth having, even for nothing.
NEGLIGIBLE = 1e-9
# Sizes stop growing where doubling them all would gain less than this share of the throughput.
SATURATED = 2e-5
# A simulated figure keeps its limit if it does so by this many standard errors.
LIMIT_MARGIN = 3.0


class Standing(NamedTuple):
    excess: Floats
    """By design: how far over the limits, as a share of them. Infinite for no candidate."""
    score: Floats
    """By design and sample, in units of the objective's `scale`."""

    def order(self) -> Ints:
        """Best first. Of equals, the earlier."""
        return np.lexsort((-self.score.mean(axis=1), self.excess))


@dataclass(frozen=True)
class Objective:
    """Most throughput, or most profit, within a budget. A target is met by trying budgets."""

    goal: Goal
    scale: float
    """A throughput of the right size."""
    budget: float = math.inf

    @classmethod
    def of(cls, model: Model, goal: Goal) -> "Objective":
        budget = math.inf if goal.budget is None else goal.budget
        if goal.spend is not None:
            budget = model.cost(model.today) + goal.spend
        return cls(goal, ceiling(model.plant_for(model.today)).throughput, budget)

    def within(self, budget: float) -> "Objective":
        return replace(self, budget=budget)

    @property
    def is_open(self) -> bool:
        """Whether nothing says where on the front to stop, so that its knee is taken."""
        return math.isinf(self.budget) and self.goal.target is None and not self.goal.part_value

    def flow_limits(self) -> list[tuple[int, float]]:
        """Each limit, after the position of its measure in `Measures`."""
        limits = enumerate((self.goal.max_wip, self.goal.max_lead_time), 1)
        return [(measure, limit) for measure, limit in limits if limit is not None]

    def weighs_wip(self, space: Space) -> bool:
        holds = self.goal.part_value is not None and any(space.model.holding_costs)
        return holds or bool(self.flow_limits())

    def excess(self, measures: Measures) -> Floats:
        excess = np.where(np.isnan(measures.throughput[:, 0]), np.inf, 0.0)
        for measure, limit in self.flow_limits():
            samples = measures[measure]
            high = samples.mean(axis=1) + LIMIT_MARGIN * standard_error(samples)
            excess += np.where(high > limit * (1 + NEGLIGIBLE), high / limit - 1, 0.0)
        return excess

    def standing(self, space: Space, points: Ints, measures: Measures) -> Standing:
        score = measures.throughput / self.scale
        if self.goal.part_value is not None:
            costs = measures.holding_cost + space.cost(points)[:, None]
            score = score - costs / max(self.goal.part_value * self.scale, 1e-300)
        size = (points - space.low) @ (1 / space.step + space.price / space.ranking_price.sum())
        return Standing(self.excess(measures), np.nan_to_num(score - NEGLIGIBLE * size[:, None]))
