"""Measuring many designs with one method, and keeping count of the work that it takes.

Work is in the units of `evaluators.simulation.analysis.effort`. Searches plan by work and
never by the clock, so the same command gives the same answer on any machine.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats
from evaluators.decomposition.solver.warm_start import Estimate, WarmSolver
from evaluators.errors import DesignError, MethodError, NotConvergedError
from evaluators.plant.definition import Design
from evaluators.plant.flows import yields
from evaluators.plant.stability import check_design
from evaluators.plant.topology import room_for_pallets
from evaluators.result import Settings
from evaluators.simulation.analysis import comparison
from evaluators.threads import parallel_map
from optimizer.model import Model

_TOP_LEVEL_WORK = 3e8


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


def standard_error(samples: Floats) -> Floats:
    count = samples.shape[-1]
    if count == 1:
        return np.zeros(samples.shape[:-1])
    return np.asarray(samples.std(axis=-1, ddof=1) / math.sqrt(count))


class Estimator:
    """Any method that gives the same answer each time. Others refine this class."""

    noisy = False
    levels = 1
    """Noisy estimators measure more precisely, and at more cost, at each level."""
    side_by_side = 1
    """How many designs cost little more than one."""
    most_work_each = math.inf
    """A design that costs more raises MethodError."""

    def __init__(self, model: Model, method: str) -> None:
        self.method, self.plant, self.spent = method, model.plant, 0.0
        self._holding_costs = np.array(model.holding_costs)
        self._module = methods.module_of(method)
        self._known: dict[tuple[bytes, int], Floats] = {}

    def measure(self, designs: Sequence[Design], level: int = 0) -> Measures:
        keys = [_key(design, level) for design in designs]
        new = {key: each for key, each in zip(keys, designs, strict=True) if key not in self._known}
        if new:
            self.spent += self.work(list(new.values()), level)
            self._known.update(zip(new, self._measure(list(new.values()), level), strict=True))
        return Measures(*np.stack([self._known[key] for key in keys], axis=1))

    def highest_level(self, design: Design) -> int:
        """At which a design has been measured."""
        return max(level for level in range(self.levels) if _key(design, level) in self._known)

    def work(self, designs: Sequence[Design], level: int = 0) -> float:
        """What measuring these would cost."""
        cost = getattr(self._module, "work", lambda plant, design: 5e3 * len(plant))
        return len(designs) * (3e4 + float(cost(self.plant, designs[-1])))

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        if self.work(designs[-1:]) > 2e6:  # Below that, Python holds the GIL most of the time.
            return parallel_map(self._measure_one, designs)
        return [self._measure_one(design) for design in designs]

    def _measure_one(self, design: Design) -> Floats:
        try:
            check_design(self.plant, design)
            if reason := methods.objection(self.method, self.plant, design):
                raise MethodError(f"method {self.method!r} does not fit the search: {reason}.")
            if self.work([design]) > self.most_work_each:
                raise MethodError(f"method {self.method!r} would be too slow on these designs.")
            result = self._module.evaluate(self.plant, design, Settings(detail=False))
        except (DesignError, NotConvergedError):
            return np.full((4, 1), np.nan)
        parts = np.array([station.mean_parts or 0.0 for station in result.stations])
        return self._row(result.throughput, parts, result.lead_time or math.inf)

    def _row(self, throughput: float, mean_parts: Floats, lead_time: float) -> Floats:
        row = [throughput, mean_parts.sum(), lead_time, mean_parts @ self._holding_costs]
        return np.array(row)[:, None]


class WarmEstimator(Estimator):
    """A decomposition, warm-started from the design before."""

    def __init__(self, model: Model, method: str) -> None:
        super().__init__(model, method)
        self.solver: WarmSolver = self._module.warm_solver(self.plant)

    def remember(self, design: Design, throughput: float, block_parts: Floats) -> None:
        """Take a result of the compiled search."""
        self._known[_key(design, 0)] = self._row_of(self.solver.estimate(throughput, block_parts))

    def work(self, designs: Sequence[Design], level: int = 0) -> float:
        return len(designs) * self.solver.work

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        return [self._row_of(self.solver.solve(design)) for design in designs]

    def _row_of(self, estimate: Estimate | None) -> Floats:
        return np.full((4, 1), np.nan) if estimate is None else self._row(*estimate)


class SimulationEstimator(Estimator):
    """Common random numbers. Each level is about four times the one before, and has numbers
    of its own, so a design that was lucky at one level gets no credit for it at the next."""

    noisy = True

    def __init__(self, model: Model, typical: Design, seed: tuple[int, ...]) -> None:
        super().__init__(model, "simulation")
        self._seed, least = seed, comparison.least_parts(self.plant, typical)
        self.side_by_side = 1
        span = max(_TOP_LEVEL_WORK / comparison.work(self.plant, [typical], least), 1.0)
        self.levels = 1 + round(math.log(span, 4))
        self._parts = np.geomspace(least, least * span, self.levels).astype(int).tolist()

    def work(self, designs: Sequence[Design], level: int = 0) -> float:
        return comparison.work(self.plant, designs, self._parts[level])

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        fits = [
            self.plant.population(each) <= room_for_pallets(self.plant, each) for each in designs
        ]
        rows = iter(self._simulate(list(compress(designs, fits)), level) if any(fits) else ())
        return [next(rows) if fit else np.full((4, comparison.SAMPLES), np.nan) for fit in fits]

    def _simulate(self, designs: list[Design], level: int) -> list[Floats]:
        found = comparison.compare(self.plant, designs, self._parts[level], (*self._seed, level))
        rows = np.stack([*found[:3], found.mean_parts @ self._holding_costs], axis=1)
        rows[np.isnan(rows[:, 0, 0])] = np.nan
        return list(rows)


def estimator_for(model: Model, method: str, typical: Design, seed: tuple[int, ...]) -> Estimator:
    """`typical` is a design of the size that will be measured."""
    if method == "simulation":
        return SimulationEstimator(model, typical, seed)
    # Cells do not count scrap, so lead times follow only where all entries lose the same share.
    if hasattr(methods.module_of(method), "warm_solver") and np.ptp(yields(model.plant)) < 1e-12:
        return WarmEstimator(model, method)
    return Estimator(model, method)


def _key(design: Design, level: int) -> tuple[bytes, int]:
    return design.tobytes(), level
