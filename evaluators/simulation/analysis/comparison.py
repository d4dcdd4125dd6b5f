"""Several designs on common random numbers, so that their differences are nearly free of noise."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.errors import DesignError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import DEFAULT_PRECISION
from evaluators.simulation.analysis import effort, statistics
from evaluators.simulation.analysis.control_variates import controlled
from evaluators.simulation.engines import Engine, engine_for, start_on
from evaluators.simulation.recursion.run import LineRun
from evaluators.simulation.replication import Totals, run_batches
from evaluators.threads import parallel_map

# Each replication has a warm-up to pay for, and four keep a small computer's cores busy.
_REPLICATIONS = 4
SAMPLES = _REPLICATIONS * statistics.SAMPLES_PER_REPLICATION
_MOST_BATCHES = 32
_MEASURED_PER_WARM_UP = 4
# Fewer parts say little even about differences; but on a long line a tenth of a second must do.
_FEWEST_PARTS, _MOST_LEAST_WORK = 20_000, 2e7
# Of a station's places, this many must fill in any warm-up. Far larger buffers often stay empty.
_MOST_HELD = 30
# The recursion gains little from drawing for more designs at once, and a place takes 32 bytes.
_MOST_TOGETHER, _MOST_PLACES_TOGETHER = 16, 2_000_000
# Measured: starting the replications of a group, reading them and fitting the control variates.
_SET_UP_WORK = 1e6


class Samples(NamedTuple):
    """By design and sample. The mean of a row is its estimate, and the spread of the difference
    between two rows gives the standard error of theirs. A design with no steady state, because it
    deadlocks or a queue keeps growing, has a row of NaN."""

    throughput: Floats
    wip: Floats
    lead_time: Floats
    mean_parts: Floats
    """By station too."""


def compare(plant: Plant, designs: Sequence[Design], parts: int, seed: tuple[int, ...]) -> Samples:
    """Measure about `parts` parts of each design. Its samples do not depend on its company."""
    engine = engine_for(plant)
    groups = _groups(plant, designs, engine)
    length = math.ceil(parts / _REPLICATIONS)
    count = effort.batch_count(
        plant, engine, length, statistics.SAMPLES_PER_REPLICATION, _MOST_BATCHES
    )

    def replicate(job: tuple[Sequence[Design], int]) -> Totals | None:
        group, own_seed = job[0], (*seed, job[1])
        try:
            run = (
                LineRun(plant, group, own_seed)
                if engine is Engine.RECURSION
                else start_on(engine, plant, group[0], own_seed)
            )
            run.advance(length // _MEASURED_PER_WARM_UP)
            return run_batches(run, count, math.ceil(length / count))
        except DesignError:
            return None

    runs = iter(parallel_map(replicate, product(groups, range(_REPLICATIONS))))
    by_group = [
        _samples(plant, group, [next(runs) for _ in range(_REPLICATIONS)]) for group in groups
    ]
    return Samples(*map(np.concatenate, zip(*by_group, strict=True)))


def work(plant: Plant, designs: Sequence[Design], parts: int) -> float:
    """What `compare` would cost, in the units of `effort`."""
    groups = _groups(plant, designs, engine_for(plant))
    per_part = sum(effort.work_per_part(plant, None, len(each)) for each in groups)
    # With shifts, the warm-up and every batch run on to the end of a day or week.
    overrun = (SAMPLES + _REPLICATIONS) * effort.parts_per_period(plant)
    with_warm_up = parts * (1 + 1 / _MEASURED_PER_WARM_UP)
    return per_part * max(with_warm_up + overrun / 2, overrun) + _SET_UP_WORK * len(groups)


def least_parts(plant: Plant, design: Design) -> int:
    """The shortest comparison that is worth making near this design."""
    for_warm_up = _REPLICATIONS * _MEASURED_PER_WARM_UP * effort.parts_to_fill(plant, design)
    for_stops = _REPLICATIONS * effort.parts_to_see_stops(plant, DEFAULT_PRECISION)
    affordable = int(_MOST_LEAST_WORK / effort.work_per_part(plant))
    # Whatever it costs: a line that is still filling ranks designs wrongly, with narrow intervals.
    held = int((plant.station_places(design) + 1).clip(max=_MOST_HELD).sum())
    to_fill = _REPLICATIONS * _MEASURED_PER_WARM_UP * held
    return max(min(max(for_warm_up, for_stops, _FEWEST_PARTS), affordable), to_fill, 4 * SAMPLES)


def _groups(plant: Plant, designs: Sequence[Design], engine: Engine) -> list[Sequence[Design]]:
    width = 1
    if engine is Engine.RECURSION:
        places = np.array([plant.places(design) for design in designs])
        largest = np.where(places < UNLIMITED, places, 0).max(axis=0).sum()
        width = max(1, min(_MOST_TOGETHER, _MOST_PLACES_TOGETHER // (largest + 1)))
    return [designs[first : first + width] for first in range(0, len(designs), width)]


def _samples(plant: Plant, designs: Sequence[Design], runs: list[Totals | None]) -> Samples:
    finished = [run for run in runs if run is not None]
    if len(finished) < len(runs):
        nothing = np.full((len(designs), SAMPLES), np.nan)
        return Samples(nothing, nothing, nothing, nothing[..., None] * np.ones(len(plant)))
    batches = statistics.merged(controlled(plant, statistics.stack(finished)))
    mean_parts = statistics.ratio_samples(batches.part_time, batches.clock[..., None])
    samples = Samples(
        throughput=statistics.ratio_samples(batches.output, batches.clock),
        wip=mean_parts.sum(axis=-1),
        lead_time=statistics.ratio_samples(batches.flow_time, batches.entered),
        mean_parts=mean_parts,
    )
    unlimited = np.array([plant.station_places(design) >= UNLIMITED for design in designs])
    keeps_growing = (statistics.growing_queues(batches) & unlimited).any(axis=1)
    for field in samples:
        field[keeps_growing & (not plant.closed)] = np.nan
    return samples
