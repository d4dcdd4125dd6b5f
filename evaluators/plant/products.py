"""What is certain about the products that reach each station: their mix, and their changes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats
from evaluators.plant.definition import Plant
from evaluators.plant.routes import downstream, is_dispatcher
from evaluators.plant.stations import Station
from evaluators.plant.streams import ROUNDING, streams_of


class Changes(NamedTuple):
    """By station: how often its machines meet another product than their last, for each part."""

    least: Floats
    is_exact: Bools


def product_mix(plant: Plant) -> Floats:
    lots = np.array([product.lot for product in plant.products] or [1.0])
    return np.asarray(lots / lots.sum())


@lru_cache(maxsize=16)
def has_source_mix(plant: Plant) -> Bools:
    """By station: whether its cycles are sure to have the mix that the sources make.

    A dispatch rule can sort products onto its branches. So can taking several parts at once: with
    lots of 1 and 1, every batch of two begins with the same product.
    """
    streams = streams_of(plant)
    sorted_at = np.full(len(plant), plant.closed)
    for index in set(streams.origin[streams.entries :].tolist()):
        ways = streams.visits[streams.entries :][streams.origin[streams.entries :] == index]
        sorted_at |= np.ptp(ways, axis=0) > ROUNDING
    for index, station in enumerate(plant.stations):
        if _kit_size(station) > 1 or (sorted_at[index] and is_dispatcher(station)):
            sorted_at[list(downstream(plant, [index]))] = True
    return np.asarray(~sorted_at & (plant.column("batch") == 1))


def _kit_size(station: Station) -> int:
    return station.assembles[0].parts if station.assembles else 1


@lru_cache(maxsize=16)
def product_changes(plant: Plant) -> Changes:
    """The parts that take one path keep their order, but for the few that parallel machines hold
    back. They are a random choice from the source's sequence, and other parts between them can
    only add changes. Parallel machines might each keep to one product, so none are certain there.
    """
    changes = Changes(np.zeros(len(plant)), np.full(len(plant), len(plant.products) < 2))
    if len(plant.products) < 2 or plant.closed:
        return changes
    streams = streams_of(plant)
    for stream, entry in enumerate(plant.entries):
        for index, (chance, held_back) in _likeliest_paths(plant, entry).items():
            station, visits = plant.stations[index], streams.visits[stream, index]
            if station.machines == 1 and np.count_nonzero(streams.visits[:, index]) == 1:
                unseen = held_back + station.batch - 1
                changes.least[index] = _changes_per_part(plant, chance, unseen) / visits
                changes.is_exact[index] = unseen == 0 and abs(chance / visits - 1) < ROUNDING
    return changes


def _likeliest_paths(plant: Plant, entry: int) -> dict[int, tuple[float, int]]:
    """For each station that parts reach in order: the chance of the likeliest path there, and how
    many parts can be overtaken on it."""
    paths, waiting = {entry: (1.0, 0)}, [entry]
    for index in waiting:
        station, (chance, held_back) = plant.stations[index], paths[index]
        held_back += (station.machines - 1) * station.batch
        for to, share in () if is_dispatcher(station) else station.routes:
            assembles = plant.stations[to].assembles
            leads = not assembles or assembles[0] == (index, 1)
            if leads and chance * min(share, 1) > paths.get(to, (0.0, 0))[0]:
                paths[to] = (chance * min(share, 1), held_back)
                waiting.append(to)
    return paths


def _changes_per_part(plant: Plant, chance: float, unseen: int) -> float:
    """For each part made, among those that arrive with this chance. A lot counts only if more than
    `unseen` of its parts do."""
    if plant.random_sequence:
        return 0.0 if unseen else chance * float(1 - product_mix(plant) @ product_mix(plant))
    lots = [round(product.lot) for product in plant.products]
    missed = [_binomial_at_most(unseen, lot, chance) for lot in lots]
    if (any_seen := 1 - math.prod(missed)) <= 0:
        return 0.0
    total = 0.0
    for index, miss in enumerate(missed):
        follows_itself = math.prod(missed[:index] + missed[index + 1 :]) * (1 - miss) / any_seen
        total += (1 - miss) * (1 - follows_itself)
    return total / sum(lots)


def _binomial_at_most(most: int, trials: int, chance: float) -> float:
    if most >= trials or chance >= 1:
        return float(most >= trials)
    if most == 0:
        return (1 - chance) ** trials
    from scipy.special import bdtr

    return float(bdtr(most, trials, chance))
