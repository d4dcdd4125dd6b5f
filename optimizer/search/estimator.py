"""Measuring many designs with one method, and keeping count of the work that it takes.

Work is in the units of `evaluators.simulation.analysis.effort`. Searches plan by work and never by
the clock, so the same command gives the same answer on any machine.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats, Ints
from evaluators.errors import DesignError, MethodError, NotConvergedError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stability import check_design
from evaluators.result import Settings
from evaluators.threads import parallel_map
from optimizer.model import Model

# What Python spends around one evaluation, and on a station in a method that states no cost.
_OVERHEAD, _WORK_PER_STATION = 3e4, 5e3
# Below this work Python holds the GIL most of the time, and threads gain nothing.
_WORTH_A_THREAD = 2e6
# A search of equipment returns to its last few plants, and a solver can take megabytes.
_SOLVERS_KEPT = 8


class Measures(NamedTuple):
    """A row for each design, and a column for each sample: one, unless they are simulated.

    All NaN for a design with no steady state, or on which the method did not converge.
    """

    throughput: Floats
    wip: Floats
    lead_time: Floats
    holding_cost: Floats

    def means(self) -> Floats:
        """Axes: design, measure."""
        return np.asarray(np.mean(self, axis=2).T)


class Gradient(NamedTuple):
    measures: Floats
    """At the design itself, in the order of `Measures`."""
    gains: Floats
    """The throughput that each of the changes asked for would gain alone, to first order."""


def standard_error(samples: Floats) -> Floats:
    count = samples.shape[-1]
    if count == 1:
        return np.zeros(samples.shape[:-1])
    return np.asarray(samples.std(axis=-1, ddof=1) / math.sqrt(count))


class Estimator:
    """Any method that gives the same answer each time. Others refine this class."""

    noisy = False
    has_gradient = False
    levels = 1
    """Noisy estimators measure more precisely, and at more cost, at each level."""
    most_work_each = math.inf
    """A design that costs more raises MethodError."""

    def __init__(self, model: Model, method: str) -> None:
        self.model, self.method, self.spent = model, method, 0.0
        self._holding_costs = np.array(model.holding_costs)
        self._module = methods.module_of(method)
        self._known: dict[tuple[bytes, float], Floats] = {}

    def measure(self, designs: Sequence[Design], level: float = 0) -> Measures:
        keys = [(design.tobytes(), level) for design in designs]
        new = {key: each for key, each in zip(keys, designs, strict=True) if key not in self._known}
        if fresh := list(new.values()):
            self.spent += len(fresh) * self.work(fresh[-1], level)
            self._known.update(zip(new, self._measure(fresh, level), strict=True))
        return Measures(*np.stack([self._known[key] for key in keys], axis=1))

    def measure_alone(self, design: Design, level: int) -> Measures:
        """For holding a design against a fixed figure, and not against other designs."""
        return self.measure([design], level)

    def work(self, design: Design, level: float = 0) -> float:
        """What measuring it would cost."""
        plant = self.model.plant_for(design)
        cost = getattr(self._module, "work", None)
        return _OVERHEAD + float(cost(plant, design) if cost else _WORK_PER_STATION * len(plant))

    def gradient(self, design: Design, changes: Ints, runs: range) -> Gradient:
        """`changes` has a column for each decision. A noisy estimator averages over the runs, and
        has other random numbers for each."""
        raise NotImplementedError

    def gradient_work(self, design: Design) -> float:
        """Of one run."""
        raise NotImplementedError

    def _measure(self, designs: list[Design], level: float) -> list[Floats]:
        if self.work(designs[-1]) > _WORTH_A_THREAD:
            return parallel_map(self._measure_one, designs)
        return [self._measure_one(design) for design in designs]

    def _measure_one(self, design: Design) -> Floats:
        plant = self.model.plant_for(design)
        try:
            check_design(plant, design)
            if reason := methods.objection(self.method, plant, design):
                raise MethodError(f"method {self.method!r} does not fit the search: {reason}.")
            if self.work(design) > self.most_work_each:
                raise MethodError(f"method {self.method!r} would be too slow on these designs.")
            result = self._module.evaluate(plant, design, Settings(detail=False))
        except (DesignError, NotConvergedError):
            return np.full((4, 1), np.nan)
        parts = np.array([station.mean_parts or 0.0 for station in result.stations])
        return self._row(result.throughput, parts, result.lead_time or math.inf)[:, None]

    def _row(self, throughput: float, mean_parts: Floats, lead_time: float) -> Floats:
        return np.array([throughput, mean_parts.sum(), lead_time, mean_parts @ self._holding_costs])


class WarmEstimator(Estimator):
    """A decomposition, warm-started from the design before, with gains by its adjoint."""

    has_gradient = True

    def __init__(self, model: Model, method: str) -> None:
        super().__init__(model, method)
        self._solver = lru_cache(_SOLVERS_KEPT)(self._module.warm_solver)
        solver = self._solver(model.plant_for(model.today))
        self._solve_work: float = solver.work
        self._step_work: float = solver.step_work

    def work(self, design: Design, level: float = 0) -> float:
        return _OVERHEAD + self._solve_work

    def gradient(self, design: Design, changes: Ints, runs: range) -> Gradient:
        measures, plant = self.measure([design]).means()[0], self.model.plant_for(design)
        gains = np.zeros(changes.shape)
        if not math.isnan(measures[0]):
            self.spent += self.gradient_work(design)
            read = slice(plant.decision_count)
            gains[:, read] = self._solver(plant).gains(design, changes[:, read])
        return Gradient(measures, gains)

    def gradient_work(self, design: Design) -> float:
        return _OVERHEAD + self._step_work

    def _measure(self, designs: list[Design], level: float) -> list[Floats]:
        return [self._measure_one(design) for design in designs]

    def _measure_one(self, design: Design) -> Floats:
        plant = self.model.plant_for(design)
        estimate = self._solver(plant).solve(design) if can_run(plant, design) else None
        if estimate is None:
            return np.full((4, 1), np.nan)
        return self._row(estimate.throughput, estimate.mean_parts, estimate.lead_time)[:, None]


def can_run(plant: Plant, design: Design) -> bool:
    try:
        check_design(plant, design)
    except DesignError:
        return False
    return True
