"""What a distribution over the chain's states says of each station."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.exact.interpreter import run
from evaluators.exact.layout import Layout, is_up, phase_rate, unpack
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference


class Means(NamedTuple):
    """By station. `working`, `down` and `blocked` count machines; down comes first."""

    working: Floats
    down: Floats
    blocked: Floats
    flows: Floats
    first_level: Ints
    occupancy: Floats
    """The chance of 0, 1, … parts, station after station."""
    fields: Floats
    """The mean of each field."""
    finished: Floats
    """By pool: the machines that offer parts, down or not."""
    offered: Floats
    """By pool and buffer: the parts that wait to go there."""


def means_of(layout: Layout, words: Ints, probabilities: Floats) -> Means:
    stations, fields = len(layout.stations), len(layout.packing.word)
    first_level = np.cumsum([0, *layout.stations["most_parts"] + 1], dtype=np.int64)
    means = Means(
        working=np.zeros(stations),
        down=np.zeros(stations),
        blocked=np.zeros(stations),
        flows=np.zeros(stations),
        first_level=first_level,
        occupancy=np.zeros(first_level[-1]),
        fields=np.zeros(fields),
        finished=np.zeros(len(layout.pools)),
        offered=np.zeros((len(layout.pools), len(layout.buffers))),
    )
    # Reading a state takes about a quarter of the time of expanding it.
    run(_add_up, len(words) // 4, layout, words, probabilities, means, np.zeros(fields, np.int64))
    return means


@kernel
def _add_up(layout: Layout, words: Ints, probabilities: Floats, means: Means, state: Ints) -> None:
    layout, means = by_reference(layout), by_reference(means)
    for index in range(len(probabilities)):
        unpack(layout.packing, words[index], state)
        probability = probabilities[index]
        for field in range(len(state)):
            means.fields[field] += probability * state[field]
        for station in range(len(layout.stations)):
            parts = state[layout.stations[station].parts]
            means.occupancy[means.first_level[station] + parts] += probability
        for pool in range(len(layout.pools)):
            _add_machines(layout, state, pool, probability, means)
        for buffer in range(len(layout.buffers)):
            for field in range(layout.buffers[buffer].blocked, layout.buffers[buffer].end_blocked):
                if state[field]:
                    means.offered[state[field] - 1, buffer] += probability


@hot_subkernel
def _add_machines(
    layout: Layout, state: Ints, index: int, probability: float, means: Means
) -> None:
    pool = layout.pools[index]
    at, station = pool.station, layout.stations[pool.station]
    finished = min(state[pool.offered], pool.machines)
    means.finished[index] += probability * finished
    if not is_up(layout, state, index):
        means.down[at] += probability
        return
    for phase in range(pool.phases):
        means.working[at] += probability * state[pool.working + phase]
        for stop in range(pool.first_stop, pool.first_elapsed):
            means.down[at] += probability * state[layout.stops[stop].down + phase]
    means.blocked[at] += probability * finished
    finishing = state[pool.working + pool.phases - 1]
    if finishing:
        means.flows[at] += (
            probability * finishing * phase_rate(layout, state, index) * station.batch
        )
