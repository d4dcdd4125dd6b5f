"""What a change to one station gains, from two long runs on common random numbers.

Both runs are cut into batches of equal parts, and the batches' differences give the interval. It is
far narrower than either throughput's, so most changes need only a short run. A run doubles until it
is long enough; then the luck of the changed station is taken out by regression, as in
`control_variates`.
"""

import math

import numpy as np

from evaluators.plant.definition import Design, Plant
from evaluators.simulation.analysis import statistics
from evaluators.simulation.engines import Engine, start_on
from evaluators.simulation.replication import Totals, run_batches

# Enough for a spread and four controls, and few enough to be read in a millisecond or two.
BATCHES = 16


class DoublingRun:
    """It starts with the first call of `batches`, which raises DesignError if it cannot go on."""

    def __init__(
        self, engine: Engine, plant: Plant, design: Design, seed: tuple[int, ...], warm_up: int
    ) -> None:
        self._run, self._warm_up = start_on(engine, plant, design, seed), warm_up
        self._by_doublings: list[Totals] = []

    def batches(self, first_length: int, doublings: int) -> Totals:
        """With the axes of `statistics`, for one replication."""
        size, known = math.ceil(first_length / BATCHES), self._by_doublings
        if not known:
            self._run.advance(self._warm_up)
            known.append(statistics.stack([run_batches(self._run, BATCHES, size)]))
        while len(known) <= doublings:
            more = statistics.stack([run_batches(self._run, BATCHES // 2, size << len(known))])
            earlier = statistics.merged(known[-1], BATCHES // 2)
            known.append(Totals(*map(np.hstack, zip(earlier, more, strict=True))))
        return known[doublings]


def paired_gain(today: Totals, changed: Totals, station: int | None) -> tuple[float, float]:
    """The gain and its half-width, as shares of today's throughput. With a `station`, its luck
    serves as control variates, which needs many of its stops in each batch."""
    before, after = (statistics.ratio_samples(at.output, at.clock)[0] for at in (today, changed))
    ratio = after.mean() / before.mean()
    deviations = (after - ratio * before) / before.mean()
    columns = np.ones((BATCHES, 1))
    if station is not None:
        own, new = (each.controls[0, :, 0, station] for each in (today, changed))
        controls = np.column_stack([own, new - own])
        spreads = controls.std(axis=0)
        moving = spreads > 1e-6 * np.tile(own.std(axis=0), 2)
        columns = np.column_stack([columns, controls[:, moving] / spreads[moving]])
    weights = np.linalg.pinv(columns, rcond=1e-6)
    coefficients = weights @ deviations
    degrees = BATCHES - columns.shape[1]
    variance = np.sum((deviations - columns @ coefficients) ** 2) / degrees
    error = math.sqrt(variance * (weights[0] @ weights[0]))
    return float(ratio - 1 + coefficients[0]), statistics.student_quantile(degrees) * error
