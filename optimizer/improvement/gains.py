"""What each lever gains: exactly where the Markov chains are small, and otherwise by simulation.

A difference on common random numbers varies far less than a throughput does. So all levers get a
short run, and only those whose interval is too wide, or that may be among the best, run on.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats
from evaluators.errors import DesignError
from evaluators.plant.capacity import stops_per_cycle
from evaluators.plant.definition import Design, Plant
from evaluators.result import Settings
from evaluators.simulation.analysis import comparison, effort
from evaluators.simulation.analysis.statistics import half_width
from evaluators.simulation.analysis.steady_state import MOST_WORK
from evaluators.simulation.engines import Engine, engine_for
from evaluators.simulation.flow.suitability import error_of as flow_error
from evaluators.simulation.workload import workload
from optimizer.improvement.levers import SHORTER, Trial
from optimizer.search.estimator import can_run

# In work of about 6 ns a unit: a second for all chains together.
_QUICK_EXACT_WORK = 1.5e8
# Each run is at least this many times as long as the one before, so that few designs need many.
_GROWTH = 3
# The order of the best few is what people act on, so they get this share of the precision, as far
# as the work of one evaluation goes.
_LEADERS, _SHARPER = 5, 0.25
# A run that met none of the stops that a lever removes rules out no more than three, at 95 %.
# From about ten on, the run's own spread tells.
_UNSEEN_STOPS, _ENOUGH_STOPS = 3, 10


class Gain(NamedTuple):
    """As a share of today's throughput. NaN where the changed plant has no steady state."""

    share: float
    half_width: float


def is_quick_exactly(tried: Sequence[Trial]) -> bool:
    exact, work = methods.module_of("exact"), 0.0
    for each in tried:
        if methods.objection("exact", each.plant, each.design):
            return False
        work += exact.work(each.plant, each.design)
        if work > _QUICK_EXACT_WORK:
            return False
    return True


def exact_gains(tried: Sequence[Trial], throughput: float) -> list[Gain]:
    def gain(trial: Trial) -> Gain:
        try:
            found = methods.evaluate(trial.plant, trial.design, "exact", Settings(detail=False))
        except DesignError:
            return Gain(math.nan, 0.0)
        return Gain(found.throughput / throughput - 1, 0.0)

    return list(map(gain, tried))


def simulated_gains(
    plant: Plant, design: Design, tried: Sequence[Trial], settings: Settings
) -> list[Gain]:
    runs = _Runs(plant, design, settings.seed)
    report: Callable[[float], None] = settings.progress or (lambda share: None)
    parts = runs.parts_for(settings.precision)
    shortest = max(parts // len(tried), comparison.least_parts(plant, design) // _GROWTH)
    shortest = max(shortest, 4 * comparison.SAMPLES)
    lengths, gains = [shortest] * len(tried), []
    for done, trial in enumerate(tried, 1):
        gains.append(runs.gain(trial, shortest))
        report(0.5 * done / len(tried))

    def sharpen(at: int, precision: float, work: float) -> None:
        trial = tried[at]
        while gains[at].half_width > precision:
            wanted = math.ceil(math.log((gains[at].half_width / precision) ** 2, _GROWTH))
            affordable = math.log(work / runs.work(trial, lengths[at]), _GROWTH)
            if affordable < 1:
                return
            lengths[at] *= _GROWTH ** min(wanted, int(affordable), 2)
            gains[at] = runs.gain(trial, lengths[at])

    for at in range(len(tried)):
        sharpen(at, settings.precision, MOST_WORK * settings.effort / len(tried) * _GROWTH)
        report(0.5 + 0.4 * (at + 1) / len(tried))
    hopes = np.nan_to_num(np.sum(gains, axis=1), nan=-np.inf)
    spare = parts * effort.work_per_part(plant) / _LEADERS
    for at in np.argsort(-hopes, kind="stable")[:_LEADERS]:
        sharpen(at, _SHARPER * settings.precision, spare)
    return gains


class _Runs:
    """Each length has random numbers of its own, so a lucky short run earns no credit."""

    def __init__(self, plant: Plant, design: Design, seed: tuple[int, ...]) -> None:
        self._plant, self._design, self._seed = plant, design, seed
        self._todays: dict[tuple[Plant, Engine, int], Floats] = {}

    def parts_for(self, precision: float) -> int:
        """About as many as today's throughput needs for this precision."""
        parts = comparison.least_parts(self._plant, self._design)
        samples = self._today(self._plant, engine_for(self._plant), parts)
        return int(parts * np.nan_to_num(half_width(samples) / samples.mean() / precision) ** 2)

    def work(self, trial: Trial, parts: int) -> float:
        return parts * effort.work_per_part(trial.plant, self._engine(trial))

    def gain(self, trial: Trial, parts: int) -> Gain:
        if not can_run(trial.plant, trial.design):
            return Gain(math.nan, 0.0)
        engine = self._engine(trial)
        today = self._today(trial.today, engine, parts)
        changed = self._samples(trial.plant, trial.design, engine, parts)
        share = changed.mean() / today.mean() - 1
        spread = half_width((changed - (1 + share) * today) / today.mean())
        return Gain(float(share), max(spread, self._unseen(trial, parts)))

    def _unseen(self, trial: Trial, parts: int) -> float:
        """What rare stops could add, which a short run may have missed altogether."""
        load, station = workload(self._plant), self._plant.stations[trial.station]
        cycles = parts * load.visits[trial.station] / station.batch
        thinned = 1 - SHORTER if trial.key in ("cycle_time", "mtbf") else 1.0
        rare = [
            stop.repair.mean
            for machine in station.kinds_of_machine
            for stop in machine.stops
            if thinned * cycles * stops_per_cycle(stop, station.cycle_time) < _ENOUGH_STOPS
        ]
        saved = {"buffer": 0.0, "mttr": 1 - SHORTER}.get(trial.key, 1.0) * max(rare, default=0.0)
        return _UNSEEN_STOPS * saved * load.rate / station.machines / parts

    def _engine(self, trial: Trial) -> Engine:
        """One for both plants, or they would share no random numbers."""
        own = engine_for(self._plant)
        if own is Engine.FLOW and not math.isinf(flow_error(trial.plant)):
            return own
        engines = {engine_for(each, 0.0) for each in (trial.plant, trial.today)}
        return Engine.EVENTS if Engine.EVENTS in engines else Engine.RECURSION

    def _today(self, plant: Plant, engine: Engine, parts: int) -> Floats:
        if (plant, engine, parts) not in self._todays:
            self._todays[plant, engine, parts] = self._samples(plant, self._design, engine, parts)
        return self._todays[plant, engine, parts]

    def _samples(self, plant: Plant, design: Design, engine: Engine, parts: int) -> Floats:
        found = comparison.compare(plant, [design], parts, (*self._seed, parts), engine)
        return np.asarray(found.throughput[0])
