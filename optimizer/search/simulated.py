"""Measuring designs by simulation on common random numbers, with gradients from single runs."""

import math
from collections import defaultdict

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats, Ints
from evaluators.errors import DesignError
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.analysis import comparison, perturbation
from evaluators.threads import parallel_map
from optimizer.model import Model
from optimizer.search.estimator import (
    Estimator,
    Gradient,
    Measures,
    WarmEstimator,
    can_run,
    standard_error,
)

GROWTH = 4
"""Each level runs this many times as long as the one before, which halves its noise."""
# About two seconds: the longest run that one design is worth during a search.
_TOP_LEVEL_WORK = 3e8
# A critical path must cross each buffer often enough to be counted, if that is affordable.
_GRADIENT_PARTS, _MOST_GRADIENT_WORK = 40_000, 2e7
# Noise of this share of a long run's own widens its interval by a fifth.
_TOLERATED_NOISE = 0.66


class SimulationEstimator(Estimator):
    """Each level has numbers of its own, so a design that was lucky at one level gets no credit
    for it at the next."""

    noisy = True
    has_gradient = True

    def __init__(self, model: Model, typical: Design, seed: tuple[int, ...]) -> None:
        super().__init__(model, "simulation")
        plant, self._seed = model.plant_for(typical), seed
        self._least_parts = comparison.least_parts(plant, typical)
        self.levels = 1 + round(math.log(max(_TOP_LEVEL_WORK / self.work(typical), 1), GROWTH))
        affordable = int(_MOST_GRADIENT_WORK / perturbation.gradient_work(plant))
        self._gradient_parts = max(self._least_parts, min(_GRADIENT_PARTS, affordable))
        self._last_long_run: dict[int, Design] = {}
        self._controlled: dict[tuple[bytes, int], Measures] = {}

    def work(self, design: Design, level: float = 0) -> float:
        return comparison.work(self.model.plant_for(design), [design], self._parts(level))

    def measure_alone(self, design: Design, level: int) -> Measures:
        """A neighbour's long run serves as a control variate: a short run on common random numbers
        then gives the difference, if that is sharp enough."""
        key, control = (design.tobytes(), level), self._last_long_run.get(level)
        if key in self._controlled:
            return self._controlled[key]
        if control is not None and key not in self._known:
            long_run = np.array(self.measure([control], level))
            for shorter in range(max(level - 2, 0), level):
                difference = np.diff(np.array(self.measure([control, design], shorter)), axis=1)
                noise, own = standard_error(difference[0]), standard_error(long_run[0])
                if noise <= _TOLERATED_NOISE * own:
                    return self._controlled.setdefault(key, Measures(*(long_run + difference)))
        self._last_long_run[level] = design
        return self.measure([design], level)

    def gradient(self, design: Design, changes: Ints, runs: range) -> Gradient:
        plant = self.model.plant_for(design)
        self.spent += len(runs) * self.gradient_work(design)

        def one_run(run: int) -> Floats:
            try:
                found = perturbation.gradient(
                    plant, design, self._gradient_parts, (*self._seed, 0, run)
                )
            except DesignError:
                return np.full(4 + plant.decision_count, np.nan)
            measures = self._row(found.throughput, found.mean_parts, found.lead_time)
            return np.concatenate([measures, found.gains[: plant.decision_count]])

        gains = np.zeros(changes.shape[1])
        if not can_run(plant, design):
            return Gradient(np.full(4, np.nan), changes * gains)
        means = np.mean(parallel_map(one_run, runs), axis=0)
        gains[: plant.decision_count] = np.nan_to_num(means[4:])
        return Gradient(means[:4] if means[0] > 0 else np.full(4, np.nan), changes * gains)

    def gradient_work(self, design: Design) -> float:
        return self._gradient_parts * perturbation.gradient_work(self.model.plant_for(design))

    def _parts(self, level: float) -> int:
        return int(self._least_parts * GROWTH**level)

    def _measure(self, designs: list[Design], level: float) -> list[Floats]:
        rows = np.full((len(designs), 4, comparison.SAMPLES), np.nan)
        by_plant: dict[Plant, list[int]] = defaultdict(list)
        for at, design in enumerate(designs):
            if can_run(plant := self.model.plant_for(design), design):
                by_plant[plant].append(at)
        parts = self._parts(level)
        for plant, group in by_plant.items():
            found = comparison.compare(
                plant, [designs[at] for at in group], parts, (*self._seed, parts)
            )
            holding_cost = found.mean_parts @ self._holding_costs
            rows[group] = np.stack([found.throughput, found.wip, found.lead_time, holding_cost], 1)
        rows[~(rows[:, 0].mean(axis=1) > 0)] = np.nan
        return list(rows)


def estimator_for(model: Model, method: str, typical: Design, seed: tuple[int, ...]) -> Estimator:
    """`typical` is a design of the size that will be measured."""
    if method == "simulation":
        return SimulationEstimator(model, typical, seed)
    if hasattr(methods.module_of(method), "warm_solver"):
        return WarmEstimator(model, method)
    return Estimator(model, method)
