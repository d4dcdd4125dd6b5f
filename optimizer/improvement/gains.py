"""What each lever gains: exactly where the Markov chains are small, and otherwise by simulation."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from evaluators import methods
from evaluators.errors import DesignError
from evaluators.plant.capacity import stops_per_cycle
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Settings
from evaluators.simulation.analysis import effort, statistics
from evaluators.simulation.analysis.pairing import BATCHES, DoublingRun, paired_gain
from evaluators.simulation.analysis.steady_state import MOST_WORK
from evaluators.simulation.engines import Engine, engine_for
from evaluators.simulation.flow.suitability import error_of as flow_error
from evaluators.simulation.workload import workload
from evaluators.threads import parallel_map
from optimizer.improvement.levers import SHORTER, Trial
from optimizer.search.estimator import can_run

# In work of about 6 ns a unit: a second for all chains, and a fifth of one for all first runs.
_QUICK_EXACT_WORK, _FIRST_RUNS_WORK = 1.5e8, 3e7
# Both runs start empty, so most of that start cancels in their difference.
_SHARE_OF_WARM_UP = 0.25
# The limit of work of one lever, in even shares of an evaluation's: most levers need far less.
_SHARES_OF_THE_LIMIT = 10
# With fewer stops than this, a run's own spread says too little, so its interval is taken to be no
# narrower than one of them. Control variates need as many in each pair of batches.
_ENOUGH_STOPS = 5
# Runs under way at once: enough for the threads, and few enough for the memory.
_TOGETHER = 32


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
    experiment, gains = _Experiment(plant, design, len(tried), settings), []
    for first in range(0, len(tried), _TOGETHER):
        gains += experiment.gains(tried[first : first + _TOGETHER])
        if settings.progress:
            settings.progress(len(gains) / len(tried))
    return gains


class _Experiment:
    def __init__(self, plant: Plant, design: Design, levers: int, settings: Settings) -> None:
        self._plant, self._design, self._precision = plant, design, settings.precision
        cost, to_fill = effort.work_per_part(plant), effort.parts_to_fill(plant, design)
        affordable = int(_FIRST_RUNS_WORK * min(settings.effort, 1) / levers / cost)
        whole_periods = math.ceil(BATCHES * effort.parts_per_period(plant))
        self._first_length = max(affordable, to_fill, whole_periods)
        self._longest = MOST_WORK * settings.effort * _SHARES_OF_THE_LIMIT / levers / cost
        self._start = partial(
            DoublingRun, seed=settings.seed, warm_up=int(_SHARE_OF_WARM_UP * to_fill)
        )
        self._today = cache(lambda engine, today: self._start(engine, today, design))

    def gains(self, tried: Sequence[Trial]) -> list[Gain]:
        engines = list(map(self._engine, tried))
        runs = {
            at: self._start(engines[at], trial.plant, trial.design)
            for at, trial in enumerate(tried)
            if trial.key == "buffer" or not self._can_fill_up or can_run(trial.plant, trial.design)
        }
        gains, doublings = [Gain(math.nan, 0.0)] * len(tried), 0

        def extend(at: int) -> None:
            gains[at] = self._gain(tried[at], todays[at], runs[at], doublings)

        while runs:
            todays = {at: self._today(engines[at], tried[at].today) for at in runs}
            advance = partial(
                DoublingRun.batches, first_length=self._first_length, doublings=doublings
            )
            parallel_map(advance, set(todays.values()))
            parallel_map(extend, runs)
            doublings += 1
            if self._first_length << doublings > self._longest:
                break
            runs = {at: run for at, run in runs.items() if gains[at].half_width > self._precision}
        return gains

    @property
    def _can_fill_up(self) -> bool:
        return not self._plant.closed and self._plant.has_unlimited_buffer(self._design)

    def _gain(self, trial: Trial, today: DoublingRun, changed: DoublingRun, doublings: int) -> Gain:
        try:
            before, after = (run.batches(self._first_length, doublings) for run in (today, changed))
        except DesignError:
            return Gain(math.nan, 0.0)
        if self._can_fill_up:
            unlimited = self._plant.station_places(self._design) >= UNLIMITED
            growing = statistics.growing_queues(after) & ~statistics.growing_queues(before)
            if (growing & unlimited).any():
                return Gain(math.nan, 0.0)
        parts = self._first_length << doublings
        is_steady = not self._rare_repairs(trial, 2 * parts / BATCHES)
        share, spread = paired_gain(before, after, trial.station if is_steady else None)
        # What rare stops could add, which a short run may have missed altogether.
        saved = {"buffer": 0.0, "mttr": 1 - SHORTER}.get(trial.key, 1.0)
        missed = saved * max(self._rare_repairs(trial, parts), default=0.0)
        return Gain(share, max(spread, missed / parts))

    def _rare_repairs(self, trial: Trial, parts: float) -> list[float]:
        """In parts not made: the repairs of those stops of which the lever changes too few."""
        load, station = workload(self._plant), self._plant.stations[trial.station]
        cycles = parts * load.visits[trial.station] / station.batch
        thinned = 1 - SHORTER if trial.key in ("cycle_time", "mtbf") else 1.0
        return [
            stop.repair.mean * load.rate / station.machines
            for machine in station.kinds_of_machine
            for stop in machine.stops
            if thinned * cycles * stops_per_cycle(stop, station.cycle_time) < _ENOUGH_STOPS
        ]

    def _engine(self, trial: Trial) -> Engine:
        """One for both plants, or they would share no random numbers."""
        own, has_more = engine_for(self._plant), trial.key == "machines"
        if own is Engine.FLOW and not (has_more and math.isinf(flow_error(trial.plant))):
            return own
        if own is Engine.EVENTS:
            return own
        return engine_for(trial.plant if has_more else trial.today, precision=0)
