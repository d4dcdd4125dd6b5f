"""One choice of equipment with the front of its sizes, and how well it serves a goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evaluators.arrays import Floats, Ints
from optimizer.search.front import front_of, knee, nondominated
from optimizer.search.objective import NEGLIGIBLE, Objective
from optimizer.search.space import COST_SLACK
from optimizer.search.task import Task

Merit = tuple[float, float]
"""Less is better: how far the goal is missed, then the cost, or minus throughput or profit."""


@dataclass(frozen=True)
class Sizing:
    task: Task
    """Its equipment is settled."""
    points: list[Ints]
    """All that the search has kept, also those that break a limit."""
    front: list[Ints]
    costs: Floats
    throughputs: Floats
    """Both of the front; or of `choice` alone, if no point keeps the limits."""
    choice: Ints
    """The best point for the goal."""

    @classmethod
    def of(cls, task: Task, points: list[Ints]) -> "Sizing":
        goal, front = task.objective.goal, front_of(task, points)
        allowed = np.array(points)[task.space.within(np.array(points), task.objective.budget)]
        choice = allowed[task.standing(allowed).order()[0]]
        shown = np.array(front or [choice])
        costs, throughputs = task.space.cost(shown), task.measure(shown).throughput.mean(axis=1)
        if front and task.objective.is_open:
            choice = front[knee(costs, throughputs)]
        elif front and goal.target is not None:
            reaching = int(np.searchsorted(throughputs, goal.target * (1 - NEGLIGIBLE)))
            choice = front[min(reaching, len(front) - 1)]
        return cls(task, points, front, costs, np.nan_to_num(throughputs), choice)

    @property
    def knee(self) -> Ints:
        return self.front[knee(self.costs, self.throughputs)] if self.front else self.choice

    def merit(self, objective: Objective, optimism: float = 0.0) -> Merit:
        """If its throughputs were higher by the share `optimism`."""
        measures = self.task.measure([self.choice])
        missed, score = merit_of(objective, self.costs, self.throughputs * (1 + optimism))
        if objective.goal.part_value is not None:
            earned = objective.goal.part_value * measures.throughput.mean() * (1 + optimism)
            costs = measures.holding_cost.mean() + self.task.space.cost(self.choice)
            score = float(np.nan_to_num(costs - earned))
        return missed + (0.0 if self.front else 1 + float(objective.excess(measures)[0])), score


def merit_of(objective: Objective, costs: Floats, throughputs: Floats) -> Merit:
    """Of a front, read between its points."""
    goal = objective.goal
    if goal.target is not None:
        shortfall = max(1 - throughputs[-1] / goal.target - NEGLIGIBLE, 0.0)
        return shortfall, float(np.interp(goal.target, throughputs, costs))
    if goal.part_value is not None:
        return 0.0, float((costs - goal.part_value * throughputs).min())
    if costs[0] > objective.budget * COST_SLACK:
        return math.inf, 0.0
    return 0.0, -float(np.interp(objective.budget, costs, throughputs))


def knee_cost(sizings: Sequence[Sizing]) -> float:
    """Of the front that all choices form together."""
    sound = [each for each in sizings if each.front] or sizings
    costs = np.concatenate([each.costs for each in sound])
    throughputs = np.concatenate([each.throughputs for each in sound])
    best = nondominated(costs, throughputs)
    return float(costs[best[knee(costs[best], throughputs[best])]]) if len(best) else costs.min()
