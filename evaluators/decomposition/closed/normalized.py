"""Parts at each station, from the states of the product form made to fit the capacities (3).

All states are visited where they are few enough, and otherwise a sample of them.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.closed.product_form import ProductForm, product_form
from evaluators.decomposition.closed.states import unblocked_states
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.plant.definition import Design, Plant
from evaluators.plant.flows import visits

# Work is counted in stations and pallets visited.
_MOST_WORK_TO_ENUMERATE = 10_000_000
_WORK_OF_SAMPLING = 20_000_000
_FEWEST_SAMPLES, _MOST_SAMPLES = 200, 100_000
_SAMPLES_AT_ONCE = 2000


class Occupancy(NamedTuple):
    probabilities: Floats
    """A row for each station. A fraction of a part is split between the counts on both sides."""
    samples: int
    """0 if every state was visited."""


class _Overflow(NamedTuple):
    """Where the parts go that a station cannot hold."""

    capacity: Floats
    upstream_order: Ints
    first_feeder: Ints
    feeder: Ints
    share: Floats
    parts: Floats
    """The state in hand."""


def normalized_occupancy(plant: Plant, design: Design, rng: np.random.Generator) -> Occupancy:
    stations, population = len(plant), plant.population(design)
    form, overflow = product_form(plant, population), _overflow(plant, design)
    tally = np.zeros((stations, population + 2))
    samples = 0
    if unblocked_states(stations, population) * stations <= _MOST_WORK_TO_ENUMERATE:
        _tally_all(form, population, overflow, np.zeros(stations, dtype=np.int64), tally)
    else:
        affordable = _WORK_OF_SAMPLING // (stations + population)
        samples = min(max(affordable, _FEWEST_SAMPLES), _MOST_SAMPLES)
        for done in range(0, samples, _SAMPLES_AT_ONCE):
            uniforms = rng.random((min(_SAMPLES_AT_ONCE, samples - done), stations))
            _tally_sample(form, population, overflow, uniforms, tally)
    return Occupancy(tally[:, :-1] / tally[0].sum(), samples)


def _overflow(plant: Plant, design: Design) -> _Overflow:
    per_cycle = visits(plant)[0]
    shares: list[float] = []
    for station, feeders in enumerate(plant.feeders):
        flows = [per_cycle[at] * dict(plant.stations[at].routes)[station] for at in feeders]
        total = sum(flows)
        shares += [flow / total for flow in flows]  # (3)
    order = [0]
    for station in order:
        order += [feeder for feeder in plant.feeders[station] if feeder not in order]
    return _Overflow(
        capacity=plant.capacities(design).astype(float),
        upstream_order=np.array(order, dtype=np.int64),
        first_feeder=np.cumsum([0, *map(len, plant.feeders)], dtype=np.int64),
        feeder=np.array([at for feeders in plant.feeders for at in feeders], dtype=np.int64),
        share=np.array(shares, dtype=float),
        parts=np.zeros(len(plant)),
    )


@kernel
def _tally_all(
    form: ProductForm, population: int, overflow: _Overflow, state: Ints, tally: Floats
) -> None:
    """(6) and (11)."""
    last = len(state) - 1
    state[0] = population
    while True:
        log_probability = -form.log_constant[last, population]
        for station in range(len(state)):
            overflow.parts[station] = state[station]
            log_probability += form.log_weight[station, state[station]]
        _tally_normalized(overflow, math.exp(log_probability), tally)
        if state[last] == population:
            return
        # The next way to place the pallets: one moves on, and those beside it return to the start.
        station = 0
        while state[station] == 0:
            station += 1
        returning, state[station] = state[station] - 1, 0
        state[0] = returning
        state[station + 1] += 1


@kernel
def _tally_sample(
    form: ProductForm, population: int, overflow: _Overflow, uniforms: Floats, tally: Floats
) -> None:
    """Draw each station's parts from their distribution given those at the later stations."""
    for sample in range(len(uniforms)):
        left = population
        for station in range(uniforms.shape[1] - 1, 0, -1):
            weight, before = form.log_weight[station], form.log_constant[station - 1]
            parts, rest = 0, uniforms[sample, station]
            while parts < left:
                log_joint = weight[parts] + before[left - parts]
                rest -= math.exp(log_joint - form.log_constant[station, left])
                if rest < 0:
                    break
                parts += 1
            overflow.parts[station] = parts
            left -= parts
        overflow.parts[0] = left
        _tally_normalized(overflow, 1.0, tally)


@hot_subkernel
def _tally_normalized(overflow: _Overflow, weight: float, tally: Floats) -> None:
    """No cycle can be full, so what overflows never returns, and the passes come to an end."""
    parts = overflow.parts
    for _ in range(len(parts)):
        fits = True
        for station in overflow.upstream_order:
            excess = parts[station] - overflow.capacity[station]
            if excess > 0:
                fits, parts[station] = False, overflow.capacity[station]
                for at in range(overflow.first_feeder[station], overflow.first_feeder[station + 1]):
                    parts[overflow.feeder[at]] += excess * overflow.share[at]
        if fits:
            break
    for station in range(len(parts)):
        whole = int(parts[station])
        tally[station, whole] += weight * (whole + 1 - parts[station])
        tally[station, whole + 1] += weight * (parts[station] - whole)
