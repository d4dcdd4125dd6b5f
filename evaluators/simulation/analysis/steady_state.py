"""`simulation` of one design: warm up until settled, then measure until tight enough."""

import math
from dataclasses import replace

import numpy as np

from evaluators.errors import growing_queue
from evaluators.plant.bounds import design_ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Evaluation, Settings
from evaluators.simulation.analysis import effort, statistics
from evaluators.simulation.analysis.control_variates import controlled
from evaluators.simulation.analysis.measures import measures, summed_detail
from evaluators.simulation.engines import Engine, engine_for_design, start_on
from evaluators.simulation.flow import suitability
from evaluators.simulation.replication import Totals, run_batches
from evaluators.threads import parallel_map

# Enough for the test of a trend, whose samples they are, and for the cores of a laptop.
REPLICATIONS = 8
# Under a minute of one core. WIP and lead time alone are worth waiting a tenth of that for.
MOST_WORK, _SHARE_FOR_WIP = 6e9, 0.1
# Half-widths, in multiples of the throughput's. WIP and lead time come to about the first by
# themselves on ordinary lines, and past the second they earn a warning. The third is for the
# throughput without its control variates, and keeps the stations' own figures precise.
_WIP_AIM, _WIP_LIMIT, _UNCONTROLLED_AIM = 10, 20, 2
# A measurement is planned this much longer than seems needed, so that it seldom ends at the first
# moment at which its interval happens to look good.
_MARGIN = 1.25
# The warm-up's few short batches teach the control variates little, so it overrates the length
# needed, often threefold. The measurement begins with this share of that.
_FIRST_SHARE = 0.4
# The longest measurement for a given warm-up: a trend too small to see in that is diluted in this.
_MEASURED_PER_WARM_UP = 16
# Of each replication; the control variates gain nothing from more.
_MOST_BATCHES = 32
# Progress is told, and Ctrl-C heard, about every second.
_WORK_PER_ROUND = 3e7
# A line with nothing random in it still has an interval.
_ROUNDING = 1e-9


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    engine = engine_for_design(plant, design, settings.precision, settings.detail)
    return Experiment(plant, design, settings, engine).evaluate()


