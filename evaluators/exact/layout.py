"""What a state of the Markov chain is, and how it is packed into words.

Unpacked, a state is a vector of small counts: first the parts at every station; then for each
station its working machines by Erlang phase, its machines under repair by phase, and the list of
the stations whose machines wait for a place there, in the order in which they came.
"""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import Station
from evaluators.plant.tables import Tables, tables_of
from evaluators.plant.times import Distribution

MOST_PHASES = 400
_WORD_BITS = 63


class Layout(NamedTuple):
    """By station, but for `word`, `shift` and `mask`, which are by field of the state."""

    tables: Tables
    capacity: Ints
    phases: Ints
    phase_rate: Floats
    failure_rate: Floats
    repair_rate: Floats
    first_working: Ints
    first_down: Ints
    first_waiter: Ints
    """Entries are a station's index + 1, and 0 past the end of the list."""
    end_waiter: Ints
    word: Ints
    shift: Ints
    mask: Ints


def erlang_phases(station: Station) -> int | None:
    if station.distribution not in (Distribution.EXPONENTIAL, Distribution.GAMMA):
        return None
    phases = round(station.cv**-2)
    return phases if phases <= MOST_PHASES and abs(phases * station.cv**2 - 1) < 1e-6 else None


def usable_capacities(plant: Plant, design: Design) -> Ints:
    capacities = plant.capacities(design)
    # One over the population, so that a station that holds every pallet does not count as full.
    return np.minimum(capacities, plant.population(design) + 1) if plant.closed else capacities


def layout_of(plant: Plant, design: Design) -> Layout:
    capacity = usable_capacities(plant, design)
    phases = np.array([erlang_phases(station) for station in plant.stations], dtype=np.int64)
    largest: list[int] = capacity.tolist()
    starts = []
    for index, station in enumerate(plant.stations):
        feeders = list(plant.feeders[index])
        working = len(largest)
        down = working + phases[index]
        waiters = down + phases[index] * station.fails
        largest += [station.machines] * (waiters - working)
        largest += [len(plant)] * int(plant.machines[feeders].sum())
        starts.append((working, down, waiters, len(largest)))

    places, word, shift = [], 0, 0
    for bits in (value.bit_length() for value in largest):
        if shift + bits > _WORD_BITS:
            word, shift = word + 1, 0
        places.append((word, shift, (1 << bits) - 1))
        shift += bits
    fails = np.array([station.fails for station in plant.stations])
    return Layout(
        tables_of(plant),
        capacity,
        phases,
        phases / plant.column("cycle_time"),
        fails / plant.column("mtbf"),
        fails / np.where(fails, plant.column("mttr"), 1.0),
        *np.array(starts, dtype=np.int64).T.copy(),
        *np.array(places, dtype=np.int64).T.copy(),
    )


@hot_subkernel
def pack(layout: Layout, state: Ints, words: Ints) -> None:
    for word in range(len(words)):
        words[word] = 0
    for field in range(len(state)):
        words[layout.word[field]] |= state[field] << layout.shift[field]


@hot_subkernel
def unpack(layout: Layout, words: Ints, state: Ints) -> None:
    for field in range(len(state)):
        state[field] = (words[layout.word[field]] >> layout.shift[field]) & layout.mask[field]


@hot_subkernel
def machines_in_work(layout: Layout, state: Ints, station: int) -> int:
    """Those that work on a part or are repaired with one."""
    count = 0
    for field in range(layout.first_working[station], layout.first_waiter[station]):
        count += state[field]
    return count
