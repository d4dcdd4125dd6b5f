"""Measuring many designs with one method, and keeping count of the work that it takes.

Work is in the units of `evaluators.simulation.pace`. Searches plan by work and
never by the clock, so the same command gives the same answer on any machine.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats, Ints
from evaluators.bounds import check_design, yields
from evaluators.decomposition import fixed_point
from evaluators.decomposition.workspace import workspace
from evaluators.errors import DesignError, MethodError, NotConvergedError
from evaluators.network import Design
from evaluators.result import Settings
from evaluators.simulation import comparison
from evaluators.simulation.statistics import ratio_samples
from evaluators.threads import parallel_map
from evaluators.topology import room_for_pallets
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
        self.method, self.network, self.spent = method, model.network, 0.0
        self._holding_costs = np.array(model.holding_costs)
        self._module = methods.module_of(method)
        self._known: dict[tuple[bytes, int, int], Floats] = {}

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
        cost = getattr(self._module, "work", lambda network, design: 5e3 * len(network))
        return len(designs) * (3e4 + float(cost(self.network, designs[-1])))

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        if self.work(designs[-1:]) > 2e6:  # Below that, Python holds the GIL most of the time.
            return parallel_map(self._measure_one, designs)
        return [self._measure_one(design) for design in designs]

    def _measure_one(self, design: Design) -> Floats:
        try:
            check_design(self.network, design)
            if reason := methods.objection(self.method, self.network, design):
                raise MethodError(f"method {self.method!r} does not fit the search: {reason}.")
            if self.work([design]) > self.most_work_each:
                raise MethodError(f"method {self.method!r} would be too slow on these designs.")
            result = self._module.evaluate(self.network, design, Settings(detail=False))
        except (DesignError, NotConvergedError):
            return np.full((4, 1), np.nan)
        parts = np.array([station.mean_parts or 0.0 for station in result.stations])
        return self._row(result.throughput, parts, result.lead_time or math.inf)

    def _row(self, throughput: float, mean_parts: Floats, lead_time: float) -> Floats:
        row = [throughput, mean_parts.sum(), lead_time, mean_parts @ self._holding_costs]
        return np.array(row)[:, None]


class CellEstimator(Estimator):
    """A cell system, warm-started from the design before."""

    def __init__(self, model: Model, method: str) -> None:
        super().__init__(model, method)
        self.system = self._module.cell_system(self.network)
        self.workspace = workspace(self.system)
        self._good_share = float(yields(self.network)[0])
        self._station_cell = self.system.station.argsort()

    def remember(self, design: Design, throughput: float, cell_parts: Floats) -> None:
        """Take a result of the compiled search."""
        self._known[_key(design, 0)] = self._cell_row(throughput, cell_parts)

    def gains(self, design: Design, changes: Ints) -> Floats:
        """To first order, what each change of one buffer alone would gain."""
        gains = np.full(changes.shape, np.nan)
        if fixed_point.solve(self.system, design.buffers, self.workspace) > 0:
            fixed_point.marginal_gains(self.system, design.buffers, self.workspace, changes, gains)
        return gains

    def work(self, designs: Sequence[Design], level: int = 0) -> float:
        return len(designs) * (1e4 + 200.0 * len(self.system.input_index))

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        rows = []
        for design in designs:
            throughput = fixed_point.solve(self.system, design.buffers, self.workspace)
            rows.append(self._cell_row(throughput, self.workspace.mean_parts))
        return rows

    def _cell_row(self, throughput: float, cell_parts: Floats) -> Floats:
        if not throughput > 0:
            return np.full((4, 1), np.nan)
        lead_time = cell_parts.sum() * self._good_share / throughput
        return self._row(throughput, cell_parts[self._station_cell], lead_time)


class SimulationEstimator(Estimator):
    """Common random numbers. Each level is about four times the one before, and has numbers
    of its own, so a design that was lucky at one level gets no credit for it at the next."""

    noisy = True

    def __init__(self, model: Model, typical: Design, seed: tuple[int, ...]) -> None:
        super().__init__(model, "simulation")
        self._seed, least = seed, comparison.least_parts(self.network, typical)
        self.side_by_side = comparison.side_by_side(self.network, [typical])
        span = max(_TOP_LEVEL_WORK / comparison.work(self.network, [typical], least), 1.0)
        self.levels = 1 + round(math.log(span, 4))
        self._parts = np.geomspace(least, least * span, self.levels).astype(int).tolist()

    def work(self, designs: Sequence[Design], level: int = 0) -> float:
        return comparison.work(self.network, designs, self._parts[level])

    def _measure(self, designs: list[Design], level: int) -> list[Floats]:
        fits = [each.population <= room_for_pallets(self.network, each) for each in designs]
        rows = iter(self._simulate(list(compress(designs, fits)), level) if any(fits) else ())
        return [next(rows) if fit else np.full((4, comparison.SAMPLES), np.nan) for fit in fits]

    def _simulate(self, designs: list[Design], level: int) -> list[Floats]:
        totals = comparison.compare(self.network, designs, self._parts[level], (*self._seed, level))
        wip_time = totals.part_time.sum(axis=-1)
        rows = np.stack(
            [
                ratio_samples(totals.output, totals.clock),
                ratio_samples(wip_time, totals.clock),
                ratio_samples(wip_time, totals.entered),
                ratio_samples(totals.part_time @ self._holding_costs, totals.clock),
            ],
            axis=1,
        )
        rows[np.isnan(rows[:, 0, 0])] = np.nan
        return list(rows)


def estimator_for(model: Model, method: str, typical: Design, seed: tuple[int, ...]) -> Estimator:
    """`typical` is a design of the size that will be measured."""
    if method == "simulation":
        return SimulationEstimator(model, typical, seed)
    # Cells do not count scrap, so lead times follow only where all entries lose the same share.
    if hasattr(methods.module_of(method), "cell_system") and np.ptp(yields(model.network)) < 1e-12:
        return CellEstimator(model, method)
    return Estimator(model, method)


def _key(design: Design, level: int) -> tuple[bytes, int, int]:
    return design.buffers.tobytes(), design.population, level
