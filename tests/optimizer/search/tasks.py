"""Tasks on a real method, and on a made-up one whose best design is known in closed form."""

import numpy as np

from optimizer.model import Goal
from optimizer.search.clock import Clock
from optimizer.search.estimator import Estimator, Gradient
from optimizer.search.objective import Objective
from optimizer.search.simulated import estimator_for
from optimizer.search.space import space_of
from optimizer.search.task import Task
from tests.cases import model_of


def task_for(model, method, **goal):
    estimator = estimator_for(model, method, model.today, (1,))
    return Task(
        space_of(model, Goal(**goal)), Objective.of(model, Goal(**goal)), estimator, Clock()
    )


class Hyperbolas(Estimator):
    """Throughput 1 − Σ weight / (size + 2), and half a part of WIP for each place.

    Within a budget, size + 2 is then best in proportion to √(weight / price).
    """

    def __init__(self, model, weights, has_gradient, noise):
        super().__init__(model, "exact")
        self.weights, self.has_gradient, self.noise = np.array(weights), has_gradient, noise
        self.noisy, self.levels = bool(noise), 4 if noise else 1

    def throughput(self, design):
        return 1 - (self.weights / (design + 2)).sum()

    def work(self, design, level=0):
        return 1e5 * 4**level

    def gradient_work(self, design):
        return 1e5

    def gradient(self, design, changes, runs):
        self.spent += len(runs) * 1e5
        luck = np.random.default_rng(runs.start).gamma(16, 1 / 16, len(design)) if self.noise else 1
        gains = luck * changes * self.weights / (design + 2) ** 2
        return Gradient(self.measure([design]).means()[0], gains)

    def _measure(self, designs, level):
        rows = []
        for design in designs:
            shared, own = (np.random.default_rng([level, *key]) for key in ((), 1 + design))
            noise = (shared.normal(size=16) + own.normal(size=16) / 20) * self.noise / 2**level
            throughput = self.throughput(design) + (noise if self.noisy else np.zeros(1))
            wip = np.full(len(throughput), design.sum() / 2)
            rows.append(np.array([throughput, wip, wip / throughput, 0 * wip]))
        return rows


def hyperbolas(weights, prices=None, has_gradient=False, noise=0.0, **goal):
    rows = ({"rate": 1, "buffer_cost": price} for price in prices or [1] * len(weights))
    model, asked = model_of({"rate": 1}, *rows), Goal(**goal)
    estimator = Hyperbolas(model, weights, has_gradient, noise)
    return Task(space_of(model, asked), Objective.of(model, asked), estimator, Clock()).allowed(1e9)