class Experiment:
    """Independent replications that advance together. Lengths are in parts for each of them."""

    def __init__(self, plant: Plant, design: Design, settings: Settings, engine: Engine) -> None:
        self._plant, self._design, self._settings, self._engine = plant, design, settings, engine
        self._runs = [
            start_on(engine, plant, design, (*settings.seed, replication), settings.detail)
            for replication in range(REPLICATIONS)
        ]
        cost = effort.work_per_part(plant, engine)
        self._longest = max(int(MOST_WORK * settings.effort / cost / REPLICATIONS), _MOST_BATCHES)
        self._round = max(int(_WORK_PER_ROUND / cost), 1)
        self._ceiling = design_ceiling(plant, design).throughput
        self._model_error = suitability.error_of(plant) if engine is Engine.FLOW else 0.0
        self._length = 0
        self._planned = 1

    def evaluate(self) -> Evaluation:
        for_stops = effort.parts_to_see_stops(self._plant, self._settings.precision)
        settled, needed = self._warm_up(for_stops)
        warm_up, before = self._length, summed_detail(self._runs)
        batches = self._measure(max(int(_FIRST_SHARE * needed), for_stops, 2 * warm_up))
        corrected = controlled(self._plant, batches)
        result = measures(
            self._plant, self._design, self._settings, self._runs, before, batches, corrected
        )
        extras = {**result.extras, "warm_up_parts": warm_up, "engine": self._engine.value}
        result = replace(self._with_intervals(result, corrected), extras={"simulation": extras})

        doubts = []
        if not settled:
            doubts.append("its buffers were still filling, so WIP is too low")
        if self._length - warm_up < for_stops:
            doubts.append("it saw too few breakdowns for its interval to be trusted")
        widest = max(self._settings.precision, self._settings.tolerated_precision)
        if self._half_width(corrected) + self._model_error > widest:
            doubts.append(f"its interval is wider than ±{100 * widest:.3g} %")
        warnings = [f"The simulation reached its limit of work: {each}." for each in doubts]
        slowest = max(statistics.slow_half_widths(corrected))
        if self._settings.detail and _WIP_LIMIT * widest < slowest < math.inf:
            warnings.append(
                f"WIP and lead time are known only to ±{100 * slowest:.2g} %, because the queues "
                "change so slowly."
            )
        if self._engine is Engine.FLOW:
            warnings.append(suitability.note(self._plant))
        return replace(result, converged=not doubts, warnings=(*result.warnings, *warnings))

    def _with_intervals(self, result: Evaluation, corrected: Totals) -> Evaluation:
        def around(value: float | None, share: float) -> tuple[float, float] | None:
            if value is None:
                return None
            margin = value * max(min(share, 1.0) + self._model_error, _ROUNDING)
            return max(value - margin, 0.0), value + margin

        # Luck can beat the ceiling; the truth cannot.
        throughput = min(result.throughput, self._ceiling)
        low, high = around(throughput, self._half_width(corrected)) or (0.0, 0.0)
        of_wip, of_lead_time = statistics.slow_half_widths(corrected)
        return replace(
            result,
            throughput=throughput,
            interval=(low, min(high, self._ceiling)),
            wip_interval=around(result.wip, of_wip),
            lead_time_interval=around(result.lead_time, of_lead_time),
        )

    def _warm_up(self, for_stops: int) -> tuple[bool, int]:
        """Double the run until its last stretch shows no trend, and is long beside the measurement
        that its variance calls for. Returns whether it settled, and that measurement's length."""
        plant, longest = self._plant, self._longest // 4
        to_fill = effort.parts_to_fill(plant, self._design, self._engine)
        stretch = min(max(to_fill, for_stops // REPLICATIONS), longest)
        unlimited = (plant.station_places(self._design) >= UNLIMITED) & (not plant.closed)
        growth = np.zeros(len(plant), dtype=np.int64)
        while True:
            self._planned = max(self._planned, 3 * (self._length + stretch))
            batches = self._run(*self._batching(stretch))
            growth = np.where(statistics.growing_queues(batches)[0] & unlimited, growth + 1, 0)
            if growth.max() >= 3:
                raise growing_queue(plant.stations[int(growth.argmax())].name)
            needed = min(math.ceil(_MARGIN * self._length_needed(batches)), self._longest)
            settled = statistics.has_settled(batches, self._settings.precision)
            is_long = self._length >= needed / _MEASURED_PER_WARM_UP
            if (settled and is_long) or 2 * self._length > longest:
                return settled, needed
            stretch = self._length

    def _measure(self, length: int) -> Totals:
        """Batches merge in pairs as the run grows, so memory stays the same."""
        count, size = self._batching(max(min(length, self._longest - self._length), 1))
        self._planned = self._length + count * size
        batches = self._run(count, size)
        while True:
            done, measured = batches.clock.shape[1], _length_of(batches)
            needed = self._length_needed(batches)
            missing = min(_MARGIN * needed - measured, self._longest - self._length)
            if needed <= measured or self._longest - self._length < measured / done:
                return batches
            self._planned = self._length + math.ceil(missing)
            more = self._run(min(math.ceil(missing / measured * done), _MOST_BATCHES - done), size)
            batches = Totals(*map(np.hstack, zip(batches, more, strict=True)))
            if batches.clock.shape[1] == _MOST_BATCHES:
                batches, size = statistics.merged(batches, _MOST_BATCHES // 2), 2 * size

    def _batching(self, length: int) -> tuple[int, int]:
        """How many batches, and of how many parts."""
        fewest = 2 if effort.parts_per_period(self._plant) else statistics.SAMPLES_PER_REPLICATION
        count = effort.batch_count(self._plant, self._engine, length, fewest, _MOST_BATCHES // 2)
        return count, math.ceil(length / count)

    def _half_width(self, batches: Totals) -> float:
        """Of the throughput, as a share of it."""
        samples = statistics.merged(batches)
        return statistics.relative_half_width(samples.output, samples.clock)

    def _length_needed(self, batches: Totals) -> float:
        """For the precision that was asked, going by the spread of these batches."""
        length, precision = _length_of(batches), self._settings.precision
        corrected = controlled(self._plant, batches)
        excess = self._half_width(corrected) / (precision - self._model_error)
        if math.isinf(excess):  # No good part yet.
            return 16.0 * length
        if not self._settings.detail:
            return length * excess**2
        widest = max(precision, self._settings.tolerated_precision)
        of_stations = self._half_width(batches) / (_UNCONTROLLED_AIM * widest)
        of_wip = max(statistics.slow_half_widths(corrected)) / (_WIP_AIM * precision)
        for_detail = min(length * max(of_stations, of_wip) ** 2, _SHARE_FOR_WIP * self._longest)
        return max(length * excess**2, for_detail)

    def _run(self, count: int, size: int) -> Totals:
        """Advance by `count` batches, in rounds short enough for progress and Ctrl-C."""
        if count * size <= self._round:
            return self._advance(count, size)
        batches = []
        for _ in range(count):
            pieces = range(0, size, self._round)
            rounds = [self._advance(1, min(self._round, size - done)) for done in pieces]
            batches.append(Totals(*(np.sum(field, axis=0) for field in zip(*rounds, strict=True))))
        return Totals(*map(np.hstack, zip(*batches, strict=True)))

    def _advance(self, count: int, size: int) -> Totals:
        runs = parallel_map(lambda run: run_batches(run, count, size), self._runs)
        batches = statistics.stack(runs)
        self._length += max(count * size, round(_length_of(batches)))
        if self._settings.progress:
            self._settings.progress(min(self._length / self._planned, 1.0))
        return batches


def _length_of(batches: Totals) -> float:
    """With shifts it is more than was asked for, since each batch runs on to the end of a day."""
    return max(float(batches.entered.sum()) / len(batches.entered), 1.0)
