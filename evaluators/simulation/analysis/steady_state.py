"""`simulation` of one design: warm up until settled, then measure until tight enough."""

import math
import operator
from dataclasses import replace

import numpy as np

from evaluators.arrays import Floats
from evaluators.errors import growing_queue
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED, Routing
from evaluators.result import Evaluation, Settings, assemble, occupancy_offsets
from evaluators.simulation.analysis import effort, statistics
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.run import LineRun
from evaluators.simulation.replication import (
    Detail,
    DetailedReplication,
    Totals,
    run_batches,
)
from evaluators.threads import parallel_map

REPLICATIONS = 8
MOST_WORK = 6e9
_BATCHES = 4
_MOST_BATCHES = 16
_WORK_PER_ROUND = 3e7
_ROUNDING = 1e-9


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    seeds = [(*settings.seed, replication) for replication in range(REPLICATIONS)]
    runs: list[DetailedReplication]
    if stages.applies(plant) and not (settings.detail and plant.has_unlimited_buffer(design)):
        runs = [LineRun(plant, design, seed, settings.detail) for seed in seeds]
    else:
        runs = [EventRun(plant, design, seed) for seed in seeds]
    return Experiment(plant, design, settings, runs).evaluate()


class Experiment:
    """Independent replications that advance together. Lengths are in parts for each of them."""

    def __init__(
        self, plant: Plant, design: Design, settings: Settings, runs: list[DetailedReplication]
    ) -> None:
        self._plant, self._design, self._settings, self._runs = plant, design, settings, runs
        cost = effort.work_per_part(plant)
        self._longest = max(int(MOST_WORK * settings.effort / cost / len(runs)), 8 * _BATCHES)
        self._round = max(int(_WORK_PER_ROUND / cost), 1)
        self._length = 0
        self._planned = 1

    def evaluate(self) -> Evaluation:
        for_failures = effort.parts_to_see_failures(self._plant, self._settings.precision)
        settled, needed = self._warm_up(for_failures)
        warm_up, before = self._length, self._detail()
        batches = self._measure(max(needed, for_failures, 2 * warm_up))
        result = self._result(batches, before)

        samples = statistics.ratio_samples(batches.output, batches.clock)[0]
        top = ceiling(self._plant).throughput
        throughput = min(float(samples.mean()), top)  # Luck can beat the ceiling; the truth cannot.
        margin = max(statistics.half_width(samples), _ROUNDING * throughput)
        doubts = []
        if not settled:
            doubts.append("its buffers were still filling, so WIP is too low")
        if self._length - warm_up < for_failures:
            doubts.append("it saw too few breakdowns for its interval to be trusted")
        widest = max(self._settings.precision, self._settings.tolerated_precision)
        if not 0 < margin <= widest * throughput:
            doubts.append(f"its interval is wider than ±{100 * widest:.3g} %")
        warnings = [f"The simulation reached its limit of work: {each}." for each in doubts]
        return replace(
            result,
            throughput=throughput,
            interval=(max(throughput - margin, 0.0), min(throughput + margin, top)),
            converged=not doubts,
            warnings=(*result.warnings, *warnings),
            extras={"simulation": {**result.extras, "warm_up_parts": warm_up}},
        )

    def _warm_up(self, for_failures: int) -> tuple[bool, int]:
        """Double the run until its last stretch shows no trend, and is long beside the measurement
        that its variance calls for. Returns whether it settled, and that measurement's length."""
        longest = self._longest // 4
        stretch = min(
            max(effort.parts_to_fill(self._plant, self._design), for_failures // 8), longest
        )
        unlimited = (self._plant.station_places(self._design) >= UNLIMITED) & (
            not self._plant.closed
        )
        growth = np.zeros(len(self._plant), dtype=np.int64)
        while True:
            size = math.ceil(stretch / _BATCHES)
            self._planned = max(self._planned, 3 * (self._length + stretch))
            batches = self._run(_BATCHES, size)
            growth = np.where(statistics.growing_queues(batches)[0] & unlimited, growth + 1, 0)
            if growth.max() >= 3:
                raise growing_queue(self._plant.stations[int(growth.argmax())].name)
            needed = min(size * self._batches_needed(batches), self._longest)
            settled = statistics.has_settled(batches, self._settings.precision)
            if (settled and self._length >= needed / 16) or 2 * self._length > longest:
                return settled, needed
            stretch = self._length

    def _measure(self, length: int) -> Totals:
        """Batches merge in pairs as the run grows, so memory stays the same."""
        size = math.ceil(min(length, self._longest - self._length) / _BATCHES)
        self._planned = self._length + _BATCHES * size
        batches = self._run(_BATCHES, size)
        while True:
            done = batches.clock.shape[1]
            wanted = min(
                self._batches_needed(batches), done + (self._longest - self._length) // size
            )
            if self._excess(batches) <= 1 or wanted <= done:
                return batches
            self._planned = self._length + (wanted - done) * size
            more = self._run(min(wanted, _MOST_BATCHES) - done, size)
            batches = Totals(*map(np.hstack, zip(batches, more, strict=True)))
            if batches.clock.shape[1] == _MOST_BATCHES:
                batches = Totals(*(field[:, ::2] + field[:, 1::2] for field in batches))
                size *= 2

    def _excess(self, batches: Totals) -> float:
        """The interval's half-width over the one asked for."""
        samples = statistics.ratio_samples(batches.output, batches.clock)[0]
        asked = self._settings.precision * min(samples.mean(), ceiling(self._plant).throughput)
        return statistics.half_width(samples) / asked if asked > 0 else 4.0

    def _batches_needed(self, batches: Totals) -> int:
        # A margin, so that runs seldom end at the first moment at which their interval looks good.
        return math.ceil(1.25 * int(batches.clock.shape[1]) * self._excess(batches) ** 2)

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
        batches = parallel_map(lambda run: run_batches(run, count, size), self._runs)
        self._length += count * size
        if self._settings.progress:
            self._settings.progress(min(self._length / self._planned, 1.0))
        return statistics.stack(batches)

    def _detail(self) -> Detail:
        """Summed over the replications."""
        return Detail._make(map(sum, zip(*(run.detail() for run in self._runs), strict=True)))

    def _result(self, batches: Totals, before: Detail) -> Evaluation:
        plant, whole = self._plant, self._detail()
        measured = Detail._make(map(operator.sub, whole, before))
        clock = batches.clock.sum()
        times = np.array([measured.processing_time, measured.blocked_time, measured.starved_time])
        times[2, times.sum(axis=0) == 0] = 1.0  # A station that no part reached was starved.
        processing, blocked, _ = np.maximum(times, 0) / np.maximum(times, 0).sum(axis=0)
        down = np.minimum(measured.repair_time / times.sum(axis=0), processing)

        mean_parts = batches.part_time.sum(axis=(0, 1, 2)) / clock
        occupancy = self._occupancy(measured.time_with_parts) if self._settings.detail else None
        for index, shares in enumerate(occupancy or ()):
            if shares is not None:
                mean_parts[index] = shares @ np.arange(len(shares))
        result = assemble(
            "simulation",
            plant,
            self._design,
            measured.finished / clock,
            mean_parts=mean_parts,
            occupancy=occupancy,
            busy=processing - down,
            down=down,
            blocked=blocked,
            deadlock_rate=measured.deadlocks / clock,
            extras={} if plant.closed or not self._settings.detail else self._counts(whole),
        )
        names, entered = [product.name for product in plant.products], batches.entered.sum()
        by_product = dict(zip(names, (measured.by_product / clock).tolist(), strict=False))
        if any(each.assembles or each.routing is Routing.DISASSEMBLY for each in plant.stations):
            result = replace(result, lead_time=float(batches.flow_time.sum() / entered))
        return replace(result, throughput_by_product=by_product or None)

    def _occupancy(self, time_with_parts: Floats) -> list[Floats | None]:
        plant, offsets = self._plant, occupancy_offsets(self._plant, self._design)
        occupancy: list[Floats | None] = []
        places = plant.station_places(self._design)
        for index, times in enumerate(np.split(time_with_parts, offsets[1:-1])):
            if plant.is_source[index] and plant.stations[index].most_parts_on_a_machine == 1:
                times[-1] = 1.0
                times[:-1] = 0.0
            open_ended = max(places[index], plant.machines[index]) >= UNLIMITED and not plant.closed
            if times.sum() == 0 or (open_ended and times[-1] > 0):
                occupancy.append(None)
            else:
                occupancy.append((np.trim_zeros(times, "b") if open_ended else times) / times.sum())
        return occupancy

    def _counts(self, whole: Detail) -> dict[str, int]:
        """Over all replications, warm-up included. Arrivals at a full station change nothing, so
        they are not simulated one by one: their number is drawn here."""
        lost = int(np.random.default_rng(self._settings.seed).poisson(whole.expected_lost))
        lost += whole.lost
        return {
            "came": whole.admitted + lost,
            "finished": int(sum(run.totals().output[0] for run in self._runs)),
            "scrapped": whole.scrapped,
            "lost": lost,
            "inside": whole.inside,
            **({"gained": whole.gained} if whole.gained else {}),
        }
