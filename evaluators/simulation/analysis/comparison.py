"""Many designs on the same random numbers, so that their differences are nearly free of noise."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from evaluators.jit.vectors import LANES
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import DEFAULT_PRECISION
from evaluators.simulation.analysis import effort, statistics
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.lanes import LanesRun
from evaluators.simulation.recursion.run import LineRun
from evaluators.simulation.replication import Replication, Totals, run_batches
from evaluators.threads import parallel_map

REPLICATIONS = 4
_BATCHES = 4
SAMPLES = REPLICATIONS * _BATCHES
_MEASURED_PER_WARM_UP = 4
_FEWEST_PARTS = 20_000
_MOST_LEAST_WORK = 2e7
_MOST_PLACES_IN_LANES = 500_000  # Each place takes up to 512 bytes.


def compare(plant: Plant, designs: Sequence[Design], parts: int, seed: tuple[int, ...]) -> Totals:
    """Measure about `parts` parts for each design. Axes: replication, batch, design (, station).

    The clock is NaN for a design in which an unlimited buffer keeps growing.
    """
    groups, warm_up = _groups(plant, designs), _warm_up(parts)
    size = math.ceil(parts / REPLICATIONS / _BATCHES)

    def replicate(job: tuple[Sequence[Design], int]) -> Totals:
        run = _start(plant, job[0], (*seed, job[1]))
        run.advance(warm_up)
        return run_batches(run, _BATCHES, size)

    runs = parallel_map(replicate, product(groups, range(REPLICATIONS)))
    by_group = [
        statistics.stack(runs[first : first + REPLICATIONS])
        for first in range(0, len(runs), REPLICATIONS)
    ]
    batches = Totals(*(np.concatenate(field, axis=2) for field in zip(*by_group, strict=True)))
    unlimited = plant.station_places(designs[0]) >= UNLIMITED
    if unlimited.any() and not plant.closed:
        batches.clock[:, :, statistics.growing_queues(batches)[:, unlimited].any(axis=1)] = np.nan
    return batches


def work(plant: Plant, designs: Sequence[Design], parts: int) -> float:
    """What `compare` would cost, in the units of `pace`."""
    per_part = sum(
        effort.work_per_part(plant, _sizes_in_lanes(plant, each))
        for each in _groups(plant, designs)
    )
    return per_part * (parts + REPLICATIONS * _warm_up(parts))


def least_parts(plant: Plant, design: Design) -> int:
    """The shortest comparison that is worth making near this design."""
    for_warm_up = REPLICATIONS * _MEASURED_PER_WARM_UP * effort.parts_to_fill(plant, design)
    for_failures = REPLICATIONS * effort.parts_to_see_failures(plant, DEFAULT_PRECISION)
    affordable = int(_MOST_LEAST_WORK / effort.work_per_part(plant))
    return max(min(max(for_warm_up, for_failures, _FEWEST_PARTS), affordable), 64)


def _warm_up(parts: int) -> int:
    # It depends on nothing else, so a design gets the same result in any company.
    return parts // (REPLICATIONS * _MEASURED_PER_WARM_UP)


def side_by_side(plant: Plant, designs: Sequence[Design]) -> int:
    """How many of these designs one run can hold."""
    largest = np.max([plant.station_places(design) for design in designs], axis=0)
    fits = stages.applies(plant) and stages.lags_of(largest).sum() <= _MOST_PLACES_IN_LANES
    return LANES if fits else 1


def _groups(plant: Plant, designs: Sequence[Design]) -> list[Sequence[Design]]:
    width = side_by_side(plant, designs)
    return [designs[first : first + width] for first in range(0, len(designs), width)]


def _sizes_in_lanes(plant: Plant, group: Sequence[Design]) -> float:
    """The mean number of different sizes of a buffer; 0 for a design that runs alone."""
    if len(group) == 1:
        return 0.0
    ordered = np.sort([plant.station_places(design) for design in group], axis=0)
    return 1 + float((np.diff(ordered, axis=0) > 0).sum(axis=0).mean())


def _start(plant: Plant, designs: Sequence[Design], seed: tuple[int, ...]) -> Replication:
    if len(designs) > 1:
        return LanesRun(plant, designs, seed)
    return (LineRun if stages.applies(plant) else EventRun)(plant, designs[0], seed)
