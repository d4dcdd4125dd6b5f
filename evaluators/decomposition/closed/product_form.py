"""The network without its capacities: Gordon and Newell's product form, (7) and (8).

Its throughput is that of mean value analysis. That recursion subtracts where a station has several
machines, and fails for large populations; the convolution here only adds, and keeps logarithms.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.plant.definition import Plant
from evaluators.plant.flows import visits

_LOG_OF_ZERO = -1e300


class ProductForm(NamedTuple):
    """A row for each station, and a column for 0, 1, … parts. The bottleneck's rate is 1."""

    log_weight: Floats
    """The station's factor in (7)."""
    log_constant: Floats
    """G for this station and all before it."""


def product_form(plant: Plant, population: int) -> ProductForm:
    """Tables that reach at least this population, so that a search seldom needs new ones."""
    return _product_form(plant, 1 << population.bit_length())


def throughput(plant: Plant, population: int) -> float:
    """G(K − 1) / G(K), at the first station."""
    log_constant = product_form(plant, population).log_constant[-1]
    share_of_ceiling = math.exp(min(log_constant[population - 1] - log_constant[population], 0.0))
    return share_of_ceiling / float((_demands(plant) / plant.machines).max())


@lru_cache(maxsize=16)
def _demands(plant: Plant) -> Floats:
    return np.asarray(visits(plant)[0] * plant.column("cycle_time"))


@lru_cache(maxsize=4)
def _product_form(plant: Plant, columns: int) -> ProductForm:
    demands = _demands(plant)
    form = ProductForm(*np.zeros((2, len(plant), columns)))
    _convolve(demands / (demands / plant.machines).max(), plant.machines, form)
    return form


@kernel
def _convolve(demands: Floats, machines: Ints, form: ProductForm) -> None:
    columns = form.log_weight.shape[1]
    for station in range(len(demands)):
        weight, constant = form.log_weight[station], form.log_constant[station]
        servers, demand = machines[station], max(demands[station], 1e-300)
        for parts in range(1, columns):
            weight[parts] = weight[parts - 1] + math.log(demand / min(parts, servers))
        if station == 0:
            for parts in range(columns):
                constant[parts] = weight[parts]
            continue
        before = form.log_constant[station - 1]
        # With all machines busy the weights are geometric, so those terms follow a recursion.
        log_load, all_busy = math.log(demand / servers), _LOG_OF_ZERO
        for parts in range(columns):
            if parts >= servers:
                all_busy = _log_sum(all_busy + log_load, weight[servers] + before[parts - servers])
            total = all_busy
            for here in range(min(servers, parts + 1)):
                total = _log_sum(total, weight[here] + before[parts - here])
            constant[parts] = total


@hot_subkernel
def _log_sum(first: float, second: float) -> float:
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))
